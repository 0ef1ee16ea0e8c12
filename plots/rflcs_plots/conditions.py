"""In words, the conditions under which the runs of a figure or table were made."""

import numpy as np
import pandas as pd

from rflcs_plots.points import SUFFIX
from rflcs_plots.runs import NOT_RUN, describe
from rflcs_plots.summary import solved

_LIMITS = {"time_limit": ("Time", "s"), "memory_limit": ("Memory", "MB")}
_MOST_LISTED = 3
_ALIKE = 1.01  # the default memory limit follows the machine's memory, which varies between boots


def conditions_notes(runs: pd.DataFrame) -> list[str]:
    finished = "All runs finished." if solved(runs).all() else ""
    return [note for note in (limits_note(runs), finished, _namesakes_note(runs)) if note]


def limits_note(runs: pd.DataFrame) -> str:
    """The limits, and where they are mixed, which solver had which.

    Memory limits that are all alike, and that no run hit, had no bearing and are left out.
    """
    sentences = []
    for column, (noun, unit) in _LIMITS.items():
        used = all_limits(runs, column)
        if not used:
            continue
        idle = column == "memory_limit" and not (runs["status"] == column).any()
        if idle and used[-1] <= _ALIKE * used[0]:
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
    """A run that never started had no limit, and an unknown limit is left out."""
    started = runs[["solver", column]][~runs["status"].isin(NOT_RUN)].dropna()
    groups = started.groupby("solver", sort=False)[column]
    return {str(solver): sorted(limits.unique()) for solver, limits in groups}


def all_limits(runs: pd.DataFrame, column: str = "time_limit") -> list[float]:
    return sorted(runs[column][~runs["status"].isin(NOT_RUN)].dropna().unique().tolist())


def limit_words(limits: list[float], unit: str = "s") -> str:
    """
    >>> limit_words([2.0, 1800.0, np.inf])
    '2 s or 1800 s or none'
    >>> limit_words([500.0, 510.0, 520.0, 530.0], "MB")
    '500 MB to 530 MB'
    """
    words = [f"{limit:.10g} {unit}" if np.isfinite(limit) else "none" for limit in limits]
    return " or ".join(words) if len(words) <= _MOST_LISTED else f"{words[0]} to {words[-1]}"


def _namesakes_note(runs: pd.DataFrame) -> str:
    apart = runs[runs[SUFFIX] != ""].drop_duplicates(["series", SUFFIX])
    if apart.empty:
        return ""
    each = "; ".join(apart["series"] + apart[SUFFIX] + " is " + describe(apart).astype(str))
    return f"A label with an experiment's name stands for other options, code or instances: {each}."
