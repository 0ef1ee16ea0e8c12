"""The sign test of a claim about a median, such as "A takes less time than B".

A `Quantity` turns runs into observations, and a `Check` says in which range their median lies.
A run that hit its limit is censored: it says only "at least this much". So each observation is an
interval from `low` to `high`, and these are equal unless it is censored.

The median's confidence interval comes from order statistics, and assumes no distribution. Its
lower end is taken from the `low` values and its upper end from the `high` values, so censoring can
only widen it.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import inf, nan
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import bdtr  # scipy.stats takes a second to import

from rflcs_experiments.thesis.published import INSTANCE, ended_in_time
from rflcs_plots.labels import count_of
from rflcs_plots.runs import MEASURED

CONFIDENCE = 0.95
FEWEST_OBSERVATIONS = 6  # fewer cannot bound a median with this confidence
HOLDS = "holds"
FAILS = "does not hold"
UNDECIDED = "undecided"

# These only grow while a run goes on, so a stopped run gives a lower bound on them.
_CUMULATIVE_METRICS = ("seconds", "nodes", "cuts", "eliminated_percent")
_NOUNS = {
    "seconds": "time",
    "nodes": "number of nodes",
    "cuts": "number of cuts",
    "root_bound": "root bound",
    "memory_kb": "memory",
    "eliminated_percent": "percentage of variables eliminated",
    "alphabet": "alphabet size",
}
_SIGNS = {"==": "=", "<=": "≤", ">=": "≥", "5 * n / 8": "5n/8", " / ": "/"}


class Estimate(NamedTuple):
    """A confidence interval for a median, and the number of observations behind it."""

    low: float
    high: float
    observations: int

    @property
    def interval(self) -> str:
        """In words, with enough digits to tell its ends from each other and from 1.

        >>> [Estimate(*ends, 9).interval for ends in [(1.008, 1.012), (1.002, 1.5), (2, 2)]]
        ['1.008 to 1.012', '1.002 to 1.5', '2']
        >>> Estimate(2, inf, 9).interval, Estimate(0, 0.5, 9).interval
        ('at least 2', 'at most 0.5')
        """
        if (self.low, self.high) == (-inf, inf):
            return "unknown"
        numbers = {self.low, self.high, 1}
        for digits in (3, 4, 5):
            texts = {f"{number:.{digits}g}" for number in numbers}
            if len(texts) == len(numbers):
                break
        low = f"{self.low:.{digits}g}"
        high = f"{self.high:.{digits}g}"
        if low == high:
            return low
        if self.high == inf:
            return f"at least {low}"
        return f"at most {high}" if self.low == 0 else f"{low} to {high}"


def median_estimate(low: pd.Series, high: pd.Series) -> Estimate:
    """The sign test's confidence interval, from the two ends of each observation.

    >>> values = pd.Series([5.0, 1, 4, 2, 6, 3])
    >>> median_estimate(values, values)
    Estimate(low=1.0, high=6.0, observations=6)
    """
    count = len(low)
    # The chance that at most k observations lie below the median, for each k.
    chances = bdtr(np.arange(count), count, 0.5)
    rank = int((chances < (1 - CONFIDENCE) / 2).sum())
    if rank == 0:
        return Estimate(-inf, inf, count)
    return Estimate(float(sorted(low)[rank - 1]), float(sorted(high)[-rank]), count)


def fit_exponent(x: ArrayLike, y: ArrayLike) -> float:
    """The e of the best fit y = c x^e, or NaN from fewer than two points."""
    if np.unique(x).size < 2:
        return nan
    slope, _ = np.polyfit(np.log(x), np.log(y), 1)
    return float(slope)


class Quantity(ABC):
    """Something that is measured on runs."""

    @property
    @abstractmethod
    def values(self) -> "tuple[Value, ...]":
        """The series and metrics that it is computed from."""

    @abstractmethod
    def observations(self, runs: pd.DataFrame) -> pd.DataFrame:
        """A row for each observation, with the columns `low` and `high`."""

    @abstractmethod
    def said(self, amount: str) -> str:
        """A clause which says that it has this amount."""

    def estimate(self, runs: pd.DataFrame) -> Estimate:
        observed = self.observations(runs)
        return median_estimate(observed.low, observed.high)


@dataclass(frozen=True)
class Value(Quantity):
    """A metric of one series. Each instance gives one observation."""

    series: str
    metric: str = "seconds"

    def __str__(self) -> str:
        return f"the {_NOUNS.get(self.metric, self.metric)} of {self.series}"

    def said(self, amount: str) -> str:
        return f"{self} is {amount}"

    @property
    def values(self) -> "tuple[Value, ...]":
        return (self,)

    def observations(self, runs: pd.DataFrame) -> pd.DataFrame:
        ended = ended_in_time(runs)
        usable = runs.status.isin(MEASURED) if self.metric in _CUMULATIVE_METRICS else ended
        values = runs[INSTANCE].assign(low=runs.get(self.metric, nan), ended=ended)
        values = values[(runs.solver == self.series) & usable & values.low.notna()]
        values = values.assign(high=values.low.where(values.ended, inf))
        # Two tables may hold one run under two limits: the finished one says more.
        return values.sort_values("ended", ascending=False, kind="stable").drop_duplicates(INSTANCE)


@dataclass(frozen=True)
class Ratio(Quantity):
    """One value divided by another on the same instance, if at least one run finished."""

    numerator: Value
    denominator: Value
    without_ties: bool = False  # for counts that are equal on most instances

    def said(self, amount: str) -> str:
        metric = self.denominator.metric
        if metric == self.numerator.metric:
            divisor = f"that of {self.denominator.series}"
        else:
            divisor = f"the {_NOUNS.get(metric, metric)}"
        relation = "equals" if amount == "1" else f"is {amount} times"
        return f"{self.numerator} {relation} {divisor}"

    @property
    def values(self) -> tuple[Value, ...]:
        return self.numerator, self.denominator

    def observations(self, runs: pd.DataFrame) -> pd.DataFrame:
        top = self.numerator.observations(runs)
        bottom = self.denominator.observations(runs)
        both = top.merge(bottom, on=INSTANCE, suffixes=("_top", "_bottom"))
        low = both.low_top / both.high_bottom
        high = both.high_top / both.low_bottom
        one_finished = (both.high_top < inf) | (both.high_bottom < inf)
        known = low.notna() & high.notna() & one_finished
        if self.without_ties:
            known &= both.low_top != both.low_bottom
        return pd.DataFrame({"low": low, "high": high})[known]


@dataclass(frozen=True)
class Growth(Quantity):
    """The exponent of a value along an axis. Each run number gives one fit, to finished runs."""

    value: Value
    axis: Literal["n", "alphabet"]

    def said(self, amount: str) -> str:
        axis = "n" if self.axis == "n" else "the alphabet size"
        return f"{self.value} varies as {axis} to a power of {amount}"

    @property
    def values(self) -> tuple[Value, ...]:
        return (self.value,)

    def observations(self, runs: pd.DataFrame) -> pd.DataFrame:
        values = self.value.observations(runs)
        values = values[(values.low > 0) & (values.high < inf)]
        x = values[self.axis].to_numpy()
        y = values.low.to_numpy()
        fits = [fit_exponent(x[rows], y[rows]) for rows in values.groupby("run").indices.values()]
        exponents = pd.Series(fits, dtype=float).dropna().round(9)  # a flat curve has exactly 0
        return pd.DataFrame({"low": exponents, "high": exponents})


@dataclass(frozen=True)
class Check:
    """The claim that the median of a quantity lies strictly between `above` and `below`.

    Attributes:
        quantity: What is measured.
        tables: The published tables, or groups of them, whose runs count.
        where: A pandas query on `n` and `alphabet` that narrows these runs.
        above: A number, or another check, of which only the median is used.
        below: Likewise.
    """

    quantity: Quantity
    tables: tuple[str, ...]
    where: str = ""
    above: "float | Check" = -inf
    below: "float | Check" = inf

    @property
    def scope(self) -> str:
        """Which runs count, in words."""
        where = self.where
        for written, sign in _SIGNS.items():
            where = where.replace(written, sign)
        return ", ".join(filter(None, [*self.tables, where]))

    def select(self, runs: pd.DataFrame) -> pd.DataFrame:
        """The runs of this check's tables, series and points."""
        wanted = []
        for table in runs.table.unique():
            group = table.partition("/")[0]
            if table in self.tables or group in self.tables:
                wanted.append(table)
        series = [value.series for value in self.quantity.values]
        runs = runs[runs.table.isin(wanted) & runs.solver.isin(series)]
        return runs.query(self.where) if self.where else runs

    def observations(self, runs: pd.DataFrame) -> pd.DataFrame:
        return self.quantity.observations(self.select(runs))

    def estimate(self, runs: pd.DataFrame) -> Estimate:
        return self.quantity.estimate(self.select(runs))

    def claimed_range(self, runs: pd.DataFrame) -> list[Estimate]:
        """`above` and `below` as intervals. A number is an interval of no width."""
        return [
            end.estimate(runs) if isinstance(end, Check) else Estimate(end, end, 0)
            for end in (self.above, self.below)
        ]

    def judge(self, runs: pd.DataFrame) -> str:
        """`HOLDS` if the median's whole interval is in the claimed range, `FAILS` if none is."""
        median = self.estimate(runs)
        floor, ceiling = self.claimed_range(runs)
        no_floor = self.above == -inf
        no_ceiling = self.below == inf
        too_low = not no_floor and median.high <= floor.low
        too_high = not no_ceiling and median.low >= ceiling.high
        if too_low or too_high:
            return FAILS
        high_enough = no_floor or median.low > floor.high
        low_enough = no_ceiling or median.high < ceiling.low
        if high_enough and low_enough:
            return HOLDS
        return UNDECIDED

    def measured(self, runs: pd.DataFrame) -> str:
        """A clause on the median's interval, and on what it rests."""
        median = self.estimate(runs)
        if median.interval == "unknown":
            return f"too few runs of {self.scope} have a result"
        unit = "curve" if isinstance(self.quantity, Growth) else "instance"
        basis = f"{count_of(median.observations, unit)} of {self.scope}"
        return f"{self.quantity.said(median.interval)}, in the median of {basis}"

    def claimed(self, runs: pd.DataFrame) -> str:
        """Where the median would have to lie, in words."""
        claims = []
        others = []
        for word, end in (("more", self.above), ("less", self.below)):
            if isinstance(end, Check):
                claims.append(f"{word} than {end.estimate(runs).interval}")
                others.append(f", as {end.measured(runs)}")
            elif abs(end) < inf:
                claims.append(f"{word} than {end:g}")
        return " and ".join(claims) + "".join(others)
