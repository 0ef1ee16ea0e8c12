"""An LCS in linear space, from any way to compute the last row of the table (7.8)."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.lcs.full_table import align_by_table
from rflcs.outcome import no_matches

LastRow: TypeAlias = Callable[[Ints, Ints], Ints]

# Below this many cells, a table costs less than the calls that would avoid it.
_SMALL_TABLE = 2**14


def align_by_halves(x: Ints, y: Ints, last_row: LastRow, stop: StopFlag) -> Positions:
    """Split x in the middle and y where an LCS crosses it (Lemma 7.8.1), and solve both parts.

    `last_row(x, y)[j]` is the length of an LCS of x and y[:j].
    """
    if stop[0]:
        return no_matches()
    if len(x) == 1 or len(x) * len(y) <= _SMALL_TABLE:
        return align_by_table(x, y, stop)
    row = len(x) // 2
    column = int(
        np.argmax(last_row(x[:row], y) + last_row(x[row:][::-1].copy(), y[::-1].copy())[::-1])
    )
    before = align_by_halves(x[:row], y[:column], last_row, stop)
    after = align_by_halves(x[row:], y[column:], last_row, stop)
    return np.concatenate((before, after + np.array((row, column), np.int32)))
