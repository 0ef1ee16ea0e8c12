import json

from report_data import heuristic, lost, run, write_record
from report_pages import rows_in
from rflcs_experiments.report import write_report

TABLE_ONLY = {"tables": [{"name": "t"}]}


def test_runs_csv_has_a_line_a_run(tmp_path):
    rows = [run(nodes=3), lost("error", "b", error="first\nsecond")]
    write_report(write_record(tmp_path, rows, e=TABLE_ONLY))
    good, bad = rows_in(tmp_path / "runs.csv")
    assert len((tmp_path / "runs.csv").read_text("utf-8").splitlines()) == 3
    assert (good["length"], good["nodes"], bad["length"], bad["status"]) == ("20", "3", "", "error")


def test_text_that_looks_like_a_number_stays_text(tmp_path):
    write_report(write_record(tmp_path, [run("+1", instance="474391044e79")], e=TABLE_ONLY))
    (row,) = rows_in(tmp_path / "runs.csv")
    assert (row["solver"], row["instance"], row["n"]) == ("'+1", "'474391044e79", "100")
    assert rows_in(tmp_path / "tables/solvers.csv")[0]["Solver"] == "'+1"


def test_traces_csv_comes_and_goes_with_the_traces(tmp_path):
    traced = run(trace=[[0.25, 12, None], [0.5, 18, 22]])
    write_report(write_record(tmp_path, [traced, run("b")], e=TABLE_ONLY))
    points = [list(row.values()) for row in rows_in(tmp_path / "traces.csv")]
    assert [point[-3:] for point in points] == [["0.25", "12", ""], ["0.5", "18", "22"]]
    write_report(write_record(tmp_path, [run()], e=TABLE_ONLY))
    assert {path.name for path in tmp_path.glob("*.csv")} == {"runs.csv"}


def test_each_new_record_has_one_witness_the_longest(tmp_path):
    def found(solver, file, length, known):
        matches = [[k, 2 * k] for k in range(length)] if length > known else None
        place = {"source": file, "instance": file, "published": {"file": file, "length": known}}
        return heuristic(solver, length=length, matches=matches, **place)

    rows = [
        found("a", "x", 2, 1),
        found("b", "x", 3, 1),
        found("a", "y", 4, 4),
        found("b", "y", 3, 4),
    ]
    assert write_report(write_record(tmp_path, rows, e=TABLE_ONLY)).errors == []
    (row,) = rows_in(tmp_path / "witnesses.csv")
    assert json.loads(row.pop("matches")) == [[0, 0], [1, 2], [2, 4]]
    assert row == {"file": "x", "length": "3", "published_length": "1", "solver": "b"}
