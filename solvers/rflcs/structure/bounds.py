"""The bounds on the RFLCS of Lemma 3.4.1."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Ints
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.structure.chains import chain_ending_at
from rflcs.structure.counting import shared_symbols, symbol_counts
from rflcs.structure.matches import Matches, list_matches

_BYTES_PER_MATCH = 48


class Bounds(NamedTuple):
    lower: int
    upper: int


def occ_max(pair: Pair) -> int:
    """The most times that one symbol can occur in a common subsequence."""
    return int(np.minimum(*symbol_counts(pair)).max(initial=0))


def largest_star(matches: Matches) -> int:
    """The size of a largest set of matches that cross pairwise."""
    # A star's columns never increase. These ranks turn it into a chain, ties included.
    ranks = np.empty(len(matches.columns), np.int32)
    ranks[np.argsort(-matches.columns, kind="stable")] = np.arange(len(ranks))
    return _longest_chain(ranks)


def length_bounds(pair: Pair, budget: Budget) -> Bounds:
    """max(LCS / occ_max, shared / largest star) <= RFLCS <= min(LCS, shared).

    Here shared is the number of symbols in both sequences. O(r log r) time and O(r) space for
    r matches.

    >>> from rflcs.encoding import encode
    >>> length_bounds(encode("caadbd", "abacdad"), Budget())
    Bounds(lower=2, upper=4)
    """
    shared = shared_symbols(pair)
    if shared == 0:
        return Bounds(0, 0)
    matches = list_matches(pair, budget, bytes_per_match=_BYTES_PER_MATCH)
    lcs = _longest_chain(matches.columns)
    lower = max(-(-lcs // occ_max(pair)), -(-shared // largest_star(matches)))
    return Bounds(lower, min(lcs, shared))


def _longest_chain(columns: Ints) -> int:
    return int(chain_ending_at(columns, np.ones(len(columns))).max(initial=0))
