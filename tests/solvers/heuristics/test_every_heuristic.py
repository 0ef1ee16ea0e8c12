import pytest

import rflcs
from oracles import WORKED_EXAMPLES, random_pairs, rflcs_length
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.generate import uniform
from rflcs.rules import rflcs_rules

SOLVERS = [solver for solver in rflcs.solvers() if solver.module.startswith("heuristics.")]
NAMES = [solver.name for solver in SOLVERS]
LISTING_MATCHES = ["lcs-rr", "min-conflicts", "match-bound", "match-bound-simple"]


@pytest.mark.parametrize("solver", NAMES)
def test_length_and_bound_enclose_the_optimum(solver):
    for x, y in [*(example[:2] for example in WORKED_EXAMPLES), *random_pairs(150, seed=2)]:
        result, optimum = rflcs.solve(x, y, solver), rflcs_length(x, y)
        assert min(1, optimum) <= result.length <= optimum <= result.upper_bound, (x, y)
        assert result.status != "time_limit"


@pytest.mark.parametrize("solver", NAMES)
def test_the_same_seed_gives_the_same_matches(solver):
    instance = uniform(300, 60)
    first, second = (rflcs.solve(instance.x, instance.y, solver, seed=7) for _ in range(2))
    assert first.matches.tolist() == second.matches.tolist()


@pytest.mark.parametrize("solver", NAMES)
def test_a_solver_stopped_at_once_claims_nothing(solver):
    instance, budget = uniform(300, 60), Budget()
    budget.stop[0] = 1
    entry, pair = rflcs.get_solver(solver), encode(instance.x, instance.y)
    outcome = entry.function(pair, budget, *[rflcs_rules(pair)] * bool(entry.takes))
    assert not outcome.finished
    assert outcome.upper_bound is None


@pytest.mark.parametrize("solver", ["rr-lcs-derandomized", "min-conflicts", "match-bound"])
def test_the_time_limit_ends_a_long_run(solver):
    instance = uniform(200_000, 20_000)
    assert rflcs.solve(instance.x, instance.y, solver, time_limit=0.1).status == "time_limit"


@pytest.mark.parametrize("solver", NAMES)
def test_a_million_equal_symbols_are_solved_or_refused(solver):
    x, y = "a" * 10**6, "a" * (10**6 - 1)
    if solver in LISTING_MATCHES:
        with pytest.raises(rflcs.TooLargeError, match=r"999,999,000,000 matches.*TB.*'greedy'"):
            rflcs.solve(x, y, solver)
    else:
        assert rflcs.solve(x, y, solver, time_limit=30).subsequence == "a"
