"""LCS algorithms that update thresholds, match by match (section 7.4).

Threshold k is the first column where a common subsequence of length k can end, among the rows seen
so far. The number k is its *level*. `common` defines the letters in the costs.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rflcs.budget import Budget
from rflcs.counting import count_matches
from rflcs.encoding import Pair
from rflcs.errors import TooLargeError
from rflcs.lcs.common import lcs_solver
from rflcs.runtime.jit import Ints, Positions, StopFlag, inline, kernel, should_stop
from rflcs.structure.matches import MAX_LISTED_MATCHES, Occurrences, list_occurrences

LINK_BYTES = 12
_ROW, _COLUMN, _PREVIOUS = range(3)  # the fields of a link
NONE_LOWERED = (-1, -1)  # for a row's first call of `lower_rightwards`


class Thresholds(NamedTuple):
    """The thresholds, and the linked lists from which their subsequences are read back.

    `columns[k]` is threshold k, or n if there is none yet. `heads[k]` is the link of the last
    match of its subsequence. A *link* is a row of `links`: a match's row, its column, and the
    link of the match before it.
    """

    columns: Ints
    heads: Ints
    links: Ints


def reserve_links(pair: Pair, budget: Budget) -> int:
    """Count the matches, and raise `TooLargeError` unless a link for each fits in the budget."""
    count = count_matches(pair)
    purpose = f"the links of {count:,} matches"
    budget.require_memory(count * LINK_BYTES, purpose, "lcs")
    if count > MAX_LISTED_MATCHES:
        raise TooLargeError(f"{purpose} are too many to number; try the solver 'lcs'")
    return count


def thresholds_for_all_matches(pair: Pair, budget: Budget) -> Thresholds:
    """Make the initial thresholds, with room for a link for each match."""
    match_count = reserve_links(pair, budget)
    return _new_thresholds(len(pair.x), len(pair.y), match_count)


@kernel
def _new_thresholds(height: int, width: int, link_count: int) -> Thresholds:
    levels = height + 2
    columns = np.empty(levels, np.int32)
    columns[0] = -1  # The empty subsequence ends before the first column.
    for level in range(1, levels):
        columns[level] = width
    heads = np.zeros(levels, np.int32)
    links = np.empty((link_count, 3), np.int32)
    return Thresholds(columns, heads, links)


@inline
def first_at_least(values: Ints, target: int, low: int, high: int) -> int:
    """Find the first index in the sorted `values[low:high]` that reaches the target, or high."""
    first = np.int64(low)
    candidates = high - low + 1
    while candidates > 1:
        half = candidates >> 1
        value = values[np.uint64(first + half - 1)]
        # A mask takes the place of a branch, which would be mispredicted every other time.
        ones_if_below = (value - target) >> 63
        first += half & ones_if_below
        candidates -= half
    return int(first)


@inline
def lower_threshold(thresholds: Thresholds, level: int, row: int, column: int, link: int) -> None:
    """Lower the threshold of this level to a match's column, and store the match in `link`."""
    thresholds.links[link, _ROW] = row
    thresholds.links[link, _COLUMN] = column
    thresholds.links[link, _PREVIOUS] = thresholds.heads[level - 1]
    thresholds.heads[level] = link
    thresholds.columns[level] = column


@inline
def lower_rightwards(
    thresholds: Thresholds, level: int, row: int, column: int, link: int, last: tuple[int, int]
) -> tuple[int, int]:
    """Lower a threshold, in a row whose matches are taken from left to right (section 7.4.1).

    A match must not be linked to one of its own row. So this returns the level and the head that
    it replaced, to be passed as `last` with the row's next match. For a row's first match, pass
    `NONE_LOWERED`.
    """
    last_level, last_replaced_head = last
    replaced_head = np.int64(thresholds.heads[level])
    lower_threshold(thresholds, level, row, column, link)
    if last_level == level - 1:
        thresholds.links[link, _PREVIOUS] = last_replaced_head
    return level, int(replaced_head)


@kernel
def follow_links(thresholds: Thresholds, length: int) -> Ints:
    """Read back the matches of the subsequence of this length."""
    matches = np.empty((length, 2), np.int32)
    link = thresholds.heads[length]
    for slot in range(length - 1, -1, -1):
        matches[slot, 0] = thresholds.links[link, _ROW]
        matches[slot, 1] = thresholds.links[link, _COLUMN]
        link = thresholds.links[link, _PREVIOUS]
    return matches


# --- The dissertation's solvers ---


