"""What all the solvers of chapter 6 promise."""

import random

import pytest

import rflcs
from oracles import WORKED_EXAMPLES, random_pairs, rflcs_length
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.generate import uniform

SOLVERS = [solver for solver in rflcs.solvers() if solver.module.startswith("enumeration.")]
pytestmark = pytest.mark.parametrize("solver", [solver.name for solver in SOLVERS])

BORDERS = (63, 64, 65, 127, 128, 129)


def assert_exact(solver, x, y, optimum):
    result = rflcs.solve(x, y, solver)
    assert (result.length, result.status) == (optimum, "optimal"), (x, y)


def in_runs(rng, length, alphabet):
    """Long runs of a symbol leave few orders, so that the optimum stays below the alphabet."""
    cuts = sorted(rng.sample(range(1, length), 7))
    sizes = [end - start for start, end in zip([0, *cuts], [*cuts, length], strict=True)]
    return [symbol for size in sizes for symbol in [rng.randrange(alphabet)] * size]


def test_worked_examples(solver):
    for x, y, _, optimum in WORKED_EXAMPLES:
        assert_exact(solver, x, y, optimum)


def test_the_reduction_of_example_4_5_3(solver):
    x = "145236" + "abcdef" + "127389" + "ghijkl" + "478569"
    y = "236145" + "abcdef" + "389127" + "ghijkl" + "569478"
    assert_exact(solver, x, y, 19)


def test_random_pairs_either_way_round(solver):
    for x, y in [*random_pairs(200), *random_pairs(40, longest=30, largest_alphabet=16, seed=1)]:
        optimum = rflcs_length(x, y)
        assert_exact(solver, x, y, optimum)
        assert_exact(solver, y, x, optimum)


@pytest.mark.parametrize("length", BORDERS)
def test_lengths_around_word_borders(solver, length):
    rng = random.Random(length)
    short = [rng.randrange(5) for _ in range(7)]
    # Here the symbols that count sit at the very end, and are few enough for every solver.
    late = [-1] * (length - 12) + [rng.randrange(6) for _ in range(12)]
    spread = rng.sample([*range(6), *range(6)] + [-2] * length, length + 1)
    for x, y in ((in_runs(rng, length, 5), short), (late, spread), ([0] * length, [0] * 3)):
        optimum = rflcs_length(x, y)
        assert_exact(solver, x, y, optimum)
        assert_exact(solver, y, x, optimum)


@pytest.mark.parametrize("count", BORDERS)
def test_numbers_of_matches_around_word_borders(solver, count):
    rng = random.Random(count)
    x, y = rng.sample(range(12), 12), [rng.randrange(12) for _ in range(count)]
    assert_exact(solver, x, y, rflcs_length(x, y))


def test_a_solver_stopped_at_once_claims_no_proof(solver):
    instance, budget = uniform(40, 12), Budget()
    budget.stop[0] = 1
    outcome = rflcs.get_solver(solver).function(encode(instance.x, instance.y), budget)
    assert not outcome.finished
    assert outcome.upper_bound is None or outcome.upper_bound >= 12


def test_the_time_limit_leaves_a_solution(solver):
    instance = uniform(*((110, 24) if solver == "subset-dp" else (300, 60)))
    result = rflcs.solve(instance.x, instance.y, solver, time_limit=0.5, memory_limit=4096)
    assert result.status == "time_limit"
    assert 0 < result.length < result.upper_bound
