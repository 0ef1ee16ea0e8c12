"""The greedy choice of the highest match bound, with the bounds computed once (section 4.3.3)."""

from typing import Literal

import numpy as np

from rflcs.arrays import Ints, Words
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.heuristics.bounds_of_matches import match_bounds
from rflcs.heuristics.ending import conclude
from rflcs.heuristics.selection import take_in_order
from rflcs.kernels import kernel
from rflcs.outcome import Outcome, no_matches
from rflcs.structure.matches import list_matches, positions
from rflcs.structure.occurrences import list_occurrences

_BYTES_PER_MATCH = {"position": 24, "random": 48}


def match_bound_simple(
    pair: Pair, budget: Budget, *, ties: Literal["position", "random"] = "position"
) -> Outcome:
    """Go through the matches by falling bound, and take each that conflicts with none taken.

    No guarantee, but the highest bound is an upper bound on the optimum. Equal matches come
    earliest in x first, then latest in y; or with `ties="random"` in an order drawn from the seed.
    O(r log L + L n + n sqrt(n)) time and O(r + n) space, for r matches and an LCS of length L.
    Source: section 4.3.3, which leaves ties open.

    >>> import rflcs
    >>> rflcs.solve("zxxxxxxabcdef", "abcdefz", "match-bound-simple").subsequence
    'abcdef'
    """
    matches = list_matches(
        pair, budget, bytes_per_match=_BYTES_PER_MATCH[ties], better_solver="greedy"
    )
    bounds = match_bounds(matches, pair.alphabet, budget.stop)
    if budget.stop[0]:
        return conclude(budget, no_matches())
    highest = int(bounds.max(initial=0))
    if ties == "position":
        by_falling_bound = list_occurrences(highest - bounds, highest).positions
    else:
        # Raw words are the only stream that numpy promises never to change.
        order = _permutation(np.random.PCG64(budget.seed).random_raw(len(bounds)))
        by_falling_bound = order[list_occurrences(highest - bounds[order], highest).positions]
    chain = take_in_order(matches, by_falling_bound, pair.alphabet, budget.stop)
    return conclude(budget, positions(matches, chain), highest)


@kernel
def _permutation(words: Words) -> Ints:
    """Fisher and Yates's shuffle, with a random word for each place."""
    order = np.zeros(len(words), np.int32)
    for place, word in enumerate(words):
        other = word % np.uint64(place + 1)
        order[place] = order[other]
        order[other] = place
    return order
