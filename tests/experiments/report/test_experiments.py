"""The figures and tables of each experiment, and the warnings about them."""

import re

import pytest

import rflcs_experiments as rx
from report_data import heuristic, lost, run, write_record
from report_pages import Page, files_in, rows_in
from rflcs import InputError
from rflcs_experiments.cli import main
from rflcs_experiments.record.history import encode_line
from rflcs_experiments.report import write_report

TABLE_ONLY = {"tables": [{"name": "t"}]}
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
    assert "Time limit: 2 s or 10 s, by the point" in Page(outcome.index).text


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
    assert outcome.warnings == [
        "Times from different machines meet in f, times, pairs. "
        "The flag --rerun sample compares them."
    ]
    assert "2 different machines (m1, m2)" in (tmp_path / "tables/times.tex").read_text("utf-8")
    assert [row["Machine"] for row in rows_in(tmp_path / "tables/machines.csv")] == ["m1", "m2"]


def test_experiments_that_share_a_name_for_a_table_keep_both(tmp_path):
    rows = [run(), run(n=200, experiment="f")]
    write_report(write_record(tmp_path, rows, e=TABLE_ONLY, f={"tables": [{"name": "T"}]}))
    assert {"tables/e-t.csv", "tables/f-T.csv"} <= set(files_in(tmp_path))


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"metrics": "peak_mb"}, "no run has a value of peak_mb"),
        ({"solvers": ["a", "aa"]}, "unknown solver 'aa'"),
        ({"experiments": ["e", "gone"]}, "lacks the runs of gone"),
        ({"rows": "restarts"}, "unknown axis 'restarts'"),
        ({"where": {"n": 7}}, "no run belongs in them: t"),
        ({"published": "C.99"}, "C.99"),
    ],
)
def test_a_name_that_stands_for_nothing_is_a_warning(tmp_path, keys, warning):
    outcome = write_report(write_record(tmp_path, [run()], e={"tables": [{"name": "t"} | keys]}))
    assert any(warning in line for line in outcome.warnings)


@pytest.mark.parametrize(
    ("metric", "cause"),
    [
        ("secnds", "unknown metric 'secnds'; did you mean 'seconds'?"),
        ("lenght/n", "unknown metric 'lenght'; did you mean 'length'?"),
        ("length/", "cannot work out the metric 'length/'."),
    ],
)
def test_an_unknown_metric_is_an_error_that_lists_the_known_ones(tmp_path, metric, cause):
    specs = {
        "figures": [{"name": "f", "y": metric}],
        "tables": [{"name": "t", "metrics": [metric, "nodes"]}],
    }
    errors = write_report(write_record(tmp_path, [run(nodes=3)], e=specs)).errors
    assert [error.partition(" The metrics")[0] for error in errors] == [
        f"{n}: {cause}" for n in "ft"
    ]
    assert re.search("The metrics are length, gap, .*nodes", errors[0])
    assert not [name for name in files_in(tmp_path) if name.startswith("figures")]
    assert rows_in(tmp_path / "tables/t.csv")[0]["a: Nodes"] == "3.0"


@pytest.mark.parametrize(("solvers", "doubted"), [("b", False), (["a", "b"], True), ([], True)])
def test_a_metric_of_an_unavailable_solver_alone_is_not_called_unknown(tmp_path, solvers, doubted):
    table = {"name": "t", "metrics": ["length", {"metric": "cuts", "solvers": solvers}]}
    rows = [run(), lost("unavailable", "b")]
    outcome = write_report(write_record(tmp_path, rows, e={"tables": [table]}))
    assert outcome.errors == []
    assert any("unknown metric" in warning for warning in outcome.warnings) == doubted
    assert rows_in(tmp_path / "tables/t.csv")


def test_a_column_is_checked_against_its_own_solvers(tmp_path):
    table = {"name": "t", "metrics": ["length", {"metric": "nodes", "solvers": "b"}]}
    rows = [run(nodes=3), run("b")]
    outcome = write_report(write_record(tmp_path, rows, e={"tables": [table]}))
    assert outcome.warnings == ["t: no run has a value of nodes."]


def test_an_unknown_metric_costs_no_run(tmp_path):
    config = {"instances": {"n": 8, "alphabet": 4}, "solvers": "lcs-rr", "runs": 2}
    with pytest.raises(InputError, match=r"unknown metric 'size'.* runs are stored"):
        rx.run(config | {"figures": {"name": "f", "y": "size"}}, out=tmp_path, jobs=1)
    assert len(rx.load(tmp_path).runs) == 2
    assert main(["report", str(tmp_path)]) == 1


