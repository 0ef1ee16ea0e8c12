"""The primal heuristics of 5.3: from a fractional point to a solution near it."""

from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from rflcs.arrays import Floats, Ints, Longs
from rflcs.kernels import kernel
from rflcs.structure.chains import heaviest_chain
from rflcs.structure.matches import Matches

Heuristic: TypeAlias = Literal["rr-lcs", "lcs-rr", "greedy", "match-bound"]

# Lets matches of value 0 complete a solution without displacing any other.
_LEAST_WEIGHT = 1e-6


class Guide(NamedTuple):
    """What a heuristic works from."""

    matches: Matches
    values: Floats
    match_bounds: Floats
    rng: np.random.Generator


def rr_lcs(guide: Guide) -> Ints:
    """Draw one occurrence of each symbol, with its value as probability, and take an LCS.

    The occurrence is drawn in the sequence that has fewer of that symbol.
    """
    rows, columns, symbols = guide.matches
    # An exponential race draws one match a symbol, and so one of its ends, by value.
    race = guide.rng.exponential(size=len(rows)) / (guide.values + _LEAST_WEIGHT)
    by_symbol = np.lexsort((race, symbols))
    _, first, symbol = np.unique(symbols[by_symbol], return_index=True, return_inverse=True)
    drawn = np.empty(len(rows), np.int64)
    drawn[by_symbol] = by_symbol[first[symbol]]
    in_x = _occurrences(rows, symbols) <= _occurrences(columns, symbols)
    kept = np.flatnonzero(np.where(in_x, rows == rows[drawn], columns == columns[drawn]))
    return kept[heaviest_chain(columns[kept], np.ones(len(kept)))].astype(np.int32)


def lcs_rr(guide: Guide) -> Ints:
    """Take a heaviest chain, and drop its repeats."""
    chain = heaviest_chain(guide.matches.columns, guide.values + _LEAST_WEIGHT)
    return take_compatible(guide.matches, chain.astype(np.int64))


def greedy(guide: Guide) -> Ints:
    """Take matches by decreasing value."""
    return take_compatible(guide.matches, np.argsort(-guide.values, kind="stable"))


def match_bound(guide: Guide) -> Ints:
    """Take matches by decreasing product of value and match bound."""
    return greedy(guide._replace(values=(guide.values + _LEAST_WEIGHT) * guide.match_bounds))


HEURISTICS: dict[str, Callable[[Guide], Ints]] = {
    "rr-lcs": rr_lcs,
    "lcs-rr": lcs_rr,
    "greedy": greedy,
    "match-bound": match_bound,
}


def _occurrences(positions: Ints, symbols: Ints) -> Longs:
    """For each match, at how many different positions its symbol is matched."""
    _, first = np.unique(positions, return_index=True)
    return np.bincount(symbols[first])[symbols]


@kernel
def take_compatible(matches: Matches, order: Longs) -> Ints:
    """Take each match in turn unless it conflicts with one taken. Returns them as a chain."""
    alphabet = 0
    for symbol in matches.symbols:
        alphabet = max(alphabet, symbol + 1)
    used = np.zeros(alphabet, np.bool_)
    chain = np.empty(alphabet, np.int32)
    length = 0
    for match in order:
        if used[matches.symbols[match]]:
            continue
        slot, high = 0, length
        while slot < high:
            middle = (slot + high) >> 1
            slot, high = (middle + 1, high) if chain[middle] < match else (slot, middle)
        column = matches.columns[match]
        if slot > 0 and matches.columns[chain[slot - 1]] >= column:
            continue
        if slot < length and matches.columns[chain[slot]] <= column:
            continue
        for moved in range(length, slot, -1):
            chain[moved] = chain[moved - 1]
        chain[slot], used[matches.symbols[match]] = match, True
        length += 1
    return chain[:length]
