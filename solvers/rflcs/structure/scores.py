"""Two scores of a match: how many matches are compatible with it, and its match bound.

Each is computed for all matches at once, by one sweep down the rows and one back up.
"""

from typing import NamedTuple

import numpy as np

from rflcs.encoding import Pair
from rflcs.jit import Ints, Mask, StopFlag, inline, kernel, should_stop
from rflcs.structure.matches import Matches, Occurrences, list_occurrences

# --- Prefix counts ---


class _PrefixCounts(NamedTuple):
    """A multiset of keys that counts those below a given key, by square-root decomposition.

    A query takes constant time and an addition O(sqrt(size)). That beats a Fenwick tree here,
    where queries far outnumber additions.
    """

    shift: int  # a block holds 2^shift keys
    before_block: Ints
    within_block: Ints


@inline
def _new_prefix_counts(size: int) -> _PrefixCounts:
    """An empty multiset for the keys 0 to `size`."""
    shift = 0
    while 1 << (2 * shift) < size:
        shift += 1
    blocks = (size >> shift) + 1
    return _PrefixCounts(shift, np.zeros(blocks, np.int32), np.zeros(blocks << shift, np.int32))


@inline
def _add_key(counts: _PrefixCounts, key: int) -> None:
    # Unsigned ranges need no check for negative indices, so the loops become vector code.
    shift, before_block, within_block = counts
    next_block = (key >> shift) + 1
    for block in range(np.uint64(next_block), np.uint64(len(before_block))):
        before_block[block] += 1
    for later in range(np.uint64(key + 1), np.uint64(next_block << shift)):
        within_block[later] += 1


@inline
def _keys_below(counts: _PrefixCounts, key: int) -> int:
    return counts.before_block[np.uint64(key >> counts.shift)] + counts.within_block[np.uint64(key)]


# --- Compatible matches (section 4.3.2) ---


class CompatibleCounter:
    """Counts compatible matches in two sweeps, without looking at every pair.

    >>> from rflcs.budget import Budget
    >>> from rflcs.encoding import encode
    >>> from rflcs.structure.matches import list_matches
    >>> pair, budget = encode("abc", "acb"), Budget()
    >>> counter = CompatibleCounter(pair, budget.stop)
    >>> counter.count(list_matches(pair, budget), np.ones(3, np.bool_)).tolist()
    [2, 1, 1]
    """

    def __init__(self, pair: Pair, stop: StopFlag) -> None:
        self._stop = stop
        self._in_y = list_occurrences(pair.y, pair.alphabet)
        self._slots = np.empty(len(pair.y), np.int32)
        self._slots[self._in_y.positions] = np.arange(len(pair.y))

    def count(self, matches: Matches, among: Mask) -> Ints:
        """For each match, how many of the marked ones are compatible with it.

        O(r + n + d sqrt(n)) time for r matches of which d are marked. Incomplete if stopped.
        """
        return _count_compatible(matches, among, self._in_y, self._slots, self._stop)


@kernel
def _count_compatible(
    matches: Matches, among: Mask, in_y: Occurrences, slots: Ints, stop: StopFlag
) -> Ints:
    # `slots` numbers the columns symbol by symbol, so one symbol's columns form a range.
    count, width = len(among), len(slots)
    counts = np.zeros(count, np.int32)
    for backwards in (False, True):
        by_column, by_slot = _new_prefix_counts(width), _new_prefix_counts(width)
        for step in range(count):
            match = count - 1 - step if backwards else step
            column, symbol = matches.columns[match], matches.symbols[match]
            slot, first_slot = slots[column], in_y.start[symbol]
            if backwards:
                column, slot = width - 1 - column, width - 1 - slot
                first_slot = width - in_y.start[symbol + 1]
            same_symbol = _keys_below(by_slot, slot) - _keys_below(by_slot, first_slot)
            counts[match] += _keys_below(by_column, column) - same_symbol
            if among[match]:
                if should_stop(stop):
                    return counts
                _add_key(by_column, column)
                _add_key(by_slot, slot)
    return counts


# --- Match bounds (section 4.3.3) ---


@kernel
def match_bounds(matches: Matches, alphabet: int, stop: StopFlag) -> Ints:
    """For each match, an upper bound on the length of any solution that contains it.

    The bound is 1, plus a term for the part before the match and one for the part after it: the
    lesser of that part's LCS length and its number of other shared symbols. `matches` must be
    all those of two sequences, or of parts of them. Incomplete if stopped.
    """
    bounds = np.ones(len(matches.rows), np.int32)
    left, right = 2**31, 0
    for column in matches.columns:
        left, right = min(left, column), max(right, column)
    if left <= right:
        for backwards in (False, True):
            _add_one_side(matches, alphabet, left, right, backwards, bounds, stop)
    return bounds


@inline
def _add_one_side(
    matches: Matches,
    alphabet: int,
    left: int,
    right: int,
    backwards: bool,
    bounds: Ints,
    stop: StopFlag,
) -> None:
    count, width = len(bounds), right - left + 1
    # The thresholds of Hunt and Szymanski, and how many of them lie in the columns before each.
    thresholds = np.full(width + 1, width, np.int32)
    lcs_before = np.zeros(width + 1, np.int32)
    first_columns, first_column = _new_prefix_counts(width), np.full(alphabet, width, np.int32)
    direction = -1 if backwards else 1
    for step in range(count):
        match = count - 1 - step if backwards else step
        column = right - matches.columns[match] if backwards else matches.columns[match] - left
        symbol, lcs = matches.symbols[match], lcs_before[column]
        other_symbols = _keys_below(first_columns, column) - (first_column[symbol] < column)
        bounds[match] += min(lcs, other_symbols)
        for later in range(np.uint64(column + 1), np.uint64(thresholds[lcs] + 1)):
            lcs_before[later] = lcs + 1
        thresholds[lcs] = column
        if step + 1 == count or matches.rows[match + direction] != matches.rows[match]:
            if first_column[symbol] == width:
                first_column[symbol] = column
                _add_key(first_columns, column)
            if should_stop(stop):
                return
