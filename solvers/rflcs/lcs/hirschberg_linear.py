"""Hirschberg's divide and conquer (7.8)."""

import numpy as np

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.lcs.frame import lcs_solver
from rflcs.lcs.full_table import advance_row
from rflcs.lcs.halving import align_by_halves


@lcs_solver
def hirschberg_linear(pair: Pair, budget: Budget) -> Positions:
    """An LCS in O(mn) time and O(n) space.

    Runs the dynamic programme on one row of memory, from both ends to the middle of x, to learn
    where an LCS crosses it; then does the same on each side. Hirschberg (1975); Algorithms 16
    and 17 in 7.8.
    """
    return align_by_halves(pair.x, pair.y, lambda x, y: _last_row(x, y, budget.stop), budget.stop)


@kernel
def _last_row(x: Ints, y: Ints, stop: StopFlag) -> Ints:
    lengths = np.zeros(len(y) + 1, np.int32)
    for symbol in x:
        if should_stop(stop):
            break
        advance_row(lengths, symbol, y)
    return lengths
