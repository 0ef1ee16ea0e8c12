"""Statistics of runs: averages at each point, and comparisons of solvers over all instances.

The instance is the unit throughout: repeated runs on it are summed up first.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from rflcs_plots.grid import POINT_ID
from rflcs_plots.metrics import (
    RISING,
    follows_from_length,
    is_effort,
    is_penalized,
    sense,
    values_of,
)
from rflcs_plots.rank_tests import DECIMALS
from rflcs_plots.runs import (
    FINISHED,
    INSTANCE_ID,
    NOT_RUN,
    PROVED,
    SEQUENCES_ID,
    WITHOUT_RESULT,
    penalized_seconds,
    solved,
    solvers_of,
    upper_bounds,
)
from rflcs_plots.specs import Average, Better, MetricSpec, Statistic

LOST = ("time_limit", *WITHOUT_RESULT)  # the statuses of unfinished runs that may have no value
CELL = ["solver", POINT_ID]
_CELL_NUMBER = "#cell"

# The columns that `measure` adds.
VALUE = "#value"
_BASELINE_STOPPED = "#baseline_stopped"


def measure(
    runs: pd.DataFrame, metric: MetricSpec, all_runs: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Work out a metric for each run.

    Args:
        runs: Prepared runs.
        metric: If it has a baseline, each value is divided by the baseline's on the same instance.
        all_runs: The runs that include the baseline's, if `runs` may not.

    Returns:
        The runs with the column `VALUE`.
    """
    measured = runs.assign(**{VALUE: values_of(runs, metric.metric)})
    measured[_BASELINE_STOPPED] = False
    if metric.baseline is None:
        return measured

    baseline = baseline_runs(runs if all_runs is None else all_runs, metric.baseline)
    baseline_values = values_of(baseline, metric.metric)
    divisors = _summed_up(baseline_values, baseline[INSTANCE_ID], metric.over_repeats, metric)
    ratios = measured[VALUE] / runs[INSTANCE_ID].map(divisors)
    measured[VALUE] = ratios.where(np.isfinite(ratios))

    stopped_instances = baseline[INSTANCE_ID][_is_cut_short(baseline, metric.metric)]
    is_baseline = runs["solver"].isin(baseline["solver"])
    measured[_BASELINE_STOPPED] = runs[INSTANCE_ID].isin(stopped_instances) & ~is_baseline
    return measured


def baseline_runs(runs: pd.DataFrame, name: str) -> pd.DataFrame:
    """The runs of the one solver with this name. There are none if it stands for several."""
    labels = solvers_of(runs, (name,))
    return runs[runs["solver"].isin(labels) & (len(labels) == 1)]


def _is_cut_short(runs: pd.DataFrame, metric: str) -> pd.Series:
    """Which runs were stopped, so that their value of the metric is not final."""
    return ~runs["status"].isin(FINISHED) & (not is_penalized(metric))


def _summed_up(values: pd.Series, by: Any, statistic: Statistic, metric: MetricSpec) -> pd.Series:
    """A statistic of each group of values. The metric says which values are the better ones."""
    groups = values.groupby(by)
    higher_is_better = sense(metric.metric, metric.better) == RISING
    match statistic:
        case "best":
            return groups.max() if higher_is_better else groups.min()
        case "worst":
            return groups.min() if higher_is_better else groups.max()
        case "deviation":
            return groups.std()
        case "sum":
            return groups.sum(min_count=1)
        case "geometric-mean":
            logarithms = values.where(values > 0).transform(np.log)
            means = logarithms.groupby(by).mean().transform(np.exp)
            lowest = groups.min()
            return means.mask(lowest == 0, 0).mask(lowest < 0)
    return groups.agg(statistic)


def by_instance(runs: pd.DataFrame, values: pd.Series, how: str = "mean") -> pd.Series:
    """A value for each run, reduced to one for each solver, point id and instance id."""
    keys = [runs["solver"], runs[POINT_ID], runs[INSTANCE_ID]]
    return values.groupby(keys).agg(how)


