"""Integer programs, cuts and the cut pool, in a form that does not depend on the back end."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from rflcs.budget import Budget
from rflcs.jit import Floats, Ints, Longs, Mask
from rflcs.rules import Rules
from rflcs.structure.matches import Matches

# Well above the back ends' feasibility tolerances, so that no row is ever added twice.
_MIN_VIOLATION = 1e-4
_MAX_AGE = 20  # the rounds for which a cut may be slack before it goes to the pool
# Far above rounding errors: GLPK aborts if a tight row is deleted.
_SLACK = 1e-3


class Rows(NamedTuple):
    """Sparse rows, each at most `limit`. Row k has the entries `start[k]` to `start[k + 1]`."""

    start: Longs
    columns: Ints
    coefficients: Floats
    limit: float


class Model(NamedTuple):
    """A program to maximise, with variables (columns) from 0 to 1. The matches come first."""

    objective: Floats
    integer_columns: int  # this many, from the first
    rows: tuple[Rows, ...]


class Cut(NamedTuple):
    """The sum of these columns is at most `limit`."""

    columns: Ints
    limit: int = 1

    def is_violated_by(self, point: Floats) -> bool:
        return bool(point[self.columns].sum() > self.limit + _MIN_VIOLATION)


Separator: TypeAlias = Callable[[Floats], Cut]


class Formulation(NamedTuple):
    """How to build an integer program from the matches, and how to find its cuts.

    A separator returns its most promising cut, violated or not. `separator` is None if the model
    has all its rows from the start; the back end then adds cuts of its own. `rules` is None for
    the RFLCS.
    """

    model: Callable[[Matches, Budget], Model]
    separator: Callable[[Matches, Budget], Separator] | None
    rules: Rules | None = None


def at_most_one_rows(labels: Ints) -> Rows:
    """For each label, a row which says that the columns with that label sum to at most 1."""
    sizes = np.bincount(labels)
    start = np.concatenate([[0], np.cumsum(sizes[sizes > 0])])
    return Rows(start, np.argsort(labels, kind="stable").astype(np.int32), np.ones(len(labels)), 1)


def symbol_rows(symbols: Ints, rules: Rules) -> tuple[Rows, ...]:
    """Rows that keep each symbol's columns within its limit, and take one of a required symbol."""

    def rows_of(chosen: Mask, sign: int, limit: int) -> Rows:
        columns = np.flatnonzero(chosen[symbols]).astype(np.int32)
        rows = at_most_one_rows(symbols[columns])
        return Rows(rows.start, columns[rows.columns], sign * rows.coefficients, limit)

    limits = np.unique(rules.limits[symbols]).tolist()
    within = (rows_of(rules.limits == limit, 1, limit) for limit in limits)
    return (*within, rows_of(rules.required, -1, -1)) if rules.has_demands else (*within,)


class CutPool:
    """Takes cuts that have long been slack out of the LP, and restores them when violated (A.2)."""

    def __init__(self) -> None:
        self.restored = 0
        self._stored: list[Cut] = []
        self.enter_node()

    def enter_node(self) -> None:
        """Start afresh, as only the cuts added at the current node can be taken out of its LP."""
        self._in_lp: list[Cut] = []
        self._ages: Longs = np.empty(0, np.int64)
        self._last_objective = np.inf

    def add(self, cut: Cut) -> None:
        self._in_lp.append(cut)
        self._ages = np.append(self._ages, 0)

    def remove_aged(self, point: Floats, objective: float) -> Longs:
        """Age the slack cuts, and pool the old ones. Returns their rows, counted from the last."""
        self._ages = np.where(_excess(self._in_lp, point) < -_SLACK, self._ages + 1, 0)
        old = self._ages >= _MAX_AGE
        # While the objective stands still, dropping rows could bring back an earlier point.
        if objective > self._last_objective - _SLACK or not old.any():
            return np.empty(0, np.int64)
        self._last_objective = objective
        self._stored += [self._in_lp[index] for index in np.flatnonzero(old)]
        self._in_lp = [self._in_lp[index] for index in np.flatnonzero(~old)]
        self._ages = self._ages[~old]
        return len(old) - 1 - np.flatnonzero(old)

    def take_violated(self, point: Floats) -> Cut | None:
        """Remove from the pool the cut that the point violates most, if it violates any."""
        if not self._stored:
            return None
        worst = int(np.argmax(_excess(self._stored, point)))
        if not self._stored[worst].is_violated_by(point):
            return None
        self.restored += 1
        return self._stored.pop(worst)


def _excess(cuts: Sequence[Cut], point: Floats) -> Floats:
    if not cuts:
        return np.empty(0)
    columns, limits = zip(*cuts, strict=True)
    sizes = np.fromiter(map(len, columns), np.int64)
    return np.add.reduceat(point[np.concatenate(columns)], np.cumsum(sizes) - sizes) - limits
