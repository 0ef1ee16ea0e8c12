"""Runs share a process, and yet none sees what an earlier one left."""

from contextlib import closing

import psutil
import pytest

import rflcs_experiments as rx
from rflcs_experiments.runner.pool import Pool
from rflcs_experiments.runner.solvers import LibrarySolver

UNTIDY = """
import builtins, logging, multiprocessing, os, random, signal, sys
import helper
from package import part

CALLS = []
multiprocessing.set_start_method("spawn")
logging.getLogger("mine").addHandler(logging.StreamHandler())

def solve(x, y):
    for calls in (CALLS, helper.CALLS, part.CALLS):
        calls.append(1)
    stats = {
        "calls": len(CALLS + helper.CALLS + part.CALLS),
        "handlers": len(logging.getLogger("mine").handlers),
        "marks": sum([
            "MARK" in os.environ,
            os.path.basename(os.getcwd()) == "package",
            "mark" in sys.path,
            hasattr(builtins, "mark"),
            signal.getsignal(signal.SIGTERM) == signal.SIG_IGN,
            sys.getrecursionlimit() == 12345,
            sys.stdout is None,
            random.getstate() == random.Random(1).getstate(),
        ]),
        "process": os.getpid(),
    }
    os.environ["MARK"] = builtins.mark = "1"
    os.chdir(os.path.dirname(part.__file__))
    sys.path.append("mark")
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sys.setrecursionlimit(12345)
    sys.stdout = None
    random.seed(1)
    return {"subsequence": [], "stats": stats}
"""
COUNTER = "static int calls; int count(void) { return ++calls; }"
CALLER = """
import ctypes, os
library = ctypes.CDLL(os.path.join(os.path.dirname(__file__), "counter.so"))
def solve(x, y): return {"subsequence": [], "stats": {"calls": library.count()}}
"""


def worker_of(bench, name="name_worker", **options):
    return bench.run(bench.function(name, **options))["stats"]["worker"]


def test_a_functions_modules_environment_and_folder_start_afresh(lab):
    (lab.folder / "package").mkdir()
    for name in ("helper.py", "package/part.py"):
        (lab.folder / name).write_text("CALLS = []")
    (lab.folder / "untidy.py").write_text(UNTIDY)
    lab.write({"python": "untidy.py:solve"}, runs=3)
    assert lab.run() == 0
    runs = lab.runs()
    assert runs[["calls", "handlers", "marks"]].values.tolist() == [[3, 1, 0]] * 3
    assert runs["process"].nunique() == 1


def test_a_live_functions_variables_start_afresh(tmp_path):
    calls = []

    def solve(x, y):
        calls.append(1)
        return {"subsequence": [], "stats": {"calls": len(calls)}}

    config = {"instances": {"n": 8, "alphabet": 2}, "solvers": [solve], "runs": 3}
    assert rx.run(config, out=tmp_path, jobs=1, no_report=True).runs["calls"].tolist() == [1] * 3


def test_a_function_that_changes_its_problem_changes_it_for_no_check_and_no_later_run(tmp_path):
    def solve(x, y, required, containing, width):
        stats = {"given": len(required + containing)}
        first = required.pop()
        containing.append(first)
        return {"subsequence": [first][:width], "stats": stats}

    grid = {"n": 30, "alphabet": 2, "required": [1]}
    config = {"instances": grid, "solvers": [{"python": solve, "vary": {"width": [1, 2, 0]}}]}
    with pytest.warns(UserWarning, match="failed"):
        runs = rx.run(config, out=tmp_path, runs=1, jobs=1, no_report=True).runs
    assert runs["given"][:2].tolist() == [1, 1]
    assert runs["status"].tolist() == ["feasible", "feasible", "error"]


def test_a_users_machine_code_starts_afresh(lab):
    (lab.folder / "counter.c").write_text(COUNTER)
    lab.compile("-shared", "-fPIC", "counter.c", "-o", "counter.so")
    (lab.folder / "caller.py").write_text(CALLER)
    lab.write({"python": "caller.py:solve"}, runs=2)
    assert lab.run() == 0
    assert lab.runs()["calls"].tolist() == [1, 1]


def test_a_function_keeps_its_process_and_shares_it_with_no_other_solver(bench):
    first = worker_of(bench)
    bench.run(LibrarySolver("greedy", {}))
    assert worker_of(bench, "also_name_worker") != first
    assert worker_of(bench) == first
    loaded = bench.run(bench.function("list_modules"))["stats"]
    assert "swiglpk" not in loaded


@pytest.mark.parametrize("what", ["thread", "process", "closed output", "leak"])
def test_a_process_is_replaced_if_a_run_leaves_something_behind(bench, what):
    first = worker_of(bench, "leave_behind", what=None)
    assert worker_of(bench, "leave_behind", what=what) == first
    assert worker_of(bench, "leave_behind", what=None) != first


def test_a_function_may_use_a_pool(bench):
    assert bench.run(bench.function("use_a_pool"))["length"] == 2


def test_only_so_many_workers_are_kept(bench):
    with closing(Pool(jobs=1, most_idle=1)) as pool:
        functions = map(bench.function, ("name_worker", "also_name_worker"))
        lines = [pool.run(bench.task(function)) for function in functions]
        assert sum(psutil.pid_exists(line["stats"]["worker"]) for line in lines) == 1
