"""The words in figures and tables: names of metrics and axes, numbers, and notes on limits."""

import math
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from rflcs_plots.grid import SUFFIX
from rflcs_plots.metrics import is_effort, is_time, uses_gap
from rflcs_plots.runs import (
    GAP,
    GAP_IS_PROVED,
    INSTANCE_ID,
    NOT_RUN,
    SEQUENCES_ID,
    solver_descriptions,
)
from rflcs_plots.summary import has_repeats, solved

_AXIS_LABELS = {
    "n": "Sequence length n",
    "alphabet": "Alphabet size",
    "fraction": "Alphabet size as a fraction of n",
    "m": "Second sequence's length m",
    "at_most": "Most occurrences of a symbol",
    "reversals": "Reversals allowed",
}
_LABELS = {
    "gap": "Gap (%)",
    "planted_found": "Share of planted inversions found",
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

    >>> metric_label("seconds"), metric_label("root_bound"), metric_label("length/n")
    ('Time (s)', 'Root bound', 'length/n')
    """
    if re.search(r"[^\w ]", metric):
        return metric
    return _LABELS.get(metric, metric.replace("_", " ").capitalize())


def axis_label(axis: str) -> str:
    """An axis's name in a figure. One of one or two letters is a symbol, and keeps its case.

    >>> axis_label("restarts"), axis_label("k")
    ('Restarts', 'k')
    """
    return _AXIS_LABELS.get(axis, axis if len(axis) < 3 else metric_label(axis))


def usual_digits(metric: str) -> int:
    if is_time(metric) or "/" in metric:
        return 3
    return 2 if re.search(r"(percent|bound|\bgap|planted_found)\b", metric) else 1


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


def p_text(p: float) -> str:
    """A p-value as a table prints it.

    >>> [p_text(p) for p in (0.0004, 0.0312, 1.0)]
    ['< 0.001', '0.031', '1.000']
    """
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def count_of(count: int, noun: str) -> str:
    """A count with its noun, in the singular or plural.

    >>> count_of(1, "run"), count_of(1200, "run")
    ('1 run', '1,200 runs')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def conditions_notes(runs: pd.DataFrame, metrics: Sequence[str] = ()) -> list[str]:
    """Sentences for a caption: on the gap if it is among the `metrics`, repeats and limits."""
    notes = (
        _gap_note(runs) if any(map(uses_gap, metrics)) else "",
        "Repeated runs on an instance are averaged first." if has_repeats(runs) else "",
        _infeasible_note(runs),
        _limits_note(runs),
        "All runs finished." if solved(runs).all() else "",
        _split_labels_note(runs),
    )
    return [note for note in notes if note]


def ranking_notes(runs: pd.DataFrame, metrics: Sequence[str]) -> list[str]:
    """Sentences for a caption on how wins, ranks and tests of these metrics count the runs."""
    notes = []
    if not solved(runs).all():
        efforts = [metric for metric in metrics if is_effort(metric)]
        if efforts:
            notes.append(f"On {' and '.join(efforts)}, an unfinished run loses to a finished one.")
        if answers := [metric for metric in metrics if metric not in efforts]:
            notes.append(
                f"On {' and '.join(answers)}, a stopped run counts with what it had reached, and "
                "one without a result loses."
            )
        notes.append("Two such losers tie. Unavailable runs are not compared.")
        if has_repeats(runs):
            notes.append("If one repeat loses so, its instance does.")
    if runs[SEQUENCES_ID].nunique() < runs[INSTANCE_ID].nunique():
        notes.append("In tests and intervals, instances with the same sequences count as one.")
    return notes


def _gap_note(runs: pd.DataFrame) -> str:
    found = runs[runs["length"].notna()]
    instances = found.groupby(INSTANCE_ID).agg({GAP: "count", GAP_IS_PROVED: "all"})
    proved, unknown = instances[GAP_IS_PROVED][instances[GAP] > 0], (instances[GAP] == 0).sum()
    text = "Gap is the shortfall from the longest solution known, found by any run or published."
    if len(proved):
        text += (
            f" That is a proved optimum on {proved.sum():,} of {count_of(len(proved), 'instance')}."
        )
    if unknown:
        text += (
            f" There is no gap on {count_of(unknown, 'instance')}, where all that is known is one "
            "solver's unproved result."
        )
    return text


def _infeasible_note(runs: pd.DataFrame) -> str:
    count = runs[INSTANCE_ID][runs["status"] == "infeasible"].nunique()
    text = f"On {count_of(count, 'instance')} there is provably no solution, and so no length."
    return text if count else ""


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
