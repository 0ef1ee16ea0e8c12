"""What a metric is called, and how many decimals it is written with."""

import math

import pandas as pd

AXIS_LABELS = {
    "n": "Sequence length n",
    "alphabet": "Alphabet size",
    "fraction": "Alphabet size as a fraction of n",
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


def usual_digits(metric: str) -> int:
    return 3 if metric.endswith("seconds") else 2 if metric.endswith(("percent", "bound")) else 1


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


def number(value: float, digits: int) -> str:
    return "" if math.isnan(value) else f"{value:.{digits}f}"


def count_of(count: int, noun: str) -> str:
    """
    >>> count_of(1, "run"), count_of(1200, "run")
    ('1 run', '1,200 runs')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
