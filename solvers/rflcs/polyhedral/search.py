"""The state of a branch-and-cut search: its variables, incumbent, bounds and cuts.

A back end owns the LP and the tree. All that is particular to our problem happens here, so that it
is the same on every back end. The *incumbent* is the best solution found so far.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rflcs.budget import Budget
from rflcs.outcome import no_matches
from rflcs.polyhedral.model import Cut, CutPool, Formulation, Separator
from rflcs.polyhedral.primal import HEURISTICS, Heuristic, RoundingContext, greedy, match_bound
from rflcs.rules import within_limits
from rflcs.runtime import clock
from rflcs.runtime.jit import Floats, Ints, Mask, Positions
from rflcs.structure.chains import chain_through
from rflcs.structure.matches import Matches, positions, select
from rflcs.structure.scores import match_bounds

_INTEGRALITY_TOLERANCE = 1e-3
_LP_DECIMALS = 7  # Beyond these, an LP's value holds only the simplex's rounding errors.


class SearchOptions(NamedTuple):
    """The techniques that a search uses besides the formulation's cuts.

    With `relaxation_only` the model has no integer columns, and the aim is its LP's exact value.
    """

    preprocessing: bool = False
    heuristics: Sequence[Heuristic] = ()
    elimination: bool = False
    cut_pool: bool = False
    relaxation_only: bool = False


class Variables:
    """The matches that are a model's columns, split into `active` and `eliminated` (section 5.4).

    A back end keeps the eliminated columns at 0.
    """

    def __init__(self, matches: Matches, match_bounds: Ints) -> None:
        self.matches = matches
        self._match_bounds = match_bounds
        self.eliminate_below(0)

    def eliminate_below(self, length: int) -> None:
        """Eliminate the matches whose bound is under a solution's length (Lemma 5.4.1)."""
        too_low = self._match_bounds < length
        self.eliminated: Ints = np.flatnonzero(too_low).astype(np.int32)
        self.active = np.flatnonzero(~too_low)
        self.active_matches = select(self.matches, self.active)
        self.active_bounds = self._match_bounds[self.active]

    def point_of(self, solution: Positions) -> Floats:
        """Write a solution as a point, with 1 for each of its matches and 0 for the others."""
        height = self.matches.rows[-1] + 1
        partner_in_y = np.full(height, -1)
        partner_in_y[solution[:, 0]] = solution[:, 1]
        in_solution = partner_in_y[self.matches.rows] == self.matches.columns
        return in_solution.astype(np.float64)

    def is_chain(self, point: Floats) -> bool:
        """Say whether no two matches of an integral point cross. It then violates no star."""
        chosen = point[: len(self.matches.rows)] > 0.5
        rows_rise = np.all(np.diff(self.matches.rows[chosen]) > 0)
        columns_rise = np.all(np.diff(self.matches.columns[chosen]) > 0)
        return bool(rows_rise and columns_rise)


