"""Apostolico and Guerra's contours (7.6.1), whichever way a symbol's next occurrence is found."""

from collections.abc import Callable, Iterator

import numpy as np

from rflcs.arrays import Ints
from rflcs.encoding import Pair
from rflcs.kernels import kernel

# A marker is a row's first match beyond the contours found so far. Its fields:
ROW, SYMBOL, COLUMN, LIMIT = range(4)


def marker_contours(pair: Pair, move: Callable[[Ints], None]) -> Iterator[Ints]:
    """The contours in order, and then empty ones.

    `move(markers)` puts each marker whose column is not beyond its limit on the first occurrence
    of its symbol that is, or on n.
    """
    markers = np.full((len(pair.x), 4), -1, np.int32)
    markers[:, ROW], markers[:, SYMBOL] = np.arange(len(pair.x)), pair.x
    contour = np.empty((len(pair.x), 2), np.int32)
    while True:
        move(markers)
        remaining, size = _take_contour(markers, len(pair.y), contour)
        markers = markers[:remaining]
        yield contour[:size]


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
