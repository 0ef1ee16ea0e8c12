"""Quantities measured on runs, and confidence intervals for their medians.

A run that hit its limit says only "at least this much", so every observation is an interval. The
median's confidence interval comes from order statistics, which is the sign test: it assumes no
distribution, and intervals enter it by their low ends below and by their high ends above.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import inf, nan
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import bdtr  # scipy.stats takes a second to import

from rflcs_experiments.thesis.matching import INSTANCE, ended_in_time
from rflcs_plots.metrics import count_of
from rflcs_plots.runs import MEASURED

CONFIDENCE = 0.95
FEWEST_OBSERVATIONS = 6  # that bound a median with this confidence
GROWING = ("seconds", "nodes", "cuts", "eliminated_percent")  # as long as a run goes on


class Estimate(NamedTuple):
    """A confidence interval for a median, and the number of observations behind it."""

    low: float
    high: float
    observations: int

    @property
    def interval(self) -> str:
        if (self.low, self.high) == (-inf, inf):
            return "unknown"
        if self.low == self.high:
            return f"{self.low:.3g}"
        return (
            f"at least {self.low:.3g}" if self.high == inf else f"{self.low:.3g} to {self.high:.3g}"
        )

    def __str__(self) -> str:
        return f"{self.interval} from {count_of(self.observations, 'observation')}"


def median_estimate(low: pd.Series, high: pd.Series) -> Estimate:
    """
    >>> values = pd.Series([5.0, 1, 4, 2, 6, 3])
    >>> median_estimate(values, values)
    Estimate(low=1.0, high=6.0, observations=6)
    """
    count = len(low)
    rank = int((bdtr(np.arange(count), count, 0.5) < (1 - CONFIDENCE) / 2).sum())
    if rank == 0:
        return Estimate(-inf, inf, count)
    return Estimate(float(sorted(low)[rank - 1]), float(sorted(high)[-rank]), count)


def exponent(x: ArrayLike, y: ArrayLike) -> float:
    """The e of the best fit y = c x^e, or NaN from fewer than two points."""
    return float(np.polyfit(np.log(x), np.log(y), 1)[0]) if np.unique(x).size > 1 else nan


class Quantity(ABC):
    @property
    @abstractmethod
    def values(self) -> "tuple[Value, ...]":
        """What it is made from."""

    @abstractmethod
    def observations(self, runs: pd.DataFrame) -> pd.DataFrame:
        """The ends `low` and `high` of each."""

    def estimate(self, runs: pd.DataFrame) -> Estimate:
        seen = self.observations(runs)
        return median_estimate(seen.low, seen.high)


@dataclass(frozen=True)
class Value(Quantity):
    """A metric of one series, an observation an instance."""

    series: str
    metric: str = "seconds"

    def __str__(self) -> str:
        return f"{self.metric} of {self.series}"

    @property
    def values(self) -> "tuple[Value, ...]":
        return (self,)

    def observations(self, runs: pd.DataFrame) -> pd.DataFrame:
        ended = ended_in_time(runs)
        usable = runs.status.isin(MEASURED) if self.metric in GROWING else ended
        values = runs[INSTANCE].assign(low=runs.get(self.metric, nan), ended=ended)
        values = values[(runs.solver == self.series) & usable & values.low.notna()]
        values = values.assign(high=values.low.where(values.ended, inf))
        # Two tables may hold one run under two limits: the finished one says more.
        return values.sort_values("ended", ascending=False, kind="stable").drop_duplicates(INSTANCE)


@dataclass(frozen=True)
class Ratio(Quantity):
    """One value over another on the same instance, unless neither run finished."""

    top: Value
    bottom: Value
    without_ties: bool = False  # for counts that are equal on most instances

    def __str__(self) -> str:
        same_metric = self.top.metric == self.bottom.metric
        return f"{self.top} / {self.bottom.series if same_metric else self.bottom.metric}"

    @property
    def values(self) -> tuple[Value, ...]:
        return self.top, self.bottom

    def observations(self, runs: pd.DataFrame) -> pd.DataFrame:
        both = self.top.observations(runs).merge(self.bottom.observations(runs), on=INSTANCE)
        low, high = both.low_x / both.high_y, both.high_x / both.low_y
        known = low.notna() & high.notna() & ((both.high_x < inf) | (both.high_y < inf))
        if self.without_ties:
            known &= both.low_x != both.low_y
        return pd.DataFrame({"low": low, "high": high})[known]


@dataclass(frozen=True)
class Growth(Quantity):
    """The exponent of a value along an axis: one fit for each run number, over finished runs."""

    value: Value
    axis: Literal["n", "alphabet"]

    def __str__(self) -> str:
        return f"exponent in {self.axis} of {self.value}"

    @property
    def values(self) -> tuple[Value, ...]:
        return (self.value,)

    def observations(self, runs: pd.DataFrame) -> pd.DataFrame:
        values = self.value.observations(runs)
        values = values[(values.low > 0) & (values.high < inf)]
        x, y = values[self.axis].to_numpy(), values.low.to_numpy()
        fits = [exponent(x[rows], y[rows]) for rows in values.groupby("run").indices.values()]
        exponents = pd.Series(fits, dtype=float).dropna().round(9)  # a flat curve has exactly 0
        return pd.DataFrame({"low": exponents, "high": exponents})
