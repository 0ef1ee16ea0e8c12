"""The pool of inequalities of A.2."""

from collections.abc import Sequence

import numpy as np

from rflcs.arrays import Floats, Longs
from rflcs.polyhedral.model import Cut

_RETIREMENT_AGE = 20
# Far above rounding errors: GLPK aborts if a tight row is deleted.
_SLACK = 1e-3


class CutPool:
    """Takes cuts that have long been slack out of the LP, and returns them when violated."""

    def __init__(self) -> None:
        self.restored = 0
        self._retired: list[Cut] = []
        self.enter_node()

    def enter_node(self) -> None:
        """Only the cuts of the current node can leave its LP."""
        self._in_lp: list[Cut] = []
        self._ages: Longs = np.empty(0, np.int64)
        self._last_objective = np.inf

    def note_added(self, cut: Cut) -> None:
        self._in_lp.append(cut)
        self._ages = np.append(self._ages, 0)

    def retire(self, point: Floats, objective: float) -> Longs:
        """Age the node's cuts and take the old ones. Returns their places from the LP's end."""
        self._ages = np.where(_excess(self._in_lp, point) < -_SLACK, self._ages + 1, 0)
        old = self._ages >= _RETIREMENT_AGE
        # While the objective stands still, dropping rows could bring back an earlier point.
        if objective > self._last_objective - _SLACK or not old.any():
            return np.empty(0, np.int64)
        self._last_objective = objective
        self._retired += [self._in_lp[index] for index in np.flatnonzero(old)]
        self._in_lp = [self._in_lp[index] for index in np.flatnonzero(~old)]
        self._ages = self._ages[~old]
        return len(old) - 1 - np.flatnonzero(old)

    def take_violated(self, point: Floats) -> Cut | None:
        if not self._retired:
            return None
        worst = int(np.argmax(_excess(self._retired, point)))
        if not self._retired[worst].is_violated_by(point):
            return None
        self.restored += 1
        return self._retired.pop(worst)


def _excess(cuts: Sequence[Cut], point: Floats) -> Floats:
    if not cuts:
        return np.empty(0)
    columns, limits = zip(*cuts, strict=True)
    sizes = np.fromiter(map(len, columns), np.int64)
    return np.add.reduceat(point[np.concatenate(columns)], np.cumsum(sizes) - sizes) - limits
