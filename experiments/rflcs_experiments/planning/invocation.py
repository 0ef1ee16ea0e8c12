"""One invocation: open the record and the back end, have the runs done, and write the report."""

import signal
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from rflcs import InputError, RflcsError
from rflcs_experiments.config.loading import Config, load_experiments
from rflcs_experiments.config.resolve import Choices
from rflcs_experiments.config.schema import Settings
from rflcs_experiments.garbage import rare_garbage_collection
from rflcs_experiments.planning.estimate import Estimate, estimate
from rflcs_experiments.planning.plan import Plan, Progress, identity
from rflcs_experiments.planning.session import PASSES, Session, announce, tell
from rflcs_experiments.record.experiment import Experiment
from rflcs_experiments.record.frame import record_of
from rflcs_experiments.record.history import History, read_history
from rflcs_experiments.record.provenance import describe_session
from rflcs_experiments.record.reuse import is_stale, results
from rflcs_experiments.record.runs import Line
from rflcs_experiments.record.store import Store
from rflcs_experiments.runner.backends import (
    Capacity,
    Execute,
    connect,
    local_backend,
    local_capacity,
)

if TYPE_CHECKING:
    from rflcs_experiments.planning.training import MakePlan
    from rflcs_experiments.planning.tuner import Tuner
    from rflcs_experiments.report import ReportOutcome

_SHOWN_CAUSES = 5


@dataclass
class Outcome:
    """What an invocation did. Runs that several experiments share count once."""

    history: History
    interrupted: bool
    planned: int
    new: int
    unsettled: list[str] = field(default_factory=list)  # on runs whose files keep changing
    statuses: Counter[str] = field(default_factory=Counter)
    failures: Counter[str] = field(default_factory=Counter)  # by solver and cause
    failed_settings: list[str] = field(default_factory=list)  # a remark on each tuned solver
    stale: int = 0
    report: "ReportOutcome | None" = None

    def warnings(self) -> list[str]:
        """What the user should know about failed and stale runs."""
        causes = self.failures.most_common(_SHOWN_CAUSES)
        lines = [f"{count:,} run(s) failed in {cause}" for cause, count in causes]
        if self.failures:
            lines.append("add `--rerun failed` to try the failed runs again")
        if self.stale:
            lines.append(
                f"{self.stale:,} run(s) come from another version of the code; "
                "`--rerun stale` redoes them"
            )
        return lines + self.failed_settings + self.unsettled


