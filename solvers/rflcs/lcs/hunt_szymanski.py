"""Hunt and Szymanski's thresholds (7.4)."""

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.lcs.frame import lcs_solver
from rflcs.lcs.prefetch import prefetch_matches
from rflcs.lcs.thresholds import (
    Thresholds,
    first_at_least,
    follow_links,
    lower,
    new_thresholds,
    thresholds_for_all_matches,
)
from rflcs.structure.occurrences import Occurrences, list_occurrences


@lcs_solver
def hunt_szymanski(pair: Pair, budget: Budget) -> Positions:
    """An LCS in O(n + r log p) time and O(n + r) space.

    Visits each row's matches from right to left, and finds by binary search the threshold that
    each can lower. Hunt and Szymanski (1977); Algorithm 10 in 7.4.
    """
    thresholds = thresholds_for_all_matches(pair, budget)
    in_y = list_occurrences(pair.y, pair.alphabet)
    return follow_links(thresholds, _sweep(pair.x, in_y, thresholds, budget.stop))


@kernel
def _sweep(x: Ints, in_y: Occurrences, thresholds: Thresholds, stop: StopFlag) -> int:
    start, positions = in_y
    columns = thresholds.columns
    length = free = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        for slot in range(start[x[row] + 1] - 1, start[x[row]] - 1, -1):
            column = positions[slot]
            level = first_at_least(columns, column, 1, length + 1)
            if column < columns[level]:
                lower(thresholds, level, row, column, free)
                free, length = free + 1, max(length, level)
    return length


@kernel
def lcs_by_thresholds(x: Ints, y: Ints, alphabet: int, stop: StopFlag) -> Ints:
    """The (length, 2) matches of an LCS; if stopped, of an LCS of y and the rows done so far.

    Algorithm 10 made quicker, for the solvers that only need an LCS: a search ends at the level
    of the row's previous match. Allocates `LINK_BYTES` a match, unchecked: see `reserve_links`.

    >>> import numpy as np
    >>> x, y = np.array([0, 1, 2], np.int32), np.array([1, 2, 0], np.int32)
    >>> lcs_by_thresholds(x, y, 3, Budget().stop).tolist()
    [[1, 0], [2, 1]]
    """
    start, positions = list_occurrences(y, alphabet)
    match_count = 0
    for symbol in x:
        match_count += start[symbol + 1] - start[symbol]
    thresholds = new_thresholds(len(x), len(y), match_count)
    columns = thresholds.columns
    length, link = 0, -1
    for row in range(len(x)):
        if should_stop(stop):
            break
        prefetch_matches(x, row, start, positions)
        level, lowered = length + 1, 0
        for slot in range(start[x[row] + 1] - 1, start[x[row]] - 1, -1):
            column = positions[slot]
            level = first_at_least(columns, column, 1, level)
            if column < columns[level]:
                # A threshold that one row lowers twice keeps its link.
                link += level != lowered
                lower(thresholds, level, row, column, link)
                lowered, length = level, max(length, level)
    return follow_links(thresholds, length)
