import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from report_data import frame, run
from rflcs_plots.points import points_of
from rflcs_plots.slices import main_axis, slices

EIGHTHS = [(n, n * k // 8) for n in (100, 200, 400) for k in (1, 2, 4)]


def sized(sizes):
    return points_of(frame(*(run("a", *size) for size in sizes)))


@pytest.mark.parametrize(
    ("points", "sizes"),
    [
        (EIGHTHS, ["n/8", "n/4", "n/2"]),
        ([(n, size) for n in (128, 256) for size in (32, 64, 128)], [32, 64, 128]),
        ([(n, n // 2) for n in (11, 21, 1000)], ["n/2"]),
        ([(10, 3), (57, 4), (99, 31)], [None]),
    ],
)
def test_the_lines_of_a_grid_are_recovered(points, sizes):
    assert [part.held.get("alphabet") for part in slices(sized(points), "n")] == sizes


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.sets(
        st.tuples(st.integers(0, 12), st.integers(0, 12), st.sampled_from([1, 2, 0.5, "a"])),
        min_size=1,
        max_size=25,
    ),
    st.permutations(["n", "alphabet", "fraction", "k", "generator"]),
    st.booleans(),
)
def test_slices_cover_the_points_and_no_line_stacks_two(grid, axes, by_solver):
    rows = [
        run("a", n, size, k=k, parameters="n alphabet k") for n, size, k in sorted(grid, key=str)
    ]
    points, x = points_of(frame(*rows)), axes[0]
    parts = slices(points, x, "solver" if by_solver else axes[1])
    assert len(points) == len(grid)
    assert {point for part in parts for point in part.points} == set(points)
    for part in parts:
        assert (
            len({point.values[x] for point in part.points}) == len(part.points) or not part.joined
        )


def test_the_main_axis_is_the_one_that_varies():
    assert main_axis(sized([(100, 50), (200, 100)])) == "n"
    assert main_axis(sized([(100, 50), (100, 60)])) == "alphabet"
