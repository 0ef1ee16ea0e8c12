"""The classic dynamic programme (7.2)."""

import numpy as np
from numpy.typing import NDArray

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.lcs.frame import lcs_solver


@lcs_solver
def lcs_dp(pair: Pair, budget: Budget) -> Positions:
    """An LCS in O(mn) time and space.

    Fills the table of the LCS lengths of all pairs of prefixes, and walks back through it.
    Wagner and Fischer (1974); Algorithm 9 in 7.2.
    """
    rows, columns = len(pair.x), len(pair.y)
    budget.require_memory((rows + 1) * (columns + 1), f"a {rows:,} by {columns:,} table", "lcs")
    return align_by_table(pair.x, pair.y, budget.stop)


def align_by_table(x: Ints, y: Ints, stop: StopFlag) -> Ints:
    """The matches of an LCS; if stopped, of an LCS of y and the rows done so far."""
    # Neighbouring cells differ by at most one, so their low bytes are enough to walk back.
    table = np.zeros((len(x) + 1, len(y) + 1), np.uint8)
    return _fill_and_walk_back(x, y, table, stop)


@kernel
def advance_row(lengths: Ints, symbol: int, y: Ints) -> None:
    """Turn a row of the table into the next one, whose symbol of x is given."""
    diagonal = left = 0
    for column in range(len(y)):
        above = lengths[column + 1]
        # Each term is 0 or 1, so this is their maximum, without branches to mispredict.
        left = diagonal + ((left - diagonal) | (above - diagonal) | (y[column] == symbol))
        lengths[column + 1] = left
        diagonal = above


@kernel
def _fill_and_walk_back(x: Ints, y: Ints, table: NDArray[np.uint8], stop: StopFlag) -> Ints:
    lengths = np.zeros(len(y) + 1, np.int32)
    row = 0
    while row < len(x) and not should_stop(stop):
        advance_row(lengths, x[row], y)
        row += 1
        for column in range(len(lengths)):
            table[row, column] = lengths[column]
    column, missing = len(y), lengths[len(y)]
    matches = np.empty((missing, 2), np.int32)
    while missing:
        if x[row - 1] == y[column - 1]:
            row, column, missing = row - 1, column - 1, missing - 1
            matches[missing, 0], matches[missing, 1] = row, column
        elif table[row - 1, column] == table[row, column]:
            row -= 1
        else:
            column -= 1
    return matches
