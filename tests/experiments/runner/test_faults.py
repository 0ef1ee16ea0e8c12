"""One invocation meets every fault that a solver can commit."""

import sys
from pathlib import Path

import pytest

WINDOWS = sys.platform == "win32"


@pytest.fixture(scope="module")
def outcome(shared_lab):
    lab, own = shared_lab, shared_lab.own
    hoarder = "import time; held = b'x' * 300 * 2**20; time.sleep(600)"
    failer = "import sys; print('oops', file=sys.stderr); sys.exit(7)"
    lab.write(
        own("hang", time_limit=0.5, pid_file=str(lab.folder / "pids")),
        own("compile_slowly", time_limit=1),
        own("hoard", label="large", megabytes=300, keep_for=600),
        own("hoard", label="briefly large", megabytes=160),
        own("hoard", label="medium", megabytes=60),
        own("hoard", label="small", megabytes=1),
        {"command": [sys.executable, "-c", hoarder], "label": "large command"},
        {"command": [sys.executable, "-c", failer], "label": "failing command"},
        {"command": [sys.executable, "-c", "print('no idea')"], "label": "babbling command"},
        *map(own, ("segfault", "abort_in_glpk", "raise_error", "leave", "repeat_a_symbol")),
        own("kill_keeper_once", marker=str(lab.folder / "marker")),
        own("count_threads"),
        {"solver": "lcs-dp", "instances": {"n": 100_000}},
        own("first_shared"),
        memory_limit=150,
    )
    status = lab.run("--jobs", 2)
    return status, lab.runs().set_index("solver")


@pytest.mark.parametrize(
    ("solver", "status", "cause"),
    [
        ("hang", "time_limit", "killed"),
        ("large", "memory_limit", "150 MB"),
        ("briefly large", "memory_limit", "150 MB"),
        ("large command", "memory_limit", "150 MB"),
        ("lcs-dp", "memory_limit", "would need"),
        ("segfault", "error", "status 11" if WINDOWS else "SIGSEGV"),
        (
            "abort_in_glpk",
            "error",
            "status 3" if WINDOWS else "SIGABRT; its last output: glp_add_rows",
        ),
        ("raise_error", "error", "ValueError: no luck in place.txt (faulty_solvers.py, line"),
        ("leave", "error", "SystemExit: 3"),
        ("repeat_a_symbol", "error", "invalid solution: the symbol 0 repeats"),
        ("failing command", "error", " ended with status 7; its last output: oops"),
        ("babbling command", "error", "neither symbols nor JSON: 'no idea'"),
    ],
)
def test_a_fault_is_recorded_with_its_cause(outcome, solver, status, cause):
    run = outcome[1].loc[solver]
    assert run["status"] == status
    assert cause in run["error"]


def test_faults_cost_no_other_run_and_fail_the_command(outcome):
    status, runs = outcome
    assert status == 1
    assert runs.loc["first_shared", "length"] == 1
    assert runs.loc["kill_keeper_once", "status"] == "feasible"
    assert runs["instance"].drop("lcs-dp").nunique() == 1


def test_a_killed_solver_leaves_no_process(outcome, shared_lab):
    shared_lab.wait_for_end_of(shared_lab.folder / "pids")
    assert 0.5 <= outcome[1].loc["hang", "seconds"] < 60


def test_compilation_is_outside_the_clock_and_the_hard_limit(outcome):
    run = outcome[1].loc["compile_slowly"]
    assert run["status"] == "feasible"
    assert run["seconds"] < 4


def test_peak_memory_is_the_runs_own(outcome):
    peaks = outcome[1]["peak_mb"]
    assert 55 < peaks["medium"] < 80
    assert peaks["small"] < 20


def test_library_threads_are_pinned(outcome):
    assert outcome[1].loc["count_threads", "threads"] == 1


def test_the_record_names_no_private_folder(outcome, shared_lab):
    text = (shared_lab.out / "runs.jsonl").read_text()
    assert str(shared_lab.folder) not in text
    assert f"{Path.home()}/" not in text
