"""A run's time does not depend on whether the machine had its memory at hand."""

import subprocess
import sys

import pytest

from rflcs_experiments.record.runs import RunKey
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


def test_a_run_gets_the_memory_that_its_solver_last_took_at_its_point():
    touched = []
    peaks = warm_pages.PeakHistory()
    for point, status, mb in [
        ("large", "optimal", 500),
        ("small", "optimal", 20),
        ("large", "memory_limit", 1200),
        ("large", "optimal", 500),
    ]:
        task = Task(RunKey("solver", point, 0, 0), TABLE, None, 100, 1000)
        touched.append(peaks.expected(task))
        peaks.add(task, {"status": status, "mb": mb})
    assert touched == [0, 0, 500, 0]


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
