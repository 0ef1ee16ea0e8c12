"""LCS algorithms that find one contour at a time (sections 7.5 and 7.6.1).

Contour k is the dominant matches at which a common subsequence of length k ends. An LCS takes one
match from each contour. `common` defines the letters in the costs.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.lcs.common import lcs_solver
from rflcs.lcs.jumps import NextOccurrences, index_occurrences, occurrence_after
from rflcs.runtime.jit import Ints, Positions, StopFlag, inline, kernel, should_stop
from rflcs.structure.matches import Occurrences, list_occurrences

# --- Hirschberg (section 7.5) ---


_NO_MATCH = -1


@lcs_solver
def hirschberg_contours(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS with one pass over the rows for each contour.

    During a pass, a cursor for each symbol moves left through that symbol's occurrences in y.

    Time O((p + 1) n), space O(n + pm).
    Source: section 7.5, Algorithm 12; Hirschberg (1977).
    """
    in_y = _occurrences_with_sentinels(pair.y, pair.alphabet)
    last_slots = in_y.start[1:] - 1
    contour_bytes = 4 * len(pair.x)
    max_contours = budget.memory_bytes // contour_bytes
    matches, needed = _align_by_cursors(
        pair.x, in_y.positions, last_slots, max_contours, budget.stop
    )
    budget.require_memory(needed * contour_bytes, f"the first {needed:,} contours", "lcs")
    return matches


def _occurrences_with_sentinels(y: Ints, alphabet: int) -> Occurrences:
    """List each symbol's columns, with -1 before them and n after them."""
    # A copy of the alphabet on each side of y gives each symbol its two extra occurrences.
    symbols = np.arange(alphabet, dtype=np.int32)
    padded = np.concatenate((symbols, y, symbols))
    in_padded = list_occurrences(padded, alphabet)
    columns = np.clip(in_padded.positions - alphabet, -1, len(y))
    return Occurrences(in_padded.start, columns)


@kernel
def _align_by_cursors(
    x: Ints, occurrences: Ints, last_slots: Ints, max_contours: int, stop: StopFlag
) -> tuple[Ints, int]:
    """Return the matches and the number of contours needed, which may be over `max_contours`.

    A contour is stored as the column of its dominant match in each row, or `_NO_MATCH`. Each
    symbol's cursor starts every pass at `occurrences[last_slots[symbol]]`, which is n.
    """
    contours = [np.full(len(x), _NO_MATCH, np.int32)]  # Contour 0 is empty.
    top = -1
    while len(contours) < max_contours and not should_stop(stop):
        contour = np.full(len(x), _NO_MATCH, np.int32)
        cursors = last_slots.copy()
        top = _find_contour(x, occurrences, cursors, contours[-1], top, contour)
        if top == len(x):
            break
        contours.append(contour)

    # From the last contour back, take the lowest match above the one taken before.
    level = len(contours) - 1
    matches = np.empty((level, 2), np.int32)
    for row in range(len(x) - 1, -1, -1):
        column = contours[level][row]
        if column != _NO_MATCH:
            level -= 1
            matches[level, 0] = row
            matches[level, 1] = column
    return matches, len(contours) + 1


@inline
def _find_contour(
    x: Ints, occurrences: Ints, cursors: Ints, previous: Ints, previous_top: int, contour: Ints
) -> int:
    """Fill in the contour after `previous`, and return the row of its first match, or m.

    A row's dominant match is its first one beyond the column `left`, where the previous contour
    runs. It must lie before the column `right`, which this contour has reached.
    """
    left = previous[previous_top] if previous_top >= 0 else -1
    right = occurrences[len(occurrences) - 1]  # the sentinel n
    top = len(x)
    # Unsigned indices spare numba's check for negative ones.
    for row in range(np.uint64(previous_top + 1), np.uint64(len(x))):
        symbol = np.uint32(x[row])
        cursor = cursors[symbol]
        while occurrences[np.uint64(cursor - 1)] > left:
            cursor -= 1
        cursors[symbol] = cursor
        column = occurrences[np.uint64(cursor)]
        if column < right:
            contour[row] = column
            right = column
            top = min(top, int(np.int64(row)))
        if previous[row] != _NO_MATCH:
            left = previous[row]
    return top


# --- Apostolico and Guerra (section 7.6.1) ---


# A marker is a row's first match beyond the contours found so far. It is stored as four numbers:
# the row, the row's symbol, the match's column, and a limit, beyond which the marker moves next.
_ROW, _SYMBOL, _COLUMN, _LIMIT = range(4)


