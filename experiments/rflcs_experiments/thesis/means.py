"""Our mean lengths and times against the published ones.

Lengths get Student's t test. The dissertation prints means of 10 runs and no variance. If both
samples come from one distribution, our variance s² estimates that of both, and the difference of
the means has the variance s²(1/runs + 1/10). Bonferroni's rule shares the level among all the
published curves, and again among all the published cells. A record need not have them all, so a
verdict does not depend on what else it holds.

Times get no test, as they come from another machine.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtrit

from rflcs_experiments.thesis.checks import fit_exponent
from rflcs_experiments.thesis.published import (
    INSTANCE,
    PUBLISHED_RUNS,
    ended_in_time,
    published_values,
)
from rflcs_plots.runs import FINISHED, POINT
from rflcs_plots.summary import satterthwaite

LEVEL = 0.05  # the chance of any false "differs" among the curves, and again among the cells
POWER = 0.8  # the chance with which a difference is found, if it is said to be noticeable
MIN_RUNS = 5  # with fewer, the margin is so wide that agreeing would mean nothing
MIN_VARIANCE = 0.25  # lengths are whole numbers: equal runs do not show that none can differ
SHORTEST_SECONDS = 0.005  # published times have three decimals: shorter ones are mostly rounding
BEST_OF_OTHERS = "best of the other solvers"
_ROUNDING = 1e-9

# The verdicts on a length.
AGREES = "agrees"
OVERLAPS = "ranges overlap"
NEAR = "within the margin"
DIFFERS = "differs"
TOO_FEW = "too few runs"
UNFINISHED = "unfinished"


class _Cell(NamedTuple):
    """A published length beside our runs at its point."""

    table: str
    series: str
    n: int
    alphabet: int
    runs: int
    proved: int
    ours: str | None  # as printed; None if a run has no length
    published: str
    their_mean: float
    difference: float
    variance: float  # of the difference
    degrees_of_freedom: int
    is_range: bool  # on either side
    untested: str  # TOO_FEW or UNFINISHED, or empty if the cell is tested


class _Curve(NamedTuple):
    """The means over the tested cells of one series in one table."""

    table: str
    series: str
    points: int
    their_mean: float
    difference: float
    variance: float  # of the difference
    degrees_of_freedom: float


def compare_lengths(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Test each published length that has runs, and each curve of such lengths.

    A length that is published only as a range is also compared with the series `BEST_OF_OTHERS`.
    The result is a frame of cells and a frame of curves, as `_with_verdicts` describes them.
    """
    published = published_values().query("metric == 'length'")
    left_open = published[published.relation == "range"].assign(series=BEST_OF_OTHERS)
    rows = [*_cells(published, runs), *_cells(left_open, _best_of_others(runs))]
    cells = pd.DataFrame(rows, columns=_Cell._fields)
    # A cell that stands in two tables is one test.
    tests = len(pd.concat([published, left_open]).drop_duplicates(["series", *POINT]))
    return _with_verdicts(cells, tests), _curves(cells, published)


def wrong_pairings(runs: pd.DataFrame) -> pd.DataFrame:
    """The control: each heuristic of ours against the published curves of the other heuristics.

    The test is that of `compare_lengths`. The column `solver` has ours, and `series` theirs.
    """
    published = published_values().query("metric == 'length'")
    heuristics = published.table.str.startswith("C.1/") & (published.series != "lcs")
    theirs = published[heuristics]
    curves = []
    for solver, own in runs[runs.solver.isin(theirs.series)].groupby("solver", sort=False):
        others = theirs[theirs.series != solver]
        disguised = pd.concat(own.assign(solver=series) for series in others.series.unique())
        cells = pd.DataFrame(_cells(others, disguised), columns=_Cell._fields)
        tested = _curves(cells, published)
        if len(tested):
            curves.append(tested.assign(solver=solver))
    return pd.concat(curves) if curves else pd.DataFrame()


def _best_of_others(runs: pd.DataFrame) -> pd.DataFrame:
    """The longest solution and the least bound on each instance, by unpublished solvers."""
    others = runs[~runs.solver.isin(published_values().series) & (runs.problem == "rflcs")]
    best = (
        others.dropna(subset="length")
        .groupby(["table", *INSTANCE], as_index=False)
        .agg({"length": "max", "upper_bound": "min"})
    )
    status = np.where(best.length == best.upper_bound, "optimal", "time_limit")
    return best.assign(solver=BEST_OF_OTHERS, exact=True, status=status)


def _cells(published: Any, runs: pd.DataFrame) -> list[_Cell]:
    finished = runs.status.isin(FINISHED)
    # A heuristic that was stopped has not given its answer; an exact solver has given bounds.
    low = runs.length.where(finished | (runs.exact & (runs.status == "time_limit")))
    high = low.where(finished, runs.upper_bound)
    # Arrays, because slicing a data frame for each of the many cells is slow.
    columns = np.array([low, high, finished, runs.status == "optimal"], dtype=float)
    rows_of = runs.groupby(["table", "solver", *POINT]).indices
    cells = []
    for cell in published.itertuples():
        rows = rows_of.get((cell.table, cell.series, cell.n, cell.alphabet))
        if rows is not None:
            cells.append(_cell(cell, columns[:, rows]))
    return cells


