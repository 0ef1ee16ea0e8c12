import ctypes
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import swiglpk

import rflcs
from oracles import random_pairs, rflcs_length
from rflcs.errors import TooLargeError, UnavailableError
from rflcs.generate import uniform
from rflcs.polyhedral import formulations
from rflcs.polyhedral.backends import glpk, glpk_binding, scip
from rflcs.polyhedral.search import SearchState
from rflcs.result import Interrupted

FORMULATIONS = ["branch-and-cut", "distinct-symbols", "crossing-ip", "lcs-lp"]
SMALL = "abcecdae", "ecabdacc"


@pytest.fixture(autouse=True)
def no_thread_outlives_a_test():
    yield
    for thread in threading.enumerate():
        if thread.name == "rflcs-step":
            thread.join(60)
            assert not thread.is_alive()


def before_round(monkeypatch, number, action):
    """Run `action(search)` when the given LP point of a solve comes in."""
    process_point, rounds = SearchState.process_point, []

    def counting(search, point):
        rounds.append(point)
        if len(rounds) == number:
            action(search)
        return process_point(search, point)

    monkeypatch.setattr(SearchState, "process_point", counting)


@pytest.mark.parametrize("solver", ["branch-and-cut", "distinct-symbols"])
def test_a_stop_in_any_round_leaves_a_solution_and_a_valid_bound(solver, backend, monkeypatch):
    instance = uniform(100, 30)
    optimum = rflcs.solve(instance.x, instance.y, "branch-and-cut").length
    for number in (1, 2, 5, 20):
        with monkeypatch.context() as patch:
            before_round(patch, number, lambda search: search.budget.stop.fill(1))
            result = rflcs.solve(instance.x, instance.y, solver, backend=backend)
        assert result.status == "time_limit"
        assert 0 < result.length <= optimum <= result.upper_bound


@pytest.mark.parametrize("solver", FORMULATIONS)
def test_the_time_limit_covers_building_the_model(solver, monkeypatch):
    monkeypatch.setattr(glpk, "optimize", lambda *_: pytest.fail("a model was built"))
    assert rflcs.solve(*SMALL, solver, time_limit=0).status == "time_limit"


def test_a_back_end_that_does_not_come_back_is_not_waited_for(monkeypatch):
    released = threading.Event()

    def stall(search):
        search.budget.stop[0] = 1
        released.wait(60)

    before_round(monkeypatch, 1, stall)
    instance = uniform(100, 30)
    result = rflcs.solve(instance.x, instance.y, "branch-and-cut")
    stalled = any(thread.name == "rflcs-step" for thread in threading.enumerate())
    released.set()
    assert stalled
    assert result.status == "time_limit"
    assert result.length > 0


def test_ctrl_c_keeps_the_best_solution(backend, monkeypatch):
    def press_ctrl_c(search):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    before_round(monkeypatch, 3, press_ctrl_c)
    instance = uniform(200, 45)
    with pytest.raises(Interrupted) as caught:
        rflcs.solve(instance.x, instance.y, "branch-and-cut", backend=backend, time_limit=60)
    assert 0 < caught.value.result.length < caught.value.result.upper_bound


