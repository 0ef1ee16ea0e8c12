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
    solved,
    solver_descriptions,
)
from rflcs_plots.significance import fewest_instances
from rflcs_plots.summary import has_repeats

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
    "hit": "Hits",
    "time_to_best": "Time to best (s)",
    "par2": "PAR2 (s)",
    "best_known_length": "Best known",
    "planted_found": "Share of planted inversions found",
    "seconds": "Time (s)",
    "cpu_seconds": "CPU time (s)",
    "peak_mb": "Peak memory (MB)",
    "memory_kb": "Memory (kB)",
    "eliminated_percent": "Variables eliminated (%)",
    "zero_half_cuts": "Zero-half cuts",
}
_MOST_DIGITS = 6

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


def metric_in_text(metric: str) -> str:
    """A metric's name within a sentence, and without its unit.

    >>> metric_in_text("gap"), metric_in_text("par2"), metric_in_text("length/n")
    ('gap', 'PAR2', 'length/n')
    """
    label = re.sub(r" \((s|%|MB|kB)\)$", "", metric_label(metric))
    is_acronym = label[:2].isupper()
    return label if is_acronym else label[0].lower() + label[1:]


def axis_label(axis: str) -> str:
    """An axis's name in a figure. One of one or two letters is a symbol, and keeps its case.

    >>> axis_label("restarts"), axis_label("k")
    ('Restarts', 'k')
    """
    return _AXIS_LABELS.get(axis, axis if len(axis) < 3 else metric_label(axis))


def usual_digits(metric: str) -> int:
    if is_time(metric) or "/" in metric:
        return 3
    if re.search(r"(percent|bound|\bgap|\bhit|planted_found)\b", metric):
        return 2
    return 1


def digits_for(metric: str, means: pd.Series) -> int:
    """The usual decimals, or enough to show two digits of the smallest mean.

    >>> digits_for("seconds", pd.Series([2.5, 0.0])), digits_for("seconds", pd.Series([0.00042]))
    (3, 5)
    """
    digits = usual_digits(metric)
    sizes = means[means != 0].abs().dropna()
    rounding_errors = (sizes - sizes.round(digits)).abs()
    if (rounding_errors < 1e-9 * sizes).all():
        return digits
    return max(digits, digits_of_smallest(sizes, significant=2))


def digits_of_smallest(values: pd.Series, significant: int) -> int:
    """The decimals that show this many digits of the smallest value but zero."""
    smallest = min(values[values != 0].abs(), default=1)
    digits = significant - 1 - math.floor(math.log10(smallest))
    return min(_MOST_DIGITS, max(0, digits))


def number(value: float | None, digits: int) -> str:
    """The value with this many decimals, or nothing if there is none."""
    return "" if pd.isna(value) else f"{value:.{digits}f}"


