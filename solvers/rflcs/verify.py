"""The check of every solution, on the caller's own symbols. It shares no code with the solvers."""

from typing import Any

import numpy as np

from rflcs.encoding import Symbols
from rflcs.errors import InvalidSolutionError


def verify(x: Symbols, y: Symbols, matches: Any, *, repetition_free: bool = True) -> None:
    """Raise `InvalidSolutionError` unless the position pairs spell a common subsequence.

    >>> verify("aba", "aab", [(0, 0), (1, 2)])
    >>> verify("aba", "aab", [(0, 0), (2, 1)])
    Traceback (most recent call last):
    rflcs.errors.InvalidSolutionError: the symbol 'a' repeats
    """
    try:
        pairs = np.asarray(matches)
    except ValueError:
        raise InvalidSolutionError("the matches are not pairs of integers") from None
    if pairs.shape in ((0,), (0, 2)):
        return
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu":
        raise InvalidSolutionError("the matches are not pairs of integers")
    in_x, in_y = _symbols_at("x", x, pairs[:, 0]), _symbols_at("y", y, pairs[:, 1])
    if in_x != in_y:
        at = next(t for t in range(len(pairs)) if in_x[t] != in_y[t])
        i, j = pairs[at]
        raise InvalidSolutionError(f"x[{i}] is {in_x[at]!r} but y[{j}] is {in_y[at]!r}")
    if repetition_free:
        seen = set()
        for symbol in in_x:
            if symbol in seen:
                raise InvalidSolutionError(f"the symbol {symbol!r} repeats")
            seen.add(symbol)


def _symbols_at(name: str, sequence: Symbols, positions: np.ndarray) -> list[Any]:
    if positions.min() < 0 or positions.max() >= len(sequence):
        raise InvalidSolutionError(f"a position lies outside {name}")
    if (positions[1:] <= positions[:-1]).any():
        raise InvalidSolutionError(f"the positions in {name} do not increase")
    if isinstance(sequence, np.ndarray):
        return list(sequence[positions].tolist())
    return [sequence[position] for position in positions.tolist()]