def _cell(published: Any, columns: NDArray[np.float64]) -> _Cell:
    """An unproved optimum is a range, and the difference is the gap between two ranges."""
    low, high, finished, proved = columns
    count = len(low)
    variance = np.nan
    if count > 1:
        variance = max(MIN_VARIANCE, low.var(ddof=1), high.var(ddof=1))

    if np.isnan(low + high).any():
        ours = None
        difference = np.nan
        untested = UNFINISHED
    else:
        ours = _range_text(low.mean(), np.nan if finished.all() else high.mean())
        difference = _distance_from(published, low.mean(), high.mean())
        untested = TOO_FEW if count < MIN_RUNS else ""
    return _Cell(
        table=published.table,
        series=published.series,
        n=published.n,
        alphabet=published.alphabet,
        runs=count,
        proved=int(proved.sum()),
        ours=ours,
        published=_range_text(published.value, published.value_high),
        their_mean=published.value,
        difference=difference,
        variance=variance * (1 / count + 1 / PUBLISHED_RUNS),
        degrees_of_freedom=count - 1,
        is_range=published.relation == "range" or not finished.all(),
        untested=untested,
    )


def _distance_from(published: Any, low: float, high: float) -> float:
    """How far our range lies above the published one, or below it. It is 0 if they overlap."""
    their_high = published.value_high if published.relation == "range" else published.value
    above = max(low - their_high, 0)
    below = min(high - published.value, 0)
    return above + below


def _range_text(low: float, high: float) -> str:
    return f"{low:.1f}" if np.isnan(high) else f"{low:.1f}–{high:.1f}"


def _curves(cells: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    """Mean differences along curves, which show a bias too small for any one cell to show."""
    exact = cells[(cells.untested == "") & ~cells.is_range.astype(bool)]
    rows = []
    for (table, series), curve in exact.groupby(["table", "series"], sort=False):
        if len(curve) == 1:
            continue
        row = _Curve(
            table=str(table),
            series=str(series),
            points=len(curve),
            their_mean=curve.their_mean.mean(),
            difference=curve.difference.mean(),
            variance=curve.variance.sum() / len(curve) ** 2,
            degrees_of_freedom=satterthwaite(curve.variance, curve.degrees_of_freedom),
        )
        rows.append(row)
    curves = pd.DataFrame(rows, columns=_Curve._fields).assign(is_range=False, untested="")
    published_points = published[published.relation == "="].groupby(["table", "series"]).size()
    return _with_verdicts(curves, tests=(published_points > 1).sum())


def _with_verdicts(rows: pd.DataFrame, tests: int) -> pd.DataFrame:
    """Add the `verdict`, the `margin` beyond which it is `DIFFERS`, and three percentages.

    These are of the published mean: the difference, the margin, and the least true difference that
    would be noticed with the chance `POWER`.
    """
    tested = rows.untested == ""
    error = np.sqrt(rows.variance.astype(float))
    degrees_of_freedom = rows.degrees_of_freedom.where(tested).astype(float)
    margin = -stdtrit(degrees_of_freedom, LEVEL / 2 / max(tests, 1)) * error
    noticeable = margin + stdtrit(degrees_of_freedom, POWER) * error
    gap = rows.difference.astype(float).abs()
    is_range = rows.is_range.astype(bool)
    verdict = np.select(
        [~tested, gap > margin, is_range & (gap > _ROUNDING), is_range],
        [rows.untested, DIFFERS, NEAR, OVERLAPS],
        AGREES,
    )
    percent = 100 / rows.their_mean.astype(float)
    return rows.assign(
        margin=margin,
        verdict=verdict,
        difference_percent=rows.difference * percent,
        margin_percent=margin * percent,
        noticeable_percent=noticeable * percent,
    )


def compare_times(runs: pd.DataFrame) -> pd.DataFrame:
    """For each curve: the ratio of times, its rank in its table, and its exponent of growth.

    Only points at which every run finished, on both sides, count.
    """
    rows = []
    for table, cells in _finished_cells(runs).groupby("table", sort=False):
        axis = "n" if published_values(str(table)).n.nunique() > 1 else "alphabet"
        ranks = _ranks(cells, "seconds")
        their_ranks = _ranks(cells, "value")
        for series, curve in cells.groupby("series", sort=False):
            row = {
                "table": table,
                "series": series,
                "points": len(curve),
                "ratio": np.exp(np.log(curve.seconds / curve.value).mean()),
                "rank": ranks.get(series, np.nan),
                "their_rank": their_ranks.get(series, np.nan),
                "growth": fit_exponent(curve[axis], curve.seconds),
                "their_growth": fit_exponent(curve[axis], curve.value),
            }
            rows.append(row)
    return pd.DataFrame(rows)


def _finished_cells(runs: pd.DataFrame) -> pd.DataFrame:
    """The published time `value` and our mean `seconds`, where both sides finished."""
    key = ["table", "series", *POINT]
    runs = runs.assign(series=runs.solver, finished=ended_in_time(runs))
    ours = runs.groupby(key, as_index=False).agg({"seconds": "mean", "finished": "all"})
    theirs = published_values().query("metric == 'seconds' and relation == '='")
    theirs = theirs[theirs.value >= SHORTEST_SECONDS]
    ours = ours[ours.finished & (ours.seconds > 0)]
    return theirs.merge(ours, on=key)


def _ranks(cells: pd.DataFrame, column: str) -> pd.Series:
    """Rank the series by total time, fastest first, over the points that all of them have."""
    times = cells.pivot(index=POINT, columns="series", values=column).dropna()
    if len(times.columns) < 2:
        return pd.Series()
    return times.sum(min_count=1).rank(method="min")
