"""The classic dynamic programme (7.2)."""

import numpy as np
from numpy.typing import NDArray

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.lcs.frame import lcs_solver

_UP, _LEFT, _DIAGONAL = range(3)
_CELL_BYTES = 5


@lcs_solver
def lcs_dp(pair: Pair, budget: Budget) -> Positions:
    """An LCS in O(mn) time and space.

    Fills a table with the LCS lengths of all pairs of prefixes and another with arrows, and
    follows the arrows back. Wagner and Fischer (1974); Algorithm 9 in 7.2.
    """
    rows, columns = len(pair.x), len(pair.y)
    budget.require_memory(
        _CELL_BYTES * (rows + 1) * (columns + 1), f"a {rows:,} by {columns:,} table", "lcs"
    )
    return align_by_table(pair.x, pair.y, budget.stop)


def align_by_table(x: Ints, y: Ints, stop: StopFlag) -> Ints:
    """The matches of an LCS; if stopped, of an LCS of y and the rows done so far."""
    shape = len(x) + 1, len(y) + 1
    lengths, arrows = np.zeros(shape, np.int32), np.empty(shape, np.uint8)
    return _fill_and_walk_back(x, y, lengths, arrows, stop)


@kernel
def _fill_and_walk_back(
    x: Ints, y: Ints, lengths: Ints, arrows: NDArray[np.uint8], stop: StopFlag
) -> Ints:
    row = 0
    while row < len(x) and not should_stop(stop):
        symbol, above, here, arrows_here = x[row], lengths[row], lengths[row + 1], arrows[row + 1]
        length = here[0]
        for column in range(len(y)):
            arrow = _LEFT if length > above[column + 1] else _UP
            length = max(length, above[column + 1])
            if y[column] == symbol:
                length, arrow = above[column] + 1, _DIAGONAL
            here[column + 1], arrows_here[column + 1] = length, arrow
        row += 1
    column, missing = len(y), lengths[row, len(y)]
    matches = np.empty((missing, 2), np.int32)
    while missing:
        if arrows[row, column] == _DIAGONAL:
            row, column, missing = row - 1, column - 1, missing - 1
            matches[missing, 0], matches[missing, 1] = row, column
        elif arrows[row, column] == _LEFT:
            column -= 1
        else:
            row -= 1
    return matches
