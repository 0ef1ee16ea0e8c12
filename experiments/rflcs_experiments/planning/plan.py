"""What is left to do, given the experiments and what the record already holds."""

import json
import math
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, islice, zip_longest
from operator import attrgetter
from pathlib import Path

from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs_experiments.record import files, reuse
from rflcs_experiments.record.experiment import Entry, Experiment, PlannedRun, Point
from rflcs_experiments.record.history import History, Line, is_stale
from rflcs_experiments.record.provenance import machine_id, release_of, versions
from rflcs_experiments.runner.task import Task

_RERUN_WORDS = ("failed", "stale", "all", "sample")
_FEWEST_SAMPLED, _MOST_SAMPLED = 10, 40
_SAMPLE_SECONDS = (0.1, 10)  # shorter times are noisy
_SHOWN_FILES = 5


class Plan:
    """The runs of some experiments, set against a record.

    Args:
        experiments: As resolved from their configs.
        history: The record. The plan sees the lines that are added to it later.
        memory_share: The megabytes of a run whose experiment sets no limit.
        rerun: The stored runs to do again: solvers by label or name, "failed", "stale" or "all".
            With "sample", some are only timed again.

    Raises:
        InputError: `rerun` names an unknown solver.
    """

    def __init__(
        self,
        experiments: Sequence[Experiment],
        history: History,
        memory_share: float,
        rerun: Sequence[str] = (),
    ) -> None:
        self._history = history
        self.experiments = [
            experiment.model_copy(update={"memory_share": memory_share, "files": {}})
            for experiment in experiments
        ]
        self.runs = [run for experiment in self.experiments for run in experiment.planned()]
        for experiment in self.experiments:
            own = (run.key for run in experiment.planned() if run.key.is_own)
            lines = (line for key in own for line in history.runs.get(key, ()))
            names = sorted({name for line in lines for name in line.get("reads", ())})
            experiment.files.update(files.current(names, experiment.folder))
        self._rerun = {word.lower() for word in rerun}
        self._rerun_keys = _solver_keys(self.experiments, self._rerun - set(_RERUN_WORDS))
        self._upgraded = (
            bool(history.sessions) and history.sessions[-1].get("versions") != versions()
        )
        self._file_changes = cache(_file_changes)
        self._changes = _changes(self.experiments, history)
        # Fixed now, so that a run which is redone in this invocation is not redone again.
        self._outdated = {
            id(line): reason
            for run in self.runs
            if (line := reuse.reusable_line(history, run))
            and (reason := self._reason_to_redo(line, run))
        }

    def line_of(self, run: PlannedRun) -> Line | None:
        """The stored result of a `run`, or None if it is still to do."""
        line = reuse.reusable_line(self._history, run)
        return None if id(line) in self._outdated else line

    def open_runs(self, will_hit_limit: reuse.RunTest = lambda run: False) -> list[PlannedRun]:
        """The distinct runs to do, without those that are skipped if `will_hit_limit` is right."""

        def over_limit(run: PlannedRun) -> bool:
            line = self.line_of(run)
            return will_hit_limit(run) if line is None else reuse.hits_limit(line, run)

        skipped = reuse.skipped_runs(self.runs, over_limit)
        return self._open(run for index, run in enumerate(self.runs) if index not in skipped)

    def pending(self) -> list[Task]:
        """The open runs, as tasks for a back end."""
        return list(map(task_of, self.open_runs()))

    def waves(self) -> Iterator[tuple[list[PlannedRun], list[PlannedRun]]]:
        """Hand out the work in waves, since a point is skipped or not once easier ones are done.

        Returns:
            Each wave's runs to do, and those that it skips. Store its results before taking the
            next. The runs go round the points, or a drift in the machine's speed would look like
            growth.
        """
        by_number = attrgetter("key.run")
        # Runs that no result can skip any more go together, or a long run would hold up the rest.
        certain = self.open_runs(will_hit_limit=lambda run: True)
        yield sorted(certain, key=by_number), []
        handed_out = set(map(identity, certain))
        for wave in reuse.waves(self.runs, lambda run: reuse.hits_limit(self.line_of(run), run)):
            to_do = self._open(self.runs[index] for index in wave if not wave[index])
            yield (
                sorted((run for run in to_do if identity(run) not in handed_out), key=by_number),
                [self.runs[index] for index in wave if wave[index]],
            )

    def sample(self) -> list[tuple[PlannedRun, Line]]:
        """Stored runs to time again: some from each other machine or release, of all solvers."""
        groups: dict[object, list[tuple[PlannedRun, Line]]] = defaultdict(list)
        runs = {run.key: run for run in self.runs if "sample" in self._rerun}
        for key in sorted(runs, key=lambda key: zlib.crc32(str(key).encode())):
            line = self.line_of(run := runs[key])
            if line is None or line["status"] not in reuse.FINISHED or run.entry.plans_by_limit:
                continue
            origin = line.get("machine"), release_of(line.get("code", ""))
            if line.get("seconds") and origin != (machine_id(), release_of(run.entry.version)):
                groups[origin].append((run, line))
        return [pair for stored in groups.values() for pair in _sample_of(stored)]

    def redoes(self, run: PlannedRun) -> bool:
        """Whether a `run` replaces a stored one that could have been reused."""
        return any(id(line) in self._outdated for line in self._history.runs.get(run.key, ()))

    def reasons(self, runs: Iterable[PlannedRun]) -> Counter[tuple[str, str]]:
        """Count those `runs` that look like stored ones, by label and by why they are redone."""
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
        outdated = self._outdated.get(id(reuse.reusable_line(self._history, run)))
        if not outdated and (changed := reuse.changed_files(lines[-1], run.files)):
            return self._file_changes(tuple(changed), run.folder)
        return outdated or reuse.why_not_reusable(lines[-1], run)

    def _reason_to_redo(self, line: Line, run: PlannedRun) -> str | None:
        if (
            "all" in self._rerun
            or run.key.solver in self._rerun_keys
            or ("failed" in self._rerun and line["status"] in ("error", "unavailable"))
            or ("stale" in self._rerun and is_stale(line, run.entry.version))
        ):
            return "--rerun asks for them"
        if line["status"] == "unavailable" and self._upgraded:
            return "the installed packages have changed"
        # An exact solver that is stopped may still turn out to hold the optimum.
        stopped = line.get("seconds", 0) >= line.get("limit", math.inf) and not run.key.is_own
        if stopped and run.entry.exact and line["limit"] < run.limits.seconds:
            return f"the stored runs had a time limit of {line['limit']:g} s"
        best = run.point.published and run.point.published.length
        if best is not None and line.get("length", 0) > best and "matches" not in line:
            return "they beat the best known length, and their solutions were not kept"
        return None


