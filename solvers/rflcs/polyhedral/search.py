"""The state of a branch-and-cut search: its variables, incumbent, bounds and cuts.

A back end owns the LP and the tree. All that is particular to our problem happens here, so that it
is the same on every back end.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rflcs import clock
from rflcs.budget import Budget
from rflcs.jit import Floats, Ints, Mask, Positions
from rflcs.outcome import no_matches
from rflcs.polyhedral.model import Cut, CutPool, Formulation, Separator
from rflcs.polyhedral.primal import HEURISTICS, Heuristic, RoundingContext, greedy, match_bound
from rflcs.rules import within_limits
from rflcs.structure.chains import chain_through
from rflcs.structure.matches import Matches, positions, select
from rflcs.structure.scores import match_bounds

_INTEGRALITY_TOLERANCE = 1e-3


class SearchOptions(NamedTuple):
    """The techniques that a search uses besides the formulation's cuts."""

    preprocessing: bool = False
    heuristics: Sequence[Heuristic] = ()
    elimination: bool = False
    cut_pool: bool = False


class Variables:
    """The matches that are a model's columns, split into `active` and `eliminated` (section 5.4).

    A back end keeps the eliminated columns at 0.
    """

    def __init__(self, matches: Matches, match_bounds: Ints) -> None:
        self.matches, self._match_bounds = matches, match_bounds
        self.eliminate_below(0)

    def eliminate_below(self, length: int) -> None:
        """Lemma 5.4.1: a match whose bound is under the length of a solution is in no RFLCS."""
        too_low = self._match_bounds < length
        self.eliminated: Ints = np.flatnonzero(too_low).astype(np.int32)
        self.active = np.flatnonzero(~too_low)
        self.active_matches = select(self.matches, self.active)
        self.active_bounds = self._match_bounds[self.active]

    def point_of(self, solution: Positions) -> Floats:
        """A solution as values of the columns."""
        column_in_row = np.full(self.matches.rows[-1] + 1, -1)
        column_in_row[solution[:, 0]] = solution[:, 1]
        return (column_in_row[self.matches.rows] == self.matches.columns).astype(np.float64)

    def is_chain(self, point: Floats) -> bool:
        """Whether no two matches of an integral point cross. It then violates no star."""
        chosen = point[: len(self.matches.rows)] > 0.5
        return all((np.diff(ends[chosen]) > 0).all() for ends in self.matches[:2])


