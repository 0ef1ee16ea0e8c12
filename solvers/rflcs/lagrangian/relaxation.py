"""Symbols set aside: they count as taken, and their matches are never listed.

For any set F of shared symbols, RFLCS(x, y) <= |F| + RFLCS(x without F, y without F).
"""

import numpy as np

from rflcs.arrays import Mask, Positions
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.lagrangian.core import Core
from rflcs.lagrangian.fitting import fit
from rflcs.lagrangian.standing import Standing
from rflcs.structure.counting import count_matches
from rflcs.structure.occurrences import list_occurrences
from rflcs.structure.preprocessing import Reduced, original_positions
from rflcs.structure.stretches import shorten_stretches


class Relaxation(Standing):
    """The standing of the core without the symbols aside. It passes on all that it learns.

    `misfits` are the symbols aside that found no place in its best solution.
    """

    def __init__(self, core: Core, aside: Mask, budget: Budget, whole: Standing) -> None:
        x, y, alphabet = core.pair
        rows, columns = shorten_stretches(x, ~aside), shorten_stretches(y, ~aside)
        self.part = Reduced(Pair(x[rows], y[columns], alphabet), rows, columns)
        self.matches = count_matches(self.part.pair)
        self.aside = self.misfits = aside
        self.ends_if_loose = False
        self._rarest_first = np.flatnonzero(aside)[np.argsort(core.matches[aside], kind="stable")]
        self._granted = core.ends + len(self._rarest_first)
        self._core, self._whole = core, whole
        super().__init__(budget, whole.upper_bound - self._granted)
        self.stats, self.transcript = whole.stats, whole.transcript

    @property
    def length(self) -> int:
        """What a solution must beat to matter."""
        return max(len(self.best), self._whole.length - self._granted)

    @property
    def loose(self) -> bool:
        """Whether its best solution promises more than any real one has, so no proof can come."""
        return len(self.best) + self._granted > self._whole.length

    @property
    def settled(self) -> bool:
        return super().settled or (self.ends_if_loose and self.loose)

    def offer(self, solution: Positions) -> None:
        if len(solution) < len(self.best) or len(solution) + self._granted <= self._whole.length:
            return
        self.best, (x, y, alphabet) = solution, self._core.pair
        chain = original_positions(self.part, solution)
        if len(self._rarest_first):
            in_x, in_y = list_occurrences(x, alphabet), list_occurrences(y, alphabet)
            chain = fit(chain, self._rarest_first, in_x, in_y, self._budget.stop)
            self.misfits = self.aside.copy()
            self.misfits[x[chain[:, 0]]] = False
        self._whole.offer(self._core.solution(chain))

    def _report(self) -> None:
        self._whole.rule_out(self.upper_bound + self._granted + 1)
