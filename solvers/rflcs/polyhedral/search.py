"""The part of branch-and-cut that no back end knows: cuts, incumbents, elimination, bounds."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rflcs.arrays import Floats, Ints, Positions
from rflcs.budget import Budget
from rflcs.outcome import no_matches
from rflcs.polyhedral.model import Cut, Formulation, Separator
from rflcs.polyhedral.pool import CutPool
from rflcs.polyhedral.primal import HEURISTICS, Guide, Heuristic, greedy
from rflcs.structure.chains import chain_through
from rflcs.structure.matches import Matches, positions, select

_INTEGRALITY = 1e-3


class Techniques(NamedTuple):
    """What is used besides the formulation's cuts."""

    preprocessing: bool = False
    heuristics: Sequence[Heuristic] = ()
    elimination: bool = False
    cut_pool: bool = False


class Search:
    """A back end brings each LP point to `respond`, and each of its bounds to `tighten`.

    Every solution is built here, conflict by conflict: none is taken on a back end's word.
    """

    def __init__(self, formulation: Formulation, techniques: Techniques, budget: Budget) -> None:
        self.formulation, self.techniques, self.budget = formulation, techniques, budget
        self.pool = CutPool() if techniques.cut_pool else None
        self.solution: Positions = no_matches()
        self.bound: float = math.inf  # what the LPs have proved
        self.lcs_bound: float = math.inf
        self.root_bound: float | None = None
        self.nodes = self.cuts = 0
        self.eliminated_percent = 0.0
        self._rng = np.random.default_rng(budget.seed)
        self._last_guide: Guide | None = None

    def start(self, matches: Matches) -> None:
        """Run the heuristics on equal values, and keep as columns the matches that survive."""
        self._listed = count = len(matches.rows)
        self._match_bounds = np.zeros(count)
        if self.formulation.repetition_free:
            self._match_bounds = chain_through(matches.columns, np.ones(count))
            self.lcs_bound = int(self._match_bounds.max())
        self._set_columns(matches)
        self._run_heuristics(np.ones(count))
        self._match_bounds = self._match_bounds[self._live]
        self._set_columns(select(matches, self._live))

    def respond(self, point: Floats) -> Cut | None:
        """Learn what the point has to give, and return a cut that it violates, if there is one."""
        point = point.clip(0, 1)
        self._run_heuristics(point)
        cut = self.pool.take_violated(point) if self.pool else None
        if cut is None:
            cut = self._separate(point)
            self.cuts += cut is not None
        # Separation is blind to eliminated columns, so a point that uses one is not yet cleared.
        if cut is None and (unused := Cut(self.eliminated, 0)).is_violated_by(point):
            cut = unused
        values = point[: len(self.matches.rows)]
        if cut is None and np.abs(values - values.round()).max() < _INTEGRALITY:
            guide = self._guide(point)
            self._offer(guide.matches, greedy(guide))
        return cut

    def tighten(self, objective_bound: float) -> None:
        if objective_bound < self.bound:
            bound = max(len(self.solution), math.floor(objective_bound + _INTEGRALITY))
            if bound < self.bound:
                self.bound = bound
                self._report()

    def leave_root(self) -> None:
        if self.root_bound is None:
            self.root_bound = self.bound

    def is_over(self) -> bool:
        return self.bound <= len(self.solution) or self.budget.expired()

    def incumbent_point(self) -> Floats:
        """The best solution as values of the matches' columns."""
        column_in_row = np.full(self.matches.rows[-1] + 1, -1)
        column_in_row[self.solution[:, 0]] = self.solution[:, 1]
        return (column_in_row[self.matches.rows] == self.matches.columns).astype(np.float64)

    def best_effort(self) -> Positions:
        """The best solution, or the last LP point rounded if that is longer."""
        solution, guide = self.solution, self._last_guide
        if guide is None or self.techniques.heuristics:
            return solution
        return max(solution, positions(guide.matches, greedy(guide)), key=len)

    def _set_columns(self, matches: Matches) -> None:
        self.matches = matches
        self.eliminated: Ints = np.empty(0, np.int32)  # columns for the back end to fix at 0
        self._set_live(np.arange(len(matches.rows), dtype=np.int32))

    def _set_live(self, live: Ints) -> None:
        self._live, self._live_matches = live, select(self.matches, live)
        self._separator: Separator | None = None
        if not self.formulation.repetition_free:
            self._rivals = self._live_matches._replace(symbols=live)
        else:
            self._rivals = self._live_matches

    def _guide(self, point: Floats) -> Guide:
        return Guide(self._rivals, point[self._live], self._match_bounds[self._live], self._rng)

    def _run_heuristics(self, point: Floats) -> None:
        self._last_guide = guide = self._guide(point)
        for name in self.techniques.heuristics:
            self._offer(guide.matches, HEURISTICS[name](guide))

    def _offer(self, matches: Matches, chain: Ints) -> None:
        if len(chain) > len(self.solution):
            self.solution = positions(matches, chain)
            self._report()
            if self.techniques.elimination:
                self._eliminate()

    def _eliminate(self) -> None:
        """Lemma 5.4.1: a match whose bound is under the best length is in no RFLCS."""
        hopeless = self._match_bounds < len(self.solution)
        self.eliminated = np.flatnonzero(hopeless).astype(np.int32)
        self._set_live(np.flatnonzero(~hopeless).astype(np.int32))
        self.eliminated_percent = 100 * (1 - len(self._live) / self._listed)

    def _separate(self, point: Floats) -> Cut | None:
        if self.formulation.separator is None:
            return None
        if self._separator is None:
            self._separator = self.formulation.separator(self._live_matches, self.budget)
        # The separator sees the model without its eliminated columns.
        columns = self._live if len(self.eliminated) else np.arange(len(point), dtype=np.int32)
        cut = self._separator(point[columns])
        if cut is None:
            return None
        cut = cut._replace(columns=columns[cut.columns])
        return cut if cut.is_violated_by(point) else None

    def _report(self) -> None:
        bound = min(self.bound, self.lcs_bound)
        if bound < math.inf and not self.budget.expired():
            self.budget.report(len(self.solution), int(bound))
