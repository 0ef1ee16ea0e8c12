"""The LCS algorithm of Nakatsu, Kambayashi and Yajima, for similar sequences (section 7.7).

`common` defines the letters in the costs.
"""

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.jit import Ints, Positions, StopFlag, inline, kernel, should_stop
from rflcs.lcs.common import lcs_solver

_UNDEFINED = -1
_DIAGONAL_BYTES = 160  # beside its entries: an array's header, and its place in a list


@lcs_solver
def nakatsu(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by trying to skip 0, 1, 2, ... symbols of x.

    Diagonal e holds the thresholds, counted from the end, of the subsequences that skip at most
    e symbols of x. Each diagonal takes one scan of y. The search ends once so much is skipped
    that the best length cannot be beaten.

    Time O(n (m - p + 1)), space O(m (m - p + 1)).
    Source: section 7.7, Algorithm 15; Nakatsu, Kambayashi and Yajima (1982).
    """
    matches, held = _align(pair.x, pair.y, budget.memory_bytes, budget.stop)
    budget.require_memory(held, "the diagonals found so far", "lcs")
    return matches


@kernel
def _align(x: Ints, y: Ints, max_bytes: int, stop: StopFlag) -> tuple[Ints, int]:
    """The matches, and the bytes of the diagonals: over `max_bytes` if that was too little.

    Entry k of a diagonal is the last column where a subsequence of length k + 1 can start.
    """
    entries = np.empty(len(x), np.int32)
    diagonals, held = [entries[:0].copy()], 0
    last_row = len(x) - 1
    while last_row >= len(diagonals[-1]) and not should_stop(stop):
        length = _fill_diagonal(x, y, last_row, diagonals[-1], entries)
        held += 4 * length + _DIAGONAL_BYTES
        if held > max_bytes:
            break
        diagonals.append(entries[:length].copy())
        last_row -= 1
    index, length = len(diagonals) - 1, len(diagonals[-1])
    matches = np.empty((length, 2), np.int32)
    for level in range(length - 1, -1, -1):
        column = diagonals[index][level]
        while _entry(diagonals[index - 1], level) == column:
            index -= 1
        matches[length - 1 - level, 0] = len(x) - index - level
        matches[length - 1 - level, 1] = column
    return matches, held


@inline
def _fill_diagonal(x: Ints, y: Ints, last_row: int, previous: Ints, entries: Ints) -> int:
    """Apply Lemma 7.7.2 from this row upwards, and return the number of entries."""
    above = len(y)
    for level in range(last_row + 1):
        symbol, known = x[last_row - level], _entry(previous, level)
        column, lowest = above - 1, max(known, 0)
        while column >= lowest and y[np.uint64(column)] != symbol:
            column -= 1
        above = column if column >= lowest else known
        if above == _UNDEFINED:
            return level
        entries[level] = above
    return last_row + 1


@inline
def _entry(diagonal: Ints, level: int) -> int:
    return diagonal[level] if level < len(diagonal) else _UNDEFINED
