"""Ways to make a repetition-free chain out of matches, shared by the heuristics."""

import numpy as np

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.structure.matches import Matches


def without_repeats(pair: Pair, chain: Positions) -> Positions:
    """A common subsequence's matches, less those whose symbol came before."""
    return chain[first_of_each_symbol(pair.x[chain[:, 0]], pair.alphabet)]


@kernel
def first_of_each_symbol(symbols: Ints, alphabet: int) -> Ints:
    """The indices that remain when repeats are dropped.

    >>> first_of_each_symbol(np.array([1, 1, 0, 1], np.int32), 2).tolist()
    [0, 2]
    """
    seen = np.zeros(alphabet, np.bool_)
    kept = np.empty(min(alphabet, len(symbols)), np.int32)
    length = 0
    for index, symbol in enumerate(symbols):
        if not seen[symbol]:
            seen[symbol], kept[length] = True, index
            length += 1
    return kept[:length]


@kernel
def take_in_order(matches: Matches, order: Ints, alphabet: int, stop: StopFlag) -> Ints:
    """Take each match of `order` that conflicts with none taken before; the indices, sorted."""
    used = np.zeros(alphabet, np.bool_)
    chain = np.empty(alphabet, np.int32)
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
