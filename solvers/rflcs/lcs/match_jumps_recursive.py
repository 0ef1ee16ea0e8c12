"""Thresholds with jumps, in one descent for all of a row's matches (7.10)."""

import numpy as np

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.lcs.frame import lcs_solver
from rflcs.lcs.jumps import Jumps, index_jumps, jump
from rflcs.lcs.prefetch import prefetch_matches
from rflcs.lcs.thresholds import (
    Thresholds,
    follow_links,
    lower_proposed,
    propose,
    thresholds_for_all_matches,
)

_DEEPEST = 32


@lcs_solver
def match_jumps_recursive(pair: Pair, budget: Budget) -> Positions:
    """An LCS in O(n + mp log s) time and O(n + r) space.

    Treats the thresholds as a binary tree, and enters only the halves in which the row has a
    match. Tjandraatmadja (2010); Algorithm 19 in 7.10, with a stack in place of the recursion.
    """
    thresholds = thresholds_for_all_matches(pair, budget)
    jumps = index_jumps(pair.y, pair.alphabet)
    return follow_links(thresholds, _sweep(pair.x, jumps, thresholds, budget.stop))


@kernel
def _sweep(x: Ints, jumps: Jumps, thresholds: Thresholds, stop: StopFlag) -> int:
    columns, _, links = thresholds
    first_slots = jumps.slots[:, 0]
    # Ranges of levels that wait for their turn, each with the row's first match in it.
    waiting = np.empty((_DEEPEST, 3), np.int64)
    length = free = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        prefetch_matches(x, row, first_slots, jumps.positions)
        first, depth = free, 0
        low, high, column = 1, length + 1, jump(jumps, x[row], columns[0])
        while column < len(jumps.positions):
            while low < high:
                middle = (low + high) >> 1
                if column > columns[middle]:
                    low = middle + 1
                    continue
                beyond = jump(jumps, x[row], columns[middle])
                if beyond < columns[high]:
                    waiting[depth, 0] = middle + 1
                    waiting[depth, 1] = high
                    waiting[depth, 2] = beyond
                    depth += 1
                high = middle
                if column == columns[middle]:
                    low = middle
            if column < columns[low]:
                free = propose(links, low, column, free)
            if depth == 0:
                break
            depth -= 1
            low, high, column = waiting[depth, 0], waiting[depth, 1], waiting[depth, 2]
        length = lower_proposed(thresholds, row, first, free, length)
    return length
