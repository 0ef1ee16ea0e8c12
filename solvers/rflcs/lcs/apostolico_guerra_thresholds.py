"""Apostolico and Guerra's thresholds, which visit the dominant matches alone (7.6.2)."""

import numpy as np

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.lcs.bit_tree import BitTree, full_tree, insert, remove, successor
from rflcs.lcs.frame import lcs_solver
from rflcs.lcs.thresholds import (
    NONE_LOWERED,
    Thresholds,
    first_at_least,
    follow_links,
    lower_rightwards,
    thresholds_for_all_matches,
)
from rflcs.structure.occurrences import Occurrences, list_occurrences


@lcs_solver
def apostolico_guerra_thresholds(pair: Pair, budget: Budget) -> Positions:
    """An LCS in O(n + d log n) time and O(n + r) space.

    A column leaves its symbol's list for as long as it is a threshold, so every match that a row
    jumps to is dominant. Apostolico and Guerra (1987); Algorithm 14 in 7.6.2. One tree holds all
    the lists. The thresholds need none, since they are only ever replaced or appended.
    """
    thresholds = thresholds_for_all_matches(pair, budget)
    in_y = list_occurrences(pair.y, pair.alphabet)
    length = _sweep(pair.x, in_y, full_tree(len(pair.y)), thresholds, budget.stop)
    return follow_links(thresholds, length)


@kernel
def _sweep(
    x: Ints, in_y: Occurrences, listed: BitTree, thresholds: Thresholds, stop: StopFlag
) -> int:
    start, positions = in_y
    columns = thresholds.columns
    slot_of_level = np.empty(len(columns), np.int32)
    length = free = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        level, last = 0, NONE_LOWERED
        slot, end = successor(listed, start[x[row]]), start[x[row] + 1]
        while slot < end:
            level = first_at_least(columns, positions[slot], level + 1, length + 1)
            passed = columns[level]
            last = lower_rightwards(thresholds, level, row, positions[slot], free, last)
            remove(listed, slot)
            if level <= length:
                insert(listed, slot_of_level[level])
            slot_of_level[level], free, length = slot, free + 1, max(length, level)
            slot = successor(listed, first_at_least(positions, passed + 1, slot + 1, end))
    return length
