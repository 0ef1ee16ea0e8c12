"""`skip_harder`: which runs are skipped follows from the results at easier points."""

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
Verdict: TypeAlias = Callable[[PlannedRun], bool]

_MAX_SIZES = 5000
_SIZE_NAMES = ("n", "alphabet", "m", "reps", "group")  # n reflects reps


@dataclass(eq=False)
class _Cell:
    """One solver's runs at one size."""

    runs: list[int] = field(default_factory=list)
    easier: list["_Cell"] = field(default_factory=list)
    wave: int = 0


def waves(runs: Sequence[PlannedRun], out_of_reach: Verdict) -> Iterator[dict[int, bool]]:
    """Whether each run, by its index, is skipped. A wave is judged when the next is asked for."""
    hopeless: set[_Cell] = set()
    waiting: list[_Cell] = []
    for _, members in groupby(sorted(_cells(runs), key=attrgetter("wave")), attrgetter("wave")):
        hopeless |= {c for c in waiting if all(out_of_reach(runs[index]) for index in c.runs)}
        cells = list(members)
        skipped = {cell for cell in cells if not hopeless.isdisjoint(cell.easier)}
        yield dict(sorted((index, cell in skipped) for cell in cells for index in cell.runs))
        hopeless |= skipped
        waiting = [cell for cell in cells if cell not in skipped]


def skipped_runs(runs: Sequence[PlannedRun], out_of_reach: Verdict) -> set[int]:
    return {index for wave in waves(runs, out_of_reach) for index in wave if wave[index]}


def _cells(runs: Sequence[PlannedRun]) -> Iterator[_Cell]:
    never_skipped = _Cell()
    places: dict[int, tuple[str, Size]] = {}
    families: dict[tuple[int, SkipRule, str], dict[Size, _Cell]] = defaultdict(
        lambda: defaultdict(_Cell)
    )
    for index, (_, entry, point, *_) in enumerate(runs):
        if entry.skip_harder is None:
            never_skipped.runs.append(index)
            continue
        family, size = places.get(id(point)) or places.setdefault(id(point), _place(point))
        families[id(entry), entry.skip_harder, family][size].runs.append(index)
    yield never_skipped
    for (_, rule, _), cells in families.items():
        for size, easier in easier_sizes(cells, rule).items():
            cells[size].easier = [cells[other] for other in easier]
            cells[size].wave = max((cell.wave + 1 for cell in cells[size].easier), default=0)
            yield cells[size]


def _place(point: Point) -> tuple[str, Size]:
    """Sizes are compared only between points that are alike in all else."""
    others = {name: value for name, value in point.parameters.items() if name not in _SIZE_NAMES}
    size = (point.n or 1, point.alphabet or 1, point.parameters.get("m", 0))
    return f"{point.generator} {others}", size


def easier_sizes(sizes: Iterable[Size], rule: SkipRule) -> dict[Size, list[Size]]:
    """For each size, those that are easier. A size comes after all that are easier than it.

    >>> easier_sizes([(20, 10, 0), (10, 5, 0), (20, 15, 0)], "smaller-alphabet")[20, 10, 0]
    [(10, 5, 0), (20, 15, 0)]
    """
    sign = -1 if rule == "smaller-alphabet" else 1
    ordered = sorted(set(sizes), key=lambda size: (size[0], sign * size[1], size[2]))
    if len(ordered) > _MAX_SIZES:
        raise InputError(f"skip_harder takes at most {_MAX_SIZES:,} points a solver")
    lengths, alphabets, second_lengths = np.array(ordered, np.int64).T
    easier = {}
    for count, (n, alphabet, m) in enumerate(ordered):
        sparser = alphabets[:count] * n - alphabet * lengths[:count]  # sign of alphabet / n's lead
        is_easier = {
            "smaller-alphabet": sparser >= 0,
            "larger-alphabet": alphabets[:count] <= alphabet,
            "larger-n": (alphabets[:count] == alphabet) | (sparser == 0),
        }[rule] & (second_lengths[:count] <= m)
        easier[n, alphabet, m] = [ordered[index] for index in np.flatnonzero(is_easier)]
    return easier
