"""`compare_all`: every pair of many sequences."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rflcs.comparison.pair import Comparison, ComparisonInterrupted, circles_of, compare, symbols_of
from rflcs.encoding import Symbols, encode
from rflcs.errors import InputError
from rflcs.formats.record import Record
from rflcs.formats.selection import MAX_COMPARED_SEQUENCES
from rflcs.registry import get_solver

UNSOLVED = -1


@dataclass(frozen=True, eq=False)
class Matrix:
    """Symmetric arrays, with each sequence against itself on the diagonal.

    `reversed` is true where the reverse was longer. A pair that Ctrl-C left has the length -1.
    """

    lengths: NDArray[np.int64]
    upper_bounds: NDArray[np.int64]
    reversed: NDArray[np.bool_]

    @property
    def solved(self) -> NDArray[np.bool_]:
        return self.lengths != UNSOLVED

    @property
    def proved(self) -> NDArray[np.bool_]:
        return (self.lengths == self.upper_bounds) & self.solved

    @property
    def similarity(self) -> NDArray[np.float64]:
        """Each length over the smaller of its two on the diagonal; NaN if it was not solved."""
        own = self.lengths.diagonal()
        return np.where(self.solved, self.lengths / np.minimum.outer(own, own).clip(1), np.nan)

    def _enter(self, i: int, j: int, comparison: Comparison) -> None:
        cells, best = ([i, j], [j, i]), comparison.best
        self.upper_bounds[cells] = best.upper_bound
        self.reversed[cells] = comparison.direction == "reversed"
        self.lengths[cells] = best.length


class MatrixInterrupted(KeyboardInterrupt):
    """Ctrl-C during `compare_all`. `matrix` holds the pairs reached until then."""

    def __init__(self, matrix: Matrix) -> None:
        super().__init__(matrix)
        self.matrix = matrix


def compare_all(
    sequences: Sequence[Symbols | Record],
    solver: str = "auto",
    *,
    on_pair: Callable[[int, int], None] | None = None,
    **settings: Any,
) -> Matrix:
    """Compare every pair of several sequences.

    Args:
        sequences: Sequences, or records of `read_sequences`.
        solver: A name from `solvers()`.
        on_pair: Called as `on_pair(number, total)` before each pair, counting from 1.
        **settings: As for `compare`, so a time limit is that of each pair.

    Returns:
        The matrices of lengths, bounds and similarities.

    Raises:
        RflcsError: As `compare` does, or there are too few or too many sequences.

    >>> compare_all(["abcd", "dcba", "abbd"], try_reverse=True).lengths.tolist()
    [[4, 4, 3], [4, 4, 3], [3, 3, 3]]
    """
    if isinstance(sequences, str | bytes | Record):
        raise InputError("give a list of sequences, not one")
    if not 2 <= len(sequences) <= MAX_COMPARED_SEQUENCES:
        raise InputError(
            f"comparing all pairs takes 2 to {MAX_COMPARED_SEQUENCES:,} sequences, "
            f"not {len(sequences):,}"
        )
    if settings.get("certificate") is not None:
        raise InputError("a certificate covers one pair, not all pairs")
    pairs = list(combinations(range(len(sequences)), 2))
    for i, j in pairs if settings.get("circular") else ():
        circles_of(sequences[i], sequences[j])  # fail before the first solve, not after many
    problem = get_solver(solver).default
    with_itself = [encode(symbols_of(sequence), symbols_of(sequence)) for sequence in sequences]
    lengths = np.full((len(sequences), len(sequences)), UNSOLVED, np.int64)
    np.fill_diagonal(lengths, [problem.trivial_bound(pair) for pair in with_itself])
    matrix = Matrix(lengths, lengths.copy(), np.zeros(lengths.shape, np.bool_))
    try:
        for number, (i, j) in enumerate(pairs, 1):
            if on_pair is not None:
                on_pair(number, len(pairs))
            matrix._enter(i, j, compare(sequences[i], sequences[j], solver, **settings))
    except KeyboardInterrupt as interruption:
        if isinstance(interruption, ComparisonInterrupted):
            matrix._enter(i, j, interruption.comparison)
        raise MatrixInterrupted(matrix) from None
    return matrix
