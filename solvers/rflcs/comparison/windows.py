"""Windows, each of which holds many rotations of circular chromosomes.

A circle of n symbols that is cut at any of the positions a to b reads as a substring of its
window: the n + b - a symbols from a on, going round.
"""

from typing import NamedTuple

import numpy as np

from rflcs.encoding import Pair
from rflcs.jit import Ints, Longs, Positions


class Cuts(NamedTuple):
    """A circle of x (side 0) or y (side 1), cut before any of its symbols `first` to `last`."""

    side: int
    circle: range
    first: int
    last: int


class Split(NamedTuple):
    """Which circle's cuts to part, and the last cut of the lower half."""

    circle: int
    middle: int


class Window:
    """The pair with each circle replaced by its window. Circles come in the order of positions."""

    def __init__(self, pair: Pair, cuts: list[Cuts]) -> None:
        self._cuts = cuts
        self._offsets: list[int] = []
        pieces: tuple[list[Longs], list[Longs]] = ([], [])
        reached = [0, 0]
        for side, circle, first, last in cuts:
            pieces[side].append(np.arange(reached[side], circle.start))
            self._offsets.append(sum(map(len, pieces[side])))
            pieces[side].append(circle.start + np.arange(first, last + len(circle)) % len(circle))
            reached[side] = circle.stop
        self._positions = [
            np.concatenate([*pieces[side], np.arange(reached[side], len(codes))])
            for side, codes in enumerate((pair.x, pair.y))
        ]
        self.x: Ints = pair.x[self._positions[0]]
        self.y: Ints = pair.y[self._positions[1]]

    def within_one_turn(self, matches: Positions) -> tuple[Positions, Split | None]:
        """The most of a solution that some rotation admits, at the pair's own positions.

        If that is not all, neither half of the split admits the whole solution.
        """
        split = None
        for at, (side, circle, first, last) in enumerate(self._cuts):
            size, places = len(circle), matches[:, side] - self._offsets[at] + first
            (inside,) = np.nonzero((first <= places) & (places < last + size))
            places = places[inside]
            if len(places) and places[-1] - places[0] >= size:
                split = split or Split(at, int(places[0] + places[-1] - size) // 2)
                ends = np.searchsorted(places, places + size)
                start = int(np.argmax(ends - np.arange(len(places))))
                matches = np.delete(matches, np.r_[inside[:start], inside[ends[start] :]], axis=0)
        return np.column_stack([self._positions[s][matches[:, s]] for s in (0, 1)]), split


def widest_split(cuts: list[Cuts]) -> Split | None:
    """None if the cuts are those of one rotation."""
    widths = [last - first for _, _, first, last in cuts]
    if not any(widths):
        return None
    at = widths.index(max(widths))
    return Split(at, cuts[at].first + widths[at] // 2)


def halves(cuts: list[Cuts], split: Split) -> list[list[Cuts]]:
    at, middle = split
    parts = (cuts[at]._replace(first=middle + 1), cuts[at]._replace(last=middle))
    return [[*cuts[:at], part, *cuts[at + 1 :]] for part in parts]
