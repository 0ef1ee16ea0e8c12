"""Any parameter, the generator, a group of files or a varied option is an axis."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plot_data import at, axes_of, cells, chart, curves, files_of_sizes, grid_runs, table, variant
from report_data import frame, run
from rflcs_plots.defaults import default_figures, default_means
from rflcs_plots.figures import make_chart
from rflcs_plots.grid import points_of
from rflcs_plots.selection import select
from rflcs_plots.slices import main_axis, slices
from rflcs_plots.specs import TableSpec

ZIPF = [run(length=10 * e, **at("zipf", exponent=e)) for e in (0.5, 1, 2)]
UNIFORM = run(length=33)
SWEEP = [
    variant("s", {"restarts": r, "wide": w}, length=r + 10 * w)
    for r in (1, 4)
    for w in (False, True)
]
REPEATS = [
    run("a", size * (reps + 1) // 2, size, length=reps, reps=reps)
    for size in (4, 8)
    for reps in (3, 7)
]
OWN = [
    run(n=None, alphabet=None, length=k, generator="python:f", parameters="case k", case=case, k=k)
    for case in ("low", "high")
    for k in (1, 2)
]


def rows_of(*runs, **keys):
    return [tuple(row.values()) for row in cells(*runs, metrics="length", **keys)]


def test_a_parameter_is_an_axis_and_a_point_without_it_a_level_line():
    figure = chart(*ZIPF, UNIFORM, x="exponent", y="length")
    assert [(curve.label, curve.horizontal) for curve in figure.curves] == [
        ("zipf", False),
        ("uniform", True),
    ]
    assert figure.curves[0].points["y"].tolist() == [5, 10, 20]
    assert figure.title == "a, n = 100, alphabet = 50"


def test_the_generator_is_an_axis():
    axes = axes_of(chart(UNIFORM, *ZIPF[:1], x="generator", y="length"))
    assert [tick.get_text() for tick in axes.get_xticklabels()] == [
        "uniform",
        "zipf\nexponent = 0.5",
    ]
    assert axes.lines[0].get_xydata().tolist() == [[0, 33], [1, 5]]


def test_any_size_can_be_held_at_a_share_of_n():
    rows = [
        run(length=k, written={"m": [share]}, **at("uniform", n=n, m=k * n))
        for n in (100, 300)
        for k, share in ((1, "n"), (4, "4n"))
    ]
    assert curves(*rows, x="n", y="length") == {
        "m = n": [(100, 1), (300, 1)],
        "m = 4n": [(100, 4), (300, 4)],
    }
    assert rows_of(*rows, where={"m": "4n"}) == [
        ("100", "50", "400", "4.0"),
        ("300", "50", "1200", "4.0"),
    ]


def test_the_n_of_repeats_follows_from_its_parameters():
    assert curves(*REPEATS, x="reps", y="length")["alphabet = 8"] == [(3, 3), (7, 7)]
    assert curves(*REPEATS, x="n", curves="reps", y="length")["reps = 7"] == [(16, 7), (32, 7)]
    for coloured in ("solver", "fraction"):
        assert len(chart(*REPEATS, kind="anytime", curves=coloured).curves) == 4
    assert [row[:3] for row in rows_of(*REPEATS)][1:3] == [("16", "4", "7"), ("16", "8", "3")]


def test_points_that_differ_in_anything_have_rows_of_their_own():
    own = [run(length=k, **at("python:f", flag=flag)) for k, flag in enumerate((True, 1))]
    assert rows_of(UNIFORM, ZIPF[0], *own) == [
        ("uniform", "100", "50", "", "", "33.0"),
        ("zipf", "100", "50", "0.5", "", "5.0"),
        ("python:f", "100", "50", "", "'1", "1.0"),
        ("python:f", "100", "50", "", "'true", "0.0"),
    ]


def test_a_generator_needs_no_n_and_text_keeps_the_order_of_the_config():
    assert rows_of(*OWN, rows="k", where={"k": 2}) == [("2", "low", "2.0"), ("2", "high", "2.0")]
    assert chart(*OWN, x="case").categories == ["low", "high"]


def test_an_option_is_an_axis_and_a_solver_that_does_not_vary_it_a_level_line():
    figure = chart(*SWEEP, UNIFORM, x="restarts", y="length")
    lines = {line.get_marker(): list(line.get_ydata()) for line in axes_of(figure).lines}
    assert [curve.label for curve in figure.curves] == ["s wide=false", "s wide=true", "a"]
    assert sorted(lines.values()) == [[1, 4], [11, 14], [33, 33]]


def test_an_option_gets_the_colours():
    figure = chart(*SWEEP, x="wide", curves="restarts")
    assert [curve.style_key for curve in figure.curves] == ["restarts = 1", "restarts = 4"]
    assert figure.categories == ["false", "true"]


def test_an_option_makes_rows_which_the_other_solvers_all_fill():
    keys = {"rows": "restarts", "where": {"wide": True}, "metrics": "length"}
    assert cells(*SWEEP, UNIFORM, **keys) == [
        {"restarts": "1", "s wide=true: Length": "11.0", "a: Length": "33.0"},
        {"restarts": "4", "s wide=true: Length": "14.0", "a: Length": "33.0"},
    ]
    assert table(*SWEEP, **keys).notes[0] == "Means of 1 run, at n = 100, alphabet = 50."


def test_no_value_is_a_value_of_an_option():
    rows = [variant("s", {"width": width}, length=k) for k, width in enumerate((None, 8))]
    assert rows_of(*rows, rows="width") == [("'8", "1.0"), ("none", "0.0")]
    assert rows_of(*rows, rows="width", where={"width": "none"}) == [("none", "0.0")]


@pytest.mark.parametrize(
    ("keys", "lengths"),
    [
        ({"where": {"exponent": {"min": 1}}}, [10, 20]),
        ({"where": {"generator": "zipf", "fraction": "n/2"}}, [5, 10, 20]),
        ({"where": {"fraction": 0.25}}, []),
        ({"where": {"absent": 1}}, []),
        ({"where": {"restarts": 4, "generator": "uniform"}}, [33, 4, 14]),
        ({"solvers": "s"}, [1, 11, 4, 14]),
    ],
)
def test_runs_are_chosen_by_anything(keys, lengths):
    spec = TableSpec.model_validate({"name": "t"} | keys)
    assert select(frame(*ZIPF, UNIFORM, *SWEEP), spec)["length"].tolist() == lengths


@pytest.mark.parametrize(
    ("rows", "axes"),
    [
        ([*ZIPF, UNIFORM], {"exponent", "generator"}),
        ([*SWEEP, UNIFORM], {"restarts", "wide"}),
        (REPEATS, {"alphabet", "reps"}),
        (OWN, {"case", "k"}),
    ],
)
def test_every_axis_gets_default_figures(rows, axes):
    runs = frame(*rows)
    specs = default_figures(runs)
    assert {spec.x for spec in specs if spec.kind == "line"} == axes
    assert all(make_chart(select(runs, spec), spec).has_values for spec in specs)


def test_by_default_varied_options_are_rows():
    assert default_means(frame(*SWEEP)).rows == ("restarts", "wide")


@pytest.mark.parametrize(
    ("point", "shown"),
    [(at("uniform", m=100), True), (at("uniform", m=400), False), (at("zipf", exponent=1), False)],
)
def test_the_dissertation_has_only_uniform_sequences_of_equal_length(point, shown):
    cell = {"series": "a", "n": 100, "alphabet": 50, "metric": "seconds", "value": 3}
    theirs = pd.DataFrame([cell | {"relation": "=", "value_high": None}])
    assert bool(chart(run(**point), published=theirs).published) == shown
    assert (
        any(column.published for column in table(run(**point), published=theirs).columns) == shown
    )


def lines_along_n(*rows, **keys):
    """The n of each curve's points, by its label."""
    return {label: [x for x, _ in own] for label, own in curves(*rows, x="n", **keys).items()}


