"""Thresholds with jumps from match to match (7.10)."""

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.lcs.frame import lcs_solver
from rflcs.lcs.jumps import Jumps, index_jumps, jump
from rflcs.lcs.prefetch import prefetch_matches
from rflcs.lcs.thresholds import (
    Thresholds,
    first_at_least,
    follow_links,
    lower_proposed,
    propose,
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
    columns, _, links = thresholds
    first_slots = jumps.slots[:, 0]
    length = free = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        prefetch_matches(x, row, first_slots, jumps.positions)
        first, level = free, 0
        column = jump(jumps, x[row], columns[0])
        while column < len(jumps.positions):
            level = first_at_least(columns, column, level + 1, length + 1)
            if column < columns[level]:
                free = propose(links, level, column, free)
            column = jump(jumps, x[row], columns[level])
        length = lower_proposed(thresholds, row, first, free, length)
    return length
