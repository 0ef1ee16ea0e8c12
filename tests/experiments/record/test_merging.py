import json
import shutil
from pathlib import Path

import pytest

import rflcs_experiments as rx
from rflcs import InputError
from rflcs_experiments.cli import main

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "record-v1"
BASE = {"name": "ours", "runs": 2, "instances": {"n": 30, "alphabet": 9}, "solvers": ["greedy"]}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    wider = {
        "runs": 3,
        "instances": {"n": [30, 40], "alphabet": 9},
        "solvers": ["greedy", "lcs-rr"],
    }
    for name, changes in {"a": {}, "b": wider, "c": {"seed": 7}}.items():
        rx.run(BASE | changes, out=folder / name, no_report=True, jobs=1)
    return folder


@pytest.fixture(autouse=True)
def _among_copies(made, tmp_path, monkeypatch, one_worker):
    shutil.copytree(made, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def edit(folder, change):
    path = Path(folder, "runs.jsonl")
    lines = list(map(json.loads, path.read_text().splitlines()))
    change(lines[1]["experiment"], lines[2])
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))


def test_experiments_of_one_name_are_united_and_a_shared_run_counts_once():
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    merged = rx.merge("a", "b", "c", out="all", no_report=True)
    assert merged.runs.groupby(["solver", "n"])["run"].agg(sorted).to_dict() == {
        ("greedy", 30): [0, 1, 2, 3, 4],
        ("greedy", 40): [0, 1, 2],
        ("lcs-rr", 30): [0, 1, 2],
        ("lcs-rr", 40): [0, 1, 2],
    }
    assert merged.experiments["ours"]["planned_runs"] == 14
    assert merged.runs["seconds"][0] == rx.load("a").runs["seconds"][0]
    assert len(Path("all/runs.jsonl").read_text().split('"status"')) == 14 + 1
    assert before == {path: path.read_bytes() for path in Path().glob("?/*")}
    assert rx.run(BASE, out="all", dry_run=True).to_do == 0
    assert rx.merge("all", "b", out="again", no_report=True).runs.equals(merged.runs)


def test_a_record_of_format_1_merges_whole():
    assert main(["merge", str(FORMAT_1), "a", "--out", "all", "--no-report"]) == 0
    old, merged = rx.load(FORMAT_1).runs, rx.load("all").runs
    columns = [name for name in old if name != "machine"]
    assert merged.query("experiment != 'ours'")[columns].equals(old[columns])
    assert len(merged) == len(old) + 2


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda plan, run: run.update(instance="other"), "different instances"),
        (lambda plan, run: run.update(length=1), "have the lengths"),
        (lambda plan, run: run.update(length=1, bound=1), "claims that none is above 1"),
        (lambda plan, run: plan.update(time_limit=5), "different time limits: 5 s in a and 60 s"),
        (lambda plan, run: plan["solvers"][0].update(key="rr-lcs"), "solvers labelled 'greedy'"),
    ],
)
def test_a_contradiction_is_an_error_and_writes_nothing(capsys, change, cause):
    edit("a", change)
    assert main(["merge", "a", "b", "--out", "all"]) == 1
    assert cause in capsys.readouterr().err
    assert not Path("all").exists()


def test_a_result_takes_the_place_of_a_failure():
    edit("a", lambda plan, run: run.update(status="error"))
    assert "error" not in set(rx.merge(["a", "b"], out="all", no_report=True).runs["status"])


def test_no_record_is_overwritten():
    with pytest.raises(InputError, match="holds a record already"):
        rx.merge("a", "b", out="a")


def test_a_point_keeps_every_way_in_which_it_was_written():
    for out, alphabet in (("shares", ["0.5n", "n/12"]), ("plain", 15)):
        config = {"name": "e", "instances": {"n": 30, "alphabet": alphabet}, "solvers": "greedy"}
        rx.run(config, out=out, runs=1, no_report=True)
    merged = rx.merge("plain", "shares", out="all", no_report=True)
    assert list(merged.detailed["written"]) == [{"alphabet": [15, "n/2"]}, {"alphabet": ["n/12"]}]
    assert "written" not in merged.runs


def test_shares_are_estimated_for_a_plan_stored_without_them():
    first = rx.load(FORMAT_1).experiments["first"]
    assert [point["written"] for point in first["points"]] == [{"alphabet": ["n/2"]}] * 2
