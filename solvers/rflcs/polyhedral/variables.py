"""The matches that are a model's columns, and their elimination by match bounds (5.4)."""

import numpy as np

from rflcs.arrays import Floats, Ints, Positions
from rflcs.structure.matches import Matches, select


class Variables:
    """`live` and `eliminated` part the columns; a back end keeps the latter at 0."""

    def __init__(self, matches: Matches, match_bounds: Ints) -> None:
        self.matches, self._match_bounds = matches, match_bounds
        self.eliminate_below(0)

    def eliminate_below(self, length: int) -> None:
        """Lemma 5.4.1: a match whose bound is under the length of a solution is in no RFLCS."""
        hopeless = self._match_bounds < length
        self.eliminated: Ints = np.flatnonzero(hopeless).astype(np.int32)
        self.live = np.flatnonzero(~hopeless)
        self.live_matches = select(self.matches, self.live)
        self.live_bounds = self._match_bounds[self.live]

    def point_of(self, solution: Positions) -> Floats:
        """A solution as values of the columns."""
        column_in_row = np.full(self.matches.rows[-1] + 1, -1)
        column_in_row[solution[:, 0]] = solution[:, 1]
        return (column_in_row[self.matches.rows] == self.matches.columns).astype(np.float64)

    def is_chain(self, point: Floats) -> bool:
        """Whether no two matches of an integral point cross. It then violates no star."""
        chosen = point[: len(self.matches.rows)] > 0.5
        return all((np.diff(ends[chosen]) > 0).all() for ends in self.matches[:2])
