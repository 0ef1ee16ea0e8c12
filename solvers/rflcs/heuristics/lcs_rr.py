"""LCS, then remove repetitions (section 4.2.1)."""

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.heuristics.selection import without_repeats
from rflcs.lcs.hunt_szymanski import lcs_by_thresholds
from rflcs.lcs.thresholds import LINK_BYTES, reserve_links
from rflcs.outcome import Outcome, feasible, stopped
from rflcs.structure.counting import count_matches


def lcs_rr(pair: Pair, budget: Budget) -> Outcome:
    """Find an LCS and keep the first occurrence of each of its symbols.

    At least 1 / occ_max of the optimum (Proposition 4.2.1), and the LCS is an upper bound.
    O(n + r log n) time and O(n + r) space for r matches, by Hunt and Szymanski's thresholds.
    Source: section 4.2.1; algorithm A1 of Adi et al. (2010).

    >>> import rflcs
    >>> result = rflcs.solve("aaabc", "bcaaa", "lcs-rr")
    >>> result.subsequence, result.upper_bound
    ('a', 3)
    """
    reserve_lcs(pair, budget, "greedy")
    lcs = lcs_by_thresholds(pair.x, pair.y, pair.alphabet, budget.stop)
    chain = without_repeats(pair, lcs)
    return stopped(chain) if budget.stop[0] else feasible(chain, len(lcs))


def reserve_lcs(pair: Pair, budget: Budget, better_solver: str) -> int:
    """The bytes that an LCS by thresholds needs, if the budget has them."""
    # `reserve_links` alone would recommend an LCS solver, which is no answer to this problem.
    count = count_matches(pair)
    budget.require_memory(count * LINK_BYTES, f"{count:,} matches", better_solver)
    return reserve_links(pair, budget) * LINK_BYTES
