"""The optimum over directions and rotations, by branch and bound on the cut of a circle.

A circle of n symbols that is cut at any of the positions a to b reads as a substring of a window:
the n + b - a symbols from a on, going round. So one solve on a window bounds all those rotations.
If its solution goes at most once round, it solves them all. Otherwise the cuts are split so that
neither half admits that solution. The plain LCS of a window is a cheaper bound, and comes first.
"""

import heapq
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from rflcs import clock
from rflcs.api import solve, take
from rflcs.budget import Budget, Progress
from rflcs.comparison.arrangement import Chromosome
from rflcs.encoding import Symbols, encode
from rflcs.errors import InvalidSolutionError, TooLargeError
from rflcs.jit import Longs, Positions
from rflcs.lcs.best import lcs
from rflcs.problem import RFLCS, Problem
from rflcs.result import Interrupted, Result, Status

_MOST_CELLS_ON_THIS_THREAD = 10**7  # `solve` starts a thread, which costs more than such an LCS


class Deadline:
    """The time that several solves share. Ctrl-C ends it."""

    def __init__(self, seconds: float | None) -> None:
        self.started, self._seconds, self.interrupted = clock.now(), seconds, False
        self.cut_short = False  # whether any work lacked time

    def share(self, part: float = 1) -> float | None:
        """That part of the time left, as a time limit."""
        if self._seconds is None and not self.interrupted:
            return None
        left = 0 if self.interrupted else (self._seconds or 0) - (clock.now() - self.started)
        self.cut_short |= left <= 0
        return part * max(0.0, left)

    def solve(self, x: Symbols, y: Symbols, solver: str, part: float = 1, **more: Any) -> Result:
        """As `rflcs.solve`, in that part of the time left."""
        try:
            result = solve(x, y, solver, time_limit=self.share(part), **more)
        except Interrupted as interruption:
            self.interrupted, result = True, interruption.result
        self.cut_short |= result.status == "time_limit"
        return result


class Found(NamedTuple):
    """A result whose matches count along these two chromosomes."""

    x: Chromosome
    y: Chromosome
    result: Result


class _Cuts(NamedTuple):
    """y in one direction, and the circle cut before any of its genes `first` to `last`."""

    reversed: bool
    first: int
    last: int


