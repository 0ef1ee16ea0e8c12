"""Has a tuner's training runs done: from the record as far as it goes, and then on a back end."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from typing import TypeAlias

from rflcs import InputError, RflcsError
from rflcs_experiments.planning.estimate import new_bar
from rflcs_experiments.planning.plan import RERUN_WORDS, Plan, task_of
from rflcs_experiments.planning.session import Session, tell
from rflcs_experiments.planning.tuner import RunsMissing, SolverTuner, Tuner
from rflcs_experiments.record.experiment import Experiment, PlannedRun, with_settings
from rflcs_experiments.record.runs import Line, key_of
from rflcs_experiments.runner.solvers import NoSolver

# Sets experiments against the record, with the words of `--rerun`.
MakePlan: TypeAlias = Callable[[Sequence[Experiment], Sequence[str]], Plan]


def replay(tuner: Tuner, make_plan: MakePlan, rerun: Sequence[str]) -> None:
    """Take each search as far as its stored runs go. Nothing is run."""

    def stored_runs(training: Experiment, solver: SolverTuner) -> Plan:
        return make_plan([training], _rerun_in_training(rerun, solver))

    for solver in tuner.solvers:
        with suppress(RunsMissing):
            solver.tune(stored_runs)


def train(solver: SolverTuner, session: Session, rerun: Sequence[str]) -> None:
    """Take one search to its end, and say which setting won, if one did.

    Raises:
        RflcsError: The metric is unknown, or the solver's files keep changing.
    """
    label = solver.place.label
    budget = solver.tunable.budget
    with closing(new_bar(budget, f"tuning {label}")) as bar:

        def run_trials(training: Experiment, solver: SolverTuner) -> Plan:
            ended = len(solver.search.trials)
            bar.set_description_str(f"tuning {label}: {ended}/{budget} trials", refresh=False)
            bar.update(ended - bar.n)
            plan = session.plan([training], _rerun_in_training(rerun, solver))
            session.carry_out(plan, quiet=True)
            return plan

        try:
            solver.tune(run_trials)
        except RunsMissing:
            raise RflcsError(f"cannot tune {label}, as its files keep changing") from None
        bar.set_description_str(f"tuning {label}: {budget}/{budget} trials", refresh=False)
        bar.update(budget - bar.n)
    if solver.winner is not None:
        tell(f"the best setting of {label} is {with_settings('', solver.shown(solver.winner))}")


def _rerun_in_training(rerun: Sequence[str], solver: SolverTuner) -> list[str]:
    """To redo a tuned solver is to redo all its trials. No other solver has training runs."""
    words = {word.lower() for word in rerun}
    if words & solver.place.names:
        return ["all"]
    return [word for word in RERUN_WORDS if word in words]


def check_apart(experiments: Sequence[Experiment], session: Session) -> None:
    """Make the training and the test instances, and refuse any that is among both.

    Args:
        experiments: As `Tuner.experiments` gives them.
        session: Its back end makes the instances, since a user's generator needs its limits.

    Raises:
        InputError: Such an instance was found.
    """
    by_name = {experiment.name: experiment for experiment in experiments}
    for training in experiments:
        if training.role != "tuning" or training.serves is None:
            continue
        trained_on = _instances_of(training, session)
        for digest, run in _instances_of(by_name[training.serves], session).items():
            if digest in trained_on:
                where = run.point.source or with_settings(run.point.generator, run.point.cell)
                raise InputError(
                    f"{training.serves}: instance {run.number} of {where} is both a training and a "
                    "test instance. A generator must use its `seed` or `rng`, and give enough "
                    "different instances; or else name other ones in `tuning: {instances: ...}`"
                )


def _instances_of(experiment: Experiment, session: Session) -> dict[str, PlannedRun]:
    """A run on each of an experiment's instances, by the instance's digest."""
    every_point = list(range(len(experiment.points)))
    changes = {"key": "none", "method": NoSolver(), "points": every_point}
    no_solver = experiment.solvers[0].model_copy(update=changes)
    memory_share = session.capacity.memory_limit
    probe = experiment.model_copy(update={"solvers": [no_solver], "memory_share": memory_share})
    runs = {run.key: run for run in probe.planned()}
    found = {}

    def keep(line: Line) -> None:
        if "instance" in line:  # if the generator failed, the real runs will say so
            found[line["instance"]] = runs[key_of(line)]

    session.execute([task_of(run) for run in runs.values()], keep, lambda _solvers: None)
    return found