def p_text(p: float) -> str:
    """A p-value as a table prints it.

    >>> [p_text(p) for p in (0.0004, 0.0312, 1.0)]
    ['< 0.001', '0.031', '1.000']
    """
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def p_is(p: float) -> str:
    """A p-value within a sentence.

    >>> p_is(0.0004), p_is(0.0312)
    ('p < 0.001', 'p = 0.031')
    """
    text = p_text(p)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def count_of(count: int, noun: str) -> str:
    """A count with its noun, in the singular or plural.

    >>> count_of(1, "run"), count_of(1200, "run")
    ('1 run', '1,200 runs')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def conditions_notes(
    runs: pd.DataFrame, metrics: Sequence[str] = (), *, averages_repeats: bool = True
) -> list[str]:
    """Sentences for a caption: on the gap if it is among the `metrics`, repeats and limits."""
    notes = []
    if any(map(uses_gap, metrics)):
        notes.append(_gap_note(runs, metrics))
    if averages_repeats and has_repeats(runs):
        notes.append("Repeated runs on an instance are averaged first.")
    if infeasible := runs[INSTANCE_ID][runs["status"] == "infeasible"].nunique():
        instances = count_of(infeasible, "instance")
        notes.append(f"On {instances} there is provably no solution, and so no length.")
    if limits := limits_clauses(runs):
        notes.append(" ".join(f"{clause}." for clause in limits))
    if solved(runs).all():
        notes.append("All runs finished.")
    return notes + split_labels_notes(runs)


def ranking_notes(runs: pd.DataFrame, metrics: Sequence[str]) -> list[str]:
    """Sentences for a caption on how wins, ranks and tests of these metrics count the runs."""
    notes = []
    if not solved(runs).all():
        metrics = list(dict.fromkeys(metrics))
        efforts = " and ".join(metric for metric in metrics if is_effort(metric))
        answers = " and ".join(metric for metric in metrics if not is_effort(metric))
        if efforts:
            notes.append(f"On {efforts}, an unfinished run loses to a finished one.")
        if answers:
            notes.append(
                f"On {answers}, a stopped run counts with what it had reached, and one without a "
                "result loses."
            )
        notes.append("Two such losers tie. Unavailable runs are not compared.")
        if has_repeats(runs):
            notes.append("If one repeat loses so, its instance does.")
    if runs[SEQUENCES_ID].nunique() < runs[INSTANCE_ID].nunique():
        notes.append("In tests and intervals, instances with the same sequences count as one.")
    return notes


def too_few_note(instances: int, comparisons: int) -> str:
    """A sentence if no test can be significant on so few instances, and else nothing.

    >>> too_few_note(5, 1)
    'With 5 instances, no difference can be significant: that takes 6.'
    >>> too_few_note(6, 1)
    ''
    """
    if not comparisons or instances >= fewest_instances(comparisons):
        return ""
    return (
        f"With {count_of(instances, 'instance')}, no difference can be significant: that takes "
        f"{fewest_instances(comparisons)}."
    )


def _gap_note(runs: pd.DataFrame, metrics: Sequence[str]) -> str:
    if "hit" not in metrics:
        meaning = "Gap is the shortfall from"
    elif any(uses_gap(metric) and metric != "hit" for metric in metrics):
        meaning = "A hit reaches, and gap is the shortfall from,"
    else:
        meaning = "A hit reaches"
    sentences = [f"{meaning} the longest solution known, found by any run or published."]
    proved, with_gap, without_gap = gap_counts(runs)
    if with_gap:
        instances = count_of(with_gap, "instance")
        sentences.append(f"That is a proved optimum on {proved:,} of {instances}.")
    if without_gap:
        sentences.append(
            f"There is no gap on {count_of(without_gap, 'instance')}, where all that is known is "
            "one solver's unproved result."
        )
    return " ".join(sentences)


def gap_counts(runs: pd.DataFrame) -> tuple[int, int, int]:
    """How many instances have a gap from a proved optimum, any gap, and a length but no gap."""
    instances = runs[runs["length"].notna()].groupby(INSTANCE_ID)
    has_gap = instances[GAP].count() > 0
    is_proved = instances[GAP_IS_PROVED].all()
    return int((has_gap & is_proved).sum()), int(has_gap.sum()), int((~has_gap).sum())


def limits_clauses(runs: pd.DataFrame) -> list[str]:
    """The time limits, such as "Time limit: 10 s", and then the memory limits.

    Memory limits that are all alike, and that no run hit, had no bearing and are left out.
    """
    clauses = []
    if all_limits(runs):
        clauses.append(_limits_clause(runs, "time_limit", "Time", "s"))
    if memory := all_limits(runs, "memory_limit"):
        differ = max(memory) > _SAME_MEMORY * min(memory)
        if differ or (runs["status"] == "memory_limit").any():
            clauses.append(_limits_clause(runs, "memory_limit", "Memory", "MB"))
    return clauses


def _limits_clause(runs: pd.DataFrame, column: str, noun: str, unit: str) -> str:
    """The limits, and where they are mixed, which solver had which."""
    solvers_under: dict[str, list[str]] = {}
    for solver, limits in limits_by_solver(runs, column).items():
        solvers_under.setdefault(limit_words(limits, unit), []).append(solver)
    if len(solvers_under) > 1:
        each = [f"{words} for {', '.join(solvers)}" for words, solvers in solvers_under.items()]
        return f"{noun} limits are mixed: {'; '.join(each)}"
    (words,) = solvers_under
    if len(all_limits(runs, column)) > 1:
        return f"{noun} limit: {words}, by the point"
    return f"{noun} limit: {words}"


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
    if len(words) > _MOST_LIMITS_LISTED:
        return f"{words[0]} to {words[-1]}"
    return " or ".join(words)


def split_labels_notes(runs: pd.DataFrame) -> list[str]:
    """A sentence on what each label stands for that has an experiment's name as its suffix."""
    apart = runs[runs[SUFFIX] != ""].drop_duplicates(["series", SUFFIX])
    if apart.empty:
        return []
    labels = apart["series"] + apart[SUFFIX]
    meanings = "; ".join(labels + " is " + solver_descriptions(apart).astype(str))
    opening = "A label with an experiment's name stands for other options, code or instances"
    return [f"{opening}: {meanings}."]
