"""The words in figures and tables: names of metrics and axes, numbers, and notes on limits."""

import math

import numpy as np
import pandas as pd

from rflcs_plots.grid import SUFFIX
from rflcs_plots.runs import NOT_RUN, solver_descriptions
from rflcs_plots.summary import solved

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

_LIMITS = {"time_limit": ("Time", "s"), "memory_limit": ("Memory", "MB")}
_MOST_LIMITS_LISTED = 3
# The default memory limit follows the machine's memory, which varies a little between boots.
_SAME_MEMORY = 1.01


def metric_label(metric: str) -> str:
    """A metric's name on an axis or above a column.

    >>> metric_label("seconds"), metric_label("root_bound")
    ('Time (s)', 'Root bound')
    """
    return _LABELS.get(metric, metric.replace("_", " ").capitalize())


def axis_label(axis: str) -> str:
    """An axis's name in a figure. One of one or two letters is a symbol, and keeps its case.

    >>> axis_label("restarts"), axis_label("k")
    ('Restarts', 'k')
    """
    return _AXIS_LABELS.get(axis, axis if len(axis) < 3 else metric_label(axis))


def is_time(metric: str) -> bool:
    return metric.endswith("seconds")


def is_effort(metric: str) -> bool:
    """Whether the metric grows while a run goes on, so that a stopped run's value is too low."""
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
    """The value with this many decimals, or nothing if there is none."""
    return "" if pd.isna(value) else f"{value:.{digits}f}"


def count_of(count: int, noun: str) -> str:
    """A count with its noun, in the singular or plural.

    >>> count_of(1, "run"), count_of(1200, "run")
    ('1 run', '1,200 runs')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def conditions_notes(runs: pd.DataFrame) -> list[str]:
    """Sentences for a caption: the limits, whether all runs finished, and any split labels."""
    finished = "All runs finished." if solved(runs).all() else ""
    return [note for note in (_limits_note(runs), finished, _split_labels_note(runs)) if note]


def _limits_note(runs: pd.DataFrame) -> str:
    """The limits, and where they are mixed, which solver had which.

    Memory limits that are all alike, and that no run hit, had no bearing and are left out.
    """
    sentences = []
    for column, (noun, unit) in _LIMITS.items():
        used = all_limits(runs, column)
        if not used:
            continue
        idle = column == "memory_limit" and not (runs["status"] == column).any()
        if idle and used[-1] <= _SAME_MEMORY * used[0]:
            continue
        solvers: dict[str, list[str]] = {}
        for solver, limits in limits_by_solver(runs, column).items():
            solvers.setdefault(limit_words(limits, unit), []).append(solver)
        if len(used) > 1:
            each = "; ".join(f"{words} for {', '.join(who)}" for words, who in solvers.items())
            sentences.append(f"{noun} limits are mixed: {each}.")
        else:
            sentences.append(f"{noun} limit: {next(iter(solvers))}.")
    return " ".join(sentences)


def limits_by_solver(runs: pd.DataFrame, column: str = "time_limit") -> dict[str, list[float]]:
    """Each solver's distinct limits, in order. Runs that never started had none."""
    started = runs[["solver", column]][~runs["status"].isin(NOT_RUN)].dropna()
    groups = started.groupby("solver", sort=False)[column]
    return {str(solver): sorted(limits.unique()) for solver, limits in groups}


def all_limits(runs: pd.DataFrame, column: str = "time_limit") -> list[float]:
    """List the limits that runs had.

    Args:
        runs: Prepared runs. Those that never started are left out.
        column: "time_limit" or "memory_limit".

    Returns:
        The distinct limits, in order.
    """
    return sorted(runs[column][~runs["status"].isin(NOT_RUN)].dropna().unique().tolist())


def limit_words(limits: list[float], unit: str = "s") -> str:
    """A few limits listed, or many as a range.

    >>> limit_words([2.0, 1800.0, np.inf])
    '2 s or 1800 s or none'
    >>> limit_words([500.0, 510.0, 520.0, 530.0], "MB")
    '500 MB to 530 MB'
    """
    words = [f"{limit:.10g} {unit}" if np.isfinite(limit) else "none" for limit in limits]
    return " or ".join(words) if len(words) <= _MOST_LIMITS_LISTED else f"{words[0]} to {words[-1]}"


def _split_labels_note(runs: pd.DataFrame) -> str:
    """Says what each label stands for that has an experiment's name as its suffix."""
    apart = runs[runs[SUFFIX] != ""].drop_duplicates(["series", SUFFIX])
    if apart.empty:
        return ""
    each = "; ".join(
        apart["series"] + apart[SUFFIX] + " is " + solver_descriptions(apart).astype(str)
    )
    return f"A label with an experiment's name stands for other options, code or instances: {each}."
