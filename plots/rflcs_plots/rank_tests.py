"""Wilcoxon's and Friedman's tests, with p-values that are exact where values tie.

Lengths are small whole numbers, so ties are the rule, and the usual approximations then reject too
often. scipy's exact methods either assume no ties or try every permutation. Here the distribution
of a statistic is built by convolution, one instance at a time.

Tied values share their mean rank, which may end in a half. So ranks are doubled, to be whole.
"""

import math
from collections import Counter
from itertools import permutations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import bdtr, chdtrc, ndtr  # scipy.stats is slow to import

DECIMALS = 10  # means that agree to so many differ only by rounding errors, and are equal

_MOST_ADDITIONS = 2**26  # in Wilcoxon's convolution: enough for any 500 differences
_MOST_RANK_SUMS = 500_000  # that Friedman's convolution makes in all
_MOST_PERMUTED_SOLVERS = 8
_MOST_SAMPLED_INSTANCES = 100
_SAMPLES = 20_000


def signed_rank_test(differences: np.ndarray) -> tuple[float, float]:
    """Do Wilcoxon's two-sided signed-rank test. Zeros are left out, as Wilcoxon did.

    Args:
        differences: One for each instance.

    Returns:
        The p-value, and the rank-biserial correlation: 1 if all differences are positive, and -1
        if all are negative.

    >>> p, effect = signed_rank_test(np.array([1] * 13 + [-1] * 4))
    >>> round(p, 4), round(effect, 2)
    (0.049, 0.53)
    """
    differences = np.round(differences, DECIMALS)
    differences = differences[differences != 0]
    if not len(differences):
        return 1.0, 0.0
    ranks = _doubled_ranks(np.abs(differences))
    positive = int(ranks[differences > 0].sum())
    negative = int(ranks[differences < 0].sum())
    one_sided = _chance_of_at_most(min(positive, negative), ranks)
    return min(1.0, 2 * one_sided), (positive - negative) / (positive + negative)


def _doubled_ranks(values: np.ndarray) -> np.ndarray:
    """
    >>> _doubled_ranks(np.array([5, 1, 5])).tolist()
    [5, 2, 5]
    """
    ascending = np.sort(values)
    first_ranks = np.searchsorted(ascending, values, side="left") + 1
    last_ranks = np.searchsorted(ascending, values, side="right")
    return first_ranks + last_ranks


def _chance_of_at_most(total: int, ranks: np.ndarray) -> float:
    """The chance that a random subset of the ranks adds up to `total` or less.

    The commonest rank is taken a binomial number of times. So only the others need a convolution,
    which keeps thousands of differences quick if most of them tie.
    """
    commonest, copies = Counter(np.sort(ranks).tolist()).most_common(1)[0]
    others = np.sort(ranks[ranks != commonest])
    step = math.gcd(*others.tolist()) or 1  # every sum of the others is a multiple of it
    most_steps = min(total, int(others.sum())) // step
    if len(others) * most_steps > _MOST_ADDITIONS:
        mean = ranks.sum() / 2
        deviation = np.linalg.norm(ranks) / 2
        return float(ndtr((total - mean) / deviation))

    chances = _subset_sum_chances(others // step, most_steps)
    sums = step * np.arange(most_steps + 1)
    copies_that_fit = ((total - sums) // commonest).clip(max=copies)
    chance_of_so_few = bdtr(np.arange(copies + 1), copies, 0.5)
    return float((chances * chance_of_so_few[copies_that_fit]).sum())


def _subset_sum_chances(weights: np.ndarray, most: int) -> np.ndarray:
    """For each sum from 0 to `most`, the chance that a random subset of the weights has it.

    >>> _subset_sum_chances(np.array([1, 1, 2]), 2).tolist()
    [0.125, 0.25, 0.25]
    """
    chances = np.zeros(most + 1)
    chances[0] = 1
    for weight in weights:
        chances /= 2
        chances[weight:] += chances[:-weight].copy()
    return chances


def friedman_p(ranks: ArrayLike) -> float:
    """The p-value of Friedman's test of whether any solvers differ.

    It is exact for small tables. Otherwise it comes from random permutations with a fixed seed, or
    from the χ² distribution where there are many instances.

    Args:
        ranks: A row for each instance, with each solver's rank on it.

    Returns:
        The chance of rank sums that are spread as widely, if each row were shuffled.

    >>> round(friedman_p([[1, 2, 3], [1, 2, 3], [1, 2, 3]]), 4)
    0.0278
    """
    doubled = np.rint(2 * np.asarray(ranks, float)).astype(np.int64)
    solvers = doubled.shape[1]
    centred = doubled - (solvers + 1)
    centred = centred[centred.any(axis=1)]  # an instance on which all tie says nothing
    if not len(centred):
        return 1.0
    if solvers == 2:  # it is then the sign test
        return signed_rank_test(centred[:, 0])[0]
    observed = _spread(centred.sum(axis=0))

    # Sorted, so that the order of the instances and of the solvers plays no part.
    rows = np.array(sorted(np.sort(centred, axis=1).tolist()))
    distribution = _rank_sum_distribution(rows)
    if distribution is not None:
        rank_sums, chances = distribution
        return min(1.0, float(chances[_spread(rank_sums) >= observed].sum()))
    if len(rows) <= _MOST_SAMPLED_INSTANCES:
        as_wide = int((_spread(_sampled_rank_sums(rows)) >= observed).sum())
        return (as_wide + 1) / (_SAMPLES + 1)
    chi_squared = (solvers - 1) * observed / (rows**2).sum()
    return float(chdtrc(solvers - 1, chi_squared))


def _spread(rank_sums: np.ndarray) -> np.ndarray:
    """Friedman's statistic, up to a factor, for rank sums that are centred on zero."""
    return (rank_sums**2).sum(axis=-1)


def _rank_sum_distribution(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """The rank sums that shuffling each row can give, and their chances. None if they are too many.

    The statistic does not ask which solver has which sum, so the sums are kept sorted.
    """
    solvers = rows.shape[1]
    if solvers > _MOST_PERMUTED_SOLVERS:
        return None
    rank_sums = rows[:1]
    chances: np.ndarray = np.ones(1)
    made = 0
    for row in rows[1:]:
        shuffles = np.array(sorted(set(permutations(row.tolist()))))
        made += len(rank_sums) * len(shuffles)
        if made > _MOST_RANK_SUMS:
            return None
        extended = (rank_sums[:, np.newaxis] + shuffles).reshape(-1, solvers)
        extended_chances = pd.Series(np.repeat(chances / len(shuffles), len(shuffles)))
        merged = extended_chances.groupby(list(np.sort(extended, axis=1).T)).sum()
        rank_sums = merged.index.to_frame().to_numpy()
        chances = merged.to_numpy()
    return rank_sums, chances


def _sampled_rank_sums(rows: np.ndarray) -> np.ndarray:
    """The rank sums after each of `_SAMPLES` random shuffles of every row."""
    random = np.random.default_rng(0)
    rank_sums = np.zeros((_SAMPLES, rows.shape[1]), np.int64)
    for row in rows:
        rank_sums += random.permuted(np.tile(row, (_SAMPLES, 1)), axis=1)
    return rank_sums
