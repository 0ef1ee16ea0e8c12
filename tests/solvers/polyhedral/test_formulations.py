import itertools
from functools import cache

import numpy as np
import pytest

import rflcs
from oracles import WORKED_EXAMPLES, lcs_length, random_pairs, rflcs_length
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.generate import uniform
from rflcs.polyhedral import model
from rflcs.polyhedral.backends import glpk, scip
from rflcs.polyhedral.primal import HEURISTICS, RoundingContext
from rflcs.polyhedral.search import SearchState
from rflcs.structure.matches import list_matches

PLAIN = {"heuristics": [], "elimination": False, "preprocessing": False}
VARIANTS = [
    ("branch-and-cut", {}),
    ("branch-and-cut", PLAIN),
    ("branch-and-cut", PLAIN | {"separation": "dp"}),
    ("branch-and-cut", PLAIN | {"odd_cycles": True}),
    ("branch-and-cut", PLAIN | {"odd_cycles": True, "odd_cycle_search": "all"}),
    ("branch-and-cut", PLAIN | {"cut_pool": True}),
    ("branch-and-cut", {"separation": "dp-incremental"}),
    ("branch-and-cut", {"heuristics": []}),
    ("branch-and-cut", {"elimination": False}),
    *(("branch-and-cut", {"heuristics": name, "preprocessing": False}) for name in HEURISTICS),
    ("distinct-symbols", {}),
    ("distinct-symbols", {"preprocessing": False}),
    ("crossing-ip", {}),
    ("crossing-ip", {"preprocessing": False}),
]
# Arguments of `uniform` for which the extended stars alone leave GLPK a fractional point.
BRANCHING = [(30, 13, run) for run in (357, 28, 242, 166)]


@cache
def solved_pairs(count, longest):
    pairs = random_pairs(count, longest=longest, largest_alphabet=10)
    examples = [(x, y, length) for x, y, _, length in WORKED_EXAMPLES]
    return examples + [(x, y, rflcs_length(x, y)) for x, y in pairs]


@cache
def branching_pairs():
    instances = (uniform(n, alphabet, run=run) for n, alphabet, run in BRANCHING)
    return [(i.x, i.y, rflcs_length(i.x, i.y)) for i in instances]


def assert_optimal(pairs, solver, **options):
    results = [rflcs.solve(x, y, solver, **options) for x, y, _ in pairs]
    for result, (x, y, length) in zip(results, pairs, strict=True):
        assert (result.length, result.status) == (length, "optimal"), (x, y)
        assert result.stats["root_bound"] >= length
    return results


def test_the_default_equals_the_oracle_on_hundreds_of_instances():
    assert_optimal(solved_pairs(400, 22), "branch-and-cut")


@pytest.mark.parametrize(("solver", "options"), VARIANTS, ids=str)
def test_every_option_and_back_end_equals_the_oracle(solver, options, backend):
    count = 2 if backend == "scip" else 20  # SCIP is slow to set up
    pairs = solved_pairs(count, 7 if (solver, backend) == ("crossing-ip", "cplex") else 16)
    if solver != "crossing-ip":
        pairs = pairs + branching_pairs()
    assert_optimal(pairs, solver, backend=backend, **options)


@pytest.mark.parametrize("solver", ["branch-and-cut", "distinct-symbols"])
def test_scip_keeps_to_the_stars_when_it_branches_or_solves_no_lp(solver, monkeypatch):
    pytest.importorskip("pyscipopt")
    options = PLAIN if solver == "branch-and-cut" else {}
    monkeypatch.setitem(scip._PARAMETERS, "separating/maxroundsroot", 0)
    monkeypatch.setitem(scip._PARAMETERS, "branching/mostinf/priority", 10**6)
    results = assert_optimal(branching_pairs(), solver, backend="scip", **options)
    assert any(result.stats["nodes"] > 1 for result in results)
    monkeypatch.setitem(scip._PARAMETERS, "lp/solvefreq", -1)
    for x, y, length in solved_pairs(4, 7)[:4]:
        assert rflcs.solve(x, y, solver, backend="scip", **options).upper_bound == length


