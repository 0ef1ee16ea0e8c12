"""Decomposition into easy subproblems (section 6.1, Algorithm 6)."""

import numpy as np

from rflcs.arrays import Ints, Longs, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.heuristics.thinning import Choices, list_choices, thinned_lcs
from rflcs.kernels import inline, kernel, should_stop
from rflcs.outcome import Outcome, optimal, stopped


def enumeration(pair: Pair, budget: Budget) -> Outcome:
    """Exact: the best LCS over all ways to keep one occurrence of each symbol where it is rarer.

    There are as many subproblems as the product of those numbers of occurrences, and the stat
    `subproblems` counts the ones solved. Each takes O((m + n) log n) time; space is linear.
    Source: section 6.1.

    >>> import rflcs
    >>> result = rflcs.solve("abacb", "bacab", "enumeration")
    >>> result.length, result.stats["subproblems"]
    (3, 4)
    """
    best, subproblems = _try_all(pair.x, pair.y, list_choices(pair), budget.stop)
    return (stopped if budget.stop[0] else optimal)(best, subproblems=subproblems)


@kernel
def _try_all(x: Ints, y: Ints, choices: Choices, stop: StopFlag) -> tuple[Ints, int]:
    kept = np.zeros(len(choices.counts), np.int64)
    best, subproblems = thinned_lcs(x, y, choices, kept, stop), 1
    while _advance(kept, choices.counts) and not should_stop(stop):
        chain = thinned_lcs(x, y, choices, kept, stop)
        subproblems += 1
        if len(chain) > len(best):
            best = chain
    return best, subproblems


@inline
def _advance(kept: Longs, counts: Longs) -> bool:
    """Step to the next choice, as an odometer does. False after the last."""
    for symbol in range(len(kept)):
        kept[symbol] += 1
        if kept[symbol] < counts[symbol]:
            return True
        kept[symbol] = 0
    return False
