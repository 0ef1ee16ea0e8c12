"""Remove repetitions at random, then LCS (section 4.2.2)."""

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.heuristics.thinning import list_choices, thinned_lcs
from rflcs.outcome import Outcome, feasible, stopped


def rr_lcs(pair: Pair, budget: Budget) -> Outcome:
    """Keep one random occurrence of each symbol where it is rarer, and find an LCS of the rest.

    At least 1 / occ_max of the optimum in expectation (Proposition 4.2.2). O((m + n) log n) time
    and linear space. Source: section 4.2.2; algorithm A2 of Adi et al. (2010).

    >>> import rflcs
    >>> rflcs.solve("aaabc", "bcaaa", "rr-lcs", seed=1).subsequence
    'bc'
    """
    return thin_at_random(pair, budget, draws=pair.alphabet)


def thin_at_random(pair: Pair, budget: Budget, *, draws: int) -> Outcome:
    """Choose the occurrences by one random value for each symbol, or by one for them all."""
    choices = list_choices(pair)
    # Raw words are the only stream that numpy promises never to change. 32 bits make a value.
    values = (np.random.PCG64(budget.seed).random_raw(draws) >> np.uint64(32)).astype(np.int64)
    chain = thinned_lcs(pair.x, pair.y, choices, values * choices.counts >> 32, budget.stop)
    if budget.stop[0]:
        return stopped(chain)
    nothing_removed = choices.counts.max(initial=0) <= 1
    return feasible(chain, len(chain) if nothing_removed else None)
