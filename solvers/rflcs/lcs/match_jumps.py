"""Thresholds with jumps from match to match (7.10)."""

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.lcs.frame import lcs_solver
from rflcs.lcs.jumps import Jumps, first_occurrence, index_jumps, jump
from rflcs.lcs.thresholds import (
    NONE_LOWERED,
    Thresholds,
    first_at_least,
    follow_links,
    lower_rightwards,
    thresholds_for_all_matches,
)


@lcs_solver
def match_jumps(pair: Pair, budget: Budget) -> Positions:
    """An LCS in O(n + r (log p + log s)) time and O(n + r) space.

    From each threshold that it meets, a row jumps to its first match beyond, and searches only
    the thresholds that remain. Tjandraatmadja (2010); Algorithm 18 in 7.10.
    """
    thresholds = thresholds_for_all_matches(pair, budget)
    jumps = index_jumps(pair.y, pair.alphabet)
    return follow_links(thresholds, _sweep(pair.x, jumps, thresholds, budget.stop))


@kernel
def _sweep(x: Ints, jumps: Jumps, thresholds: Thresholds, stop: StopFlag) -> int:
    columns = thresholds.columns
    length = free = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        level, last, column = 0, NONE_LOWERED, first_occurrence(jumps, x[row])
        while column < len(jumps.positions):
            level = first_at_least(columns, column, level + 1, length + 1)
            passed = columns[level]
            if column < passed:
                last = lower_rightwards(thresholds, level, row, column, free, last)
                free, length = free + 1, max(length, level)
            column = jump(jumps, x[row], passed)
    return length
