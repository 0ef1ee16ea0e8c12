"""Reductions that shorten the sequences and keep the length of an RFLCS (section 5.5)."""

from typing import NamedTuple

import numpy as np

from rflcs.counting import symbol_counts
from rflcs.encoding import Pair
from rflcs.runtime.jit import Ints, Mask, Positions, empty, full, inline, kernel
from rflcs.structure.matches import as_positions

_MAX_PERIOD = 3
_MAX_STRETCH_SYMBOLS = 64


class Reduced(NamedTuple):
    """A shortened pair, with the same symbol codes, and the original position of each symbol."""

    pair: Pair
    x_positions: Ints
    y_positions: Ints


def preprocess(pair: Pair, wanted: Mask | None = None) -> Reduced:
    """Delete positions without changing the length of an RFLCS, in O(n + alphabet) time.

    Three kinds of position are deleted:

    - symbols that the other sequence lacks;
    - the other occurrences of a symbol that starts or ends both sequences (Proposition 5.5.3);
    - the excess of a repeat whose period is at most 3 (Proposition 5.5.1).

    Args:
        pair: The two sequences.
        wanted: By symbol, whether it may be used. By default, all that both sequences have.

    Returns:
        The shortened pair. `original_positions` maps its solutions back.

    >>> from rflcs.encoding import encode
    >>> reduced = preprocess(encode("bcbcbaaaad", "dzcab"))
    >>> "".join("bcbcbaaaad"[i] for i in reduced.x_positions), reduced.y_positions.tolist()
    ('bcbad', [0, 2, 3, 4])
    """
    undecided = np.minimum(*symbol_counts(pair)) > 0 if wanted is None else wanted.copy()
    x_kept, y_kept = match_ends(pair.x, pair.y, undecided)
    x_positions = shorten_repeats(pair.x, x_kept | undecided[pair.x])
    y_positions = shorten_repeats(pair.y, y_kept | undecided[pair.y])
    return Reduced(
        Pair(pair.x[x_positions], pair.y[y_positions], pair.alphabet), x_positions, y_positions
    )


def keep_symbols(pair: Pair, wanted: Mask) -> Reduced:
    """The pair with only the wanted symbols."""
    rows = np.flatnonzero(wanted[pair.x]).astype(np.int32)
    columns = np.flatnonzero(wanted[pair.y]).astype(np.int32)
    return Reduced(Pair(pair.x[rows], pair.y[columns], pair.alphabet), rows, columns)


def unreduced(pair: Pair) -> Reduced:
    """The pair with all of its positions."""
    rows = np.arange(len(pair.x), dtype=np.int32)
    columns = np.arange(len(pair.y), dtype=np.int32)
    return Reduced(pair, rows, columns)


def original_positions(reduced: Reduced, matches: Positions) -> Positions:
    """Matches of the reduced pair, as positions in the pair that it was made from."""
    return as_positions(reduced.x_positions[matches[:, 0]], reduced.y_positions[matches[:, 1]])


@kernel
def match_ends(x: Ints, y: Ints, undecided: Mask) -> tuple[Mask, Mask]:
    """Match equal first or last symbols for as long as there are any.

    Such a match conflicts only with matches of its own symbol, so it is in some RFLCS. Clears
    each matched symbol in `undecided`, and returns the matched positions of x and of y.
    """
    x_matched, y_matched = full(len(x), 0, np.bool_), full(len(y), 0, np.bool_)
    x_first, x_last = 0, len(x) - 1
    y_first, y_last = 0, len(y) - 1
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
    kept, symbols = empty(len(sequence), np.int32), empty(len(sequence), np.int32)
    count = 0
    for position, symbol in enumerate(sequence):
        if wanted[position] and not _adds_nothing(symbols, count, symbol):
            kept[count], symbols[count] = position, symbol
            count += 1
    return kept[:count]


@inline
def _adds_nothing(symbols: Ints, count: int, symbol: int) -> bool:
    """Whether `symbols[:count]` ends in Z^(|Z| - 1) z1 for some Z that holds the symbol.

    That ending already contains every order of the symbols of Z.
    """
    in_period = False
    for period in range(1, _MAX_PERIOD + 1):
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


@kernel
def shorten_stretches(sequence: Ints, limits: Ints) -> Ints:
    """The positions of the symbols with a limit above 0, less those that prolong a stretch in vain.

    A stretch over some symbols is *saturated* once it splits into pieces that each hold them all,
    and there are as many pieces as their limits add up to. A piece starts at the last position of
    the one before if that symbol's limit is 1, and else right after it. The stretch then contains
    every word of those symbols that keeps the limits, so more of them add nothing. This extends
    Proposition 5.5.1 to limits, and to stretches without a period. O(n) time.

    >>> sequence = np.array([0, 1, 1, 2, 1, 0, 1, 2], np.int32)
    >>> shorten_stretches(sequence, np.array([1, 1, 0], np.int32)).tolist()
    [0, 1, 5]
    """
    # A saturated stretch of k symbols has one of them k times.
    most_symbols = min(_MAX_STRETCH_SYMBOLS, _highest_count(sequence, len(limits)))
    kept, count = empty(len(sequence), np.int32), 0
    # Place k is about the longest stretch that ends here and has k + 1 symbols.
    recent = full(most_symbols, -1, np.int32)  # the symbol that it has not had for longest
    kept_at = full(most_symbols, -1, np.int32)  # when that symbol was last kept
    pieces = full(most_symbols, 0, np.int32)
    piece_start = full(most_symbols, 0, np.int32)  # of the piece that is not yet whole
    saturated = 0  # the number of symbols in the largest saturated stretch that ends here
    for position, symbol in enumerate(sequence):
        if limits[symbol] == 0:
            continue
        depth = 0
        while depth < most_symbols and recent[depth] != symbol:
            depth += 1
        if depth < saturated:
            continue
        for place in range(min(depth, most_symbols - 1), 0, -1):
            recent[place] = recent[place - 1]
            kept_at[place] = kept_at[place - 1]
        recent[0], kept_at[0] = symbol, count
        saturated = 1 if limits[symbol] == 1 else 0
        next_start = count if limits[symbol] == 1 else count + 1
        for place in range(depth):
            pieces[place] = 1
            piece_start[place] = next_start
        for place in range(depth, most_symbols):
            if kept_at[place] >= piece_start[place]:
                pieces[place] += 1
                piece_start[place] = next_start
                if pieces[place] > place and pieces[place] >= _sum_of(limits, recent[: place + 1]):
                    saturated = place + 1
        kept[count] = position
        count += 1
    return kept[:count]


@inline
def _highest_count(sequence: Ints, alphabet: int) -> int:
    counts = full(alphabet, 0, np.int32)
    highest = 0
    for symbol in sequence:
        counts[symbol] += 1
        highest = max(highest, counts[symbol])
    return highest


@inline
def _sum_of(limits: Ints, symbols: Ints) -> int:
    total = 0
    for symbol in symbols:
        total += limits[symbol]
    return total
