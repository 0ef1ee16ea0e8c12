"""L-BFGS (Nocedal, 1980) over a diagonal preconditioner, small enough to run at every node."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Floats, Longs
from rflcs.kernels import inline, kernel, reduction

_DEPTH = 6
_LARGEST_GAIN = 10.0


class History(NamedTuple):
    """The latest moves and the changes of gradient that they caused, in a ring."""

    moves: Floats
    changes: Floats
    curvatures: Floats
    gain: Floats  # one element: the factor on the preconditioner
    length: Longs  # one element: moves remembered since the last reset


@inline
def new_history(size: int) -> History:
    return History(
        np.empty((_DEPTH, size)),
        np.empty((_DEPTH, size)),
        np.empty(_DEPTH),
        np.ones(1),
        np.zeros(1, np.int64),
    )


@kernel
def remember(history: History, move: Floats, change: Floats, scale: Floats) -> None:
    """Add a move, or forget them all if it shows no curvature."""
    slot, spread = history.length[0] % _DEPTH, 1e-300
    for i in range(len(move)):
        history.moves[slot, i], history.changes[slot, i] = move[i], change[i]
        spread += change[i] * change[i] * scale[i]
    curvature = history.curvatures[slot] = _dot(move, change)
    if curvature > 1e-12:
        history.gain[0] = min(_LARGEST_GAIN, curvature / spread)
        history.length[0] += 1
    else:
        history.length[0] = 0


@kernel
def apply_inverse_hessian(history: History, scale: Floats, vector: Floats) -> None:
    """Multiply the vector, in place, by the estimate that starts from the diagonal `scale`."""
    count = history.length[0]
    oldest, shares = max(0, count - _DEPTH), np.empty(_DEPTH)
    for number in range(count - 1, oldest - 1, -1):
        slot = number % _DEPTH
        shares[slot] = _dot(history.moves[slot], vector) / history.curvatures[slot]
        _add(vector, -shares[slot], history.changes[slot])
    gain = history.gain[0]
    for i in range(len(vector)):
        vector[i] *= gain * scale[i]
    for number in range(oldest, count):
        slot = number % _DEPTH
        share = shares[slot] - _dot(history.changes[slot], vector) / history.curvatures[slot]
        _add(vector, share, history.moves[slot])


@reduction
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@inline
def _add(vector: Floats, factor: float, other: Floats) -> None:
    for i in range(len(vector)):
        vector[i] += factor * other[i]
