import pytest
from hypothesis import given
from hypothesis import strategies as st

from rflcs_plots.slices import main_axis, slices

EIGHTHS = [(n, n * k // 8) for n in (100, 200, 400) for k in (1, 2, 4)]


@pytest.mark.parametrize(
    ("points", "sizes"),
    [
        (EIGHTHS, ["n/8", "n/4", "n/2"]),
        ([(n, size) for n in (128, 256) for size in (32, 64, 128)], ["32", "64", "128"]),
        ([(n, n // 2) for n in (11, 21, 1000)], ["n/2"]),
        ([(10, 3), (57, 4), (99, 31)], [""]),
    ],
)
def test_the_lines_of_a_grid_are_recovered(points, sizes):
    assert [part.size for part in slices(points, "n")] == sizes


@given(
    st.sets(st.tuples(st.integers(0, 40), st.integers(0, 40)), min_size=1, max_size=25),
    st.sampled_from([("n", "solver"), ("n", "fraction"), ("n", "alphabet"), ("alphabet", "n")]),
)
def test_slices_cover_the_points_and_never_stack_two(points, view):
    parts = slices(sorted(points), *view)
    assert set().union(*(part.points for part in parts)) == points
    for part in parts:
        xs = {point[view[0] == "alphabet"] for point in part.points}
        assert len(xs) == len(part.points) or not part.fixed


def test_the_main_axis_is_the_one_that_varies():
    assert main_axis([(100, 50), (200, 100)]) == "n"
    assert main_axis([(100, 50), (100, 60)]) == "alphabet"
