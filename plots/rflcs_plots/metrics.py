"""What a metric is: a value of each run, or arithmetic on such values, and which way it points."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rflcs.errors import unknown_name
from rflcs_plots.numerals import evaluate, names_in
from rflcs_plots.runs import (
    BEST_KNOWN,
    GAP,
    HIT,
    MEASURED,
    OPTIMUM,
    PUBLISHED,
    penalized_seconds,
    seconds_within_limit,
    times_to_best,
)
from rflcs_plots.specs import Better

# The ways in which a metric can move.
RISING = 1
FALLING = -1
UNKNOWN = 0

_OF_EVERY_RUN = (
    *("length", "gap", "hit", "upper_bound", "optimum"),
    *("seconds", "time_to_best", "par2", "cpu_seconds", "peak_mb"),
)
_COMPUTED = {
    "seconds": seconds_within_limit,
    "time_to_best": times_to_best,
    "par2": penalized_seconds,
}
_PREPARED_COLUMNS = {"gap": GAP, "hit": HIT}  # a parameter may have the plain name

_SIZES = ("n", "m", "alphabet")
_OF_INSTANCE = (*_SIZES, "optimum", *PUBLISHED, *BEST_KNOWN)
_OF_SOLUTION = ("length", "gap", "hit")  # even a run that was killed has these, by its last report
_OF_REVERSALS = ("planted_found", "reversed")
_HIGHER_IS_BETTER = ("length", "hit", "planted_found")
_LOWER_IS_BETTER = ("gap", "peak_mb", "memory_kb", "nodes")  # and all times and bounds


def metric_names(runs: pd.DataFrame) -> list[str]:
    """List the names that a metric can use.

    Args:
        runs: Prepared runs.

    Returns:
        Those that every run could have, and the numeric columns in which some run has a value.
    """
    numeric = runs.select_dtypes(["number", "bool"]).dropna(axis="columns", how="all")
    columns = [str(name) for name in numeric if not str(name).startswith("#")]
    return list(dict.fromkeys([*_OF_EVERY_RUN, *columns]))


def fault_in(metric: str, known: list[str]) -> str | None:
    """Check a metric.

    Args:
        metric: A name, or arithmetic.
        known: The names from `metric_names`.

    Returns:
        Why it cannot be worked out, or None if it can.
    """
    if metric in known:
        return None
    for name in names_in(metric):
        if name not in known:
            return unknown_name("metric", name, known)
    if _trial_value(metric, {}) is None:
        return f"cannot work out the metric {metric!r}."
    return None


def values_of(runs: pd.DataFrame, metric: str) -> pd.Series:
    """The metric of each run that has a result. A stopped run's time is its limit."""
    names = [metric] if metric in runs else _names(metric)
    columns = {name: _column(runs, name) for name in names}
    try:
        computed = columns[metric] if metric in columns else evaluate(metric, columns, np.float64)
    except ValueError:
        computed = np.nan  # `fault_in` says why
    values = pd.Series(computed, index=runs.index, dtype=float)
    values = values.where(np.isfinite(values))
    if _outlives_a_failure(names):
        return values
    return values.where(runs["status"].isin(MEASURED))


def _column(runs: pd.DataFrame, name: str) -> pd.Series:
    if name in _COMPUTED:
        return _COMPUTED[name](runs)
    if _PREPARED_COLUMNS.get(name) in runs:
        name = _PREPARED_COLUMNS[name]
    if name == "optimum" and name not in runs:  # A user's statistic of this name comes first.
        name = OPTIMUM
    if name in runs and pd.api.types.is_numeric_dtype(runs[name]):
        return runs[name].astype(float)
    return pd.Series(np.nan, index=runs.index)


def _outlives_a_failure(names: list[str]) -> bool:
    """Whether a metric of these names counts even for a run that crashed or ran out of memory."""
    of_run = set(names).difference(_SIZES)
    return bool(of_run) and of_run <= {*_OF_SOLUTION, "par2"}


