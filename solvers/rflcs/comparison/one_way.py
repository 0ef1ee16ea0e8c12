"""A pair in one direction: one solve, or a search over the rotations of its circles."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from rflcs.api import solve, subsequence_at
from rflcs.budget import Progress
from rflcs.comparison.rotations import RotationSearch
from rflcs.comparison.windows import Cuts
from rflcs.encoding import Pair, Symbols, encode
from rflcs.registry import Solver
from rflcs.result import Interrupted, Result

Circles: TypeAlias = tuple[Sequence[range], Sequence[range]]


@dataclass(frozen=True)
class OneWay:
    solver: Solver
    progress: Progress | None
    settings: Mapping[str, Any]

    def __call__(
        self, x: Symbols, y: Symbols, circles: Circles, limit: float | None
    ) -> tuple[Result, bool]:
        """The result, and whether Ctrl-C cut it short."""
        if [list(map(len, own)) for own in circles] == [[len(x)], [len(y)]]:
            # A solution goes round both circles, so it may as well be cut where x is.
            circles = ([], circles[1])
        cuts = [Cuts(s, c, 0, len(c) - 1) for s in (0, 1) for c in circles[s] if len(c) > 1]
        try:
            if cuts:
                pair = encode(x, y)
                search = RotationSearch(pair, self.bound(pair), self._solve, limit, self.progress)
                result, interrupted = search.run(cuts), False
            else:
                result, interrupted = self._solve(x, y, limit, self.progress), False
        except Interrupted as interruption:
            result, interrupted = interruption.result, True
        return replace(result, subsequence=subsequence_at(x, result.matches)), interrupted

    def bound(self, pair: Pair) -> int:
        """One that holds in any direction and rotation."""
        return self.solver.default.trivial_bound(pair)

    def _solve(
        self, x: Symbols, y: Symbols, limit: float | None, progress: Progress | None = None
    ) -> Result:
        return solve(x, y, self.solver.name, time_limit=limit, progress=progress, **self.settings)
