"""The segments of y that a solution reverses, and where its columns then stand."""

import numpy as np

from rflcs.rules import Rules
from rflcs.runtime.jit import Ints, Longs, Mask, Positions


def reversed_segments(solution: Positions, rules: Rules) -> Longs:
    """A row for each segment that the solution reverses, with its first and its last column.

    >>> rules = Rules(np.ones(4, np.int32), np.zeros(4, np.bool_), reversals=1)
    >>> reversed_segments(np.array([(0, 0), (1, 4), (2, 2), (3, 5)]), rules).tolist()
    [[2, 4]]
    """
    rows, columns = solution.T
    # In the order of x, the solution consists of runs of falling columns, mostly single matches.
    # So a run's last match has its leftmost column.
    firsts = np.flatnonzero(np.diff(columns, prepend=-1) > 0)
    lasts = np.flatnonzero(np.diff(columns, append=np.iinfo(np.int32).max) > 0)
    is_reversed = lasts > firsts
    if rules.strands is not None:
        x_strands, y_strands = rules.strands
        is_reversed |= x_strands[rows[firsts]] != y_strands[columns[firsts]]
    return np.column_stack((columns[lasts], columns[firsts]))[is_reversed]


def after_reversing(segments: Longs, width: int) -> tuple[Ints, Mask]:
    """Return the column that each of y changes places with, and whether it is in a segment."""
    moved = np.arange(width, dtype=np.int32)
    flipped = np.zeros(width, np.bool_)
    for first, last in segments:
        moved[first : last + 1] = np.arange(last, first - 1, -1)
        flipped[first : last + 1] = True
    return moved, flipped
