"""Remove repetitions by a single random value, then LCS (section 4.2.2)."""

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.heuristics.rr_lcs import thin_at_random
from rflcs.outcome import Outcome


def rr_lcs_1(pair: Pair, budget: Budget) -> Outcome:
    """Draw one v in [0, 1): a symbol with k occurrences keeps number floor(v k), from 0.

    Otherwise `rr_lcs`, with its guarantee and its cost. Source: section 4.2.2; algorithm A3 of
    Adi et al. (2010).

    >>> import rflcs
    >>> rflcs.solve("aaabc", "bcaaa", "rr-lcs-1", seed=1).subsequence
    'bc'
    """
    return thin_at_random(pair, budget, draws=1)
