"""Apostolico and Guerra's contours, with a full table of next occurrences (7.6.1)."""

import numpy as np

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.lcs.frame import lcs_solver
from rflcs.lcs.markers import COLUMN, LIMIT, SYMBOL, align_by_markers


@lcs_solver
def apostolico_guerra_table(pair: Pair, budget: Budget) -> Positions:
    """An LCS in O(pm + sn) time and O(n + d + sn) space.

    Each row keeps a marker on its first match beyond the last contour, and a table of every
    symbol's next occurrence from every column moves it in one step. Apostolico and Guerra
    (1987); Algorithm 13 in 7.6.1.
    """
    shape = pair.alphabet, len(pair.y) + 2
    table_bytes = 4 * shape[0] * shape[1]
    budget.require_memory(
        table_bytes, f"a table of {shape[0]:,} symbols by {shape[1]:,} columns", "lcs"
    )
    table = np.empty(shape, np.int32)
    _fill_table(table, pair.y, budget.stop)
    return align_by_markers(pair, budget, lambda markers: _move(markers, table), table_bytes)


@kernel
def _fill_table(table: Ints, y: Ints, stop: StopFlag) -> None:
    """`table[symbol, column]` becomes the first occurrence at or after the column, or n."""
    for symbol in range(len(table)):
        if should_stop(stop):
            return
        table[symbol] = len(y)
    filled = np.zeros(len(table), np.int32)
    for column, symbol in enumerate(y):
        if should_stop(stop):
            return
        table[symbol, filled[symbol] : column + 1] = column
        filled[symbol] = column + 1


@kernel
def _move(markers: Ints, table: Ints) -> None:
    for marker in range(len(markers)):
        markers[marker, COLUMN] = table[markers[marker, SYMBOL], markers[marker, LIMIT] + 1]
