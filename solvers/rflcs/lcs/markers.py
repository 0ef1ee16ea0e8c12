"""Apostolico and Guerra's contours (7.6.1), whichever way a symbol's next occurrence is found."""

from collections.abc import Callable

import numpy as np

from rflcs.arrays import Ints, Positions
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel

# A marker is a row's first match beyond the contours found so far. Its fields:
ROW, SYMBOL, COLUMN, LIMIT = range(4)


def align_by_markers(
    pair: Pair, budget: Budget, move: Callable[[Ints], None], table_bytes: int = 0
) -> Positions:
    """Take contours up to the first empty one, then choose a match of each, from the last back.

    `move(markers)` puts each marker on its symbol's first occurrence beyond its limit, or on n.
    `table_bytes` is the memory that the caller already holds.
    """
    markers = np.full((len(pair.x), 4), -1, np.int32)
    markers[:, ROW], markers[:, SYMBOL] = np.arange(len(pair.x)), pair.x
    contour = np.empty((len(pair.x), 2), np.int32)
    contours, held = [], table_bytes
    while not budget.stop[0]:
        move(markers)
        remaining, size = _take_contour(markers, len(pair.y), contour)
        if size == 0:
            break
        markers = markers[:remaining]
        held += contour[:size].nbytes
        budget.require_memory(held, "the dominant matches found so far", "lcs")
        contours.append(contour[:size].T.copy())
    return _walk_back(contours)


def _walk_back(contours: list[Ints]) -> Positions:
    """A contour is the rows of its dominant matches, increasing, and their columns."""
    matches = np.empty((len(contours), 2), np.int32)
    row = np.int32(np.iinfo(np.int32).max)
    for level in reversed(range(len(contours))):
        rows, columns = contours[level][0], contours[level][1]
        # The lowest match above the row is also the leftmost one.
        lowest = rows.searchsorted(row) - 1
        row = matches[level, 0] = rows[lowest]
        matches[level, 1] = columns[lowest]
    return matches


@kernel
def _take_contour(markers: Ints, width: int, contour: Ints) -> tuple[int, int]:
    """Drop the markers that ran off y, and limit each other by the contour above its row."""
    remaining = size = 0
    limit = width
    for marker in range(len(markers)):
        row, symbol, column = markers[marker, ROW], markers[marker, SYMBOL], markers[marker, COLUMN]
        markers[remaining, ROW], markers[remaining, SYMBOL] = row, symbol
        markers[remaining, COLUMN], markers[remaining, LIMIT] = column, limit
        remaining += column < width
        if column < limit:
            contour[size, 0], contour[size, 1] = row, column
            size, limit = size + 1, column
    return remaining, size
