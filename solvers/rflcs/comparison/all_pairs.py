"""`compare_all`: every pair of many sequences."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rflcs.api import request_for
from rflcs.comparison.arrangement import is_taken_as_given
from rflcs.comparison.pair import Comparison, ComparisonInterrupted, compare
from rflcs.comparison.standard_form import as_read
from rflcs.encoding import Symbols, check_sequence
from rflcs.errors import InputError
from rflcs.formats.genomes.names import with_matched_names
from rflcs.formats.selection import MAX_COMPARED_SEQUENCES
from rflcs.instance import Record, as_record

UNSOLVED = -1


@dataclass(frozen=True, eq=False)
class Matrix:
    """Symmetric arrays, with each sequence against itself on the diagonal.

    `reversed` is true where one sequence was reversed, and `shared` counts the distinct symbols
    that both have. Where `by_rule` is true, the bound holds only for the arrangement that a rule
    chose. A pair that Ctrl-C left has the length -1.
    """

    lengths: NDArray[np.int64]
    upper_bounds: NDArray[np.int64]
    reversed: NDArray[np.bool_]
    shared: NDArray[np.int64]
    by_rule: NDArray[np.bool_]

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
        cells = ([i, j], [j, i])
        self.upper_bounds[cells] = comparison.best.upper_bound
        self.by_rule[cells] = comparison.by_rule
        self.reversed[cells] = comparison.direction == "reversed"
        self.lengths[cells] = comparison.best.length


class MatrixInterrupted(KeyboardInterrupt):
    """Ctrl-C during `compare_all`. `matrix` holds the pairs reached until then."""

    def __init__(self, matrix: Matrix) -> None:
        super().__init__(matrix)
        self.matrix = matrix


def compare_all(
    sequences: Sequence[Symbols],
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
    records = _checked_records(sequences, settings)
    pairs = list(combinations(range(len(records)), 2))
    if settings.get("circular"):  # fail now, and not after many solves
        for i, j in pairs:
            request = request_for(records[i], records[j])
            as_given = is_taken_as_given(records[i], records[j], settings.get("as_given", False))
            as_read(request, as_given=as_given, circular=True)
    matrix = _with_diagonal(records, solver, settings.get("at_most"))
    try:
        for number, (i, j) in enumerate(pairs, 1):
            if on_pair is not None:
                on_pair(number, len(pairs))
            x, y = with_matched_names([records[i], records[j]])
            matrix.shared[i, j] = matrix.shared[j, i] = len(set(x) & set(y))
            matrix._enter(i, j, compare(records[i], records[j], solver, **settings))
    except KeyboardInterrupt as interruption:
        if isinstance(interruption, ComparisonInterrupted):
            matrix._enter(i, j, interruption.comparison)
        raise MatrixInterrupted(matrix) from None
    return matrix


def _checked_records(sequences: Sequence[Symbols], settings: dict[str, Any]) -> list[Record]:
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
    records = list(map(as_record, sequences))
    for number, record in enumerate(records, 1):
        check_sequence(f"sequence {number}", record.symbols)
    return records


def _with_diagonal(records: list[Record], solver: str, at_most: Any) -> Matrix:
    """The matrix before any pair is solved. A sequence against itself needs only counting."""
    shape = (len(records), len(records))
    matrix = Matrix(
        lengths=np.full(shape, UNSOLVED, np.int64),
        upper_bounds=np.full(shape, UNSOLVED, np.int64),
        reversed=np.zeros(shape, np.bool_),
        shared=np.zeros(shape, np.int64),
        by_rule=np.zeros(shape, np.bool_),
    )
    for at, record in enumerate(records):
        request = request_for(record, record, solver, at_most=at_most)
        matrix.lengths[at, at] = matrix.upper_bounds[at, at] = request.trivial_bound()
        matrix.shared[at, at] = len(set(request.x))
    return matrix
