"""Limits, required symbols, a pattern and filling, each against a brute force."""

import io
import math
import random
from collections import Counter

import numpy as np
import pytest

import rflcs
from oracles import (
    filled_length,
    is_subsequence,
    lcs_length,
    random_pairs,
    random_problem,
    relative_length,
)
from proofs import certified
from rflcs.generate import uniform
from rflcs.lagrangian import branch_and_bound, parts, root

VARIANTS = [
    {},
    {"solver": "lagrangian"},
    {"solver": "lagrangian", "heuristic": False, "threads": 2},
]


def assert_right(result, x, y, problem):
    expected = relative_length(x, y, **problem)
    if expected is None:
        assert (result.status, result.subsequence) == ("infeasible", None), (x, y, problem)
        return
    assert (result.status, result.length) == ("optimal", expected), (x, y, problem)
    found = result.subsequence
    assert relative_length(found, found, **problem) == len(found)
    assert is_subsequence(found, x)
    assert is_subsequence(found, y)


@pytest.mark.parametrize("options", VARIANTS, ids=str)
def test_every_combination_equals_exhaustive_search_and_is_certified(options):
    rng, seen = random.Random(0), Counter()
    for x, y in random_pairs(400, longest=20, largest_alphabet=8, seed=1):
        problem = random_problem(rng, x)
        result = certified(x, y, problem, **options)
        assert_right(result, x, y, problem)
        assert rflcs.solve(x, y, **problem, **options).upper_bound == result.upper_bound
        seen[result.status, "required" in problem, "containing" in problem] += 1
    assert len(seen) == 7
    assert min(seen.values()) >= 10


