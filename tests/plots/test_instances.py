"""The instance is the unit, and solvers meet only on the same instance and problem."""

import pytest

from plot_data import at, axes_of, cells, chart, curves, data_of, legend, on_file, table, tables
from report_data import frame, heuristic, lost, run, stopped
from rflcs_plots.defaults import default_figures
from rflcs_plots.figures import make_chart
from rflcs_plots.selection import select

LENGTHS = {"a": [20, 25, 23, 28, 24], "b": [19, 24, 22, 27, 26]}


def on_files(repeats, **fields):
    return [
        run(solver, number=file * repeats + k, length=length, seconds=1 + length, exact=False)
        | {"source": f"{file}.txt", "instance": f"i{file}", "status": "feasible", "upper_bound": 50}
        | fields
        for solver, lengths in LENGTHS.items()
        for file, length in enumerate(lengths)
        for k in range(repeats)
    ]


@pytest.mark.parametrize("fields", [{}, {"source": "", "generator": "python:mine"}])
def test_repeats_add_no_instances(fields):
    a, _ = cells(*on_files(10, **fields), kind="comparison")
    assert (a["Length"], a["Longer–shorter"]) == ("24.0 ± 3.6", "4–1")
    assert (a["Runs"], a["Shared"]) == ("50", "5")
    assert table(*on_files(10, **fields)).notes[:2] == [
        *("Means of 5 instances.", "Repeated runs on an instance are averaged first.")
    ]
    assert data_of(table(*on_files(10), kind="tests")).equals(
        data_of(table(*on_files(1), kind="tests"))
    )


@pytest.mark.parametrize("kind", ["line", "box", "tradeoff", "cactus", "profile", "ranks"])
def test_repeats_change_no_figure(kind):
    once, often = (chart(*on_files(repeats), kind=kind).curves for repeats in (1, 10))
    assert [a.points.equals(b.points) for a, b in zip(once, often, strict=True)] == [True, True]


def test_repeats_are_averaged_and_one_that_is_stopped_leaves_the_instance_unproved():
    first, second = on_file("f.0", 20, 20, 7), on_file("f.1", 20, 20, 9)
    rows = run(seconds=1, **first), run(number=1, seconds=3, **first)
    rows += run(number=2, **second), stopped(number=3, **second)
    assert curves(*rows, kind="cactus")["a"] == [(1, 2)]
    (row,) = cells(*rows, kind="comparison")
    totals = ("Proved", "Proved by both", "Total on these (s)", "Published total (s)")
    assert [row[key] for key in totals] == ["1", "1", "2.000", "7.000"]


def test_equal_draws_of_a_random_generator_both_count():
    rows = [
        run(number=k, length=length, instance=str(length)) for k, length in enumerate([1, 1, 4])
    ]
    assert cells(*rows)[0]["a: Length"] == "2.0"


def limited(solver, at_most, number=0, **fields):
    problem = {1: "rflcs", "inf": "lcs"}.get(at_most, f"rflcs at_most={at_most}")
    place = at("uniform", at_most=at_most) | {"instance": f"i{number}", "problem": problem}
    return run(solver, number=number, **place | fields)


def test_a_solver_with_several_problems_meets_others_on_each():
    rows = [limited("a", k, length=10 * k) for k in (1, 2, 3)]
    rows += [limited("b", k, length=10 * k - 2, status="feasible", exact=False) for k in (2, 3)]
    assert data_of(tables(*rows, kind="comparison")["-pairs"])["longer"].tolist() == [2, 0]
    assert curves(*rows, y="gap", x="at_most")["b"] == [(2, 10), (3, pytest.approx(100 / 15))]
    assert curves(*rows, kind="profile", y="length")["a"][0] == (1, 1)


def test_one_pair_under_many_problems_is_one_observation():
    def rows(limits):
        return [
            limited(solver, k, number, length=lengths[number])
            for solver, lengths in LENGTHS.items()
            for k in limits
            for number in range(5)
        ]

    many = rows(range(1, 9))
    assert data_of(table(*many, kind="tests")).equals(data_of(table(*rows([1]), kind="tests")))
    assert cells(*many, kind="comparison")[0]["Length"] == "24.0 ± 3.6"
    assert "over the 5 instances" in chart(*many, kind="ranks").notes[0]


def test_no_limit_ends_the_line_along_at_most():
    rows = [limited("a", k, length=length) for k, length in (("inf", 30), (1, 10), (2, 20))]
    runs = frame(*rows)
    spec = default_figures(runs)[0]
    axes = axes_of(make_chart(select(runs, spec), spec))
    assert [label.get_text() for label in axes.get_xticklabels()] == ["1", "2", "inf"]
    assert (axes.lines[0].get_linestyle(), list(axes.lines[0].get_ydata())) == ("-", [10, 20, 30])
    assert table(*rows, where={"at_most": {"min": 2}}).keys[-1].cells == ["2", "inf"]


def test_the_problems_of_the_repeats_generator_stay_apart():
    keys = {"generator": "repeats", "parameters": "n alphabet reps at_most", "reps": 3}
    rows = [limited("a", k, length=10 * k, **keys) for k in (1, 2)]
    assert [row["a: Length"] for row in cells(*rows)] == ["10.0", "20.0"]


def test_infeasible_is_a_proof_without_a_length():
    none = {"seconds": 2.0, "upper_bound": None}
    rows = run(), lost("infeasible", number=1, **none)
    rows += tuple(lost("infeasible", "a", 200, number=k, **none) for k in (0, 1))
    assert [row["a: Length"] for row in cells(*rows)] == ["20.0 (1 infeasible)", "infeasible"]
    (row,) = cells(*rows, kind="comparison")
    assert (row["Proved"], row["PAR2 (s)"], row["Unfinished"]) == ("4", "1.750", "")
    assert legend(chart(*rows, kind="cactus")) == ["a (4 of 4)"]
    assert legend(chart(*rows, y="length")) == ["a (infeasible at 1 point)"]
    assert "All runs finished." in table(*rows).notes


def test_nobody_loses_on_length_where_there_is_no_solution():
    rows = run(), lost("infeasible", number=1, seconds=1.0, upper_bound=None)
    rows += heuristic("b"), lost("time_limit", "b", number=1)
    assert curves(*rows, kind="profile", y="length")["b"][0] == (1, 1)
    a, _ = cells(*rows, kind="comparison")
    assert (a["Longer–shorter"], a["Faster–slower"]) == ("0–0", "1–0")
