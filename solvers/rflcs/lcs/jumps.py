"""Threshold algorithms that jump over the matches which cannot lower a threshold.

thresholds.py defines thresholds, with their levels and links. common.py defines dominant matches,
and the variables m, n, s, r, p and d of the costs.
"""

from typing import NamedTuple

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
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
from rflcs.runtime.jit import (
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
from rflcs.structure.matches import Occurrences, list_occurrences

# --- Next occurrences in linear space (section 7.6.1) ---


class NextOccurrences(NamedTuple):
    """An index that finds a symbol's next occurrence in O(log s) time (section 7.6.1, proxPosYDiv).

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
    """Build the index of y, in O(n + s) time and space."""
    in_y = list_occurrences(y, alphabet)
    positions = in_y.positions
    slots = np.empty(len(y), np.int32)
    for slot, column in enumerate(positions):
        slots[column] = slot
    following = np.empty(len(y) + 2 * alphabet + 1, np.int32)
    for symbol in range(alphabet):
        slot = in_y.start[symbol]
        end = in_y.start[symbol + 1]
        for entry in range(symbol, len(following), alphabet):
            entry_column = entry - alphabet
            while slot < end and positions[slot] <= entry_column:
                slot += 1
            following[entry] = positions[slot] if slot < end else len(y)
    return NextOccurrences(following, slots, in_y.start, positions)


@inline
def _first_occurrence(index: NextOccurrences, symbol: int) -> int:
    """Return the symbol's first occurrence, or n."""
    return index.following[symbol]


@inline
def occurrence_after(index: NextOccurrences, symbol: int, column: int) -> int:
    """Return the symbol's first occurrence after the column, or n. The column is from -1 to n."""
    following = index.following
    slots = index.slots
    start = index.start
    positions = index.positions
    alphabet = len(start) - 1
    width = len(positions)
    # Find the symbol's last entry at or before the column. Unsigned 32-bit division is the fastest.
    own_entry = column + alphabet
    distance = np.uint32(own_entry - symbol) % np.uint32(alphabet)
    entry = own_entry - np.int64(distance)
    low = following[entry]
    if low > column or low == width:
        return low
    # The answer lies between the occurrences that this entry and the symbol's next one hold.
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
    length = _match_jumps_sweep(pair.x, index, thresholds, budget.stop)
    return follow_links(thresholds, length)


@kernel
def _match_jumps_sweep(
    x: Ints, index: NextOccurrences, thresholds: Thresholds, stop: StopFlag
) -> int:
    """Update the thresholds row by row, and return the length of an LCS."""
    columns = thresholds.columns
    width = len(index.positions)
    length = 0
    next_link = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        level = 0
        last = NONE_LOWERED
        column = _first_occurrence(index, x[row])
        while column < width:
            level = first_at_least(columns, column, level + 1, length + 1)
            threshold = columns[level]
            if column < threshold:
                last = lower_rightwards(thresholds, level, row, column, next_link, last)
                next_link += 1
                length = max(length, level)
            column = occurrence_after(index, x[row], threshold)
    return length


_MAX_DEPTH = 32  # of a binary search over fewer than 2^31 thresholds
_LOW, _HIGH, _FIRST_MATCH = range(3)  # the fields of a range of levels on the stack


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
    length = _recursive_sweep(pair.x, index, thresholds, budget.stop)
    return follow_links(thresholds, length)


@kernel
def _recursive_sweep(
    x: Ints, index: NextOccurrences, thresholds: Thresholds, stop: StopFlag
) -> int:
    """Update the thresholds row by row, and return the length of an LCS.

    The descent is at the levels `low` to `high`, and `column` is the row's first match beyond
    threshold `low` - 1. Right halves go first, so that no match builds on another of its row.
    """
    columns = thresholds.columns
    width = len(index.positions)
    left_halves = np.empty((_MAX_DEPTH, 3), np.int64)
    length = 0
    next_link = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        low = 1
        high = length
        column = _first_occurrence(index, x[row])
        depth = 0
        while column < width:
            if low <= high:
                middle = (low + high) >> 1
                if column > columns[middle]:
                    # The left half has no match.
                    low = middle + 1
                    continue
                if column != columns[middle]:
                    left_halves[depth, _LOW] = low
                    left_halves[depth, _HIGH] = middle - 1
                    left_halves[depth, _FIRST_MATCH] = column
                    depth += 1
                low = middle + 1
                column = occurrence_after(index, x[row], columns[middle])
                if column < width and column <= columns[high + 1]:
                    # The right half has a match.
                    continue
            elif column < columns[low]:
                lower_threshold(thresholds, low, row, column, next_link)
                next_link += 1
                length = max(length, low)
            # This range is done. Go on with the left half that was put aside last.
            if depth == 0:
                break
            depth -= 1
            low = left_halves[depth, _LOW]
            high = left_halves[depth, _HIGH]
            column = left_halves[depth, _FIRST_MATCH]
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
    listed = _full_tree(len(pair.y))
    length = _dominant_matches_sweep(pair.x, in_y, listed, thresholds, budget.stop)
    return follow_links(thresholds, length)


@kernel
def _dominant_matches_sweep(
    x: Ints, in_y: Occurrences, listed: _BitTree, thresholds: Thresholds, stop: StopFlag
) -> int:
    """Update the thresholds row by row, and return the length of an LCS.

    A *slot* is an index in `in_y.positions`. `listed` holds the slots of the columns that are not
    thresholds.
    """
    positions = in_y.positions
    columns = thresholds.columns
    slot_of_level = np.empty(len(columns), np.int32)
    length = 0
    next_link = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        level = 0
        last = NONE_LOWERED
        slot = _successor(listed, in_y.start[x[row]])
        end = in_y.start[x[row] + 1]
        while slot < end:
            column = positions[slot]
            level = first_at_least(columns, column, level + 1, length + 1)
            old_threshold = columns[level]
            last = lower_rightwards(thresholds, level, row, column, next_link, last)
            next_link += 1
            # The new threshold leaves its list, and the old one, if any, returns to its own.
            _remove(listed, slot)
            if level <= length:
                _insert(listed, slot_of_level[level])
            slot_of_level[level] = slot
            length = max(length, level)
            beyond_old_threshold = first_at_least(positions, old_threshold + 1, slot + 1, end)
            slot = _successor(listed, beyond_old_threshold)
    return length


def _full_tree(largest: int) -> _BitTree:
    """Make the set of the integers from 0 to `largest`, which is a sentinel and must stay."""
    layers = [_set_bits(largest + 1)]
    offsets = [0]
    while len(layers[-1]) > 1:
        words_below = len(layers[-1])
        layers.append(_set_bits(words_below))
        offsets.append(offsets[-1] + words_below)
    return _BitTree(np.concatenate(layers), np.array(offsets, np.int64))


def _set_bits(count: int) -> Words:
    """Return the fewest words whose first `count` bits are set. The others are clear."""
    words = np.full((count + 63) // 64, 2**64 - 1, np.uint64)
    spare_bits = 64 * len(words) - count
    words[-1] >>= np.uint64(spare_bits)
    return words


@inline
def _insert(tree: _BitTree, member: int) -> None:
    for layer in range(len(tree.offsets)):
        word = tree.offsets[layer] + (member >> 6)
        bit = np.uint64(1) << np.uint64(member & 63)
        before = tree.words[word]
        tree.words[word] = before | bit
        if before:
            break  # The layers above already know that this word has a member.
        member >>= 6


@inline
def _remove(tree: _BitTree, member: int) -> None:
    for layer in range(len(tree.offsets)):
        word = tree.offsets[layer] + (member >> 6)
        bit = np.uint64(1) << np.uint64(member & 63)
        tree.words[word] &= ~bit
        if tree.words[word]:
            break  # The word still has a member, so the layers above stay as they are.
        member >>= 6


@inline
def _successor(tree: _BitTree, value: int) -> int:
    """Return the smallest member that is at least the value, which may not exceed the largest.

    It climbs until a word has a bit from the value on, and then descends along the lowest bits.
    """
    words = tree.words
    offsets = tree.offsets
    for layer in range(len(offsets)):
        word = offsets[layer] + (value >> 6)
        later_bits = words[word] >> np.uint64(value & 63)
        if later_bits:
            member = value + trailing_zeros(later_bits)
            for below in range(layer - 1, -1, -1):
                children = words[offsets[below] + member]
                member = (member << 6) + trailing_zeros(children)
            return member
        value = (value >> 6) + 1
    return -1
