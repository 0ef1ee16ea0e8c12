"""An LCS from the contours of the table (7.5).

Contour k is an array of the dominant k-matches, as (row, column), by increasing row and so by
decreasing column.
"""

from collections.abc import Iterable

import numpy as np

from rflcs.arrays import Ints, Positions
from rflcs.budget import Budget


def align_by_contours(contours: Iterable[Ints], budget: Budget, table_bytes: int = 0) -> Positions:
    """Take contours up to the first empty one, then choose a match of each, from the last back.

    A contour is copied, so its array may be reused for the next. `table_bytes` is the memory that
    the caller already holds.
    """
    kept, held = [], table_bytes
    for contour in contours:
        if len(contour) == 0 or budget.stop[0]:
            break
        held += contour.nbytes
        budget.require_memory(held, "the dominant matches found so far", "lcs")
        kept.append(contour.T.copy())
    matches = np.empty((len(kept), 2), np.int32)
    row = np.int32(np.iinfo(np.int32).max)
    for level in reversed(range(len(kept))):
        rows, columns = kept[level][0], kept[level][1]
        # The lowest match above the row is also the leftmost one.
        lowest = rows.searchsorted(row) - 1
        row = matches[level, 0] = rows[lowest]
        matches[level, 1] = columns[lowest]
    return matches