class Invocation:
    """One call of `rflcs run`. Making it checks the configs, and writes nothing.

    Args:
        configs: Mappings, paths and shipped names. With none, the dissertation's configs.
        settings: The caller's flags or keywords.

    Raises:
        InputError: A config has a mistake, or the folder of results is a file.
    """

    def __init__(self, configs: Sequence[Config], settings: Settings) -> None:
        self._settings = settings
        self.folder = settings.out or Path("results", settings.profile)
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"--out {self.folder} is a file, not a folder")
        self._experiments = load_experiments(configs, Choices.of(settings))
        labels = {entry.label for each in self._experiments for entry in each.solvers}
        self._rerun: list[str] = []
        for given in settings.rerun:
            names = [given] if given in labels else given.split(",")  # A label may have a comma.
            self._rerun += [name.strip() for name in names]
        self._tuner = _tuner_for(self._experiments)
        self._plan: Plan | None = None
        self._session: Session | None = None

    def estimate(self) -> Estimate:
        """What is left to do, and how long it will take. Nothing is run or written."""
        capacity = self._local_capacity()
        history = read_history(self.folder)
        progress = Progress(history, history.add)

        def make_plan(experiments: Sequence[Experiment], rerun: Sequence[str]) -> Plan:
            return Plan(experiments, history, capacity.memory_limit, rerun, progress)

        plan = self._foresee(make_plan)
        jobs = (self._settings.jobs or 1) if self._settings.scheduler else capacity.jobs
        return estimate(plan, jobs)

    def carry_out(self, once_locked: Callable[[], object] = lambda: None) -> Outcome:
        """Do the runs that are left, and write the report. Ctrl-C ends the runs early.

        Args:
            once_locked: Called when the folder exists, and no other process can write to it.

        Returns:
            The counts of the runs, and what the report found.

        Raises:
            RflcsError: The folder is in use or full, the cluster fails, `rerun` is unknown, or a
                solver cannot be tuned.
        """
        with rare_garbage_collection(), Store(self.folder) as store:
            once_locked()
            interrupted = True
            with suppress(KeyboardInterrupt), _termination_as_interrupt():
                with self._open_session(store) as session:
                    self._run(session)
                interrupted = False
            if interrupted:
                tell("interrupted; run the same command to resume")
            outcome = self._outcome(store.history, interrupted)
            if outcome.statuses and not self._settings.no_report:
                from rflcs_experiments.report import report_on

                tell("writing the report")
                outcome.report = report_on(record_of(store.history), self.folder)
        return outcome

    def _local_capacity(self) -> Capacity:
        limits = [experiment.memory_limit or 0 for experiment in self._experiments]
        return local_capacity(self._settings.jobs, max(limits))

    @contextmanager
    def _backend(self) -> Iterator[tuple[Execute, Capacity, Line]]:
        """A cluster or this machine, with what the record should say of its workers."""
        if self._settings.scheduler:
            with connect(self._settings.scheduler) as cluster:
                yield cluster.execute, cluster.capacity, {"workers": cluster.machines}
            return
        capacity = self._local_capacity()
        if capacity.jobs < (self._settings.jobs or 0):
            tell(f"only {capacity.jobs} job(s) fit in memory")
        with local_backend(capacity.jobs) as execute:
            yield execute, capacity, {}

    @contextmanager
    def _open_session(self, store: Store) -> Iterator[Session]:
        try:
            with self._backend() as (execute, capacity, workers):
                profile = self._settings.profile
                description = describe_session(profile=profile, **capacity._asdict(), **workers)
                self._session = Session(store, execute, capacity, description)
                yield self._session
        except KeyboardInterrupt:
            if self._session:  # the runs that were dropped may have left files
                self._session.settle()
            raise

    def _foresee(self, make_plan: "MakePlan") -> Plan:
        """The plan as far as it is known. Trials that are not yet chosen count at their most."""
        if self._tuner is None:
            return make_plan(self._experiments, self._rerun)
        from rflcs_experiments.planning.training import replay

        replay(self._tuner, make_plan, self._rerun)
        return make_plan(self._tuner.experiments(), self._rerun)

    def _run(self, session: Session) -> None:
        if self._tuner is None:
            self._carry_out(self._experiments, session)
            return
        for _ in range(PASSES):
            self._tune(self._tuner, session)
            plan = self._carry_out(self._tuner.experiments(), session)
            if not self._tuner.is_outdated(plan):
                return
            tell("a tuned solver was edited meanwhile, so it is tuned again")
        session.unsettled.append("the tuning does not count, as the solver's files keep changing")

    def _carry_out(self, experiments: Sequence[Experiment], session: Session) -> Plan:
        plan = self._store(experiments, self._rerun, session)
        session.carry_out(plan)
        session.time_again(plan.sample())
        return plan

    def _store(
        self, experiments: Sequence[Experiment], rerun: Sequence[str], session: Session
    ) -> Plan:
        self._plan = session.plan(experiments, rerun)
        session.store_experiments(self._plan, self._settings.runs)
        return self._plan

    def _tune(self, tuner: "Tuner", session: Session) -> None:
        """Give each tuned solver its winner. If that fails, the record shows the trials so far."""
        from rflcs_experiments.planning.training import check_apart, train

        foreseen = self._foresee(session.plan)
        if foreseen.open_runs():
            check_apart(foreseen.experiments, session)
        if not tuner.is_done:
            announce(estimate(foreseen, session.capacity.jobs))
        try:
            for solver in tuner.solvers:
                if not solver.is_done:
                    train(solver, session, self._rerun)
                if solver.winner is None:
                    raise RflcsError(f"cannot tune {solver.place.label}: {solver.failures()}")
        except (KeyboardInterrupt, RflcsError):
            self._store(tuner.training_so_far(), (), session)
            raise

    def _outcome(self, history: History, interrupted: bool) -> Outcome:
        if self._plan is None or self._session is None:
            return Outcome(history, interrupted, planned=0, new=0)
        planned = len({identity(run) for run in self._plan.runs})
        new = len(self._session.progress.done)
        outcome = Outcome(history, interrupted, planned, new, self._session.unsettled)
        counted = set()
        for experiment in self._plan.experiments:
            for run, line in results(history, experiment):
                if identity(run) in counted:
                    continue
                counted.add(identity(run))
                outcome.statuses[line["status"]] += 1
                outcome.stale += is_stale(line, run.entry.version)
                # A search is meant to try settings that may not work.
                if line["status"] == "error" and experiment.role != "tuning":
                    outcome.failures[f"{run.entry.label}: {line.get('error')}"] += 1
        for solver in self._tuner.solvers if self._tuner else []:
            if failures := solver.failures():
                outcome.failed_settings.append(f"in tuning {solver.place.label}, {failures}")
        return outcome


def _tuner_for(experiments: Sequence[Experiment]) -> "Tuner | None":
    """None if no solver is tuned. Optuna is optional, and slow to import."""
    for experiment in experiments:
        if any(entry.tunable for entry in experiment.solvers):
            from rflcs_experiments.planning.tuner import Tuner

            return Tuner(experiments)
    return None


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """A batch system ends a job with SIGTERM, and a closed terminal with SIGHUP."""
    with ExitStack() as restoring:
        for number in signal.Signals:
            is_ending = number.name in ("SIGTERM", "SIGHUP", "SIGBREAK")  # the last on Windows
            if is_ending and signal.getsignal(number) == signal.SIG_DFL:  # not under nohup
                with suppress(ValueError):  # only the main thread may
                    signal.signal(number, signal.default_int_handler)
                    restoring.callback(signal.signal, number, signal.SIG_DFL)
        yield
