import io
import random

import numpy as np
import pytest

import rflcs
from oracles import lcs_length, random_pairs, reversed_length
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.generate import related, uniform
from rflcs.lagrangian import reversals
from rflcs.problem import Problem, problem_of
from rflcs.structure.rectangles import Heaviest, layout_of, sieve


def cases(count, longest, seed):
    rng = random.Random(seed)
    for x, y in random_pairs(count, longest=longest, largest_alphabet=9, seed=seed):
        signs = [rng.choices((1, -1), k=len(z)) for z in (x, y)]
        yield x, y, rng.choice([0, 1, 1, 2, 2, 3]), rng.choice([None, signs])


def assert_spelled_by_its_segments(result, x, y, strands):
    x_signs, y_signs = strands or ([0] * len(x), [0] * len(y))
    second = [(j, y[j], y_signs[j]) for j in range(len(y))]
    for start, end in result.reversed:
        second[start:end] = [(j, symbol, -sign) for j, symbol, sign in reversed(second[start:end])]
    rest = iter(second)
    assert all((j, x[i], x_signs[i]) in rest for i, j in result.matches.tolist())
    assert len(set(result.subsequence)) == result.length


@pytest.mark.parametrize("options", [{}, {"solver": "lagrangian", "heuristic": False}], ids=str)
def test_equals_a_search_over_all_segments_with_the_fewest_of_them(options):
    gained = 0
    for x, y, most, strands in cases(150, 11, seed=1):
        result = rflcs.solve(x, y, reversals=most, strands=strands, **options)
        lengths = [reversed_length(x, y, count, strands) for count in range(most + 1)]
        assert (result.length, result.status) == (lengths[-1], "optimal"), (x, y, most, strands)
        assert len(result.reversed) == lengths.index(lengths[-1])
        assert_spelled_by_its_segments(result, x, y, strands)
        gained += len(result.reversed) > 0
    assert gained > 30


def test_the_graph_and_its_tree_alone_give_the_optimum(monkeypatch):
    """Small pairs are mostly settled by the sweep's own solution, so this takes that away."""
    monkeypatch.setattr(reversals.ReversalSearch, "_solve_arrangement", lambda *terms: terms[-1])
    nodes = 0
    for x, y, most, strands in cases(200, 13, seed=2):
        most = min(most, 2)
        result = rflcs.solve(x, y, "lagrangian", reversals=most, strands=strands, heuristic=False)
        assert result.length == result.upper_bound == reversed_length(x, y, most, strands)
        nodes += result.stats["nodes"]
    assert nodes > 100


def test_one_reversal_equals_the_best_plain_solve_where_it_has_to_branch():
    nodes = 0
    for run in range(6):
        x, y = (instance := uniform(36, 14, run=run)).x, instance.y
        turned = (np.r_[y[:a], y[a:b][::-1], y[b:]] for a in range(36) for b in range(a + 1, 37))
        result = rflcs.solve(x, y, "lagrangian", reversals=1, heuristic=False)
        assert result.length == max(rflcs.solve(x, z).length for z in turned)
        nodes += result.stats["nodes"]
    assert nodes > 10


@pytest.mark.parametrize("with_strands", [False, True])
def test_x_and_y_may_be_exchanged(with_strands):
    for run in range(10):
        x, y = (instance := uniform(90, 30, run=run)).x, instance.y
        signs = np.random.default_rng(run).choice([1, -1], (2, 90)) if with_strands else None
        forth = rflcs.solve(x, y, reversals=1 + run % 3, strands=signs, threads=2)
        back = rflcs.solve(
            y, x, reversals=1 + run % 3, strands=signs[::-1] if with_strands else None
        )
        assert (forth.length, forth.status, back.status) == (back.length, "optimal", "optimal")


def test_the_heuristic_drops_the_repeats_of_the_longest_subsequence():
    for x, y, most, strands in cases(120, 9, seed=3):
        result = rflcs.solve(x, y, "lcs-rr", reversals=most, strands=strands)
        longest = reversed_length(x, y, most, strands, lcs_length)
        assert result.upper_bound == min(longest, len(set(x) & set(y)))
        assert result.length >= min(1, longest)
        assert_spelled_by_its_segments(result, x, y, strands)


