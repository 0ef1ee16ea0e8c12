"""The primal heuristics of section 5.3, which round an LP point to a solution.

Each takes the LP value of every match, and returns the indices of the matches that it chose.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from rflcs.heuristics.selection import take_in_order
from rflcs.jit import Floats, Ints, Longs
from rflcs.structure.chains import heaviest_chain
from rflcs.structure.matches import Matches

Heuristic: TypeAlias = Literal["rr-lcs", "lcs-rr", "greedy", "match-bound"]

# Lets matches of value 0, or a rounding error below it, complete a solution.
_MIN_WEIGHT = 1e-5
# Rounding ignores the stop flag: it is quick, and gives the final answer once time is up.
_NEVER_STOP = np.zeros(1, np.uint8)


class RoundingContext(NamedTuple):
    """What a heuristic knows besides the values of the matches."""

    matches: Matches
    alphabet: int
    match_bounds: Ints
    rng: np.random.Generator


def rr_lcs(context: RoundingContext, values: Floats) -> Ints:
    """Draw one occurrence of each symbol, with its value as probability, and take an LCS.

    The occurrence is drawn in the sequence that has fewer of that symbol.
    """
    rows, columns, symbols = context.matches
    # An exponential race draws one match a symbol, and so one of its ends, by value.
    race = context.rng.exponential(size=len(rows)) / (values + _MIN_WEIGHT)
    by_symbol = np.lexsort((race, symbols))
    _, first, symbol = np.unique(symbols[by_symbol], return_index=True, return_inverse=True)
    drawn = np.empty(len(rows), np.int64)
    drawn[by_symbol] = by_symbol[first[symbol]]
    in_x = _occurrences(rows, symbols) <= _occurrences(columns, symbols)
    kept = np.flatnonzero(np.where(in_x, rows == rows[drawn], columns == columns[drawn]))
    return kept[heaviest_chain(columns[kept], np.ones(len(kept)))].astype(np.int32)


def lcs_rr(context: RoundingContext, values: Floats) -> Ints:
    """Take a heaviest chain, and drop its repeats."""
    return _take(context, heaviest_chain(context.matches.columns, values + _MIN_WEIGHT))


def greedy(context: RoundingContext, values: Floats) -> Ints:
    """Take matches by decreasing value."""
    return _take(context, np.argsort(-values, kind="stable").astype(np.int32))


def match_bound(context: RoundingContext, values: Floats) -> Ints:
    """Take matches by decreasing product of value and match bound."""
    return greedy(context, (values + _MIN_WEIGHT) * context.match_bounds)


HEURISTICS: dict[str, Callable[[RoundingContext, Floats], Ints]] = {
    "rr-lcs": rr_lcs,
    "lcs-rr": lcs_rr,
    "greedy": greedy,
    "match-bound": match_bound,
}


def _occurrences(positions: Ints, symbols: Ints) -> Longs:
    """For each match, at how many different positions its symbol is matched."""
    _, first = np.unique(positions, return_index=True)
    return np.bincount(symbols[first])[symbols]


def _take(context: RoundingContext, order: Ints) -> Ints:
    return take_in_order(context.matches, order, context.alphabet, _NEVER_STOP)