def summarize(runs: pd.DataFrame, metric: str, average: Average = "mean") -> pd.DataFrame:
    """As `describe`, for the mean or the median of a plain metric of prepared runs."""
    spec = MetricSpec(metric=metric, over_instances=average)
    return describe(measure(runs, spec), spec)


def describe(runs: pd.DataFrame, metric: MetricSpec) -> pd.DataFrame:
    """Describe a metric for each solver at each point.

    Args:
        runs: From `measure`.
        metric: The metric, and how it sums up repeats and instances.

    Returns:
        A frame indexed by solver and point id, with these columns:
        value: the metric, summed up over the instances.
        instances: how many of them have a value.
        deviation, lowest, q1, q3, highest: the spread of these.
        bound: where an exact solver left a gap, the value if each length met its upper bound.
        given: how many instances have a value, or a status that explains why they have none.
        count: how many runs have a value.
        stopped: how many of these were cut short.
        baseline_stopped: how many are divided by the value of a run that was cut short.
        unproved: how many are an exact solver's, and lack a proof.
        unfinished: how many are stopped or unproved.
        lost: the unfinished runs without a value. Each status in `LOST` has its own count too.
        infeasible: the runs that have no value since there is no solution.
        stopped_at: the time limit that stopped runs, if another solver had a longer one there.
    """
    # Grouping by two columns is slow, so it is done once, and all else by the cells' numbers.
    by_cell = runs.groupby(CELL)
    cell = by_cell.ngroup().rename(_CELL_NUMBER)
    instance = [cell, runs[INSTANCE_ID]]
    of_instances = _summed_up(runs[VALUE], instance, metric.over_repeats, metric)
    groups = of_instances.groupby(_CELL_NUMBER)
    is_accounted_for = runs[VALUE].notna() | runs["status"].isin((*LOST, "infeasible"))
    counts = _kinds_of_runs(runs, metric.metric).groupby(cell).sum()
    columns = {
        "value": _summed_up(of_instances, _CELL_NUMBER, metric.over_instances, metric),
        "instances": groups.count(),
        "deviation": groups.std(),
        "lowest": groups.min(),
        "q1": groups.quantile(0.25),
        "q3": groups.quantile(0.75),
        "highest": groups.max(),
        "bound": _values_at_bounds(runs, cell, metric, counts["unproved"] > 0),
        "given": is_accounted_for.groupby(instance).any().groupby(_CELL_NUMBER).sum(),
        "lost": counts[list(LOST)].sum(axis="columns"),
        "stopped_at": shorter_limits(runs).groupby(cell).max(),
    }
    return pd.DataFrame(columns).join(counts).set_axis(by_cell.size().index)


