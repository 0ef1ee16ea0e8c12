"""Statistics of runs: means at each point, and comparisons of solvers over all instances."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from rflcs_plots.grid import POINT_ID
from rflcs_plots.runs import BEST, FINISHED, INSTANCE_ID, MEASURED, PROVED, WITHOUT_RESULT

LOST = ("time_limit", *WITHOUT_RESULT)  # the statuses of runs that may have no value


def has_metric(runs: pd.DataFrame, metric: str) -> bool:
    """Whether the frame has a numeric column of this name."""
    return metric in runs and pd.api.types.is_numeric_dtype(runs[metric])


def values_of(runs: pd.DataFrame, metric: str) -> pd.Series:
    """The metric of each run that has a result. A stopped run's time is its limit.

    A run that failed or ran out of memory has only the last solution that it reported.
    """
    if not has_metric(runs, metric):
        return pd.Series(np.nan, index=runs.index)
    values = runs[metric].astype(float)
    if metric == "seconds":
        limits = runs["time_limit"].where(runs["status"] == "time_limit")
        values = values.clip(upper=limits).fillna(limits)
    counted = runs["status"].isin(MEASURED) | (metric == "length")
    return values.where(counted & np.isfinite(values))


def solved(runs: pd.DataFrame) -> pd.Series:
    """Which runs finished: an exact solver proved its answer, or a heuristic ran to its end."""
    return runs["status"].isin(PROVED) | (runs["status"].isin(FINISHED) & ~runs["exact"])


def upper_bounds(runs: pd.DataFrame) -> pd.Series:
    """Each run's upper bound. That of a proved optimum is its length."""
    return runs["upper_bound"].mask(runs["status"] == "optimal", runs["length"])


def summarize(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """Describe a metric for each solver at each point.

    Args:
        runs: Prepared runs.
        metric: A numeric column.

    Returns:
        A frame indexed by solver and point id, with these columns:
        count, mean, deviation, lowest, highest: of the runs that have a value.
        stopped: how many of these were cut short.
        unproved: how many are an exact solver's, and lack a proof.
        unfinished: how many are either.
        bound: for length, the mean upper bound where an exact solver left a gap.
        lost: the runs without a value. Each status in `LOST` has its own count of them too.
    """
    values, status = values_of(runs, metric), runs["status"]
    valued = values.notna()
    groups = (
        runs[["solver", POINT_ID]]
        .assign(
            value=values,
            stopped=valued & ~status.isin(FINISHED),
            unfinished=valued & ~solved(runs),
            unproved=valued & runs["exact"] & ~status.isin(PROVED),
            bound=upper_bounds(runs).where(valued),
            **{name: ~valued & (status == name) for name in LOST},
        )
        .groupby(["solver", POINT_ID])
    )
    summary = groups["value"].agg(
        count="count", mean="mean", deviation="std", lowest="min", highest="max"
    )
    summary = summary.join(groups[["stopped", "unfinished", "unproved", *LOST]].sum())
    bounded = (summary["unproved"] > 0) & (groups["bound"].count() == summary["count"])
    summary["bound"] = groups["bound"].mean().where(bounded & (metric == "length"))
    summary["lost"] = summary[list(LOST)].sum(axis=1)
    return summary


def solvers_with(runs: pd.DataFrame, metric: str) -> set[str]:
    """The solvers that report the metric, and those that might have if a run had finished."""
    finishing = set(runs["solver"][runs["status"].isin(FINISHED)].unique())
    reporting = set(runs["solver"][values_of(runs, metric).notna()].unique())
    return reporting | (set(runs["solver"].unique()) - finishing)


def half_interval(deviation: Any, count: Any, freedom: Any) -> Any:
    """Half the width of Student's 95% interval of a mean.

    >>> round(float(half_interval(1.0, 10, 9)), 3)
    0.715
    """
    return stdtrit(freedom, 0.975) * deviation / np.sqrt(count)


def status_words(status: str) -> str:
    return status.replace("_", " ")


def status_counts(runs: pd.DataFrame, statuses: tuple[str, ...] = (*FINISHED, *LOST)) -> str:
    """Counts of the runs that have these statuses, such as "9 optimal, 1 time limit"."""
    counts = runs["status"].value_counts()
    return ", ".join(
        f"{counts[name]:,} {status_words(name)}" for name in statuses if counts.get(name)
    )


def attempted(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs but for those whose solver was unavailable, which count against no solver."""
    return runs[runs["status"] != "unavailable"]


def on_shared_instances(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on the instances that all of their solvers have."""
    return runs[
        runs.groupby(INSTANCE_ID)["solver"].transform("nunique") == runs["solver"].nunique()
    ]


def mean_with_interval(runs: pd.DataFrame, metric: str) -> tuple[float, float]:
    """The mean, and half the width of its 95% interval.

    The grid is chosen, not sampled, so only the variance within points counts. If every point has
    just one run, the variance between points is used.
    """
    values = values_of(runs, metric).dropna()
    groups = values.groupby(runs[POINT_ID])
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
    """A score for each instance (row) and solver (column). Lower is better.

    An unfinished run scores infinity, or for length a run without a solution. No run scores NaN.
    """
    runs = attempted(runs).drop_duplicates([INSTANCE_ID, "solver"])
    values = values_of(runs, metric)
    score = -values if metric == "length" else values.where(solved(runs))
    return runs.assign(score=score.fillna(np.inf)).pivot(
        index=INSTANCE_ID, columns="solver", values="score"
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
