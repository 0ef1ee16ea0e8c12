import math

from plot_data import axes_of, chart, legend, xy
from report_data import frame, heuristic, lost, run, stopped
from rflcs_plots.defaults import default_figures

EARLY = run(trace=[[0.1, 10, None], [0.5, None, 30]], seconds=2)
LATE = run(number=1, trace=[[0.2, None, 40], [1, 16, 24]], seconds=4)


def points(*rows):
    return chart(*rows, kind="anytime").curves[0].points


def test_the_means_are_always_over_all_runs():
    steps = points(EARLY, LATE)
    assert steps["x"].tolist() == [0.1, 0.2, 0.5, 1, 2, 4]
    assert steps["y"].tolist() == [5, 5, 5, 13, 18, 20]
    assert steps["no_solution"].tolist() == [True, True, True, False, False, False]
    assert steps["bound"].fillna(-1).tolist() == [-1, -1, 35, 27, 22, 20]


def test_the_line_is_solid_only_once_every_run_has_a_solution():
    figure = chart(EARLY, LATE, kind="anytime")
    axes = axes_of(figure)
    solid = [line for line in axes.lines if line.get_linestyle() == "-" and not line.get_alpha()]
    assert min(x for line in solid for x in line.get_xdata()) == 1
    assert axes.get_xscale() == "log"
    assert legend(figure) == ["a", "mean upper bound", "some run has no solution"]


def test_a_run_that_never_finds_a_solution_is_not_left_out():
    figure = chart(EARLY, lost("error", number=1), lost("skipped", number=2), kind="anytime")
    assert xy(figure.curves[0])[-1] == (2, 10)
    assert figure.curves[0].legend == "a (1 error, 1 skipped)"


def test_a_solver_without_a_trace_has_its_result_from_its_end_on():
    axes = axes_of(chart(heuristic("quick", seconds=0.01, length=15), EARLY, kind="anytime"))
    assert [[0.01, 15], [2, 15]] in [line.get_xydata().tolist() for line in axes.lines]
    assert math.isnan(points(heuristic())["bound"][0])


def test_a_stopped_run_says_nothing_about_later_times():
    rows = stopped("short", time_limit=1, seconds=1, length=7, upper_bound=None), EARLY
    lines = [line for line in axes_of(chart(*rows, kind="anytime")).lines if 7 in line.get_ydata()]
    assert {x for line in lines for x in line.get_xdata()} == {1}


def test_many_events_are_thinned_but_keep_their_ends():
    rows = [
        run(number=k, trace=[[(1 + k + 40 * i) / 2000, i, None] for i in range(20)])
        for k in range(40)
    ]
    steps = points(*rows)
    assert len(steps) <= 400
    assert (steps["x"].iloc[0], steps["x"].iloc[-1], steps["y"].iloc[-1]) == (0.0005, 1, 20)


def test_points_have_curves_of_their_own_and_traces_get_default_figures():
    rows = EARLY, EARLY | {"n": 200}, run(n=300)
    assert len(chart(*rows, kind="anytime").curves) == 3
    names = [spec.name for spec in default_figures(frame(*rows)) if spec.kind == "anytime"]
    assert names == ["anytime-at-200"]
