"""Kuo and Cross's merge of matches with thresholds (7.4.1)."""

import numpy as np

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.lcs.frame import lcs_solver
from rflcs.lcs.thresholds import (
    NONE_LOWERED,
    Thresholds,
    follow_links,
    lower_rightwards,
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
    columns = thresholds.columns
    length = free = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        level, passed, last = 0, -1, NONE_LOWERED
        for slot in range(start[x[row]], start[x[row] + 1]):
            column = positions[slot]
            if column > passed:
                level += 1
                while columns[np.uint64(level)] < column:
                    level += 1
                passed = columns[level]
                if column < passed:
                    last = lower_rightwards(thresholds, level, row, column, free, last)
                    free, length = free + 1, max(length, level)
    return length
