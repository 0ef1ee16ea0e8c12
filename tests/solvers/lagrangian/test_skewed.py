import random
from collections import Counter

import numpy as np
import pytest

import rflcs
from oracles import rflcs_length, skewed_pairs
from rflcs.generate import zipf
from rflcs.structure.preprocessing import shorten_stretches


@pytest.mark.parametrize("options", [{}, {"heuristic": False}], ids=str)
def test_equals_exhaustive_search(relaxations, options):
    reached = Counter()
    for x, y in skewed_pairs(300, seed=1):
        relaxations.clear()
        result = rflcs.solve(x, y, "lagrangian", **options)
        assert (result.length, result.status) == (rflcs_length(x, y), "optimal"), (x, y)
        reached["all fitted"] += relaxations[-1].aside.any()
        reached["taken back"] += len(relaxations) > 1
    assert min(reached.values()) > 30


@pytest.mark.parametrize("solver", ["auto", "two-way-search"])
def test_any_memory_limit_brackets_the_optimum(relaxations, solver):
    rng, unproved = random.Random(2), 0
    for x, y in skewed_pairs(200, seed=2):
        least = 0 if solver == "auto" else 0.05
        result = rflcs.solve(x, y, solver, memory_limit=least + rng.choice([0, 0.001, 0.004, 0.02]))
        assert result.length <= rflcs_length(x, y) <= result.upper_bound
        if solver == "auto":
            assert (result.status == "optimal") != ("unproved_because" in result.stats)
        unproved += result.status != "optimal"
    assert unproved > 10 or solver != "auto"


def test_shortened_stretches_hold_the_same_solutions():
    deleted = 0
    for x, y in skewed_pairs(300, seed=3):
        x = [symbol % 4 for symbol in x[:30]] + x[30:]
        kept = shorten_stretches(np.array(x, np.int32), np.ones(12, np.int32))
        assert rflcs_length([x[position] for position in kept], y[:9]) == rflcs_length(x, y[:9])
        deleted += len(x) - len(kept)
    assert deleted > 2000


@pytest.mark.parametrize(
    "shape", [{"exponent": 1.5, "n": 10_000}, {"n": 500, "m": 50_000}, {"n": 3000}], ids=str
)
def test_zipf_is_proved_in_less_memory_than_its_matches(shape):
    instance = zipf(alphabet=500, **shape)
    assert rflcs.solve(instance.x, instance.y, memory_limit=20, time_limit=60).status == "optimal"


def test_a_huge_family_adds_one_to_the_optimum():
    rng = np.random.default_rng(0)
    x = np.arange(1, 5001)
    y = np.concatenate([np.split(x, 50)[block] for block in rng.permutation(50)])
    with_family = (np.insert(genes, rng.integers(0, 5000, 20_000), 0) for genes in (x, y))
    result = rflcs.solve(*with_family, memory_limit=20)
    assert (result.length, result.status) == (rflcs.solve(x, y, "lcs").length + 1, "optimal")


def test_a_family_that_neither_fits_nor_can_be_listed_leaves_a_gap_of_one():
    genes = np.arange(1, 3001)
    mixed, other = (np.column_stack((block, 0 * block)).ravel() for block in (genes, genes[::-1]))
    result = rflcs.solve(np.r_[mixed, -genes], np.r_[-genes, other], memory_limit=20)
    assert (result.length, result.upper_bound, result.status) == (3000, 3001, "feasible")
    assert "9,000,000 matches" in result.stats["unproved_because"]
