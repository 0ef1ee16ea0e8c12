import pytest

from plot_data import axes_of, files_of_sizes, grid_runs
from report_data import frame, run
from rflcs_plots.defaults import default_figures
from rflcs_plots.figures import make_chart
from rflcs_plots.grid import points_of
from rflcs_plots.selection import select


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


def test_a_large_grid_gets_a_few_slices_and_none_is_empty():
    grid = grid_runs(
        range(100, 1100, 100), ["n/8", "n/4", "3n/8", "n/2", "5n/8", "3n/4", "7n/8", "n"]
    )
    runs = frame(*(row | {"solver": solver} for solver in "ab" for row in grid))
    lines = [spec for spec in default_figures(runs) if spec.kind == "line"]
    assert len(lines) == 12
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