class SearchState:
    """What a back end calls during its search.

    It passes each LP point to `process_point` and each bound to `tighten_bound`, and ends when
    `should_stop`. Solutions are always rebuilt here with a check for conflicts, so an inexact or
    infeasible point from a back end cannot become the incumbent.
    """

    def __init__(
        self, formulation: Formulation, options: SearchOptions, budget: Budget, known_bound: int
    ) -> None:
        self.formulation = formulation
        self.options = options
        self.budget = budget
        self.pool = CutPool() if options.cut_pool else None
        self.incumbent: Positions = no_matches()
        self.root_bound: float | None = None
        self.nodes = 0
        self.cuts = 0
        self._lp_value = math.inf  # the bound that the back end has proved
        self._lp_bound = math.inf  # the same, rounded down
        self._met_point_without_cut = False
        self._known_bound = known_bound  # the bound that needs no LP
        self._count_before_elimination = 0
        self._rng = np.random.default_rng(budget.seed)
        self._last_point: tuple[RoundingContext, Floats] | None = None

    def start(self, matches: Matches, needed: Mask) -> None:
        """Set up the variables for the needed matches, with their bounds and a first incumbent."""
        if self.formulation.rules is None:
            alphabet = int(matches.symbols.max()) + 1
            bounds = match_bounds(matches, alphabet, self.budget.stop)
            if self.budget.expired():
                return
            self._known_bound = min(self._known_bound, bounds[needed].max())
        elif self.options.elimination:
            # Symbols may repeat, so only the longest chain through a match bounds its solutions.
            bounds = chain_through(matches.columns, np.ones(len(needed))).astype(np.int32)
        else:
            bounds = np.ones(len(needed), np.int32)
        self._report()

        self._set_variables(Variables(select(matches, needed), bounds[needed]))
        self._count_before_elimination = len(self.variables.active)
        equal_values = np.ones(len(self.variables.active))
        self._run_heuristics(equal_values)
        # The matches that the first incumbent has eliminated never get a column.
        self._set_variables(Variables(self.variables.active_matches, self.variables.active_bounds))

    def process_point(self, point: Floats) -> Cut | None:
        """Round an LP point for a better incumbent, and return a cut that it violates, if any."""
        self._run_heuristics(point[self.variables.active])
        cut = self._violated_cut(point)
        # A separation that was stopped finds no cut either.
        self._met_point_without_cut |= cut is None and not self.budget.expired()
        if cut is None and _is_integral(point[self.variables.active]):
            self.add_integral_point(point)
        return cut

    def add_integral_point(self, point: Floats) -> None:
        """Make the solution of an integral point the incumbent, if it is longer."""
        chain = greedy(self._context, point[self.variables.active])
        self._offer_solution(self._context, chain)

    def tighten_bound(self, objective_bound: float) -> None:
        """Take a back end's upper bound, rounded down, if it is the lowest so far."""
        self._lp_value = min(self._lp_value, round(objective_bound, _LP_DECIMALS))
        if objective_bound < self._lp_bound:  # An infinite bound cannot be rounded.
            rounded = math.floor(objective_bound + _INTEGRALITY_TOLERANCE)
            bound = max(len(self.incumbent), rounded)
            if bound < self._lp_bound:
                self._lp_bound = bound
                self._report()

    def leave_root(self) -> None:
        """Record the root's bound, the first time that this is called."""
        if self.root_bound is None:
            self.root_bound = self._lp_bound

    def should_stop(self) -> bool:
        """Say whether the LP bound proves the incumbent optimal, or the budget has run out."""
        bound = self._lp_value if self.options.relaxation_only else self._lp_bound
        return bound <= len(self.incumbent) or self.budget.expired()

    def relaxation_value(self) -> float | None:
        """Return the value of a model without integer columns, if the search has reached it."""
        is_solved = self._met_point_without_cut or self._lp_value <= len(self.incumbent)
        return float(self._lp_value) if is_solved else None

    def upper_bound(self) -> int:
        return int(min(self._lp_bound, self._known_bound))

    def eliminated_percent(self) -> float:
        if self._count_before_elimination == 0:
            return 0.0
        share_left = len(self.variables.active) / self._count_before_elimination
        return 100 * (1 - share_left)

    def best_solution(self) -> Positions:
        """Return the incumbent. A search without heuristics first tries to round its last point."""
        if self._last_point is None or self.options.heuristics:
            return self.incumbent
        context, values = self._last_point
        rounded = self._solution(context, match_bound(context, values))
        return max(self.incumbent, rounded, key=len)

    def _solution(self, context: RoundingContext, chain: Ints) -> Positions:
        """Turn a heuristic's chain into a solution, without the matches that the rules forbid."""
        rules = self.formulation.rules
        if rules is not None:
            # These are the columns that `_set_variables` put in the place of the symbols.
            columns = context.matches.symbols[chain]
            symbols = self.variables.matches.symbols[columns]
            chain = chain[within_limits(symbols, rules.limits, rules.required, rules.pattern)]
        return positions(context.matches, chain)

    def _set_variables(self, variables: Variables) -> None:
        """Make the heuristics and the separator work on the active ones of these variables."""
        self.variables = variables
        matches = variables.active_matches
        if self.formulation.rules is not None:
            # Rounding sees each match as a symbol of its own. `_solution` then applies the rules.
            matches = matches._replace(symbols=variables.active.astype(np.int32))
        alphabet = int(matches.symbols.max()) + 1
        self._context = RoundingContext(matches, alphabet, variables.active_bounds, self._rng)
        self._separator: Separator | None = None  # It is made when it is first needed.

    def _run_heuristics(self, values: Floats) -> None:
        # A new incumbent may replace `self._context`, but these values belong to the present one.
        context = self._context
        self._last_point = (context, values)
        for name in self.options.heuristics:
            heuristic = HEURISTICS[name]
            self._offer_solution(context, heuristic(context, values))

    def _offer_solution(self, context: RoundingContext, chain: Ints) -> None:
        """Make the chain's solution the incumbent if it is longer, and eliminate what it can."""
        if len(chain) <= len(self.incumbent):
            return
        solution = self._solution(context, chain)
        if len(solution) <= len(self.incumbent):
            return
        self.incumbent = solution
        self._report()
        if self.options.elimination:
            self.variables.eliminate_below(len(self.incumbent))
            self._set_variables(self.variables)

    def _violated_cut(self, point: Floats) -> Cut | None:
        """Seek a cut in the pool, then by separation, and last among the eliminated columns."""
        if self.pool is not None:
            pooled = self.pool.take_violated(point)
            if pooled is not None:
                return pooled
        separated = self._separate(point)
        if separated is not None:
            return separated
        # Separation ignores eliminated columns, so a point that uses one needs a cut of its own.
        none_eliminated = Cut(self.variables.eliminated, limit=0)
        if none_eliminated.is_violated_by(point):
            return none_eliminated
        return None

    def _separate(self, point: Floats) -> Cut | None:
        if self.formulation.separator is None:
            return None
        variables = self.variables
        if self._separator is None:
            self._separator = self.formulation.separator(variables.active_matches, self.budget)
        # The separator sees the model without its eliminated columns.
        columns = variables.active
        if len(variables.eliminated) == 0:
            columns = np.arange(len(point))  # These include any that follow the matches.
        cut = self._separator(point[columns]).renumbered(columns)
        if not cut.is_violated_by(point):
            return None
        self.cuts += 1
        return cut

    def _report(self) -> None:
        self.budget.report(len(self.incumbent), self.upper_bound(), self.incumbent)


def _is_integral(values: Floats) -> bool:
    distances = np.abs(values - values.round())
    return bool(distances.max() < _INTEGRALITY_TOLERANCE)


class BackendStats:
    """A back end's own counters, and the seconds spent inside it, without its callbacks."""

    def __init__(self) -> None:
        self.counts: dict[str, int] = {}
        self._total = 0.0
        self._since: float | None = None

    def start_clock(self) -> None:
        self._since = clock.now()

    def stop_clock(self) -> None:
        self._total = self.seconds()
        self._since = None

    def seconds(self) -> float:
        since = self._since  # It is read once, as the back end's thread may still be running.
        if since is None:
            return self._total
        return self._total + (clock.now() - since)
