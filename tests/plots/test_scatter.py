import math

import pytest
from pydantic import ValidationError

from plot_data import axes_of, chart, legend, variant, xy
from report_data import heuristic, lost, run, stopped
from rflcs_plots.specs import FigureSpec


def timed(solver, *times, **fields):
    return [run(solver, number=k, seconds=time, **fields) for k, time in enumerate(times)]


def test_each_instance_is_a_point_with_the_first_solver_along_x():
    rows = *timed("a", 1, 4, 3, 9), *timed("b", 2, 1, 3), *timed("c", 5)
    figure = chart(*rows, kind="scatter", solvers=["b", "a"])
    assert sorted(xy(figure.curves[0])) == [(1, 4), (2, 1), (3, 3)]
    assert (figure.x_label, figure.y_label) == ("Time (s): b", "Time (s): a")
    assert (
        "Of the 3 instances that both were given, b is better on 1, and a on 1." in figure.notes[0]
    )
    axes = axes_of(figure)
    assert (axes.get_xscale(), axes.get_xlim()) == ("log", axes.get_ylim())


def test_equal_results_make_one_larger_marker():
    rows = [heuristic(s, number=k, length=9 + (s == "a")) for s in "ab" for k in range(3)]
    figure = chart(*rows, kind="scatter", y="length")
    assert figure.curves[0].points[["x", "y", "instances"]].to_numpy().tolist() == [[10, 9, 3]]
    assert "a is better on 3, and b on 0" in figure.notes[0]


@pytest.mark.parametrize(
    ("y", "loser", "name"),
    [
        ("seconds", stopped("b", number=1), "unfinished"),
        ("length", lost("error", "b", number=1), "no result"),
    ],
)
def test_a_loser_lies_beyond_every_value_on_the_worse_side(y, loser, name):
    axes = axes_of(chart(*timed("a", 1, 9), *timed("b", 2), loser, kind="scatter", y=y))
    heights = sorted(axes.collections[0].get_offsets()[:, 1])
    assert heights[1] > 9 if y == "seconds" else heights[0] < 20
    assert all(axes.get_ylim()[0] < height < axes.get_ylim()[1] for height in heights)
    assert [text.get_text() for text in axes.texts] == [name, name]


def test_a_run_under_a_shorter_limit_loses_only_to_one_that_was_within_it():
    rows = [stopped("b", number=k, time_limit=2) for k in range(2)]
    figure = chart(*timed("a", 1, 7), *rows, kind="scatter")
    assert sorted(xy(figure.curves[0])) == [(1, math.inf), (math.inf, math.inf)]
    assert "a is better on 1, and b on 0" in figure.notes[0]


def test_a_zero_is_not_lost_on_a_log_axis():
    figure = chart(run(nodes=0), run("b", nodes=3), kind="scatter", y="nodes", log_y=True)
    assert axes_of(figure).get_xlim()[0] < 0


def test_colours_can_stand_for_an_axis_and_a_series_for_its_two_variants():
    rows = [variant("s", {"k": k}, n, seconds=k * n / 100) for k in (1, 2) for n in (200, 100)]
    figure = chart(*rows, kind="scatter", solvers="s", curves="n")
    assert legend(figure) == ["n = 100", "n = 200"]
    assert [xy(curve) for curve in figure.curves] == [[(1, 2)], [(2, 4)]]


def test_an_lcs_can_be_held_against_an_rflcs():
    figure = chart(run(), run("lcs", problem="lcs", length=25), kind="scatter", y="length")
    assert xy(figure.curves[0]) == [(20, 25)]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([run(), run("b"), run("c")], "needs `solvers` to name two, but it has a, b, c."),
        ([run(), run("b", n=200)], "a and b have no value of seconds on a common instance."),
    ],
)
def test_it_says_why_it_is_empty(rows, cause):
    (warning,) = chart(*rows, kind="scatter").warnings
    assert warning.endswith(cause)


@pytest.mark.parametrize("keys", [{"x": "n"}, {"solvers": ["a", "b", "c"]}, {"average": "median"}])
def test_keys_that_make_no_sense_are_refused(keys):
    with pytest.raises(ValidationError, match="scatter"):
        FigureSpec(name="f", kind="scatter", **keys)
