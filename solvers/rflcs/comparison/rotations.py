"""The optimum over all rotations of circular chromosomes, by branch and bound on the cuts.

One solve on a window bounds all the rotations in it. If its solution goes at most once round each
circle, it solves them all. Otherwise the cuts are split so that neither half admits that solution.
The plain LCS of a window is a cheaper bound, and is tried first.
"""

import heapq
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count

from rflcs import clock
from rflcs.api import solve
from rflcs.budget import Progress
from rflcs.comparison.windows import Cuts, Split, Window, halves, widest_split
from rflcs.encoding import Pair, Symbols
from rflcs.errors import TooLargeError
from rflcs.result import Interrupted, Result, Status

# Takes two sequences and a time limit.
Solve = Callable[[Symbols, Symbols, float | None], Result]


@dataclass
class RotationSearch:
    """`bound` covers every rotation at every moment, so the search may stop at any."""

    pair: Pair
    bound: int
    solve_window: Solve
    time_limit: float | None
    progress: Progress | None

    def __post_init__(self) -> None:
        self._best: Result | None = None
        self._length = -1
        self._open: list[tuple[int, int, list[Cuts]]] = []  # the highest bound, then the newest
        self._order = count(0, -1)
        self._unproved = 0  # the highest bound of a single rotation
        self._solves = 0
        self._stopped = False
        self._started = clock.now()

    def run(self, every: list[Cuts]) -> Result:
        """The matches go round each circle from its best cut. The subsequence is in codes."""
        self._open.append((-self.bound, 1, every))
        try:
            self._solve(Window(self.pair, [cuts._replace(last=0) for cuts in every]))
            while self._open and -self._open[0][0] > self._length and self._remaining() != 0:
                if self.progress is not None:
                    self.progress(self._length, self.bound)
                self._branch()
                self.bound = max(self._unproved, -self._open[0][0] if self._open else 0)
        except KeyboardInterrupt:
            if self._best is None:
                raise
            raise Interrupted(self._result("time_limit")) from None
        return self._result("time_limit" if self._stopped or self._remaining() == 0 else "feasible")

    def _branch(self) -> None:
        negated, _, cuts = heapq.heappop(self._open)
        window, split = Window(self.pair, cuts), widest_split(cuts)
        lcs = solve(window.x, window.y, "lcs", time_limit=self._remaining())
        bound = min(-negated, lcs.upper_bound)
        if bound <= self._length:
            return
        if split is None:
            self._unproved = max(self._unproved, min(bound, self._solve(window)[0]))
            return
        with suppress(TooLargeError):  # narrower windows may fit
            solved, overrun = self._solve(window)
            bound, split = min(bound, solved), overrun or split
        for half in halves(cuts, split):
            heapq.heappush(self._open, (-bound, next(self._order), half))

    def _solve(self, window: Window) -> tuple[int, Split | None]:
        self._solves += 1
        # Half, so that one hard window leaves time for the other rotations.
        limit = None if (remaining := self._remaining()) is None else remaining / 2
        try:
            result = self.solve_window(window.x, window.y, limit)
        except Interrupted as interruption:
            self._offer(interruption.result, window)
            raise KeyboardInterrupt from None
        self._stopped |= result.status == "time_limit"
        return result.upper_bound, self._offer(result, window)

    def _offer(self, result: Result, window: Window) -> Split | None:
        matches, split = window.within_one_turn(result.matches)
        if len(matches) > self._length:
            self._best = replace(
                result, matches=matches, upper_bound=len(matches), status="optimal"
            )
            self._length = len(matches)
        return split

    def _remaining(self) -> float | None:
        if self.time_limit is None:
            return None
        return max(0.0, self.time_limit - (clock.now() - self._started))

    def _result(self, unproved: Status) -> Result:
        assert self._best is not None
        bound = max(self._best.length, self.bound)
        return replace(
            self._best,
            subsequence=self.pair.x[self._best.matches[:, 0]],
            upper_bound=bound,
            status="optimal" if bound == self._best.length else unproved,
            seconds=clock.now() - self._started,
            stats={"solves": self._solves},
        )
