"""Ways to select a solution from a list of matches, shared by the heuristics."""

import numpy as np
from numpy.typing import ArrayLike

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.outcome import Outcome, feasible, stopped
from rflcs.runtime.jit import Ints, Positions, StopFlag, empty, full, inline, kernel, should_stop
from rflcs.structure.matches import Matches


def without_repeats(pair: Pair, chain: Positions) -> Positions:
    """Make a common subsequence repetition-free, by keeping the first match of each symbol.

    Args:
        pair: The two sequences.
        chain: The subsequence's matches, as rows (i, j) in increasing order.

    Returns:
        The matches that are kept, in the same form.
    """
    rows = chain[:, 0]
    kept = first_of_each_symbol(pair.x[rows], pair.alphabet)
    return chain[kept]


@kernel
def first_of_each_symbol(symbols: Ints, alphabet: int) -> Ints:
    """Return the index of each symbol's first occurrence, in increasing order.

    >>> first_of_each_symbol(np.array([1, 1, 0, 1], np.int32), 2).tolist()
    [0, 2]
    """
    seen = full(alphabet, 0, np.bool_)
    kept = empty(min(alphabet, len(symbols)), np.int32)
    length = 0
    for index, symbol in enumerate(symbols):
        if not seen[symbol]:
            seen[symbol] = True
            kept[length] = index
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
        symbol = matches.symbols[match]
        if used[symbol]:
            continue
        # A match that crosses the chain crosses one of the two between which it would go.
        place = _place_in_chain(chain, length, match)
        column = matches.columns[match]
        if place > 0 and matches.columns[chain[place - 1]] >= column:
            continue
        if place < length and matches.columns[chain[place]] <= column:
            continue
        for slot in range(length, place, -1):
            chain[slot] = chain[slot - 1]
        chain[place] = match
        used[symbol] = True
        length += 1
    return chain[:length]


@inline
def _place_in_chain(chain: Ints, length: int, match: int) -> int:
    """Find where the match goes in the sorted `chain[:length]`, by binary search."""
    low = 0
    high = length
    while low < high:
        middle = (low + high) >> 1
        if chain[middle] < match:
            low = middle + 1
        else:
            high = middle
    return low


def greedy_outcome(budget: Budget, chosen: ArrayLike, upper_bound: int | None = None) -> Outcome:
    """Make the outcome of a greedy heuristic from the pairs (i, j) that it chose, in any order."""
    pairs = np.asarray(chosen, np.int32).reshape(-1, 2)
    # Rows and columns rise together in a chain, so they can be sorted separately.
    chain = np.sort(pairs, axis=0)
    if budget.stop[0]:
        return stopped(chain, upper_bound)
    return feasible(chain, upper_bound)
