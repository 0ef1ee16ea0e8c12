import pytest

from plot_data import axes_of, files_of_sizes, grid_runs, variant
from report_data import frame, heuristic, run
from rflcs_plots.defaults import default_comparison, default_figures
from rflcs_plots.figures import make_chart
from rflcs_plots.grid import points_of
from rflcs_plots.selection import select
from rflcs_plots.tables import make_tables

HEURISTIC = {"exact": False, "status": "feasible", "upper_bound": 50}


def names(rows):
    return {spec.name for spec in default_figures(frame(*rows))}


@pytest.mark.parametrize(
    ("solvers", "points", "expected"),
    [
        ("a", [(100, 50)], "length-by-n time-by-n"),
        ("ab", [(100, 50), (200, 100)], "length-by-n time-by-n cactus profile"),
        ("a", [(100, 5), (100, 9)], "length-by-alphabet time-by-alphabet length-heatmap"),
    ],
)
def test_length_and_time_go_along_the_axes_that_vary(solvers, points, expected):
    rows = [run(solver, *point) for solver in solvers for point in points]
    assert names(rows) == set(expected.split())


def test_a_large_grid_gets_one_slice_along_each_axis_and_none_is_empty():
    grid = grid_runs(
        range(100, 1100, 100), ["n/8", "n/4", "3n/8", "n/2", "5n/8", "3n/4", "7n/8", "n"]
    )
    runs = frame(*(row | {"solver": solver} for solver in "ab" for row in grid))
    lines = [spec for spec in default_figures(runs) if spec.kind == "line"]
    assert [spec.name for spec in lines] == [
        "length-by-n-at-n-2",
        "time-by-n-at-n-2",
        "time-by-alphabet-at-1000",
    ]
    for spec in lines:
        assert len(points_of(select(runs, spec))) == (10 if spec.x == "n" else 8)


def test_files_of_assorted_sizes_are_all_shown_along_n():
    points = [(50 + 7 * k, 4 + k * k % 31) for k in range(40)] + [(50, 9)]
    assert names(files_of_sizes(points)) == {"length-by-n", "time-by-n"}


def test_a_heat_map_has_a_column_for_each_share_as_it_was_written():
    runs = frame(*grid_runs([64, 128, 256, 512, 1024], ["n/12", "n/8"]))
    (spec,) = [spec for spec in default_figures(runs) if spec.kind == "heatmap"]
    axes = axes_of(make_chart(select(runs, spec), spec))
    assert [label.get_text() for label in axes.get_xticklabels()] == ["n/12", "n/8"]
    assert [text.get_text() for text in axes.texts] == ["20"] * 10


def charts_of(rows):
    runs = frame(*rows)
    return [make_chart(select(runs, spec), spec) for spec in default_figures(runs)]


def test_many_settings_leave_few_figures_with_few_curves_and_keep_the_best_and_the_baseline():
    settings = [{"width": width, "depth": depth} for width in range(3) for depth in range(10)]
    rows = [
        variant("mine", own, n, alphabet, length=10 + sum(own.values()), **HEURISTIC)
        for own in settings
        for n in (100, 200)
        for alphabet in (30, 50)
    ]
    rows += [heuristic("base", n, size, length=5) for n in (100, 200) for size in (30, 50)]
    charts = charts_of(rows)
    assert len(charts) == 6
    for chart in charts:
        labels = [curve.label for curve in chart.curves]
        assert len(labels) <= 8
        assert "base" in labels
        assert max(curve.points["y"].max() for curve in chart.curves) == (
            21 if chart.spec.y == "length" and chart.spec.kind == "line" else 1
        )
    assert charts[0].spec.caption == "Of 11 solvers and settings, the 8 leading ones."


def test_the_comparison_is_narrow_and_has_the_best_solver_first():
    runs = frame(heuristic("poor", length=10), heuristic("good", length=15))
    spec = default_comparison(runs)
    comparison = make_tables(runs, spec)[""]
    (block,) = comparison.blocks()
    assert block.headers == ["Solver", "Length", "Gap (%)", "Time (s)"]
    assert [row[0] for row in block.rows] == ["good", "poor"]
    assert len(comparison.notes) <= 2
