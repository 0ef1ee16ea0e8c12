"""Apostolico and Guerra's contours, with a full table of next occurrences (7.6.1)."""

import numpy as np
from numpy.typing import NDArray

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.lcs.contours import align_by_contours
from rflcs.lcs.frame import lcs_solver
from rflcs.lcs.markers import COLUMN, LIMIT, SYMBOL, marker_contours
from rflcs.outcome import no_matches
from rflcs.structure.counting import symbol_counts

_NARROW_COLUMNS = 2**16


@lcs_solver
def apostolico_guerra_table(pair: Pair, budget: Budget) -> Positions:
    """An LCS in O(pm + sn) time and O(n + d + sn) space.

    Each row keeps a marker on its first match beyond the last contour, and a table of every
    symbol's next occurrence from every column moves it in one step. Apostolico and Guerra
    (1987); Algorithm 13 in 7.6.1.
    """
    pair = _merge_unshared_symbols(pair)
    columns = len(pair.y) + 2
    # Writing the table is most of the time, so its entries are narrow where they can be.
    entry = np.dtype(np.uint16 if len(pair.y) < _NARROW_COLUMNS else np.int32)
    table_bytes = entry.itemsize * columns * pair.alphabet
    budget.require_memory(
        table_bytes, f"a table of {pair.alphabet:,} symbols by {columns:,} columns", "lcs"
    )
    table = np.empty((columns, pair.alphabet), entry)
    _fill_table(table, pair.y, budget.stop)
    if budget.stop[0]:
        return no_matches()
    contours = marker_contours(pair, lambda markers: _move(markers, table))
    return align_by_contours(contours, budget, table_bytes)


def warm_up() -> None:
    """Compile the kernels for wide entries too."""
    y = np.zeros(_NARROW_COLUMNS, np.int32)
    apostolico_guerra_table(Pair(y[:1], y, 1), Budget())


def _merge_unshared_symbols(pair: Pair) -> Pair:
    """Code 0 for all that only x has and 1 for all that only y has: they need no entries."""
    shared = np.minimum(*symbol_counts(pair)) > 0
    code = np.cumsum(shared, dtype=np.int32) + np.int32(1)
    return Pair(
        np.where(shared, code, np.int32(0))[pair.x],
        np.where(shared, code, np.int32(1))[pair.y],
        int(code[-1]) + 1,
    )


@kernel
def _fill_table(table: NDArray[np.integer], y: Ints, stop: StopFlag) -> None:
    """`table[column, symbol]` becomes the first occurrence at or after the column, or n."""
    upcoming = np.empty(table.shape[1], table.dtype)
    for symbol in range(len(upcoming)):
        upcoming[symbol] = len(y)
    for column in range(len(table) - 1, -1, -1):
        if should_stop(stop):
            break
        if column < len(y):
            upcoming[y[column]] = column
        for symbol in range(len(upcoming)):
            table[column, symbol] = upcoming[symbol]


@kernel
def _move(markers: Ints, table: NDArray[np.integer]) -> None:
    for marker in range(len(markers)):
        if markers[marker, COLUMN] <= markers[marker, LIMIT]:
            markers[marker, COLUMN] = table[markers[marker, LIMIT] + 1, markers[marker, SYMBOL]]
