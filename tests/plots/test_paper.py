"""What figures offer for a paper: more kinds, fits, sizes and styles."""

import io

import pytest
from matplotlib.image import imread
from matplotlib.text import Text

from plot_data import axes_of, chart, curves, figure_of, on_file, variant, xy
from report_data import frame, heuristic, run, stopped
from rflcs_plots.defaults import default_figures
from rflcs_plots.figures import render_all

SKEWED = [run(number=k, seconds=time) for k, time in enumerate([1, 2, 3, 4, 7])]
MIXED = [run("exact", seconds=4), run("other", seconds=8), heuristic("quick", length=10)]


@pytest.mark.parametrize("keys", [{"kind": "box"}, {"average": "median"}])
def test_a_median_comes_with_its_quartiles(keys):
    (curve,) = chart(*SKEWED, **keys).curves
    assert curve.points.loc[0, ["lowest", "low", "y", "high", "highest"]].tolist() == [
        1,
        2,
        3,
        4,
        7,
    ]


def test_a_box_is_drawn_from_end_to_end():
    heights = {y for line in axes_of(chart(*SKEWED, kind="box")).lines for y in line.get_ydata()}
    assert heights == {1, 2, 3, 4, 7}


@pytest.mark.parametrize("keys", [{"kind": "tradeoff"}, {"x": "seconds", "y": "length"}])
def test_length_against_time_joins_the_values_of_an_option(keys):
    rows = [variant("mine", {"tries": k}, length=10 + k, seconds=k / 2) for k in (4, 1)]
    assert curves(*rows, run(seconds=7), **keys) == {"mine": [(0.5, 11), (2, 14)], "a": [(7, 20)]}


@pytest.mark.parametrize("kind", ["cactus", "profile"])
def test_a_heuristic_s_time_is_no_time_to_a_proof(kind):
    figure = chart(*MIXED, kind=kind)
    assert [curve.label for curve in figure.curves] == ["exact", "other"]
    assert "Left out, since a heuristic proves nothing: quick." in figure.notes
    named = chart(*MIXED, kind=kind, solvers=["exact", "quick"])
    assert named.curves[1].remark.startswith("no proof")


def test_a_heuristic_does_not_beat_published_proofs():
    assert list(curves(heuristic(**on_file("f.0", 24, 24, 5)), kind="cactus")) == ["published"]


def test_by_default_heuristics_are_compared_by_length():
    def overall(*rows):
        return [(s.kind, s.y) for s in default_figures(frame(*rows)) if s.kind != "line"]

    assert overall(heuristic(), heuristic("b")) == [("profile", "length")]
    assert overall(*MIXED) == [("cactus", "seconds"), ("profile", "seconds"), ("profile", "length")]


def test_a_profile_invents_no_factor_from_zero():
    none, three = chart(run(nodes=0), run("b", nodes=3), kind="profile", y="nodes").curves
    assert (xy(none), xy(three)) == ([(1, 1), (1.05, 1)], [(1, 0), (1.05, 0)])


@pytest.mark.parametrize("kind", ["line", "cactus", "profile"])
def test_an_equal_curve_shows_from_under_the_others(kind):
    rows = [run(solver, n, seconds=n / 100) for solver in "abc" for n in (100, 200)]
    bottom, middle, top = axes_of(chart(*rows, kind=kind)).lines
    assert bottom.get_xydata().tolist() == top.get_xydata().tolist()
    assert bottom.get_linewidth() > middle.get_linewidth() > top.get_linewidth()


@pytest.mark.parametrize("kind", ["line", "ranks", "heatmap"])
def test_a_figure_fills_its_size_and_all_its_text_follows_the_style(kind):
    rows = [run(solver, n) for solver in ("a long label", "b") for n in (100, 200)]
    style = {"font.size": 8, "figure.dpi": 100}
    figure = chart(
        *rows, stopped("b", 300), kind=kind, size=["8.382cm", 2.4], style=style, title="T"
    )
    drawn = figure_of(figure)
    assert {text.get_size() for text in drawn.findobj(Text) if text.get_text()} == {8}
    assert drawn.get_tightbbox().size == pytest.approx([3.3, 2.4], abs=0.1)
    image = imread(io.BytesIO(render_all([figure], [{}])[0]["png"]))
    assert image.shape[:2] == pytest.approx((240, 330), abs=1)
    assert image[-40:, :, :3].min() < 0.5  # the legend or other text is at the bottom
