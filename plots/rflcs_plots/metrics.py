"""What a metric is called, and how many decimals it is written with."""

import math

import pandas as pd

_AXIS_LABELS = {
    "n": "Sequence length n",
    "alphabet": "Alphabet size",
    "fraction": "Alphabet size as a fraction of n",
    "m": "Second sequence's length m",
}
_LABELS = {
    "seconds": "Time (s)",
    "cpu_seconds": "CPU time (s)",
    "peak_mb": "Peak memory (MB)",
    "memory_kb": "Memory (kB)",
    "eliminated_percent": "Variables eliminated (%)",
    "zero_half_cuts": "Zero-half cuts",
}
_MOST_DIGITS = 6


def metric_label(metric: str) -> str:
    """
    >>> metric_label("seconds"), metric_label("root_bound")
    ('Time (s)', 'Root bound')
    """
    return _LABELS.get(metric, metric.replace("_", " ").capitalize())


def axis_label(axis: str) -> str:
    """A name of one or two letters is a symbol, and keeps its case.

    >>> axis_label("restarts"), axis_label("k")
    ('Restarts', 'k')
    """
    return _AXIS_LABELS.get(axis, axis if len(axis) < 3 else metric_label(axis))


def is_time(metric: str) -> bool:
    return metric.endswith("seconds")


def is_effort(metric: str) -> bool:
    """It grows as long as a run goes on, where a length or a bound is a result at any time."""
    return metric != "length" and not metric.endswith("bound")


def usual_digits(metric: str) -> int:
    return 3 if is_time(metric) else 2 if metric.endswith(("percent", "bound")) else 1


def digits_for(metric: str, means: pd.Series) -> int:
    """The usual decimals, or enough to show two digits of the smallest mean.

    >>> digits_for("seconds", pd.Series([2.5, 0.0])), digits_for("seconds", pd.Series([0.00042]))
    (3, 5)
    """
    digits = usual_digits(metric)
    sizes = means[means != 0].abs().dropna()
    if sizes.empty or ((sizes - sizes.round(digits)).abs() < 1e-9 * sizes).all():
        return digits
    return min(_MOST_DIGITS, max(digits, 1 - math.floor(math.log10(sizes.min()))))


def number(value: float | None, digits: int) -> str:
    return "" if pd.isna(value) else f"{value:.{digits}f}"


def count_of(count: int, noun: str) -> str:
    """
    >>> count_of(1, "run"), count_of(1200, "run")
    ('1 run', '1,200 runs')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
