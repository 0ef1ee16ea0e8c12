"""What all LCS solvers share: the wrapper around each algorithm, and the notation.

Costs are stated in the terms of section 7.12: lengths m <= n, an alphabet of s symbols, an LCS of
length p, r matches and d dominant matches. *The table* holds the LCS lengths of all pairs of
prefixes, with a row for each position of x and a column for each position of y. A match is
*dominant* if it is a corner of a region of equal values in the table.
"""

from collections.abc import Callable
from functools import wraps

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.outcome import Outcome, no_matches, optimal, stopped
from rflcs.runtime.jit import Positions


def lcs_solver(align: Callable[[Pair, Budget], Positions]) -> Callable[[Pair, Budget], Outcome]:
    """Turn an LCS algorithm into a solver, so that it may assume 0 < len(x) <= len(y).

    The algorithm returns the matches of an LCS. Once the stop flag is set, it may return those
    of any common subsequence.
    """

    @wraps(align)
    def solver(pair: Pair, budget: Budget) -> Outcome:
        if len(pair.x) == 0 or len(pair.y) == 0:
            return optimal(no_matches())
        if len(pair.x) <= len(pair.y):
            matches = align(pair, budget)
        else:
            exchanged = Pair(pair.y, pair.x, pair.alphabet)
            matches = align(exchanged, budget)[:, ::-1]
        if budget.stop[0]:
            return stopped(matches)
        return optimal(matches)

    return solver
