"""Which stored run is the result of a planned one, and which planned runs are skipped.

A stored run is reused if doing it again would give the same row. Skips are not stored: they follow
from the results at easier points, so they change with the limits.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from operator import attrgetter
from typing import TypeAlias

import numpy as np

from rflcs import InputError
from rflcs_experiments.record.experiment import Experiment, PlannedRun, Point, SkipRule
from rflcs_experiments.record.files import Files
from rflcs_experiments.record.history import History, Line

Size: TypeAlias = tuple[int, int, int]  # n, alphabet and m
RunTest: TypeAlias = Callable[[PlannedRun], bool]

PROVED = ("optimal", "infeasible")
FINISHED = (*PROVED, "feasible")

_MAX_SIZES = 5000
_SIZE_NAMES = ("n", "alphabet", "m", "reps", "group")  # n reflects reps


def results(history: History, experiment: Experiment) -> Iterator[tuple[PlannedRun, Line]]:
    """Pair the runs of an experiment with their results.

    Args:
        history: The record.
        experiment: The plan.

    Returns:
        Each planned run that is stored or skipped, and its line with the status and the limit that
        hold under the plan.
    """
    runs = list(experiment.planned())
    skipped = skipped_runs(runs, lambda run: hits_limit(reusable_line(history, run), run))
    for index, run in enumerate(runs):
        limit = run.limits.seconds
        line = history.line_under_own_limit(experiment.name, run, why_not_reusable)
        if line is not None:
            limit = line.get("limit", limit)
        else:
            line = {"status": "skipped"} if index in skipped else reusable_line(history, run)
        if line is not None:
            status = _status_under(line, limit)
            same = status == line["status"] and limit == line.get("limit")
            yield run, line if same else line | {"status": status, "limit": limit}


def reusable_line(history: History, run: PlannedRun) -> Line | None:
    """Find the stored run to reuse for a planned one.

    Args:
        history: The record.
        run: The planned run.

    Returns:
        Of those that can be reused: the one redone last, else one made under this time limit, else
        the latest. None if there is none.
    """
    best = None
    for line in history.runs.get(run.key, ()):
        reusable = why_not_reusable(line, run) is None
        if reusable and (best is None or _rank(line, run) >= _rank(best, run)):
            best = line
    return best


def _rank(line: Line, run: PlannedRun) -> tuple[int, bool]:
    return line.get("redo", 0), line.get("limit") == run.limits.seconds


def why_not_reusable(line: Line, run: PlannedRun) -> str | None:
    """Apply the rule of reuse.

    Args:
        line: A stored run.
        run: A planned run of the same solver on the same instance.

    Returns:
        Why it must be done again, in words for the user, or None if it need not.
    """
    if line["status"] == "skipped":
        return "they were skipped before"
    if changed_files(line, run.files):
        return "a file that they read has changed"
    if line["status"] == "unavailable":
        return None
    if not _fits_time_limit(line, run):
        return f"the stored runs had a time limit of {line.get('limit', 0):g} s"
    if not _fits_memory_limit(line, run):
        return "the stored runs had another memory limit"
    return None


def changed_files(line: Line, files: Files) -> list[str]:
    """The names of the files that a stored run read in another version than that in `files`."""
    return [name for name, digest in line.get("reads", {}).items() if files.get(name) != digest]


def _fits_time_limit(line: Line, run: PlannedRun) -> bool:
    if line.get("limit") == run.limits.seconds:
        return True
    if line["status"] == "time_limit" or (
        run.entry.plans_by_limit and line["status"] not in PROVED
    ):
        return False
    return line.get("seconds", 0) <= run.limits.seconds


def _fits_memory_limit(line: Line, run: PlannedRun) -> bool:
    limits = run.limits
    stored = line.get("mb_limit", limits.megabytes)
    # An exact solver that ends without a proof has given up for want of memory.
    if line["status"] == "memory_limit" or (run.entry.exact and line["status"] == "feasible"):
        return stored == limits.megabytes if limits.states_memory else stored >= limits.megabytes
    return not limits.states_memory or line.get("mb", 0) <= limits.megabytes


def hits_limit(line: Line | None, run: PlannedRun) -> bool:
    """Whether there is a `line`, and it is over the time or memory limit of the planned `run`."""
    limited = ("time_limit", "memory_limit")
    return line is not None and _status_under(line, run.limits.seconds) in limited


def _status_under(line: Line, seconds: float) -> str:
    """A run that ended after the limit is unfinished at that limit, whatever it then held."""
    late = line["status"] in FINISHED and line.get("seconds", 0) > seconds
    return "time_limit" if late else line["status"]


@dataclass(eq=False)
class _Cell:
    """One solver's runs at one size."""

    runs: list[int] = field(default_factory=list)
    easier: list["_Cell"] = field(default_factory=list)
    wave: int = 0


