"""Hirschberg's contours (7.5)."""

import numpy as np

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import inline, kernel, should_stop
from rflcs.lcs.frame import lcs_solver
from rflcs.structure.occurrences import list_occurrences

_NO_MATCH = -1


@lcs_solver
def hirschberg_contours(pair: Pair, budget: Budget) -> Positions:
    """An LCS in O((p + 1) n) time and O(n + pm) space.

    Finds each contour in one pass over the rows, in which a cursor for each symbol moves left
    through its occurrences in y. Hirschberg (1977); Algorithm 12 in 7.5.
    """
    # With the alphabet on both sides of y, each list has the sentinels -1 and n.
    symbols = np.arange(pair.alphabet, dtype=np.int32)
    start, positions = list_occurrences(np.concatenate((symbols, pair.y, symbols)), pair.alphabet)
    fenced = np.clip(positions - pair.alphabet, -1, len(pair.y))
    contour_bytes = 4 * len(pair.x)
    most = budget.memory_bytes // contour_bytes
    matches, needed = _align(pair.x, fenced, start[1:] - 1, most, budget.stop)
    budget.require_memory(needed * contour_bytes, f"the first {needed:,} contours", "lcs")
    return matches


@kernel
def _align(x: Ints, fenced: Ints, ends: Ints, most: int, stop: StopFlag) -> tuple[Ints, int]:
    """The matches, and the number of contours allocated: one over the most if that was too few.

    A contour is a row of the matrix D: for each row of the table, its dominant match's column.
    """
    contours = [np.full(len(x), _NO_MATCH, np.int32)]
    top = -1
    while len(contours) < most and not should_stop(stop):
        contour = np.full(len(x), _NO_MATCH, np.int32)
        top = _find_contour(x, fenced, ends.copy(), contours[-1], top, contour)
        if top == len(x):
            break
        contours.append(contour)
    missing = len(contours) - 1
    matches = np.empty((missing, 2), np.int32)
    for row in range(len(x) - 1, -1, -1):
        if contours[missing][row] != _NO_MATCH:
            matches[missing - 1, 0], matches[missing - 1, 1] = row, contours[missing][row]
            missing -= 1
    return matches, len(contours) + 1


@inline
def _find_contour(
    x: Ints, fenced: Ints, cursors: Ints, previous: Ints, previous_top: int, contour: Ints
) -> int:
    """Fill in the contour, and return the row of its first match, or m."""
    left = previous[previous_top] if previous_top >= 0 else -1
    top, right = len(x), fenced[len(fenced) - 1]
    for row in range(np.uint64(previous_top + 1), np.uint64(len(x))):
        symbol = np.uint32(x[row])
        cursor = cursors[symbol]
        while fenced[np.uint64(cursor - 1)] > left:
            cursor -= 1
        cursors[symbol] = cursor
        if fenced[np.uint64(cursor)] < right:
            right = contour[row] = fenced[np.uint64(cursor)]
            top = min(top, int(np.int64(row)))
        if previous[row] != _NO_MATCH:
            left = previous[row]
    return top