@pytest.mark.parametrize("with_strands", [False, True])
def test_the_sieve_and_a_sweep_of_many_matches_equal_a_search_over_all_segments(with_strands):
    """With unit weights, on pairs that are alike enough for the sieve to leave a narrow band."""
    dropped = 0
    for run in range(12):
        instance = related(26, 12, inversions=0, planted=run % 3, run=run)
        x, y = instance.x.tolist(), instance.y.tolist()
        signs = [[1] * len(x), [1] * len(y)]
        for start, end in instance.planted:
            signs[1][start:end] = [-1] * (end - start)
        strands = signs if with_strands else None
        longest = reversed_length(x, y, 1, strands, lcs_length)
        pair, rules = problem_of(x, y, reversals=1, strands=strands).rules(x, encode(x, y))
        layout, ones = layout_of(pair, rules, Budget()), np.ones(pair.alphabet)
        band, bound = sieve(layout, ones, 1, longest)
        assert bound >= longest
        for each in (layout, band):
            heaviest = Heaviest(each, ones, 1, Budget())
            assert heaviest.weight == len(heaviest.solution()) == longest
        dropped += len(layout.rising.rows) - len(band.rising.rows)
    assert dropped > 50


def test_long_related_sequences_are_proved_in_a_narrow_band():
    instance = related(5000, 2500)
    result = rflcs.solve(instance.x, instance.y, reversals=1, memory_limit=30, time_limit=60)
    assert result.status == "optimal"
    assert result.length > rflcs.solve(instance.x, instance.y).length


def test_planted_inversions_are_found():
    instance = related(600, 5000, deletions=0.05, inversions=0, planted=3)
    result = rflcs.solve(instance.x, instance.y, reversals=3)
    assert result.status == "optimal"
    assert np.abs(np.subtract(result.reversed, instance.planted)).max() <= 8


@pytest.mark.parametrize("limit", [{"time_limit": 1.5}, {"memory_limit": 40}], ids=str)
def test_input_that_is_too_large_gets_a_good_solution_and_a_bound(limit):
    rflcs.warm_up("auto", reversals=1)
    instance = related(30_000, 300_000, deletions=0.05, inversions=0, planted=3)
    result = rflcs.solve(instance.x, instance.y, reversals=3, **limit)
    assert result.status in ("time_limit", "feasible")
    assert 0.95 * result.upper_bound < result.length < result.upper_bound


@pytest.mark.parametrize(
    ("matches", "message"),
    [
        ([(0, 1), (1, 0), (2, 3), (3, 2)], "needs 2 reversal"),
        ([(0, 1), (2, 3), (3, 2)], "opposite strands|needs 2"),
        ([(0, 1), (1, 9)], "outside y"),
    ],
)
def test_the_verifier_rejects_what_the_reversals_do_not_allow(matches, message):
    problem = Problem(reversals=1, strands=((1, 1, 1, 1), (-1, -1, -1, -1)))
    problem.verify("abcd", "badc", [(0, 1), (1, 0)])
    with pytest.raises(rflcs.InvalidSolutionError, match=message):
        problem.verify("abcd", "badc", matches)
    with pytest.raises(rflcs.InvalidSolutionError, match="overlap"):
        Problem(reversals=2).verify("abcd", "dbac", [(0, 2), (1, 1), (2, 3), (3, 0)])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"reversals": -1}, "at least 0"),
        ({"reversals": 1, "at_most": 2}, "reversals do not combine with at_most"),
        ({"reversals": 1, "fill": ""}, "reversals do not combine with fill"),
        ({"reversals": 1, "certificate": io.BytesIO()}, "no certificates for reversals"),
        ({"reversals": 1, "solver": "greedy"}, "use auto, lagrangian, lcs-rr"),
        ({"strands": ([1, 1], [1, 1, 1])}, "x has 3 symbols but 2 strands"),
        ({"strands": ([1, 1, 0], [1, 1, 1])}, r"must be \+1 or -1, not 0"),
        ({"strands": [1, 1, 1]}, "two lists"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_named(keywords, message):
    with pytest.raises(rflcs.InputError, match=message):
        rflcs.solve("abc", "bca", **keywords)