@pytest.mark.parametrize(
    ("rows", "metric", "warning"),
    [
        ([run(), lost("unavailable", "b")], "cuts", "not finished may have others"),
        ([heuristic()], "gap", "there is no gap without"),
    ],
)
def test_a_metric_without_values_gives_no_empty_figure(tmp_path, rows, metric, warning):
    outcome = write_report(
        write_record(tmp_path, rows, e={"figures": [{"name": "f", "y": metric}]})
    )
    assert (outcome.errors, warning in outcome.warnings[0]) == ([], True)
    assert "figures/f.png" not in files_in(tmp_path)


def test_the_dissertation_stands_beside_our_numbers(tmp_path):
    rows = [heuristic("lcs-rr", 1000, 500, k, length=70 + k, upper_bound=99) for k in range(10)]
    specs = [{"name": "c1", "published": "C.1/half"}]
    write_record(tmp_path, rows, e={"tables": specs, "figures": specs})
    plain = Page(write_report(tmp_path).index).text
    assert "74.5 [74.6]" in plain
    assert "Errata" in plain
    assert "Dotted lines" not in plain
    assert main(["report", str(tmp_path), "--overlay"]) == 0
    assert "Dotted lines" in Page(tmp_path / "index.html").text


def test_the_reference_profile_draws_published_values_also_when_rebuilt(tmp_path):
    rows = [heuristic("lcs-rr", n, n // 2, length=70, upper_bound=99) for n in (1000, 2000)]
    figures = [{"name": "c1", "published": "C.1/half", "y": "length"}]
    write_record(tmp_path, rows, e={"profile": "reference", "figures": figures})
    assert main(["report", str(tmp_path)]) == 0
    assert "Dotted lines" in Page(tmp_path / "index.html").text


def test_other_generators_do_not_meet_the_dissertation(tmp_path):
    rows = [heuristic("lcs-rr", 1000, 500, generator="zipf")]
    outcome = write_report(
        write_record(tmp_path, rows, e={"tables": [{"name": "t", "published": "C.1"}]})
    )
    (warning,) = outcome.warnings
    assert "values are left out of t" in warning
    assert not re.search("74.6|Errata", Page(outcome.index).text)


@pytest.mark.parametrize(("ratio", "warnings"), [(1.1, 0), (0.5, 1)])
def test_once_a_sample_has_compared_the_machines_nothing_asks_for_one(tmp_path, ratio, warnings):
    write_record(tmp_path, [run(machine="m1"), run("b", machine="m2")], e=TABLE_ONLY)
    then = {"machine": "m1", "code": "v1", "seconds": 1}
    again = {"machine": "m2", "code": "v1", "seconds": ratio}
    with (tmp_path / "runs.jsonl").open("ab") as record:
        record.write(encode_line({"retimed": {"then": then, "again": again}}))
    outcome = write_report(tmp_path)
    assert ["unlike speeds" in warning for warning in outcome.warnings] == [True] * warnings
    text = Page(outcome.index).text
    assert "--rerun sample" not in text
    assert f"whose speeds differ by a factor of {max(ratio, 1 / ratio):.2f}" in text


def test_an_overlay_at_an_unpublished_n_is_a_warning(tmp_path):
    figures = [{"name": "f", "published": "C.5/n512", "overlay": True}]
    outcome = write_report(write_record(tmp_path, [run("plain", 300)], e={"figures": figures}))
    assert outcome.warnings == [
        "f: `overlay` draws nothing, since table C.5/n512 has values only at n = 512."
    ]


def test_a_scatter_plot_of_one_solver_is_a_warning_and_no_empty_figure(tmp_path):
    figures = [{"name": "f", "kind": "scatter"}]
    (warning,) = write_report(write_record(tmp_path, [run()], e={"figures": figures})).warnings
    assert warning.startswith("f: a scatter plot needs")
    assert "figures/f.png" not in files_in(tmp_path)


@pytest.mark.parametrize(
    ("flags", "figure"),
    [(["--solvers", "a"], {"y": "cuts"}), (["--where", "n=100"], {"where": {"n": 7}})],
)
def test_what_flags_leave_nothing_of_is_left_out_in_silence(tmp_path, flags, figure):
    table = {"name": "t", "metrics": ["length", figure.get("y", "seconds")]}
    config = {"flags": flags, "figures": [{"name": "f"} | figure], "tables": [table]}
    outcome = write_report(write_record(tmp_path, [run()], e=config))
    assert (outcome.errors, outcome.warnings) == ([], [])
    assert "figures/f.png" not in files_in(tmp_path)
    assert rows_in(tmp_path / "tables/t.csv")[0]["a: Length"] == "20.0"
    assert " ".join(flags) in (tmp_path / "tables/flags-that-varied-the-configs.csv").read_text()
