"""Whether the median of a quantity lies where a claim puts it."""

from dataclasses import dataclass
from math import inf
from typing import Literal, TypeAlias

import pandas as pd

from rflcs_experiments.thesis.evidence import Estimate, Quantity

Verdict: TypeAlias = Literal["holds", "does not hold", "undecided"]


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

    @property
    def place(self) -> str:
        return ", ".join(filter(None, [*self.tables, self.where]))

    def own_runs(self, runs: pd.DataFrame) -> pd.DataFrame:
        names = runs.table.unique()
        wanted = [name for name in names if {name, name.partition("/")[0]} & set(self.tables)]
        series = [value.series for value in self.quantity.values]
        runs = runs[runs.table.isin(wanted) & runs.solver.isin(series)]
        return runs.query(self.where) if self.where else runs

    def observations(self, runs: pd.DataFrame) -> pd.DataFrame:
        return self.quantity.observations(self.own_runs(runs))

    def estimate(self, runs: pd.DataFrame) -> Estimate:
        return self.quantity.estimate(self.own_runs(runs))

    def limits(self, runs: pd.DataFrame) -> list[Estimate]:
        return [_limit(limit, runs)[0] for limit in (self.above, self.below)]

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
        return verdict, f"{self.quantity} ({self.place}): {found}; claimed {' and '.join(limits)}"


def _limit(limit: "float | Check", runs: pd.DataFrame) -> tuple[Estimate, str]:
    if isinstance(limit, Check):
        found = limit.estimate(runs)
        return found, f"{limit.quantity} ({', '.join(limit.tables)}): {found}"
    return Estimate(limit, limit, 0), f"{limit:g}" if abs(limit) < inf else ""
