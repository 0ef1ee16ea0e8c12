"""What a solver solves: which common subsequences count, and how to check one.

The check works on the caller's own symbols, and shares no code with the solvers.
"""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from rflcs.encoding import Pair, Symbols
from rflcs.errors import InvalidSolutionError


@dataclass(frozen=True)
class Problem:
    """Find a longest common subsequence in which no symbol occurs more than `at_most` times.

    Attributes:
        name: What configs and stored runs call it.
        at_most: 1 for the RFLCS, and infinite for the plain LCS.
    """

    name: str
    at_most: float

    def verify(self, x: Symbols, y: Symbols, matches: Any) -> None:
        """Check a solution.

        Args:
            x, y: The two sequences.
            matches: The solution, as pairs of positions in x and y.

        Raises:
            InvalidSolutionError: It is no solution. The message says why.

        >>> RFLCS.verify("aba", "aab", [(0, 0), (1, 2)])
        >>> RFLCS.verify("aba", "aab", [(0, 0), (2, 1)])
        Traceback (most recent call last):
        rflcs.errors.InvalidSolutionError: the symbol 'a' repeats
        """
        symbols = _common_subsequence(x, y, matches)
        if len(symbols) > self.at_most:
            for symbol, count in Counter(symbols).items():
                if count > self.at_most:
                    raise InvalidSolutionError(f"the symbol {symbol!r} repeats")

    def trivial_bound(self, pair: Pair) -> int:
        """The upper bound that the symbols' counts give. It holds for any order of the symbols.

        >>> from rflcs.encoding import encode
        >>> [problem.trivial_bound(encode("aabc", "baaa")) for problem in (RFLCS, LCS)]
        [2, 3]
        """
        in_x, in_y = (np.bincount(codes, minlength=pair.alphabet) for codes in (pair.x, pair.y))
        return int(np.minimum(np.minimum(in_x, in_y), self.at_most).sum())

    def relaxes(self, other: "Problem") -> bool:
        """Whether each solution of `other` solves this one, so that its bounds hold for both."""
        return self.at_most >= other.at_most


RFLCS = Problem("rflcs", at_most=1)
LCS = Problem("lcs", at_most=math.inf)
PROBLEMS = {problem.name: problem for problem in (RFLCS, LCS)}


def _common_subsequence(x: Symbols, y: Symbols, matches: Any) -> list[Any]:
    try:
        pairs = np.asarray(matches)
    except ValueError:
        raise InvalidSolutionError("the matches are not pairs of integers") from None
    if pairs.shape in ((0,), (0, 2)):
        return []
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu":
        raise InvalidSolutionError("the matches are not pairs of integers")
    in_x, in_y = _symbols_at("x", x, pairs[:, 0]), _symbols_at("y", y, pairs[:, 1])
    if in_x != in_y:
        at = next(t for t in range(len(pairs)) if in_x[t] != in_y[t])
        i, j = pairs[at]
        raise InvalidSolutionError(f"x[{i}] is {in_x[at]!r} but y[{j}] is {in_y[at]!r}")
    return in_x


def _symbols_at(name: str, sequence: Symbols, positions: np.ndarray) -> list[Any]:
    if positions.min() < 0 or positions.max() >= len(sequence):
        raise InvalidSolutionError(f"a position lies outside {name}")
    if (positions[1:] <= positions[:-1]).any():
        raise InvalidSolutionError(f"the positions in {name} do not increase")
    if isinstance(sequence, np.ndarray):
        return list(sequence[positions].tolist())
    return [sequence[position] for position in positions.tolist()]
