"""The occurrences of each symbol, and the matches: the pairs (i, j) with x[i] == y[j].

The solvers picture an instance as a table with a row for each position of x and a column for each
position of y. A *chain* is a set of matches whose rows and columns both increase strictly, so it
spells a common subsequence.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rflcs.budget import Budget
from rflcs.counting import count_matches
from rflcs.encoding import Pair
from rflcs.errors import TooLargeError
from rflcs.runtime.jit import Ints, Mask, Positions, empty, full, inline, kernel

MAX_LISTED_MATCHES = 2**31 - 2


class Occurrences(NamedTuple):
    """Symbol s occurs at `positions[start[s]:start[s + 1]]`, in increasing order."""

    start: Ints
    positions: Ints


@kernel
def list_occurrences(sequence: Ints, alphabet: int) -> Occurrences:
    """Group the positions by symbol with a counting sort, in O(n + alphabet) time."""
    start = full(alphabet + 2, 0, np.int32)
    for symbol in sequence:
        start[symbol + 2] += 1
    for slot in range(2, alphabet + 2):
        start[slot] += start[slot - 1]
    positions = empty(len(sequence), np.int32)
    for position, symbol in enumerate(sequence):
        positions[start[symbol + 1]] = position
        start[symbol + 1] += 1
    return Occurrences(start[: alphabet + 1], positions)


@inline
def next_occurrence(occurrences: Occurrences, symbol: int, position: int) -> int:
    """The symbol's first occurrence at or after the position, or -1."""
    slot = _first_slot(occurrences, symbol, position)
    return occurrences.positions[slot] if slot < occurrences.start[symbol + 1] else -1


@inline
def previous_occurrence(occurrences: Occurrences, symbol: int, position: int) -> int:
    """The symbol's last occurrence before the position, or -1."""
    slot = _first_slot(occurrences, symbol, position)
    return occurrences.positions[slot - 1] if slot > occurrences.start[symbol] else -1


@inline
def _first_slot(occurrences: Occurrences, symbol: int, position: int) -> int:
    """Where the symbol's occurrences at or after the position start, by binary search."""
    low, high = occurrences.start[symbol], occurrences.start[symbol + 1]
    while low < high:
        middle = (low + high) >> 1
        if occurrences.positions[middle] < position:
            low = middle + 1
        else:
            high = middle
    return low


class Matches(NamedTuple):
    """Matches sorted by increasing row, and within a row by decreasing column.

    In this order a chain is simply a subsequence whose columns increase strictly.
    """

    rows: Ints
    columns: Ints
    symbols: Ints


def list_matches(
    pair: Pair, budget: Budget, *, bytes_per_match: int = 12, better_solver: str = "auto"
) -> Matches:
    """List all the matches of a pair.

    Args:
        pair: The two sequences.
        budget: Holds the memory limit.
        bytes_per_match: What the caller will need for each match, this list included.
        better_solver: The solver to suggest if the matches do not fit. Empty for none.

    Returns:
        The matches, in the order that `Matches` describes.

    Raises:
        TooLargeError: They would pass the memory limit, or are too many to index.

    >>> from rflcs.encoding import encode
    >>> matches = list_matches(encode("ab", "aba"), Budget())
    >>> matches.rows.tolist(), matches.columns.tolist()
    ([0, 0, 1], [2, 0, 1])
    """
    count = count_matches(pair)
    budget.require_memory(count * bytes_per_match, f"{count:,} matches", better_solver)
    if count > MAX_LISTED_MATCHES:
        advice = f"; try the solver {better_solver!r}" if better_solver else ""
        raise TooLargeError(f"{count:,} matches are too many to list{advice}")
    return _fill_matches(pair.x, pair.y, pair.alphabet, count)


def select(matches: Matches, chosen: Mask | NDArray[np.integer]) -> Matches:
    """The matches that a mask or increasing indices pick out, in the same order."""
    return Matches(matches.rows[chosen], matches.columns[chosen], matches.symbols[chosen])


def positions(matches: Matches, chain: NDArray[np.integer]) -> Positions:
    """A chain of match indices as the (length, 2) array that solvers return."""
    return as_positions(matches.rows[chain], matches.columns[chain])


def as_positions(rows: NDArray[np.integer], columns: NDArray[np.integer]) -> Positions:
    """What `np.column_stack` gives, in less time on a short chain."""
    pairs = np.empty((len(rows), 2), np.int32)
    pairs[:, 0], pairs[:, 1] = rows, columns
    return pairs


@kernel
def _fill_matches(x: Ints, y: Ints, alphabet: int, count: int) -> Matches:
    in_y = list_occurrences(y, alphabet)
    rows = empty(count, np.int32)
    columns = empty(count, np.int32)
    symbols = empty(count, np.int32)
    match = 0
    for row, symbol in enumerate(x):
        for slot in range(in_y.start[symbol + 1] - 1, in_y.start[symbol] - 1, -1):
            rows[match], columns[match], symbols[match] = row, in_y.positions[slot], symbol
            match += 1
    return Matches(rows, columns, symbols)
