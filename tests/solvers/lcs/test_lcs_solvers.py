"""Every LCS solver against the same references. `solve` verifies each witness."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rapidfuzz.distance import LCSseq

import rflcs
from oracles import WORKED_EXAMPLES, lcs_length, random_pairs
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.generate import uniform

SOLVERS = [solver for solver in rflcs.solvers() if solver.module.startswith("lcs.")]
NAMES = [solver.name for solver in SOLVERS]
LINEAR_SPACE = ["lcs", "bit-parallel", "hirschberg-linear", "masek-paterson"]
WORD_BORDERS = (1, 63, 64, 65, 127, 128, 129)

every_solver = pytest.mark.parametrize("solver", NAMES)


def solved_length(x, y, solver, **limits):
    result = rflcs.solve(x, y, solver, **limits)
    assert result.status == "optimal"
    return result.length


@every_solver
def test_worked_examples(solver):
    for x, y, expected, _ in WORKED_EXAMPLES:
        assert solved_length(x, y, solver) == solved_length(y, x, solver) == expected


@every_solver
def test_short_pairs_agree_with_the_naive_reference(solver):
    for x, y in random_pairs(150, longest=24):
        assert solved_length(x, y, solver) == lcs_length(x, y), (x, y)


@every_solver
@settings(max_examples=40)
@given(x=st.text("abcé", max_size=40), y=st.text("abdé", max_size=40))
def test_text_agrees_with_both_references(solver, x, y):
    assert solved_length(x, y, solver) == lcs_length(x, y) == LCSseq.similarity(x, y)


@every_solver
@pytest.mark.parametrize("alphabet", [1, 2, 5, 100])
def test_lengths_around_word_borders(solver, alphabet):
    rng = random.Random(alphabet)
    for m in WORD_BORDERS:
        for n in WORD_BORDERS:
            x, y = (rng.choices(range(alphabet), k=length) for length in (m, n))
            assert solved_length(x, y, solver) == LCSseq.similarity(x, y), (x, y)


@every_solver
@pytest.mark.parametrize(
    ("m", "n", "alphabet"),
    [
        (1501, 1499, 2),
        (700, 4200, 3),
        (4099, 4301, 40),
        (4500, 301, 3000),
        (40, 2**16, 9000),
        (1, 2**16 - 1, 9),
    ],
)
def test_longer_pairs_agree_with_rapidfuzz(solver, m, n, alphabet):
    instance = uniform(max(m, n), alphabet)
    x, y = instance.x[:m].tolist(), instance.y[:n].tolist()
    assert solved_length(x, y, solver) == LCSseq.similarity(x, y)


@every_solver
def test_structured_pairs(solver):
    rising = list(range(300))
    assert solved_length(rising, rising, solver) == 300
    assert solved_length(rising, rising[::-1], solver) == 1
    assert solved_length(rising, rising[100:] + rising[:100], solver) == 200
    assert solved_length("ab" * 150, "ba" * 150, solver) == 299
    assert solved_length("a" * 200 + "b" * 100, "b" * 150 + "a" * 120, solver) == 120


@every_solver
def test_a_set_stop_flag_leaves_the_work_undone(solver):
    budget = Budget()
    budget.stop[0] = 1
    outcome = rflcs.get_solver(solver).function(encode("ab" * 200, "ba" * 200), budget)
    assert (len(outcome.matches), outcome.upper_bound, outcome.finished) == (0, None, False)


@every_solver
def test_a_run_stopped_midway_is_valid_and_bounds_the_optimum(solver):
    instance = uniform(50_000 if solver in LINEAR_SPACE else 8000, 8)
    optimum = solved_length(instance.x, instance.y, "lcs")
    result = rflcs.solve(instance.x, instance.y, solver, time_limit=0.005)
    assert result.length <= optimum <= result.upper_bound


@every_solver
def test_quadratic_memory_is_refused_and_linear_memory_is_not(solver):
    instance = uniform(5000, 4)
    x, y = instance.x.tolist(), instance.y.tolist()
    if solver in LINEAR_SPACE:
        assert solved_length(x, y, solver, memory_limit=1) == LCSseq.similarity(x, y)
    else:
        with pytest.raises(rflcs.TooLargeError, match=r"would need .* try the solver 'lcs'"):
            rflcs.solve(x, y, solver, memory_limit=1)


@pytest.mark.parametrize("solver", ["nakatsu", "apostolico-guerra-compact"])
def test_memory_follows_dominant_matches_not_all_matches(solver):
    assert solved_length("a" * 2000, "b" + "a" * 2000, solver, memory_limit=1) == 2000
