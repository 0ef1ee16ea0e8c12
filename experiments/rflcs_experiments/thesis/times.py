"""Our times beside the published ones. They come from another machine, so there is no verdict."""

import numpy as np
import pandas as pd

from rflcs_experiments.thesis.evidence import exponent
from rflcs_experiments.thesis.matching import ended_in_time
from rflcs_experiments.thesis.published import published_values
from rflcs_plots.runs import POINT

SHORTEST_SECONDS = 0.005  # published times have three decimals: shorter ones are mostly rounding
COLUMNS = ["table", "series", "points", "ratio", "rank", "their_rank", "growth", "their_growth"]


def compare_times(runs: pd.DataFrame) -> pd.DataFrame:
    """For each curve: the ratio of times, its rank in its table, and its exponent of growth.

    Only points at which every run finished, on both sides, count.
    """
    rows = []
    for table, cells in _finished_cells(runs).groupby("table", sort=False):
        axis = "n" if published_values(str(table)).n.nunique() > 1 else "alphabet"
        ranks, their_ranks = _ranks(cells, "seconds"), _ranks(cells, "value")
        rows += [
            [
                *(table, series, len(curve), np.exp(np.log(curve.seconds / curve.value).mean())),
                *(ranks.get(series, np.nan), their_ranks.get(series, np.nan)),
                *(exponent(curve[axis], curve.seconds), exponent(curve[axis], curve.value)),
            ]
            for series, curve in cells.groupby("series", sort=False)
        ]
    return pd.DataFrame(rows, columns=COLUMNS)


def _finished_cells(runs: pd.DataFrame) -> pd.DataFrame:
    key = ["table", "series", *POINT]
    runs = runs.assign(series=runs.solver, finished=ended_in_time(runs))
    ours = runs.groupby(key, as_index=False).agg({"seconds": "mean", "finished": "all"})
    theirs = published_values().query("metric == 'seconds' and relation == '='")
    return theirs[theirs.value >= SHORTEST_SECONDS].merge(
        ours[ours.finished & (ours.seconds > 0)], on=key
    )


def _ranks(cells: pd.DataFrame, column: str) -> pd.Series:
    """Series by total time, fastest first, over the points that all of them have."""
    times = cells.pivot(index=POINT, columns="series", values=column).dropna()
    return times.sum(min_count=1).rank(method="min") if times.shape[1] > 1 else pd.Series()
