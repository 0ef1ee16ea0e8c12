"""A worker compiles under a lock, and a user's generator is supervised like a solver."""

import subprocess
import sys

import pytest

import rflcs
from rflcs_experiments.runner import pool
from rflcs_experiments.runner.solvers import LibrarySolver
from rflcs_experiments.runner.task import OwnGenerated


def run_with(bench, fault, **limits):
    code = bench.function("generate").code
    recipe = OwnGenerated(f"own/{fault}", code, {"n": 50_000, "fault": fault})
    return bench.run(bench.function("count_threads"), recipe=recipe, **limits)


def test_a_generator_leaves_no_mark_on_the_worker(bench):
    line = run_with(bench, None)
    assert (line["status"], line["stats"]) == ("feasible", {"threads": 1})


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("raise_error", "ValueError: no luck"),
        ("segfault", "its process"),
        ("leave", "SystemExit: 3"),
    ],
)
def test_a_generators_fault_is_an_error_with_its_cause(bench, fault, cause):
    line = run_with(bench, fault)
    assert line["status"] == "error"
    assert line["error"].startswith("making the instance: ")
    assert cause in line["error"]


def test_a_generator_that_hangs_is_killed(bench, monkeypatch):
    monkeypatch.setattr(pool, "GENERATOR_SECONDS", 0.1)
    line = run_with(bench, "hang", seconds=0.1)
    assert line["error"].startswith("making the instance: not ready after 0.1 s")


SCRIPT = """
import time
from numba import njit
from numba.core import event
from rflcs_experiments.runner.compilation import wrap_compilation, cache_lock

class Delay(event.Listener):
    def on_start(self, _event): time.sleep(2)
    def on_end(self, _event): pass

@njit(cache=True)
def one(): return 1

wrap_compilation(cache_lock)
event.register("numba:compile", Delay())
one()
print(len(one.stats.cache_misses))
"""


def test_of_two_processes_only_one_compiles_a_kernel(tmp_path):
    script = tmp_path / "kernel.py"
    script.write_text(SCRIPT)
    both = [subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE) for _ in range(2)]
    assert sorted(int(process.communicate()[0]) for process in both) == [0, 1]


def test_a_run_has_the_version_of_its_own_solver(bench):
    for name in ("greedy", "lcs-dp"):
        assert bench.run(LibrarySolver(name, {}))["code"] == rflcs.get_solver(name).version
    assert bench.run(bench.function("first_shared"))["code"] == rflcs.__version__


def test_a_worker_imports_neither_pandas_nor_matplotlib(bench):
    loaded = bench.run(bench.function("list_modules"))["stats"]
    assert "numba" in loaded
    assert not loaded.keys() & {"pandas", "matplotlib"}
