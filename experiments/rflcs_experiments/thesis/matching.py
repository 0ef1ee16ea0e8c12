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
    parts = []
    for published, names in sorted(set(_references(experiments))):
        points = published_values(published)[["table", *POINT]].drop_duplicates()
        parts.append(runs[runs.experiment.isin(names)].merge(points, on=POINT))
    if not parts:
        return runs.iloc[:0].assign(table="")
    return pd.concat(parts).drop_duplicates(["table", "solver", *INSTANCE], ignore_index=True)


def _references(experiments: Mapping[str, Any]) -> Iterator[tuple[str, tuple[str, ...]]]:
    for name, config in experiments.items():
        for spec in [*(config.get("figures") or ()), *(config.get("tables") or ())]:
            if spec.get("published"):
                yield spec["published"], tuple(spec.get("experiments") or [name])


def ended_in_time(runs: pd.DataFrame) -> pd.Series:
    """A stopped run is `optimal` too if its last solution happens to meet its bound."""
    return runs.status.isin(FINISHED) & ~(runs.seconds >= runs.time_limit)
