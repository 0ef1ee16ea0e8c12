"""Whether our mean lengths and the published ones can come from the same distribution.

The dissertation prints means of 10 runs and no variance. If both samples come from one
distribution they share its variance, so ours estimates it, and the difference of the means has the
variance s²(1/runs + 1/10): Student's t test. Bonferroni's rule shares the level among all tests.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtrit

from rflcs_experiments.thesis.matching import INSTANCE, NOTHING
from rflcs_experiments.thesis.published import PUBLISHED_RUNS, published_values
from rflcs_plots.runs import FINISHED, POINT

LEVEL = 0.05  # the chance of any false "differs" in a whole report
MIN_RUNS = 5  # with fewer, the margin is so wide that agreeing would mean nothing
MIN_VARIANCE = 0.25  # lengths are whole numbers: equal runs do not show that none can differ
BEST = "best of the other solvers"
_ROUNDING = 1e-9

AGREES, OVERLAPS, NEAR, DIFFERS = "agrees", "ranges overlap", "within the margin", "differs"
TOO_FEW, UNFINISHED = "too few runs", "unfinished"

Column: TypeAlias = NDArray[np.float64]  # a number for each run


class Cell(NamedTuple):
    table: str
    series: str
    n: int
    alphabet: int
    runs: int
    proved: int
    ours: str
    published: str
    difference: float
    variance: float  # of the difference
    freedom: int
    ranged: bool
    obstacle: str  # why there is no test, if there is none


def compare_lengths(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A verdict for each published length that has runs, and for each curve of such lengths.

    A length published only as a range also meets the series `BEST`.
    """
    published = published_values().query("metric == 'length'")
    left_open = published[published.relation == "range"].assign(series=BEST)
    rows = [*_cells(published, runs), *_cells(left_open, _best_of_others(runs))]
    cells = pd.DataFrame(rows, columns=Cell._fields)
    tested = cells[cells.obstacle == ""]
    curves = _curves(tested[~tested.ranged.astype(bool)])
    # A cell that stands in two tables is one test.
    tests = len(tested.drop_duplicates(["series", *POINT])) + len(curves)
    return _judged(cells, tests), _judged(curves, tests)


def _best_of_others(runs: pd.DataFrame) -> pd.DataFrame:
    """The longest solution and the least bound on each instance, from solvers of our own."""
    others = runs[~runs.solver.isin(published_values().series) & (runs.problem == "rflcs")]
    best = (
        others.dropna(subset="length")
        .groupby(["table", *INSTANCE], as_index=False)
        .agg({"length": "max", "upper_bound": "min"})
    )
    status = np.where(best.length == best.upper_bound, "optimal", "time_limit")
    return best.assign(solver=BEST, exact=True, status=status)


def _cells(published: Any, runs: pd.DataFrame) -> list[Cell]:
    finished = runs.status.isin(FINISHED)
    # A heuristic that was stopped has not given its answer; an exact solver has given bounds.
    low = runs.length.where(finished | (runs.exact & (runs.status == "time_limit")))
    high = low.where(finished, runs.upper_bound)
    columns = np.array([low, high, finished, runs.status == "optimal"], dtype=float)
    rows_of = runs.groupby(["table", "solver", *POINT]).indices
    return [
        _cell(cell, *columns[:, rows_of[key]])
        for cell in published.itertuples()
        if (key := (cell.table, cell.series, cell.n, cell.alphabet)) in rows_of
    ]


def _cell(cell: Any, low: Column, high: Column, finished: Column, proved: Column) -> Cell:
    """An unproved optimum is an interval, and the difference is the gap between two intervals."""
    count, complete = len(low), not np.isnan(low + high).any()
    variance = max(MIN_VARIANCE, low.var(ddof=1), high.var(ddof=1)) if count > 1 else np.nan
    their_high = cell.value_high if cell.relation == "range" else cell.value
    gap = max(low.mean() - their_high, 0) + min(high.mean() - cell.value, 0)
    ours = _printed(low.mean(), np.nan if finished.all() else high.mean())
    return Cell(
        table=cell.table,
        series=cell.series,
        n=cell.n,
        alphabet=cell.alphabet,
        runs=count,
        proved=int(proved.sum()),
        ours=ours if complete else NOTHING,
        published=_printed(cell.value, cell.value_high),
        difference=gap if complete else np.nan,
        variance=variance * (1 / count + 1 / PUBLISHED_RUNS),
        freedom=count - 1,
        ranged=cell.relation == "range" or not finished.all(),
        obstacle=UNFINISHED if not complete else TOO_FEW if count < MIN_RUNS else "",
    )


def _printed(low: float, high: float) -> str:
    return f"{low:.1f}" if np.isnan(high) else f"{low:.1f}–{high:.1f}"


def _curves(cells: pd.DataFrame) -> pd.DataFrame:
    """Mean differences along curves, which show a bias too small for any one cell to show."""
    rows = [
        [
            *(table, series, len(curve), curve.difference.mean()),
            curve.variance.sum() / len(curve) ** 2,
            curve.variance.sum() ** 2 / (curve.variance**2 / curve.freedom).sum(),  # Satterthwaite
        ]
        for (table, series), curve in cells.groupby(["table", "series"], sort=False)
        if len(curve) > 1
    ]
    columns = ["table", "series", "points", "difference", "variance", "freedom"]
    return pd.DataFrame(rows, columns=columns).assign(ranged=False, obstacle="")


def _judged(rows: pd.DataFrame, tests: int) -> pd.DataFrame:
    tested = rows.obstacle == ""
    quantile = -stdtrit(rows.freedom.where(tested).astype(float), LEVEL / 2 / max(tests, 1))
    margin = quantile * np.sqrt(rows.variance.astype(float))
    gap, ranged = rows.difference.astype(float).abs(), rows.ranged.astype(bool)
    verdict = np.select(
        [~tested, gap > margin, ranged & (gap > _ROUNDING), ranged],
        [rows.obstacle, DIFFERS, NEAR, OVERLAPS],
        AGREES,
    )
    return rows.assign(margin=margin, verdict=verdict)