@lcs_solver
def hunt_szymanski(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by a binary search of the thresholds for each match.

    Visits each row's matches from right to left, so that none builds on another of its row.

    Time O(n + r log p), space O(n + r).
    Source: section 7.4, Algorithm 10; Hunt and Szymanski (1977).
    """
    thresholds = thresholds_for_all_matches(pair, budget)
    in_y = list_occurrences(pair.y, pair.alphabet)
    length = _hunt_szymanski_sweep(pair.x, in_y, thresholds, budget.stop)
    return follow_links(thresholds, length)


@kernel
def _hunt_szymanski_sweep(
    x: Ints, in_y: Occurrences, thresholds: Thresholds, stop: StopFlag
) -> int:
    """Update the thresholds row by row, and return the length of an LCS."""
    columns = thresholds.columns
    length = 0
    next_link = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        first_slot = in_y.start[x[row]]
        last_slot = in_y.start[x[row] + 1] - 1
        for slot in range(last_slot, first_slot - 1, -1):
            column = in_y.positions[slot]
            level = first_at_least(columns, column, 1, length + 1)
            if column < columns[level]:
                lower_threshold(thresholds, level, row, column, next_link)
                next_link += 1
                length = max(length, level)
    return length


@lcs_solver
def kuo_cross(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by merging each row's matches with the thresholds.

    Both lists are read from left to right, so a row lowers each threshold at most once.

    Time O(n + r + mp), space O(n + r).
    Source: section 7.4.1, Algorithm 11; Kuo and Cross (1989).
    """
    thresholds = thresholds_for_all_matches(pair, budget)
    in_y = list_occurrences(pair.y, pair.alphabet)
    length = _kuo_cross_sweep(pair.x, in_y, thresholds, budget.stop)
    return follow_links(thresholds, length)


@kernel
def _kuo_cross_sweep(x: Ints, in_y: Occurrences, thresholds: Thresholds, stop: StopFlag) -> int:
    """Update the thresholds row by row, and return the length of an LCS."""
    columns = thresholds.columns
    length = 0
    next_link = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        level = 0
        threshold = -1  # that of `level`, as it was before this row
        last = NONE_LOWERED
        for slot in range(in_y.start[x[row]], in_y.start[x[row] + 1]):
            column = in_y.positions[slot]
            if column <= threshold:
                continue
            level += 1
            # An unsigned index spares numba's check for a negative one.
            while columns[np.uint64(level)] < column:
                level += 1
            threshold = columns[level]
            if column < threshold:
                last = lower_rightwards(thresholds, level, row, column, next_link, last)
                next_link += 1
                length = max(length, level)
    return length


# --- A faster variant, for other solvers to call ---


_ROWS_AHEAD = 8


@kernel
def lcs_by_thresholds(x: Ints, y: Ints, alphabet: int, stop: StopFlag) -> Ints:
    """Find the matches of an LCS. If it is stopped, that is an LCS of y and the rows done so far.

    This is `hunt_szymanski` with shorter searches: each ends at the level of the row's previous
    match. It allocates `LINK_BYTES` for each match, so check first with `reserve_links`.

    >>> import numpy as np
    >>> x, y = np.array([0, 1, 2], np.int32), np.array([1, 2, 0], np.int32)
    >>> lcs_by_thresholds(x, y, 3, Budget().stop).tolist()
    [[1, 0], [2, 1]]
    """
    in_y = list_occurrences(y, alphabet)
    start = in_y.start
    positions = in_y.positions
    match_count = 0
    for symbol in x:
        match_count += start[symbol + 1] - start[symbol]
    thresholds = _new_thresholds(len(x), len(y), match_count)
    columns = thresholds.columns
    length = 0
    link = -1
    for row in range(len(x)):
        if should_stop(stop):
            break
        _prefetch_matches(x, row, start, positions)
        level = length + 1
        last_lowered = 0
        first_slot = start[x[row]]
        last_slot = start[x[row] + 1] - 1
        for slot in range(last_slot, first_slot - 1, -1):
            column = positions[slot]
            level = first_at_least(columns, column, 1, level)
            if column < columns[level]:
                # A threshold that one row lowers twice keeps its link.
                link += level != last_lowered
                lower_threshold(thresholds, level, row, column, link)
                last_lowered = level
                length = max(length, level)
    return follow_links(thresholds, length)


@inline
def _prefetch_matches(x: Ints, row: int, first_slots: Ints, positions: Ints) -> None:
    """Prefetch the matches of coming rows, which a large alphabet scatters over memory.

    A symbol's occurrences start at `positions[first_slots[symbol]]`, so that takes two steps.
    """
    if row + 2 * _ROWS_AHEAD < len(x):
        _prefetch(first_slots, x[row + 2 * _ROWS_AHEAD])
        _prefetch(positions, first_slots[x[row + _ROWS_AHEAD]])


@intrinsic
def _prefetch(_: Any, values: Any, index: Any) -> Any:
    """Tell the processor that `values[index]` will be read. It never faults, whatever the index."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array_value, index_value = arguments
        array = context.make_array(values)(context, builder, array_value)
        data = builder.bitcast(array.data, ir.IntType(8).as_pointer())
        stride = builder.extract_value(array.strides, 0)
        offset = builder.mul(index_value, stride)
        address = builder.gep(data, [offset])
        flag = ir.IntType(32)
        declared = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], declared)
        for_reading = flag(0)
        keep_in_all_caches = flag(3)
        as_data = flag(1)
        builder.call(hint, [address, for_reading, keep_in_all_caches, as_data])
        return context.get_dummy_value()

    return types.void(values, types.int64), generate
