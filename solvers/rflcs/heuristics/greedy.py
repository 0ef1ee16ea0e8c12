"""The greedy heuristics that choose a match by its position (section 4.3.1).

They never list the matches, so they run in linear space. The lengths are m and n.
"""

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.heuristics.selection import greedy_outcome, without_repeats
from rflcs.jit import Ints, Mask, Positions, StopFlag, inline, kernel, should_stop
from rflcs.outcome import Outcome
from rflcs.structure.matches import Occurrences, list_occurrences, next_occurrence

_Box = tuple[int, int, int, int]  # x[top:bottom] against y[left:right]


def greedy(pair: Pair, budget: Budget, *, drop_repeats_at_end: bool = False) -> Outcome:
    """Build a solution from left to right, always taking the nearest match.

    Guarantee: none.

    Takes the match with the smallest i + j, then the smallest |i - j|, and goes on after it.
    Positions count from the start of what remains of each sequence. Lists of occurrences give
    the same choices as the dissertation's scan of the table.

    Time O((m + n) log n), space O(m + n).
    Source: section 4.3.1.

    Args:
        pair: The two sequences.
        budget: The limits of the solve.
        drop_repeats_at_end: Take used symbols again and drop the repeats afterwards, instead of
            passing over them.

    Returns:
        A solution, without a bound.

    >>> import rflcs
    >>> rflcs.solve("zxxxxxxabcdef", "abcdefz", "greedy").subsequence
    'z'
    """
    limits = np.full(pair.alphabet, len(pair.x) if drop_repeats_at_end else 1, np.int32)
    return greedy_outcome(budget, without_repeats(pair, nearest_matches(pair, limits, budget)))


def nearest_matches(pair: Pair, limits: Ints, budget: Budget) -> Positions:
    """The chain that `greedy` builds, if it may take each symbol as often as its limit."""
    chain = np.empty((min(len(pair.x), len(pair.y)), 2), np.int32)
    in_y = list_occurrences(pair.y, pair.alphabet)
    return chain[: _take_nearest_matches(pair.x, in_y, limits.copy(), chain, budget.stop)]


@kernel
def _take_nearest_matches(
    x: Ints, in_y: Occurrences, left_over: Ints, chain: Ints, stop: StopFlag
) -> int:
    length = top = left = 0
    while True:
        row, column = _nearest_match(x, in_y, left_over, top, left, stop)
        if row < 0:
            return length
        chain[length, 0], chain[length, 1] = row, column
        left_over[x[row]] -= 1
        length, top, left = length + 1, row + 1, column + 1


@inline
def _nearest_match(
    x: Ints, in_y: Occurrences, left_over: Ints, top: int, left: int, stop: StopFlag
) -> tuple[int, int]:
    best_row = best_column = -1
    best = (len(x) + len(in_y.positions), 0)
    for row in range(top, len(x)):
        down = row - top
        if down > best[0] or should_stop(stop):
            break
        column = next_occurrence(in_y, x[row], left) if left_over[x[row]] else -1
        across = column - left
        if column >= 0 and (down + across, abs(down - across)) < best:
            best, best_row, best_column = (down + across, abs(down - across)), row, column
    return best_row, best_column


def greedy_diagonal(pair: Pair, budget: Budget) -> Outcome:
    """Build a solution by divide and conquer, always taking the match nearest the diagonal.

    Guarantee: none.

    Takes the match with the smallest |i - j|, then the smallest i + j. It solves the part before
    that match and then the part after it, without the symbols already used. Positions count from
    the start of each part.

    Time O(L m log n) for a solution of length L, space O(m + n).
    Source: section 4.3.1.

    >>> import rflcs
    >>> rflcs.solve("abxc", "yabc", "greedy-diagonal").subsequence
    'abc'
    """
    return greedy_outcome(
        budget, _take_central_matches(pair.x, list_occurrences(pair.y, pair.alphabet), budget.stop)
    )


@kernel
def _take_central_matches(x: Ints, in_y: Occurrences, stop: StopFlag) -> Ints:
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
