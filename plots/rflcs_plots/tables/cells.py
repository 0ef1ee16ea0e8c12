"""How a metric is headed, printed and explained, in a table of means and in a comparison.

A cell's `numbers` are one row of `summary.describe`.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd

from rflcs_plots.labels import (
    count_of,
    digits_for,
    digits_of_smallest,
    limit_words,
    metric_label,
    number,
)
from rflcs_plots.metrics import FALLING, RISING, UNKNOWN, drift, is_effort, sense
from rflcs_plots.runs import INSTANCE_ID
from rflcs_plots.specs import MetricSpec, Statistic, TableSpec
from rflcs_plots.summary import CELL, baseline_runs, has_repeats

Numbers: TypeAlias = Mapping[Any, Any]

SIGNS = {">=": "≥ ", "<=": "≤ ", "~": "≈ "}
_RELATIONS = {RISING: ">=", FALLING: "<=", UNKNOWN: "~"}
_STATISTIC_WORDS = {"deviation": "standard deviation", "geometric-mean": "geometric mean"}
_KEEP_WHOLE_NUMBERS = ("best", "worst", "sum")
_RATIO_DIGITS = 4  # significant ones, since lengths differ by fractions of a percent
_DEVIATION_DIGITS = 2


def header_of(metric: MetricSpec, spec: TableSpec) -> str:
    """The metric's label, or else its name and what sets it apart from the table's averages."""
    if metric.label:
        return metric.label
    words = [metric_label(metric.metric)]
    if metric.baseline is not None:
        without_unit = words[0].partition(" (")[0]
        words = [f"{without_unit} / {metric.baseline}"]
    if metric.over_repeats != "mean":
        words.append(f"{metric.over_repeats} of repeats")
    is_usual = metric.baseline is not None and metric.over_instances == "geometric-mean"
    if metric.over_instances != spec.average and not is_usual:
        words.append(metric.over_instances)
    return ", ".join(words).replace("geometric-mean", "geometric mean")


def digits_of(metric: MetricSpec, values: Iterable[float]) -> int:
    """The decimals of a column with these values."""
    if metric.digits is not None:
        return metric.digits
    known = pd.Series(list(values), dtype=float).dropna()
    if metric.over_instances in _KEEP_WHOLE_NUMBERS and (known % 1 == 0).all():
        return 0
    if metric.baseline is not None:
        return digits_of_smallest(known, _RATIO_DIGITS)
    digits = digits_for(metric.metric, known)
    if metric.is_deviation:
        return max(digits, _DEVIATION_DIGITS)
    return digits


def sense_of(metric: MetricSpec) -> int:
    """As `metrics.sense`. A deviation is neither better nor worse."""
    return UNKNOWN if metric.is_deviation else sense(metric.metric, metric.better)


def relation_of(numbers: Numbers, metric: MetricSpec) -> str:
    """How the true value relates to the one shown, where runs were stopped or left a gap."""
    if pd.notna(numbers["bound"]):
        return "range"
    directions = set()
    if numbers["stopped"] or (numbers["unproved"] and metric.metric == "length"):
        directions.add(drift(metric.metric))
    if numbers["baseline_stopped"]:
        directions.add(-drift(metric.metric))
    if not directions:
        return ""
    if len(directions) > 1 or metric.is_deviation:
        return _RELATIONS[UNKNOWN]
    return _RELATIONS[directions.pop()]


def value_text(relation: str, value: float, bound: float, digits: int) -> str:
    """A value with its sign, or a range.

    >>> value_text(">=", 12.5, math.nan, 1), value_text("range", 19, 22.5, 1)
    ('≥ 12.5', '19.0–22.5')
    """
    ends = [number(end, digits) for end in sorted(filter(pd.notna, (value, bound)))]
    if not ends:
        return ""
    return SIGNS.get(relation, "") + "–".join(ends)


def was_stopped_sooner(numbers: Numbers) -> bool:
    """Whether runs were stopped under a shorter limit than another solver had.

    Their mean would make the slowest solver look the fastest, so it is not shown.
    """
    return not math.isnan(numbers["stopped_at"])


def stopped_text(limit: float) -> str:
    return f"stopped at {limit_words([limit])}"


def shown_value(numbers: Numbers | None) -> float:
    """The number that a cell prints, if any."""
    if numbers is None or was_stopped_sooner(numbers):
        return math.nan
    return numbers["value"]


def has_unfinished_work(numbers: Numbers, metric: MetricSpec) -> bool:
    """Whether the value is too low, as it measures the work of runs that were cut short."""
    return bool(numbers["stopped"]) and is_effort(metric.metric)


def statistics_notes(runs: pd.DataFrame, spec: TableSpec) -> list[str]:
    """Sentences on the columns that are not plain averages, and on those that must stay empty."""
    metrics = spec.listed_metrics()
    headers = [header_of(metric, spec) for metric in metrics]
    notes = []

    over_repeats = [metric.over_repeats for metric in metrics]
    if exceptions := _exceptions(headers, over_repeats, usual="mean"):
        if has_repeats(runs):
            notes.append(f"The {_repeats(runs)} on an instance are averaged, but {exceptions}.")
        else:
            notes.append("Each instance has one run, so `over_repeats` has nothing to sum up.")
    over_instances = [metric.over_instances for metric in metrics]
    if exceptions := _exceptions(headers, over_instances, usual=spec.average):
        notes.append(f"Over the instances, {exceptions}.")

    for baseline in dict.fromkeys(spec.baselines()):
        if baseline_runs(runs, baseline).empty:
            notes.append(f"There is no ratio to {baseline}: no single solver here has that name.")
        else:
            notes.append(f"A ratio to {baseline} is taken on each instance.")
    for metric, header in zip(metrics, headers, strict=True):
        picks_one = not {"best", "worst"}.isdisjoint([metric.over_repeats, metric.over_instances])
        if picks_one and sense(metric.metric, metric.better) == UNKNOWN:
            notes.append(f"For {header}, lower counts as better.")
    return notes


def _repeats(runs: pd.DataFrame) -> str:
    """Such as "10 runs", or "runs" if some instances have more than others."""
    counts = runs.groupby([*CELL, INSTANCE_ID]).size().unique()
    return count_of(counts[0], "run") if len(counts) == 1 else "runs"


def averages_repeats(spec: TableSpec) -> bool:
    """Whether every column takes the mean of the runs on an instance."""
    return all(metric.over_repeats == "mean" for metric in spec.listed_metrics())


def _exceptions(headers: Sequence[str], statistics: Sequence[Statistic], usual: str) -> str:
    """
    >>> _exceptions(["Best", "Mean", "SD"], ["best", "mean", "deviation"], usual="mean")
    '“Best” takes their best, “SD” their standard deviation'
    """
    clauses: list[str] = []
    for header, statistic in zip(headers, statistics, strict=True):
        if statistic != usual:
            verb = "" if clauses else " takes"
            clauses.append(f"“{header}”{verb} their {_STATISTIC_WORDS.get(statistic, statistic)}")
    return ", ".join(clauses)
