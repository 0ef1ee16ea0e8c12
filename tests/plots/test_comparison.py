import math

import pytest
from scipy import stats

from report_data import frame, heuristic, lost, run, stopped
from rflcs_plots.comparison import mean_with_interval, paired_wins, par2
from rflcs_plots.specs import TableSpec
from rflcs_plots.tables import make_tables


def test_the_interval_at_one_point_is_students():
    lengths = [20, 23, 19, 25, 21]
    runs = frame(*(run(number=number, length=length) for number, length in enumerate(lengths)))
    mean, half = mean_with_interval(runs, "length")
    expected = stats.ttest_1samp(lengths, 0).confidence_interval()
    assert (mean - half, mean + half) == pytest.approx(tuple(expected))


def test_the_distance_between_points_does_not_widen_the_interval():
    def half_width(offset):
        rows = [run(n=n, number=k, length=k + offset * n) for n in (1, 2) for k in range(3)]
        return mean_with_interval(frame(*rows), "length")[1]

    assert half_width(1000) == pytest.approx(half_width(0))


def test_par2_doubles_the_limit_and_ignores_the_unavailable():
    rows = run(), stopped(number=1), lost("error", number=2), lost("unavailable", number=3)
    assert par2(frame(*rows)) == pytest.approx((1 + 20 + 20) / 3)


def test_wins_are_paired_by_instance():
    rows = [run("a", number=k, length=length) for k, length in enumerate([5, 9, 7, 7])]
    rows += [run("b", number=k, length=length) for k, length in enumerate([6, 8, 7])]
    rows += [lost("error", "b", number=3, instance=""), run("b", number=4, length=99)]
    wins = paired_wins(frame(*rows, run("lcs", problem="lcs", length=30)), "length")
    assert (wins.loc["a", "b"], wins.loc["b", "a"]) == (2, 1)
    assert math.isnan(wins.loc["lcs", "a"])


def test_the_comparison_table():
    runs = frame(
        *(run("exact", number=0), stopped("exact", number=1, length=8, upper_bound=12)),
        *(heuristic("quick", number=k, length=10, seconds=0.5) for k in (0, 1)),
        lost("unavailable", "absent"),
    )
    tables = make_tables(runs, TableSpec(name="t", kind="comparison"))
    columns = {column.header: column.cells for column in tables[""].columns}
    assert columns["Length"] == ["14.0 ± 76.2", "10.0 ± 0.0", ""]
    assert columns["Gap (%)"] == ["10.00", "25.00", ""]
    assert columns["Proved"] == ["1", "0", "0"]
    assert columns["PAR2 (s)"] == ["10.500", "0.500", ""]
    assert columns["Longer–shorter"] == ["1–1", "1–1", ""]
    assert columns["Faster–slower"] == ["0–2", "2–0", ""]
    assert columns["Unfinished"] == ["1 time limit", "", "1 unavailable"]
    assert tables["-pairs"].blocks()[1].rows == [("exact", "", "0–2"), ("quick", "2–0", "")]
