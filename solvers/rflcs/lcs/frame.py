"""What all the LCS solvers do before and after their algorithm."""

from collections.abc import Callable
from functools import wraps

from rflcs.arrays import Positions
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.outcome import Outcome, no_matches, optimal, stopped


def lcs_solver(align: Callable[[Pair, Budget], Positions]) -> Callable[[Pair, Budget], Outcome]:
    """Make a solver of an algorithm that may assume 0 < len(x) <= len(y).

    The algorithm returns the matches of an LCS or, once the stop flag is set, of any common
    subsequence. Costs are stated in the terms of 7.12: lengths m <= n, an alphabet of s symbols,
    r matches, d dominant matches and an LCS of length p.
    """

    @wraps(align)
    def solver(pair: Pair, budget: Budget) -> Outcome:
        if len(pair.x) == 0 or len(pair.y) == 0:
            return optimal(no_matches())
        if len(pair.x) <= len(pair.y):
            matches = align(pair, budget)
        else:
            matches = align(Pair(pair.y, pair.x, pair.alphabet), budget)[:, ::-1]
        return stopped(matches) if budget.stop[0] else optimal(matches)

    return solver