def _kinds_of_runs(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """Whether each run belongs in each of the columns of `describe` that count runs."""
    status = runs["status"]
    has_value = runs[VALUE].notna()
    kinds = {
        "count": has_value,
        "stopped": has_value & _is_cut_short(runs, metric),
        "baseline_stopped": has_value & runs[_BASELINE_STOPPED],
        "unproved": has_value & runs["exact"] & ~status.isin(PROVED),
        "unfinished": has_value & ~solved(runs),
    }
    for cause in (*LOST, "infeasible"):
        kinds[cause] = ~has_value & (status == cause)
    return pd.DataFrame(kinds)


def _values_at_bounds(
    runs: pd.DataFrame, cell: pd.Series, metric: MetricSpec, is_unproved: pd.Series
) -> pd.Series:
    """The value of each unproved cell if every run met its upper bound, where all have one."""
    is_plain = not metric.baseline and not metric.is_deviation
    has_range = is_plain and follows_from_length(metric.metric)
    if not has_range or not is_unproved.any():
        return pd.Series(np.nan, is_unproved.index)
    has_value = runs[VALUE].notna()
    at_bounds = runs.assign(length=upper_bounds(runs))
    bounds = values_of(at_bounds, metric.metric).where(has_value)
    of_instances = _summed_up(bounds, [cell, runs[INSTANCE_ID]], metric.over_repeats, metric)
    of_cells = _summed_up(of_instances, _CELL_NUMBER, metric.over_instances, metric)
    lacks_a_bound = (has_value & bounds.isna()).groupby(cell).any()
    return of_cells.where(is_unproved & ~lacks_a_bound)


def shorter_limits(runs: pd.DataFrame) -> pd.Series:
    """The limit of each run that was stopped sooner than another solver could have been."""
    limits = runs["time_limit"].mask(runs["status"].isin(NOT_RUN))
    longest = limits.groupby(runs[INSTANCE_ID]).transform("max")
    return limits.where((runs["status"] == "time_limit") & (limits < longest))


def has_repeats(runs: pd.DataFrame) -> bool:
    """Whether a solver ran more than once on an instance."""
    return bool(runs.duplicated([*CELL, INSTANCE_ID]).any())


def solvers_with(runs: pd.DataFrame, metric: str) -> set[str]:
    """The solvers that report the metric, and those that might have with a finished solution."""
    solvers = runs["solver"]
    reporting = solvers[values_of(runs, metric).notna()].unique()
    finishing = solvers[runs["status"].isin(("optimal", "feasible"))].unique()
    never_finishing = set(solvers.unique()).difference(finishing)
    return never_finishing.union(reporting)


def status_words(status: str) -> str:
    return status.replace("_", " ")


def status_counts(runs: pd.DataFrame, statuses: tuple[str, ...] = (*FINISHED, *LOST)) -> str:
    """Counts of the runs that have these statuses, such as "9 optimal, 1 time limit"."""
    counts = runs["status"].value_counts()
    present = [status for status in statuses if counts.get(status)]
    return ", ".join(f"{counts[status]:,} {status_words(status)}" for status in present)


def attempted(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs but for those whose solver was unavailable, which count against no solver."""
    return runs[runs["status"] != "unavailable"]


def on_shared_instances(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on the instances that all of their solvers have."""
    solvers_on_instance = runs.groupby(INSTANCE_ID)["solver"].transform("nunique")
    return runs[solvers_on_instance == runs["solver"].nunique()]


def half_interval(deviation: Any, count: Any, freedom: Any) -> Any:
    """Half the width of Student's 95% interval of a mean.

    >>> round(float(half_interval(1.0, 10, 9)), 3)
    0.715
    """
    return stdtrit(freedom, 0.975) * deviation / np.sqrt(count)


def half_interval_of_sum(variances: Any, freedoms: Any) -> float:
    """Half the width of the 95% interval of a sum of independent estimates.

    Args:
        variances: The estimated variance of each term.
        freedoms: The degrees of freedom of each of these variances.

    Returns:
        That of Student's interval, with Satterthwaite's degrees of freedom.

    >>> round(half_interval_of_sum([0.1, 0.0], [9, 99]), 3)
    0.715
    """
    variances = np.asarray(variances, float)
    if variances.sum() == 0:
        return 0.0
    freedom = satterthwaite(variances, freedoms)
    return float(half_interval(np.sqrt(variances.sum()), 1, freedom))


def satterthwaite(variances: Any, freedoms: Any) -> float:
    """The degrees of freedom of a sum of variances, which each have their own."""
    return float(variances.sum() ** 2 / (variances**2 / np.asarray(freedoms)).sum())


def half_intervals_of_means(runs: pd.DataFrame, metric: MetricSpec) -> dict[str, float]:
    """Half the width of the 95% interval of each solver's mean over all points.

    The grid is chosen, not sampled, so only the variance within each point counts.

    Args:
        runs: From `measure`, on instances that all of their solvers have.
        metric: It says how repeats are summed up.

    Returns:
        The half widths by solver. There are none for fewer than two instances.
    """
    keys = [runs[SEQUENCES_ID], runs[POINT_ID], runs[INSTANCE_ID], runs["solver"]]
    values = _summed_up(runs[VALUE], keys, metric.over_repeats, metric).unstack("solver").dropna()
    # Instances with the same sequences are not independent, so they are one observation.
    observations = values.groupby(SEQUENCES_ID).mean()
    if len(observations) < 2:
        return {}
    points = values.index.to_frame(index=False).groupby(SEQUENCES_ID)[POINT_ID]
    strata = _strata(points.first())
    counts = strata.groupby(strata).size()
    shares = points.size().groupby(strata).sum() / len(values)
    variances = observations.groupby(strata).var().mul(shares**2 / counts, axis="index")
    return {str(solver): half_interval_of_sum(own, counts - 1) for solver, own in variances.items()}


def _strata(points: pd.Series) -> pd.Series:
    """Group observations by their point, so that each group has a variance.

    The points with a single observation form one group. If there is just one, it joins a neighbour.

    >>> _strata(pd.Series([1, 1, 2, 3])).tolist(), _strata(pd.Series([1, 1, 2, 2, 3])).tolist()
    ([1, 1, -1, -1], [1, 1, 2, 2, 2])
    """
    is_alone = ~points.duplicated(keep=False)
    if is_alone.sum() != 1:
        return points.mask(is_alone, -1)
    distances = (points[~is_alone] - points[is_alone].item()).abs()
    neighbour = points[distances.idxmin()]
    return points.mask(is_alone, neighbour)


def par2(runs: pd.DataFrame) -> pd.Series:
    """Each solver's mean time, with each unfinished run at twice its limit. NaN if one had none."""
    runs = attempted(runs)
    penalized = penalized_seconds(runs)
    is_defined = pd.Series(np.isfinite(penalized)).groupby(runs["solver"]).all()
    return by_instance(runs, penalized).groupby("solver").mean().where(is_defined)


def scores(
    runs: pd.DataFrame, metric: str, better: Better | None = None, over_repeats: Statistic = "mean"
) -> pd.DataFrame:
    """Score each solver on each instance, for comparisons. Lower is better.

    Args:
        runs: Prepared runs.
        metric: Any metric. If higher is better, its values are negated.
        better: Overrides `metrics.sense`.
        over_repeats: How the runs on an instance are summed up.

    Returns:
        A column for each solver, and a row for each sequences id, instance id and problem, so that
        an LCS never meets an RFLCS. A score is infinite if any repeat has no result, or for a
        measure of effort if any is unfinished. It is NaN where there is nothing to compare.
    """
    runs = attempted(runs)
    runs = runs[runs["solver"].isin(solvers_with(runs, metric))]
    case = [runs[SEQUENCES_ID], runs[INSTANCE_ID], runs["problem"]]
    values = values_of(runs, metric)
    loses = ~solved(runs)
    if not is_effort(metric):
        has_no_solution = (runs["status"] == "infeasible").groupby(case).transform("any")
        loses &= values.isna() & ~has_no_solution

    keys = [*case, runs["solver"]]
    table = _summed_up(values, keys, over_repeats, MetricSpec(metric=metric, better=better))
    if sense(metric, better) == RISING and over_repeats != "deviation":
        table = -table
    table = table.mask(loses.groupby(keys).any(), np.inf)
    return table.dropna().unstack("solver")


def paired_wins(table: pd.DataFrame) -> pd.DataFrame:
    """On how many instances the row's solver beat the column's, by `scores`. NaN if none met."""
    solvers = table.columns
    values = table.to_numpy(float).round(DECIMALS)
    has_score = ~np.isnan(values)
    wins = np.full((len(solvers), len(solvers)), np.nan)
    for row in range(len(solvers)):
        has_met = (has_score[:, [row]] & has_score).any(axis=0)
        has_met[row] = False
        won = (values[:, [row]] < values).sum(axis=0)
        wins[row, has_met] = won[has_met]
    return pd.DataFrame(wins, index=solvers, columns=solvers)
