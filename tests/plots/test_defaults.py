import pytest

from report_data import frame, run
from rflcs_plots.defaults import default_figures
from rflcs_plots.points import points_of
from rflcs_plots.runs import select


def names(solvers, points):
    runs = frame(*(run(solver, *point) for solver in solvers for point in points))
    return {spec.name for spec in default_figures(runs)}


@pytest.mark.parametrize(
    ("solvers", "points", "expected"),
    [
        ("a", [(100, 50)], "length-by-n time-by-n"),
        ("ab", [(100, 50), (200, 100)], "length-by-n time-by-n cactus profile"),
        ("a", [(100, 5), (100, 9)], "length-by-alphabet time-by-alphabet length-heatmap"),
    ],
)
def test_length_and_time_go_along_the_axes_that_vary(solvers, points, expected):
    assert names(solvers, points) == set(expected.split())


def test_a_large_grid_gets_a_few_slices_and_none_is_empty():
    grid = [(n, n * k // 8) for n in range(100, 1100, 100) for k in range(1, 9)]
    runs = frame(*(run(solver, *point) for solver in "ab" for point in grid))
    lines = [spec for spec in default_figures(runs) if spec.kind == "line"]
    assert len(lines) == 12
    for spec in lines:
        assert len(points_of(select(runs, spec))) == (10 if spec.x == "n" else 8)


def test_files_of_assorted_sizes_are_all_shown_along_n():
    points = [(50 + 7 * k, 4 + k * k % 31) for k in range(40)] + [(50, 9)]
    assert names("a", points) == {"length-by-n", "time-by-n"}
