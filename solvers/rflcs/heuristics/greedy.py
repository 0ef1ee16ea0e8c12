"""The simple greedy choice (section 4.3.1)."""

import numpy as np

from rflcs.arrays import Ints, Mask, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.heuristics.ending import conclude
from rflcs.heuristics.selection import without_repeats
from rflcs.kernels import inline, kernel, should_stop
from rflcs.outcome import Outcome
from rflcs.structure.occurrences import Occurrences, list_occurrences, next_occurrence


def greedy(pair: Pair, budget: Budget, *, drop_repeats_at_end: bool = False) -> Outcome:
    """Take the match with the smallest i + j, then the smallest |i - j|, and go on after it.

    No guarantee. Positions count from the start of what remains of each sequence. Used symbols
    are passed over, or with `drop_repeats_at_end` taken again and dropped afterwards. Lists of
    occurrences give the same choices as the dissertation's scan of the grid (4.3.1), in
    O((m + n) log n) time and O(m + n) space.

    >>> import rflcs
    >>> rflcs.solve("zxxxxxxabcdef", "abcdefz", "greedy").subsequence
    'z'
    """
    in_y = list_occurrences(pair.y, pair.alphabet)
    chain = _walk(pair.x, in_y, not drop_repeats_at_end, budget.stop)
    return conclude(budget, without_repeats(pair, chain))


@kernel
def _walk(x: Ints, in_y: Occurrences, skip_used: bool, stop: StopFlag) -> Ints:
    used = np.zeros(len(in_y.start), np.bool_)
    chain = np.empty((min(len(x), len(in_y.positions)), 2), np.int32)
    length = top = left = 0
    while True:
        row, column = _nearest_match(x, in_y, used, top, left, stop)
        if row < 0:
            return chain[:length]
        chain[length, 0], chain[length, 1] = row, column
        used[x[row]] = skip_used
        length, top, left = length + 1, row + 1, column + 1


@inline
def _nearest_match(
    x: Ints, in_y: Occurrences, used: Mask, top: int, left: int, stop: StopFlag
) -> tuple[int, int]:
    best_row = best_column = -1
    best = (len(x) + len(in_y.positions), 0)
    for row in range(top, len(x)):
        down = row - top
        if down > best[0] or should_stop(stop):
            break
        column = -1 if used[x[row]] else next_occurrence(in_y, x[row], left)
        across = column - left
        if column >= 0 and (down + across, abs(down - across)) < best:
            best, best_row, best_column = (down + across, abs(down - across)), row, column
    return best_row, best_column
