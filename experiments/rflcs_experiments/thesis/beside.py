"""Every published cell beside our mean for it."""

from typing import Any

import pandas as pd

from rflcs_experiments.thesis.matching import FINISHED, MEASURED, NOTHING, POINT, printed
from rflcs_experiments.thesis.published import published_values

KEY = ["series", *POINT]


def side_by_side(table: str, runs: pd.DataFrame, lengths: pd.DataFrame) -> pd.DataFrame:
    """A row for each series and point that has runs; ours and theirs for each metric."""
    samples = dict(iter(runs[runs.table == table].groupby(["solver", *POINT])))
    judged = lengths[lengths.table == table].set_index(KEY)
    published: Any = published_values(table)
    rows: dict[tuple[str, int, int], dict[str, Any]] = {}
    for cell in published.itertuples():
        key = (cell.series, cell.n, cell.alphabet)
        if key not in samples:
            continue
        row = rows.setdefault(key, dict(zip(KEY, key, strict=True)))
        digits = 3 if cell.metric == "seconds" else 1
        is_length = cell.metric == "length"
        ours = judged.ours[key] if is_length else _mean(samples[key], cell.metric, digits)
        row[cell.metric] = ours
        row[f"published {cell.metric}"] = printed(
            cell.relation, cell.value, cell.value_high, digits
        )
        if is_length:
            row["verdict"] = judged.verdict[key]
    return pd.DataFrame(list(rows.values())).fillna("")


def _mean(sample: pd.DataFrame, metric: str, digits: int) -> str:
    """The mean of all runs, or else the status of one that has no value."""
    unmeasured = sample.status[~sample.status.isin(MEASURED)]
    if not unmeasured.empty:
        return str(unmeasured.iloc[0]).replace("_", " ")
    if metric not in sample or sample[metric].isna().any():
        return NOTHING
    stopped = "<=" if metric == "root_bound" else ">="
    relation = "=" if sample.status.isin(FINISHED).all() else stopped
    return printed(relation, sample[metric].mean(), 0, digits)
