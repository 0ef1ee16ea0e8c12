"""The segments of y that a solution reverses, and y as it stands once they are reversed."""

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
    # The solution falls into runs of falling columns, most of them single matches.
    firsts = np.flatnonzero(np.diff(columns, prepend=-1) > 0)
    lasts = np.flatnonzero(np.diff(columns, append=np.iinfo(np.int32).max) > 0)
    is_reversed = lasts > firsts
    if rules.strands:
        x_strands, y_strands = rules.strands
        is_reversed |= x_strands[rows[firsts]] != y_strands[columns[firsts]]
    return np.column_stack((columns[lasts], columns[firsts]))[is_reversed]


def after_reversing(segments: Longs, width: int) -> tuple[Ints, Mask]:
    """By column of y: the column that it changes places with, and whether it is in a segment."""
    moved = np.arange(width, dtype=np.int32)
    flipped = np.zeros(width, np.bool_)
    for first, last in segments:
        moved[first : last + 1] = np.arange(last, first - 1, -1)
        flipped[first : last + 1] = True
    return moved, flipped
