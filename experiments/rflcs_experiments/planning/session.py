"""An open record and an open back end, on which plans are carried out one after another."""

import sys
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import closing
from functools import partial

from rflcs_experiments.planning.estimate import Estimate, ProgressBar, describe_sample, estimate
from rflcs_experiments.planning.plan import Plan, Progress, identity, task_of
from rflcs_experiments.record.experiment import Experiment, Origin, PlannedRun
from rflcs_experiments.record.files import file_digest, name_of
from rflcs_experiments.record.runs import FINISHED, Line, key_of
from rflcs_experiments.record.store import Store
from rflcs_experiments.record.upgrade import FORMAT
from rflcs_experiments.runner.backends import Capacity, Execute

PASSES = 4  # over a plan whose files are edited meanwhile
_SHOWN_REASONS = 20


class Session:
    """Makes plans, stores them, and does their runs.

    Args:
        store: The record.
        execute: The back end.
        capacity: The back end's.
        description: What the record says of this session, before any other of its lines.

    Attributes:
        progress: What its plans share, such as the runs that it has done.
        unsettled: A remark on each solver whose files kept changing.
    """

    def __init__(
        self, store: Store, execute: Execute, capacity: Capacity, description: Line
    ) -> None:
        self.store = store
        self.execute = execute
        self.capacity = capacity
        self.progress = Progress(store.history, self._append)
        self.unsettled: list[str] = []
        self._description: Line | None = description
        self._keeping = threading.Lock()

    def plan(self, experiments: Sequence[Experiment], rerun: Sequence[str] = ()) -> Plan:
        """Set experiments against the record. Only the latest plan may be carried out."""
        memory_share = self.capacity.memory_limit
        return Plan(experiments, self.store.history, memory_share, rerun, self.progress)

    def store_experiments(self, plan: Plan, runs_flag: int | None = None) -> None:
        """Make a plan's experiments those that the record shows. `runs_flag` is for the archive."""
        self._introduce()
        for experiment in plan.experiments:
            experiment.origin = self._origin(experiment, runs_flag)
            stored = experiment.stored()
            if stored != self.store.history.experiments.get(experiment.name):
                self._append({"experiment": stored})

    def carry_out(self, plan: Plan, quiet: bool = False) -> None:
        """Do a plan's open runs, and again those whose files are edited meanwhile.

        Args:
            plan: Its experiments need not be stored.
            quiet: Announce nothing, and show no progress bar.
        """
        to_do = plan.open_runs()
        for _ in range(PASSES):
            if not to_do:
                return
            if quiet:
                self._do_waves(plan, None)
            else:
                announce(estimate(plan, self.capacity.jobs))
                with closing(ProgressBar(plan, to_do)) as bar:
                    self._do_waves(plan, bar)
                    bar.remove(filter(plan.line_of, to_do), done=False)
            if not any(run.key.is_own for run in plan.runs):
                return
            self.settle()
            to_do = plan.open_runs()
        for (label, reason), count in plan.reasons(to_do).items():
            remark = f"{count:,} run(s) of {label} do not count, as their files keep changing"
            self.unsettled.append(f"{remark}: {reason}")

    def settle(self) -> None:
        """Store what the runs have left in the user's folders. None may be under way."""
        self.progress.edits.settle()

    def time_again(self, sample: list[tuple[PlannedRun, Line]]) -> None:
        """Store how long some stored runs take now. They stay the results."""
        stored = {run.key: line for run, line in sample}

        def keep(line: Line) -> None:
            if line["status"] in FINISHED:
                then = stored[key_of(line)]
                self._append({"retimed": {"then": _timing(then), "again": _timing(line)}})

        if sample:
            tell(describe_sample([line["seconds"] for line in stored.values()]))
            self.execute([task_of(run) for run, _ in sample], keep, _ignore)

    def _do_waves(self, plan: Plan, bar: ProgressBar | None) -> None:
        def keep(batch: dict[object, PlannedRun], line: Line) -> None:
            run = batch[key_of(line), line["limit"], line["mb_limit"]]
            self._store_run(plan, run, line)
            if bar:
                bar.remove([run], done=True)

        self._introduce()
        for runs, skipped in plan.waves():
            if bar:
                wave = set(map(identity, runs))
                bar.remove((run for run in skipped if identity(run) not in wave), done=False)
            for batch in _batches(runs):
                tasks = list(map(task_of, batch.values()))
                self.execute(tasks, partial(keep, batch), bar.compiling if bar else _ignore)

    def _store_run(self, plan: Plan, run: PlannedRun, line: Line) -> None:
        if plan.redoes(run):
            line["redo"] = len(self.store.history.sessions)
        started = time.monotonic() - line.pop("took", 0)
        with self._keeping:
            if "seen" in line:
                line["snapshots"] = self.progress.edits.stamp(run, line.pop("seen"), started)
            self.store.append(line)
            self.progress.done.add(identity(run))

    def _append(self, line: Line) -> None:
        self._introduce()
        self.store.append(line)

    def _introduce(self) -> None:
        """The session's line waits until its first plan has proved sound."""
        if self._description is not None:
            self.store.append({"format": FORMAT, "session": self._description})
            self._description = None

    def _origin(self, experiment: Experiment, runs_flag: int | None) -> Origin:
        config = experiment.config
        paths = [config, *experiment.made_from] if config else experiment.made_from
        names = {
            path: name_of(path.parent.resolve() / path.name, experiment.folder) for path in paths
        }
        return Origin(
            folder=name_of(experiment.folder, self.store.folder.resolve()),
            config=names[config] if config else None,
            files={name: file_digest(path) for path, name in names.items()},
            runs=runs_flag,
        )


def _ignore(_: int) -> None:
    pass


def _timing(line: Line) -> Line:
    return {name: line.get(name, "") for name in ("machine", "code", "seconds")}


def _batches(runs: Iterable[PlannedRun]) -> list[dict[object, PlannedRun]]:
    """The runs by what their lines say of them. Those that differ only in folder are kept apart."""
    batches: dict[int, dict[object, PlannedRun]] = defaultdict(dict)
    seen: Counter[object] = Counter()
    for run in runs:
        said = (run.key, run.limits.seconds, run.limits.megabytes)
        batches[seen[said]][said] = run
        seen[said] += 1
    return list(batches.values())


def announce(work: Estimate) -> None:
    """Say how much is to do, and why stored runs are redone."""
    for reason in work.reasons[:_SHOWN_REASONS]:
        tell(reason)
    if more := work.reasons[_SHOWN_REASONS:]:
        tell(f"and {len(more):,} more such, which --dry-run lists")
    pace = f": {work.expectation()}" if work.predicted else f" with {work.jobs} job(s)"
    count = f"at most {work.to_do:,}" if work.is_upper_bound else f"{work.to_do:,}"
    tell(f"{count} run(s) to do{pace}")


def tell(message: str) -> None:
    """Print a `message` for the user on standard error, after all that was printed before."""
    sys.stdout.flush()
    print(f"rflcs: {message}", file=sys.stderr)
