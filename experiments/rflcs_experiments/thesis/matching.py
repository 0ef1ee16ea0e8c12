"""Which runs of a record stand for which published table."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from rflcs_experiments.thesis.published import published_values
from rflcs_plots.runs import FINISHED, POINT

INSTANCE = [*POINT, "run", "instance"]
NOTHING = "–"


def runs_by_table(runs: pd.DataFrame, experiments: Mapping[str, Any]) -> pd.DataFrame:
    """The runs at the points of the published tables that figures and tables name.

    The new column `table` holds the name. A run is listed once for each table that it serves.
    """
    parts, runs = [], comparable(runs)
    for published, names in sorted(set(_references(experiments))):
        points = published_values(published)[["table", *POINT]].drop_duplicates()
        parts.append(runs[runs.experiment.isin(names)].merge(points, on=POINT))
    if not parts:
        return runs.iloc[:0].assign(table="")
    return pd.concat(parts).drop_duplicates(["table", "solver", *INSTANCE], ignore_index=True)


def comparable(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on instances like the dissertation's: two uniform sequences of one length."""
    runs = runs[runs.generator == "uniform"].astype(dict.fromkeys(POINT, int))
    if "m" not in runs:
        return runs
    has_m = runs.parameters.str.contains(r"\bm\b")  # the column may be a statistic or an option
    return runs[~has_m | (runs.m == runs.n)]


def _references(experiments: Mapping[str, Any]) -> Iterator[tuple[str, tuple[str, ...]]]:
    for name, config in experiments.items():
        for spec in [*(config.get("figures") or ()), *(config.get("tables") or ())]:
            if spec.get("published"):
                yield spec["published"], tuple(spec.get("experiments") or [name])


def ended_in_time(runs: pd.DataFrame) -> pd.Series:
    """A stopped run is `optimal` too if its last solution happens to meet its bound."""
    return runs.status.isin(FINISHED) & ~(runs.seconds >= runs.time_limit)
