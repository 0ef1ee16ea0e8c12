"""The greedy choice of the highest match bound, with the bounds computed once (section 4.3.3)."""

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.heuristics.bounds_of_matches import match_bounds
from rflcs.heuristics.ending import conclude
from rflcs.heuristics.selection import take_in_order
from rflcs.outcome import Outcome, no_matches
from rflcs.structure.matches import list_matches, positions
from rflcs.structure.occurrences import list_occurrences

_BYTES_PER_MATCH = 24


def match_bound_simple(pair: Pair, budget: Budget) -> Outcome:
    """Go through the matches by falling bound, and take each that conflicts with none taken.

    No guarantee, but the highest bound is an upper bound on the optimum. Equal matches come
    earliest in x first, then latest in y. O(r log L + L n + n sqrt(n)) time and O(r + n) space,
    for r matches and an LCS of length L. Source: section 4.3.3.

    >>> import rflcs
    >>> rflcs.solve("zxxxxxxabcdef", "abcdefz", "match-bound-simple").subsequence
    'abcdef'
    """
    matches = list_matches(pair, budget, bytes_per_match=_BYTES_PER_MATCH, better_solver="greedy")
    bounds = match_bounds(matches, pair.alphabet, budget.stop)
    if budget.stop[0]:
        return conclude(budget, no_matches())
    highest = int(bounds.max(initial=0))
    by_falling_bound = list_occurrences(highest - bounds, highest).positions
    chain = take_in_order(matches, by_falling_bound, pair.alphabet, budget.stop)
    return conclude(budget, positions(matches, chain), highest)
