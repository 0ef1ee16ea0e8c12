"""The harness from Python: in a test, a bare script and a real Jupyter kernel."""

import subprocess
import sys
import time
from functools import partial

import numpy as np
import pytest

import rflcs_experiments as rx
from rflcs import InputError

GRID = {"n": 30, "alphabet": "n/3"}
CELL = """
def mine(x, y):
    return [symbol for symbol in x if symbol in y][:{length}]
"""
RUN = """
import rflcs_experiments as rx
config = {"instances": {"n": [30, 40], "alphabet": "n/4"}, "solvers": [{"python": mine}]}
record = rx.run(config, out="out", runs=1, jobs=1, no_report=True)
print("lengths", record.runs["length"].tolist())
"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch, one_worker):
    monkeypatch.chdir(tmp_path)


def run(*solvers, **settings):
    settings = {"out": "out", "runs": 1, "jobs": 1, "no_report": True} | settings
    return rx.run({"instances": GRID, "solvers": solvers}, **settings)


def test_a_mapping_with_functions_gives_the_record_and_its_report(tmp_path):
    def first(x, y, count):
        return [symbol for symbol in x if symbol in y][:count]

    solvers = [
        {"python": first, "vary": {"count": np.arange(2)}},
        {"python": partial(first, count=1), "label": 7},
    ]
    record = run(*solvers, no_report=False)
    assert record.runs[["solver", "options", "length"]].values.tolist() == [
        ["first count=0", "count=0", 0],
        ["first count=1", "count=1", 1],
        ["7", "", 1],
    ]
    assert record.runs.equals(rx.load("out").runs)
    assert set(record.runs["machine"]) == record.machines.keys()
    assert "count=1" in (tmp_path / "out/runs.csv").read_text()


def test_a_statistic_never_displaces_a_column_and_is_never_dropped():
    def counts(x, y, depth):
        return {"subsequence": [], "stats": {"length": 5, "n": 6, "depth": 7, "stat_n": 8, "k": 9}}

    (row,) = run({"python": counts, "vary": {"depth": 1}}).runs.to_dict("records")
    kept = {"stat_length": 5, "stat_n": 6, "stat_depth": 7, "stat_stat_n": 8, "k": 9}
    assert row.items() >= {"length": 0, "n": 30, "depth": 1, **kept}.items()


def test_limits_hold_for_old_solvers_and_new_ones(capsys):
    def slow(x, y):
        time.sleep(0.3)
        return []

    def paced(x, y, time_limit):
        return {"subsequence": [], "stats": {"told": time_limit}}

    assert run(slow, paced, time_limit=50).runs["status"].tolist() == ["feasible"] * 2
    assert run(slow, paced, time_limit=60).runs["told"].tolist()[1] == 60
    assert (
        "redoing 1 run(s) of paced: the stored runs had a time limit of 50 s"
        in capsys.readouterr().err
    )
    lowered = run(slow, "greedy", time_limit=0.2).runs
    assert (lowered["status"][0], set(lowered["time_limit"])) == ("time_limit", {0.2})


def test_a_failed_run_is_a_row_and_a_warning():
    with pytest.warns(UserWarning, match="failed") as remarks:
        assert run(lambda x, y: 1 / 0).runs["status"].tolist() == ["error"]
    assert "lambda: ZeroDivisionError" in str(remarks[0].message)


def test_a_contradiction_is_raised_once_the_runs_are_stored():
    with pytest.raises(rx.ContradictionError, match="claims that the optimum is 0"):
        run("greedy", {"python": lambda x, y: [], "exact": True}, no_report=False)
    assert len(rx.load("out").runs) == 2


@pytest.mark.parametrize(
    ("solver", "settings", "cause"),
    [
        ("gredy", {}, r"config\['solvers'\]\[0\]: .*did you mean 'greedy'"),
        ({"python": lambda x, y, depth=1: [], "dept": 2}, {}, "did you mean 'depth'"),
        ({"python": lambda x, y, rng: [], "rng": object()}, {}, "functools.partial"),
        (partial(max, default=(symbol for symbol in "ab")), {}, "max cannot be sent"),
        ("greedy", {"runs": 0}, "runs: input should be greater"),
        ("greedy", {"time_limit": "soon"}, "expected a time"),
        ("greedy", {"profile": "quik"}, "did you mean 'quick'"),
    ],
)
def test_a_mistake_is_an_exception_and_writes_nothing(tmp_path, solver, settings, cause):
    with pytest.raises(InputError, match=cause):
        run(solver, **settings)
    assert list(tmp_path.iterdir()) == []


def test_a_path_and_a_shipped_name(tmp_path):
    (tmp_path / "mine.yaml").write_text("instances: {n: 8, alphabet: 2}\nsolvers: greedy")
    estimate = rx.run([tmp_path / "mine.yaml", "alphabet-sweep"], runs=1, dry_run=True)
    assert [each.name for each in estimate.experiments] == ["mine", "alphabet-sweep"]
    assert estimate.to_do == 1 + 10


def test_a_script_needs_no_main_guard_and_resumes(tmp_path):
    (tmp_path / "script.py").write_text(CELL.format(length=1) + RUN)
    for to_do in (True, False):
        ended = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
        assert ended.stdout == "lengths [1.0, 1.0]\n"
        assert ("2 run(s) to do" in ended.stderr) == to_do


def test_in_a_jupyter_kernel_a_redefined_function_is_a_new_solver(tmp_path):
    from jupyter_client.manager import start_new_kernel

    manager, client = start_new_kernel(startup_timeout=180, cwd=tmp_path)

    def output_of(cell):
        texts = []
        hook = lambda message: texts.append(str(message["content"]))  # noqa: E731
        reply = client.execute_interactive(cell, output_hook=hook, timeout=180)
        assert reply["content"]["status"] == "ok", texts
        return "".join(text for text in texts if not text.startswith("{'code'"))

    try:
        first = output_of(CELL.format(length=1) + RUN)
        assert all(part in first for part in ("[1.0, 1.0]", "100%", "2/2 runs"))
        assert "Warning" not in first
        assert "to do" not in output_of("\n" + CELL.format(length=1) + RUN)
        output_of(CELL.format(length=0))
        again = output_of(RUN)
        assert all(part in again for part in ("[0.0, 0.0]", "mine: its code changed"))
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
