"""Exact p-values, against counts of every permutation."""

from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rflcs_plots.rank_tests import friedman_p, signed_rank_test


def p_by_all_signs(differences):
    differences = differences[differences != 0]
    ranks = stats.rankdata(abs(differences))
    signs = np.array(list(product([1, -1], repeat=len(ranks))))
    return (abs(signs @ ranks) >= abs(np.sign(differences) @ ranks)).mean()


def p_by_all_shuffles(ranks):
    sums = np.array([np.sum(rows, axis=0) for rows in product(*map(permutations, ranks))])
    return ((sums**2).sum(axis=1) >= (ranks.sum(axis=0) ** 2).sum()).mean()


def tied_ranks(seed, instances, solvers, lead=0.0):
    values = np.random.default_rng(seed).integers(0, 4, (instances, solvers))
    values[:, 0] += np.arange(instances) < lead * instances
    return pd.DataFrame(values).rank(axis="columns").to_numpy()


@pytest.mark.parametrize("largest", [1, 2, 4, 1000])
def test_wilcoxon_s_p_is_exact_with_ties_and_zeros(largest):
    random = np.random.default_rng(largest)
    for count in range(1, 13):
        differences = random.integers(-largest, largest + 2, count)
        if differences.any():
            assert signed_rank_test(differences)[0] == pytest.approx(p_by_all_signs(differences))


def test_13_wins_to_4_have_one_p_in_any_order():
    random = np.random.default_rng(0)
    orders = [random.permutation([1] * 13 + [-1] * 4 + [0] * 3) for _ in range(20)]
    (p,) = {signed_rank_test(differences)[0] for differences in orders}
    assert p == pytest.approx(0.0490, abs=5e-5)


def test_thousands_of_differences_of_one_give_the_sign_test():
    p, _ = signed_rank_test(np.array([1] * 1555 + [-1] * 1445))
    assert p == pytest.approx(stats.binomtest(1555, 3000).pvalue)


@pytest.mark.parametrize(("count", "method"), [(40, "exact"), (2000, "approx")])
def test_without_ties_wilcoxon_s_p_is_scipy_s(count, method):
    differences = np.random.default_rng(1).normal(0.05, 1, count)
    expected = stats.wilcoxon(differences, method=method).pvalue
    assert signed_rank_test(differences)[0] == pytest.approx(expected)


def test_rounding_errors_are_no_differences():
    assert signed_rank_test(np.array([0.1 + 0.2 - 0.3] * 9)) == (1, 0)


def test_friedman_s_p_on_three_instances_is_not_that_of_chi_squared():
    ranks = np.array([[1, 2.5, 2.5]] * 3)
    assert stats.friedmanchisquare(*ranks.T).pvalue == pytest.approx(0.0498, abs=5e-5)
    assert friedman_p(ranks) == pytest.approx(1 / 9)


@pytest.mark.parametrize(("instances", "solvers"), [(1, 3), (8, 2), (4, 3), (2, 4), (2, 5)])
def test_friedman_s_p_is_exact_with_ties(instances, solvers):
    for seed in range(3):
        ranks = tied_ranks(seed, instances, solvers, lead=1)
        assert friedman_p(ranks) == pytest.approx(p_by_all_shuffles(ranks))


@pytest.mark.parametrize(("instances", "lead"), [(60, 0.5), (400, 0.2)])
def test_friedman_s_p_of_a_large_table_is_near_chi_squared_in_any_order(instances, lead):
    ranks = tied_ranks(0, instances, 6, lead)
    expected = stats.friedmanchisquare(*ranks.T).pvalue
    assert 0.001 < expected < 0.9
    assert friedman_p(ranks) == pytest.approx(expected, abs=0.01)
    assert friedman_p(ranks[::-1, ::-1]) == friedman_p(ranks)


def test_solvers_that_always_tie_do_not_differ():
    assert friedman_p([[2, 2, 2]] * 5) == 1
