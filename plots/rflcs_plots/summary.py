"""Statistics of runs: averages at each point, and comparisons of solvers over all instances.

The instance is the unit throughout: repeated runs on it are averaged first.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from rflcs_plots.grid import POINT_ID
from rflcs_plots.metrics import is_effort, sense, values_of
from rflcs_plots.runs import (
    FINISHED,
    INSTANCE_ID,
    PROVED,
    SEQUENCES_ID,
    WITHOUT_RESULT,
    upper_bounds,
)
from rflcs_plots.specs import Average, Better

LOST = ("time_limit", *WITHOUT_RESULT)  # the statuses of unfinished runs that may have no value


def solved(runs: pd.DataFrame) -> pd.Series:
    """Which runs finished: an exact solver proved its answer, or a heuristic ran to its end."""
    return runs["status"].isin(PROVED) | (runs["status"].isin(FINISHED) & ~runs["exact"])


def has_repeats(runs: pd.DataFrame) -> bool:
    """Whether a solver ran more than once on an instance."""
    return bool(runs.duplicated(["solver", INSTANCE_ID]).any())


def by_instance(runs: pd.DataFrame, values: pd.Series, how: str = "mean") -> pd.Series:
    """A value for each run, reduced to one for each solver, point id and instance id."""
    return values.groupby([runs[key] for key in ("solver", POINT_ID, INSTANCE_ID)]).agg(how)


def summarize(runs: pd.DataFrame, metric: str, average: Average = "mean") -> pd.DataFrame:
    """Describe a metric for each solver at each point.

    Args:
        runs: Prepared runs.
        metric: Any metric.
        average: How to average over instances.

    Returns:
        A frame indexed by solver and point id, with these columns:
        instances: how many have a value.
        value, deviation, lowest, q1, q3, highest: the average and the spread of these.
        bound: for length, the average upper bound where an exact solver left a gap.
        given: how many instances have a value, or a status that explains why they have none.
        count: how many runs have a value.
        stopped: how many of these were cut short.
        unproved: how many are an exact solver's, and lack a proof.
        unfinished: how many are either.
        lost: the unfinished runs without a value. Each status in `LOST` has its own count too.
        infeasible: the runs that have no value since there is no solution.
    """
    values, status, cell = values_of(runs, metric), runs["status"], ["solver", POINT_ID]
    valued, bounds, causes = values.notna(), upper_bounds(runs), (*LOST, "infeasible")
    groups = by_instance(runs, values).groupby(cell)
    summary = groups.agg(
        instances="count", value=average, deviation="std", lowest="min", highest="max"
    ).assign(q1=groups.quantile(0.25), q3=groups.quantile(0.75))
    counts = runs[cell].assign(
        count=valued,
        stopped=valued & ~status.isin(FINISHED),
        unfinished=valued & ~solved(runs),
        unproved=valued & runs["exact"] & ~status.isin(PROVED),
        unbounded=valued & bounds.isna(),
        **{name: ~valued & (status == name) for name in causes},
    )
    summary = summary.join(counts.groupby(cell).sum())
    bounded = (summary["unproved"] > 0) & (summary.pop("unbounded") == 0) & (metric == "length")
    return summary.assign(
        bound=by_instance(runs, bounds.where(valued)).groupby(cell).agg(average).where(bounded),
        given=by_instance(runs, valued | status.isin(causes), "any").groupby(cell).sum(),
        lost=summary[list(LOST)].sum(axis=1),
    )


def solvers_with(runs: pd.DataFrame, metric: str) -> set[str]:
    """The solvers that report the metric, and those that might have with a finished solution."""
    finishing = set(runs["solver"][runs["status"].isin(("optimal", "feasible"))].unique())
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
    """One solver's mean, and half the width of its 95% interval.

    The grid is chosen, not sampled, so only the variance within points counts. If every point has
    just one instance, the variance between points is used. Instances with the same sequences are
    not independent, so for the interval they are one.
    """
    measured = runs[[SEQUENCES_ID, POINT_ID]].assign(value=values_of(runs, metric)).dropna()
    instances = measured.groupby([SEQUENCES_ID, POINT_ID, runs[INSTANCE_ID]])["value"].mean()
    units = instances.reset_index().groupby(SEQUENCES_ID).agg({"value": "mean", POINT_ID: "first"})
    values, groups = units["value"], units.groupby(POINT_ID)["value"]
    residuals, freedom = values - groups.transform("mean"), len(values) - groups.ngroups
    if freedom == 0:
        residuals, freedom = values - values.mean(), len(values) - 1
    if freedom < 1:
        return instances.mean(), np.nan
    deviation = np.sqrt((residuals**2).sum() / freedom)
    return instances.mean(), half_interval(deviation, len(values), freedom)


def par2(runs: pd.DataFrame) -> float:
    """The mean time, with each unsolved run at twice its limit; undefined if it had none."""
    runs = attempted(runs)
    penalized = runs["seconds"].where(solved(runs), 2 * runs["time_limit"])
    return float(by_instance(runs, penalized).mean()) if np.isfinite(penalized).all() else np.nan


def scores(runs: pd.DataFrame, metric: str, better: Better | None = None) -> pd.DataFrame:
    """Score each solver on each instance, for comparisons. Lower is better.

    Args:
        runs: Prepared runs.
        metric: Any metric. If higher is better, its values are negated.
        better: Overrides `metrics.sense`.

    Returns:
        A column for each solver, and a row for each sequences id, instance id and problem, so that
        an LCS never meets an RFLCS. A score is infinite if any repeat has no result, or for a
        measure of effort if any is unfinished. It is NaN where there is nothing to compare.
    """
    runs = attempted(runs)
    runs = runs[runs["solver"].isin(solvers_with(runs, metric))]
    case = [SEQUENCES_ID, INSTANCE_ID, "problem"]
    values = values_of(runs, metric) * (-1 if sense(metric, better) > 0 else 1)
    failed = ~solved(runs)
    if not is_effort(metric):
        infeasible = (runs["status"] == "infeasible").groupby([runs[key] for key in case])
        failed &= values.isna() & ~infeasible.transform("any")
    groups = runs[[*case, "solver"]].assign(value=values, failed=failed).groupby([*case, "solver"])
    return groups["value"].mean().mask(groups["failed"].any(), np.inf).dropna().unstack("solver")


def paired_wins(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """On how many instances the row's solver beat the column's. NaN if they never met."""
    table = scores(runs, metric)
    values = table.to_numpy(float).round(10)  # means that differ by a rounding error are equal
    present = ~np.isnan(values)
    wins = np.full((table.shape[1],) * 2, np.nan)
    for row in range(table.shape[1]):
        met = (present[:, [row]] & present).any(axis=0)
        met[row] = False
        wins[row, met] = (values[:, [row]] < values).sum(axis=0)[met]
    return pd.DataFrame(wins, index=table.columns, columns=table.columns)
