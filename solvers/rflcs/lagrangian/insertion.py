"""Inserts symbols into a solution, wherever there is room for them in both sequences.

The solution is taken as a word, whose letters may move. Each lies between its places in the
leftmost and in the rightmost embedding of the word. So a new letter fits into a gap exactly if, in
each sequence, it occurs after the earliest place of the letter before the gap, and before the
latest place of the letter after it.
"""

from typing import NamedTuple

import numpy as np

from rflcs.encoding import Pair
from rflcs.lagrangian.segments import after_reversing, reversed_segments
from rflcs.rules import Rules
from rflcs.runtime.jit import (
    Ints,
    Longs,
    Positions,
    StopFlag,
    empty,
    full,
    inline,
    kernel,
    should_stop,
)
from rflcs.structure.matches import (
    Occurrences,
    as_positions,
    list_occurrences,
    next_occurrence,
    previous_occurrence,
)


def insert_symbols(
    pair: Pair, rules: Rules, chain: Positions, symbols: Longs, stop: StopFlag
) -> Positions:
    """Insert each of the symbols up to its limit: first those of the pattern, then in this order.

    The chain has none of these symbols, and has the rest of the pattern. The result keeps the
    limits, but it may miss a demand. It reverses no more segments than the chain.

    >>> from rflcs.budget import Budget
    >>> from rflcs.encoding import encode
    >>> from rflcs.rules import rflcs_rules
    >>> pair, only_b = encode("bab", "abb"), np.array([[0, 1]])
    >>> insert_symbols(pair, rflcs_rules(pair), only_b, np.array([0]), Budget().stop).tolist()
    [[1, 0], [2, 1]]
    """
    x, y, alphabet = rules.letters(pair)
    moved, flipped = after_reversing(reversed_segments(chain, rules), len(y))
    y = y[moved]
    if rules.strands:
        y ^= flipped
    copies = np.zeros_like(rules.limits)
    copies[symbols] = rules.limits[symbols]
    word = _new_word(x[chain[:, 0]], int(copies.sum()), x, y, alphabet, rules.letters_per_symbol)
    size = _insert_all(word, len(chain), rules.pattern, symbols, copies, stop)
    rows = word.in_x.earliest[1 : size + 1]
    columns = word.in_y.earliest[1 : size + 1]
    return as_positions(rows, moved[columns])


class _Embeddings(NamedTuple):
    """By place in the word, the first and the last position that it can have in one sequence."""

    earliest: Ints
    latest: Ints
    occurrences: Occurrences


class _Word(NamedTuple):
    """Its letters have the places from 1. Gap g lies between the places g and g + 1."""

    letters: Ints
    in_x: _Embeddings
    in_y: _Embeddings
    letters_per_symbol: int


@kernel
def _new_word(
    given: Ints, room: int, x: Ints, y: Ints, alphabet: int, letters_per_symbol: int
) -> _Word:
    letters = empty(len(given) + room + 2, np.int32)
    for place in range(len(given)):
        letters[place + 1] = given[place]
    in_x = _embed(letters, len(given), list_occurrences(x, alphabet))
    in_y = _embed(letters, len(given), list_occurrences(y, alphabet))
    return _Word(letters, in_x, in_y, letters_per_symbol)


@inline
def _embed(letters: Ints, size: int, occurrences: Occurrences) -> _Embeddings:
    earliest = full(len(letters), -1, np.int32)
    latest = full(len(letters), len(occurrences.positions), np.int32)
    embeddings = _Embeddings(earliest, latest, occurrences)
    _push_right(embeddings, letters, size, 1)
    _push_left(embeddings, letters, size)
    return embeddings


@kernel
def _insert_all(
    word: _Word, size: int, pattern: Ints, symbols: Longs, copies: Ints, stop: StopFlag
) -> int:
    """Returns the word's new size. `copies` has, by symbol, how many are to be inserted."""
    size = _insert_pattern(word, size, pattern, copies)
    for symbol in symbols:
        if should_stop(stop):
            break
        for _ in range(copies[symbol]):
            gap, letter = _cheapest_gap(word, symbol, 0, size)
            if gap < 0:
                break
            _insert(word, size, gap, letter)
            size += 1
    return size