def test_an_error_in_a_callback_reaches_the_caller(backend, monkeypatch):
    before_round(monkeypatch, 1, lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        rflcs.solve(*SMALL, "distinct-symbols", backend=backend)


@pytest.mark.parametrize("solver", ["branch-and-cut", "distinct-symbols", "crossing-ip"])
def test_progress_and_solutions_close_in_on_the_optimum(solver, backend):
    instance, seen, solutions = uniform(24, 12), [], []
    result = rflcs.solve(
        instance.x,
        instance.y,
        solver,
        backend=backend,
        progress=lambda *report: seen.append(report),
        on_solution=solutions.append,
    )
    lengths, bounds = zip(*seen, strict=True)
    assert list(lengths) == sorted(lengths)
    assert list(bounds) == sorted(bounds, reverse=True)
    assert seen[0] != seen[-1] == (result.length, result.length)
    assert [len(solution) for solution in solutions] == sorted(set(lengths) - {0})


def test_too_many_pairwise_rows_are_refused_before_they_are_listed(monkeypatch):
    monkeypatch.setattr(formulations, "list_crossings", lambda *_: pytest.fail("they were listed"))
    instance = uniform(2000, 100)
    with pytest.raises(TooLargeError, match=r"crossing pairs would need .* 'branch-and-cut'"):
        rflcs.solve(instance.x, instance.y, "crossing-ip", memory_limit=4000)
    with pytest.raises(TooLargeError, match="too many"):
        rflcs.solve(instance.x, instance.y, "crossing-ip", memory_limit=2**30)


def test_a_separation_table_too_large_is_refused():
    instance = uniform(3000, 3000)
    with pytest.raises(TooLargeError, match="separation table"):
        rflcs.solve(
            instance.x, instance.y, "branch-and-cut", separation="dp", heuristics=[], memory_limit=8
        )


def test_a_thousand_solves_print_nothing_and_leave_nothing_in_glpk(capfd):
    allocated = glpk_binding.allocated_bytes()
    for index, (x, y) in enumerate(random_pairs(1000, longest=8, largest_alphabet=6)):
        assert rflcs.solve(x, y, FORMULATIONS[index % 4]).status == "optimal"
    ctypes.CDLL(None).fflush(None)
    assert capfd.readouterr() == ("", "")
    assert glpk_binding.allocated_bytes() == allocated


def test_the_callers_own_glpk_problem_survives():
    problem = swiglpk.glp_create_prob()
    swiglpk.glp_add_cols(problem, 3)
    allocated = glpk_binding.allocated_bytes()
    rflcs.solve(*SMALL, "crossing-ip")
    assert glpk_binding.allocated_bytes() == allocated
    assert swiglpk.glp_get_num_cols(problem) == 3
    swiglpk.glp_delete_prob(problem)


def test_solves_on_several_threads_do_not_disturb_each_other():
    pairs = list(random_pairs(60, longest=18))
    with ThreadPoolExecutor(4) as threads:
        lengths = threads.map(lambda pair: rflcs.solve(*pair, "distinct-symbols").length, pairs)
    assert list(lengths) == [rflcs_length(x, y) for x, y in pairs]


@pytest.mark.parametrize(("name", "package"), [("cplex", "cplex"), ("scip", "pyscipopt")])
def test_a_missing_back_end_is_named_even_for_a_trivial_instance(name, package, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(UnavailableError, match=f"pip install {package}"):
        rflcs.solve("", "", "branch-and-cut", backend=name)


def test_scip_keeps_to_the_memory_limit_and_prints_nothing(capfd, monkeypatch):
    pytest.importorskip("pyscipopt")
    instance = uniform(40, 16)
    with pytest.raises(TooLargeError, match=r"SCIP's .* rows would need"):
        rflcs.solve(instance.x, instance.y, "crossing-ip", backend="scip", memory_limit=6)
    monkeypatch.setattr(scip, "_BYTES_PER_ROW_OR_COLUMN", 0)
    with pytest.raises(TooLargeError, match="SCIP's search"):
        rflcs.solve(instance.x, instance.y, "crossing-ip", backend="scip", memory_limit=6)
    assert capfd.readouterr() == ("", "")


def test_cplex_counts_its_cuts_and_prints_nothing(capfd):
    pytest.importorskip("cplex")
    stats = rflcs.solve(*SMALL, "crossing-ip", backend="cplex").stats
    assert {"nodes", "root_bound", "clique_cuts", "gomory_cuts", "zero_half_cuts"} <= set(stats)
    assert capfd.readouterr() == ("", "")


def test_the_size_limit_of_the_free_cplex_is_named():
    cplex = pytest.importorskip("cplex")
    with cplex.Cplex() as probe:
        probe.set_results_stream(None)
        probe.set_error_stream(None)
        probe.variables.add(ub=[1] * 1001)
        try:
            probe.solve()
        except cplex.exceptions.CplexSolverError:
            pass
        else:
            pytest.skip("this CPLEX has no size limit")
    x = np.arange(50)
    with pytest.raises(UnavailableError, match=r"Community Edition .* 1,275"):
        rflcs.solve(x, x[::-1], "crossing-ip", backend="cplex", preprocessing=False)
