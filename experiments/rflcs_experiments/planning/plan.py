"""What is left to do, given the experiments and what the record already holds."""

import json
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import zip_longest
from operator import attrgetter

from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs_experiments.planning.edits import Edits
from rflcs_experiments.record import reuse, skips
from rflcs_experiments.record.experiment import Entry, Experiment, PlannedRun, Point
from rflcs_experiments.record.history import History
from rflcs_experiments.record.provenance import machine_id, release_of, versions
from rflcs_experiments.record.runs import FINISHED, Line
from rflcs_experiments.runner.task import Task

RERUN_WORDS = ("failed", "stale", "all", "sample")
_FEWEST_SAMPLED, _MOST_SAMPLED = 10, 40
_SAMPLE_SECONDS = (0.1, 10)  # shorter times are noisy


class Progress:
    """What the plans of one invocation share.

    Args:
        history: The record, before this invocation has added to it.
        append: Adds a line to it.

    Attributes:
        edits: Follows the user's files.
        done: The `identity` of each run that it has done. `rerun` does none of these again.
        packages_changed: Whether the last invocation had other versions installed.
    """

    def __init__(self, history: History, append: Callable[[Line], None]) -> None:
        self.edits = Edits(history, append)
        self.done: set[object] = set()
        sessions = history.sessions
        self.packages_changed = bool(sessions) and sessions[-1].get("versions") != versions()


