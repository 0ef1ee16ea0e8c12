"""What is left to do, given the experiments and what the record already holds."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs_experiments.planning.changes import changes
from rflcs_experiments.record import skipping
from rflcs_experiments.record.experiment import Experiment, PlannedRun
from rflcs_experiments.record.history import History, Line
from rflcs_experiments.record.provenance import code_version, versions
from rflcs_experiments.record.serving import objection, out_of_reach, serving
from rflcs_experiments.runner.task import Task

_RERUN_WORDS = ("failed", "stale", "all")


class Plan:
    """Work comes in waves, since a point is skipped or not once the easier ones are done."""

    def __init__(
        self,
        experiments: Sequence[Experiment],
        history: History,
        memory_share: float,
        rerun: Sequence[str] = (),
    ) -> None:
        self._history = history
        self.experiments = [
            experiment.model_copy(update={"memory_share": memory_share})
            for experiment in experiments
        ]
        self.runs = [run for experiment in self.experiments for run in experiment.planned()]
        self._words = {word.lower() for word in rerun}
        self._named = _solver_keys(experiments, self._words - set(_RERUN_WORDS))
        self._upgraded = (
            bool(history.sessions) and history.sessions[-1].get("versions") != versions()
        )
        self._changes = changes(self.experiments, history)
        # Fixed now, so that a run which is redone in this invocation is not redone again.
        self._outdated = {
            id(line): reason
            for run in self.runs
            if (line := serving(history, run)) and (reason := self._reason_to_redo(line, run))
        }

    def line_of(self, run: PlannedRun) -> Line | None:
        line = serving(self._history, run)
        return None if id(line) in self._outdated else line

    def open_runs(self, presumed: skipping.Verdict = lambda run: False) -> list[PlannedRun]:
        """The distinct runs to do. `presumed` says which of them will be out of reach."""

        def hopeless(run: PlannedRun) -> bool:
            line = self.line_of(run)
            return presumed(run) if line is None else out_of_reach(line, run)

        skipped = skipping.skipped_runs(self.runs, hopeless)
        return self._open(run for index, run in enumerate(self.runs) if index not in skipped)

    def pending(self) -> list[Task]:
        return list(map(task_of, self.open_runs()))

    def waves(self) -> Iterator[tuple[list[PlannedRun], list[PlannedRun]]]:
        """The runs to do and those skipped. Store a wave's results before asking for the next.

        A wave goes round its points, or a drift in the machine's speed would look like growth.
        """
        for wave in skipping.waves(self.runs, lambda run: out_of_reach(self.line_of(run), run)):
            to_do = self._open(self.runs[index] for index in wave if not wave[index])
            yield (
                sorted(to_do, key=lambda run: run.key.run),
                [self.runs[index] for index in wave if wave[index]],
            )

    def redoes(self, run: PlannedRun) -> bool:
        return any(id(line) in self._outdated for line in self._history.runs.get(run.key, ()))

    def reasons(self, runs: Iterable[PlannedRun]) -> Counter[tuple[str, str]]:
        """For those of the runs that look like stored ones: the label, and why they are redone."""
        found = ((run.entry.label, self._reason(run)) for run in runs)
        return Counter((label, reason) for label, reason in found if reason)

    def _open(self, runs: Iterable[PlannedRun]) -> list[PlannedRun]:
        distinct: dict[object, PlannedRun] = {}
        for run in runs:
            if self.line_of(run) is None and (identity(run) not in distinct or run.point.published):
                distinct[identity(run)] = run
        return list(distinct.values())

    def _reason(self, run: PlannedRun) -> str | None:
        lines = [
            line for line in self._history.runs.get(run.key, ()) if line["status"] != "skipped"
        ]
        if not lines:
            return self._changes.get(run.entry.key) or self._changes.get(run.point.key)
        outdated = self._outdated.get(id(serving(self._history, run)))
        return outdated or objection(lines[-1], run.entry, run.limits)

    def _reason_to_redo(self, line: Line, run: PlannedRun) -> str | None:
        if (
            "all" in self._words
            or run.key.solver in self._named
            or ("failed" in self._words and line["status"] in ("error", "unavailable"))
            or ("stale" in self._words and line.get("code") != code_version())
        ):
            return "--rerun asks for them"
        if line["status"] == "unavailable" and self._upgraded:
            return "the installed packages have changed"
        best = run.point.published and run.point.published.length
        if best is not None and line.get("length", 0) > best and "matches" not in line:
            return "they beat the best known length, and their solutions were not kept"
        return None


def identity(run: PlannedRun) -> tuple[object, ...]:
    """Experiments that plan a run under the same limits share it."""
    return (run.key, run.limits.seconds, run.limits.megabytes)


def task_of(run: PlannedRun) -> Task:
    best = run.point.published.length if run.point.published else None
    seconds, megabytes, _ = run.limits
    return Task(run.key, run.entry.method, run.point.recipe, seconds, megabytes, best)


def _solver_keys(experiments: Sequence[Experiment], names: set[str]) -> set[str]:
    keys = defaultdict(set)
    for entry in (entry for experiment in experiments for entry in experiment.solvers):
        for name in filter(None, (entry.label, entry.series, entry.algorithm)):
            keys[name.lower()].add(entry.key)
    for name in names - keys.keys():
        raise InputError(f"--rerun: {unknown_name('solver', name, [*keys, *_RERUN_WORDS])}")
    return {key for name in names for key in keys[name]}