@inline
def _insert_pattern(word: _Word, size: int, pattern: Ints, copies: Ints) -> int:
    """Insert the symbols that the word lacks of the pattern, each into the first gap that fits.

    A symbol that fits nowhere gets no further copies, so that it is seen to be short of its limit.
    """
    missing = empty(len(pattern), np.bool_)
    for step in range(len(pattern)):
        missing[step] = copies[pattern[step]] > 0
    reached = step = 0  # the place of the pattern's last symbol so far, and its next step
    while step < len(pattern):
        present = step
        while present < len(pattern) and missing[present]:
            present += 1
        anchor = size + 1  # the place of the next symbol of the pattern that the word has
        if present < len(pattern):
            anchor = reached + 1
            while word.letters[anchor] // word.letters_per_symbol != pattern[present]:
                anchor += 1
        for symbol in pattern[step:present]:
            gap, letter = _first_gap(word, symbol, reached, anchor - 1)
            if gap < 0:
                copies[symbol] = 0
                continue
            _insert(word, size, gap, letter)
            copies[symbol] -= 1
            size += 1
            anchor += 1
            reached = gap + 1
        reached = anchor
        step = present + 1
    return size


@inline
def _first_gap(word: _Word, symbol: int, first: int, last: int) -> tuple[int, int]:
    for gap in range(first, last + 1):
        found, letter = _cheapest_gap(word, symbol, gap, gap)
        if found >= 0:
            return found, letter
    return -1, -1


@inline
def _cheapest_gap(word: _Word, symbol: int, first: int, last: int) -> tuple[int, int]:
    """Of these gaps, the one that loses least area by the symbol, or -1; and the letter."""
    in_x, in_y = word.in_x, word.in_y
    best_gap = best_letter = -1
    least_loss = np.inf
    for letter in range(symbol * word.letters_per_symbol, (symbol + 1) * word.letters_per_symbol):
        row = -1
        for gap in range(first, last + 1):
            top, bottom = in_x.earliest[gap], in_x.latest[gap + 1]
            if row <= top:
                row = next_occurrence(in_x.occurrences, letter, top + 1)
            if row < 0:
                break
            if row >= bottom:
                continue
            left, right = in_y.earliest[gap], in_y.latest[gap + 1]
            column = next_occurrence(in_y.occurrences, letter, left + 1)
            if left < column < right:
                loss = (row - top) * (right - column) + (bottom - row) * (column - left)
                if loss < least_loss:
                    best_gap, best_letter, least_loss = gap, letter, loss
    return best_gap, best_letter


@inline
def _insert(word: _Word, size: int, gap: int, letter: int) -> None:
    _open_gap(word.letters, size, gap, letter)
    for embeddings in (word.in_x, word.in_y):
        _open_gap(embeddings.earliest, size, gap, -1)
        _open_gap(embeddings.latest, size, gap, len(embeddings.occurrences.positions))
        _push_right(embeddings, word.letters, size + 1, gap + 1)
        _push_left(embeddings, word.letters, gap + 1)


@inline
def _open_gap(by_place: Ints, size: int, gap: int, entry: int) -> None:
    for place in range(size, gap, -1):
        by_place[place + 1] = by_place[place]
    by_place[gap + 1] = entry


@inline
def _push_right(embeddings: _Embeddings, letters: Ints, size: int, place: int) -> None:
    """Move the earliest positions from this place on, as far as they are out of order."""
    earliest = embeddings.earliest
    while place <= size and earliest[place] <= earliest[place - 1]:
        after = earliest[place - 1] + 1
        earliest[place] = next_occurrence(embeddings.occurrences, letters[place], after)
        place += 1


@inline
def _push_left(embeddings: _Embeddings, letters: Ints, place: int) -> None:
    """Move the latest positions from this place back, as far as they are out of order."""
    latest = embeddings.latest
    while place >= 1 and latest[place] >= latest[place + 1]:
        before = latest[place + 1]
        latest[place] = previous_occurrence(embeddings.occurrences, letters[place], before)
        place -= 1
