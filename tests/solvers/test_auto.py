import numpy as np
import pytest

import rflcs
from rflcs.generate import uniform


def test_a_long_pair_over_a_small_alphabet_is_proved_without_its_matches():
    instance = uniform(1_000_000, 20)
    result = rflcs.solve(instance.x, instance.y, memory_limit=100)
    assert (result.length, result.status, result.stats["method"]) == (20, "optimal", "greedy")


def test_the_subset_table_takes_a_long_pair_that_defeats_the_greedy_pass():
    x, y = np.random.default_rng(0).integers(0, 6, (2, 50_000))
    result = rflcs.solve(np.r_[6, x, 7], np.r_[7, y, 6])
    assert (result.length, result.status, result.stats["method"]) == (6, "optimal", "subset-dp")


@pytest.mark.parametrize(("n", "memory_limit"), [(2000, 1), (500_000, None)])
def test_too_many_matches_give_an_answer_a_bound_and_the_reason(n, memory_limit):
    instance = uniform(n, 400 if memory_limit else 9000)
    result = rflcs.solve(instance.x, instance.y, memory_limit=memory_limit)
    assert result.status == "feasible"
    assert result.length >= rflcs.solve(instance.x, instance.y, "greedy").length > 0
    assert "matches are over the limit" in result.stats["unproved_because"]


def test_the_bound_without_matches_is_the_lcs():
    instance = uniform(2000, 400)
    result = rflcs.solve(instance.x, instance.y, memory_limit=1)
    assert result.upper_bound == rflcs.solve(instance.x, instance.y, "lcs").length
