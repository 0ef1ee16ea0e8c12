"""Conflicts (section 2.2): two matches conflict if they cross or have the same symbol."""

import numpy as np

from rflcs.arrays import Ints, Mask, StopFlag
from rflcs.encoding import Pair
from rflcs.kernels import inline, kernel, should_stop
from rflcs.structure.matches import Matches
from rflcs.structure.occurrences import Occurrences, list_occurrences
from rflcs.structure.tally import add_key, keys_below, new_tally


@inline
def compatible(matches: Matches, first: int, second: int | np.uint64) -> bool:
    """Whether a solution may hold both matches. No match is compatible with itself."""
    down = np.int64(matches.rows[first]) - matches.rows[second]
    across = np.int64(matches.columns[first]) - matches.columns[second]
    return (down * across > 0) & (matches.symbols[first] != matches.symbols[second])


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
        by_column, by_slot = new_tally(width), new_tally(width)
        for step in range(count):
            match = count - 1 - step if backwards else step
            column, symbol = matches.columns[match], matches.symbols[match]
            slot, first_slot = slots[column], in_y.start[symbol]
            if backwards:
                column, slot = width - 1 - column, width - 1 - slot
                first_slot = width - in_y.start[symbol + 1]
            same_symbol = keys_below(by_slot, slot) - keys_below(by_slot, first_slot)
            counts[match] += keys_below(by_column, column) - same_symbol
            if among[match]:
                if should_stop(stop):
                    return counts
                add_key(by_column, column)
                add_key(by_slot, slot)
    return counts
