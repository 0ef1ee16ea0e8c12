import numpy as np
import pandas as pd
import pytest

from rflcs_experiments.thesis import published_values

SPREAD = np.linspace(-1, 1, 10)


@pytest.fixture(scope="session")
def their_runs():
    """Ten runs for each published cell, with its mean: a record as the author might have had it."""
    cells = published_values()
    key = ["table", "series", "n", "alphabet"]
    means = cells.pivot(index=key, columns="metric", values="value")
    stopped = cells.assign(open=cells.relation.isin([">=", "missing", "range"])).groupby(key).open
    means["status"] = np.where(stopped.any(), "time_limit", "optimal")
    means["upper_bound"] = cells.groupby(key).value_high.max().fillna(means.length)
    unlisted = means.seconds.isna() & (means.status == "time_limit")
    means["seconds"] = means.seconds.mask(unlisted, 1800).clip(lower=0.0002)
    runs = means.reset_index().merge(pd.DataFrame({"run": range(10)}), how="cross")
    runs = runs.rename(columns={"series": "solver"}).rename_axis(columns=None)
    return runs.assign(
        seconds=runs.seconds * (1 + SPREAD[runs.run] / 100),
        experiment=runs.table,
        instance=runs.run.astype(str),
        generator="uniform",
        parameters="n alphabet",
        algorithm=runs.solver,
        options="",
        problem="rflcs",
        exact=True,
        time_limit=np.inf,
    )
