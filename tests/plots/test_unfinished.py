"""A figure shows the algorithms and not the limit, and everything states its limits."""

import pandas as pd
import pytest

from plot_data import axes_of, cells, chart, figure_of, legend, table, variant
from report_data import lost, run, stopped


def runs_at(n, *kinds):
    return [kind("a", n, 50, number) for number, kind in enumerate(kinds)]


def skipped(*place):
    return lost("skipped", *place)


def drawn(axes):
    """The points that lines join, the hollow ones, and the x of the marks above the axes."""
    joined, hollow, above = [], [], []
    for line in axes.lines:
        points = [tuple(point) for point in line.get_xydata().tolist() if not pd.isna(point[1])]
        if line.get_transform() == axes.get_xaxis_transform():
            above += [(x, line.get_marker()) for x, y in points if y > 1]
        elif line.get_markerfacecolor() == "white":
            hollow += points
        elif line.get_linestyle() == "-":
            joined += points
    return joined, hollow, above


HARDER = [
    *runs_at(100, run, run, run),
    *runs_at(200, run, run, stopped),
    *runs_at(300, run, stopped, stopped),
    *runs_at(400, skipped, skipped, skipped),
]


def test_only_a_measured_time_is_on_a_line():
    figure = chart(*HARDER)
    assert drawn(axes_of(figure)) == ([(100, 1)], [(200, 4)], [(300, "o"), (400, "x")])
    assert legend(figure) == [
        *("a", "has unfinished runs", "the true mean is higher", "skipped", "time limit, 10 s")
    ]


def test_a_length_at_the_limit_is_a_result():
    joined, hollow, above = drawn(axes_of(chart(*HARDER, y="length")))
    assert [[x for x, _ in part] for part in (joined, hollow, above)] == [
        *([100, 200, 300], [200, 300], [400])
    ]


def test_a_shorter_limit_does_not_make_a_solver_faster():
    short = {"time_limit": 2.0}
    rows = (
        run("good"),
        run("good", 200, seconds=7),
        run("bad", **short),
        stopped("bad", 200, **short),
    )
    figure = chart(*rows)
    assert sorted(drawn(axes_of(figure))[0]) == [(100, 1), (100, 1), (200, 7)]
    assert legend(figure)[:2] == ["bad (limit 2 s)", "good (limit 10 s)"]
    assert figure.time_limits == [2, 10]


def test_the_few_instances_that_a_solver_took_make_no_mean():
    rows = [*runs_at(100, run, run), run(n=200), lost("unavailable", n=200, number=1)]
    assert drawn(axes_of(chart(*rows))) == ([(100, 1)], [], [])
    assert legend(chart(*rows)) == ["a (unavailable at 1 point)"]


@pytest.mark.parametrize("cause", ["memory limit", "error"])
def test_a_killed_run_keeps_its_length_but_has_no_time(cause):
    killed = run(number=1, status=cause.replace(" ", "_"), length=10, upper_bound=None)
    (row,) = cells(run(), killed)
    assert (row["a: Length"], row["a: Time (s)"]) == ("≥ 15.0", f"1.000 (1 {cause})")


def test_published_time_outs_are_marked_in_a_panel_of_their_own():
    theirs = pd.DataFrame(
        {"series": "a", "n": [100, 200], "alphabet": 50, "metric": "seconds", "value": [3, 1800]}
    ).assign(relation=["=", ">="])
    ours, beside = figure_of(chart(run(), run(n=200), published=theirs)).axes
    assert drawn(beside) == ([(100, 3)], [(200, 1800)], [])
    assert ours.get_ylim() == beside.get_ylim()
    assert (ours.get_xscale(), ours.get_yscale()) == ("log", "log")


KINDS = [(chart, kind) for kind in ("line", "heatmap", "cactus", "profile", "anytime")]
KINDS += [(table, "means"), (table, "comparison")]


@pytest.mark.parametrize(("make", "kind"), KINDS)
def test_everything_states_its_limits(make, kind):
    notes = make(run(memory_limit=500), kind=kind).notes
    assert notes[-2:] == ["Time limit: 10 s.", "All runs finished."]
    rows = run(memory_limit=500), lost("memory_limit", "b", memory_limit=500)
    assert "Time limit: 10 s. Memory limit: 500 MB." in make(*rows, kind=kind).notes
    rows = run(), run(n=200, time_limit=2), run("b"), run("c")
    mixed = "Time limits are mixed: 2 s or 10 s for a; 10 s for b, c."
    assert mixed in make(*rows, kind=kind).notes


@pytest.mark.parametrize(
    ("other", "stated"),
    [
        (run("b", memory_limit=9342), False),
        (run("b", memory_limit=500), True),
        (lost("memory_limit", "b", memory_limit=9342), True),
    ],
)
def test_memory_limits_that_barely_differ_are_stated_only_if_hit(other, stated):
    notes = " ".join(table(run(memory_limit=9341), other).notes)
    assert ("Memory limit" in notes) == stated


@pytest.mark.parametrize(
    "other", [{"options": "restarts=37"}, {"solver_key": "edited"}, {"algorithm": "other"}]
)
def test_one_label_for_two_solvers_gives_two_columns(other):
    rows = run(), run(experiment="f", length=30, **other)
    (row,) = cells(*rows, metrics={"metric": "length", "solvers": "a"})
    assert (row["a (e): Length"], row["a (f): Length"]) == ("20.0", "30.0")


def test_a_note_tells_namesakes_apart():
    notes = table(run(), run(experiment="f", options="restarts=37")).notes
    assert any(note.endswith(": a (e) is a; a (f) is a restarts=37.") for note in notes)


@pytest.mark.parametrize(("fixed", "labels"), [("", ["s"]), (" t=2", ["s (e)", "s (f)"])])
def test_sweeps_of_two_experiments_join_only_if_all_else_is_equal(fixed, labels):
    rows = variant("s", {"r": 1}), variant("s", {"r": 2}, experiment="f", options=f"r=2{fixed}")
    assert [curve.label for curve in chart(*rows, x="r").curves] == labels


@pytest.mark.parametrize(
    ("metric", "value", "at_bound", "text"),
    [("length/alphabet", 0.4, 0.5, "0.400–0.500"), ("alphabet/length", 2.5, 2, "2.000–2.500")],
)
def test_arithmetic_on_an_unproved_length_is_a_range(metric, value, at_bound, text):
    unproved = stopped(upper_bound=25)
    (curve,) = chart(unproved, y=metric).curves
    assert (curve.points["y"][0], curve.points["bound"][0]) == (value, at_bound)
    assert text in cells(unproved, metrics=[metric])[0].values()
