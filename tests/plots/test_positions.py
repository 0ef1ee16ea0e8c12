"""An x that is arithmetic on axes."""

import pytest
from pydantic import ValidationError

from plot_data import axes_of, chart, curves, grid_runs, legend, variant
from report_data import run
from rflcs_plots.specs import FigureSpec

GRID = grid_runs([64, 128], [4, 16, 64], length=8)


def test_each_point_stands_at_its_value_and_none_is_averaged():
    figure = chart(*GRID, x="2*n/alphabet^1.5", y="length")
    assert figure.x_label == "2*n/alphabet^1.5"
    assert {curve.label: curve.points["x"].tolist() for curve in figure.curves} == {
        "n = 64": [0.25, 2, 16],
        "n = 128": [0.5, 4, 32],
    }
    assert all(curve.joined for curve in figure.curves)


def test_curves_follow_the_axis_that_moves_x():
    rows = grid_runs([64, 128, 256], ["n/4", "n/2"])
    assert curves(*rows, x="n/alphabet")["n = 64"] == [(2, 1), (4, 1)]
    assert curves(*rows, x="log2(n)")["alphabet = n/4"] == [(6, 1), (7, 1), (8, 1)]


def test_points_at_one_x_are_all_drawn_but_not_joined():
    rows = [run(n=n, seconds=n / 100) for n in (100, 200, 300)]
    (curve,) = chart(*rows, x="(n - 200)^2").curves
    assert (sorted(curve.points["y"]), curve.joined) == ([1, 2, 3], False)
    cells = axes_of(chart(*rows, x="(n - 200)^2", kind="heatmap")).texts
    assert sorted(text.get_text() for text in cells) == ["", "1", "2", "3"]


def test_it_may_use_an_option_and_a_solver_without_it_is_a_level_line():
    rows = [variant("s", {"tries": k}, seconds=k) for k in (1, 4)]
    varied, level = chart(*rows, run(), x="tries*n").curves
    assert (varied.points["x"].tolist(), level.horizontal) == ([100, 400], True)


def test_a_power_law_is_fitted_along_it():
    rows = [run(n=n, seconds=n**3 / 1e9) for n in (100, 200, 400)]
    assert legend(chart(*rows, x="n^2", fit="power"))[0] == "a (exponent 1.50 ± 0.00)"


@pytest.mark.parametrize("kind", ["box", "heatmap"])
def test_its_values_are_named_in_few_digits(kind):
    axes = axes_of(chart(run(n=100), run(n=200), x="n/30", kind=kind))
    assert [label.get_text() for label in axes.get_xticklabels()] == ["3.333", "6.667"]


def test_a_point_without_a_value_is_named_in_a_warning():
    figure = chart(*GRID, x="n/(alphabet - 4)")
    assert figure.warnings == ["n/(alphabet - 4) has no value at 2 points, which the figure lacks."]
    assert sum(len(curve.points) for curve in figure.curves) == 4


def test_a_config_checks_the_names_in_it():
    spec = FigureSpec(name="f", x="restarts*n/log(m)")
    assert list(spec.axis_names()) == [(("x",), "restarts"), (("x",), "m")]


@pytest.mark.parametrize("x", ["n/", "n.real", "exp(n)", "3", ""])
def test_bad_arithmetic_is_refused(x):
    with pytest.raises(ValidationError, match=r"cannot work out|x is an axis"):
        FigureSpec(name="f", x=x)
