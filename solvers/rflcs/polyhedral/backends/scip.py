"""Branch-and-cut inside SCIP, through its plugins, on one thread."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from rflcs.budget import MEGABYTE, describe_bytes
from rflcs.errors import TooLargeError
from rflcs.polyhedral.model import Cut, Model
from rflcs.polyhedral.search import BackendStats, SearchState
from rflcs.runtime.jit import Floats

with suppress(ImportError):  # `load_backend` tells the user.
    import pyscipopt
    from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT
    from pyscipopt.scip import Expr, ExprCons, Term


_TOP_PRIORITY = 10**7
_MAX_SECONDS = 1e9
_MARGIN_SECONDS = 0.002  # so that SCIP's time limit ends after the budget's
_BYTES_PER_ROW_OR_COLUMN = 5000  # with its share of the LP and of the cut generators
_PARAMETERS = {"lp/threads": 1, "misc/catchctrlc": False}
# Each of these would reason from a model that lacks most of its rows.
_LAZY_PARAMETERS = {
    "presolving/maxrounds": 0,
    "presolving/maxrestarts": 0,
    "misc/usesymmetry": 0,
    "misc/allowstrongdualreds": False,
}


def optimize(model: Model, search: SearchState, stats: BackendStats) -> None:
    """Solve the model with SCIP, reporting points and bounds to the search."""
    budget = search.budget
    needed = (model.row_count + model.column_count) * _BYTES_PER_ROW_OR_COLUMN
    purpose = f"SCIP's {model.column_count:,} columns and {model.row_count:,} rows"
    budget.require_memory(needed, purpose, "auto")
    lazy_rows = search.formulation.separator is not None
    problem = pyscipopt.Model()
    try:
        problem.hideOutput()
        problem.setParams(_PARAMETERS)
        problem.setParam("limits/memory", budget.memory_bytes / MEGABYTE)
        if lazy_rows:
            problem.setParams(_LAZY_PARAMETERS)
        columns = _load(problem, model, search)
        if budget.expired():
            return
        callbacks = _Callbacks(problem, columns, search, stats)
        _include_plugins(problem, callbacks, lazy_rows=lazy_rows)
        callbacks.solve()
        if problem.getStatus() == "memlimit":
            raise TooLargeError(
                f"SCIP's search would need over the limit of {describe_bytes(budget.memory_bytes)}"
                "; try the solver 'auto'"
            )
    finally:
        problem.free()


def _load(problem: Any, model: Model, search: SearchState) -> list[Any]:
    """Copy the model into SCIP, or a part of it if the budget runs out. Return its variables."""
    problem.setMaximize()
    columns: list[Any] = []
    for column, coefficient in enumerate(model.objective.tolist()):
        if search.budget.expired():
            return columns
        kind = "B" if column < model.integer_columns else "C"
        columns.append(problem.addVar(vtype=kind, ub=1, obj=coefficient))
    # Each row is built from terms at once, which is far quicker than a sum of variables.
    terms = np.fromiter(map(Term, columns), object)
    for rows in model.rows:
        entry_terms = terms[rows.columns].tolist()
        coefficients = rows.coefficients.tolist()
        for start, end in pairwise(rows.start.tolist()):
            if search.budget.expired():
                return columns
            entries = dict(zip(entry_terms[start:end], coefficients[start:end], strict=True))
            problem.addCons(ExprCons(Expr(entries), rhs=rows.limit))
    return columns


class _Callbacks:
    """One solve by SCIP, with the functions that its plugins call."""

    def __init__(
        self, problem: Any, columns: list[Any], search: SearchState, stats: BackendStats
    ) -> None:
        self._problem = problem
        self._columns = columns
        self._search = search
        self._stats = stats
        self._fixed_count = 0  # how many eliminated columns SCIP knows of
        self._posted_length = 0  # of the last incumbent that SCIP was given
        self._error: BaseException | None = None

    def solve(self) -> None:
        self._renew_time_limit()
        self._stats.start_clock()
        self._problem.optimizeNogil()
        self._stats.stop_clock()
        if self._error is not None:
            raise self._error
        if self._problem.getStatus() == "optimal":
            self._search.nodes = max(1, self._search.nodes)
            self._take_best_solution()
            self._search.tighten_bound(self._problem.getDualbound())

    def call(self, callback: Callable[..., Any], *arguments: Any, on_error: Any = None) -> Any:
        """Run a callback with SCIP's time stopped, and return its result as a plugin must.

        SCIP would only print an error. So that is kept for later, and the result is `on_error`.
        """
        result = on_error
        self._stats.stop_clock()
        try:
            result = callback(*arguments)
        except BaseException as error:
            self._error = error
        self._renew_time_limit()
        self._stats.start_clock()
        return {"result": result}

    def on_event(self, event: int) -> None:
        if event == SCIP_EVENTTYPE.BESTSOLFOUND:
            self._take_best_solution()
        elif event == SCIP_EVENTTYPE.NODEFOCUSED:
            if self._problem.getDepth() > 0:
                self._search.leave_root()
            self._search.nodes += 1

    def cut(self, if_cut: int, if_none: int) -> int:
        """Process an LP point, and return one of the two results, or else what elimination did."""
        search = self._search
        # The bound is read here, as SCIP's events can give a false one.
        search.tighten_bound(self._problem.getDualbound())
        point = np.array([column.getLPSol() for column in self._columns])
        cut = search.process_point(point)
        self._post_incumbent()
        if self._fixed_count < len(search.variables.eliminated):
            if not self._fix_eliminated_columns():
                return SCIP_RESULT.CUTOFF
            if cut is None:
                return SCIP_RESULT.REDUCEDDOM
        if cut is None:
            return if_none
        if not self._add_row(cut):
            return SCIP_RESULT.CUTOFF
        return if_cut

    def check(self, solution: Any) -> int:
        """Tell SCIP whether a solution of its own satisfies all stars, added or not."""
        if self._search.variables.is_chain(self._values(solution)):
            return SCIP_RESULT.FEASIBLE
        return SCIP_RESULT.INFEASIBLE

    def lock(self, kind: int, positive: int, negative: int) -> None:
        """Tell SCIP that raising any column may violate a cut."""
        for column in self._columns:
            variable = self._problem.getTransformedVar(column)
            self._problem.addVarLocksType(variable, kind, negative, positive)

    def _fix_eliminated_columns(self) -> bool:
        """Fix the eliminated columns at 0, and return whether the node is still feasible."""
        eliminated = self._search.variables.eliminated
        self._fixed_count = len(eliminated)
        for column in eliminated.tolist():
            infeasible, _ = self._problem.tightenVarUbGlobal(self._columns[column], 0)
            if infeasible:
                return False
        return True

    def _add_row(self, cut: Cut) -> bool:
        """Add the cut, and return whether the node is still feasible."""
        problem = self._problem
        removable = self._search.options.cut_pool
        row = problem.createEmptyRowUnspec(
            lhs=None, rhs=cut.limit, local=False, removable=removable
        )
        problem.cacheRowExtensions(row)
        for column in cut.columns.tolist():
            problem.addVarToRow(row, self._columns[column], 1)
        problem.flushRowExtensions(row)
        infeasible = problem.addCut(row, forcecut=True)
        problem.releaseRow(row)
        return not infeasible

    def _values(self, solution: Any) -> Floats:
        return np.array([self._problem.getSolVal(solution, column) for column in self._columns])

    def _take_best_solution(self) -> None:
        point = self._values(self._problem.getBestSol())
        self._search.add_integral_point(point)

    def _post_incumbent(self) -> None:
        """Hand SCIP the heuristics' solution if it is new, so that it can prune."""
        search = self._search
        if search.options.heuristics and self._posted_length < len(search.incumbent):
            self._posted_length = len(search.incumbent)
            point = search.variables.point_of(search.incumbent)
            solution = self._problem.createSol()
            for column in np.flatnonzero(point).tolist():
                self._problem.setSolVal(solution, self._columns[column], 1)
            self._problem.trySol(solution, printreason=False)

    def _renew_time_limit(self) -> None:
        """Reset SCIP's own limit, which ends a long LP, so that compiling is not counted.

        A limit of 0 is also how the search is ended.
        """
        if self._error is not None or self._search.should_stop():
            seconds = 0.0
        else:
            remaining = self._search.budget.remaining()
            seconds = self._problem.getSolvingTime() + remaining + _MARGIN_SECONDS
        self._problem.setParam("limits/time", min(seconds, _MAX_SECONDS))


