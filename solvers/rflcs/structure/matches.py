"""The matches of an instance: the pairs (i, j) with x[i] == y[j]."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rflcs.arrays import Ints, Mask, Positions
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.errors import TooLargeError
from rflcs.kernels import kernel
from rflcs.structure.counting import count_matches
from rflcs.structure.occurrences import list_occurrences

MAX_LISTED_MATCHES = 2**31 - 2


class Matches(NamedTuple):
    """Matches by row (position in x) ascending, then by column (position in y) descending.

    In this order a chain is a subsequence whose columns increase strictly. Any subset keeps it.
    """

    rows: Ints
    columns: Ints
    symbols: Ints


def list_matches(
    pair: Pair, budget: Budget, *, bytes_per_match: int = 12, better_solver: str = "auto"
) -> Matches:
    """All matches; refused if the caller's `bytes_per_match` for each exceed the budget.

    >>> from rflcs.encoding import encode
    >>> matches = list_matches(encode("ab", "aba"), Budget())
    >>> matches.rows.tolist(), matches.columns.tolist()
    ([0, 0, 1], [2, 0, 1])
    """
    count = count_matches(pair)
    budget.require_memory(count * bytes_per_match, f"{count:,} matches", better_solver)
    if count > MAX_LISTED_MATCHES:
        raise TooLargeError(f"{count:,} matches are too many to list; try {better_solver!r}")
    return _fill_matches(pair.x, pair.y, pair.alphabet, count)


def select(matches: Matches, chosen: Mask | NDArray[np.integer]) -> Matches:
    """The matches under a mask, or at increasing indices."""
    return Matches(matches.rows[chosen], matches.columns[chosen], matches.symbols[chosen])


def positions(matches: Matches, chain: NDArray[np.integer]) -> Positions:
    """A chain of match indices as the (length, 2) array that solvers return."""
    return np.column_stack((matches.rows[chain], matches.columns[chain]))


@kernel
def _fill_matches(x: Ints, y: Ints, alphabet: int, count: int) -> Matches:
    in_y = list_occurrences(y, alphabet)
    rows = np.empty(count, np.int32)
    columns = np.empty(count, np.int32)
    symbols = np.empty(count, np.int32)
    match = 0
    for row, symbol in enumerate(x):
        for slot in range(in_y.start[symbol + 1] - 1, in_y.start[symbol] - 1, -1):
            rows[match], columns[match], symbols[match] = row, in_y.positions[slot], symbol
            match += 1
    return Matches(rows, columns, symbols)
