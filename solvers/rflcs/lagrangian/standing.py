"""The best solution and the best bound so far."""

from typing import Any

import numpy as np

from rflcs.arrays import Positions
from rflcs.budget import Budget
from rflcs.certificate.transcript import Transcript
from rflcs.outcome import Outcome, feasible, no_matches, stopped


class Standing:
    """Valid at every moment, so that another thread may conclude from it."""

    def __init__(self, budget: Budget, upper_bound: int) -> None:
        self.best: Positions = no_matches()
        self.upper_bound = upper_bound
        self.stats: dict[str, Any] = {}
        self.transcript = Transcript(budget.write_steps)
        self._budget = budget

    @property
    def length(self) -> int:
        return len(self.best)

    @property
    def settled(self) -> bool:
        """Whether the optimum is proved, or the time is up."""
        return self.length >= self.upper_bound or self._budget.expired()

    def offer(self, solution: Positions) -> None:
        if len(solution) > self.length:
            self.best = np.array(solution)
            self._report()

    def rule_out(self, length: int) -> None:
        """Record the proof that no solution is at least this long and longer than the best."""
        bound = max(length - 1, self.length)
        if bound < self.upper_bound:
            self.upper_bound = bound
            self._report()

    def outcome(self) -> Outcome:
        conclude = stopped if self._budget.expired() else feasible
        return conclude(self.best, self.upper_bound, **self.stats)

    def _report(self) -> None:
        self._budget.report(self.length, self.upper_bound, self.best)
