"""The verdict on one of the dissertation's conclusions."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from rflcs_experiments.thesis.causes import beside_the_tables, differences, why_undecided
from rflcs_experiments.thesis.checks import Check

HOLDS, FAILS = "holds", "does not hold"


class Finding(NamedTuple):
    verdict: str
    evidence: str
    remark: str  # one sentence: the cause, unless it holds, and what differs in our set-up


class Conclusion(NamedTuple):
    key: str
    section: str
    statement: str
    checks: Sequence[Check]
    asides: Sequence[Check] = ()  # measurements of our own on the same question

    def has_runs(self, runs: pd.DataFrame) -> bool:
        return any(not check.own_runs(runs).empty for check in self.checks)

    def judge(self, runs: pd.DataFrame) -> Finding:
        """It holds if all its checks do and fails if any does. The text cites a deciding one."""
        results = [check.judge(runs) for check in self.checks]
        verdicts: list[str] = [verdict for verdict, _ in results]
        verdict = next(v for v in (FAILS, "undecided", HOLDS) if v in verdicts)
        deciding = self.checks[verdicts.index(verdict)]
        figures = results[verdicts.index(verdict)][1]
        if len(results) > 1:
            figures = f"{verdicts.count(verdict)} of {len(results)} checks, such as {figures}"
        if verdict == HOLDS:
            clauses = differences(self.checks, runs)
        elif verdict == FAILS:
            clauses = [beside_the_tables(deciding, runs), *differences([deciding], runs)]
        else:
            verdict, cause = why_undecided(deciding, runs)
            clauses = list(dict.fromkeys([cause, *differences([deciding], runs)]))
        for aside in self.asides:
            if (found := aside.estimate(runs)).observations:
                clauses.append(f"the median of {aside.quantity} on {aside.place} is {found}")
        remark = "; ".join(clauses)
        return Finding(verdict, figures, remark and f"{remark[0].upper()}{remark[1:]}.")