class SearchState:
    """What a back end calls during its search.

    It passes each LP point to `process_point` and each bound to `tighten_bound`, and ends when
    `should_stop`. Solutions are always rebuilt here with a check for conflicts, so an inexact or
    infeasible point from a back end cannot become the incumbent.
    """

    def __init__(
        self, formulation: Formulation, options: SearchOptions, budget: Budget, known_bound: int
    ) -> None:
        self.formulation, self.options, self.budget = formulation, options, budget
        self.pool = CutPool() if options.cut_pool else None
        self.incumbent: Positions = no_matches()
        self.root_bound: float | None = None
        self.nodes = self.cuts = 0
        self._lp_bound, self._known_bound = math.inf, known_bound
        self._initial_count = 0
        self._rng = np.random.default_rng(budget.seed)
        self._last_point: tuple[RoundingContext, Floats] | None = None

    def start(self, matches: Matches, needed: Mask) -> None:
        """Compute match bounds and a first incumbent. What that eliminates never gets a column."""
        bounds = np.ones(len(needed), np.int32)
        if self.formulation.rules is None:
            bounds = match_bounds(matches, int(matches.symbols.max()) + 1, self.budget.stop)
            if self.budget.expired():
                return
            self._known_bound = min(self._known_bound, bounds[needed].max())
        elif self.options.elimination:
            bounds = chain_through(matches.columns, np.ones(len(needed))).astype(np.int32)
        self._report()
        self._set_variables(Variables(select(matches, needed), bounds[needed]))
        self._initial_count = len(self.variables.active)
        self._run_heuristics(np.ones(self._initial_count))
        self._set_variables(Variables(self.variables.active_matches, self.variables.active_bounds))

    def process_point(self, point: Floats) -> Cut | None:
        """Round an LP point for a better incumbent, and return a cut that it violates, if any."""
        self._run_heuristics(point[self.variables.active])
        cut = self.pool.take_violated(point) if self.pool else None
        cut = cut or self._separate(point)
        if cut is not None:
            return cut
        # Separation ignores eliminated columns, so a point that uses one needs a cut of its own.
        if (unused := Cut(self.variables.eliminated, 0)).is_violated_by(point):
            return unused
        values = point[self.variables.active]
        if np.abs(values - values.round()).max() < _INTEGRALITY_TOLERANCE:
            self.add_integral_point(point)
        return None

    def add_integral_point(self, point: Floats) -> None:
        """Make the solution of an integral point the incumbent, if it is longer."""
        self._add_incumbent(self._context, greedy(self._context, point[self.variables.active]))

    def tighten_bound(self, objective_bound: float) -> None:
        """Take a back end's upper bound, rounded down, if it is the lowest so far."""
        if objective_bound < self._lp_bound:
            bound = max(len(self.incumbent), math.floor(objective_bound + _INTEGRALITY_TOLERANCE))
            if bound < self._lp_bound:
                self._lp_bound = bound
                self._report()

    def leave_root(self) -> None:
        """Record the root's bound, the first time that this is called."""
        if self.root_bound is None:
            self.root_bound = self._lp_bound

    def should_stop(self) -> bool:
        """Whether the incumbent is proved optimal by the LP bound, or the budget has run out."""
        return self._lp_bound <= len(self.incumbent) or self.budget.expired()

    def upper_bound(self) -> int:
        return int(min(self._lp_bound, self._known_bound))

    def eliminated_percent(self) -> float:
        return (
            100 * (1 - len(self.variables.active) / self._initial_count)
            if self._initial_count
            else 0.0
        )

    def best_solution(self) -> Positions:
        """The incumbent. Without heuristics, the last LP point rounded, if that is longer."""
        if self._last_point is None or self.options.heuristics:
            return self.incumbent
        context, values = self._last_point
        return max(self.incumbent, self._solution(context, match_bound(context, values)), key=len)

    def _solution(self, context: RoundingContext, chain: Ints) -> Positions:
        if rules := self.formulation.rules:
            symbols = self.variables.matches.symbols[context.matches.symbols[chain]]
            chain = chain[within_limits(symbols, rules.limits, rules.required, rules.pattern)]
        return positions(context.matches, chain)

    def _set_variables(self, variables: Variables) -> None:
        self.variables, matches = variables, variables.active_matches
        if self.formulation.rules:
            # Rounding sees each match as a symbol of its own. `_solution` then applies the rules.
            matches = matches._replace(symbols=variables.active.astype(np.int32))
        alphabet = int(matches.symbols.max()) + 1
        self._context = RoundingContext(matches, alphabet, variables.active_bounds, self._rng)
        self._separator: Separator | None = None

    def _run_heuristics(self, values: Floats) -> None:
        self._last_point = context, values = self._context, values
        for name in self.options.heuristics:
            self._add_incumbent(context, HEURISTICS[name](context, values))

    def _add_incumbent(self, context: RoundingContext, chain: Ints) -> None:
        longer = len(chain) > len(self.incumbent)
        if longer and len(solution := self._solution(context, chain)) > len(self.incumbent):
            self.incumbent = solution
            self._report()
            if self.options.elimination:
                self.variables.eliminate_below(len(self.incumbent))
                self._set_variables(self.variables)

    def _separate(self, point: Floats) -> Cut | None:
        if self.formulation.separator is None:
            return None
        variables = self.variables
        if self._separator is None:
            self._separator = self.formulation.separator(variables.active_matches, self.budget)
        # The separator sees the model without its eliminated columns.
        columns = variables.active if len(variables.eliminated) else np.arange(len(point))
        found = self._separator(point[columns])
        cut = Cut(columns[found.columns].astype(np.int32), found.limit)
        if not cut.is_violated_by(point):
            return None
        self.cuts += 1
        return cut

    def _report(self) -> None:
        self.budget.report(len(self.incumbent), self.upper_bound(), self.incumbent)


class BackendStats:
    """A back end's own counters, and the seconds spent inside it, without its callbacks."""

    def __init__(self) -> None:
        self.counts: dict[str, int] = {}
        self._total = 0.0
        self._since: float | None = None

    def start_clock(self) -> None:
        self._since = clock.now()

    def stop_clock(self) -> None:
        self._total, self._since = self.seconds(), None

    def seconds(self) -> float:
        since = self._since
        return self._total + (0 if since is None else clock.now() - since)