@pytest.mark.parametrize(
    ("rows", "alphabets"),
    [
        (grid_runs([100, 200, 400], ["n/2", "n/8", "n/4"]), ["n/8", "n/4", "n/2"]),
        (grid_runs([128, 256], [32, 64, 128]), [32, 64, 128]),
        (grid_runs([11, 21, 1000], ["n/2"]), ["n/2"]),
        (grid_runs([64, 128, 256], ["n/12", 96]), [96, "n/12"]),
        (grid_runs([64], ["n/4", "n/2"]), [16, 32]),
        ([run("a", *size) for size in [(10, 3), (57, 4), (99, 31)]], [None]),
        (files_of_sizes([(10, 4), (10, 20), (30, 4), (30, 20)]), [4, 20]),
        (files_of_sizes([(10, 4), (10, 20), (30, 4), (40, 20)]), [None]),
    ],
)
def test_slices_along_n_hold_the_alphabet_as_it_was_written(rows, alphabets):
    assert [part.held.get("alphabet") for part in slices(points_of(frame(*rows)), "n")] == alphabets


CROSSING = grid_runs([64, 128, 256], [64, "n/2"])


def test_a_point_written_in_two_ways_is_on_both_curves():
    lengths = [64, 128, 256]
    assert lines_along_n(*CROSSING) == {"alphabet = 64": lengths, "alphabet = n/2": lengths}
    assert len(chart(*CROSSING, kind="anytime").curves) == len(CROSSING) == 5


@pytest.mark.parametrize("alphabet", [64, "n/2"])
def test_where_leaves_no_stub_of_a_crossing_curve(alphabet):
    figure = chart(*CROSSING, x="n", where={"alphabet": alphabet})
    assert (figure.title, len(figure.curves)) == (f"alphabet = {alphabet}", 1)


@pytest.mark.parametrize(("grid", "chosen"), [([32, 64, 128], "n/2"), (["n/8", "n/4", "n/2"], 32)])
def test_where_gives_a_line_also_across_the_written_ones(grid, chosen):
    figure = chart(*grid_runs([64, 128, 256], grid), x="n", where={"alphabet": chosen})
    (curve,) = figure.curves
    assert (figure.title, curve.joined, len(curve.points)) == (f"alphabet = {chosen}", True, 3)


def test_a_point_of_two_experiments_is_on_the_curves_of_both():
    rows = grid_runs([128, 256], [64]) + grid_runs([64, 128], ["n/2"], experiment="f")
    assert lines_along_n(*rows, experiments=["e", "f"]) == {
        "alphabet = 64": [128, 256],
        "alphabet = n/2": [64, 128],
    }


def test_a_size_that_two_shares_round_to_stands_at_both_fractions():
    rows = grid_runs([16, 120], ["n/12", "n/10"])
    both = [(1 / 12, 1), (1 / 10, 1)]
    assert curves(*rows, x="fraction") == {"n = 16": both, "n = 120": both}
    assert lines_along_n(*rows, where={"fraction": "n/10"}) == {"a": [16, 120]}


def test_the_fraction_of_a_file_is_its_exact_ratio():
    axes = axes_of(chart(*files_of_sizes([(64, 5), (64, 32)]), x="fraction"))
    assert [label.get_text() for label in axes.get_xticklabels()] == ["5n/64", "n/2"]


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
    assert main_axis(points_of(frame(*grid_runs([100, 200], ["n/2"])))) == "n"
    assert main_axis(points_of(frame(*grid_runs([100], [50, 60])))) == "alphabet"