def waves(runs: Sequence[PlannedRun], over_limit: RunTest) -> Iterator[dict[int, bool]]:
    """Order runs for `skip_harder`, into waves that each depend only on earlier ones.

    Args:
        runs: The planned runs.
        over_limit: Whether a run hit a limit. It is asked about a wave's runs only when the next
            wave is taken, so the caller can do them in between.

    Returns:
        For each wave, the indices of its runs, and whether each is skipped.

    Raises:
        InputError: A solver has too many points for `skip_harder`.
    """
    too_hard: set[_Cell] = set()
    previous: list[_Cell] = []
    for _, members in groupby(sorted(_cells(runs), key=attrgetter("wave")), attrgetter("wave")):
        too_hard |= {c for c in previous if all(over_limit(runs[index]) for index in c.runs)}
        cells = list(members)
        skipped = {cell for cell in cells if not too_hard.isdisjoint(cell.easier)}
        yield dict(sorted((index, cell in skipped) for cell in cells for index in cell.runs))
        too_hard |= skipped
        previous = [cell for cell in cells if cell not in skipped]


def skipped_runs(runs: Sequence[PlannedRun], over_limit: RunTest) -> set[int]:
    """The indices of the runs that `waves` skips, given the same arguments."""
    return {index for wave in waves(runs, over_limit) for index in wave if wave[index]}


def _cells(runs: Sequence[PlannedRun]) -> Iterator[_Cell]:
    never_skipped = _Cell()
    of_point: dict[int, tuple[str, Size]] = {}
    families: dict[tuple[int, SkipRule, str], dict[Size, _Cell]] = defaultdict(
        lambda: defaultdict(_Cell)
    )
    for index, (_, entry, point, *_) in enumerate(runs):
        if entry.skip_harder is None:
            never_skipped.runs.append(index)
            continue
        if id(point) not in of_point:
            of_point[id(point)] = _family_and_size(point)
        family, size = of_point[id(point)]
        families[id(entry), entry.skip_harder, family][size].runs.append(index)
    yield never_skipped
    for (_, rule, _), cells in families.items():
        for size, easier in _easier_sizes(cells, rule).items():
            cells[size].easier = [cells[other] for other in easier]
            cells[size].wave = max((cell.wave + 1 for cell in cells[size].easier), default=0)
            yield cells[size]


def _family_and_size(point: Point) -> tuple[str, Size]:
    """Sizes are compared only between points that are alike in all else."""
    others = {name: value for name, value in point.parameters.items() if name not in _SIZE_NAMES}
    size = (point.n or 1, point.alphabet or 1, point.parameters.get("m", 0))
    return f"{point.generator} {others}", size


def _easier_sizes(sizes: Iterable[Size], rule: SkipRule) -> dict[Size, list[Size]]:
    """For each size, those that are easier. A size comes after all that are easier than it.

    >>> _easier_sizes([(20, 10, 0), (10, 5, 0), (20, 15, 0)], "smaller-alphabet")[20, 10, 0]
    [(10, 5, 0), (20, 15, 0)]
    """
    sign = -1 if rule == "smaller-alphabet" else 1
    ordered = sorted(set(sizes), key=lambda size: (size[0], sign * size[1], size[2]))
    if len(ordered) > _MAX_SIZES:
        raise InputError(f"skip_harder takes at most {_MAX_SIZES:,} points a solver")
    lengths, alphabets, second_lengths = np.array(ordered, np.int64).T
    easier = {}
    for count, (n, alphabet, m) in enumerate(ordered):
        # Positive where the other size has the larger alphabet / n.
        sparser = alphabets[:count] * n - alphabet * lengths[:count]
        is_easier = {
            "smaller-alphabet": sparser >= 0,
            "larger-alphabet": alphabets[:count] <= alphabet,
            "larger-n": (alphabets[:count] == alphabet) | (sparser == 0),
        }[rule] & (second_lengths[:count] <= m)
        easier[n, alphabet, m] = [ordered[index] for index in np.flatnonzero(is_easier)]
    return easier
