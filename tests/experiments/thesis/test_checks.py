from math import inf

import numpy as np
import pandas as pd
import pytest

from rflcs_experiments.thesis.checks import Check, Growth, Ratio, Value, median_estimate

A_OVER_B = Ratio(Value("a"), Value("b"))


def runs_of(solver, seconds, status="optimal", n=10):
    numbers = range(len(seconds))
    columns = {"solver": solver, "seconds": seconds, "status": status, "run": numbers}
    columns["time_limit"] = 2000
    return pd.DataFrame(columns).assign(table="C.1/half", n=n, alphabet=5, instance="same")


@pytest.mark.parametrize(("count", "rank"), [(6, 1), (8, 1), (9, 2), (10, 2), (20, 6), (100, 40)])
def test_the_interval_has_the_ranks_of_the_sign_test(count, rank):
    values = pd.Series(np.arange(1.0, count + 1))
    assert median_estimate(values, values) == (rank, count + 1 - rank, count)


def test_a_stopped_run_is_slower_than_one_that_finished_sooner():
    runs = pd.concat([runs_of("a", [5.0] * 10, "time_limit"), runs_of("b", [1.0] * 10)])
    assert A_OVER_B.estimate(runs) == (5, inf, 10)
    verdicts = [
        Check(A_OVER_B, ("C.1",), **limit).judge(runs)
        for limit in ({"above": 2}, {"below": 1}, {"above": 10}, {"below": 10})
    ]
    assert verdicts == ["holds", "does not hold", "undecided", "undecided"]


@pytest.mark.parametrize("status", ["time_limit", "skipped", "error", "memory_limit"])
def test_an_instance_that_neither_solver_finished_is_left_out(status):
    runs = pd.concat([runs_of("a", [5.0] * 10, "time_limit"), runs_of("b", [1.0] * 10, status)])
    assert A_OVER_B.estimate(runs).observations == 0


def test_a_run_that_used_its_whole_limit_was_stopped_whatever_its_status():
    runs = pd.concat([runs_of("a", [2000.0] * 10), runs_of("b", [1000.0] * 10)])
    assert A_OVER_B.estimate(runs) == (2, inf, 10)


def test_of_one_run_under_two_limits_the_finished_one_counts():
    runs = pd.concat([runs_of("a", [5.0] * 10, "time_limit"), runs_of("a", [7.0] * 10)])
    assert Value("a").estimate(runs) == (7, 7, 10)


def test_runs_pair_only_on_the_same_instance():
    runs = pd.concat([runs_of("a", [1.0] * 10), runs_of("b", [2.0] * 10).assign(instance="other")])
    assert A_OVER_B.estimate(runs).observations == 0


def test_a_tie_is_not_a_win_and_a_split_decides_nothing():
    def verdict(seconds):
        runs = pd.concat([runs_of("a", seconds), runs_of("b", [1.0] * 10)])
        return Check(A_OVER_B, ("C.1/half",), below=1).judge(runs)

    assert verdict([1.0] * 10) == "does not hold"
    assert verdict([0.5] * 8 + [2.0] * 2) == "undecided"
    assert verdict([0.5] * 9 + [2.0]) == "holds"


def test_ties_can_be_left_out():
    runs = pd.concat([runs_of("a", [1.0] * 20 + [0.5] * 6), runs_of("b", [1.0] * 26)])
    assert Ratio(Value("a"), Value("b"), without_ties=True).estimate(runs) == (0.5, 0.5, 6)


def test_a_group_does_not_take_in_one_whose_name_starts_alike():
    runs = runs_of("a", [1.0] * 10).assign(table="C.10/n512")
    assert Check(Value("a"), ("C.1",)).select(runs).empty


def test_growth_leaves_out_runs_that_were_stopped():
    points = [runs_of("a", [n**2.0] * 10, n=n) for n in (10, 20, 40)]
    runs = pd.concat([*points, runs_of("a", [1700.0] * 10, "time_limit", n=80)])
    assert Growth(Value("a"), "n").estimate(runs) == (2, 2, 10)
