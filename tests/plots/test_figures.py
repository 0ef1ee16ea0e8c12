import math
from itertools import pairwise

import matplotlib
import pandas as pd
import pytest

from plot_data import axes_of, chart, figure_of, files_of_sizes, grid_runs, legend, xy
from report_data import frame, heuristic, lost, run, stopped
from rflcs_plots.figures import make_chart, make_figure, render_all
from rflcs_plots.figures.style import assign_styles
from rflcs_plots.runs import ANYTIME
from rflcs_plots.specs import FigureSpec


def test_the_legend_follows_the_ends_of_the_curves_and_stays_off_the_data():
    times = {"falls": (7, 1), "rises": (1, 6), "flat": (4, 4)}
    rows = [run(s, n, seconds=t) for s in times for n, t in zip((100, 200), times[s], strict=True)]
    figure = chart(lost("unavailable", "cplex"), *rows)
    assert legend(figure) == ["rises", "flat", "falls", "cplex (unavailable)"]
    axes = axes_of(figure)
    assert axes.get_legend().get_window_extent().x0 >= axes.get_window_extent().x1


def test_a_legend_of_sizes_keeps_their_order():
    times = {1024: 1, 512: 2, 2048: 3}
    rows = [run(n=n, alphabet=n // k, seconds=times[n]) for n in times for k in (2, 4)]
    assert legend(chart(*rows, x="fraction", curves="n")) == ["n = 512", "n = 1024", "n = 2048"]


@pytest.mark.parametrize("x", ["alphabet", "fraction"])
def test_sizes_stand_in_order_also_where_the_colours_are_not_theirs(x):
    times = {64: 4, 128: 3, 512: 2, 256: 1}
    rows = [row for n in times for row in grid_runs([n], ["n/12", "n/8"], seconds=times[n])]
    assert legend(chart(*rows, x=x)) == ["n = 64", "n = 128", "n = 256", "n = 512"]


def test_the_slowest_solver_comes_first_with_its_sizes_in_order():
    times = {("a", 64): 1, ("a", 128): 3, ("b", 64): 2, ("b", 128): 4}
    rows = [run(s, n, size, seconds=times[s, n]) for s, n in times for size in (8, 16)]
    assert legend(chart(*rows, x="alphabet")) == [
        "b, n = 64",
        "b, n = 128",
        "a, n = 64",
        "a, n = 128",
    ]


@pytest.mark.parametrize(
    ("spread", "band"),
    [("range", (1, 5)), ("deviation", (3 - 2.5**0.5, 3 + 2.5**0.5)), ("interval", (1.037, 4.963))],
)
def test_the_band_shows_the_spread(spread, band):
    (curve,) = chart(*(run(number=k, seconds=k + 1) for k in range(5)), spread=spread).curves
    assert (curve.points["low"][0], curve.points["high"][0]) == pytest.approx(band, abs=1e-3)


def test_points_are_never_averaged_together():
    rows = [row | {"length": row["alphabet"]} for row in grid_runs([100, 300], [7, "n/2"])]
    assert {curve.label: xy(curve) for curve in chart(*rows, x="n", y="length").curves} == {
        "alphabet = 7": [(100, 7), (300, 7)],
        "alphabet = n/2": [(100, 50), (300, 150)],
    }


def test_a_curve_for_each_n_over_fractions_from_two_experiments():
    rows = [row for n in (100, 512) for row in grid_runs([n], ["n/8", "n/2"], experiment=str(n))]
    figure = chart(*rows, experiments=["100", "512"], x="fraction", curves="n")
    assert [curve.label for curve in figure.curves] == ["n = 100", "n = 512"]
    assert [label.get_text() for label in axes_of(figure).get_xticklabels()] == ["n/8", "n/2"]


def test_the_overlay_draws_published_values_on_a_scale_that_fits_both():
    theirs = pd.DataFrame(
        {"series": "a", "n": [100, 200], "alphabet": 50, "metric": "seconds", "value": [300, 900]}
    )
    axes = axes_of(chart(run(), run(n=200), published=theirs))
    assert [[100, 300], [200, 900]] in [line.get_xydata().tolist() for line in axes.lines]
    assert axes.get_yscale() == "log"


def test_a_cactus_sorts_the_solved_runs():
    rows = run(seconds=3), run(number=1, seconds=2), stopped(number=2)
    assert xy(chart(*rows, kind="cactus").curves[0]) == [(1, 2), (2, 3)]


def test_a_profile_counts_instances_within_a_factor_of_the_best():
    rows = run("a"), run("a", number=1, seconds=5), run("b", seconds=4), stopped("b", number=1)
    a, b = chart(*rows, kind="profile").curves
    assert xy(a) == [(1, 1), (4.2, 1)]
    assert xy(b) == [(1, 0), (4, 0.5), (4.2, 0.5)]


def test_a_profile_of_lengths_takes_the_longest_as_best():
    rows = run("a", length=20), heuristic("b", length=10)
    assert xy(chart(*rows, kind="profile", y="length").curves[1])[:2] == [(1, 0), (2, 1)]


def test_a_heat_map_writes_its_cells():
    rows = run(), stopped(alphabet=60, length=7, upper_bound=9), lost("skipped", alphabet=70)
    axes = axes_of(chart(*rows, kind="heatmap", y="length"))
    assert [text.get_text() for text in axes.texts] == ["20", "7*", "skipped"]


def test_styles_hold_across_figures_and_a_dozen_stay_distinct():
    dozen = ["lcs-rr", "hunt-szymanski", "enumeration", *"abcdefghi"]
    styles = assign_styles([["i", "z"], dozen])
    assert len({styles[label].colour for label in dozen}) == 12
    assert len({styles[label].marker for label in dozen}) == 12
    assert styles["i"] != styles["z"]
    assert assign_styles([["greedy"]])["greedy"] == assign_styles([["x", "greedy"]])["greedy"]


@pytest.mark.parametrize(
    "kind",
    ["line", "box", "tradeoff", "cactus", "profile", "ranks", "heatmap", "anytime", "scatter"],
)
@pytest.mark.parametrize("row", [lost("unavailable"), run(n=0, alphabet=0, seconds=0)])
def test_nothing_to_draw_is_no_error(kind, row, recwarn):
    axes = axes_of(chart(row, kind=kind, log_x=True, log_y=True))
    axes.figure.canvas.draw()
    assert not recwarn


def test_labels_stay_text():
    figure = chart(run("_hidden"), run(r"$\nonsense{$"), title="$x^$")
    assert sorted(legend(figure)) == [r"$\nonsense{$", "_hidden"]
    assert render_all([figure], [{}])[0]["png"].startswith(b"\x89PNG")


def test_files_depend_on_the_chart_alone():
    (first,) = render_all([chart(run())], [{}])
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        assert render_all([chart(run())], [{}]) == [first]
    assert render_all([chart(run())], [first])[0] is first
    assert render_all([chart(run(seconds=2))], [first])[0]["png"] != first["png"]


def test_points_of_no_grid_are_not_joined():
    points = [(10, 3), (57, 4), (57, 9), (99, 31), (120, 17)]
    (line,) = axes_of(chart(*files_of_sizes(points), x="n")).lines
    assert (line.get_linestyle(), len(line.get_xdata())) == ("None", 5)


@pytest.mark.parametrize("log_x", [False, True])
def test_ticks_do_not_touch_in_a_narrow_panel(log_x):
    sizes = [1500, *range(10_000, 170_000, 10_000)]
    theirs = pd.DataFrame({"n": sizes, "series": "a", "alphabet": 50, "metric": "seconds"})
    theirs = theirs.assign(value=2, relation=">=")
    axes = axes_of(chart(*(run(n=n) for n in sizes), published=theirs, log_x=log_x))
    axes.figure.canvas.draw()
    low, high = axes.get_xlim()
    ticks = [tick for tick in axes.get_xticklabels() if low <= tick.get_position()[0] <= high]
    assert len(ticks) > 1
    assert all(a.get_window_extent().x1 < b.get_window_extent().x0 for a, b in pairwise(ticks))


@pytest.mark.parametrize("kind", ["line", "heatmap", "ranks"])
def test_a_figure_for_python_holds_all_of_its_text(kind):
    runs = frame(*(run(solver, n) for solver in ("a long label", "b") for n in (100, 200)))
    figure = make_figure(runs, FigureSpec(name="f", kind=kind, title="A title"))
    content = figure.get_tightbbox()
    assert (content.p0 > 0).all()
    assert (content.p1 < figure.get_size_inches()).all()


def test_an_interval_is_not_cut_to_the_range_of_its_instances():
    rows = [run(number=k, length=20 + k) for k in range(3)]
    points = chart(*rows, y="length").curves[0].points
    half = 4.303 / 3**0.5
    assert points.loc[0, ["low", "high"]].tolist() == pytest.approx(
        [21 - half, 21 + half], abs=1e-3
    )


def test_two_instances_get_no_band():
    figure = chart(run(), run(number=1, seconds=2))
    assert not axes_of(figure).collections
    assert "A mean of fewer than 3 instances has no band." in figure.notes


@pytest.mark.parametrize("y", ["seconds", "length"])
def test_a_point_that_was_stopped_under_a_shorter_limit_is_not_drawn(y):
    short = {"time_limit": 2}
    hurried = run(**short), run(number=1, **short), stopped(number=2, **short)
    patient = [run("b", number=k, seconds=7) for k in range(3)]
    figure = chart(*hurried, *patient, y=y)
    assert [curve.has_values for curve in figure.curves] == [False, True]
    assert any("under a shorter limit" in note for note in figure.notes)
    assert axes_of(chart(*hurried, *patient, y=y, kind="heatmap")).texts[0].get_text() == "time"


def test_a_longer_limit_wins_no_profile():
    figure = chart(stopped(time_limit=2), run("b", seconds=7), kind="profile")
    assert not figure.has_values


@pytest.mark.parametrize("kind", ["line", "anytime", "cactus"])
def test_a_heuristic_that_searches_until_its_limit_has_finished(kind):
    figure = chart(stopped(exact=False, upper_bound=None) | {ANYTIME: True}, kind=kind)
    assert figure.has_values
    assert not figure.has("unfinished")
    assert "All runs finished." in figure.notes


def test_too_many_curves_for_one_panel_get_a_panel_for_each_slice():
    grid = grid_runs([100, 200], ["n/10", "n/5", "n/4", "n/2"])
    figure = chart(*(row | {"solver": solver} for solver in "abcd" for row in grid), x="n")
    panels = figure_of(figure).axes
    assert [axes.get_title() for axes in panels] == [f"alphabet = n/{k}" for k in (10, 5, 4, 2)]
    assert [len(axes.lines) for axes in panels] == [4] * 4
    assert [text.get_text() for text in panels[1].get_legend().get_texts()] == list("abcd")
    assert figure.warnings == []


def test_too_many_solvers_are_a_warning_also_from_python():
    runs = frame(*(run(f"s{k}") for k in range(13)))
    with pytest.warns(UserWarning, match="13 curves are more than can be told apart"):
        make_figure(runs, FigureSpec(name="f", kind="cactus"))


@pytest.mark.parametrize(
    ("row", "keys", "cause"),
    [
        (run(n=300), {}, "table C.1 has values only at n = 100, 200."),
        (run(alphabet=7), {}, "table C.1 has values only at alphabet = 50."),
        (run("mine"), {}, "table C.1 has only the solvers a."),
        (run(), {"y": "length"}, "table C.1 has no values of length."),
        (run(), {"kind": "cactus"}, "only a line figure has room for it."),
    ],
)
def test_an_overlay_that_draws_nothing_says_why(row, keys, cause):
    theirs = pd.DataFrame(
        {"series": "a", "n": [100, 200], "alphabet": 50, "metric": "seconds", "value": 3}
    )
    spec = FigureSpec(name="f", published="C.1", overlay=True, **keys)
    assert make_chart(frame(row), spec, theirs).warnings == [
        f"`overlay` draws nothing, since {cause}"
    ]


@pytest.mark.parametrize("spread", ["interval", "deviation"])
def test_a_band_on_a_log_axis_stays_above_zero(spread):
    rows = [run(number=k, seconds=time) for k, time in enumerate([0.1, 0.1, 0.1, 7.7])]
    (curve,) = chart(*rows, spread=spread, log_y=True).curves
    low, high = curve.points.loc[0, ["low", "high"]]
    assert 0 < low <= 0.1 < 2 < high
    if spread == "interval":  # the mean is 2, and its standard error 1.9
        assert (2 / low, high / 2) == pytest.approx([math.exp(3.182 * 1.9 / 2)] * 2, rel=1e-3)


def test_guides_are_drawn_along_x_with_their_labels_as_text():
    rows = [run(n=n) for n in (100, 200)]
    axes = axes_of(chart(*rows, x="n", y="length", y_max=30, guides={"$a$": "x/5", "level": 25}))
    ends = [line.get_xydata()[[0, -1]].tolist() for line in axes.lines]
    assert [[100, 20], [200, 40]] in ends
    assert [[100, 25], [200, 25]] in ends
    labels = {text.get_text(): text.xy for text in axes.texts}
    assert labels["level"] == (200, 25)
    assert labels["$a$"] == pytest.approx((150, 30), rel=0.01)
    assert not any(text.get_parse_math() for text in axes.texts)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"guides": {"g": "2*n"}}, "arithmetic on x"),
        ({"guides": {"g": "x +"}}, "cannot work out"),
        ({"guides": {"g": 1}, "kind": "cactus"}, "only a line figure"),
    ],
)
def test_a_guide_that_cannot_be_drawn_is_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        FigureSpec(name="f", **keys)


def test_the_metric_optimum_is_another_solvers_proof_unless_a_statistic_has_its_name():
    def ratios(*rows):
        return xy(chart(*rows, x="n", y="length/optimum", solvers="h").curves[0])

    rows = [heuristic("h", 100, length=10), run("a", 100)]
    unproved = [heuristic("h", 200, length=10), stopped("a", 200, upper_bound=25)]
    proved, missing = ratios(*rows, *unproved)
    assert proved == (100, 0.5)
    assert math.isnan(missing[1])
    assert ratios(heuristic("h", 100, length=10, optimum=40), run("a", 100)) == [(100, 0.25)]