@dataclass
class RotationSearch:
    """The search on one chromosome of each sequence. Its bound holds whenever it is stopped.

    A solution goes round two circles together, so only one of them is rotated.
    """

    sequences: Sequence[Symbols]
    chromosomes: Sequence[Chromosome]
    deadline: Deadline
    solver: str = "auto"
    problem: Problem = RFLCS
    settings: Mapping[str, Any] = field(default_factory=dict)  # of `solve`, with the problem's
    progress: Progress | None = None
    on_found: Callable[[Found], None] | None = None

    def __post_init__(self) -> None:
        self._side = int(self.chromosomes[1].circular)  # of the circle
        circle = self.chromosomes[self._side]
        self._last_cut = max(0, len(circle.genes) - 1) * circle.circular
        self._best: Found | None = None
        self._length, self._solves = -2, 0  # -1 is the length where no solution is known
        self._open: list[tuple[int, int, _Cuts]] = []  # the highest bound, then the newest
        self._order = count(0, -1)
        self._unproved = -1  # the highest bound of a single rotation

    def run(self, directions: Sequence[bool]) -> Found:
        """The best solution with y reversed or not, as listed. The first listed wins most ties."""
        found = self.at_least(-1, directions)
        assert found
        return found

    def at_least(self, length: int, directions: Sequence[bool]) -> Found | None:
        """As `run`, or None if no solution of that length is found."""
        started, self._length = clock.now(), length - 1
        bound = self.problem.trivial_bound(*self._symbols(self._window(_Cuts(False, 0, 0))))
        for way in reversed(directions):
            self._push(_Cuts(way, 0, self._last_cut), bound)
        while self._bound_open() > self._length and (
            self._length < -1 or self.deadline.share() != 0
        ):
            negated, _, cuts = self._open[0]
            try:
                self._branch(cuts, -negated)
            except KeyboardInterrupt:
                self.deadline.interrupted = True
                heapq.heappush(self._open, (negated, next(self._order), cuts))
        if self._best is None:
            return None
        result, bound = self._best.result, max(self._length, self._unproved, self._bound_open())
        status: Status = "time_limit" if self.deadline.cut_short else "feasible"
        if bound == self._length:
            status = "infeasible" if bound < 0 else "optimal"
        stats = {"solves": self._solves} if self._last_cut else result.stats
        seconds = clock.now() - started
        result = replace(result, upper_bound=bound, status=status, seconds=seconds, stats=stats)
        return self._best._replace(result=result)

    def _bound_open(self) -> int:
        return -self._open[0][0] if self._open else -2

    def _push(self, cuts: _Cuts, bound: int) -> None:
        if bound > max(1, self._length) and self.deadline.share() != 0:
            x, y = self._symbols(self._window(cuts))
            if len(x) * len(y) <= _MOST_CELLS_ON_THIS_THREAD:
                longest = len(lcs(encode(x, y), Budget()).matches)
            else:
                longest = self.deadline.solve(x, y, "lcs", 0.25).upper_bound
            bound = min(bound, longest + len(self.problem.fill))
        heapq.heappush(self._open, (-bound, next(self._order), cuts))

    def _branch(self, cuts: _Cuts, bound: int) -> None:
        heapq.heappop(self._open)
        if cuts.first == cuts.last:
            self._unproved = max(self._unproved, min(bound, self._solve(cuts, bound)[0]))
            return
        middle = (cuts.first + cuts.last) // 2
        with suppress(TooLargeError):  # narrower windows may fit
            solved, overrun = self._solve(cuts, bound)
            bound, middle = min(bound, solved), middle if overrun is None else overrun
        if bound > self._length:
            self._push(cuts._replace(first=middle + 1), bound)
            self._push(cuts._replace(last=middle), bound)

    def _solve(self, cuts: _Cuts, bound: int) -> tuple[int, int | None]:
        """The window's bound and, if its solution goes too far round, a cut to split at."""
        self._solves += 1
        others = max(self._unproved, self._bound_open())

        def progress(length: int, upper_bound: int) -> None:
            assert self.progress
            length = max(0, self._length, length if cuts.first == cuts.last else 0)
            self.progress(length, max(length, others, min(bound, upper_bound)))

        # Half, so that one hard window leaves time for the others.
        part = 0.5 if self._open or cuts.first < cuts.last else 1
        settings = {**self.settings, "progress": self.progress and progress}
        result = self.deadline.solve(
            *self._symbols(self._window(cuts)), self.solver, part, **settings
        )
        pair = [self.chromosomes[0], self.chromosomes[1].flipped(cuts.reversed)]
        matches, overrun = result.matches, None
        if self._last_cut:
            matches, at, overrun = _within_one_turn(matches, self._side, self._last_cut + 1)
            pair[self._side] = pair[self._side].cut(cuts.first + at)
        self._offer(pair, matches, result)
        return result.upper_bound, None if overrun is None else cuts.first + overrun

    def _offer(self, pair: list[Chromosome], matches: Positions, result: Result) -> None:
        x, y = self._symbols([chromosome.genes for chromosome in pair])
        matches, valid = self.problem.filled(x, matches[matches[:, 1] >= 0]), True
        try:
            self.problem.verify(x, y, matches)
        except InvalidSolutionError:  # what the demands need has been cut off, or was never found
            matches, valid = matches[:0], False
        if (length := len(matches) if valid else -1) > self._length:
            symbols = take(x, matches[:, 0]) if valid else None
            result = replace(
                result,
                subsequence=symbols,
                matches=matches,
                upper_bound=len(matches),
                status="optimal",
            )
            self._best, self._length = Found(pair[0], pair[1], result), length
            if valid and self.on_found:
                self.on_found(self._best)

    def _window(self, cuts: _Cuts) -> list[Longs]:
        genes = [self.chromosomes[0].genes, self.chromosomes[1].flipped(cuts.reversed).genes]
        if self._last_cut:
            around = np.arange(cuts.first, cuts.last + self._last_cut + 1)
            genes[self._side] = genes[self._side].take(around, mode="wrap")
        return genes

    def _symbols(self, genes: list[Longs]) -> tuple[Symbols, Symbols]:
        return take(self.sequences[0], genes[0]), take(self.sequences[1], genes[1])


def _within_one_turn(matches: Positions, side: int, size: int) -> tuple[Positions, int, int | None]:
    """The most of a window's solution that one rotation admits.

    Returns:
        Those matches, counted from the first; where that lies in the window; and if they are not
        all, a cut that parts the window's cuts so that neither half admits the whole solution.
    """
    matches = matches[matches[:, 1] >= 0]
    places = matches[:, side]
    if len(places) == 0:
        return matches, 0, None
    ends = np.searchsorted(places, places + size)
    start = int(np.argmax(ends - np.arange(len(places))))
    kept = matches[start : ends[start]].copy()
    kept[:, side] -= places[start]
    overrun = int(places[0] + places[-1] - size) // 2 if len(kept) < len(matches) else None
    return kept, int(places[start]), overrun
