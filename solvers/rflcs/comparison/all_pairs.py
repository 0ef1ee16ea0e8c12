"""`compare_all`: every pair of many sequences."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rflcs.api import stated_problem
from rflcs.comparison.arrangement import is_genome
from rflcs.comparison.pair import Comparison, ComparisonInterrupted, chromosomes_to_solve, compare
from rflcs.encoding import Symbols, check_sequence
from rflcs.errors import InputError
from rflcs.formats.selection import MAX_COMPARED_SEQUENCES
from rflcs.gene_names import with_matched_names
from rflcs.instance import Record, as_record
from rflcs.registry import get_solver

UNSOLVED = -1


@dataclass(frozen=True, eq=False)
class Matrix:
    """Symmetric arrays, with each sequence against itself on the diagonal.

    `reversed` is true where one sequence was reversed, and `shared` counts the distinct symbols
    that both have. A pair that Ctrl-C left has the length -1.
    """

    lengths: NDArray[np.int64]
    upper_bounds: NDArray[np.int64]
    reversed: NDArray[np.bool_]
    shared: NDArray[np.int64]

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
    for name in ("certificate", "required", "containing", "fill"):
        if settings.get(name) is not None:
            raise InputError(f"{name} covers one pair, not all pairs")
    records, size = list(map(as_record, sequences)), len(sequences)
    pairs = list(combinations(range(size), 2))
    for i, j in pairs if settings.get("circular") else ():  # fail now, not after many solves
        as_given = settings.get("as_given") or not (is_genome(records[i]) or is_genome(records[j]))
        chromosomes_to_solve((records[i], records[j]), as_given=as_given, circular=True)
    lengths, shared = np.full((size, size), UNSOLVED, np.int64), np.zeros((size, size), np.int64)
    for at, (symbols, _) in enumerate(records):
        check_sequence(f"sequence {at + 1}", symbols)
        limits = {"at_most": settings.get("at_most")}
        problem = stated_problem(get_solver(solver), symbols, symbols, limits)
        lengths[at, at], shared[at, at] = problem.trivial_bound(symbols, symbols), len({*symbols})
    matrix = Matrix(lengths, lengths.copy(), np.zeros(lengths.shape, np.bool_), shared)
    try:
        for number, (i, j) in enumerate(pairs, 1):
            if on_pair is not None:
                on_pair(number, len(pairs))
            x, y = with_matched_names((records[i], records[j]))
            shared[[i, j], [j, i]] = len({*x.symbols} & {*y.symbols})
            matrix._enter(i, j, compare(x, y, solver, **settings))
    except KeyboardInterrupt as interruption:
        if isinstance(interruption, ComparisonInterrupted):
            matrix._enter(i, j, interruption.comparison)
        raise MatrixInterrupted(matrix) from None
    return matrix
