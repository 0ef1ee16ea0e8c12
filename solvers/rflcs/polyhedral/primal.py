"""The primal heuristics of section 5.3, which round an LP point to a solution.

Each takes the LP value of every match, and returns the indices of the matches that it chose.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from rflcs.heuristics.selection import take_in_order
from rflcs.runtime.jit import Floats, Ints, Longs
from rflcs.structure.chains import heaviest_chain
from rflcs.structure.matches import Matches

Heuristic: TypeAlias = Literal["rr-lcs", "lcs-rr", "greedy", "match-bound"]

# With this added, matches of value 0, or a rounding error below it, can complete a solution.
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
    rows = context.matches.rows
    columns = context.matches.columns
    symbols = context.matches.symbols
    # To draw a match by its value is to draw its row, or its column, by their total value.
    drawn = _draw_by_symbol(context, values + _MIN_WEIGHT)[symbols]
    in_drawn_row = rows == rows[drawn]
    in_drawn_column = columns == columns[drawn]
    rarer_in_x = _occurrences(rows, symbols) <= _occurrences(columns, symbols)
    kept = np.flatnonzero(np.where(rarer_in_x, in_drawn_row, in_drawn_column))
    lcs = heaviest_chain(columns[kept], np.ones(len(kept)))
    return kept[lcs].astype(np.int32)


def _draw_by_symbol(context: RoundingContext, weights: Floats) -> Longs:
    """Draw one match of each symbol, with a chance in proportion to its weight.

    Each match gets an exponential waiting time with its weight as the rate, and the first wins.
    """
    symbols = context.matches.symbols
    times = context.rng.exponential(size=len(symbols)) / weights
    by_symbol_and_time = np.lexsort((times, symbols))
    present_symbols, first = np.unique(symbols[by_symbol_and_time], return_index=True)
    winners = np.zeros(context.alphabet, np.int64)
    winners[present_symbols] = by_symbol_and_time[first]
    return winners


def lcs_rr(context: RoundingContext, values: Floats) -> Ints:
    """Take a heaviest chain, and drop its repeats."""
    chain = heaviest_chain(context.matches.columns, values + _MIN_WEIGHT)
    return _take(context, chain)


def greedy(context: RoundingContext, values: Floats) -> Ints:
    """Take matches by decreasing value."""
    order = np.argsort(-values, kind="stable").astype(np.int32)
    return _take(context, order)


def match_bound(context: RoundingContext, values: Floats) -> Ints:
    """Take matches by decreasing product of value and match bound."""
    scores = (values + _MIN_WEIGHT) * context.match_bounds
    return greedy(context, scores)


HEURISTICS: dict[str, Callable[[RoundingContext, Floats], Ints]] = {
    "rr-lcs": rr_lcs,
    "lcs-rr": lcs_rr,
    "greedy": greedy,
    "match-bound": match_bound,
}


def _occurrences(positions: Ints, symbols: Ints) -> Longs:
    """Count, for each match, at how many different positions its symbol is matched."""
    _, one_match_per_position = np.unique(positions, return_index=True)
    positions_of_symbol = np.bincount(symbols[one_match_per_position])
    return positions_of_symbol[symbols]


def _take(context: RoundingContext, order: Ints) -> Ints:
    """Take, in this order, each match that conflicts with none taken before."""
    return take_in_order(context.matches, order, context.alphabet, _NEVER_STOP)
