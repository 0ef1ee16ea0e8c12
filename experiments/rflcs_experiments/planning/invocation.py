"""One invocation: store the plan, do what is left of it, keep each result, and write the report."""

import gc
import signal
import sys
import threading
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from rflcs import InputError
from rflcs_experiments.config.loading import Config, load_experiments
from rflcs_experiments.config.resolve import Choices
from rflcs_experiments.config.schema import Settings
from rflcs_experiments.planning.estimate import Estimate, ProgressBar, duration, estimate
from rflcs_experiments.planning.plan import Plan, identity, task_of
from rflcs_experiments.record.experiment import Experiment, Origin, PlannedRun
from rflcs_experiments.record.files import UNSTEADY, Files, file_digest, name_of
from rflcs_experiments.record.frame import record_of
from rflcs_experiments.record.history import (
    FORMAT,
    History,
    Line,
    is_stale,
    key_of,
    read_history,
)
from rflcs_experiments.record.provenance import describe_session
from rflcs_experiments.record.reuse import FINISHED, results
from rflcs_experiments.record.store import Store
from rflcs_experiments.runner.backends import (
    Capacity,
    Execute,
    connect,
    local_backend,
    local_capacity,
)

if TYPE_CHECKING:
    from rflcs_experiments.report import ReportOutcome

_PASSES = 4  # over a plan whose files are edited meanwhile
_SHOWN_CAUSES = 5
_SHOWN_REASONS = 20
_OBJECTS_PER_COLLECTION = 200_000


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
        return lines + self.unsettled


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
        self._rerun = [
            name.strip()
            for given in settings.rerun
            for name in ([given] if given in labels else given.split(","))
        ]
        self._plan: Plan | None = None
        self._done: set[object] = set()
        self._unsettled: list[str] = []

    def estimate(self) -> Estimate:
        """What is left to do, and how long it will take. Nothing is run or written."""
        capacity = self._local_capacity()
        plan = Plan(
            self._experiments, read_history(self.folder), capacity.memory_limit, self._rerun
        )
        jobs = (self._settings.jobs or 1) if self._settings.scheduler else capacity.jobs
        return estimate(plan, jobs)

    def carry_out(self, once_locked: Callable[[], object] = lambda: None) -> Outcome:
        """Do the runs that are left, and write the report. Ctrl-C ends the runs early.

        Args:
            once_locked: Called when the folder exists, and no other process can write to it.

        Returns:
            The counts of the runs, and what the report found.

        Raises:
            RflcsError: The folder is in use or full, the cluster fails, or `rerun` is unknown.
        """
        with _rare_garbage_collection(), Store(self.folder) as store:
            once_locked()
            interrupted = True
            with suppress(KeyboardInterrupt), _termination_as_interrupt():
                self._run(store)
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

    def _run(self, store: Store) -> None:
        with self._backend() as (execute, capacity, workers):
            plan = Plan(self._experiments, store.history, capacity.memory_limit, self._rerun)
            to_do = plan.open_runs()
            if to_do:
                _announce(estimate(plan, capacity.jobs))
            self._plan = plan
            session = describe_session(
                profile=self._settings.profile, **capacity._asdict(), **workers
            )
            store.append({"format": FORMAT, "session": session})
            for experiment in plan.experiments:
                experiment.origin = self._origin(experiment)
                stored = experiment.stored()
                if stored != store.history.experiments.get(experiment.name):
                    store.append({"experiment": stored})
            for attempt in range(_PASSES):
                if not to_do:
                    break
                if attempt:
                    _announce(estimate(plan, capacity.jobs))
                with closing(ProgressBar(plan, to_do)) as bar:
                    _RunLoop(plan, store, bar, self._done).run(execute)
                    bar.remove(filter(plan.line_of, to_do), done=False)
                to_do = plan.open_runs() if any(run.key.is_own for run in to_do) else []
            for (label, reason), count in plan.reasons(to_do).items():
                self._unsettled.append(f"{count:,} run(s) of {label} do not count: {reason} again")
            _time_again(plan.sample(), execute, store)

    def _origin(self, experiment: Experiment) -> Origin:
        folder, config = experiment.folder, experiment.config
        names = {
            path: name_of(path.parent.resolve() / path.name, folder)
            for path in filter(None, (config, *experiment.made_from))
        }
        return Origin(
            folder=name_of(folder, self.folder.resolve()),
            config=names[config] if config else None,
            files={name: file_digest(path) for path, name in names.items()},
            runs=self._settings.runs,
        )

    def _outcome(self, history: History, interrupted: bool) -> Outcome:
        if self._plan is None:
            return Outcome(history, interrupted, planned=0, new=0)
        rows = {
            identity(run): (run.entry, line)
            for experiment in self._plan.experiments
            for run, line in results(history, experiment)
        }
        planned = len(set(map(identity, self._plan.runs)))
        outcome = Outcome(history, interrupted, planned, len(self._done), self._unsettled)
        for entry, line in rows.values():
            outcome.statuses[line["status"]] += 1
            outcome.stale += is_stale(line, entry.version)
            if line["status"] == "error":
                outcome.failures[f"{entry.label}: {line.get('error')}"] += 1
        return outcome


