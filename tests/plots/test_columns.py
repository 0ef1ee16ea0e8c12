"""A table's own columns: statistics, baselines, sorting, and averages over axes."""

import pytest
from pydantic import ValidationError

from plot_data import cells, data_of, grid_runs, on_file, table, tables, variant
from report_data import heuristic, lost, run, stopped
from rflcs_plots.specs import TableSpec
from rflcs_plots.tables import FORMATS

# Three runs on each of two files, whose optima are 12 and 24.
LENGTHS = {"a": [[10, 12, 11], [20, 20, 23]], "b": [[12, 12, 12], [18, 24, 18]]}
REPEATS = [
    heuristic(solver, number=3 * file + repeat, length=length, trace=[[1 / length, length, None]])
    | on_file(f"set.{file}", 12 + 12 * file, 12 + 12 * file, 7)
    for solver, files in LENGTHS.items()
    for file, lengths in enumerate(files)
    for repeat, length in enumerate(lengths)
]
PAPER = [
    {"metric": "best_known_length", "label": "Optimum"},
    {"metric": "length", "over_repeats": "best", "label": "Best"},
    {"metric": "length", "label": "Mean"},
    {"metric": "length", "over_repeats": "deviation", "label": "SD"},
    {"metric": "hit", "over_repeats": "sum", "over_instances": "sum", "label": "Hits"},
    {"metric": "time_to_best", "label": "Time"},
]


def first_column(made):
    return made.columns[0].cells


def test_the_usual_table_of_a_heuristics_paper():
    made = table(*REPEATS, rows="n", columns=PAPER)
    (block,) = made.blocks()
    assert block.spans == [("", 2), ("a", 5), ("b", 5)]
    assert block.subheaders == ["n", "Optimum", *["Best", "Mean", "SD", "Hits", "Time"] * 2]
    of_a, of_b = ("17.5", "16.0", "1.37", "1", "0.070"), ("18.0", "16.0", "1.73", "4", "0.067")
    assert block.rows == [("100", "18.0", *of_a, *of_b)]
    assert made.notes[:3] == [
        "Means of 2 instances, at group = set, alphabet = 50.",
        "The 3 runs on an instance are averaged, but “Best” takes their best, “SD” their standard "
        "deviation, “Hits” their sum.",
        "Over the instances, “Hits” takes their sum.",
    ]
    latex = FORMATS["tex"](made)
    assert r"\multicolumn{5}{c}{a} & \multicolumn{5}{c}{b} \\" in latex
    assert r"\cmidrule(lr){8-12}" in latex
    assert r"\textbf{18.0} & 16.0 & 1.73 & \textbf{4}" in latex


@pytest.mark.parametrize("kind", ["means", "comparison"])
@pytest.mark.parametrize(
    ("keys", "value"),
    [
        ({"over_repeats": "median"}, (11 + 20) / 2),
        ({"over_repeats": "worst"}, (10 + 20) / 2),
        ({"over_repeats": "best", "better": "lower"}, (10 + 20) / 2),
        ({"over_instances": "best"}, 21),
        ({"over_instances": "deviation"}, 50**0.5),
        ({"over_instances": "geometric-mean"}, (11 * 21) ** 0.5),
        ({"over_repeats": "best", "over_instances": "worst"}, 12),
        ({"metric": "gap", "over_repeats": "best"}, (0 + 100 / 24) / 2),
        ({"metric": "gap", "over_repeats": "best", "over_instances": "geometric-mean"}, 0),
        ({"baseline": "b"}, (11 / 12 * 21 / 20) ** 0.5),
        ({"baseline": "b", "over_instances": "mean"}, (11 / 12 + 21 / 20) / 2),
        ({"baseline": "b", "over_repeats": "best", "over_instances": "worst"}, 23 / 24),
    ],
)
def test_a_metric_says_how_it_is_summed_up(kind, keys, value):
    made = table(*REPEATS, kind=kind, solvers="a", columns={"metric": "length"} | keys)
    (column,) = made.columns
    assert column.values == [pytest.approx(value)]


def test_columns_without_a_label_say_what_they_hold():
    metrics = [
        {"metric": "length", "over_repeats": "best"},
        {"metric": "length", "over_instances": "geometric-mean"},
        {"metric": "seconds", "baseline": "b"},
    ]
    headers = [column.header for column in table(*REPEATS, solvers="a", columns=metrics).columns]
    assert headers == ["Length, best of repeats", "Length, geometric mean", "Time / b"]


def test_a_deviation_of_repeats_needs_repeats():
    made = table(run(), columns=["length", {"metric": "length", "over_repeats": "deviation"}])
    assert [column.header for column in made.columns] == ["Length"]
    assert "Each instance has one run, so `over_repeats` has nothing to sum up." in made.notes


