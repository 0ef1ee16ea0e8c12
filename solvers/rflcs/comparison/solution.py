"""A solution of a comparison, which can be carried from one arrangement to another."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rflcs.api import Request, take
from rflcs.comparison.arrangement import Arrangement, X, rearranged, without_inserted
from rflcs.result import Result, Status
from rflcs.runtime.jit import Positions

NO_SOLUTION = -1  # the length where none is known, and the bound where none exists
UNPROVED_BECAUSE = "unproved_because"  # the stat that says why a search ended early


@dataclass(frozen=True, eq=False)
class Solution:
    """The best that is known of some arrangements.

    Attributes:
        arrangement: The one in which it was found.
        matches: Positions in the sequences as given, in the order of the arranged x. None if no
            solution is known.
        upper_bound: It holds for all those arrangements.
        reversed: The reversed segments, along y as arranged.
        stats: The solver's own counters.
    """

    arrangement: Arrangement
    matches: Positions | None
    upper_bound: int
    reversed: list[tuple[int, int]] = field(default_factory=list)
    stats: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, result: Result, arrangement: Arrangement) -> "Solution":
        """From the result of solving the arranged sequences."""
        matches = None if result.subsequence is None else arrangement.as_given(result.matches)
        return cls(arrangement, matches, result.upper_bound, result.reversed, result.stats)

    @property
    def length(self) -> int:
        return NO_SOLUTION if self.matches is None else len(self.matches)

    @property
    def proved(self) -> bool:
        return self.length == self.upper_bound

    @property
    def merit(self) -> tuple[int, int]:
        """Longer is better, and then fewer reversals."""
        return self.length, -len(self.reversed)

    def exchanged(self) -> "Solution":
        """With x and y exchanged. `moved_to` then orders the matches and finds the segments."""
        matches = None if self.matches is None else self.matches[:, ::-1]
        return replace(self, arrangement=self.arrangement.exchanged(), matches=matches)

    def moved_to(self, arrangement: Arrangement, request: Request) -> "Solution":
        """The same pairs of genes, as a solution in another arrangement.

        Raises:
            InvalidSolutionError: They are no solution there.
        """
        if self.matches is None:
            return replace(self, arrangement=arrangement)
        arranged = rearranged(request, arrangement)
        problem = arranged.problem
        along = arrangement.along(without_inserted(self.matches))
        along = problem.filled(arranged.x.symbols, along)
        problem.verify(arranged.x.symbols, arranged.y.symbols, along)
        return replace(
            self,
            arrangement=arrangement,
            matches=arrangement.as_given(along),
            reversed=problem.reversed_segments(along),
        )

    def result(self, request: Request, seconds: float, *, stopped: bool) -> Result:
        """As `solve` reports it. `stopped` says that the time ran out."""
        status: Status = "time_limit" if stopped else "feasible"
        if self.proved:
            status = "infeasible" if self.matches is None else "optimal"
        matches = np.empty((0, 2), np.int64) if self.matches is None else self.matches
        return Result(
            subsequence=None if self.matches is None else take(request.x.symbols, matches[:, X]),
            matches=matches,
            upper_bound=self.upper_bound,
            status=status,
            seconds=seconds,
            solver=request.solver.name,
            stats=self.stats,
            reversed=self.reversed,
        )


def best_of(solutions: list[Solution]) -> Solution:
    """The first of the best, with a bound that holds for the arrangements of them all."""
    best = max(solutions, key=lambda solution: solution.merit)
    return replace(best, upper_bound=max(solution.upper_bound for solution in solutions))
