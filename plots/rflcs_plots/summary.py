"""From runs to one row for each solver and point, with what became of the unfinished runs."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from rflcs_plots.points import CELL
from rflcs_plots.runs import FINISHED, MEASURED, WITHOUT_RESULT

LOST = ("time_limit", *WITHOUT_RESULT)


def has_metric(runs: pd.DataFrame, metric: str) -> bool:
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
    """An exact solver has proved its answer, or a heuristic has run to its end."""
    return (runs["status"] == "optimal") | (runs["status"].isin(FINISHED) & ~runs["exact"])


def upper_bounds(runs: pd.DataFrame) -> pd.Series:
    return runs["upper_bound"].mask(runs["status"] == "optimal", runs["length"])


def summarize(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """Indexed by solver and cell.

    `count` runs have a value, and `mean`, `deviation`, `lowest` and `highest` describe these.
    `stopped` of them were cut short, and `unfinished` were that or lack an exact solver's proof.
    For length, `bound` is the mean upper bound where an exact solver left a gap. Each status in
    `LOST` counts its runs without a value.
    """
    values, status = values_of(runs, metric), runs["status"]
    valued = values.notna()
    groups = (
        runs[["solver", CELL]]
        .assign(
            value=values,
            stopped=valued & ~status.isin(FINISHED),
            unfinished=valued & ~solved(runs),
            unproved=valued & runs["exact"] & (status != "optimal"),
            bound=upper_bounds(runs).where(valued),
            **{name: ~valued & (status == name) for name in LOST},
        )
        .groupby(["solver", CELL])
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
    """Those that report the metric, and those that might have if a run had finished."""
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
    counts = runs["status"].value_counts()
    return ", ".join(
        f"{counts[name]:,} {status_words(name)}" for name in statuses if counts.get(name)
    )