class _RunLoop:
    """Has a plan's runs done wave by wave. Each result is stored at once, and put in `done`."""

    def __init__(self, plan: Plan, store: Store, bar: ProgressBar, done: set[object]) -> None:
        self._plan, self._store, self._bar, self._done = plan, store, bar, done
        self._keeping = threading.Lock()

    def run(self, execute: Execute) -> None:
        for runs, skipped in self._plan.waves():
            wave = set(map(identity, runs))
            self._bar.remove((run for run in skipped if identity(run) not in wave), done=False)
            for batch in _batches(runs):
                tasks = list(map(task_of, batch.values()))
                execute(tasks, partial(self._keep, batch), self._bar.compiling)

    def _keep(self, batch: dict[object, PlannedRun], line: Line) -> None:
        run = batch[key_of(line), line["limit"], line["mb_limit"]]
        if line.get("reads_assumed"):  # or any edit to a config would redo its commands
            configs = (each.origin.config for each in self._plan.experiments if each.origin)
            for name in configs:
                line.get("reads", {}).pop(name, None)
        redo = {"redo": len(self._store.history.sessions)} if self._plan.redoes(run) else {}
        with self._keeping:
            self._store.append(line | redo)
            self._adopt_versions(line.get("reads", {}), run.folder)
        self._done.add(identity(run))
        self._bar.remove([run], done=True)

    def _adopt_versions(self, reads: Files, folder: Path) -> None:
        """The files count as the latest run read them. Runs of other versions are open again."""
        for experiment in self._plan.experiments if reads else ():
            news = {
                name: digest
                for name, digest in reads.items()
                if digest not in (UNSTEADY, experiment.files.get(name))
            }
            if news and experiment.folder == folder:
                experiment.files.update(news)
                self._store.append({"files": news, "of": experiment.name})


def _time_again(sample: list[tuple[PlannedRun, Line]], execute: Execute, store: Store) -> None:
    """Store how long some stored runs take now. They stay the results."""
    stored = {run.key: line for run, line in sample}

    def keep(line: Line) -> None:
        if line["status"] in FINISHED:
            both = {"then": stored[key_of(line)], "again": line}
            fields = ("machine", "code", "seconds")
            store.append(
                {"retimed": {k: {f: v.get(f, "") for f in fields} for k, v in both.items()}}
            )

    if sample:
        took = duration(sum(line["seconds"] for _, line in sample))
        tell(f"timing {len(sample):,} stored run(s) again, which took {took} together")
        execute([task_of(run) for run, _ in sample], keep, lambda *_: None)


def _batches(runs: list[PlannedRun]) -> list[dict[object, PlannedRun]]:
    """The runs by what their lines say of them. Those that differ only in folder are kept apart."""
    batches: dict[int, dict[object, PlannedRun]] = defaultdict(dict)
    seen: Counter[object] = Counter()
    for run in runs:
        said = (run.key, run.limits.seconds, run.limits.megabytes)
        batches[seen[said]][said] = run
        seen[said] += 1
    return list(batches.values())


def _announce(work: Estimate) -> None:
    for reason in work.reasons[:_SHOWN_REASONS]:
        tell(reason)
    if more := work.reasons[_SHOWN_REASONS:]:
        tell(f"and {len(more):,} more such, which --dry-run lists")
    pace = f": {work.expectation()}" if work.predicted else f" with {work.jobs} job(s)"
    tell(f"{work.to_do:,} run(s) to do{pace}")


def tell(message: str) -> None:
    """Print a `message` for the user on standard error, after all that was printed before."""
    sys.stdout.flush()
    print(f"rflcs: {message}", file=sys.stderr)


@contextmanager
def _rare_garbage_collection() -> Iterator[None]:
    """A large record is millions of objects, which the collector would go through many times."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """A batch system ends a job with SIGTERM, and a closed terminal with SIGHUP."""
    with ExitStack() as restoring:
        for number in (signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) == signal.SIG_DFL:  # not under nohup
                with suppress(ValueError):  # only the main thread may
                    signal.signal(number, signal.default_int_handler)
                    restoring.callback(signal.signal, number, signal.SIG_DFL)
        yield
