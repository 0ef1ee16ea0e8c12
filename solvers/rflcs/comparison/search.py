"""The optimum over some arrangements and the rotations of their circles, by branch and bound.

A circle of n symbols that is cut at any of the positions a to b reads as a substring of a window:
the n + b - a symbols from a on, going round. So one solve on a window bounds all those rotations.
If its solution goes at most once round, it solves them all. Otherwise the cuts are split so that
neither half admits that solution. The plain LCS of a window is a cheaper bound, and comes first.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from rflcs.api import Request
from rflcs.budget import Progress
from rflcs.comparison.arrangement import Arrangement, X, Y, rearranged, without_inserted
from rflcs.comparison.deadline import Deadline
from rflcs.comparison.solution import NO_SOLUTION, UNPROVED_BECAUSE, Solution
from rflcs.comparison.standard_form import Codes, codes_of
from rflcs.errors import InvalidSolutionError, TooLargeError
from rflcs.instance import as_record
from rflcs.problem import LCS
from rflcs.result import Result
from rflcs.runtime.jit import Longs, Positions

Announce: TypeAlias = Callable[[Solution], None]

# The parts of the time left that a solve gets while others wait.
_WINDOW_SHARE = 1 / 2
_FIRST_LOOK_SHARE = 1 / 8  # small, since its solution may rule out the others


class Candidate(NamedTuple):
    """An arrangement. If `circle` names a side, that one chromosome is tried in every rotation."""

    arrangement: Arrangement
    circle: int | None = None


@dataclass(frozen=True, eq=False)
class _Node:
    """A candidate, with its circle cut before any of the genes `first_cut` to `last_cut`."""

    candidate: int
    first_cut: int
    last_cut: int
    bound: int
    attempts: int = 0  # earlier solves that ran out of their share of the time

    @property
    def is_window(self) -> bool:
        return self.first_cut < self.last_cut


def search(
    request: Request,
    candidates: Sequence[Candidate],
    deadline: Deadline,
    progress: Progress | None = None,
    announce: Announce | None = None,
) -> Solution:
    """Solve all the candidates.

    Args:
        request: The problem, on the sequences as given.
        candidates: Of equally good ones, the first wins.
        deadline: The time for all of them.
        progress: Gets the best length, and the bound over all the candidates.
        announce: Gets solutions as they are found, perhaps from another thread.

    Returns:
        The best solution. Its bound holds for all the candidates, whenever the search is stopped.
    """
    return _Search(request, candidates, deadline, progress, announce).run()


class _Search:
    def __init__(
        self,
        request: Request,
        candidates: Sequence[Candidate],
        deadline: Deadline,
        progress: Progress | None,
        announce: Announce | None,
    ) -> None:
        self._request = request
        self._candidates = candidates
        self._deadline = deadline
        self._progress = progress
        self._announce = announce
        self._open: list[_Node] = []
        self._closed_bound = NO_SOLUTION  # the highest bound of a node that is done with
        self._best: Solution | None = None
        self._best_candidate = 0
        self._solves = 0
        self._unproved_because = ""

    def run(self) -> Solution:
        bound = self._request.trivial_bound()
        self._open = [self._root(number, bound) for number in range(len(self._candidates))]
        rotates = any(node.is_window for node in self._open)
        if rotates or len(self._open) > 1:
            with self._deadline.catching_ctrl_c():
                self._open = [self._with_lcs_bound(node) for node in self._open]
        while self._best is None or (self._open and not self._deadline.stops_work()):
            with self._deadline.catching_ctrl_c():
                self._step()
        stats: dict[str, Any] = {"solves": self._solves} if rotates else dict(self._best.stats)
        if self._unproved_because:
            stats[UNPROVED_BECAUSE] = self._unproved_because
        return replace(self._best, upper_bound=self._bound_over(self._open), stats=stats)

    def _root(self, number: int, bound: int) -> _Node:
        arrangement, circle = self._candidates[number]
        cuts = 1 if circle is None else len(arrangement[circle][0].genes)
        return _Node(number, 0, max(0, cuts - 1), bound)

    def _step(self) -> None:
        """Solve the most promising node. It stays open until then, in case of Ctrl-C."""
        node = max(self._open, key=lambda node: (-node.attempts, node.bound, -node.candidate))
        others = [other for other in self._open if other is not node]
        children = self._split(node, others) if node.is_window else self._solve_cut(node, others)
        self._open = list(filter(self._may_win, children + others))

    def _may_win(self, node: _Node) -> bool:
        if self._best is None:
            return True
        best_conceivable = (node.bound, 0)
        return self._beats_best(best_conceivable, node.candidate)

    def _beats_best(self, merit: tuple[int, int], candidate: int) -> bool:
        return self._best is None or (merit, -candidate) > (self._best.merit, -self._best_candidate)

    def _bound_over(self, nodes: list[_Node]) -> int:
        """The bound over these nodes and all that are done with."""
        length = NO_SOLUTION if self._best is None else self._best.length
        open_bound = max((node.bound for node in nodes), default=NO_SOLUTION)
        return max(length, self._closed_bound, open_bound)

    def _solve_cut(self, node: _Node, others: list[_Node]) -> list[_Node]:
        """Solve a single arrangement. If it runs out of its share of the time, it stays open."""
        if others and node.attempts == 0:
            share = _FIRST_LOOK_SHARE
        else:
            share = 1 / (1 + sum(other.attempts == node.attempts for other in others))
        arrangement = self._cut(node, 0)
        result = self._solve(node, arrangement, share, others)
        self._offer(Solution.of(result, arrangement), node)
        bound = min(node.bound, result.upper_bound)
        if result.status == "time_limit" and share < 1:
            return [replace(node, bound=bound, attempts=node.attempts + 1)]
        self._closed_bound = max(self._closed_bound, bound)
        self._unproved_because = result.stats.get(UNPROVED_BECAUSE, self._unproved_because)
        return []

    def _split(self, node: _Node, others: list[_Node]) -> list[_Node]:
        """Solve a window, and part its cuts into two nodes unless that settles it."""
        middle = (node.first_cut + node.last_cut) // 2
        with suppress(TooLargeError):  # narrower windows may fit
            window = self._window(node)
            result = self._solve(node, window, _WINDOW_SHARE, others)
            turn = _one_turn(result.matches, *self._circle(node))
            self._offer_turn(window.as_given(turn.matches), node, turn.start)
            node = replace(node, bound=min(node.bound, result.upper_bound))
            if turn.parting_cut is not None:
                middle = node.first_cut + turn.parting_cut
        if not self._may_win(node):
            return []
        halves = replace(node, last_cut=middle), replace(node, first_cut=middle + 1)
        return [self._with_lcs_bound(half) for half in halves]

    def _offer_turn(self, matches: Positions, node: _Node, start: int) -> None:
        """Offer those matches of a window that one rotation admits."""
        arrangement = self._cut(node, start)
        solution = Solution(arrangement, matches, node.bound)
        try:
            solution = solution.moved_to(arrangement, self._request)
        except InvalidSolutionError:  # what the demands need has been cut off, or was never found
            solution = replace(solution, matches=None)
        self._offer(solution, node)

    def _offer(self, solution: Solution, node: _Node) -> None:
        if self._beats_best(solution.merit, node.candidate):
            self._best, self._best_candidate = solution, node.candidate
            if self._announce:
                self._announce(solution)

    def _solve(
        self, node: _Node, arrangement: Arrangement, share: float, others: list[_Node]
    ) -> Result:
        known = max(0, self._best.length) if self._best else 0
        bound_elsewhere = self._bound_over(others)

        def progress(length: int, upper_bound: int) -> None:
            assert self._progress
            length = known if node.is_window else max(known, length)
            self._progress(length, max(length, bound_elsewhere, min(node.bound, upper_bound)))

        def on_solution(matches: Positions) -> None:
            assert self._announce
            if not node.is_window:
                self._announce(Solution(arrangement, arrangement.as_given(matches), node.bound))

        self._solves += 1
        return self._deadline.solve(
            self._request_on(arrangement),
            share,
            progress=progress if self._progress else None,
            on_solution=on_solution if self._announce else None,
        )

    def _request_on(self, arrangement: Arrangement) -> Request:
        request = self._request
        if request.problem.strands and request.solver.default == LCS:
            # Such a solver takes no strands, so they become part of the symbols.
            x, y = self._codes_along(arrangement)
            return replace(request, x=as_record(x), y=as_record(y), problem=LCS)
        return rearranged(request, arrangement)

    def _with_lcs_bound(self, node: _Node) -> _Node:
        problem = self._request.problem
        if problem.reversals or self._deadline.stops_work():
            return node
        x, y = self._codes_along(self._window(node))
        _, longest = self._deadline.lcs(x, y, self._request.memory_bytes)
        return replace(node, bound=min(node.bound, longest + len(problem.fill)))

    @cached_property
    def _codes(self) -> tuple[Codes, Codes]:
        return codes_of(self._request)

    def _codes_along(self, arrangement: Arrangement) -> tuple[Longs, Longs]:
        return self._codes[X].read_all(arrangement.x), self._codes[Y].read_all(arrangement.y)

    def _circle(self, node: _Node) -> tuple[int, int]:
        """The side of the node's circle, and its number of genes."""
        arrangement, circle = self._candidates[node.candidate]
        assert circle is not None
        return circle, len(arrangement[circle][0].genes)

    def _cut(self, node: _Node, offset: int) -> Arrangement:
        """The rotation that starts this many genes after the node's first cut."""
        arrangement, circle = self._candidates[node.candidate]
        if circle is None:
            return arrangement
        return arrangement.with_only(circle, arrangement[circle][0].cut(node.first_cut + offset))

    def _window(self, node: _Node) -> Arrangement:
        arrangement, circle = self._candidates[node.candidate]
        if circle is None:
            return arrangement
        (chromosome,) = arrangement[circle]
        around = np.arange(node.first_cut, node.last_cut + len(chromosome.genes))
        window = replace(chromosome, genes=chromosome.genes.take(around, mode="wrap"))
        return arrangement.with_only(circle, window)


class _Turn(NamedTuple):
    """The most of a window's solution that one rotation admits. Positions count along the window.

    Attributes:
        start: Where that rotation starts.
        parting_cut: If those are not all the matches, then neither the cuts up to this one nor
            those after it admit the whole solution.
    """

    matches: Positions
    start: int
    parting_cut: int | None


def _one_turn(matches: Positions, circle: int, size: int) -> _Turn:
    matches = without_inserted(matches)
    places = matches[:, circle]
    if len(places) == 0:
        return _Turn(matches, 0, None)
    ends = np.searchsorted(places, places + size)
    first = int(np.argmax(ends - np.arange(len(places))))
    kept = matches[first : ends[first]]
    if len(kept) == len(matches):
        return _Turn(kept, int(places[first]), None)
    return _Turn(kept, int(places[first]), int(places[0] + places[-1] - size) // 2)
