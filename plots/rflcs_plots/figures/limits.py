"""What a figure says about time limits, and how it compares runs whose limits differ."""

import math

import pandas as pd

from rflcs_plots.labels import all_limits, limit_words, limits_by_solver

_NEAR = 0.8  # a run that takes this share of its time limit came near it


def limits_in_view(runs: pd.DataFrame) -> list[float]:
    """The time limits to draw: all if a run came near its own, and else none, to save room."""
    stopped = (runs["status"] == "time_limit") & runs["time_limit"].notna()
    slow = runs["seconds"] >= _NEAR * runs["time_limit"]
    if not (stopped | slow).any():
        return []
    return [limit for limit in all_limits(runs) if math.isfinite(limit)]


def limit_remarks(runs: pd.DataFrame) -> dict[str, str]:
    """Each solver's time limit for the legend, if the limits are drawn and they differ."""
    if not limits_in_view(runs):
        return {}
    remarks = {name: f"limit {limit_words(own)}" for name, own in limits_by_solver(runs).items()}
    return remarks if len(set(remarks.values())) > 1 else {}
