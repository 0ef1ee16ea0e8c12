"""The best result of `rr-lcs-1` over all its random values (section 4.2.2)."""

from collections.abc import Iterator
from fractions import Fraction
from math import floor

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.heuristics.thinning import list_choices, thinned_lcs
from rflcs.outcome import Outcome, feasible, no_matches, stopped
from rflcs.structure.bounds import occ_max


def rr_lcs_derandomized(pair: Pair, budget: Budget) -> Outcome:
    """Run `rr_lcs_1` once for each different choice that its random value can make.

    Always at least 1 / occ_max of the optimum, since the best is no less than the mean. At most
    min(m, n, occ_max^2) runs of O((m + n) log n) time, in linear space. It ends early if a
    solution holds every shared symbol. Source: section 4.2.2.

    >>> import rflcs
    >>> rflcs.solve("caadbd", "abacdad", "rr-lcs-derandomized").length
    3
    """
    choices = list_choices(pair)
    best, shared = no_matches(), np.count_nonzero(choices.counts)
    for value in _turning_points(np.unique(choices.counts[choices.counts > 0]).tolist()):
        kept = choices.counts * value.numerator // value.denominator
        best = max(best, thinned_lcs(pair.x, pair.y, choices, kept, budget.stop), key=len)
        if budget.stop[0]:
            return stopped(best)
        if len(best) == shared:
            break
    return feasible(best, len(best) * occ_max(pair))


def _turning_points(counts: list[int]) -> Iterator[Fraction]:
    """The values in [0, 1) at which a symbol with one of these counts keeps another occurrence.

    >>> [str(value) for value in _turning_points([2, 3])]
    ['0', '1/3', '1/2', '2/3']
    """
    value = Fraction(0)
    while counts and value < 1:
        yield value
        value = min(Fraction(floor(value * count) + 1, count) for count in counts)
