"""Hirschberg's contours (7.5)."""

from collections.abc import Iterator

import numpy as np

from rflcs.arrays import Ints, Positions
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel
from rflcs.lcs.contours import align_by_contours
from rflcs.lcs.frame import lcs_solver
from rflcs.structure.occurrences import list_occurrences


@lcs_solver
def hirschberg_contours(pair: Pair, budget: Budget) -> Positions:
    """An LCS in O((p + 1) n) time and O(n + d) space.

    Finds each contour in one pass over the rows, in which a cursor for each symbol moves left
    through its occurrences in y. Hirschberg (1977); Algorithm 12 in 7.5, keeping only the
    entries of its matrix D that are not zero.
    """
    return align_by_contours(_contours(pair), budget)


def _contours(pair: Pair) -> Iterator[Ints]:
    # With the alphabet on both sides of y, each list has the sentinels -1 and n.
    symbols = np.arange(pair.alphabet, dtype=np.int32)
    start, positions = list_occurrences(np.concatenate((symbols, pair.y, symbols)), pair.alphabet)
    fenced = np.clip(positions - pair.alphabet, -1, len(pair.y))
    contour = np.full((1, 2), -1, np.int32)
    while True:
        contour = _next_contour(pair.x, fenced, start[1:] - 1, contour)
        yield contour


@kernel
def _next_contour(x: Ints, fenced: Ints, cursors: Ints, previous: Ints) -> Ints:
    contour = np.empty((len(x), 2), np.int32)
    size, right = 0, fenced[len(fenced) - 1]
    for above in range(len(previous)):
        left = previous[above, 1]
        last_row = previous[above + 1, 0] if above + 1 < len(previous) else len(x) - 1
        for row in range(previous[above, 0] + 1, last_row + 1):
            symbol = np.uint32(x[np.uint64(row)])
            cursor = cursors[symbol]
            while fenced[np.uint64(cursor - 1)] > left:
                cursor -= 1
            cursors[symbol] = cursor
            if fenced[np.uint64(cursor)] < right:
                right = fenced[np.uint64(cursor)]
                contour[size, 0], contour[size, 1] = row, right
                size += 1
    return contour[:size]
