"""Kuo and Cross's merge of matches with thresholds (7.4.1)."""

import numpy as np

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.lcs.frame import lcs_solver
from rflcs.lcs.prefetch import prefetch_matches
from rflcs.lcs.thresholds import (
    Thresholds,
    follow_links,
    lower_proposed,
    propose,
    thresholds_for_all_matches,
)
from rflcs.structure.occurrences import Occurrences, list_occurrences


@lcs_solver
def kuo_cross(pair: Pair, budget: Budget) -> Positions:
    """An LCS in O(n + r + mp) time and O(n + r) space.

    Walks each row's matches and the thresholds together from left to right, so that a threshold
    is lowered at most once a row. Kuo and Cross (1989); Algorithm 11 in 7.4.1.
    """
    thresholds = thresholds_for_all_matches(pair, budget)
    in_y = list_occurrences(pair.y, pair.alphabet)
    return follow_links(thresholds, _sweep(pair.x, in_y, thresholds, budget.stop))


@kernel
def _sweep(x: Ints, in_y: Occurrences, thresholds: Thresholds, stop: StopFlag) -> int:
    start, positions = in_y
    columns, _, links = thresholds
    length = free = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        prefetch_matches(x, row, start, positions)
        first, level = free, 0
        for slot in range(start[x[row]], start[x[row] + 1]):
            column = positions[slot]
            if column > columns[level]:
                while columns[np.uint64(level)] < column:
                    level += 1
                if column < columns[level]:
                    free = propose(links, level, column, free)
        length = lower_proposed(thresholds, row, first, free, length)
    return length
