"""Thresholds with jumps, in one descent for all of a row's matches (7.10)."""

import numpy as np

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.lcs.frame import lcs_solver
from rflcs.lcs.jumps import Jumps, first_occurrence, index_jumps, jump
from rflcs.lcs.thresholds import (
    Thresholds,
    follow_links,
    lower,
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
    columns, width = thresholds.columns, len(jumps.positions)
    # Left halves that wait for the right ones, each with the row's first match in it.
    waiting = np.empty((_DEEPEST, 3), np.int64)
    length = free = 0
    for row in range(len(x)):
        if should_stop(stop):
            break
        low, high, column, depth = 1, length, first_occurrence(jumps, x[row]), 0
        while column < width:
            if low <= high:
                middle = (low + high) >> 1
                if column > columns[middle]:
                    low = middle + 1
                    continue
                if column != columns[middle]:
                    waiting[depth, 0], waiting[depth, 1], waiting[depth, 2] = (
                        low,
                        middle - 1,
                        column,
                    )
                    depth += 1
                low, column = middle + 1, jump(jumps, x[row], columns[middle])
                if column < width and column <= columns[high + 1]:
                    continue
            elif column < columns[low]:
                lower(thresholds, low, row, column, free)
                free, length = free + 1, max(length, low)
            if depth == 0:
                break
            depth -= 1
            low, high, column = waiting[depth, 0], waiting[depth, 1], waiting[depth, 2]
    return length
