"""The divide-and-conquer variant of the simple greedy choice (section 4.3.1)."""

import numpy as np

from rflcs.arrays import Ints, Mask, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.heuristics.ending import conclude
from rflcs.kernels import inline, kernel, should_stop
from rflcs.outcome import Outcome
from rflcs.structure.occurrences import Occurrences, list_occurrences

_Box = tuple[int, int, int, int]  # x[top:bottom] against y[left:right]


def greedy_diagonal(pair: Pair, budget: Budget) -> Outcome:
    """Take the match with the smallest |i - j|, then the smallest i + j, and split there.

    No guarantee. The part before the match is solved first, then the part after it, without the
    symbols already used; positions count from the start of each part. O(L m log n) time at
    worst for a solution of length L, and O(m + n) space. Source: section 4.3.1.

    >>> import rflcs
    >>> rflcs.solve("abxc", "yabc", "greedy-diagonal").subsequence
    'abc'
    """
    return conclude(budget, _divide(pair.x, list_occurrences(pair.y, pair.alphabet), budget.stop))


@kernel
def _divide(x: Ints, in_y: Occurrences, stop: StopFlag) -> Ints:
    used = np.zeros(len(in_y.start), np.bool_)
    chosen = np.empty((len(used), 2), np.int32)
    length = 0
    pending = [(0, len(x), 0, len(in_y.positions))]
    while pending and not should_stop(stop):
        top, bottom, left, right = box = pending.pop()
        row, column = _most_central_match(x, in_y, used, box, stop)
        if row >= 0:
            chosen[length, 0], chosen[length, 1], used[x[row]] = row, column, True
            length += 1
            pending.append((row + 1, bottom, column + 1, right))
            pending.append((top, row, left, column))
    return chosen[:length]


@inline
def _most_central_match(
    x: Ints, in_y: Occurrences, used: Mask, box: _Box, stop: StopFlag
) -> tuple[int, int]:
    top, bottom, left, right = box
    best_row = best_column = -1
    best = (bottom + right, 0)
    for row in range(top, bottom):
        if best[0] == 0 or should_stop(stop):
            break
        if used[x[row]]:
            continue
        columns = in_y.positions[in_y.start[x[row]] : in_y.start[x[row] + 1]]
        diagonal = left + row - top
        after = int(np.searchsorted(columns, min(diagonal, right)))
        for slot in range(max(0, after - 1), min(after + 1, len(columns))):
            column = columns[slot]
            if left <= column < right and (abs(column - diagonal), row + column) < best:
                best, best_row, best_column = (abs(column - diagonal), row + column), row, column
    return best_row, best_column
