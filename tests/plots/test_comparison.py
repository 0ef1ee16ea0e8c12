import math

import pandas as pd
import pytest
from scipy import stats

from plot_data import cells, chart, curves, data_of, table, tables
from report_data import frame, heuristic, lost, run, stopped
from rflcs_plots.specs import TableSpec
from rflcs_plots.summary import paired_wins, par2, scores
from rflcs_plots.tables import make_tables


def mean_with_interval(rows):
    (row,) = data_of(table(*rows, kind="comparison", metrics="length")).itertuples()
    return row.length, row.length_interval


def test_the_interval_at_one_point_is_students():
    lengths = [20, 23, 19, 25, 21]
    rows = [run(number=number, length=length) for number, length in enumerate(lengths)]
    mean, half = mean_with_interval(rows)
    expected = stats.ttest_1samp(lengths, 0).confidence_interval()
    assert (mean - half, mean + half) == pytest.approx(tuple(expected))


def test_the_distance_between_points_does_not_widen_the_interval():
    def half_width(offset):
        rows = [run(n=n, number=k, length=k + offset * n) for n in (1, 2) for k in range(3)]
        return mean_with_interval(rows)[1]

    assert half_width(1000) == pytest.approx(half_width(0))


def test_par2_doubles_the_limit_and_ignores_the_unavailable():
    rows = run(), stopped(number=1), lost("error", number=2), lost("unavailable", number=3)
    assert par2(frame(*rows))["a"] == pytest.approx((1 + 20 + 20) / 3)


def test_wins_are_paired_by_instance():
    rows = [run("a", number=k, length=length) for k, length in enumerate([5, 9, 7, 7])]
    rows += [run("b", number=k, length=length) for k, length in enumerate([6, 8, 7])]
    rows += [lost("error", "b", number=3, instance=""), run("b", number=4, length=99)]
    wins = paired_wins(scores(frame(*rows, run("lcs", problem="lcs", length=30)), "length"))
    assert (wins.loc["a", "b"], wins.loc["b", "a"]) == (2, 1)
    assert math.isnan(wins.loc["lcs", "a"])


def test_the_comparison_table():
    runs = frame(
        *(run("exact", number=0), stopped("exact", number=1, length=8, upper_bound=12)),
        *(heuristic("quick", number=k, length=10, seconds=0.5) for k in (0, 1)),
        lost("unavailable", "absent"),
    )
    made = make_tables(runs, TableSpec(name="t", kind="comparison"))
    columns = {column.header: column.cells for column in made[""].columns}
    assert columns["Length"] == ["14.0 ± 76.2", "10.0 ± 0.0", ""]
    assert columns["Gap (%)"] == ["10.00", "25.00", ""]
    assert columns["Proved"] == ["1", "0", "0"]
    assert columns["PAR2 (s)"] == ["10.500", "0.500", ""]
    assert columns["Longer–shorter"] == ["1–1", "1–1", ""]
    assert columns["Faster–slower"] == ["0–2", "2–0", ""]
    assert columns["Unfinished"] == ["1 time limit", "", "1 unavailable"]
    assert made["-pairs"].blocks()[1].rows == [("exact", "", "0–2"), ("quick", "2–0", "")]


UNEVEN = [heuristic("greedy", 50, length=10), heuristic("greedy", 3000, length=120, seconds=9)]
UNEVEN += [run("auto", 50, length=11)]


def test_means_are_over_the_instances_that_all_solvers_share():
    greedy, auto = cells(*UNEVEN, kind="comparison")
    assert (greedy["Length"], auto["Length"]) == ("10.0", "11.0")
    assert [greedy[key] for key in ("Runs", "Shared", "Gap (%)", "PAR2 (s)")] == [
        *("2", "1", "9.09", "1.000")
    ]
    assert "over the 1 instance that all" in table(*UNEVEN, kind="comparison").notes[0]


def test_an_instance_without_a_result_leaves_every_mean_but_costs_time():
    rows = *UNEVEN, lost("time_limit", "auto", 3000), lost("error", "broken", 50)
    greedy, auto, _ = cells(*rows, lost("error", "broken", 3000), kind="comparison")
    assert (greedy["Length"], auto["Length"]) == ("10.0 (1 instance)", "11.0 (1 instance)")
    assert (greedy["PAR2 (s)"], auto["PAR2 (s)"]) == ("5.000", "10.500")


def test_solvers_that_share_nothing_have_no_means():
    assert [row["Length"] for row in cells(*UNEVEN[1:], kind="comparison")] == ["", ""]


def test_a_profile_is_over_shared_instances_and_a_cactus_says_who_had_fewer():
    rows = run("greedy", 50), run("greedy", 3000), run("auto", 50, seconds=0.5)
    assert curves(*rows, kind="profile")["greedy"][:2] == [(1, 0), (2, 1)]
    assert chart(*rows, kind="cactus").curves[1].legend == "auto (1 of 1)"


def test_a_comparison_for_scripts_has_only_numbers():
    own = tables(*UNEVEN, kind="comparison")
    data = data_of(own[""]).set_index("solver")
    assert all(map(pd.api.types.is_numeric_dtype, data.dtypes))
    assert data.loc["auto", ["length", "length_instances", "longer", "shorter"]].tolist() == [
        *(11, 1, 1, 0)
    ]
    assert data_of(own["-pairs"]).to_numpy().tolist()[0] == ["greedy", "auto", 0, 1, 0, 0, 1, 1]


def eight_solvers(instances):
    """Each solver beats the one before it on every instance."""
    return [
        heuristic(f"w={window}", number=number, length=3 * window + number % 3)
        for window in range(8)
        for number in range(instances)
    ]


def test_ten_instances_give_stars_among_eight_solvers():
    made = table(*eight_solvers(10), kind="comparison", columns="length")
    assert [cell.endswith("*") for cell in made.columns[0].cells] == [True] * 7 + [False]
    assert data_of(made)["length_worse"].tolist() == [1] * 7 + [0]
    assert "no difference can be" not in " ".join(made.notes)


@pytest.mark.parametrize(
    ("keys", "suffix", "instances", "needed"),
    [
        ({"kind": "comparison"}, "", 8, 9),
        ({"kind": "comparison", "columns": "length"}, "", 8, 9),
        ({"kind": "comparison"}, "-pairs", 10, 11),
        ({"kind": "tests"}, "", 10, 11),
    ],
)
def test_a_table_says_if_its_instances_are_too_few_for_a_star(keys, suffix, instances, needed):
    def stars(made):
        return any("*" in cell for column in made.columns for cell in column.cells)

    too_few = tables(*eight_solvers(instances), **keys)[suffix]
    note = f"With {instances} instances, no difference can be significant: that takes {needed}."
    assert note in too_few.notes
    assert not stars(too_few)
    assert stars(tables(*eight_solvers(needed), **keys)[suffix])
