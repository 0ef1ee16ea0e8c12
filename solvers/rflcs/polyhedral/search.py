"""The part of branch-and-cut that no back end knows: cuts, incumbents and bounds."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rflcs.arrays import Floats, Ints, Mask, Positions
from rflcs.budget import Budget
from rflcs.heuristics.bounds_of_matches import match_bounds
from rflcs.outcome import no_matches
from rflcs.polyhedral.model import Cut, Formulation, Separator
from rflcs.polyhedral.pool import CutPool
from rflcs.polyhedral.primal import HEURISTICS, Guide, Heuristic, greedy, match_bound
from rflcs.polyhedral.variables import Variables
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

    def __init__(
        self, formulation: Formulation, techniques: Techniques, budget: Budget, known_bound: int
    ) -> None:
        self.formulation, self.techniques, self.budget = formulation, techniques, budget
        self.pool = CutPool() if techniques.cut_pool else None
        self.solution: Positions = no_matches()
        self.root_bound: float | None = None
        self.nodes = self.cuts = 0
        self._lp_bound, self._known_bound = math.inf, known_bound
        self._needed = 0
        self._rng = np.random.default_rng(budget.seed)
        self._last_point: tuple[Guide, Floats] | None = None

    def start(self, matches: Matches, needed: Mask) -> None:
        """Run the heuristics on equal values. What is eliminated by then never gets a column."""
        bounds = np.ones(len(needed), np.int32)
        if self.formulation.repetition_free:
            bounds = match_bounds(matches, int(matches.symbols.max()) + 1, self.budget.stop)
            if self.budget.expired():
                return
            self._known_bound = min(self._known_bound, bounds[needed].max())
        self._report()
        self._use(Variables(select(matches, needed), bounds[needed]))
        self._needed = len(self.variables.live)
        self._run_heuristics(np.ones(self._needed))
        self._use(Variables(self.variables.live_matches, self.variables.live_bounds))

    def respond(self, point: Floats) -> Cut | None:
        """Learn what the point has to give, and return a cut that it violates, if there is one."""
        self._run_heuristics(point[self.variables.live])
        cut = self.pool.take_violated(point) if self.pool else None
        cut = cut or self._separate(point)
        if cut is not None:
            return cut
        # Separation is blind to eliminated columns, so a point that uses one is not cleared yet.
        if (unused := Cut(self.variables.eliminated, 0)).is_violated_by(point):
            return unused
        values = point[self.variables.live]
        if np.abs(values - values.round()).max() < _INTEGRALITY:
            self.take(point)
        return None

    def take(self, point: Floats) -> None:
        """Keep the solution that an integral point stands for, if it is the longest so far."""
        self._offer(self._guide, greedy(self._guide, point[self.variables.live]))

    def tighten(self, objective_bound: float) -> None:
        if objective_bound < self._lp_bound:
            bound = max(len(self.solution), math.floor(objective_bound + _INTEGRALITY))
            if bound < self._lp_bound:
                self._lp_bound = bound
                self._report()

    def leave_root(self) -> None:
        if self.root_bound is None:
            self.root_bound = self._lp_bound

    def is_over(self) -> bool:
        return self._lp_bound <= len(self.solution) or self.budget.expired()

    def upper_bound(self) -> int:
        return int(min(self._lp_bound, self._known_bound))

    def eliminated_percent(self) -> float:
        return 100 * (1 - len(self.variables.live) / self._needed) if self._needed else 0.0

    def best_effort(self) -> Positions:
        """The best solution, or the last LP point rounded if that is longer."""
        if self._last_point is None or self.techniques.heuristics:
            return self.solution
        guide, values = self._last_point
        return max(self.solution, positions(guide.matches, match_bound(guide, values)), key=len)

    def _use(self, variables: Variables) -> None:
        self.variables, matches = variables, variables.live_matches
        if not self.formulation.repetition_free:
            matches = matches._replace(symbols=variables.live.astype(np.int32))
        alphabet = int(matches.symbols.max()) + 1
        self._guide = Guide(matches, alphabet, variables.live_bounds, self._rng)
        self._separator: Separator | None = None

    def _run_heuristics(self, values: Floats) -> None:
        self._last_point = guide, values = self._guide, values
        for name in self.techniques.heuristics:
            self._offer(guide, HEURISTICS[name](guide, values))

    def _offer(self, guide: Guide, chain: Ints) -> None:
        if len(chain) > len(self.solution):
            self.solution = positions(guide.matches, chain)
            self._report()
            if self.techniques.elimination:
                self.variables.eliminate_below(len(chain))
                self._use(self.variables)

    def _separate(self, point: Floats) -> Cut | None:
        if self.formulation.separator is None:
            return None
        variables = self.variables
        if self._separator is None:
            self._separator = self.formulation.separator(variables.live_matches, self.budget)
        # The separator sees the model without its eliminated columns.
        columns = variables.live if len(variables.eliminated) else np.arange(len(point))
        found = self._separator(point[columns])
        cut = Cut(columns[found.columns].astype(np.int32), found.limit)
        if not cut.is_violated_by(point):
            return None
        self.cuts += 1
        return cut

    def _report(self) -> None:
        self.budget.report(len(self.solution), self.upper_bound(), self.solution)
