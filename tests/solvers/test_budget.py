import multiprocessing
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest
from numba import njit
from numba.core.compiler_lock import global_compiler_lock

import rflcs
from rflcs.budget import Budget
from rflcs.polyhedral.backends.glpk_binding import silent_problem
from rflcs.runtime import clock


@contextmanager
def step_left_inside(context, seconds=60):
    entered, released, ended = threading.Event(), threading.Event(), threading.Event()
    budget = Budget()

    def stall():
        with context:
            budget.stop[0] = 1
            entered.set()
            released.wait(seconds)
        ended.set()

    assert not budget.leave_when_stopped(stall)
    assert entered.is_set()
    try:
        yield
    finally:
        released.set()
        assert ended.wait(60)


def in_a_forked_pool(function):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply_async(function).get(50)


def solve_with_glpk():
    return rflcs.solve("abcecdae", "ecabdacc", "crossing-ip").length


def compile_and_watch_the_clock():
    before = njit(lambda: 7)(), clock.now()
    time.sleep(0.01)
    return before[0], clock.now() > before[1]


def test_a_fork_solves_while_a_step_left_behind_holds_glpk():
    expected = solve_with_glpk()
    with step_left_inside(silent_problem()):
        assert in_a_forked_pool(solve_with_glpk) == expected


def test_a_fork_compiles_and_keeps_time_though_a_step_left_behind_was_compiling():
    with step_left_inside(global_compiler_lock, seconds=2):
        assert in_a_forked_pool(compile_and_watch_the_clock) == (7, True)


def test_a_step_hands_back_its_error():
    assert Budget().leave_when_stopped(lambda: None)
    with pytest.raises(ZeroDivisionError):
        Budget().leave_when_stopped(lambda: 1 / 0)


def test_only_longer_solutions_are_announced_and_none_after_the_stop():
    solutions, reports = [], []
    budget = Budget(progress=lambda *report: reports.append(report), on_solution=solutions.append)
    diagonal = np.array([[0, 0], [1, 1], [2, 2]])
    budget.report(1, 9, diagonal[:1])
    budget.report(1, 8, diagonal[1:2])
    budget.report(2, 8)
    budget.stop[0] = 1
    budget.report(3, 8, diagonal)
    diagonal.fill(5)
    assert [solution.tolist() for solution in solutions] == [[[0, 0]]]
    assert reports == [(1, 9), (1, 8), (2, 8)]


UNDER_A_ULIMIT = """
import resource, rflcs
from rflcs.generate import uniform

resource.setrlimit(resource.{kind}, (1_500_000 * 1024,) * 2)
instance = uniform(200, 16)
for megabytes in (None, 8000):
    try:
        rflcs.solve(instance.x, instance.y, "crossing-ip", memory_limit=megabytes, time_limit=30)
    except rflcs.errors.TooLargeError:
        print("refused")
print(rflcs.solve("aaabc", "bcaaa", "crossing-ip").subsequence)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce these limits")
@pytest.mark.parametrize("kind", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_a_model_over_a_ulimit_is_refused_before_glpk_aborts(kind, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # its buffers, one a core, count too
    script = UNDER_A_ULIMIT.format(kind=kind)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()) == (0, ["refused", "refused", "bc"]), done.stderr
