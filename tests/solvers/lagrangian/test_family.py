"""The presolve, the symbols set aside and the search over sets, on every problem of the family.

Each is forced to act on small pairs, and is held to a brute force and to the checker.
"""

import io
import random
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import rflcs
from oracles import (
    is_subsequence,
    random_pairs,
    random_problem,
    relative_length,
    reversed_length,
    skewed_pairs,
)
from proofs import certified, steps_of
from rflcs.budget import Budget
from rflcs.certificates import steps as kinds
from rflcs.encoding import Pair
from rflcs.generate import related, uniform, zipf
from rflcs.lagrangian import branch_and_bound, local_search, root, set_search, shortcuts
from rflcs.lagrangian.insertion import insert_symbols
from rflcs.rules import Rules
from rflcs.structure.preprocessing import shorten_stretches


def random_strands(rng, x, y):
    return [rng.choices((1, -1), k=len(sequence)) for sequence in (x, y)]


def problem_and_optimum(rng, x, y):
    """Any problem that has certificates. Its optimum is -1 if there is no solution."""
    if rng.random() < 0.2:
        strands = random_strands(rng, x, y)
        return {"strands": strands}, reversed_length(x, y, 0, strands)
    problem = random_problem(rng, x)
    optimum = relative_length(x, y, **problem)
    return problem, -1 if optimum is None else optimum


def assert_proved(result, optimum, case):
    status = "infeasible" if optimum < 0 else "optimal"
    assert (result.status, result.upper_bound) == (status, optimum), case


@pytest.mark.parametrize("options", [{}, {"heuristic": False}], ids=str)
def test_symbols_set_aside_keep_the_optimum(relaxations, options):
    rng, reached = random.Random(0), Counter()
    for x, y in skewed_pairs(500, seed=1, longest=26, largest_alphabet=8):
        problem, optimum = problem_and_optimum(rng, x, y)
        relaxations.clear()
        result = certified(x, y, problem, solver="lagrangian", **options)
        assert_proved(result, optimum, (x, y, problem))
        if relaxations and relaxations[-1].aside.any():
            reached.update((keyword, "all fitted") for keyword in problem)
        searches = 2 if problem.keys() & {"required", "containing"} else 1
        if len(relaxations) > searches:
            reached.update((keyword, "taken back") for keyword in problem)
    assert len(reached) == 8
    assert min(reached.values()) >= 10


def test_symbols_set_aside_keep_the_optimum_with_the_fewest_reversals(relaxations):
    rng, fitted = random.Random(1), 0
    for x, y in skewed_pairs(150, seed=2, longest=12, largest_alphabet=9):
        most = rng.choice([1, 2])
        strands = rng.choice([None, random_strands(rng, x, y)])
        lengths = [reversed_length(x, y, count, strands) for count in range(most + 1)]
        relaxations.clear()
        result = rflcs.solve(x, y, "lagrangian", reversals=most, strands=strands)
        assert_proved(result, lengths[-1], (x, y, most, strands))
        assert len(result.reversed) == lengths.index(lengths[-1])
        fitted += any(
            each.rules.reversals and each.aside.any() and each.length for each in relaxations
        )
    assert fitted > 10


def test_the_search_over_sets_equals_exhaustive_search_and_is_certified(monkeypatch):
    monkeypatch.setattr(set_search, "_LEAST_MATCHES_PER_SYMBOL", 0)
    monkeypatch.setattr(set_search, "_CHILDREN_AT_ONCE", 8)
    monkeypatch.setattr(shortcuts, "_SET_WORK_PER_MATCH", 10**12)
    rng, by_sets = random.Random(2), Counter()
    for x, y in random_pairs(500, longest=20, largest_alphabet=8, seed=3):
        problem, optimum = problem_and_optimum(rng, x, y)
        proof = io.BytesIO()
        result = certified(x, y, problem, proof=proof)
        assert_proved(result, optimum, (x, y, problem))
        if any(step[0] == kinds.SETS for step in steps_of(proof)[1]):
            by_sets.update([*problem, result.status])
    assert len(by_sets) == 6
    assert min(by_sets.values()) >= 10


