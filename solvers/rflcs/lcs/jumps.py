"""Threshold algorithms that jump over the matches which cannot lower a threshold.

`thresholds` defines the thresholds, and `common` the letters in the costs.
"""

from typing import NamedTuple

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.jit import (
    Ints,
    Longs,
    Positions,
    StopFlag,
    Words,
    inline,
    kernel,
    should_stop,
    trailing_zeros,
)
from rflcs.lcs.common import lcs_solver
from rflcs.lcs.thresholds import (
    NONE_LOWERED,
    Thresholds,
    first_at_least,
    follow_links,
    lower_rightwards,
    lower_threshold,
    thresholds_for_all_matches,
)
from rflcs.structure.matches import Occurrences, list_occurrences

# --- Next occurrences in linear space (section 7.6.1) ---


class NextOccurrences(NamedTuple):
    """Finds a symbol's next occurrence in O(log s) time: the dissertation's proxPosYDiv.

    Of the full table of next occurrences, column j keeps only the entry of the symbol j mod s.
    `following[j + s]` is that symbol's first occurrence after j, or n, for j from -s to n + s.
    `slots[j]` is the index of column j in `positions`. The other fields are y's `Occurrences`.
    """

    following: Ints
    slots: Ints
    start: Ints
    positions: Ints


@kernel
def index_occurrences(y: Ints, alphabet: int) -> NextOccurrences:
    start, positions = list_occurrences(y, alphabet)
    following, slots = np.empty(len(y) + 2 * alphabet + 1, np.int32), np.empty(len(y), np.int32)
    for slot, column in enumerate(positions):
        slots[column] = slot
    for symbol in range(alphabet):
        slot, end = start[symbol], start[symbol + 1]
        for entry in range(symbol, len(following), alphabet):
            while slot < end and positions[slot] <= entry - alphabet:
                slot += 1
            following[entry] = positions[slot] if slot < end else len(y)
    return NextOccurrences(following, slots, start, positions)


@inline
def _first_occurrence(index: NextOccurrences, symbol: int) -> int:
    """The symbol's first occurrence, or n."""
    return index.following[symbol]


@inline
def occurrence_after(index: NextOccurrences, symbol: int, column: int) -> int:
    """The symbol's first occurrence after the column (from -1 to n), or n."""
    following, slots, start, positions = index
    alphabet, width = len(start) - 1, len(positions)
    # The symbol's last entry at or before the column.
    entry = (
        column + alphabet - np.int64(np.uint32(column + alphabet - symbol) % np.uint32(alphabet))
    )
    low = following[entry]
    if low > column or low == width:
        return low
    high = following[entry + alphabet]
    end = start[symbol + 1] if high == width else slots[high]
    slot = first_at_least(positions, column + 1, slots[low], end)
    return positions[slot] if slot < end else high


# --- Jumps to the next match (section 7.10) ---


