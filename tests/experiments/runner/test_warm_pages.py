"""A run's time does not depend on whether the machine had its memory at hand."""

import subprocess
import sys

import pytest

from rflcs_experiments.record.experiment import RunKey
from rflcs_experiments.runner import warm_pages
from rflcs_experiments.runner.solvers import LibrarySolver
from rflcs_experiments.runner.task import Task

TABLE = LibrarySolver("lcs-dp", {})
PEAKS = """
import psutil, re
from rflcs_experiments.runner.warm_pages import touch_and_free
before = psutil.Process().memory_info().rss
touch_and_free(200)
peak = 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
print(peak - before, psutil.Process().memory_info().rss - before)
"""


@pytest.fixture
def tried(monkeypatch):
    """Does a run of 1 s whose tries end as (status, megabytes, seconds in the kernel).

    Gives the megabytes touched before each try, and the number of the try that is kept.
    """
    touched, in_kernel = [], []
    monkeypatch.setattr(warm_pages, "touch_and_free", touched.append)
    monkeypatch.setattr(warm_pages, "_kernel_seconds", lambda: sum(in_kernel))
    monkeypatch.setattr(warm_pages, "_last_peak_mb", {})

    def do(method, *endings, point="point"):
        touched.clear()

        def measure():
            status, mb, seconds = endings[len(touched) - 1]
            in_kernel.append(seconds)
            return {"status": status, "mb": mb, "seconds": 1, "try": len(touched)}

        task = Task(RunKey("solver", point, 0, 0), method, None, 100, 1000)
        return touched, warm_pages.best_of_tries(task, measure)["try"]

    return do


@pytest.mark.parametrize(
    ("endings", "touched", "kept"),
    [
        ([("optimal", 500, 0.1)], [0], 1),
        ([("optimal", 500, 0.9), ("optimal", 500, 0.1)], [0, 500], 2),
        ([("optimal", 500, 0.9), ("optimal", 500, 0.3), ("optimal", 500, 0.5)], [0, 500, 500], 2),
        ([("optimal", 500, 0.3), ("error", 500, 0.9)], [0, 500], 2),
        ([("optimal", 5, 0.9)], [0], 1),
        ([("time_limit", 500, 0.9)], [0], 1),
    ],
)
def test_only_a_run_that_waited_for_its_memory_is_repeated(tried, endings, touched, kept):
    assert tried(TABLE, *endings) == (touched, kept)


def test_an_own_solver_gets_warm_pages_and_is_never_repeated(tried, bench):
    assert tried(bench.script("echo"), ("feasible", 500, 0.9)) == ([0], 1)
    assert tried(bench.script("echo"), ("memory_limit", 1200, 0.9)) == ([500], 1)
    assert tried(bench.script("echo"), ("feasible", 500, 0.9)) == ([0], 1)


def test_each_point_is_expected_to_take_its_own_memory(tried):
    tried(TABLE, ("optimal", 500, 0.1), point="large")
    assert tried(TABLE, ("optimal", 20, 0.1), point="small") == ([0], 1)
    assert tried(TABLE, ("optimal", 500, 0.1), point="large") == ([500], 1)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_pages_are_touched_and_given_back():
    peak, kept = map(int, subprocess.check_output([sys.executable, "-c", PEAKS]).split())
    assert peak > 190e6
    assert kept < 20e6


def test_the_touched_pages_are_no_part_of_a_runs_memory(bench):
    assert bench.run(TABLE, n=5000)["mb"] > 100
    line = bench.run(TABLE, n=100, megabytes=30)
    assert (line["status"], line["length"]) == ("optimal", 100)
    assert line["mb"] < 15