def identity(run: PlannedRun) -> tuple[object, ...]:
    """What makes a `run` distinct. Experiments that plan it under the same limits share it."""
    folder = run.folder if run.key.is_own else None  # one command may mean other files elsewhere
    return (run.key, run.limits.seconds, run.limits.megabytes, folder)


def task_of(run: PlannedRun) -> Task:
    """What a worker needs to do a `run`."""
    best = run.point.published.length if run.point.published else None
    seconds, megabytes, _ = run.limits
    problem = json.dumps(run.point.keywords)
    return Task(
        run.key, run.entry.method, run.point.recipe, seconds, megabytes, best, problem, run.folder
    )


def _sample_of(stored: list[tuple[PlannedRun, Line]]) -> list[tuple[PlannedRun, Line]]:
    """Runs within `_SAMPLE_SECONDS`, of each solver in turn. With too few, the nearest in time."""
    shortest, longest = _SAMPLE_SECONDS

    def distance(pair: tuple[PlannedRun, Line]) -> float:
        return float(max(shortest / pair[1]["seconds"], pair[1]["seconds"] / longest))

    by_solver = defaultdict(list)
    for pair in stored:
        if distance(pair) <= 1:
            by_solver[pair[0].key.solver].append(pair)
    within = list(islice(filter(None, chain(*zip_longest(*by_solver.values()))), _MOST_SAMPLED))
    nearest = sorted(stored, key=distance)[:_FEWEST_SAMPLED]
    return within if len(within) >= _FEWEST_SAMPLED else nearest


def _file_changes(names: tuple[str, ...], folder: Path) -> str:
    found = sorted({path.name for path in files.located(names, folder).values()})
    return (
        f"{', '.join(found[:_SHOWN_FILES])} changed" if found else "a file that they read is gone"
    )


def _solver_keys(experiments: Sequence[Experiment], names: set[str]) -> set[str]:
    keys = defaultdict(set)
    for entry in (entry for experiment in experiments for entry in experiment.solvers):
        for name in filter(None, (entry.label, entry.series, entry.algorithm)):
            keys[name.lower()].add(entry.key)
    for name in names - keys.keys():
        raise InputError(f"--rerun: {unknown_name('solver', name, [*keys, *_RERUN_WORDS])}")
    return {key for name in names for key in keys[name]}


def _changes(experiments: Sequence[Experiment], history: History) -> dict[str, str]:
    """A reason for each key that takes the place of another in an experiment's stored plan."""
    reasons = {}
    for experiment in experiments:
        if experiment.name not in history.experiments:
            continue
        before = Experiment(**history.experiments[experiment.name])
        entries = {entry.label: entry for entry in before.solvers}
        known = {item.key for items in (before.solvers, before.points) for item in items}
        for entry in experiment.solvers:
            if entry.label in entries and entry.key not in known:
                reasons[entry.key] = _difference(entries[entry.label], entry)
        descriptions = set(map(_description, before.points))
        for point in experiment.points:
            if point.key not in known and _description(point) in descriptions:
                what = "an input file" if point.source else "the generator"
                reasons[point.key] = f"{what} changed"
    return reasons


def _description(point: Point) -> str:
    return point.source or f"{point.generator} {point.parameters}"


def _difference(old: Entry, new: Entry) -> str:
    if old.options != new.options:
        return "its options changed"
    return "its code changed" if old.algorithm == new.algorithm else "it is another solver now"
