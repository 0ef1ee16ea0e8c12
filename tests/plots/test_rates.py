"""Seeded simulations: tests reject, and intervals cover, as often as they say."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from report_data import heuristic
from rflcs_plots.rank_tests import friedman_p, signed_rank_test
from rflcs_plots.runs import SEQUENCES_ID, prepare
from rflcs_plots.significance import LEVEL, worse_than
from rflcs_plots.specs import MetricSpec
from rflcs_plots.summary import half_interval_of_sum, half_intervals_of_means, measure


def most_by_chance(trials, rate=LEVEL):
    return stats.binom.ppf(0.99, trials, rate)


@pytest.mark.parametrize("instances", [10, 21, 60])
def test_wilcoxon_s_test_keeps_its_level_with_ties_and_unequal_variances(instances):
    random, studies = np.random.default_rng(instances), 1000
    spreads = np.resize([0.6, 0.6, 3], instances)
    differences = np.rint(random.normal(0, spreads, (studies, instances)))
    rejected = sum(signed_rank_test(study)[0] <= LEVEL for study in differences)
    assert 0 < rejected <= most_by_chance(studies)


def test_friedman_s_test_keeps_its_level_with_ties():
    studies = 200
    lengths = np.random.default_rng(0).integers(0, 3, (studies, 5, 3))
    rejected = sum(friedman_p(ranks) <= LEVEL for ranks in stats.rankdata(lengths, axis=2))
    assert 0 < rejected <= most_by_chance(studies)


def test_a_solver_that_is_as_good_as_any_seldom_gets_a_star():
    random, studies, solvers = np.random.default_rng(0), 100, list("abcde")
    index = pd.Index(range(20), name=SEQUENCES_ID)
    stars = 0
    for _ in range(studies):
        lengths = np.rint(random.normal(0, [0.5, 0.5, 1, 2, 3], (len(index), len(solvers))))
        scores = pd.DataFrame(lengths, index, solvers)
        stars += len(worse_than(scores, scores.mean().idxmin()))
    assert 0 < stars <= LEVEL * studies * len(solvers)


@pytest.mark.parametrize("runs", [2, 3, 10])
def test_an_interval_covers_the_mean_of_times_that_grow_as_n_squared(runs):
    spreads = np.array([1, 4, 16, 64])
    errors = np.random.default_rng(runs).normal(0, spreads, (3000, runs, len(spreads)))
    variances = errors.var(axis=1, ddof=1) / runs / len(spreads) ** 2
    halves = [half_interval_of_sum(study, runs - 1) for study in variances]
    assert 0.93 < (abs(errors.mean(axis=(1, 2))) <= halves).mean() < 0.97


def interval_of(times_by_n):
    rows = [
        heuristic(n=n, number=number, seconds=time)
        for n, times in times_by_n.items()
        for number, time in enumerate(times)
    ]
    metric = MetricSpec(metric="seconds")
    return half_intervals_of_means(measure(prepare(pd.DataFrame(rows)), metric), metric)["a"]


def test_a_comparison_s_interval_is_welch_s():
    small, large = [1.0, 1.2, 0.9], [5.0, 9.0, 6.5]
    welch = stats.ttest_ind(small, large, equal_var=False).confidence_interval()
    assert interval_of({100: small, 200: large}) == pytest.approx((welch.high - welch.low) / 4)


def test_a_point_with_one_instance_is_taken_together_with_another():
    assert interval_of({100: [1], 200: [2], 300: [4]}) == interval_of({100: [1, 2, 4]})
    assert interval_of({100: [1, 2], 200: [5, 7], 300: [9]}) == pytest.approx(
        interval_of({100: [1, 2], 200: [5, 7, 9]})
    )
