"""Solvers against each other, instance by instance: which of them meet, and which does best."""

import numpy as np
import pandas as pd

from rflcs_plots.metrics import is_effort, sense
from rflcs_plots.rank_tests import DECIMALS
from rflcs_plots.runs import INSTANCE_ID
from rflcs_plots.specs import Better
from rflcs_plots.summary import scores, shorter_limits

COMMON_LIMIT_NOTE = (
    "On an instance where a run was stopped under a shorter limit than others had, that limit "
    "holds for all."
)


def values_by_instance(runs: pd.DataFrame, metric: str, better: Better | None) -> pd.DataFrame:
    """As `summary.scores`, but with the metric's own sign. A loser is still infinite."""
    table = scores(runs, metric, better)
    return -table if sense(metric, better) > 0 else table


def under_common_limit(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """The runs as if all had been stopped when the first was, if the metric measures effort.

    A run that was stopped at 2 s may or may not be slower than one that finished in 7 s. So both
    count as unfinished. Where no run changes, the result is `runs` itself.
    """
    if not is_effort(metric):
        return runs
    common_limit = shorter_limits(runs).groupby(runs[INSTANCE_ID]).transform("min")
    is_late = (runs["seconds"] > common_limit) & (runs["status"] != "time_limit")
    if not is_late.any():
        return runs
    return runs.assign(status=runs["status"].mask(is_late, "time_limit"))


def among_rivals(table: pd.DataFrame) -> pd.DataFrame:
    """Of `summary.scores`, the solvers of the most popular problem, on the instances they share."""
    if table.empty:
        return table
    solves = table.notna().groupby("problem").any()
    rivals = max(solves.to_numpy(), key=sum)
    return table[table.columns[rivals]].dropna()


def without_failures(table: pd.DataFrame) -> pd.DataFrame:
    """Of `summary.scores`, the instances on which every solver has a finite score."""
    return table[np.isfinite(table.to_numpy(float)).all(axis=1)]


def best_first(table: pd.DataFrame) -> list[str]:
    """The solvers of `summary.scores` by their mean rank, on the instances that each has."""
    ranks = table.round(DECIMALS).rank(axis="columns", pct=True).mask(np.isinf(table), 1)
    return ranks.mean().sort_values(kind="stable").index.tolist()
