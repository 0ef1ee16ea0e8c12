"""Two scores of a match: how many matches are compatible with it, and its match bound.

Each is computed for all matches at once, by one sweep down the rows and one back up.
"""

from typing import NamedTuple

import numpy as np

from rflcs.encoding import Pair
from rflcs.runtime.jit import Ints, Mask, StopFlag, inline, kernel, should_stop
from rflcs.structure.matches import Matches, Occurrences, list_occurrences

# --- Prefix counts ---


class _PrefixCounts(NamedTuple):
    """A multiset of keys that counts those below a given key, by square-root decomposition.

    A query takes constant time and an addition O(sqrt(size)). That beats a Fenwick tree here,
    where queries far outnumber additions.
    """

    shift: int  # A block covers 2^shift consecutive keys.
    before_block: Ints  # for each block, the number of keys in earlier blocks
    within_block: Ints  # for each key, the number of smaller keys in its block


@inline
def _new_prefix_counts(size: int) -> _PrefixCounts:
    """Make an empty multiset for the keys 0 to `size`."""
    shift = 0
    while 1 << (2 * shift) < size:
        shift += 1
    blocks = (size >> shift) + 1
    before_block = np.zeros(blocks, np.int32)
    within_block = np.zeros(blocks << shift, np.int32)
    return _PrefixCounts(shift, before_block, within_block)


@inline
def _add_key(counts: _PrefixCounts, key: int) -> None:
    before_block = counts.before_block
    within_block = counts.within_block
    next_block = (key >> counts.shift) + 1
    end_of_block = next_block << counts.shift
    # Unsigned ranges need no check for negative indices, so the loops become vector code.
    for block in range(np.uint64(next_block), np.uint64(len(before_block))):
        before_block[block] += 1
    for larger_key in range(np.uint64(key + 1), np.uint64(end_of_block)):
        within_block[larger_key] += 1


@inline
def _keys_below(counts: _PrefixCounts, key: int) -> int:
    block = np.uint64(key >> counts.shift)
    return counts.before_block[block] + counts.within_block[np.uint64(key)]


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
        """Count, for each match, how many of those marked in `among` are compatible with it.

        A stop leaves the counts incomplete. Time O(r + n + d sqrt(n)), for r matches of which d
        are marked.
        """
        return _count_compatible(matches, among, self._in_y, self._slots, self._stop)


@kernel
def _count_compatible(
    matches: Matches, among: Mask, in_y: Occurrences, slots: Ints, stop: StopFlag
) -> Ints:
    """Count the compatible matches before each match, and then those after it.

    Those before it are the earlier matches in smaller columns, less the ones of its own symbol.
    `slots` numbers the columns symbol by symbol, so that the latter lie in one range of slots.
    The backward sweep does the same with the columns and the slots mirrored.
    """
    match_count = len(among)
    width = len(slots)
    counts = np.zeros(match_count, np.int32)
    for backwards in (False, True):
        by_column = _new_prefix_counts(width)
        by_slot = _new_prefix_counts(width)
        for step in range(match_count):
            match = match_count - 1 - step if backwards else step
            column = matches.columns[match]
            symbol = matches.symbols[match]
            slot = slots[column]
            first_slot = in_y.start[symbol]
            if backwards:
                column = width - 1 - column
                slot = width - 1 - slot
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
    """Compute, for each match, an upper bound on the length of any solution that contains it.

    The bound is 1, plus a term for the part before the match and one for the part after it: the
    lesser of that part's LCS length and its number of other shared symbols. `matches` must be
    all those of two sequences, or of parts of them. A stop leaves the bounds incomplete.
    """
    bounds = np.ones(len(matches.rows), np.int32)
    if len(bounds) == 0:
        return bounds
    left = 2**31
    right = 0
    for column in matches.columns:
        left = min(left, column)
        right = max(right, column)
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
    """Add to each bound the term for the part before its match, or after it if `backwards`.

    The matches lie in the columns `left` to `right`. Here columns count from `left`, or backwards
    from `right`, so that both sweeps are the same.
    """
    match_count = len(bounds)
    width = right - left + 1
    # These are the thresholds of Hunt and Szymanski, and the number of them before each column.
    thresholds = np.full(width + 1, width, np.int32)
    lcs_before = np.zeros(width + 1, np.int32)
    # Each symbol of the rows so far is shared from its first column on.
    first_column_of = np.full(alphabet, width, np.int32)
    first_columns = _new_prefix_counts(width)
    direction = -1 if backwards else 1
    for step in range(match_count):
        match = match_count - 1 - step if backwards else step
        column = right - matches.columns[match] if backwards else matches.columns[match] - left
        symbol = matches.symbols[match]
        lcs_length = lcs_before[column]
        own_symbol_is_shared = first_column_of[symbol] < column
        other_symbols = _keys_below(first_columns, column) - own_symbol_is_shared
        bounds[match] += min(lcs_length, other_symbols)

        old_threshold = thresholds[lcs_length]
        for later in range(np.uint64(column + 1), np.uint64(old_threshold + 1)):
            lcs_before[later] = lcs_length + 1
        thresholds[lcs_length] = column

        # A row's last match is in its symbol's first column.
        if step + 1 == match_count or matches.rows[match + direction] != matches.rows[match]:
            if first_column_of[symbol] == width:
                first_column_of[symbol] = column
                _add_key(first_columns, column)
            if should_stop(stop):
                return