def is_time(metric: str) -> bool:
    return any(map(_names_a_time, _names(metric)))


def _names_a_time(name: str) -> bool:
    return name.endswith("seconds") or name in ("time_to_best", "par2")


def uses_gap(metric: str) -> bool:
    """Whether it is measured from the longest solution known."""
    return not {"gap", "hit"}.isdisjoint(_names(metric))


def is_penalized(metric: str) -> bool:
    """Whether it charges for an unfinished run, whose value is then final."""
    return "par2" in _names(metric)


def is_of_instance(metric: str) -> bool:
    """Whether it describes the instance, and so is the same for all solvers."""
    return set(_names(metric)) <= set(_OF_INSTANCE)


def follows_from_length(metric: str) -> bool:
    """Whether it depends on the length and the instance alone, so that a bound gives it a range.

    >>> [follows_from_length(metric) for metric in ("length", "n/length", "n", "length/seconds")]
    [True, True, False, False]
    """
    return set(_names(metric)).difference(_OF_INSTANCE) == {"length"}


def is_effort(metric: str) -> bool:
    """Whether it measures work and not the answer, so that only a finished run's value counts.

    >>> [is_effort(metric) for metric in ("nodes", "seconds/n", "gap", "root_bound - length")]
    [True, True, False, False]
    """
    return is_time(metric) or not any(map(_names_an_answer, _names(metric)))


def _names_an_answer(name: str) -> bool:
    return name in _OF_SOLUTION or name in _OF_REVERSALS or name.endswith("bound")


def drift(metric: str) -> int:
    """Whether a stopped run's value would have gone on rising (1) or falling (-1). 0 is unknown.

    >>> [drift(metric) for metric in ("nodes", "gap", "upper_bound - length", "nodes/seconds")]
    [1, -1, -1, 0]
    """
    return _direction(metric, {name: _drift_of(name) for name in _names(metric)})


def _drift_of(name: str) -> int:
    if name in _OF_INSTANCE or name in _OF_REVERSALS:
        return UNKNOWN
    if name == "gap" or name.endswith("bound"):
        return FALLING
    return RISING


def sense(metric: str, better: Better | None = None) -> int:
    """1 if higher values are better, -1 if lower ones are, and 0 if that is unknown.

    >>> [sense(metric) for metric in ("length/n", "n - length", "nodes/seconds", "cuts")]
    [1, -1, 0, 0]
    """
    if better:
        return RISING if better == "higher" else FALLING
    return _direction(metric, {name: _sense_of(name) for name in _names(metric)})


def _sense_of(name: str) -> int:
    if name in _HIGHER_IS_BETTER:
        return RISING
    if name in _LOWER_IS_BETTER or name.endswith("bound") or _names_a_time(name):
        return FALLING
    return UNKNOWN


def _direction(metric: str, directions: Mapping[str, int]) -> int:
    """The way in which the metric moves when each name moves in its direction, if all agree."""
    if metric in directions:
        return directions[metric]
    start = _trial_value(metric, {}) or 0.0
    moves = set()
    for name, direction in directions.items():
        moved = _trial_value(metric, {name: direction}) or 0.0
        if moved > start:
            moves.add(RISING)
        elif moved < start:
            moves.add(FALLING)
    return moves.pop() if len(moves) == 1 else UNKNOWN


def _trial_value(metric: str, steps: Mapping[str, int]) -> float | None:
    """The metric at made-up values, some of them moved a step. None if it is no arithmetic."""
    values = {}
    for position, name in enumerate(names_in(metric)):
        made_up = 100 - 7 * position  # distinct, so that a difference is not zero
        values[name] = np.float64(made_up + steps.get(name, 0))
    try:
        return float(evaluate(metric, values, np.float64))
    except ValueError:
        return None


def _names(metric: str) -> list[str]:
    """A statistic may have any name, such as "cache hits", which is then no arithmetic."""
    if metric.isidentifier() or _trial_value(metric, {}) is None:
        return [metric]
    return names_in(metric)
