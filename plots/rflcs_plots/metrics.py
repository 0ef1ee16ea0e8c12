"""What a metric is: a numeric column, `gap`, or arithmetic on these, and which way it points."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rflcs.errors import unknown_name
from rflcs_plots.numerals import evaluate, names_in
from rflcs_plots.runs import GAP, MEASURED
from rflcs_plots.specs import Better

_SIZES = ("n", "m", "alphabet")
_FROM_SOLUTION = ("length", "gap")  # even a run that was killed has these, from its last report
_BETTER = {
    **dict.fromkeys(("length", "planted_found"), 1),
    **dict.fromkeys(("gap", "peak_mb", "memory_kb", "nodes"), -1),
}


def metric_names(runs: pd.DataFrame) -> list[str]:
    """List the names that a metric can use.

    Args:
        runs: Prepared runs.

    Returns:
        The numeric columns in which some run has a value, and those that every run could have.
    """
    numeric = runs.select_dtypes(["number", "bool"])
    columns = [str(name) for name in numeric if numeric[name].notna().any()]
    usual = ("length", "gap", "upper_bound", "seconds", "cpu_seconds", "peak_mb")
    return list(dict.fromkeys([*usual, *(name for name in columns if not name.startswith("#"))]))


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
    if unknown := [name for name in names_in(metric) if name not in known]:
        return unknown_name("metric", unknown[0], known)
    return None if _at(metric, {}) is not None else f"cannot work out the metric {metric!r}."


def values_of(runs: pd.DataFrame, metric: str) -> pd.Series:
    """The metric of each run that has a result. A stopped run's time is its limit."""
    names = [metric] if metric in runs else _names(metric)
    columns = {name: _column(runs, name) for name in names}
    try:
        values = columns[metric] if metric in columns else evaluate(metric, columns, np.float64)
    except ValueError:
        values = np.nan  # `fault_in` says why
    values = pd.Series(values, index=runs.index, dtype=float)
    survives = {*names} <= {*_FROM_SOLUTION, *_SIZES} and not {*names} <= {*_SIZES}
    return values.where((runs["status"].isin(MEASURED) | survives) & np.isfinite(values))


def _column(runs: pd.DataFrame, name: str) -> pd.Series:
    name = GAP if name == "gap" else name
    if name not in runs or not pd.api.types.is_numeric_dtype(runs[name]):
        return pd.Series(np.nan, index=runs.index)
    values = runs[name].astype(float)
    if name != "seconds":
        return values
    limits = runs["time_limit"].where(runs["status"] == "time_limit")
    return values.clip(upper=limits).fillna(limits)


def is_time(metric: str) -> bool:
    return any(name.endswith("seconds") for name in _names(metric))


def uses_gap(metric: str) -> bool:
    return "gap" in _names(metric)


def is_effort(metric: str) -> bool:
    """Whether it measures work and not the answer, so that only a finished run's value counts.

    >>> [is_effort(metric) for metric in ("nodes", "seconds/n", "gap", "root_bound - length")]
    [True, True, False, False]
    """
    answers = (*_FROM_SOLUTION, "planted_found", "reversed")
    about_answer = any(name in answers or name.endswith("bound") for name in _names(metric))
    return is_time(metric) or not about_answer


def drift(metric: str) -> int:
    """Whether a stopped run's value would have gone on rising (1) or falling (-1). 0 is unknown.

    >>> [drift(metric) for metric in ("nodes", "gap", "upper_bound - length", "nodes/seconds")]
    [1, -1, -1, 0]
    """
    signs = {
        name: -1 if name == "gap" or name.endswith("bound") else 1
        for name in _names(metric)
        if name not in (*_SIZES, "planted_found", "reversed")
    }
    return _direction(metric, signs)


def sense(metric: str, better: Better | None = None) -> int:
    """1 if higher values are better, -1 if lower ones are, and 0 if that is unknown.

    >>> [sense(metric) for metric in ("length/n", "n - length", "nodes/seconds", "cuts")]
    [1, -1, 0, 0]
    """
    if better:
        return 1 if better == "higher" else -1
    signs = {
        name: -1 if name.endswith(("seconds", "bound")) else _BETTER.get(name, 0)
        for name in _names(metric)
    }
    return _direction(metric, signs)


def _direction(metric: str, signs: Mapping[str, int]) -> int:
    """The way in which the metric moves when each name moves by its sign, if they all agree."""
    if metric in signs:
        return signs[metric]
    start = _at(metric, {}) or 0.0
    moves = {np.sign((_at(metric, {name: sign}) or 0.0) - start) for name, sign in signs.items()}
    return {frozenset({1}): 1, frozenset({-1}): -1}.get(frozenset(moves - {0}), 0)


def _at(metric: str, steps: Mapping[str, int]) -> float | None:
    """The metric at made-up values, some of them moved a step. None if it is no arithmetic."""
    names = names_in(metric)
    values = {name: np.float64(100 - 7 * at + steps.get(name, 0)) for at, name in enumerate(names)}
    try:
        return float(evaluate(metric, values, np.float64))
    except ValueError:
        return None


def _names(metric: str) -> list[str]:
    """A statistic may have any name, such as "cache hits", which is then no arithmetic."""
    return [metric] if metric.isidentifier() or _at(metric, {}) is None else names_in(metric)
