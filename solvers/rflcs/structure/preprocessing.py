"""Shorter sequences with the same RFLCS length (5.5), in linear time."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Ints, Mask, Positions
from rflcs.encoding import Pair
from rflcs.kernels import inline, kernel
from rflcs.structure.counting import symbol_counts

_LONGEST_PERIOD = 3


class Reduced(NamedTuple):
    """What is left of a pair, with the same symbol codes, and where each kept symbol stood."""

    pair: Pair
    x_positions: Ints
    y_positions: Ints


def preprocess(pair: Pair) -> Reduced:
    """Delete positions without changing the length of an RFLCS.

    Three kinds go: symbols that the other sequence lacks; other occurrences of a symbol that
    starts or ends both sequences (Proposition 5.5.3); and the excess of a repeat whose period
    is at most 3 (Proposition 5.5.1). O(n + alphabet) time and space.

    >>> from rflcs.encoding import encode
    >>> reduced = preprocess(encode("bcbcbaaaad", "dzcab"))
    >>> "".join("bcbcbaaaad"[i] for i in reduced.x_positions), reduced.y_positions.tolist()
    ('bcbad', [0, 2, 3, 4])
    """
    undecided = np.minimum(*symbol_counts(pair)) > 0
    x_kept, y_kept = match_ends(pair.x, pair.y, undecided)
    x_positions = shorten_repeats(pair.x, x_kept | undecided[pair.x])
    y_positions = shorten_repeats(pair.y, y_kept | undecided[pair.y])
    return Reduced(
        Pair(pair.x[x_positions], pair.y[y_positions], pair.alphabet), x_positions, y_positions
    )


def original_positions(reduced: Reduced, matches: Positions) -> Positions:
    """Matches of the reduced pair, as positions in the pair that it was made from."""
    return np.column_stack((reduced.x_positions[matches[:, 0]], reduced.y_positions[matches[:, 1]]))


@kernel
def match_ends(x: Ints, y: Ints, undecided: Mask) -> tuple[Mask, Mask]:
    """Match equal first or last symbols, and strike each from `undecided`, while there are any.

    Such a match conflicts with those of its own symbol alone, so it is in one maximal extended
    star and in some RFLCS.
    """
    x_matched, y_matched = np.zeros(len(x), np.bool_), np.zeros(len(y), np.bool_)
    x_first, y_first, x_last, y_last = 0, 0, len(x) - 1, len(y) - 1
    while x_first <= x_last and y_first <= y_last:
        if not undecided[x[x_first]]:
            x_first += 1
        elif not undecided[y[y_first]]:
            y_first += 1
        elif not undecided[x[x_last]]:
            x_last -= 1
        elif not undecided[y[y_last]]:
            y_last -= 1
        elif x[x_first] == y[y_first]:
            x_matched[x_first] = y_matched[y_first] = True
            undecided[x[x_first]] = False
        elif x[x_last] == y[y_last]:
            x_matched[x_last] = y_matched[y_last] = True
            undecided[x[x_last]] = False
        else:
            break
    return x_matched, y_matched


@kernel
def shorten_repeats(sequence: Ints, wanted: Mask) -> Ints:
    """The wanted positions, less those that only prolong a repeat."""
    kept, symbols = np.empty(len(sequence), np.int32), np.empty(len(sequence), np.int32)
    count = 0
    for position, symbol in enumerate(sequence):
        if wanted[position] and not _adds_nothing(symbols, count, symbol):
            kept[count], symbols[count] = position, symbol
            count += 1
    return kept[:count].copy()


@inline
def _adds_nothing(symbols: Ints, count: int, symbol: int) -> bool:
    """Whether `symbols[:count]` ends in Z^(|Z| - 1) z1 for some Z that holds the symbol.

    That ending already contains every order of the symbols of Z.
    """
    in_period = False
    for period in range(1, _LONGEST_PERIOD + 1):
        start = count - period * (period - 1) - 1
        if start < 0:
            return False
        in_period |= symbols[count - period] == symbol
        if in_period:
            position = count - 1
            while position - period >= start and symbols[position] == symbols[position - period]:
                position -= 1
            if position - period < start:
                return True
    return False