@pytest.mark.parametrize("options", [{}, PLAIN, PLAIN | {"cut_pool": True}], ids=str)
@pytest.mark.parametrize("cuts", [1, 7])
def test_glpk_starts_again_with_its_cuts_when_an_lp_stalls(options, cuts, monkeypatch):
    renew = glpk._BranchAndCut._renew_time_limit

    def stall_after_some_cuts(tree):
        stalled = len(tree.cuts) >= cuts
        monkeypatch.setattr(glpk, "_STALL_SECONDS", 0 if stalled else 60)
        tree._longest_step = 0
        tree._started += 60 * stalled  # GLPK's clock is then past the limit
        renew(tree)

    monkeypatch.setattr(glpk._BranchAndCut, "_renew_time_limit", stall_after_some_cuts)
    results = assert_optimal(branching_pairs(), "branch-and-cut", **options)
    assert any(result.stats.get("restarts", 0) > 1 for result in results)


def test_the_instances_meant_to_branch_do():
    for result in assert_optimal(branching_pairs(), "branch-and-cut", **PLAIN):
        assert result.stats["nodes"] > 1
        assert "restarts" not in result.stats


def test_elimination_and_the_pool_keep_the_optimum_below_the_root(backend):
    instance = uniform(110, 34, run=13)  # beyond the oracle, so the plain variant judges
    pairs = [
        (
            instance.x,
            instance.y,
            rflcs.solve(instance.x, instance.y, "branch-and-cut", **PLAIN).length,
        )
    ]
    for cut_pool in (False, True):
        (result,) = assert_optimal(pairs, "branch-and-cut", cut_pool=cut_pool, backend=backend)
        assert result.stats["nodes"] > 1 or backend != "glpk"


def test_any_subset_of_the_heuristics_may_be_chosen():
    for size in (2, 3, 4):
        for names in itertools.combinations(HEURISTICS, size):
            assert_optimal(branching_pairs()[:1], "branch-and-cut", heuristics=names)


def test_cuts_that_the_pool_takes_out_come_back(monkeypatch):
    monkeypatch.setattr(model, "_MAX_AGE", 1)
    results = assert_optimal(branching_pairs(), "branch-and-cut", cut_pool=True, **PLAIN)
    assert sum(result.stats["restored_cuts"] for result in results) > 0


def test_an_integral_point_is_not_accepted_for_its_eliminated_columns():
    x = [0, 7, 0, 6, 2, 3, 1, 9, 2, 5, 4, 4, 7, 5, 8, 6, 7, 5]
    y = [4, 7, 8, 5, 6, 5, 6, 4, 0, 3, 7, 4, 6, 6, 2, 2]
    assert_optimal([(x, y, rflcs_length(x, y))], "branch-and-cut")


@pytest.mark.parametrize("name", HEURISTICS)
def test_a_heuristic_returns_the_solution_that_an_integral_point_is(name):
    matches = list_matches(encode("abcab", "cbabc"), Budget())
    values = np.array(
        [(i, j) in {(2, 0), (3, 2), (4, 3)} for i, j in zip(*matches[:2], strict=True)]
    )
    context = RoundingContext(matches, 3, np.ones(len(values), np.int32), np.random.default_rng(0))
    assert HEURISTICS[name](context, values * 1.0).tolist() == np.flatnonzero(values).tolist()


def test_the_stats_show_what_each_technique_did():
    instance = uniform(128, 64)
    default, plain = (
        rflcs.solve(instance.x, instance.y, "branch-and-cut", **o) for o in ({}, PLAIN)
    )
    assert plain.stats["eliminated_percent"] == 0 < default.stats["eliminated_percent"] < 100
    assert 0 < default.stats["cuts"] < plain.stats["cuts"]
    assert 0 < plain.stats["backend_percent"] < 100


def test_the_star_lp_ends_in_an_integral_vertex_without_branching(monkeypatch):
    points, process_point = [], SearchState.process_point
    monkeypatch.setattr(
        SearchState,
        "process_point",
        lambda *given: points.append(given[1]) or process_point(*given),
    )
    for x, y in random_pairs(80):
        result = rflcs.solve(x, y, "lcs-lp")
        assert (result.length, result.status) == (lcs_length(x, y), "optimal")
        if result.length:
            assert result.stats["nodes"] == 1
            assert np.allclose(points[-1], points[-1].round(), atol=1e-6)
            assert points[-1].round().sum() == result.length
    assert any(not np.allclose(point, point.round()) for point in points)