def test_few_symbols_that_may_occur_twice_are_certified_by_the_search_over_sets():
    lines = Path(__file__).with_name("few-symbols.txt").read_text().splitlines()
    x, y = (line.split() for line in lines)
    result = certified(x, y, {"at_most": 2})
    assert (result.length, result.status, result.stats["method"]) == (18, "optimal", "sets")


def test_what_only_long_pairs_reach_keeps_the_optimum(monkeypatch):
    """That is the matches dropped between subgradient steps, and the tree's head start."""
    monkeypatch.setattr(root, "_MANY_MATCHES", 0)
    monkeypatch.setattr(branch_and_bound, "_ROOT_SOFTNESS", ())
    monkeypatch.setattr(root, "_SMALL_GAP", 2)
    monkeypatch.setattr(root, "_FALL_BETWEEN_DROPS", 2)
    monkeypatch.setattr(local_search, "_MOST_BYTES_OF_QUICK_SETS", 0)
    rng, dropped_early, nodes = random.Random(6), 0, 0
    for x, y in random_pairs(500, longest=24, largest_alphabet=9, seed=7):
        monkeypatch.setattr(root, "_MOST_PATIENCE", rng.choice([0, 30]))
        problem, optimum = problem_and_optimum(rng, x, y)
        proof = io.BytesIO()
        result = certified(x, y, problem, proof=proof, solver="lagrangian")
        assert_proved(result, optimum, (x, y, problem))
        steps = Counter(step[0] for step in steps_of(proof)[1])
        dropped_early += steps[kinds.SIEVE] > steps[kinds.RELAX]
        nodes += result.stats.get("nodes", 0)
    assert dropped_early > 20
    assert nodes > 30


@pytest.mark.parametrize("keyword", ["required", "containing"])
def test_related_genes_are_certified_with_a_gene_that_the_plain_solution_lacks(keyword):
    x, y = (instance := related(6000, 3000)).x, instance.y
    plain = rflcs.solve(x, y)
    lacking = sorted({*x} & {*y} - {*plain.subsequence})
    for gene in lacking[:3]:
        result = certified(x, y, {keyword: [gene]}, time_limit=60)
        assert result.status == "optimal"
        assert result.length <= plain.length


def test_a_pattern_that_the_greedy_pass_misses_needs_no_list_of_matches():
    x, y = np.random.default_rng(0).integers(0, 4, (2, 50_000))
    x, y = np.r_[x, 4, x], np.r_[y, 4, y]
    result = rflcs.solve(x, y, at_most=20, containing=[4, 0, 1], memory_limit=50)
    assert (result.length, result.status) == (81, "optimal")


def test_any_memory_limit_brackets_the_optimum_of_a_relative(relaxations):
    rng, unproved = random.Random(3), 0
    for x, y in skewed_pairs(200, seed=4, longest=24, largest_alphabet=8):
        problem, optimum = problem_and_optimum(rng, x, y)
        try:
            result = certified(x, y, problem, memory_limit=rng.choice([0, 0.001, 0.004]))
        except rflcs.TooLargeError:
            assert "required" in problem or "containing" in problem
            continue
        assert result.length <= max(0, optimum)
        assert optimum <= result.upper_bound
        assert (result.status == "feasible") == ("unproved_because" in result.stats)
        unproved += result.status == "feasible"
    assert unproved > 10


def test_any_memory_limit_brackets_the_optimum_with_reversals(relaxations):
    rng, unproved = random.Random(5), 0
    for x, y in skewed_pairs(80, seed=5, longest=12, largest_alphabet=9):
        strands = rng.choice([None, random_strands(rng, x, y)])
        megabytes = rng.choice([0, 0.002, 0.01, 0.03])
        result = rflcs.solve(x, y, reversals=1, strands=strands, memory_limit=megabytes)
        assert result.length <= reversed_length(x, y, 1, strands) <= result.upper_bound
        assert (result.status == "feasible") == ("unproved_because" in result.stats)
        unproved += result.status == "feasible"
    assert unproved > 5


