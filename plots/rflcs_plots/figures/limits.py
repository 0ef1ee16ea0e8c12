"""What a figure shows of its time limits."""

import math

import pandas as pd

from rflcs_plots.conditions import all_limits, limit_words, limits_by_solver

_NEAR = 0.8  # of the limit


def limits_in_view(runs: pd.DataFrame) -> list[float]:
    """All the limits once a run came near its own. Else they would only waste the axes' room."""
    near = (runs["status"] == "time_limit") | (runs["seconds"] >= _NEAR * runs["time_limit"])
    limits = [limit for limit in all_limits(runs) if math.isfinite(limit)]
    return limits if (near & runs["time_limit"].notna()).any() else []


def limit_remarks(runs: pd.DataFrame) -> dict[str, str]:
    """For the legend, each solver's limit, if they are mixed and that can show."""
    if len(all_limits(runs)) < 2 or not limits_in_view(runs):
        return {}
    return {solver: f"limit {limit_words(own)}" for solver, own in limits_by_solver(runs).items()}
