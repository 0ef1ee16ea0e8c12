"""Which planned runs `skip_harder` skips.

A solver skips a point if all its runs at an easier point hit a limit, or were skipped.
docs/configs.md says which points are easier under each rule.

Skips are not stored: they follow from the results at easier points, so they change with the limits.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from operator import attrgetter
from typing import TypeAlias

import numpy as np

from rflcs import InputError
from rflcs_experiments.record.experiment import PlannedRun, Point, SkipRule

Size: TypeAlias = tuple[int, int, int]  # n, alphabet and m
RunTest: TypeAlias = Callable[[PlannedRun], bool]

_MAX_SIZES = 5000
# Points that differ only in these are compared. n follows from reps, and a group of files is a
# mere label.
_SIZE_NAMES = ("n", "alphabet", "m", "reps", "group")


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
    by_wave = attrgetter("wave")
    for _, members in groupby(sorted(_cells(runs), key=by_wave), by_wave):
        for cell in previous:
            if all(over_limit(runs[index]) for index in cell.runs):
                too_hard.add(cell)
        cells = list(members)
        skipped = {cell for cell in cells if not too_hard.isdisjoint(cell.easier)}
        is_skipped = {index: cell in skipped for cell in cells for index in cell.runs}
        yield dict(sorted(is_skipped.items()))
        too_hard |= skipped
        previous = [cell for cell in cells if cell not in skipped]


def skipped_runs(runs: Sequence[PlannedRun], over_limit: RunTest) -> set[int]:
    """The indices of the runs that `waves` skips, given the same arguments."""
    return {index for wave in waves(runs, over_limit) for index in wave if wave[index]}


def _cells(runs: Sequence[PlannedRun]) -> Iterator[_Cell]:
    """Group the runs into cells, each in the wave after the last of its easier cells."""
    never_skipped = _Cell()
    families: dict[tuple[str, str, SkipRule, str], dict[Size, _Cell]] = defaultdict(
        lambda: defaultdict(_Cell)
    )
    point = None
    for index, run in enumerate(runs):
        if run.entry.skip_harder is None:
            never_skipped.runs.append(index)
            continue
        if run.point is not point:  # the runs of a point come together
            point = run.point
            family, size = _family_and_size(point)
        cells = families[run.experiment, run.entry.label, run.entry.skip_harder, family]
        cells[size].runs.append(index)
    yield never_skipped
    for (_, _, rule, _), cells in families.items():
        for size, easier in _easier_sizes(cells, rule).items():
            cells[size].easier = [cells[other] for other in easier]
            cells[size].wave = max((cell.wave + 1 for cell in cells[size].easier), default=0)
            yield cells[size]


def _family_and_size(point: Point) -> tuple[str, Size]:
    """Sizes are compared only between points that are alike in all else."""
    others = {name: value for name, value in point.parameters.items() if name not in _SIZE_NAMES}
    m = point.parameters.get("m", 0)  # If one point of a generator states it, all do.
    size = (point.n or 1, point.alphabet or 1, m)
    return f"{point.generator} {sorted(others.items())}", size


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
        # This has the sign of the other size's alphabet / n less ours, and needs no division.
        share_difference = alphabets[:count] * n - alphabet * lengths[:count]
        if rule == "smaller-alphabet":
            is_easier = share_difference >= 0
        elif rule == "larger-alphabet":
            is_easier = alphabets[:count] <= alphabet
        else:  # "larger-n"
            is_easier = (alphabets[:count] == alphabet) | (share_difference == 0)
        is_easier &= second_lengths[:count] <= m
        easier[n, alphabet, m] = [ordered[index] for index in np.flatnonzero(is_easier)]
    return easier