@pytest.mark.parametrize(
    ("ours", "baseline", "cell"),
    [
        (stopped(), run("b", seconds=4), "≥ 2.500"),
        (run(seconds=4), stopped("b"), "≤ 0.4000"),
        (stopped(), stopped("b"), "≈ 1.000"),
    ],
)
def test_a_ratio_with_a_stopped_run_is_a_bound(ours, baseline, cell):
    columns = {"metric": "seconds", "baseline": "b"}
    assert first_column(table(ours, baseline, columns=columns)) == [cell]


def test_an_instance_without_the_baseline_s_value_has_no_ratio():
    rows = [run(number=number, nodes=6) for number in range(3)]
    rows += [run("b", nodes=3), run("b", number=1, nodes=0), lost("error", "b", number=2)]
    columns = {"metric": "nodes", "baseline": "b"}
    assert first_column(table(*rows, columns=columns)) == ["2.000 (1 run)"]


def test_a_baseline_is_one_solver():
    rows = run(), variant("b", {"k": 1}), variant("b", {"k": 2}, length=10)
    made = table(*rows, columns={"metric": "length", "baseline": "b"})
    assert made.columns == []
    assert "There is no ratio to b: no single solver here has that name." in made.notes
    assert first_column(table(*rows, columns={"metric": "length", "baseline": "b k=2"})) == [
        "2.000"
    ]


def test_a_test_can_be_of_the_best_runs():
    metrics = ["length", {"metric": "length", "over_repeats": "best"}]
    data = data_of(table(*REPEATS, kind="tests", metrics=metrics))
    assert data[["metric", "effect"]].to_numpy().tolist() == [
        ["length", 0],
        ["mean(best(length))", -1],
    ]


def test_a_comparison_prints_just_its_columns_and_keeps_all_its_data():
    columns = ["length", {"metric": "longer", "label": "Wins"}, "unfinished"]
    narrow = tables(*REPEATS, kind="comparison", columns=columns)
    wide = tables(*REPEATS, kind="comparison", metrics="length")
    assert [column.header for column in narrow[""].columns] == ["Length", "Wins"]
    assert data_of(narrow[""]).equals(data_of(wide[""]))
    assert narrow["-pairs"] == wide["-pairs"]


def test_a_table_of_means_prints_just_its_columns_and_keeps_all_its_data():
    narrow, wide = table(*REPEATS, columns="length"), table(*REPEATS, metrics="length")
    assert narrow.blocks()[0].headers == ["group", "n", "alphabet", "a", "b"]
    assert data_of(narrow).equals(data_of(wide))


def test_proofs_are_counted_without_best_known_values():
    (row,) = cells(run(), stopped(number=1), columns="proved")
    assert row == {"n": "100", "alphabet": "50", "a: Proved": "1"}


def test_rows_that_their_axes_do_not_name_get_the_other_axes():
    rows = run(n=100, alphabet=5), run(n=100, alphabet=6)
    assert [key.header for key in table(*rows, rows="n", columns="length").keys] == [
        "n",
        "alphabet",
    ]


def test_no_column_of_the_data_displaces_another():
    metrics = [
        {"metric": "length", "solvers": "a"},
        {"metric": "length", "solvers": "b"},
        {"metric": "length", "over_repeats": "best"},
        "runs",
        "gap",
    ]
    data = data_of(
        table(*[row | {"runs": 99} for row in REPEATS], kind="comparison", metrics=metrics)
    )
    names = ["length", "length_2", "mean(best(length))", "runs", "runs_2"]
    assert data[names].fillna(0).to_numpy().tolist() == [[16, 0, 17.5, 6, 99], [0, 16, 18, 6, 99]]
    assert data["gap"].equals(data["gap_percent"])


def test_the_note_of_a_narrow_comparison_is_two_sentences():
    rows = [run(number=number) for number in range(6)]
    rows += [stopped("b", number=number, length=19 - number) for number in range(6)]
    made = table(*rows, kind="comparison", columns=["length", "gap", "seconds", "unfinished"])
    assert made.notes == [
        "Means, with their 95% intervals, over the 6 instances that all solvers were given; the "
        "best length known is a proved optimum on 6; time limit: 10 s.",
        "A * marks a solver that is significantly worse than the best (Wilcoxon–Holm, 5%).",
    ]
    assert made.blocks()[0].rows[1] == (
        *("b", "16.5 ± 2.0*", "17.50 ± 9.82*", "≥ 10.000 ± 0.000*", "6 time limit"),
    )


@pytest.mark.parametrize(
    ("sort", "order"),
    [
        ("length", "abcd"),
        ("-length", "bcad"),
        (["-length", "seconds"], "cbad"),
        ("-solver", "dcba"),
        ("-longer", "bcad"),
    ],
)
def test_a_comparison_is_sorted(sort, order):
    rows = heuristic(length=9), run("b", seconds=2), run("c"), lost("error", "d")
    made = table(*rows, kind="comparison", columns=["length", "seconds"], sort=sort)
    assert "".join(made.keys[0].cells) == order
    assert made.columns[0].best == [solver in "bc" for solver in order]


