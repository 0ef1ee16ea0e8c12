"""Runs meet in a figure or table under one limit and on one machine, or the report says so."""

import pytest

from report_data import run, write_record
from report_pages import Page, rows_in
from rflcs_experiments.report import write_report

BOTH = {"tables": [{"name": "t", "experiments": ["f", "e"]}]}


@pytest.mark.parametrize(
    ("limit", "choices", "left_out"),
    [
        (2, {"overrides": {"time_limit": 2}}, True),
        (2, {"profile": "quick"}, True),
        (10, {"overrides": {"memory_limit": 500}, "memory_limit": 500}, True),
        (10, {"overrides": {"time_limit": 10}}, False),
        (10, {"profile": "full"}, False),
        (2, {}, False),
    ],
)
def test_only_a_config_can_mix_limits_and_then_it_is_said(tmp_path, limit, choices, left_out):
    rows = [run(), run("b", experiment="f", time_limit=limit)]
    outcome = write_report(write_record(tmp_path, rows, e=BOTH, f=choices))
    assert ("b: Length" not in rows_in(tmp_path / "tables/t.csv")[0]) == left_out
    assert [text.startswith("t: leaves out f") for text in outcome.warnings] == [True] * left_out
    mixed = "Time limits are mixed: 2 s for b; 10 s for a." in Page(outcome.index).text
    assert mixed == (limit == 2 and not left_out)


def test_limits_that_format_1_mixed_are_a_warning(tmp_path):
    rows = [run(time_limit=2), run(n=200)]
    outcome = write_report(write_record(tmp_path, rows, format=1, e={"tables": [{"name": "t"}]}))
    (warning,) = outcome.warnings
    assert "under other limits meet in t" in warning
    assert "2 s or 10 s for a" in Page(outcome.index).text


def test_times_from_different_machines_are_a_warning_where_they_meet(tmp_path):
    rows = [run(machine="m1"), run("b", machine="m2")]
    tables = [
        {"name": "times"},
        {"name": "lengths", "metrics": "length"},
        {"name": "alone", "solvers": "a"},
        {"name": "pairs", "kind": "comparison", "metrics": "length"},
    ]
    figures = [{"name": "f"}]
    outcome = write_report(write_record(tmp_path, rows, e={"tables": tables, "figures": figures}))
    assert outcome.warnings == ["Times from different machines meet in f, times, pairs."]
    assert "2 different machines (m1, m2)" in (tmp_path / "tables/times.tex").read_text("utf-8")
    assert [row["Machine"] for row in rows_in(tmp_path / "tables/machines.csv")] == ["m1", "m2"]


def test_experiments_on_a_machine_each_are_listed_with_it_and_no_warning(tmp_path):
    many = "fghijklmno"
    rows = [run(machine="m2"), *(run(machine="m1", n=200, experiment=name) for name in many)]
    outcome = write_report(write_record(tmp_path, rows))
    assert outcome.warnings == []
    listed = rows_in(tmp_path / "tables/machines.csv")
    experiments = [(row["Machine"], row["Experiments"]) for row in listed]
    assert experiments == [("m1", ", ".join(many)), ("m2", "e")]
