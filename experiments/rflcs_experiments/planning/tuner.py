"""Tunes the solvers that have `tune`, and makes the experiments that train and test them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from importlib.util import find_spec
from typing import Any, TypeAlias

import numpy as np

from rflcs import InputError, UnavailableError
from rflcs_experiments.config.solvers import column_value
from rflcs_experiments.config.tuning import Tunable
from rflcs_experiments.planning.plan import Plan, identity
from rflcs_experiments.planning.scores import Scores
from rflcs_experiments.record.experiment import Entry, Experiment, Point, with_settings
from rflcs_experiments.record.runs import Line
from rflcs_experiments.record.tuning import Trial, Tuning

if find_spec("optuna") is None:
    raise UnavailableError("`tune` needs Optuna: install it with `pip install optuna`")

from rflcs_experiments.planning.search import Losses, Search, Setting

# Returns the plan of some training runs, once these are stored. It is also told the tuned solver.
RunTrials: TypeAlias = Callable[[Experiment, "SolverTuner"], Plan]


class RunsMissing(Exception):
    """The search needs training runs that are not stored."""


class Tuner:
    """The searches for all tuned solvers of some experiments.

    Args:
        experiments: As resolved from their configs.

    Raises:
        InputError: A metric points no known way, or a name that tuning needs is taken.
    """

    def __init__(self, experiments: Sequence[Experiment]) -> None:
        self._experiments = experiments
        self._by_experiment = {each.name: _solver_tuners(each) for each in experiments}
        self.solvers: list[SolverTuner] = []
        for name, solvers in self._by_experiment.items():
            self.solvers += solvers
            for needed in (f"{name}-tuning", f"{name}-defaults"):
                if solvers and needed in self._by_experiment:
                    raise InputError(f"tuning {name} needs the name {needed!r}: rename that one")

    @property
    def is_done(self) -> bool:
        return all(solver.is_done for solver in self.solvers)

    def experiments(self) -> list[Experiment]:
        """The given experiments with the winning settings, each after the two that serve it.

        While a search is unfinished, stand-ins take the place of the settings that it has not yet
        chosen. They serve to count the runs, and must not be run.
        """
        experiments = []
        for experiment in self._experiments:
            solvers = self._by_experiment[experiment.name]
            if not solvers:
                experiments.append(experiment)
                continue
            experiments.append(_training_experiment(experiment, solvers, with_stand_ins=True))
            tested = {solver.place.label: solver.tested_entry() for solver in solvers}
            entries = [tested.get(entry.label, entry) for entry in experiment.solvers]
            experiments.append(experiment.model_copy(update={"solvers": entries}))
            untuned = [solver.default_entry() for solver in solvers if solver.has_defaults]
            if untuned:
                experiments.append(_serving(experiment, "defaults", experiment.points, untuned))
        return experiments

    def training_so_far(self) -> list[Experiment]:
        """The training experiments that have begun, with the runs that they have had."""
        begun = []
        for experiment in self._experiments:
            solvers = self._by_experiment[experiment.name]
            training = _training_experiment(experiment, solvers, with_stand_ins=False)
            if training.solvers:
                begun.append(training)
        return begun

    def is_outdated(self, plan: Plan) -> bool:
        """Whether a solver was edited during its search, going by a plan of `experiments`."""
        lines = {identity(run): plan.line_of(run) for run in plan.runs}
        return any(solver.is_outdated(lines) for solver in self.solvers)


def _solver_tuners(experiment: Experiment) -> list["SolverTuner"]:
    """A tuner for each tuned solver. They share one list of training instances."""
    tuned = [entry for entry in experiment.solvers if entry.tunable]
    numbers: dict[object, int] = {}
    points: list[Point] = []
    tuners = []
    for entry in tuned:
        own_numbers = []
        for point in entry.tunable.points:
            instance = (point.identity, point.seed)
            if instance not in numbers:
                numbers[instance] = len(points)
                points.append(point)
            own_numbers.append(numbers[instance])
        tuners.append(SolverTuner(experiment, entry, points, own_numbers))
    return tuners


def _training_experiment(
    test: Experiment, solvers: list["SolverTuner"], *, with_stand_ins: bool
) -> Experiment:
    entries = []
    for solver in solvers:
        entries += solver.trial_entries(with_stand_ins)
    points = solvers[0].training_points if solvers else []
    training = _serving(test, "tuning", points, entries)
    training.tunings = [solver.stored() for solver in solvers]
    return training


def _serving(test: Experiment, role: str, points: list[Point], entries: list[Entry]) -> Experiment:
    """An experiment that serves the test, under its limits."""
    runs = 1 if role == "tuning" else test.runs
    changes = {
        "name": f"{test.name}-{role}",
        "title": f"{test.title}: {role}",
        "description": "",
        "role": role,
        "serves": test.name,
        "points": points,
        "solvers": entries,
        "runs": runs,
        "planned_runs": runs * sum(len(entry.points) for entry in entries),
        "figures": [],
        "tables": [],
    }
    return test.model_copy(update=changes)


class SolverTuner:
    """The search for one solver's best setting, and the runs that it has had.

    Args:
        test: The experiment that the solver belongs to.
        place: The solver's entry there, which has its label and its limits.
        training_points: The training instances of all tuned solvers of the experiment.
        numbers: This solver's, as indices into these.

    Attributes:
        winner: The best setting, once the search has ended with one that did not fail.
    """

    def __init__(
        self, test: Experiment, place: Entry, training_points: list[Point], numbers: list[int]
    ) -> None:
        self.test = test
        self.place = place
        self.training_points = training_points
        self.tunable: Tunable = place.tunable
        self.has_defaults = self.tunable.has_defaults()
        self._numbers = numbers
        self._start_afresh()

    def _start_afresh(self) -> None:
        tunable = self.tunable
        self.winner: Setting | None = None
        self.search = Search(
            tunable.axes, len(self._numbers), tunable.budget, tunable.batch, self.test.seed
        )
        self._scores = Scores(tunable.metric, tunable.better)
        self._entries: dict[Setting, Entry] = {}
        self._rows: dict[Setting, list[int]] = defaultdict(list)  # of its runs, in `_scores`
        self._lines: list[tuple[object, Line]] = []  # each row's run, and its stored line

    def tune(self, run_trials: RunTrials) -> None:
        """Search from the first trial on. Trials whose runs are stored take hardly any time.

        Raises:
            RunsMissing: `run_trials` has left runs undone. The trials before these are kept.
            InputError: The metric is unknown.
        """
        self._start_afresh()
        self.search.run(lambda settings, stage: self._measure(settings, stage, run_trials))
        self.winner = self.search.best()

    @property
    def is_done(self) -> bool:
        """Whether the budget is spent. There is no winner even then if every setting failed."""
        return len(self.search.trials) == self.tunable.budget

    def _measure(self, settings: list[Setting], stage: range, run_trials: RunTrials) -> Losses:
        numbers = [self._numbers[position] for position in stage]
        points = [self.training_points[number] for number in numbers]
        every_point = list(range(len(points)))
        entries = [self._trial_entry(setting, every_point) for setting in settings]
        plan = run_trials(_serving(self.test, "tuning", points, entries), self)
        if plan.open_runs():
            raise RunsMissing

        results = plan.results()
        setting_of = {entry.label: each for entry, each in zip(entries, settings, strict=True)}
        for run, _ in results:
            self._rows[setting_of[run.entry.label]].append(len(self._lines))
            self._lines.append((identity(run), plan.line_of(run) or {}))
        self._scores.add(results)
        losses = self._scores.losses()
        return {setting: losses[np.array(rows)] for setting, rows in self._rows.items()}

    def _options(self, setting: Setting) -> dict[str, Any]:
        axes = self.tunable.axes
        return {name: axes[name][position] for name, position in zip(axes, setting, strict=True)}

    def shown(self, setting: Setting) -> dict[str, Any]:
        """A setting's options as the record shows them."""
        return {name: column_value(value) for name, value in self._options(setting).items()}

    def _trial_entry(self, setting: Setting, points: list[int]) -> Entry:
        if setting not in self._entries:
            self._entries[setting] = self.tunable.entry_with(self._options(setting), self.place)
        label = with_settings(self.place.label, self.shown(setting))
        return _in_training(self._entries[setting], label, points)

    def trial_entries(self, with_stand_ins: bool) -> list[Entry]:
        """An entry for each trial, with the instances that it has run on.

        With stand-ins, a trial that has not ended has all instances, even if it is not yet chosen.
        """
        ended = set(self.search.trials)
        entries = []
        for setting in self._entries:
            used = self._numbers[: len(self._rows.get(setting, ()))]
            if with_stand_ins and setting not in ended:
                used = self._numbers
            if used:
                entries.append(self._trial_entry(setting, used))
        if with_stand_ins:
            for number in range(len(self._entries), self.tunable.budget):
                name = f"trial {number + 1}"
                label = f"{self.place.label} {name}"
                entries.append(_in_training(self._stand_in(name), label, self._numbers))
        return entries

    def tested_entry(self) -> Entry:
        """The solver with the winning setting, or a stand-in until there is one."""
        if self.winner is None:
            return self._stand_in("winner")
        return self._entries[self.winner]

    def default_entry(self) -> Entry:
        """The solver without the tuned options."""
        return self.tunable.entry_with({}, self.place)

    def _stand_in(self, name: str) -> Entry:
        """An entry whose key no stored run has."""
        return self.place.model_copy(update={"key": f"{self.place.key} {name}"})

    def is_outdated(self, lines_now: dict[Any, Line | None]) -> bool:
        """Whether the solver's own file has changed, or one of its training runs was redone."""
        first_setting, first_entry = next(iter(self._entries.items()))
        key_now = self.tunable.entry_with(self._options(first_setting), self.place).key
        if key_now != first_entry.key:
            return True
        return any(lines_now[run] is not line for run, line in self._lines)

    def failures(self) -> str | None:
        """A sentence on the settings that failed, if any did."""
        trials = self.search.trials
        failed = sum(self.search.outcome(setting) == "failed" for setting in trials)
        if not failed:
            return None
        cause = self._scores.cause_of_failures()
        return f"{failed:,} of {len(trials):,} settings failed, most often with: {cause}"

    def stored(self) -> Tuning:
        """The search as the record keeps it."""
        trials = self.search.trials
        return Tuning(
            solver=self.place.label,
            metric=self.tunable.metric,
            better="lower" if self._scores.sign > 0 else "higher",
            axes={name: _shown_axis(values) for name, values in self.tunable.axes.items()},
            budget=self.tunable.budget,
            points=self._numbers,
            trials=list(self._stored_trials()),
            winner=None if self.winner is None else trials.index(self.winner),
        )

    def _stored_trials(self) -> Iterable[Trial]:
        mean_losses = self.search.mean_losses()
        for setting in self.search.trials:
            shown = self.shown(setting)
            loss = mean_losses.get(setting)
            yield Trial(
                label=with_settings(self.place.label, shown),
                setting=shown,
                outcome=self.search.outcome(setting),
                instances=len(self._rows[setting]),
                score=None if loss is None else self._scores.sign * loss,
            )


def _in_training(entry: Entry, label: str, points: list[int]) -> Entry:
    """An entry as a trial has it. Every instance is run, under the solver's one time limit."""
    return entry.model_copy(
        update={"label": label, "points": points, "skip_harder": None, "point_limits": {}}
    )


def _shown_axis(values: list[Any]) -> list[Any]:
    return [column_value(value) for value in values]
