from itertools import combinations, pairwise

import numpy as np
import pytest

from plot_data import axes_of, chart, data_of, table
from report_data import heuristic, run
from rflcs_plots.significance import LEVEL


def rows_of(**lengths):
    return [
        heuristic(solver, number=number, length=length, upper_bound=99)
        for solver, own in lengths.items()
        for number, length in enumerate(own)
    ]


def mean_ranks(figure):
    return {curve.label: curve.points["x"][0] for curve in figure.curves}


def test_ranks_are_means_over_the_instances_of_one_problem():
    rows = rows_of(a=[3, 3, 2, 5], b=[2, 1, 2, 6], c=[1, 2, 1, 4])
    figure = chart(*rows, run("lcs", problem="lcs"), kind="ranks")
    assert mean_ranks(figure) == {"a": 5.5 / 4, "b": 7.5 / 4, "c": 11 / 4}
    assert "Left out, with another problem or no value: lcs." in figure.notes


def test_friedman_s_p_is_exact_on_few_instances():
    figure = chart(*rows_of(a=[3, 3, 3], b=[2, 2, 2], c=[1, 1, 1]), kind="ranks")
    assert "Friedman's test gives p = 0.028." in figure.notes[0]  # 6 of the 6^3 orders
    assert "With 3 instances, no difference can be significant: that takes 7." in figure.notes
    assert figure.bars == [["a", "b", "c"]]


def test_ties_do_not_hide_fifteen_wins_to_none():
    assert chart(*rows_of(a=[21] * 15 + [20] * 85, b=[20] * 100), kind="ranks").bars == []


def test_a_bar_may_skip_a_solver_between_its_members():
    steady = np.full(12, 30)
    erratic = steady + np.array([19, 18, 17, 16, 15, -2, -3, -4, -5, -6, -7, -8])
    figure = chart(*rows_of(a=steady, b=steady - 1, c=steady - 2, d=erratic - 2), kind="ranks")
    assert list(mean_ranks(figure)) == ["a", "b", "d", "c"]
    assert figure.bars == [["a", "d"], ["b", "d"], ["d", "c"]]


@pytest.mark.parametrize("seed", range(4))
def test_two_solvers_share_a_bar_exactly_if_the_table_of_tests_has_no_star(seed):
    rng = np.random.default_rng(seed)
    spreads = dict(zip("abcdef", [1, 9, 1, 2, 12, 1], strict=True))
    lengths = {
        solver: 50 - place + rng.integers(-spread, spread + 1, 16)
        for place, (solver, spread) in enumerate(spreads.items())
    }
    rows = rows_of(**lengths)[:-3]  # the last solver lacks some instances
    tests = data_of(table(*rows, kind="tests", metrics="length"))
    alike = tests[tests["p_holm"] > LEVEL]
    assert 0 < len(alike) < len(tests)
    bars = chart(*rows, kind="ranks").bars
    joined = {frozenset(pair) for bar in bars for pair in combinations(bar, 2)}
    assert joined == set(map(frozenset, zip(alike["a"], alike["b"], strict=True)))


@pytest.mark.parametrize("keys", [{}, {"size": ["8cm", "3cm"]}])
def test_long_labels_can_all_be_read(keys):
    name = "windowed greedy scan from the left end with a bounded look-ahead window={}"
    rows = rows_of(**{name.format(window): [window] * 3 for window in (0, 2, 4, 8)})
    labels = axes_of(chart(*rows, kind="ranks", **keys)).get_yticklabels()
    assert ["window=8 (1.00)" in label.get_text() for label in labels] == [True] + [False] * 3
    boxes = [label.get_window_extent() for label in labels]
    assert all(upper.y0 > lower.y1 for upper, lower in pairwise(boxes))