@lcs_solver
def apostolico_guerra_table(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by contours, with a full table of next occurrences.

    Each row keeps a marker on its first match beyond the last contour. The table has every
    symbol's next occurrence from every column, so a marker moves in one step.

    Time O(pm + sn), space O(n + d + sn).
    Source: section 7.6.1, Algorithm 13; Apostolico and Guerra (1987).
    """
    columns = len(pair.y) + 2
    table_bytes = 4 * pair.alphabet * columns
    purpose = f"a table of {pair.alphabet:,} symbols by {columns:,} columns"
    budget.require_memory(table_bytes, purpose, "lcs")
    table = np.empty((pair.alphabet, columns), np.int32)
    _fill_table(table, pair.y, budget.stop)
    return _align_by_markers(pair, budget, partial(_move_by_table, table), table_bytes)


@kernel
def _fill_table(table: Ints, y: Ints, stop: StopFlag) -> None:
    """Set `table[symbol, column]` to the symbol's first occurrence from that column on, or n."""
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
def _move_by_table(table: Ints, markers: Ints) -> None:
    for marker in range(len(markers)):
        symbol = markers[marker, _SYMBOL]
        limit = markers[marker, _LIMIT]
        markers[marker, _COLUMN] = table[symbol, limit + 1]


@lcs_solver
def apostolico_guerra_compact(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by contours, with a table of next occurrences in linear space.

    It works as `apostolico_guerra_table` does, but stores only one in s of the table's entries.
    A binary search finds the others.

    Time O(n + pm log s), space O(n + d).
    Source: section 7.6.1, Algorithm 13 with proxPosYDiv; Apostolico and Guerra (1987).
    """
    index = index_occurrences(pair.y, pair.alphabet)
    return _align_by_markers(pair, budget, partial(_move_by_index, index))


@kernel
def _move_by_index(index: NextOccurrences, markers: Ints) -> None:
    for marker in range(len(markers)):
        symbol = markers[marker, _SYMBOL]
        limit = markers[marker, _LIMIT]
        markers[marker, _COLUMN] = occurrence_after(index, symbol, limit)


def _align_by_markers(
    pair: Pair, budget: Budget, move: Callable[[Ints], None], table_bytes: int = 0
) -> Positions:
    """Take contours up to the first empty one, then choose a match of each, from the last back.

    `move(markers)` puts each marker on its symbol's first occurrence beyond its limit, or on n.
    `table_bytes` is the memory that the caller already holds.
    """
    markers = np.full((len(pair.x), 4), -1, np.int32)
    markers[:, _ROW] = np.arange(len(pair.x))
    markers[:, _SYMBOL] = pair.x
    buffer = np.empty((len(pair.x), 2), np.int32)
    contours = []
    held_bytes = table_bytes
    while not budget.stop[0]:
        move(markers)
        remaining, size = _take_contour(markers, len(pair.y), buffer)
        if size == 0:
            break
        markers = markers[:remaining]
        contour = buffer[:size]
        held_bytes += contour.nbytes
        budget.require_memory(held_bytes, "the dominant matches found so far", "lcs")
        contours.append(contour.T.copy())
    return _trace_back(contours)


def _trace_back(contours: list[Ints]) -> Positions:
    """Choose one match of each contour. A contour is two arrays: its rising rows, its columns."""
    matches = np.empty((len(contours), 2), np.int32)
    row = np.int32(np.iinfo(np.int32).max)
    for level in reversed(range(len(contours))):
        rows = contours[level][0]
        columns = contours[level][1]
        # The lowest match above the row is also the leftmost one.
        lowest = rows.searchsorted(row) - 1
        row = rows[lowest]
        matches[level, 0] = row
        matches[level, 1] = columns[lowest]
    return matches


@kernel
def _take_contour(markers: Ints, width: int, contour: Ints) -> tuple[int, int]:
    """Read the next contour off the markers. Return how many markers remain, and its size.

    Markers past the end of y are dropped. Each of the others gets as its limit the column of the
    contour above its row.
    """
    remaining = 0
    size = 0
    limit = width
    for marker in range(len(markers)):
        row = markers[marker, _ROW]
        symbol = markers[marker, _SYMBOL]
        column = markers[marker, _COLUMN]
        # To spare a branch every marker is copied, and the next one overwrites a dropped one.
        markers[remaining, _ROW] = row
        markers[remaining, _SYMBOL] = symbol
        markers[remaining, _COLUMN] = column
        markers[remaining, _LIMIT] = limit
        remaining += column < width
        if column < limit:
            contour[size, 0] = row
            contour[size, 1] = column
            size += 1
            limit = column
    return remaining, size
