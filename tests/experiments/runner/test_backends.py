"""The results do not depend on how, where or in how many sittings the runs were done."""

import os
import subprocess
import sys

import pandas as pd
import psutil
import pytest

from rflcs_experiments.record import load
from rflcs_experiments.record.runs import RunKey
from rflcs_experiments.runner import backends
from rflcs_experiments.runner.solvers import LibrarySolver
from rflcs_experiments.runner.task import Task


@pytest.mark.parametrize(
    ("wanted", "limit", "jobs"), [(4, None, 4), (64, None, 9), (8, 4000, 3), (8, 100_000, 1)]
)
def test_the_jobs_fit_the_memory(monkeypatch, wanted, limit, jobs):
    monkeypatch.setattr(backends, "machine_memory", lambda: 16 * 2**30)
    capacity = backends.local_capacity(wanted, limit)
    assert capacity.jobs == jobs
    assert 1024 <= capacity.memory_limit < 16 * 1024 / jobs


def test_a_family_is_compiled_by_one_thread_while_there_are_others():
    names = ["auto", "lagrangian", "lcs-dp", "nakatsu", "greedy"] * 2
    queue = backends.CompileQueue(
        Task(RunKey(name, "", 0, 0), LibrarySolver(name, {}), None, 1, 1) for name in names
    )
    meanwhile = []
    with queue.next_task():
        while queue.waiting:
            with queue.next_task() as task:
                meanwhile.append(task.key.solver)
    assert meanwhile == ["lcs-dp", "greedy", "nakatsu", "lagrangian"]


COMPARED = ["solver", "n", "run", "instance", "status", "length", "given_seed"]
RUNS = 24


def write(lab):
    grid = {"n": [100, 200], "alphabet": "n/4"}
    lab.write("rr-lcs", lab.own("seeded", pause=0.15), runs=6, seed=7, instances=grid)


@pytest.fixture(scope="module")
def expected(shared_lab):
    write(shared_lab)
    assert shared_lab.run("--jobs", 1) == 0
    runs = shared_lab.runs()[COMPARED]
    assert len(runs) == RUNS
    assert runs["instance"].nunique() == runs["given_seed"].nunique() == RUNS // 2
    return runs


def test_two_jobs_killed_and_resumed(lab, expected, capsys):
    write(lab)
    process = lab.start("--jobs", 2, "--no-report")
    lab.wait_until(lambda: lab.stored() >= 3)
    process.kill()
    process.wait()
    kept = lab.stored()

    assert lab.run("--jobs", 2) == 0
    printed = capsys.readouterr()
    assert f"{RUNS - kept} of them new" in printed.out
    assert "compiling, 1 solver(s) left" in printed.err
    pd.testing.assert_frame_equal(lab.runs()[COMPARED], expected)


def local_cluster(lab, workers):
    return pytest.importorskip("distributed").LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=lab.folder / "dask",
    )


def test_a_dask_cluster_that_loses_a_worker(lab, expected):
    write(lab)
    with local_cluster(lab, workers=2) as cluster:
        process = lab.start("--scheduler", cluster.scheduler_address, "--no-report")
        lab.wait_until(lambda: lab.stored() >= 2 or process.poll() is not None)
        (lab.folder / "faulty_solvers.py").unlink()  # the workers must not need this disk
        psutil.Process(cluster.workers[0].pid).kill()
        assert lab.stored() < RUNS
        errors = process.communicate()[1]

    assert process.returncode == 0, errors
    pd.testing.assert_frame_equal(lab.runs()[COMPARED], expected)


SCRIPT = """
import multiprocessing, os, sys
import beside
import rflcs_experiments as rx

def first(symbols):
    return symbols[:1]

def mine(x, y, pick):
    import on_the_path, late
    with multiprocessing.Pool(1) as pool:
        found = pool.apply(first, [pick(x, y)])
    of_dask = [name for name in os.environ if "DASK_" in name or name.startswith("MALLOC_")]
    stats = {"sum": beside.VALUE + late.VALUE + on_the_path.VALUE, "of_dask": len(of_dask)}
    return {"subsequence": found, "stats": stats | {"hash": hash("text") % 10**6}}

solver = {"python": mine, "pick": lambda x, y: [symbol for symbol in x if symbol in y]}
config = {"runs": 1, "instances": {"n": 30, "alphabet": 3}, "solvers": [solver]}
rx.run(config, out="here", jobs=1, no_report=True)
rx.run(config, out="there", scheduler=sys.argv[1], no_report=True)
"""


def test_a_scripts_function_has_its_imports_and_one_environment_everywhere(lab, monkeypatch):
    for path in ("code/beside.py", "code/late.py", "library/on_the_path.py"):
        (lab.folder / path).parent.mkdir(exist_ok=True)
        (lab.folder / path).write_text("VALUE = 1")
    (lab.folder / "code/script.py").write_text(SCRIPT)
    monkeypatch.setenv("PYTHONPATH", str(lab.folder / "library"), prepend=os.pathsep)
    with local_cluster(lab, workers=1) as cluster:
        command = [sys.executable, "code/script.py", cluster.scheduler_address]
        subprocess.run(command, cwd=lab.folder, check=True)

    here, there = (load(lab.folder / name).runs.iloc[0] for name in ("here", "there"))
    for run in (here, there):
        assert run[["error", "length", "sum", "of_dask"]].tolist() == ["", 1, 3, 0]
    assert here["hash"] == there["hash"]


def test_a_cluster_of_one_thread_does_the_work_and_its_loss_ends_the_command(lab):
    pid_file = lab.folder / "pids"
    lab.write(lab.own("hang", pid_file=str(pid_file)), time_limit=600)
    with local_cluster(lab, workers=1) as cluster:
        process = lab.start("--scheduler", cluster.scheduler_address, "--no-report")
        lab.wait_until(pid_file.exists)
        keeper = psutil.Process(int(pid_file.read_text().split()[0]))
        assert keeper.ppid() == cluster.workers[0].pid
    errors = process.communicate()[1]

    assert process.returncode == 2
    assert "the scheduler is lost" in errors
    lab.wait_for_end_of(pid_file)
