"""The fixtures are records as earlier releases wrote them. They must never be edited."""

import shutil
from pathlib import Path

import pytest

import rflcs_experiments as rx
from rflcs import InputError
from rflcs_experiments.planning.plan import Plan
from rflcs_experiments.record import COLUMNS, load
from rflcs_experiments.record.history import read_history

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "record-v1"


def test_format_1_opens():
    record = load(FORMAT_1)
    assert record.sessions[0]["versions"]["rflcs"] == "0.1.0"
    assert [config["planned_runs"] for config in record.experiments.values()] == [14, 3]
    assert list(record.runs.columns[: len(COLUMNS)]) == list(COLUMNS)

    first = record.runs.query("experiment == 'first'")
    plain = first.query("solver == 'plain'")
    assert plain["length"].tolist() == plain["upper_bound"].tolist() == [7, 7, 10, 10]
    assert plain["cuts"].tolist() == [2, 6, 11, 14]
    assert first.query("solver == 'give_up'")["status"].tolist() == [
        *["time_limit"] * 2,
        *["skipped"] * 2,
    ]
    assert first.query("status == 'error'")["error"].str.contains("SIGSEGV").tolist() == [True] * 2

    second = record.runs.query("experiment == 'second'")
    assert second["source"].tolist() == ["", "", "pair.fa"]
    assert second["reps"].fillna(0).tolist() == [0, 3, 0]
    assert second["instance"].iloc[0] == first["instance"].iloc[0]


def test_format_1_resumes(experiments_of, tmp_path):
    (tmp_path / "pair.fa").write_text(">x\nCAADBD\n>y\nABACDAD\n")
    experiments = experiments_of("""
runs: 1
instances: [{n: 40, alphabet: 20}, {generator: repeats, alphabet: 4, reps: 3}, {files: pair.fa}]
solvers: [greedy, {solver: branch-and-cut, elimination: false, instances: [{n: 20, alphabet: 10}]}]
""")
    assert Plan(experiments, read_history(FORMAT_1), 1000).pending() == []


def test_a_record_with_a_plan_and_no_runs_has_every_column(tmp_path):
    lines = (FORMAT_1 / "runs.jsonl").read_text().splitlines(keepends=True)
    (tmp_path / "runs.jsonl").write_text("".join(lines[:2]))
    runs = load(tmp_path).runs
    assert runs.empty
    assert list(runs.columns) == [*COLUMNS, "gap", "hit", "time_to_best"]


def test_a_folder_without_a_record(tmp_path):
    with pytest.raises(InputError, match=r"holds no runs\.jsonl"):
        load(tmp_path)


def test_format_1_keeps_its_lines_and_rows_when_a_later_format_follows(lab):
    shutil.copytree(FORMAT_1, lab.out)
    before = lab.runs()
    lab.write("greedy", name="third", instances={"n": [40, 50], "alphabet": 20}, time_limit=9)
    assert lab.run() == 0
    assert (lab.out / "runs.jsonl").read_bytes().startswith((FORMAT_1 / "runs.jsonl").read_bytes())
    after, columns = lab.runs(), [name for name in before if name != "machine"]
    assert after[columns][: len(before)].equals(before[columns])
    assert after["code_version"].tolist()[-2] == "0.1.0+d6b90c0a"
    assert after["time_limit"].tolist()[-2:] == [9, 9]
    assert set(after["machine"]) == load(lab.out).machines.keys()


def test_format_2_opens_with_its_own_solvers_and_generator(lab, capsys):
    shutil.copytree(FORMAT_1.with_name("record-v2"), lab.out)
    rows = [["lcs", 5], ["solve", 1], ["script", 1]] * 2
    assert lab.runs()[["solver", "length"]].values.tolist() == rows
    lab.write({"command": "echo", "label": "script"}, name="later")
    assert lab.run() == 0
    assert lab.runs()[["solver", "length"]].values.tolist() == [*rows, ["script", 0]]
    assert "damaged" not in capsys.readouterr().err


def test_format_3_opens_and_resumes_with_its_files(lab, capsys):
    shutil.copytree(FORMAT_1.with_name("record-v3"), lab.folder, dirs_exist_ok=True)
    lab.config, lab.out = lab.folder / "c.yaml", lab.folder
    before = lab.runs()
    rows = [["function", 1], ["late", 1], ["command", 0]] * 2
    assert before[["solver", "length"]].values.tolist() == rows

    def reasons():
        return rx.run(lab.config, out=lab.out, dry_run=True).reasons

    assert reasons() == ["redoing 2 run(s) of late: their answers came too long after the limit"]
    assert lab.run("--runs", 3) == 0
    after = lab.runs()
    assert after.query("solver == 'late'")["length"].isna().all()
    kept = "solver != 'late' and run < 2"
    assert after.query(kept)["seconds"].equals(before.query(kept)["seconds"])
    assert reasons() == []

    (lab.folder / "reply.txt").write_text("[ ]")
    assert reasons() == ["redoing 2 run(s) of command: reply.txt changed"]
    (lab.folder / "helper.py").write_bytes(b"LENGTH = 0\n")  # as for the record's first runs
    assert not any("function" in reason for reason in reasons())
    assert "damaged" not in capsys.readouterr().err
