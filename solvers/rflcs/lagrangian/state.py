"""What all parts of the search share: the incumbent, the bound and the threads."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

from rflcs.budget import Budget
from rflcs.jit import Positions
from rflcs.lagrangian.certificate import ProofLog
from rflcs.outcome import Outcome, feasible, no_matches, stopped

Answer = TypeVar("Answer")


class SearchState:
    """The incumbent, which is the best solution so far, and the proved upper bound.

    Both are valid at every moment, so another thread may read them when the time is up. Where the
    empty subsequence is no solution, a bound of 0 proves that there is none.
    """

    def __init__(self, budget: Budget, upper_bound: int) -> None:
        self.incumbent: Positions = no_matches()
        self.upper_bound = upper_bound
        self.stats: dict[str, Any] = {}
        self.log = ProofLog(budget.write_steps)
        self.budget = budget

    @property
    def length(self) -> int:
        """What a solution must beat to matter."""
        return len(self.incumbent)

    @property
    def finished(self) -> bool:
        """Whether the incumbent is optimal, or the time is up."""
        return self.length >= self.upper_bound or self.budget.expired()

    def add_incumbent(self, solution: Positions) -> None:
        """Keep a solution if it is longer than the incumbent."""
        if len(solution) > self.length:
            self.incumbent = np.array(solution)
            self._report()

    def tighten_bound(self, bound: int) -> None:
        """Record a proof that no solution is longer than both this bound and the incumbent."""
        bound = max(bound, self.length)
        if bound < self.upper_bound:
            self.upper_bound = bound
            self._report()

    def outcome(self) -> Outcome:
        conclude = stopped if self.budget.expired() else feasible
        return conclude(self.incumbent, self.upper_bound, **self.stats)

    def _report(self) -> None:
        self.budget.report(self.length, self.upper_bound, self.incumbent)


class Decision(SearchState):
    """A search, in the service of another, for any solution of a given length."""

    def __init__(self, length: int, whole: SearchState) -> None:
        super().__init__(whole.budget, length)
        self.stats, self.log, self._too_short = whole.stats, whole.log, length - 1

    @property
    def length(self) -> int:
        return max(len(self.incumbent), self._too_short)

    def _report(self) -> None:
        pass


class ThreadPool:
    """A pool of threads or, for a size of 1, the calling thread itself.

    Callers collect the answers in a fixed order, so that the threads' timing changes nothing.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self._pool = ThreadPoolExecutor(size, "rflcs-pool") if size > 1 else None

    def start(self, task: Callable[[], Answer]) -> Future[Answer]:
        if self._pool:
            return self._pool.submit(task)
        future: Future[Answer] = Future()
        future.set_result(task())
        return future

    def close(self) -> None:
        """Tasks under way are no longer needed, and end when the budget's stop flag is set."""
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)
