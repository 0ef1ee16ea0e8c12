"""Tests of whether solvers differ, on the scores from `summary.scores`.

A test needs independent observations. So instances that have the same sequences, such as those of
one pair under several problems, are averaged into one.
"""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from rflcs_plots.rank_tests import signed_rank_test
from rflcs_plots.runs import SEQUENCES_ID

LEVEL = 0.05


class PairTest(NamedTuple):
    """Wilcoxon's test of the solvers `a` and `b`, on the instances that both have.

    `effect` is the rank-biserial correlation: 1 if `a` is better wherever the two differ, and -1
    if `b` is.
    """

    a: str
    b: str
    instances: int
    p: float
    effect: float


PAIR_COLUMNS = ["a", "b", "instances", "p", "p_holm", "effect"]


def paired_tests(scores: pd.DataFrame) -> pd.DataFrame:
    """Test each pair of solvers that share instances.

    Args:
        scores: From `summary.scores`.

    Returns:
        A frame with the `PAIR_COLUMNS`: those of a `PairTest`, and `p_holm`, which is corrected
        for all the rows.
    """
    return _family_of_tests(scores, list(combinations(scores.columns, 2)))


def tests_against(scores: pd.DataFrame, leader: str) -> pd.DataFrame:
    """As `paired_tests`, but only for the pairs whose `a` is the leader."""
    pairs = [(leader, other) for other in scores.columns if other != leader]
    return _family_of_tests(scores, pairs)


def worse_than(scores: pd.DataFrame, leader: str) -> set[str]:
    """The solvers that are significantly worse than the leader, by `tests_against`."""
    return significantly_worse(tests_against(scores, leader))


def significantly_worse(tests: pd.DataFrame) -> set[str]:
    """The solvers `b` of these tests that are significantly worse than their `a`."""
    is_worse = (tests["p_holm"] <= LEVEL) & (tests["effect"] > 0)
    return set(tests["b"][is_worse])


def fewest_instances(comparisons: int) -> int:
    """How many instances it takes before any of this many comparisons can be significant.

    A solver that wins on all of k instances has p = 2 / 2^k, and Holm's correction multiplies the
    least p by the number of comparisons.

    >>> fewest_instances(1), fewest_instances(7), fewest_instances(28)
    (6, 9, 11)
    """
    return math.ceil(math.log2(2 * comparisons / LEVEL))


def _family_of_tests(scores: pd.DataFrame, pairs: list[tuple[str, str]]) -> pd.DataFrame:
    finite = _with_finite_losses(scores)
    of_a = finite[[a for a, _ in pairs]].to_numpy()
    of_b = finite[[b for _, b in pairs]].to_numpy()
    leads = pd.DataFrame(of_b - of_a, scores.index)  # a column for each pair
    independent_leads = leads.groupby(SEQUENCES_ID).mean().to_numpy()
    rows = []
    for (a, b), column in zip(pairs, independent_leads.T, strict=True):
        shared = column[~np.isnan(column)]
        if len(shared):
            p, effect = signed_rank_test(shared)
            rows.append(PairTest(a, b, len(shared), p, effect))
    tests = pd.DataFrame(rows, columns=PairTest._fields)
    tests["p_holm"] = holm(tests["p"].to_numpy(float))
    return tests[PAIR_COLUMNS]


def _with_finite_losses(scores: pd.DataFrame) -> pd.DataFrame:
    """An infinite score becomes one that loses by more than any finite score does."""
    values = scores.to_numpy(float)
    finite = values[np.isfinite(values)]
    if not len(finite):
        return scores.replace(np.inf, 0)
    return scores.replace(np.inf, finite.max() + np.ptp(finite) + 1)


def holm(p: np.ndarray) -> np.ndarray:
    """Holm's correction of a family of p-values.

    >>> holm(np.array([0.04, 0.01, 0.03])).tolist()
    [0.06, 0.03, 0.06]
    """
    order = np.argsort(p)
    tests_left = np.arange(len(p), 0, -1)
    corrected = np.maximum.accumulate(p[order] * tests_left).clip(max=1)
    return corrected[np.argsort(order)]
