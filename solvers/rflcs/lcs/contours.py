"""LCS algorithms that find one contour at a time (sections 7.5 and 7.6.1).

Contour k is the dominant matches at which a common subsequence of length k ends. An LCS takes one
match from each contour. `common` defines the letters in the costs.
"""

from collections.abc import Callable

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.jit import Ints, Positions, StopFlag, inline, kernel, should_stop
from rflcs.lcs.common import lcs_solver
from rflcs.lcs.jumps import NextOccurrences, index_occurrences, occurrence_after
from rflcs.structure.matches import list_occurrences

# --- Hirschberg (section 7.5) ---


_NO_MATCH = -1


@lcs_solver
def hirschberg_contours(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS with one pass over the rows for each contour.

    During a pass, a cursor for each symbol moves left through that symbol's occurrences in y.

    Time O((p + 1) n), space O(n + pm).
    Source: section 7.5, Algorithm 12; Hirschberg (1977).
    """
    # With the alphabet on both sides of y, each list has the sentinels -1 and n.
    symbols = np.arange(pair.alphabet, dtype=np.int32)
    start, positions = list_occurrences(np.concatenate((symbols, pair.y, symbols)), pair.alphabet)
    padded = np.clip(positions - pair.alphabet, -1, len(pair.y))
    contour_bytes = 4 * len(pair.x)
    max_contours = budget.memory_bytes // contour_bytes
    matches, needed = _align_by_cursors(pair.x, padded, start[1:] - 1, max_contours, budget.stop)
    budget.require_memory(needed * contour_bytes, f"the first {needed:,} contours", "lcs")
    return matches


@kernel
def _align_by_cursors(
    x: Ints, padded: Ints, ends: Ints, max_contours: int, stop: StopFlag
) -> tuple[Ints, int]:
    """The matches, and the number of contours needed: over `max_contours` if that was too few.

    A contour is stored as the column of its dominant match in each row, or `_NO_MATCH`.
    """
    contours = [np.full(len(x), _NO_MATCH, np.int32)]
    top = -1
    while len(contours) < max_contours and not should_stop(stop):
        contour = np.full(len(x), _NO_MATCH, np.int32)
        top = _find_contour(x, padded, ends.copy(), contours[-1], top, contour)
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
    x: Ints, padded: Ints, cursors: Ints, previous: Ints, previous_top: int, contour: Ints
) -> int:
    """Fill in the contour, and return the row of its first match, or m."""
    left = previous[previous_top] if previous_top >= 0 else -1
    top, right = len(x), padded[len(padded) - 1]
    for row in range(np.uint64(previous_top + 1), np.uint64(len(x))):
        symbol = np.uint32(x[row])
        cursor = cursors[symbol]
        while padded[np.uint64(cursor - 1)] > left:
            cursor -= 1
        cursors[symbol] = cursor
        if padded[np.uint64(cursor)] < right:
            right = contour[row] = padded[np.uint64(cursor)]
            top = min(top, int(np.int64(row)))
        if previous[row] != _NO_MATCH:
            left = previous[row]
    return top


# --- Apostolico and Guerra (section 7.6.1) ---


# A marker is a row's first match beyond the contours found so far. Its fields:
_ROW, _SYMBOL, _COLUMN, _LIMIT = range(4)


@lcs_solver
def apostolico_guerra_table(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by contours, with a full table of next occurrences.

    Each row keeps a marker on its first match beyond the last contour. The table has every
    symbol's next occurrence from every column, so a marker moves in one step.

    Time O(pm + sn), space O(n + d + sn).
    Source: section 7.6.1, Algorithm 13; Apostolico and Guerra (1987).
    """
    shape = pair.alphabet, len(pair.y) + 2
    table_bytes = 4 * shape[0] * shape[1]
    budget.require_memory(
        table_bytes, f"a table of {shape[0]:,} symbols by {shape[1]:,} columns", "lcs"
    )
    table = np.empty(shape, np.int32)
    _fill_table(table, pair.y, budget.stop)
    return _align_by_markers(
        pair, budget, lambda markers: _move_by_table(markers, table), table_bytes
    )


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
def _move_by_table(markers: Ints, table: Ints) -> None:
    for marker in range(len(markers)):
        markers[marker, _COLUMN] = table[markers[marker, _SYMBOL], markers[marker, _LIMIT] + 1]


@lcs_solver
def apostolico_guerra_compact(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by contours, with a table of next occurrences in linear space.

    As `apostolico_guerra_table`, but only one entry in s is stored, and a binary search finds
    the others.

    Time O(n + pm log s), space O(n + d).
    Source: section 7.6.1, Algorithm 13 with proxPosYDiv; Apostolico and Guerra (1987).
    """
    index = index_occurrences(pair.y, pair.alphabet)
    return _align_by_markers(pair, budget, lambda markers: _move_by_index(markers, index))


@kernel
def _move_by_index(markers: Ints, index: NextOccurrences) -> None:
    for marker in range(len(markers)):
        markers[marker, _COLUMN] = occurrence_after(
            index, markers[marker, _SYMBOL], markers[marker, _LIMIT]
        )


def _align_by_markers(
    pair: Pair, budget: Budget, move: Callable[[Ints], None], table_bytes: int = 0
) -> Positions:
    """Take contours up to the first empty one, then choose a match of each, from the last back.

    `move(markers)` puts each marker on its symbol's first occurrence beyond its limit, or on n.
    `table_bytes` is the memory that the caller already holds.
    """
    markers = np.full((len(pair.x), 4), -1, np.int32)
    markers[:, _ROW], markers[:, _SYMBOL] = np.arange(len(pair.x)), pair.x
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
    return _trace_back(contours)


def _trace_back(contours: list[Ints]) -> Positions:
    """Choose one match of each contour, which is given as its increasing rows and its columns."""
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
    """Read the next contour off the markers. Returns how many markers remain, and its size.

    Markers past the end of y are dropped. Each of the others gets as its limit the column of the
    contour above its row.
    """
    remaining = size = 0
    limit = width
    for marker in range(len(markers)):
        row, symbol, column = (
            markers[marker, _ROW],
            markers[marker, _SYMBOL],
            markers[marker, _COLUMN],
        )
        markers[remaining, _ROW], markers[remaining, _SYMBOL] = row, symbol
        markers[remaining, _COLUMN], markers[remaining, _LIMIT] = column, limit
        remaining += column < width
        if column < limit:
            contour[size, 0], contour[size, 1] = row, column
            size, limit = size + 1, column
    return remaining, size
