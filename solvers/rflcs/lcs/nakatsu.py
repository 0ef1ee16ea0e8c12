"""The LCS algorithm of Nakatsu, Kambayashi and Yajima, for similar sequences (section 7.7).

`common` defines the letters in the costs.
"""

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.lcs.common import lcs_solver
from rflcs.runtime.jit import Ints, Positions, StopFlag, inline, kernel, should_stop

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
    matches, needed_bytes = _align(pair.x, pair.y, budget.memory_bytes, budget.stop)
    budget.require_memory(needed_bytes, "the diagonals found so far", "lcs")
    return matches


@kernel
def _align(x: Ints, y: Ints, max_bytes: int, stop: StopFlag) -> tuple[Ints, int]:
    """Return the matches and the bytes that the diagonals need, which may be over `max_bytes`.

    Entry k of a diagonal is the last column where a subsequence of length k + 1 can start.
    """
    entries = np.empty(len(x), np.int32)
    diagonals = [entries[:0].copy()]  # An empty diagonal stands before the first.
    needed_bytes = 0
    last_row = len(x) - 1
    while last_row >= len(diagonals[-1]) and not should_stop(stop):
        length = _fill_diagonal(x, y, last_row, diagonals[-1], entries)
        needed_bytes += 4 * length + _DIAGONAL_BYTES
        if needed_bytes > max_bytes:
            break
        diagonals.append(entries[:length].copy())
        last_row -= 1

    # Each match was made on the first diagonal that has its column, which gives its row.
    index = len(diagonals) - 1
    length = len(diagonals[index])
    matches = np.empty((length, 2), np.int32)
    for place in range(length):
        level = length - 1 - place
        column = diagonals[index][level]
        while _entry(diagonals[index - 1], level) == column:
            index -= 1
        matches[place, 0] = len(x) - index - level
        matches[place, 1] = column
    return matches, needed_bytes


@inline
def _fill_diagonal(x: Ints, y: Ints, last_row: int, previous: Ints, entries: Ints) -> int:
    """Apply Lemma 7.7.2 from this row upwards, and return the number of entries.

    An entry is the row's last match before the entry of the level below. If the previous diagonal
    has a later column at this level, the row is skipped and that column stays.
    """
    threshold = len(y)
    for level in range(last_row + 1):
        symbol = x[last_row - level]
        if_skipped = _entry(previous, level)
        lowest = max(if_skipped, 0)
        column = threshold - 1
        # An unsigned index spares numba's check for a negative one.
        while column >= lowest and y[np.uint64(column)] != symbol:
            column -= 1
        threshold = column if column >= lowest else if_skipped
        if threshold == _UNDEFINED:
            return level
        entries[level] = threshold
    return last_row + 1


@inline
def _entry(diagonal: Ints, level: int) -> int:
    return diagonal[level] if level < len(diagonal) else _UNDEFINED
