"""The greedy choice of the highest match bound, with the bounds recomputed (section 4.3.3)."""

import numpy as np

from rflcs.arrays import Mask
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.heuristics.bounds_of_matches import match_bounds
from rflcs.heuristics.ending import conclude
from rflcs.kernels import kernel
from rflcs.outcome import Outcome
from rflcs.structure.matches import Matches, list_matches

_BYTES_PER_MATCH = 20
_Part = tuple[int, int, int, int]  # the matches start:end that lie in the columns left:right


def match_bound(pair: Pair, budget: Budget) -> Outcome:
    """Take the match with the highest bound, then solve the parts before and after it alike.

    No guarantee, but the first bound taken is an upper bound on the optimum. Each part gets new
    bounds, without the symbols already used. Of equal matches it takes the one earliest in x,
    then latest in y. It computes the bounds L times for a solution of length L, in O(r + n)
    space for r matches. Source: section 4.3.3.

    >>> import rflcs
    >>> rflcs.solve("zxxxxxxabcdef", "abcdefz", "match-bound").subsequence
    'abcdef'
    """
    everything = list_matches(
        pair, budget, bytes_per_match=_BYTES_PER_MATCH, better_solver="greedy"
    )
    used = np.zeros(pair.alphabet, np.bool_)
    pending = [(0, len(everything.rows), 0, len(pair.y))]
    chosen: list[tuple[int, int]] = []
    upper_bound = None
    while pending:
        start, _, left, right = part = pending.pop()
        matches = _gather(everything, part, used)
        if not len(matches.rows):
            continue
        bounds = match_bounds(matches, pair.alphabet, budget.stop)
        if budget.stop[0]:
            break
        best = int(bounds.argmax())
        upper_bound = upper_bound or int(bounds[best])
        row, column = int(matches.rows[best]), int(matches.columns[best])
        chosen.append((row, column))
        used[matches.symbols[best]] = True
        # The others in its row go with its symbol, which is now used.
        pending.append((start + best + 1, start + len(bounds), column + 1, right))
        pending.append((start, start + best, left, column))
    return conclude(budget, chosen, upper_bound)


@kernel
def _gather(matches: Matches, part: _Part, used: Mask) -> Matches:
    """Move the part's matches of unused symbols to its start, in place, and return them."""
    rows, columns, symbols = matches
    start, end, left, right = part
    kept = start
    for match in range(start, end):
        if left <= columns[match] < right and not used[symbols[match]]:
            rows[kept], columns[kept], symbols[kept] = rows[match], columns[match], symbols[match]
            kept += 1
    return Matches(rows[start:kept], columns[start:kept], symbols[start:kept])