@lcs_solver
def match_jumps(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by jumping from each threshold to the row's first match beyond it.

    The matches in between cannot lower a threshold. Each binary search covers only the
    thresholds that the row has not passed yet.

    Time O(n + r (log p + log s)), space O(n + r).
    Source: section 7.10, Algorithm 18; the dissertation's own.
    """
    thresholds = thresholds_for_all_matches(pair, budget)
    index = index_occurrences(pair.y, pair.alphabet)
    return follow_links(thresholds, _match_jumps_sweep(pair.x, index, thresholds, budget.stop))


@kernel
def _match_jumps_sweep(
    x: Ints, index: NextOccurrences, thresholds: Thresholds, stop: StopFlag
) -> int:
    columns = thresholds.columns
    length = next_link = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        level, last, column = 0, NONE_LOWERED, _first_occurrence(index, x[row])
        while column < len(index.positions):
            level = first_at_least(columns, column, level + 1, length + 1)
            threshold = columns[level]
            if column < threshold:
                last = lower_rightwards(thresholds, level, row, column, next_link, last)
                next_link, length = next_link + 1, max(length, level)
            column = occurrence_after(index, x[row], threshold)
    return length


_MAX_DEPTH = 32


@lcs_solver
def match_jumps_recursive(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by one recursive descent of the thresholds for each row.

    Treats the thresholds as a binary tree, and enters only the halves in which the row has a
    match. A stack takes the place of the recursion.

    Time O(n + mp log s), space O(n + r).
    Source: section 7.10, Algorithm 19; the dissertation's own.
    """
    thresholds = thresholds_for_all_matches(pair, budget)
    index = index_occurrences(pair.y, pair.alphabet)
    return follow_links(thresholds, _recursive_sweep(pair.x, index, thresholds, budget.stop))


@kernel
def _recursive_sweep(
    x: Ints, index: NextOccurrences, thresholds: Thresholds, stop: StopFlag
) -> int:
    columns, width = thresholds.columns, len(index.positions)
    # Left halves that wait for the right ones, each with the row's first match in it.
    stack = np.empty((_MAX_DEPTH, 3), np.int64)
    length = next_link = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        low, high, column, depth = 1, length, _first_occurrence(index, x[row]), 0
        while column < width:
            if low <= high:
                middle = (low + high) >> 1
                if column > columns[middle]:
                    low = middle + 1
                    continue
                if column != columns[middle]:
                    stack[depth, 0], stack[depth, 1], stack[depth, 2] = low, middle - 1, column
                    depth += 1
                low, column = middle + 1, occurrence_after(index, x[row], columns[middle])
                if column < width and column <= columns[high + 1]:
                    continue
            elif column < columns[low]:
                lower_threshold(thresholds, low, row, column, next_link)
                next_link, length = next_link + 1, max(length, low)
            if depth == 0:
                break
            depth -= 1
            low, high, column = stack[depth, 0], stack[depth, 1], stack[depth, 2]
    return length


# --- Jumps to the next dominant match (section 7.6.2) ---


class _BitTree(NamedTuple):
    """An ordered set of small integers, as a tree in which each node is a word of 64 children.

    Layer h starts at `words[offsets[h]]`. Its bit b is set if word b of the layer below is not 0.
    """

    words: Words
    offsets: Longs


@lcs_solver
def apostolico_guerra_thresholds(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by thresholds, visiting only the dominant matches.

    A column leaves its symbol's list of occurrences for as long as it is a threshold, so every
    match that a row jumps to is dominant. One tree holds all the lists. The thresholds need no
    tree, since they are only ever replaced or appended.

    Time O(n + d log n), space O(n + r).
    Source: section 7.6.2, Algorithm 14; Apostolico and Guerra (1987).
    """
    thresholds = thresholds_for_all_matches(pair, budget)
    in_y = list_occurrences(pair.y, pair.alphabet)
    length = _dominant_matches_sweep(pair.x, in_y, _full_tree(len(pair.y)), thresholds, budget.stop)
    return follow_links(thresholds, length)


@kernel
def _dominant_matches_sweep(
    x: Ints, in_y: Occurrences, listed: _BitTree, thresholds: Thresholds, stop: StopFlag
) -> int:
    start, positions = in_y
    columns = thresholds.columns
    slot_of_level = np.empty(len(columns), np.int32)
    length = next_link = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        level, last = 0, NONE_LOWERED
        slot, end = _successor(listed, start[x[row]]), start[x[row] + 1]
        while slot < end:
            level = first_at_least(columns, positions[slot], level + 1, length + 1)
            threshold = columns[level]
            last = lower_rightwards(thresholds, level, row, positions[slot], next_link, last)
            _remove(listed, slot)
            if level <= length:
                _insert(listed, slot_of_level[level])
            slot_of_level[level], next_link, length = slot, next_link + 1, max(length, level)
            slot = _successor(listed, first_at_least(positions, threshold + 1, slot + 1, end))
    return length


def _full_tree(largest: int) -> _BitTree:
    """The set of the integers from 0 to `largest`. That one is a sentinel: never remove it."""
    layers: list[Words] = []
    count = largest + 1
    while not layers or count > 1:
        layer = np.full((count + 63) // 64, 2**64 - 1, np.uint64)
        layer[-1] >>= np.uint64(-count % 64)
        layers.append(layer)
        count = len(layer)
    offsets = np.cumsum([0] + [len(layer) for layer in layers[:-1]], dtype=np.int64)
    return _BitTree(np.concatenate(layers), offsets)


@inline
def _insert(tree: _BitTree, member: int) -> None:
    for layer in range(len(tree.offsets)):
        word = tree.offsets[layer] + (member >> 6)
        before = tree.words[word]
        tree.words[word] = before | np.uint64(1) << np.uint64(member & 63)
        if before:
            break
        member >>= 6


@inline
def _remove(tree: _BitTree, member: int) -> None:
    for layer in range(len(tree.offsets)):
        word = tree.offsets[layer] + (member >> 6)
        tree.words[word] &= ~(np.uint64(1) << np.uint64(member & 63))
        if tree.words[word]:
            break
        member >>= 6


@inline
def _successor(tree: _BitTree, value: int) -> int:
    """The smallest member that is at least the value, which may not exceed the largest."""
    words, offsets = tree
    for layer in range(len(offsets)):
        rest = words[offsets[layer] + (value >> 6)] >> np.uint64(value & 63)
        if rest:
            member = value + trailing_zeros(rest)
            for below in range(layer - 1, -1, -1):
                member = (member << 6) + trailing_zeros(words[offsets[below] + member])
            return member
        value = (value >> 6) + 1
    return -1
