"""Solvers against each other over all the instances of a selection."""

import numpy as np
import pandas as pd

from rflcs_plots.points import CELL
from rflcs_plots.runs import BEST, CASE
from rflcs_plots.summary import half_interval, solved, values_of


def attempted(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[runs["status"] != "unavailable"]


def on_shared_instances(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on the instances that all of their solvers have."""
    return runs[runs.groupby(CASE)["solver"].transform("nunique") == runs["solver"].nunique()]


def mean_with_interval(runs: pd.DataFrame, metric: str) -> tuple[float, float]:
    """The mean, and half its 95% interval.

    The grid is chosen, not sampled, so only the variance within points counts. Where every point
    has one run there is none to measure, and the variance between them stands in.
    """
    values = values_of(runs, metric).dropna()
    groups = values.groupby(runs[CELL])
    residuals, freedom = values - groups.transform("mean"), len(values) - groups.ngroups
    if freedom == 0:
        residuals, freedom = values - values.mean(), len(values) - 1
    if freedom < 1:
        return values.mean(), np.nan
    deviation = np.sqrt((residuals**2).sum() / freedom)
    return values.mean(), half_interval(deviation, len(values), freedom)


def gap_percent(runs: pd.DataFrame) -> float:
    """The mean shortfall from the longest solution found or published for the instance."""
    return float((100 * (runs[BEST] - runs["length"]) / runs[BEST].clip(1)).mean())


def par2(runs: pd.DataFrame) -> float:
    """The mean time, with each unsolved run at twice its limit; undefined if it had none."""
    runs = attempted(runs)
    penalized = runs["seconds"].where(solved(runs), 2 * runs["time_limit"])
    return float(penalized.mean()) if np.isfinite(penalized).all() else np.nan


def scores(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """An instance a row and a solver a column; lower is better.

    Not solving it (for length: finding nothing) scores infinity; not attempting it, NaN.
    """
    runs = attempted(runs).drop_duplicates([CASE, "solver"])
    values = values_of(runs, metric)
    score = -values if metric == "length" else values.where(solved(runs))
    return runs.assign(score=score.fillna(np.inf)).pivot(
        index=CASE, columns="solver", values="score"
    )


def paired_wins(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """On how many instances the row's solver beat the column's. NaN if they never met.

    Solvers of different problems do not meet: an LCS is no better than an RFLCS.
    """
    table = scores(runs, metric)
    problems = runs.groupby("solver")["problem"].first()[table.columns].to_numpy()
    values = table.to_numpy()
    present = ~np.isnan(values)
    wins = np.full((len(problems), len(problems)), np.nan)
    for row, problem in enumerate(problems):
        met = (present[:, [row]] & present).any(axis=0) & (problems == problem)
        met[row] = False
        wins[row, met] = (values[:, [row]] < values).sum(axis=0)[met]
    return pd.DataFrame(wins, index=table.columns, columns=table.columns)