class Plan:
    """The runs of some experiments, set against a record.

    Args:
        experiments: As resolved from their configs.
        history: The record. The plan sees the lines that are added to it later.
        memory_share: The megabytes of a run whose experiment sets no limit.
        rerun: The stored runs to do again: solvers by label or name, "failed", "stale" or "all".
            With "sample", some are only timed again.
        progress: That of the invocation, if the plan is to be carried out.

    Raises:
        InputError: `rerun` names an unknown solver, or a command's folder has too many files.
    """

    def __init__(
        self,
        experiments: Sequence[Experiment],
        history: History,
        memory_share: float,
        rerun: Sequence[str] = (),
        progress: Progress | None = None,
    ) -> None:
        progress = progress or Progress(history, history.add)
        self._history = history
        self._edits = progress.edits
        self.experiments = [
            experiment.model_copy(update={"memory_share": memory_share, "snapshots": set()})
            for experiment in experiments
        ]
        self._edits.follow(self.experiments)
        self.runs = [run for experiment in self.experiments for run in experiment.planned()]

        self._words = {word.lower() for word in rerun}
        named_solvers = _solver_keys(self.experiments, self._words - set(RERUN_WORDS))
        wishes = reuse.Rerun(self._words, named_solvers, progress.packages_changed)
        # Fixed now, so that a run which is redone in this invocation is not redone again.
        self._outdated: dict[object, tuple[Line, str]] = {}
        for run in self.runs:
            line = reuse.reusable_line(history, run)
            reason = line and wishes.reason(line, run)
            if line and reason and identity(run) not in progress.done:
                self._outdated[identity(run)] = line, reason
        self._replaced_plans = dict(history.experiments)

    def line_of(self, run: PlannedRun) -> Line | None:
        """The stored result of a `run`, or None if it is still to do."""
        line = reuse.reusable_line(self._history, run)
        return None if self._why_outdated(line, run) else line

    def _why_outdated(self, line: Line | None, run: PlannedRun) -> str | None:
        if not self._outdated:
            return None
        outdated, reason = self._outdated.get(identity(run), (None, None))
        return reason if line is outdated else None

    def open_runs(self, will_hit_limit: skips.RunTest = lambda run: False) -> list[PlannedRun]:
        """The distinct runs to do, without those that are skipped if `will_hit_limit` is right."""

        def over_limit(run: PlannedRun) -> bool:
            line = self.line_of(run)
            return will_hit_limit(run) if line is None else reuse.hits_limit(line, run)

        skipped = skips.skipped_runs(self.runs, over_limit)
        return self._open(run for index, run in enumerate(self.runs) if index not in skipped)

    def results(self) -> list[tuple[PlannedRun, Line]]:
        """Each run that is stored or skipped, with its line as the record shows it."""
        results: list[tuple[PlannedRun, Line]] = []
        for experiment in self.experiments:
            results += reuse.results(self._history, experiment)
        return results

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
        for wave in skips.waves(self.runs, lambda run: reuse.hits_limit(self.line_of(run), run)):
            to_do = self._open(self.runs[index] for index in wave if not wave[index])
            yield (
                sorted((run for run in to_do if identity(run) not in handed_out), key=by_number),
                [self.runs[index] for index in wave if wave[index]],
            )

    def sample(self) -> list[tuple[PlannedRun, Line]]:
        """Stored runs to time again: some from each other machine or release, of all solvers."""
        groups: dict[object, list[tuple[PlannedRun, Line]]] = defaultdict(list)
        runs = {run.key: run for run in self.runs if "sample" in self._words}
        for key in sorted(runs, key=lambda key: zlib.crc32(str(key).encode())):
            run = runs[key]
            line = self.line_of(run)
            if line is None or line["status"] not in FINISHED or run.entry.plans_by_limit:
                continue
            origin = line.get("machine"), release_of(line.get("code", ""))
            if line.get("seconds") and origin != (machine_id(), release_of(run.entry.version)):
                groups[origin].append((run, line))
        return [pair for stored in groups.values() for pair in _sample_of(stored)]

    def redoes(self, run: PlannedRun) -> bool:
        """Whether a `run` replaces a stored one that could have been reused."""
        return identity(run) in self._outdated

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
        stored = self._history.runs.get(run.key, ())
        lines = [line for line in stored if line["status"] != "skipped"]
        if not lines:
            return self._new_keys.get(run.entry.key) or self._new_keys.get(run.point.key)
        return (
            self._why_outdated(reuse.reusable_line(self._history, run), run)
            or self._edits.reason(run, lines[-1])
            or reuse.why_not_reusable(lines[-1], run)
        )

    @cached_property
    def _new_keys(self) -> dict[str, str]:
        """A reason for each key that takes the place of another in an experiment's stored plan."""
        reasons: dict[str, str] = {}
        for experiment in self.experiments:
            if experiment.name in self._replaced_plans:
                before = Experiment(**self._replaced_plans[experiment.name])
                reasons |= _changes(before, experiment)
        return reasons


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
    for run, line in stored:
        if distance((run, line)) <= 1:
            by_solver[run.key.solver].append((run, line))
    in_turn: list[tuple[PlannedRun, Line]] = []
    for turn in zip_longest(*by_solver.values()):
        in_turn += filter(None, turn)
    if len(in_turn) >= _FEWEST_SAMPLED:
        return in_turn[:_MOST_SAMPLED]
    return sorted(stored, key=distance)[:_FEWEST_SAMPLED]


def _solver_keys(experiments: Sequence[Experiment], names: set[str]) -> set[str]:
    keys = defaultdict(set)
    for entry in (entry for experiment in experiments for entry in experiment.solvers):
        for name in entry.names:
            keys[name].add(entry.key)
    if unknown := names - keys.keys():
        message = unknown_name("solver", min(unknown), [*keys, *RERUN_WORDS])
        raise InputError(f"--rerun: {message}")
    return {key for name in names for key in keys[name]}


def _changes(before: Experiment, now: Experiment) -> dict[str, str]:
    reasons = {}
    entries = {entry.label: entry for entry in before.solvers}
    known = {entry.key for entry in before.solvers} | {point.key for point in before.points}
    for entry in now.solvers:
        if entry.label in entries and entry.key not in known:
            reasons[entry.key] = _difference(entries[entry.label], entry)
    descriptions = set(map(_description, before.points))
    for point in now.points:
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
