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
from rflcs.jit import Ints, Positions, StopFlag, inline, kernel, should_stop
from rflcs.lcs.common import lcs_solver
from rflcs.structure.matches import MAX_LISTED_MATCHES, Occurrences, list_occurrences

LINK_BYTES = 12
NONE_LOWERED = (-1, -1)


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
    """The number of matches. Raises `TooLargeError` unless a link for each fits in the budget."""
    count = count_matches(pair)
    purpose = f"the links of {count:,} matches"
    budget.require_memory(count * LINK_BYTES, purpose, "lcs")
    if count > MAX_LISTED_MATCHES:
        raise TooLargeError(f"{purpose} are too many to number; try the solver 'lcs'")
    return count


def thresholds_for_all_matches(pair: Pair, budget: Budget) -> Thresholds:
    return new_thresholds(len(pair.x), len(pair.y), reserve_links(pair, budget))


@kernel
def new_thresholds(rows: int, columns: int, capacity: int) -> Thresholds:
    first_columns = np.empty(rows + 2, np.int32)
    for level in range(rows + 2):
        first_columns[level] = columns if level else -1
    return Thresholds(
        first_columns, np.zeros(rows + 2, np.int32), np.empty((capacity, 3), np.int32)
    )


@inline
def first_at_least(values: Ints, target: int, low: int, high: int) -> int:
    """The first index in the sorted `values[low:high]` that reaches the target, or else high."""
    first, count = np.int64(low), high - low + 1
    while count > 1:
        half = count >> 1
        # A mask instead of a branch, which would be mispredicted every other time.
        first += half & ((values[np.uint64(first + half - 1)] - target) >> 63)
        count -= half
    return int(first)


@inline
def lower_threshold(thresholds: Thresholds, level: int, row: int, column: int, link: int) -> None:
    """Lower the threshold of this level to a match's column, and store the match in `link`."""
    thresholds.links[link, 0] = row
    thresholds.links[link, 1] = column
    thresholds.links[link, 2] = thresholds.heads[level - 1]
    thresholds.heads[level] = link
    thresholds.columns[level] = column


@inline
def lower_rightwards(
    thresholds: Thresholds, level: int, row: int, column: int, link: int, last: tuple[int, int]
) -> tuple[int, int]:
    """`lower_threshold`, for a row whose matches are taken from left to right (section 7.4.1).

    A match must not be linked to one of its own row. So this returns the level and the head that
    it replaced, to be passed as `last` with the row's next match. For a row's first match, pass
    `NONE_LOWERED`.
    """
    replaced = np.int64(thresholds.heads[level])
    lower_threshold(thresholds, level, row, column, link)
    if last[0] == level - 1:
        thresholds.links[link, 2] = last[1]
    return level, int(replaced)


@kernel
def follow_links(thresholds: Thresholds, length: int) -> Ints:
    """The matches of the subsequence of this length."""
    matches = np.empty((length, 2), np.int32)
    link = thresholds.heads[length]
    for slot in range(length - 1, -1, -1):
        matches[slot, 0] = thresholds.links[link, 0]
        matches[slot, 1] = thresholds.links[link, 1]
        link = thresholds.links[link, 2]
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
    return follow_links(thresholds, _hunt_szymanski_sweep(pair.x, in_y, thresholds, budget.stop))


@kernel
def _hunt_szymanski_sweep(
    x: Ints, in_y: Occurrences, thresholds: Thresholds, stop: StopFlag
) -> int:
    start, positions = in_y
    columns = thresholds.columns
    length = next_link = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        for slot in range(start[x[row] + 1] - 1, start[x[row]] - 1, -1):
            column = positions[slot]
            level = first_at_least(columns, column, 1, length + 1)
            if column < columns[level]:
                lower_threshold(thresholds, level, row, column, next_link)
                next_link, length = next_link + 1, max(length, level)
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
    return follow_links(thresholds, _kuo_cross_sweep(pair.x, in_y, thresholds, budget.stop))


@kernel
def _kuo_cross_sweep(x: Ints, in_y: Occurrences, thresholds: Thresholds, stop: StopFlag) -> int:
    start, positions = in_y
    columns = thresholds.columns
    length = next_link = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        level, threshold, last = 0, -1, NONE_LOWERED
        for slot in range(start[x[row]], start[x[row] + 1]):
            column = positions[slot]
            if column > threshold:
                level += 1
                while columns[np.uint64(level)] < column:
                    level += 1
                threshold = columns[level]
                if column < threshold:
                    last = lower_rightwards(thresholds, level, row, column, next_link, last)
                    next_link, length = next_link + 1, max(length, level)
    return length


# --- A faster variant, for other solvers to call ---


_ROWS_AHEAD = 8


@kernel
def lcs_by_thresholds(x: Ints, y: Ints, alphabet: int, stop: StopFlag) -> Ints:
    """The matches of an LCS; if stopped, of an LCS of y and the rows done so far.

    This is `hunt_szymanski` with shorter searches: each ends at the level of the row's previous
    match. It allocates `LINK_BYTES` for each match, so check first with `reserve_links`.

    >>> import numpy as np
    >>> x, y = np.array([0, 1, 2], np.int32), np.array([1, 2, 0], np.int32)
    >>> lcs_by_thresholds(x, y, 3, Budget().stop).tolist()
    [[1, 0], [2, 1]]
    """
    start, positions = list_occurrences(y, alphabet)
    match_count = 0
    for symbol in x:
        match_count += start[symbol + 1] - start[symbol]
    thresholds = new_thresholds(len(x), len(y), match_count)
    columns = thresholds.columns
    length, link = 0, -1
    for row in range(len(x)):
        if should_stop(stop):
            break
        _prefetch_matches(x, row, start, positions)
        level, lowered = length + 1, 0
        for slot in range(start[x[row] + 1] - 1, start[x[row]] - 1, -1):
            column = positions[slot]
            level = first_at_least(columns, column, 1, level)
            if column < columns[level]:
                # A threshold that one row lowers twice keeps its link.
                link += level != lowered
                lower_threshold(thresholds, level, row, column, link)
                lowered, length = level, max(length, level)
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
    """A hint that `values[index]` will be read. It never faults, whatever the index."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        data = builder.bitcast(array.data, ir.IntType(8).as_pointer())
        stride = builder.extract_value(array.strides, 0)
        address = builder.gep(data, [builder.mul(arguments[1], stride)])
        flag = ir.IntType(32)
        declared = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], declared)
        for_reading, keep_in_all_caches, as_data = flag(0), flag(3), flag(1)
        builder.call(hint, [address, for_reading, keep_in_all_caches, as_data])
        return context.get_dummy_value()

    return types.void(values, types.int64), generate
