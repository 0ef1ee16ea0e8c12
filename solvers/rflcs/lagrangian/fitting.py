"""Fits missing symbols into the gaps of a solution."""

import numpy as np

from rflcs.arrays import Ints, Longs, Positions, StopFlag
from rflcs.kernels import inline, kernel, should_stop
from rflcs.structure.occurrences import Occurrences, next_occurrence


@kernel
def fit(
    chain: Positions, symbols: Longs, in_x: Occurrences, in_y: Occurrences, stop: StopFlag
) -> Ints:
    """The chain with a match for each of the symbols in turn, wherever a gap has one."""
    rows = np.empty(len(chain) + len(symbols) + 2, np.int32)
    columns, size = np.empty_like(rows), len(chain) + 2
    rows[0] = columns[0] = -1
    for place in range(len(chain)):
        rows[place + 1], columns[place + 1] = chain[place, 0], chain[place, 1]
    rows[size - 1], columns[size - 1] = len(in_x.positions), len(in_y.positions)
    for symbol in symbols:
        if should_stop(stop):
            break
        place, row, column = _snuggest(rows[:size], columns[:size], symbol, in_x, in_y)
        if place > 0:
            for later in range(size, place, -1):
                rows[later], columns[later] = rows[later - 1], columns[later - 1]
            rows[place], columns[place], size = row, column, size + 1
    fitted = np.empty((size - 2, 2), np.int32)
    for place in range(size - 2):
        fitted[place, 0], fitted[place, 1] = rows[place + 1], columns[place + 1]
    return fitted


@inline
def _snuggest(
    rows: Ints, columns: Ints, symbol: int, in_x: Occurrences, in_y: Occurrences
) -> tuple[int, int, int]:
    """Of each gap's first match, the one that costs the gaps least area, and its place; or 0."""
    best, least_loss = (0, 0, 0), np.inf
    place, row = 1, next_occurrence(in_x, symbol, 0)
    while row >= 0:
        while rows[place] <= row:
            place += 1
        top, left, bottom, right = rows[place - 1], columns[place - 1], rows[place], columns[place]
        column = next_occurrence(in_y, symbol, left + 1)
        if left < column < right:
            loss = (row - top) * (right - column) + (bottom - row) * (column - left)
            if loss < least_loss:
                best, least_loss = (place, int(np.int64(row)), int(np.int64(column))), loss
        row = next_occurrence(in_x, symbol, bottom)
    return best
