"""Nakatsu, Kambayashi and Yajima's diagonals (7.7)."""

import numpy as np

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.lcs.frame import lcs_solver
from rflcs.lcs.thresholds import Thresholds, follow_links, lower, new_thresholds, require_links


@lcs_solver
def nakatsu(pair: Pair, budget: Budget) -> Positions:
    """An LCS in O(n (m - p + 1)) time and O(m (m - p + 1)) space.

    Diagonal e holds the thresholds of the subsequences that skip at most e symbols of x, and
    takes one scan of y. The diagonals end once too much is skipped to beat the best. Nakatsu,
    Kambayashi and Yajima (1982); Algorithm 15 in 7.7, mirrored to work on prefixes, and keeping
    only the entries that differ from the previous diagonal.
    """
    rows = len(pair.x)
    thresholds = new_thresholds(rows, len(pair.y), 0)
    y = np.append(pair.y, np.int32(-1))
    skipped = length = free = 0
    while rows - skipped > length and not budget.stop[0]:
        capacity = 2 * free + rows
        require_links(budget, free + capacity, f"the diagonals after the first {skipped:,}")
        links = np.empty((capacity, 3), np.int32)
        links[:free] = thresholds.links[:free]
        thresholds = thresholds._replace(links=links)
        skipped, length, free = _fill_diagonals(
            pair.x, y, thresholds, skipped, length, free, budget.stop
        )
    return follow_links(thresholds, length)


@kernel
def _fill_diagonals(
    x: Ints, y: Ints, thresholds: Thresholds, skipped: int, length: int, free: int, stop: StopFlag
) -> tuple[int, int, int]:
    """Go on for as long as the free links are sure to last one more diagonal.

    y has one spare element at its end.
    """
    columns, _, links = thresholds
    while length < len(x) - skipped <= len(links) - free and not should_stop(stop):
        for level in range(1, len(x) - skipped + 1):
            row = skipped + level - 1
            symbol, column, limit = x[row], columns[level - 1] + 1, columns[level]
            # A sentinel at the limit saves the scan a test at each step.
            covered, y[limit] = y[limit], symbol
            while y[np.uint64(column)] != symbol:
                column += 1
            y[limit] = covered
            if column < limit:
                lower(thresholds, level, row, column, free)
                free, length = free + 1, max(length, level)
            elif limit == len(y) - 1:
                break
        skipped += 1
    return skipped, length, free
