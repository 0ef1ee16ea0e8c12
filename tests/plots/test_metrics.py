"""The gap, and metrics that are arithmetic."""

import pytest

from plot_data import cells, chart, curves, on_file, table
from report_data import frame, heuristic, run, stopped
from rflcs_plots.metrics import fault_in, values_of


def test_a_heuristic_alone_has_no_gap():
    assert cells(heuristic(), kind="comparison")[0]["Gap (%)"] == ""
    assert "no gap on 1 instance" in " ".join(table(heuristic(), kind="comparison").notes)


@pytest.mark.parametrize(
    ("other", "proved"),
    [
        (run("b", length=25), 1),
        (stopped("b", length=25, upper_bound=26), 0),
        (heuristic("b", length=25), 0),
        (heuristic("b", length=25, upper_bound=25), 1),
    ],
)
def test_the_caption_says_how_much_of_the_reference_is_proved(other, proved):
    rows, keys = (heuristic(), other), {"solvers": "a"}
    assert curves(*rows, y="gap", **keys) == {"a": [(50, 20)]}
    made = [table(*rows, kind=kind, metrics="gap", **keys) for kind in ("means", "comparison")]
    for notes in (own.notes for own in [*made, chart(*rows, y="gap", **keys)]):
        assert f"a proved optimum on {proved} of 1 instance." in " ".join(notes)


def test_every_table_has_the_same_gap():
    file = on_file("f.0", 40, 60, None)
    rows = heuristic(length=30, **file), run("b", length=50, **file)
    assert cells(*rows)[0]["a: Gap (%)"] == "40.00"
    assert cells(*rows, metrics="gap")[0]["a: Gap (%)"] == "40.00"
    assert cells(*rows, kind="comparison")[0]["Gap (%)"] == "40.00"
    assert cells(rows[0], kind="comparison")[0]["Gap (%)"] == "25.00"


@pytest.mark.parametrize(
    ("metric", "value"),
    [
        ("length/n", 0.2),
        ("root_bound - length", 2.5),
        ("length / sqrt(n)", 2),
        ("2^3 * Hits", 24),
        ("length/(2m)", 1),
        ("length/lambda", 5),
        ("cache-size", 7),
        ("gap", 0),
    ],
)
def test_a_metric_is_a_column_or_arithmetic(metric, value):
    stats = {"root_bound": 22.5, "Hits": 3, "m": 10, "lambda": 4, "cache-size": 7, "gap": 9}
    assert values_of(frame(run(**stats)), metric).tolist() == [pytest.approx(value)]


@pytest.mark.parametrize("metric", ["length/0", "log(-length)", "9^9^9^9"])
def test_arithmetic_without_a_finite_value_has_none(metric, recwarn):
    assert values_of(frame(run()), metric).isna().all()
    assert not recwarn


@pytest.mark.parametrize(
    "metric", ["length.real", "exec(length)", "length[0]", "sqrt(length, n)", "n if n else n", ""]
)
def test_no_code_is_run(metric):
    assert fault_in(metric, ["length", "n"])


def test_a_stopped_run_s_sign_follows_the_arithmetic():
    metrics = ["length/n", "nodes/n", "upper_bound - length", "nodes/seconds"]
    (row,) = cells(stopped(upper_bound=24, nodes=50), metrics=metrics)
    assert [row[f"a: {metric}"] for metric in metrics] == [
        "0.200–0.240",
        "≥ 0.500",
        "≤ 4.00",
        "≈ 5.000",
    ]