@pytest.mark.parametrize("options", VARIANTS[1:], ids=str)
def test_separate_parts_add_up(options, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_TURN_OF_THE_TREE_ALONE", 1)
    monkeypatch.setattr(branch_and_bound, "_FIRST_TREE_SHARE", 0.01)
    monkeypatch.setattr(branch_and_bound, "_ROOT_SOFTNESS", ())
    monkeypatch.setattr(root, "_MOST_PATIENCE", 0)
    monkeypatch.setattr(parts, "_LEAST_MATCHES", 2)
    splits, original = [], parts.Half.__init__
    monkeypatch.setattr(parts.Half, "__init__", lambda *terms: splits.append(original(*terms)))
    rng = random.Random(2)
    for _ in range(60):
        blocks = [
            [[8 * block + rng.randrange(7) for _ in range(16)] for _ in "xy"] for block in range(4)
        ]
        x, y = ([symbol for block in blocks for symbol in block[side]] for side in (0, 1))
        at_most, required = rng.choice([1, 1, 2]), rng.sample(x, rng.choice([0, 6, 14]))
        lengths = [relative_length(*b, at_most, set(required) & set(b[0])) for b in blocks]
        result = certified(x, y, {"at_most": at_most, "required": required}, **options)
        assert result.upper_bound == (-1 if None in lengths else sum(lengths))
        assert result.status in ("optimal", "infeasible")
    assert len(splits) > 10


@pytest.mark.parametrize("solver", ["auto", "lagrangian", "branch-and-cut"])
def test_filling_equals_its_definition(solver):
    rng = random.Random(3)
    for x, y in random_pairs(120, longest=7, largest_alphabet=4, seed=4):
        fill = rng.choices(range(4), k=rng.randint(0, 3))
        if solver == "branch-and-cut":
            result = rflcs.solve(x, y, solver, fill=fill)
        else:
            result = certified(x, y, {"fill": fill}, solver=solver)
        assert (result.length, result.status) == (filled_length(x, y, fill), "optimal")
        inserted = [x[i] for i, j in result.matches if j == -1]
        assert Counter(inserted) <= Counter(fill)
        assert [x[i] for i, _ in result.matches] == result.subsequence
        assert is_subsequence([x[i] for i, j in result.matches if j >= 0], y)


@pytest.mark.parametrize("options", [{}, {"heuristics": [], "elimination": False}], ids=str)
def test_branch_and_cut_equals_exhaustive_search(options):
    rng, statuses = random.Random(5), Counter()
    for x, y in random_pairs(250, longest=18, largest_alphabet=8, seed=6):
        problem = random_problem(rng, x, patterns=False)
        result = rflcs.solve(x, y, "branch-and-cut", **problem, **options)
        assert_right(result, x, y, problem)
        statuses[result.status] += 1
    assert statuses["infeasible"] > 20


def test_the_two_exact_methods_agree_where_they_have_to_branch():
    rng, nodes = random.Random(7), 0
    for run in range(16):
        x, y = (instance := uniform(70, 14, run=run)).x, instance.y
        problem = {"at_most": 1 + run % 2, "required": rng.sample(range(14), 3 * (run % 4))}
        expected = rflcs.solve(x, y, "branch-and-cut", **problem)
        for options in VARIANTS:
            result = certified(x, y, problem, **options)
            assert (result.length, result.status) == (expected.length, expected.status)
            nodes += result.stats.get("nodes", 0)
    assert nodes > 100


def test_no_limit_gives_the_lcs():
    x, y = (instance := uniform(300, 4)).x, instance.y
    assert rflcs.solve(x, y, at_most=math.inf).length == lcs_length(x, y)
    assert rflcs.solve(x, y, "lcs", at_most=math.inf).length == lcs_length(x, y)


def test_long_sequences_over_a_small_alphabet_need_no_list_of_matches():
    x, y = np.random.default_rng(0).integers(0, 4, (2, 200_000))
    result = rflcs.solve(x, y, at_most=50, required=[0], containing=[3, 3, 1], memory_limit=50)
    assert (result.length, result.status) == (200, "optimal")


def test_a_search_stopped_before_its_first_solution_returns_none():
    x, y = (instance := uniform(3000, 300)).x, instance.y
    result = certified(x, y, {"required": range(100)}, time_limit=0)
    assert (result.status, result.subsequence, result.length) == ("time_limit", None, 0)
    assert result.to_dict()["subsequence"] is None


def test_callbacks_get_the_filled_solution():
    seen, bounds = [], []
    callbacks = {"on_solution": seen.append, "progress": lambda *both: bounds.append(both)}
    result = rflcs.solve("abcab", "cb", fill="aab", **callbacks)
    assert (result.subsequence, bounds[-1]) == ("abcab", (5, 5))
    assert (
        seen[-1].tolist() == result.matches.tolist() == [[0, -1], [1, -1], [2, 0], [3, -1], [4, 1]]
    )


PROBLEMS = [{}, {"at_most": 2}, {"required": "c"}, {"containing": "ca"}, {"fill": "a"}]
PROBLEMS += [{"strands": ([1] * 8, [sign] + [1] * 7)} for sign in (1, -1)]


@pytest.mark.parametrize("solved", PROBLEMS, ids=str)
def test_a_certificate_of_another_problem_is_rejected(solved):
    proof = io.BytesIO()
    rflcs.solve("abcabcab", "bacbacab", certificate=proof, **solved)
    for other in (problem for problem in PROBLEMS if problem != solved):
        with pytest.raises(rflcs.CertificateError, match="another problem"):
            rflcs.check("abcabcab", "bacbacab", io.BytesIO(proof.getvalue()), **other)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"at_most": -1}, "at_most must be a whole number from 0"),
        ({"at_most": 1.5}, "at_most must be a whole number from 0"),
        ({"at_most": {"a": True}}, r"at_most\['a'\] must be"),
        ({"required": 3}, "required must list symbols"),
        ({"required": [1]}, "the symbols of x are like 'a'"),
        ({"required": ["ab"]}, "the symbols of x are like 'a'"),
        ({"containing": {"a"}}, "have an order"),
        ({"fill": "a", "containing": "b"}, "fill does not combine with containing"),
        ({"fill": "a", "at_most": 1}, "fill does not combine with at_most"),
        ({"solver": "greedy", "at_most": 2}, "use auto, lagrangian, branch-and-cut$"),
        ({"solver": "branch-and-cut", "containing": "a"}, "containing; use auto, lagrangian$"),
        ({"solver": "lcs", "at_most": 1}, "lcs does not take at_most"),
        ({"solver": "branch-and-cut", "backend": "scip", "at_most": 2}, "only on GLPK"),
    ],
    ids=str,
)
def test_bad_input_is_named(keywords, message):
    with pytest.raises(rflcs.InputError, match=message):
        rflcs.solve("abca", "bcaa", **keywords)


def test_a_word_is_not_taken_for_its_letters():
    with pytest.raises(rflcs.InputError, match="give a list"):
        rflcs.solve(["cox1", "b"], ["cox1", "b"], required="cox1")
