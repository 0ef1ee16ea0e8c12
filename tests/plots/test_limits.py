"""What a time limit does to the cells of a table."""

import pytest

from plot_data import cells, data_of, table
from report_data import LIMIT, heuristic, lost, run, stopped
from rflcs_plots.runs import ANYTIME
from rflcs_plots.tables import FORMATS


def searching(*place, **fields):
    """A run of a heuristic that searches until its limit."""
    return stopped(*place, exact=False, **{ANYTIME: True} | fields)


def test_a_heuristic_that_searches_until_its_limit_has_finished():
    rows = searching(length=18), run("b")
    (row,) = cells(*rows, metrics=["length", "gap", "seconds", "par2"])
    assert [text for header, text in row.items() if header.startswith("a:")] == [
        *("18.0", "10.00", "10.000", "10.000")
    ]
    ours, _ = cells(*rows, kind="comparison")
    assert (ours["PAR2 (s)"], ours["Unfinished"]) == ("10.000", "")
    assert "All runs finished." in table(*rows).notes


def test_a_heuristic_without_a_solution_at_its_limit_has_not():
    (row,) = cells(searching(length=None), metrics=["length", "par2"])
    assert (row["a: Length"], row["a: PAR2 (s)"]) == ("time limit", "20.000")


def test_a_heuristic_that_gave_up_before_its_limit_has_not():
    assert cells(searching(seconds=1))[0]["a: Length"] == "≥ 20.0"


def test_par2_charges_for_a_crash_but_not_for_a_missing_solver():
    rows = run(), lost("error", number=1), lost("unavailable", number=2)
    assert cells(*rows, metrics="par2")[0]["a: PAR2 (s)"] == "10.500 (1 unavailable)"


SHORTER = [run(seconds=7), stopped("b", length=15, upper_bound=30, time_limit=2)]


def test_a_cell_that_was_stopped_sooner_than_its_neighbours_has_no_mean():
    (row,) = cells(*SHORTER)
    assert list(row.values())[2:] == ["20.0", "stopped at 2 s", "7.000", "stopped at 2 s"]
    made = table(*SHORTER)
    assert "≥" not in FORMATS["md"](made)
    assert data_of(made).iloc[-1][["value", "relation", "stopped_at"]].tolist() == [2, ">=", 2]


def test_a_solver_that_was_stopped_sooner_has_no_mean_in_a_comparison():
    _, ours = cells(*SHORTER, kind="comparison")
    assert {ours[header] for header in ("Length", "Time (s)", "Gap (%)", "PAR2 (s)")} == {
        "stopped at 2 s"
    }


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        ([stopped(), run("b", time_limit=2)], "≥ 10.000"),
        ([run(time_limit=2), run("b")], "1.000"),
        ([stopped(time_limit=2), run("b", 200)], "≥ 2.000"),
        ([stopped(time_limit=2), lost("skipped", "b", time_limit=LIMIT)], "≥ 2.000"),
        ([searching(time_limit=2), heuristic("b")], "2.000"),
    ],
)
def test_other_limits_leave_a_mean_alone(rows, cell):
    assert cells(*rows)[0]["a: Time (s)"] == cell