def test_shortened_stretches_hold_every_word_within_the_limits():
    rng, deleted = random.Random(4), 0
    for _ in range(150):
        limits = rng.choices([0, 1, 1, 2, 3], k=3)
        sequence = rng.choices(range(3), rng.choices([1, 5, 25], k=3), k=rng.randint(5, 40))
        kept = shorten_stretches(np.array(sequence, np.int32), np.array(limits, np.int32))
        shortened = [sequence[position] for position in kept]
        for size in range(1, min(6, sum(limits)) + 1):
            for word in product(range(3), repeat=size):
                if all(word.count(symbol) <= limits[symbol] for symbol in word):
                    assert is_subsequence(word, shortened) == is_subsequence(word, sequence)
        deleted += sum(limits[symbol] > 0 for symbol in sequence) - len(kept)
    assert deleted > 1000


def test_a_symbol_is_inserted_exactly_if_the_word_has_room_for_it():
    outcomes = Counter()
    for x, y in random_pairs(300, longest=14, largest_alphabet=7, seed=5):
        chain = rflcs.solve(x, y, at_most={0: 0}).matches
        word = [x[row] for row in chain[:, 0]]
        longer = ([*word[:gap], 0, *word[gap:]] for gap in range(len(word) + 1))
        fits = any(is_subsequence(each, x) and is_subsequence(each, y) for each in longer)
        pair = Pair(np.array(x, np.int32), np.array(y, np.int32), 7)
        rules = Rules(np.ones(7, np.int32), np.zeros(7, np.bool_))
        found = insert_symbols(pair, rules, chain, np.array([0]), Budget().stop)
        rflcs.problem.RFLCS.verify(x, y, found)
        assert len(found) == len(word) + fits
        outcomes[fits] += 1
    assert min(outcomes.values()) > 50


@pytest.mark.parametrize("keyword", ["required", "containing", "at_most", "strands"])
def test_a_relative_of_skewed_input_is_certified_in_less_memory_than_its_matches(keyword):
    x, y = (instance := zipf(3000, 100, exponent=1.5)).x, instance.y
    plain = rflcs.solve(x, y)
    value = {
        "required": plain.subsequence[::7],
        "containing": plain.subsequence[::7],
        "at_most": 2,
        "strands": random_strands(random.Random(0), x, y),
    }[keyword]
    result = certified(x, y, {keyword: value}, memory_limit=20)
    assert result.status == "optimal"
    assert (result.length == plain.length) == (keyword in ("required", "containing"))


def test_reversals_short_of_memory_give_at_least_the_plain_optimum():
    x, y = (instance := zipf(6000, 400, exponent=1.3)).x, instance.y
    plain = rflcs.solve(x, y, memory_limit=3)
    assert plain.status == "optimal"
    assert rflcs.solve(x, y, reversals=1, memory_limit=3).length >= plain.length


@pytest.mark.parametrize(
    "problem", [{}, {"at_most": 2}, {"required": [0, 1]}, {"reversals": 1}], ids=str
)
def test_a_message_about_memory_never_advises_the_solver_that_is_running(problem):
    x, y = (instance := uniform(2000, 400)).x, instance.y
    messages = {}
    for solver in rflcs.solvers():
        try:
            result = rflcs.solve(x, y, solver.name, memory_limit=0.01, time_limit=0.05, **problem)
            messages[solver.name] = result.stats.get("unproved_because", "")
        except rflcs.TooLargeError as error:
            messages[solver.name] = str(error)
        except (rflcs.InputError, rflcs.UnavailableError):
            continue
    assert "would need" in messages["lagrangian"]
    assert [name for name, message in messages.items() if repr(name) in message] == []
