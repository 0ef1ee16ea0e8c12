"""Tests of whether solvers differ, on the scores from `summary.scores`.

A test needs independent observations. So instances that have the same sequences, such as those of
one pair under several problems, are averaged into one.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from rflcs_plots.runs import SEQUENCES_ID

LEVEL = 0.05
PAIR_COLUMNS = ["a", "b", "instances", "p", "p_holm", "effect"]

_MOST_EXACT = 50  # differences without ties
_MOST_ENUMERATED = 13  # differences whose every choice of signs scipy tries
_MOST_SAMPLED = 200
_NEAR_LEVEL = (0.001, 0.2)


def paired_tests(scores: pd.DataFrame) -> pd.DataFrame:
    """Do Wilcoxon's two-sided signed-rank test for each pair of solvers that share instances.

    Args:
        scores: From `summary.scores`.

    Returns:
        A frame with the `PAIR_COLUMNS`. `p_holm` is corrected for all its rows. `effect` is the
        rank-biserial correlation: 1 if `a` is better wherever the two differ, and -1 if `b` is.
    """
    finite, rows = _with_finite_losses(scores), []
    for a, b in combinations(scores.columns, 2):
        leads = (finite[b] - finite[a]).dropna().groupby(SEQUENCES_ID).mean()
        if len(leads):
            rows.append((a, b, len(leads), *_signed_rank_test(leads.to_numpy())))
    tests = pd.DataFrame(rows, columns=["a", "b", "instances", "p", "effect"])
    return tests.assign(p_holm=holm(tests["p"].to_numpy(float)))[PAIR_COLUMNS]


def _with_finite_losses(scores: pd.DataFrame) -> pd.DataFrame:
    """An infinite score becomes one that loses by more than any finite score does."""
    values = scores.to_numpy(float)
    known = values[np.isfinite(values)]
    return scores.replace(np.inf, known.max() + np.ptp(known) + 1 if len(known) else 0)


def _signed_rank_test(leads: np.ndarray) -> tuple[float, float]:
    """The p-value and the effect. Equal results are left out, as Wilcoxon did."""
    leads = np.round(leads, 10)  # means that differ by a rounding error are equal
    leads = leads[leads != 0]
    if len(leads) < 2:
        return 1.0, float(np.sign(leads).sum())
    ranks = np.sign(leads) * stats.rankdata(np.abs(leads))
    count, tied = len(leads), len(set(np.abs(leads))) < len(leads)
    p = stats.wilcoxon(leads, method="approx" if tied or count > _MOST_EXACT else "exact").pvalue
    # Lengths tie often, and then the normal approximation rejects too often: 7.8% of the time for
    # 21 differences of 1 or -1. Permutations are slow, so they decide only where it matters.
    near = _NEAR_LEVEL[0] < p < _NEAR_LEVEL[1] and count <= _MOST_SAMPLED
    if tied and (count <= _MOST_ENUMERATED or near):
        p = stats.permutation_test(
            (ranks,), np.sum, permutation_type="samples", vectorized=True, random_state=0
        ).pvalue
    return float(p), float(ranks.sum() / np.abs(ranks).sum())


def holm(p: np.ndarray) -> np.ndarray:
    """Holm's correction of a family of p-values.

    >>> holm(np.array([0.04, 0.01, 0.03])).tolist()
    [0.06, 0.03, 0.06]
    """
    order = np.argsort(p)
    stepped = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return stepped.clip(max=1)[np.argsort(order)]


class Ranking(NamedTuple):
    """Friedman's test, followed by Nemenyi's.

    Attributes:
        ranks: Each solver's mean rank, from the best.
        instances: How many were ranked.
        p: Friedman's p-value.
        critical_difference: Mean ranks that are further apart differ significantly.
    """

    ranks: pd.Series
    instances: int
    p: float
    critical_difference: float

    def groups(self) -> list[tuple[float, float]]:
        """The first and last mean rank of each largest group whose solvers are not told apart."""
        ranks = self.ranks.to_numpy()
        reach = self.critical_difference if self.p <= LEVEL else np.inf
        ends = np.searchsorted(ranks, ranks + reach, side="right") - 1
        return [
            (ranks[start], ranks[end])
            for start, end in enumerate(ends)
            if end > start and end not in ends[:start]
        ]


def ranking(scores: pd.DataFrame) -> Ranking:
    """Rank solvers on each instance, and test whether their mean ranks differ.

    Args:
        scores: From `summary.scores`, with two solvers or more, an instance or more, and no NaN.

    Returns:
        The mean ranks and the tests' results.
    """
    ranks = scores.round(10).rank(axis=1).groupby(SEQUENCES_ID).mean().round(10).rank(axis=1)
    count, solvers = ranks.shape
    untied = ranks[ranks.nunique(axis=1) > 1].to_numpy()
    if not len(untied):
        p = 1.0
    elif solvers == 2:  # Friedman's test is then the sign test
        p = stats.binomtest(int((untied[:, 0] == 1).sum()), len(untied)).pvalue
    else:
        p = stats.friedmanchisquare(*untied.T).pvalue
    quantile = stats.studentized_range.ppf(1 - LEVEL, solvers, np.inf)
    difference = quantile * np.sqrt(solvers * (solvers + 1) / (12 * count))
    return Ranking(ranks.mean().sort_values(kind="stable"), count, float(p), float(difference))


def power_law(x: pd.Series, y: pd.Series) -> tuple[float, float, float]:
    """Fit y = factor * x ** exponent, by least squares on the logarithms.

    Args:
        x, y: Positive values at three points or more.

    Returns:
        The factor, the exponent, and half the width of the exponent's 95% interval.
    """
    line = stats.linregress(np.log(x), np.log(y))
    half = stats.t.ppf(1 - LEVEL / 2, len(x) - 2) * np.nan_to_num(line.stderr)
    return float(np.exp(line.intercept)), float(line.slope), float(half)
