"""Quantities measured on runs, and whether their medians lie where a claim puts them.

A run that hit its limit says only "at least this much", so every observation is an interval. The
median's confidence interval comes from order statistics, which is the sign test: it assumes no
distribution, and intervals enter it by their low ends below and by their high ends above.
"""

from dataclasses import dataclass
from math import inf, nan
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.stats import binom

from rflcs_experiments.thesis.matching import INSTANCE, ended_in_time
from rflcs_plots.metrics import count_of
from rflcs_plots.runs import MEASURED

CONFIDENCE = 0.95
GROWING = ("seconds", "nodes", "cuts", "eliminated_percent")  # as long as a run goes on

Verdict: TypeAlias = Literal["holds", "does not hold", "undecided"]


class Estimate(NamedTuple):
    """A confidence interval for a median, and the number of observations behind it."""

    low: float
    high: float
    observations: int

    def __str__(self) -> str:
        if (self.low, self.high) == (-inf, inf):
            value = "unknown"
        elif self.low == self.high:
            value = f"{self.low:.3g}"
        elif self.high == inf:
            value = f"at least {self.low:.3g}"
        else:
            value = f"{self.low:.3g} to {self.high:.3g}"
        return f"{value} from {count_of(self.observations, 'observation')}"


def median_estimate(low: pd.Series, high: pd.Series) -> Estimate:
    """Six observations are the fewest that bound a median with 95% confidence.

    >>> values = pd.Series([5.0, 1, 4, 2, 6, 3])
    >>> median_estimate(values, values)
    Estimate(low=1.0, high=6.0, observations=6)
    """
    count = len(low)
    rank = int(binom.ppf((1 - CONFIDENCE) / 2, count, 0.5)) if count else 0
    if rank == 0:
        return Estimate(-inf, inf, count)
    return Estimate(float(sorted(low)[rank - 1]), float(sorted(high)[-rank]), count)


def exponent(x: ArrayLike, y: ArrayLike) -> float:
    """The e of the best fit y = c x^e, or NaN from fewer than two points."""
    return float(np.polyfit(np.log(x), np.log(y), 1)[0]) if np.unique(x).size > 1 else nan


@dataclass(frozen=True)
class Value:
    """A metric of one series, an observation an instance."""

    series: str
    metric: str = "seconds"

    def __str__(self) -> str:
        return f"{self.metric} of {self.series}"

    def intervals(self, runs: pd.DataFrame) -> pd.DataFrame:
        ended = ended_in_time(runs)
        usable = runs.status.isin(MEASURED) if self.metric in GROWING else ended
        values = runs[INSTANCE].assign(low=runs.get(self.metric, nan), ended=ended)
        values = values[(runs.solver == self.series) & usable & values.low.notna()]
        return values.assign(high=values.low.where(values.ended, inf)).drop_duplicates(INSTANCE)

    def estimate(self, runs: pd.DataFrame) -> Estimate:
        values = self.intervals(runs)
        return median_estimate(values.low, values.high)


@dataclass(frozen=True)
class Ratio:
    """One value over another on the same instance, unless neither run finished."""

    top: Value
    bottom: Value
    without_ties: bool = False  # for counts that are equal on most instances

    def __str__(self) -> str:
        same_metric = self.top.metric == self.bottom.metric
        return f"{self.top} / {self.bottom.series if same_metric else self.bottom.metric}"

    def estimate(self, runs: pd.DataFrame) -> Estimate:
        both = self.top.intervals(runs).merge(self.bottom.intervals(runs), on=INSTANCE)
        low, high = both.low_x / both.high_y, both.high_x / both.low_y
        known = low.notna() & high.notna() & ((both.high_x < inf) | (both.high_y < inf))
        if self.without_ties:
            known &= both.low_x != both.low_y
        return median_estimate(low[known], high[known])


@dataclass(frozen=True)
class Growth:
    """The exponent of a value along an axis: one fit for each run number, over finished runs."""

    value: Value
    axis: Literal["n", "alphabet"]

    def __str__(self) -> str:
        return f"exponent in {self.axis} of {self.value}"

    def estimate(self, runs: pd.DataFrame) -> Estimate:
        values = self.value.intervals(runs)
        values = values[(values.low > 0) & (values.high < inf)]
        x, y = values[self.axis].to_numpy(), values.low.to_numpy()
        fits = [exponent(x[rows], y[rows]) for rows in values.groupby("run").indices.values()]
        exponents = pd.Series(fits, dtype=float).dropna().round(9)  # a flat curve has exactly 0
        return median_estimate(exponents, exponents)


Quantity: TypeAlias = Value | Ratio | Growth


@dataclass(frozen=True)
class Check:
    """The claim that a median lies strictly between two limits.

    `tables` are published tables or groups; `where` is a pandas query on `n` and `alphabet`. A
    limit can be the quantity of another check, whose own limits then play no part.
    """

    quantity: Quantity
    tables: tuple[str, ...]
    where: str = ""
    above: "float | Check" = -inf
    below: "float | Check" = inf

    def own_runs(self, runs: pd.DataFrame) -> pd.DataFrame:
        names = runs.table.unique()
        wanted = [name for name in names if {name, name.partition("/")[0]} & set(self.tables)]
        runs = runs[runs.table.isin(wanted) & runs.solver.isin(_series(self.quantity))]
        return runs.query(self.where) if self.where else runs

    def estimate(self, runs: pd.DataFrame) -> Estimate:
        return self.quantity.estimate(self.own_runs(runs))

    def judge(self, runs: pd.DataFrame) -> tuple[Verdict, str]:
        """The verdict, and the figures behind it in words."""
        found = self.estimate(runs)
        (floor, above), (ceiling, below) = _limit(self.above, runs), _limit(self.below, runs)
        verdict: Verdict = "undecided"
        if (above and found.high <= floor.low) or (below and found.low >= ceiling.high):
            verdict = "does not hold"
        elif (not above or found.low > floor.high) and (not below or found.high < ceiling.low):
            verdict = "holds"
        limits = [f"{word} {text}" for word, text in (("above", above), ("below", below)) if text]
        place = ", ".join(filter(None, [*self.tables, self.where]))
        return verdict, f"{self.quantity} ({place}): {found}; claimed {' and '.join(limits)}"


def _series(quantity: Quantity) -> list[str]:
    if isinstance(quantity, Ratio):
        return [quantity.top.series, quantity.bottom.series]
    return [quantity.value.series if isinstance(quantity, Growth) else quantity.series]


def _limit(limit: "float | Check", runs: pd.DataFrame) -> tuple[Estimate, str]:
    if isinstance(limit, Check):
        found = limit.estimate(runs)
        return found, f"{limit.quantity} ({', '.join(limit.tables)}): {found}"
    return Estimate(limit, limit, 0), f"{limit:g}" if abs(limit) < inf else ""
