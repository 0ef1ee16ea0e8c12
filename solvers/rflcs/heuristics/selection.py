"""Ways to select a solution from a list of matches, shared by the heuristics."""

from typing import Any

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.jit import Ints, Positions, StopFlag, empty, full, kernel, should_stop
from rflcs.outcome import Outcome, feasible, stopped
from rflcs.structure.matches import Matches


def without_repeats(pair: Pair, chain: Positions) -> Positions:
    """Make a common subsequence repetition-free, by keeping the first match of each symbol.

    Args:
        pair: The two sequences.
        chain: The subsequence's matches, as rows (i, j) in increasing order.

    Returns:
        The matches that are kept, in the same form.
    """
    return chain[first_of_each_symbol(pair.x[chain[:, 0]], pair.alphabet)]


@kernel
def first_of_each_symbol(symbols: Ints, alphabet: int) -> Ints:
    """The indices that remain when repeats are dropped.

    >>> first_of_each_symbol(np.array([1, 1, 0, 1], np.int32), 2).tolist()
    [0, 2]
    """
    seen = full(alphabet, 0, np.bool_)
    kept = empty(min(alphabet, len(symbols)), np.int32)
    length = 0
    for index, symbol in enumerate(symbols):
        if not seen[symbol]:
            seen[symbol], kept[length] = True, index
            length += 1
    return kept[:length]


@kernel
def take_in_order(matches: Matches, order: Ints, alphabet: int, stop: StopFlag) -> Ints:
    """Go through `order`, and take each match that conflicts with none taken before.

    Returns the indices of the matches taken, in increasing order.
    """
    used = full(alphabet, 0, np.bool_)
    chain = empty(alphabet, np.int32)
    length = 0
    for match in order:
        if should_stop(stop):
            break
        if used[matches.symbols[match]]:
            continue
        low, high = 0, length
        while low < high:
            middle = (low + high) >> 1
            if chain[middle] < match:
                low = middle + 1
            else:
                high = middle
        column = matches.columns[match]
        if low > 0 and matches.columns[chain[low - 1]] >= column:
            continue
        if low < length and matches.columns[chain[low]] <= column:
            continue
        for slot in range(length, low, -1):
            chain[slot] = chain[slot - 1]
        chain[low], used[matches.symbols[match]] = match, True
        length += 1
    return chain[:length]


def greedy_outcome(budget: Budget, chosen: Any, upper_bound: int | None = None) -> Outcome:
    """The outcome of a greedy heuristic, from the (i, j) pairs that it chose, in any order."""
    chain = np.sort(np.asarray(chosen, np.int32).reshape(-1, 2), axis=0)
    return (stopped if budget.stop[0] else feasible)(chain, upper_bound)
