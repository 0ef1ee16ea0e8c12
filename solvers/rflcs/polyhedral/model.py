"""Integer programs, cuts and the cut pool, in a form that does not depend on the back end.

As in a MIP solver, a *column* is a variable and a *row* is a constraint. A *point* gives each
column a value. A *cut* is a row that is added only once a point violates it.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rflcs.budget import Budget
from rflcs.rules import Rules
from rflcs.runtime.jit import Floats, Ints, Longs, Mask
from rflcs.structure.matches import Matches

# This is well above the back ends' feasibility tolerances, so that no row is ever added twice.
_MIN_VIOLATION = 1e-4
_MAX_AGE = 20  # the rounds for which a cut may be slack before it goes to the pool
# This is far above rounding errors, since GLPK aborts if a tight row is deleted.
_SLACK = 1e-3


class Rows(NamedTuple):
    """Sparse rows, each at most `limit`. Row k has the entries `start[k]` to `start[k + 1]`."""

    start: Longs
    columns: Ints
    coefficients: Floats
    limit: float

    @property
    def row_count(self) -> int:
        return len(self.start) - 1


class Model(NamedTuple):
    """A program to maximise, with variables (columns) from 0 to 1. The matches come first."""

    objective: Floats
    integer_columns: int  # The first this many columns are binary, and the others continuous.
    rows: tuple[Rows, ...]

    @property
    def column_count(self) -> int:
        return len(self.objective)

    @property
    def row_count(self) -> int:
        return sum(rows.row_count for rows in self.rows)


class Cut(NamedTuple):
    """The sum of these columns is at most `limit`."""

    columns: Ints
    limit: int = 1

    def excess(self, point: Floats) -> float:
        """Return by how much the point passes the limit, which is negative if the cut is slack."""
        return float(point[self.columns].sum() - self.limit)

    def is_violated_by(self, point: Floats) -> bool:
        return bool(point[self.columns].sum() > self.limit + _MIN_VIOLATION)

    def renumbered(self, columns: NDArray[np.integer]) -> "Cut":
        """Turn a cut that was found among some of a model's columns into one for the model."""
        return Cut(columns[self.columns].astype(np.int32), self.limit)


# A separator takes a point and returns its most promising cut, violated or not.
Separator: TypeAlias = Callable[[Floats], Cut]
SeparatorFactory: TypeAlias = Callable[[Matches, Budget], Separator]


class Formulation(NamedTuple):
    """How to build an integer program from the matches, and how to find its cuts.

    Attributes:
        model: Builds the model with its first rows.
        separator: Makes a separator for the given matches. It is None if the model has all its
            rows from the start, and the back end then adds cuts of its own.
        rules: The rules of a relative of the RFLCS, or None for the RFLCS itself.
    """

    model: Callable[[Matches, Budget], Model]
    separator: SeparatorFactory | None
    rules: Rules | None = None


def at_most_one_rows(labels: Ints) -> Rows:
    """Make a row for each label, which says that the columns with that label sum to at most 1."""
    sizes = np.bincount(labels)
    ends = np.cumsum(sizes[sizes > 0])
    start = np.concatenate([[0], ends])
    columns = np.argsort(labels, kind="stable").astype(np.int32)
    return Rows(start, columns, coefficients=np.ones(len(labels)), limit=1)


def symbol_rows(symbols: Ints, rules: Rules) -> tuple[Rows, ...]:
    """Make rows that keep each symbol within its limit, and take each required symbol.

    `symbols` has the symbol of each column.
    """

    def rows_of(chosen_symbols: Mask, sign: int, limit: int) -> Rows:
        columns = np.flatnonzero(chosen_symbols[symbols]).astype(np.int32)
        rows = at_most_one_rows(symbols[columns])
        return Rows(rows.start, columns[rows.columns], sign * rows.coefficients, limit)

    limits = np.unique(rules.limits[symbols]).tolist()
    groups = [rows_of(rules.limits == limit, sign=1, limit=limit) for limit in limits]
    if rules.has_demands:
        # A sum is at least 1 if its negative is at most -1.
        groups.append(rows_of(rules.required, sign=-1, limit=-1))
    return tuple(groups)


class CutPool:
    """Takes cuts that have long been slack out of the LP, and restores them when violated (A.2)."""

    def __init__(self) -> None:
        self.restored = 0  # how many cuts have come back
        self._stored: list[Cut] = []
        self.enter_node()

    def enter_node(self) -> None:
        """Start afresh, as only the cuts added at the current node can be taken out of its LP."""
        self._in_lp: list[Cut] = []
        self._ages: Longs = np.empty(0, np.int64)
        self._last_objective = np.inf

    def add(self, cut: Cut) -> None:
        """Note that the cut has become the last row of the LP."""
        self._in_lp.append(cut)
        self._ages = np.append(self._ages, 0)

    def remove_aged(self, point: Floats, objective: float) -> Longs:
        """Age the slack cuts, and move the old ones to the pool.

        Returns their rows, for the caller to delete. They count backwards from 0, the LP's last.
        """
        is_slack = _excesses(self._in_lp, point) < -_SLACK
        self._ages = np.where(is_slack, self._ages + 1, 0)
        old = np.flatnonzero(self._ages >= _MAX_AGE)
        # While the objective stands still, dropping rows could bring back an earlier point.
        stands_still = objective > self._last_objective - _SLACK
        if stands_still or len(old) == 0:
            return np.empty(0, np.int64)
        self._last_objective = objective
        last = len(self._in_lp) - 1
        young = np.flatnonzero(self._ages < _MAX_AGE)
        self._stored += [self._in_lp[index] for index in old]
        self._in_lp = [self._in_lp[index] for index in young]
        self._ages = self._ages[young]
        return last - old

    def take_violated(self, point: Floats) -> Cut | None:
        """Remove from the pool the cut that the point violates most, if it violates any."""
        if not self._stored:
            return None
        worst = int(np.argmax(_excesses(self._stored, point)))
        if not self._stored[worst].is_violated_by(point):
            return None
        self.restored += 1
        return self._stored.pop(worst)


def _excesses(cuts: Sequence[Cut], point: Floats) -> Floats:
    """Compute `Cut.excess` for many cuts at once, which is far quicker than one by one."""
    if not cuts:
        return np.empty(0)
    columns = [cut.columns for cut in cuts]
    limits = [cut.limit for cut in cuts]
    sizes = np.fromiter(map(len, columns), np.int64)
    starts = np.cumsum(sizes) - sizes
    sums = np.add.reduceat(point[np.concatenate(columns)], starts)
    return sums - limits