@pytest.mark.parametrize(
    ("sort", "order"),
    [
        ("-n", [30, 20, 10]),
        ("length", [20, 30, 10]),
        ("-B", [20, 10, 30]),
        ("fraction", [30, 20, 10]),
    ],
)
def test_a_table_of_means_is_sorted(sort, order):
    rows = [run("a", n, length=length) for n, length in {10: 9, 20: 7, 30: 8}.items()]
    rows += [run("b", n, length=length) for n, length in {10: 2, 20: 3}.items()]
    columns = ["length", {"metric": "length", "solvers": "b", "label": "B"}]
    assert table(*rows, columns=columns, sort=sort).keys[0].values == order


def with_lengths(rows):
    return [row | {"length": row["n"] + row["alphabet"]} for row in rows]


def test_an_average_over_n_keeps_each_share_of_n_apart():
    rows = with_lengths(grid_runs([64, 128], ["n/8", "n/4"]))
    made = table(*rows, average_over="n", metrics="length")
    assert made.blocks()[0].rows == [("n/8", "108.0"), ("n/4", "120.0")]
    assert made.notes[0] == "Means of 2 runs, over all values of n."


def test_a_point_that_was_written_in_two_ways_counts_in_both_averages():
    rows = with_lengths(grid_runs([64, 128], [16, "n/4"]))
    made = table(*rows, average_over="n", metrics="length")
    assert made.blocks()[0].rows == [("16", "112.0"), ("n/4", "120.0")]


@pytest.mark.parametrize(
    ("keys", "rows"),
    [
        ({"average_over": "alphabet"}, [("64", "76.0"), ("128", "152.0")]),
        ({"average_over": "n", "rows": "fraction"}, [("0.125", "108.0"), ("0.25", "120.0")]),
        ({"average_over": "group", "rows": "n"}, [("64", "76.0"), ("128", "152.0")]),
        ({"average_over": "group"}, [("files", "114.0")]),
    ],
)
def test_groups_of_files_are_averaged_over_their_sizes(keys, rows):
    files = [
        run(n=n, alphabet=size, **on_file(f"{n}-{size}.0", None, None, None))
        for n in (64, 128)
        for size in (n // 8, n // 4)
    ]
    assert table(*with_lengths(files), metrics="length", **keys).blocks()[0].rows == rows


def test_an_average_over_an_option_takes_its_values_as_repeats():
    rows = [variant("a", {"k": k, "t": t}, length=k * t) for k in (1, 3) for t in (1, 10)]
    columns = ["length", {"metric": "length", "over_repeats": "best"}]
    made = table(*rows, average_over="k", rows="t", columns=columns)
    assert made.blocks()[0].rows == [("1", "2.0", "3.0"), ("10", "20.0", "30.0")]


def test_an_average_over_an_option_is_of_the_variants_that_are_named():
    rows = [variant("a", {"k": k}, length=k) for k in (1, 3, 8)]
    made = table(*rows, average_over="k", solvers=["a k=1", "a k=8"], columns="length")
    assert first_column(made) == ["4.5"]


def test_an_average_over_fewer_points_says_so_and_is_not_the_best():
    rows = run("a", 100), run("a", 200, seconds=9), run("b", 100, seconds=2)
    made = table(*rows, average_over="n", metrics="seconds")
    assert made.blocks()[0].rows == [("50", "5.000", "2.000 (1 run)")]
    assert "textbf" not in FORMATS["tex"](made)


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"metrics": "gap", "columns": "gap"}, "not both"),
        ({"columns": {"metric": "proved", "digits": 1}}, "proved is no metric"),
        ({"kind": "tests", "columns": "gap"}, "takes no `columns`"),
        ({"kind": "tests", "metrics": {"metric": "gap", "baseline": "a"}}, "leave out `baseline`"),
        ({"kind": "comparison", "average_over": "n"}, "takes no `average_over`"),
        ({"kind": "comparison", "sort": "-lenght"}, "did you mean 'length'"),
        ({"rows": "n", "average_over": "n"}, "in both"),
        ({"published": "C.5", "average_over": "n"}, "single points"),
    ],
)
def test_keys_that_do_not_fit_are_refused(keys, complaint):
    with pytest.raises(ValidationError, match=complaint):
        TableSpec.model_validate({"name": "t"} | keys)


def test_a_narrow_comparison_says_when_its_counts_cover_more_instances_than_its_means():
    rows = [run("a", number=0), run("a", number=1), run("b", number=0)]
    made = table(*rows, kind="comparison", columns=["length", "proved"])
    assert "over the 1 instance that all" in made.notes[0]
    assert "counted on all of a solver's instances" in made.notes[0]
