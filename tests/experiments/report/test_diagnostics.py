import pytest

from report_data import frame, heuristic, lost, run, stopped, write_record
from report_pages import rows_in
from rflcs_experiments.report import write_report
from rflcs_experiments.report.diagnostics import find_errors

TABLE_ONLY = {"tables": [{"name": "t"}]}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([run(), run("b", length=19)], "a found length 20, but b claims that the optimum is 19"),
        ([heuristic(), stopped("b", length=5, upper_bound=19)], "no solution is longer than 19"),
        ([run(), run("b", length=19, experiment="f")], "b claims"),
        ([run(), run("b", length=19, problem="lcs")], "b claims"),
        ([run(problem="lcs"), run("b", length=19, problem="lcs")], "b claims"),
    ],
)
def test_a_length_above_a_bound_is_a_contradiction(rows, words):
    (line,) = find_errors(frame(*rows))
    assert words in line
    assert "n = 100, alphabet = 50, run 0" in line


@pytest.mark.parametrize(
    "other",
    [
        run("b"),
        run("b", number=1, length=19),
        run("b", length=25, problem="lcs"),
        heuristic("b", length=12),
        stopped("b", length=3, upper_bound=None),
    ],
)
def test_what_is_no_contradiction(other):
    assert find_errors(frame(run(), other)) == []


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (heuristic(length=23), "a found length 23, but the published bound is 22, on x.txt"),
        (run(length=19), "no solution is longer than 19, but the published length is 20, on x.txt"),
        (stopped(length=None, upper_bound=19), "no solution is longer than 19"),
        (run(length=19, problem="lcs"), "no solution is longer than 19"),
        (run(length=22), None),
        (run(length=20), None),
        (heuristic(length=5), None),
        (run(length=30, problem="lcs"), None),
    ],
)
def test_a_result_must_agree_with_the_best_known_values(row, words):
    known = {"source": "x.txt", "published_length": 20, "published_bound": 22}
    lines = find_errors(frame(row | known))
    assert [words in line for line in lines] == ([True] if words else [])


def test_the_last_solution_of_a_failed_run_counts():
    assert find_errors(frame(run(), lost("memory_limit", "b", length=99)))


def test_failures_and_mixed_versions_are_flagged(tmp_path):
    rows = [run(), run("b", algorithm="a", code_version="v2"), run("other", code_version="v4")]
    rows += [lost("error", "c", error="killed by SIGABRT")]
    rows += [lost("unavailable", "d", error="CPLEX is not installed", code_version="v3")]
    outcome = write_report(write_record(tmp_path, rows, e={"tables": [{"name": "t"}]}))
    failed, versions = outcome.warnings
    assert failed.startswith("1 run failed (c)")
    assert "of a (2 versions) come from different versions" in versions
    readme = (tmp_path / "README.md").read_text("utf-8")
    for row in ("| c | error | killed by SIGABRT |", "| d | unavailable | CPLEX", "| v2 | b | 1 |"):
        assert row in readme
    listed = rows_in(tmp_path / "tables/code-versions.csv")
    assert [(row["Version"], row["Solvers"]) for row in listed] == [("v1", "a"), ("v2", "b")]


def test_solvers_with_a_version_each_are_listed_with_it_and_no_warning(tmp_path):
    rows = [run(), run("b", code_version="v2")]
    rows += [lost("unavailable", "b", n=200, code_version="v3"), run(n=200)]
    assert write_report(write_record(tmp_path, rows, e=TABLE_ONLY)).warnings == []
    listed = rows_in(tmp_path / "tables/solvers.csv")
    assert [(row["Solver"], row["Version"]) for row in listed] == [("a", "v1"), ("b", "v2")]
    assert not (tmp_path / "tables/code-versions.csv").exists()


def test_experiments_on_a_machine_each_are_listed_with_it_and_no_warning(tmp_path):
    many = "fghijklmno"
    rows = [run(machine="m2"), *(run(machine="m1", n=200, experiment=name) for name in many)]
    configs = {row["experiment"]: TABLE_ONLY for row in rows}
    outcome = write_report(write_record(tmp_path, rows, **configs))
    assert outcome.warnings == []
    listed = rows_in(tmp_path / "tables/machines.csv")
    experiments = [(row["Machine"], row["Experiments"]) for row in listed]
    assert experiments == [("m1", ", ".join(many)), ("m2", "e")]


def test_the_table_of_solvers_has_their_options_and_tells_namesakes_apart(tmp_path):
    rows = [
        run("mine", algorithm="search", options={"restarts": 37}),
        run("mine", algorithm="search", experiment="f"),
    ]
    write_report(write_record(tmp_path, rows, e=TABLE_ONLY, f=TABLE_ONLY))
    readme = (tmp_path / "README.md").read_text("utf-8")
    assert "| mine | search | restarts=37 | e |\n| mine | search |  | f |" in readme
