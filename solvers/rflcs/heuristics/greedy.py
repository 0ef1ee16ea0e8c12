"""The greedy heuristics that choose a match by its position (section 4.3.1).

They never list the matches, so they run in linear space. The lengths are m and n.
"""

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.heuristics.selection import greedy_outcome, without_repeats
from rflcs.outcome import Outcome
from rflcs.runtime.jit import Ints, Mask, Positions, StopFlag, inline, kernel, should_stop
from rflcs.structure.matches import Occurrences, list_occurrences, next_occurrence

_Box = tuple[int, int, int, int]  # (top, bottom, left, right) is x[top:bottom] and y[left:right].
_NOT_FOUND = -1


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
    uses_per_symbol = len(pair.x) if drop_repeats_at_end else 1
    limits = np.full(pair.alphabet, uses_per_symbol, np.int32)
    chain = nearest_matches(pair, limits, budget)
    return greedy_outcome(budget, without_repeats(pair, chain))


def nearest_matches(pair: Pair, limits: Ints, budget: Budget) -> Positions:
    """Build the chain of `greedy`, taking each symbol at most as often as its limit."""
    longest_possible = min(len(pair.x), len(pair.y))
    chain = np.empty((longest_possible, 2), np.int32)
    in_y = list_occurrences(pair.y, pair.alphabet)
    length = _take_nearest_matches(pair.x, in_y, limits.copy(), chain, budget.stop)
    return chain[:length]


@kernel
def _take_nearest_matches(
    x: Ints, in_y: Occurrences, uses_left: Ints, chain: Ints, stop: StopFlag
) -> int:
    """Write the matches into `chain`, and return their number."""
    length = 0
    top = 0
    left = 0
    while True:
        row, column = _nearest_match(x, in_y, uses_left, top, left, stop)
        if row == _NOT_FOUND:
            return length
        chain[length, 0] = row
        chain[length, 1] = column
        length += 1
        uses_left[x[row]] -= 1
        top = row + 1
        left = column + 1


@inline
def _nearest_match(
    x: Ints, in_y: Occurrences, uses_left: Ints, top: int, left: int, stop: StopFlag
) -> tuple[int, int]:
    """Find the match nearest to the corner (top, left), of a symbol that may still be used."""
    best_row = _NOT_FOUND
    best_column = _NOT_FOUND
    best_distance = len(x) + len(in_y.positions)
    best_off_diagonal = 0
    for row in range(top, len(x)):
        down = row - top
        if down > best_distance or should_stop(stop):
            break
        if uses_left[x[row]] == 0:
            continue
        column = next_occurrence(in_y, x[row], left)
        if column < 0:
            continue
        across = column - left
        distance = down + across
        off_diagonal = abs(down - across)
        if (distance, off_diagonal) < (best_distance, best_off_diagonal):
            best_row = row
            best_column = column
            best_distance = distance
            best_off_diagonal = off_diagonal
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
    in_y = list_occurrences(pair.y, pair.alphabet)
    chosen = _take_central_matches(pair.x, in_y, budget.stop)
    return greedy_outcome(budget, chosen)


@kernel
def _take_central_matches(x: Ints, in_y: Occurrences, stop: StopFlag) -> Ints:
    """Return the matches in the order of choice. A stack of boxes replaces the recursion."""
    alphabet = len(in_y.start) - 1
    used = np.zeros(alphabet, np.bool_)
    chosen = np.empty((alphabet, 2), np.int32)
    length = 0
    boxes = [(0, len(x), 0, len(in_y.positions))]
    while boxes and not should_stop(stop):
        box = boxes.pop()
        row, column = _most_central_match(x, in_y, used, box, stop)
        if row == _NOT_FOUND:
            continue
        chosen[length, 0] = row
        chosen[length, 1] = column
        length += 1
        used[x[row]] = True
        top, bottom, left, right = box
        boxes.append((row + 1, bottom, column + 1, right))
        boxes.append((top, row, left, column))
    return chosen[:length]


@inline
def _most_central_match(
    x: Ints, in_y: Occurrences, used: Mask, box: _Box, stop: StopFlag
) -> tuple[int, int]:
    """Find the match of an unused symbol that is nearest to the box's diagonal."""
    top, bottom, left, right = box
    best_row = _NOT_FOUND
    best_column = _NOT_FOUND
    best_off_diagonal = bottom + right
    best_distance = 0
    for row in range(top, bottom):
        if best_off_diagonal == 0 or should_stop(stop):
            break
        symbol = x[row]
        if used[symbol]:
            continue
        columns = in_y.positions[in_y.start[symbol] : in_y.start[symbol + 1]]
        diagonal = left + row - top
        # Only the row's two matches on either side of the diagonal can be the nearest.
        after = int(np.searchsorted(columns, min(diagonal, right)))
        for slot in range(max(0, after - 1), min(after + 1, len(columns))):
            column = columns[slot]
            if not left <= column < right:
                continue
            off_diagonal = abs(column - diagonal)
            distance = row + column
            if (off_diagonal, distance) < (best_off_diagonal, best_distance):
                best_row = row
                best_column = column
                best_off_diagonal = off_diagonal
                best_distance = distance
    return best_row, best_column
