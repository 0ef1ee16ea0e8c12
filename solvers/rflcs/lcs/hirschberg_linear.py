"""Hirschberg's divide and conquer (7.8)."""

import numpy as np

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import inline, kernel, should_stop
from rflcs.lcs.frame import lcs_solver


@lcs_solver
def hirschberg_linear(pair: Pair, budget: Budget) -> Positions:
    """An LCS in O(mn) time and O(n) space.

    Runs the dynamic programme on one row of memory, from both ends to the middle of x, to learn
    where an LCS crosses it; then does the same on each side. Hirschberg (1975); Algorithms 16
    and 17 in 7.8.
    """
    return _divide(pair.x, pair.y, pair.x[::-1].copy(), pair.y[::-1].copy(), budget.stop)


@kernel
def advance_row(lengths: Ints, symbol: int, y: Ints) -> None:
    """Turn a row of the table into the next one, whose symbol of x is given."""
    diagonal = length = lengths[0]
    for column in range(len(y)):
        above = lengths[column + 1]
        length = diagonal + 1 if y[column] == symbol else max(length, above)
        lengths[column + 1], diagonal = length, above


@kernel
def _divide(x: Ints, y: Ints, x_reversed: Ints, y_reversed: Ints, stop: StopFlag) -> Ints:
    matches, count = np.empty((len(x), 2), np.int32), 0
    pending = [(0, len(x), 0, len(y))]
    while pending and not should_stop(stop):
        top, bottom, left, right = pending.pop()
        if bottom - top == 1:
            for column in range(left, right):
                if y[column] == x[top]:
                    matches[count, 0], matches[count, 1] = top, column
                    count += 1
                    break
        elif left < right:
            row = (top + bottom) // 2
            before = _last_row(x[top:row], y[left:right], stop)
            after = _last_row(
                x_reversed[len(x) - bottom : len(x) - row],
                y_reversed[len(y) - right : len(y) - left],
                stop,
            )
            column = left + int(np.argmax(before + after[::-1]))
            pending.append((row, bottom, column, right))
            pending.append((top, row, left, column))
    return matches[:count]


@inline
def _last_row(x: Ints, y: Ints, stop: StopFlag) -> Ints:
    lengths = np.zeros(len(y) + 1, np.int32)
    for symbol in x:
        if should_stop(stop):
            break
        advance_row(lengths, symbol, y)
    return lengths
