"""What all parts of the search share: its settings, the incumbent, the bound and the threads."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

import numpy as np

from rflcs.budget import Budget
from rflcs.certificates.steps import ProofLog
from rflcs.outcome import Outcome, feasible, no_matches, stopped
from rflcs.runtime.jit import Positions

Answer = TypeVar("Answer")


class Settings(NamedTuple):
    """What tells the fast solvers apart.

    Attributes:
        threads: The number of cores to use.
        heuristic: If false, solutions come only from the tree's leaves.
        restarts: If given, the local search is restarted this often, and there is no tree.
        auto: Whether to try cheaper proofs too, and to set aside what does not fit in memory.
    """

    threads: int
    heuristic: bool = True
    restarts: float | None = None
    auto: bool = False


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
        """The length of the incumbent."""
        return len(self.incumbent)

    @property
    def cutoff(self) -> int:
        """The length that a solution must beat to be of use."""
        return self.length

    @property
    def finished(self) -> bool:
        """Whether no solution can beat the cutoff, or the time is up."""
        return self.cutoff >= self.upper_bound or self.budget.expired()

    def add_incumbent(self, solution: Positions) -> None:
        """Keep a solution if it beats the cutoff."""
        if len(solution) > self.cutoff:
            self.incumbent = np.array(solution)
            self._report()

    def tighten_bound(self, bound: int) -> None:
        """Record a proof that no solution is longer than both this bound and the cutoff."""
        bound = max(bound, self.cutoff)
        if bound < self.upper_bound:
            self.upper_bound = bound
            self._report()

    def record_root_bound(self) -> None:
        self.stats["root_bound"] = self.upper_bound

    def outcome(self) -> Outcome:
        conclude = stopped if self.budget.expired() else feasible
        return conclude(self.incumbent, self.upper_bound, **self.stats)

    def _report(self) -> None:
        self.budget.report(self.length, self.upper_bound, self.incumbent)


class Subproblem(SearchState):
    """The state of a search that serves another one, the `whole`, and ends when that does.

    A subclass says which lengths are of no use to the whole, and passes its results on.
    """

    def __init__(self, whole: SearchState, upper_bound: int) -> None:
        super().__init__(whole.budget, upper_bound)
        self.whole = whole
        self.stats = whole.stats
        self.log = whole.log

    @property
    def cutoff(self) -> int:
        return max(self.length, self._cutoff_of_whole())

    @property
    def finished(self) -> bool:
        return self.cutoff >= self.upper_bound or self.whole.finished

    def record_root_bound(self) -> None:
        """The stat is about the problem that the user asked, so there is nothing to record."""

    def _cutoff_of_whole(self) -> int:
        raise NotImplementedError

    def _report(self) -> None:
        pass


class Decision(Subproblem):
    """A search for any solution of a given length. The caller reads its answer."""

    def __init__(self, whole: SearchState, length: int) -> None:
        super().__init__(whole, length)
        self._wanted = length

    @property
    def finished(self) -> bool:
        # The question may be about a whole whose length is settled already.
        return self.cutoff >= self.upper_bound or self.budget.expired()

    @property
    def refuted(self) -> bool:
        """Whether it is proved that there is no such solution."""
        return self.upper_bound < self._wanted

    def _cutoff_of_whole(self) -> int:
        return self._wanted - 1


class Restriction(Subproblem):
    """A search among some of the whole's solutions.

    Attributes:
        longest_left_out: A bound on the solutions that it does not look at.
        target: Solutions under this length are not looked for.
    """

    def __init__(self, whole: SearchState, longest_left_out: int) -> None:
        super().__init__(whole, whole.upper_bound)
        self.longest_left_out = longest_left_out
        self.target = 0

    def add_incumbent(self, solution: Positions) -> None:
        self.whole.add_incumbent(solution)

    def _cutoff_of_whole(self) -> int:
        return max(self.whole.cutoff, self.target - 1)

    def _report(self) -> None:
        self.whole.tighten_bound(max(self.longest_left_out, self.upper_bound))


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
