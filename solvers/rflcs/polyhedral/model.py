"""What a formulation gives to the driver, in terms that no back end owns."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from rflcs.arrays import Floats, Ints, Longs
from rflcs.budget import Budget
from rflcs.structure.matches import Matches

# Well above the back ends' feasibility tolerances, so that no row is ever added twice.
_LEAST_VIOLATION = 1e-4


class Rows(NamedTuple):
    """Sparse rows, each at most `limit`. Row k has the entries `start[k]` to `start[k + 1]`."""

    start: Longs
    columns: Ints
    coefficients: Floats
    limit: float


class Model(NamedTuple):
    """Maximise over columns from 0 to 1. The first columns are the matches."""

    objective: Floats
    integer_columns: int  # this many, from the first
    rows: tuple[Rows, ...]


class Cut(NamedTuple):
    """The sum of these columns is at most `limit`."""

    columns: Ints
    limit: int = 1

    def is_violated_by(self, point: Floats) -> bool:
        return bool(point[self.columns].sum() > self.limit + _LEAST_VIOLATION)


Separator: TypeAlias = Callable[[Floats], Cut]


class Formulation(NamedTuple):
    """`separator` is None if the model is whole; the back end then adds cuts of its own.

    A separator gives its most promising cut, violated or not.
    """

    model: Callable[[Matches, Budget], Model]
    separator: Callable[[Matches, Budget], Separator] | None
    repetition_free: bool = True


def one_of_each(labels: Ints) -> Rows:
    """For each label, the row that allows one of the columns that bear it."""
    sizes = np.bincount(labels)
    start = np.concatenate([[0], np.cumsum(sizes[sizes > 0])])
    return Rows(start, np.argsort(labels, kind="stable").astype(np.int32), np.ones(len(labels)), 1)