def _include_plugins(problem: Any, callbacks: _Callbacks, *, lazy_rows: bool) -> None:
    """Register the plugins. They are defined here, as their base classes need SCIP installed."""
    from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT, Conshdlr, Eventhdlr, Sepa

    call = callbacks.call

    class EventHandler(Eventhdlr):
        """Counts nodes and takes solutions. A round of presolve only renews the time limit."""

        def eventinit(self) -> None:
            events = SCIP_EVENTTYPE.NODEFOCUSED | SCIP_EVENTTYPE.BESTSOLFOUND
            self.model.catchEvent(events | SCIP_EVENTTYPE.PRESOLVEROUND, self)

        def eventexec(self, event: Any) -> None:
            call(callbacks.on_event, event.getType())

    class PointSeparator(Sepa):
        """Passes every LP point to the search, before SCIP's own separators see it."""

        def sepaexeclp(self) -> Any:
            # A new round at once, so that SCIP seeks its own cuts only where no star is violated.
            if_cut = SCIP_RESULT.NEWROUND
            if_none = SCIP_RESULT.DIDNOTFIND
            return call(callbacks.cut, if_cut, if_none, on_error=if_none)

    class StarConstraints(Conshdlr):
        """Keeps SCIP from accepting a point that violates a star which is not yet a row."""

        def consenfolp(self, *_: Any) -> Any:
            if_cut = SCIP_RESULT.SEPARATED
            if_none = SCIP_RESULT.FEASIBLE
            return call(callbacks.cut, if_cut, if_none, on_error=if_none)

        def consenfops(self, *_: Any) -> Any:
            # No LP was solved, and None stands for the node's pseudo solution.
            return call(callbacks.check, None, on_error=SCIP_RESULT.INFEASIBLE)

        def conscheck(self, _constraints: Any, solution: Any, *_: Any) -> Any:
            return call(callbacks.check, solution, on_error=SCIP_RESULT.INFEASIBLE)

        def conslock(self, _constraint: Any, kind: int, positive: int, negative: int) -> None:
            callbacks.lock(kind, positive, negative)

    problem.includeEventhdlr(EventHandler(), "search", "nodes and solutions")
    problem.includeSepa(
        PointSeparator(), "points", "every LP point", priority=_TOP_PRIORITY, freq=1
    )
    problem.setParam("separating/points/expbackoff", 1)  # Call it at every depth of the tree.
    if lazy_rows:
        problem.includeConshdlr(
            StarConstraints(),
            "stars",
            "the rows that are added as cuts",
            enfopriority=_TOP_PRIORITY,
            chckpriority=-_TOP_PRIORITY,
            needscons=False,
        )
