import numpy as np
import pandas as pd
import pytest
from scipy import stats

from plot_data import cells, chart, data_of, table, tables
from report_data import heuristic, lost, run, stopped
from rflcs_plots.runs import SEQUENCES_ID, prepare
from rflcs_plots.significance import LEVEL, paired_tests
from rflcs_plots.summary import scores

BASE = np.array([30, 41, 35, 52, 47, 38, 44, 60])
LENGTHS = {
    "a": BASE,
    "b": BASE - [1, 2, 3, 4, 5, 6, 7, 8],
    "c": BASE - [2, -1, 5, -3, 9, -4, 11, 6],
}
ROWS = [
    heuristic(solver, number=k, length=length, upper_bound=99)
    for solver, lengths in LENGTHS.items()
    for k, length in enumerate(lengths)
]


def test_the_table_has_wilcoxon_s_test_with_holm_s_correction():
    data = data_of(table(*ROWS, kind="tests"))
    assert list(data) == ["metric", "a", "b", "instances", "p", "p_holm", "effect"]
    ab, ac, bc, *times = data.to_dict("records")
    assert [ab[key] for key in data] == ["length", "a", "b", 8, 2 / 2**8, 3 * 2 / 2**8, 1]
    p = stats.wilcoxon(LENGTHS["a"], LENGTHS["c"]).pvalue
    assert (ac["p"], ac["p_holm"], ac["effect"]) == pytest.approx((p, 2 * p, (28 - 8) / 36))
    assert bc["p_holm"] == bc["p"]
    assert [(row["p"], row["effect"]) for row in times] == [(1, 0)] * 3


@pytest.mark.parametrize(("wins", "losses"), [(4, 0), (15, 6)])
def test_differences_of_one_give_the_sign_test_and_not_a_normal_approximation(wins, losses):
    leads = [1] * wins + [-1] * losses + [0] * 9
    rows = [run(number=k, length=20 + lead) for k, lead in enumerate(leads)]
    rows += [run("b", number=k) for k in range(len(leads))]
    (p,) = data_of(table(*rows, kind="tests", metrics="length"))["p"]
    assert p == pytest.approx(stats.binomtest(wins, wins + losses).pvalue)


def test_an_unfinished_run_loses_even_under_a_shorter_limit():
    rows = [run(number=k, seconds=5 + k / 2) for k in range(6)]
    rows += [stopped("b", number=k, time_limit=1) for k in range(7)] + [lost("error", number=6)]
    made = table(*rows, kind="tests", metrics="seconds")
    assert data_of(made).loc[0, ["instances", "p", "effect"]].tolist() == [7, 2 / 2**6, 1]
    assert "On seconds, an unfinished run loses to a finished one." in made.notes


def test_the_default_comparison_marks_what_is_significant():
    assert [row["Length"].endswith("*") for row in cells(*ROWS, kind="comparison")] == [
        False,
        True,
        False,
    ]
    first, second, _ = tables(*ROWS, kind="comparison")["-pairs"].blocks()[0].rows
    assert (first, second[1]) == (("a", "", "8–0*", "5–3"), "0–8*")


@pytest.mark.parametrize("rows", [[run()], [run(), run("lcs", problem="lcs")]])
def test_solvers_that_never_meet_are_not_tested(rows):
    assert data_of(table(*rows, kind="tests")).empty
    assert chart(*rows, kind="ranks").curves == []


def rejections(studies, files=15, repeats=5, lead=0):
    """How many studies find a difference among three solvers, by the pairs' tests.

    Each solver suits some files better than others, as real ones do, and its repeats vary a little.
    """
    rng = np.random.default_rng(25)
    shape = (studies * files, 3, repeats)
    file, solver, repeat = np.indices(shape)
    lengths = rng.integers(30, 60, (shape[0], 1, 1)) + rng.integers(-2, 3, (*shape[:2], 1))
    lengths = lengths + (rng.random(shape) < 0.1) + lead * (solver == 0)
    names = np.char.zfill(file.ravel().astype(str), 6)
    columns = {"source": names, "instance": names, "solver": solver.ravel().astype(str)}
    columns |= {"run": (file * repeats + repeat).ravel(), "length": lengths.ravel()}
    every = scores(prepare(pd.DataFrame(heuristic(upper_bound=99) | columns)), "length")
    each = [own for _, own in every.groupby(every.index.get_level_values(SEQUENCES_ID) // files)]
    assert [len(own) for own in each] == [files] * studies
    return sum((paired_tests(own)["p_holm"] <= LEVEL).any() for own in each)


def test_without_a_true_difference_the_tests_reject_at_their_level():
    studies = 60
    assert rejections(studies) <= stats.binom.ppf(0.95, studies, LEVEL)


def test_a_true_difference_is_found():
    assert rejections(10, lead=4) == 10
