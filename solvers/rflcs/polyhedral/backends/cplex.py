"""Branch-and-cut inside CPLEX, through its generic callback, on one thread."""

import _thread
import time
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from rflcs.errors import UnavailableError
from rflcs.polyhedral.model import Cut, Model, Rows
from rflcs.polyhedral.search import BackendStats, SearchState
from rflcs.runtime.jit import Ints

with suppress(ImportError):  # `load_backend` tells the user.
    import cplex


_OVER_SIZE_LIMIT = 1016  # CPLEX's error code
_FREE_EDITION_SIZE = 1000
_ROWS_AT_ONCE = 20_000
# Each of these stats counts the cuts of one of CPLEX's types.
_CUT_TYPES = {"clique_cuts": "clique", "gomory_cuts": "fractional", "zero_half_cuts": "zero_half"}
_INTERRUPT_SECONDS = 0.2  # for the main thread to take an interrupt before the solve ends
_AT_MOST = "L"  # CPLEX's letter for the sense of a row


def optimize(model: Model, search: SearchState, stats: BackendStats) -> None:
    """Solve the model with CPLEX, reporting points and bounds to the search."""
    _check_licence(model.column_count, model.row_count)
    stats.counts = dict.fromkeys(_CUT_TYPES, 0)
    with _silent_problem() as problem:
        _load(problem, model, search)
        if search.budget.expired():
            return
        callback = _Callback(search, stats)
        _configure(problem, search, callback)
        stats.start_clock()
        problem.solve()
        stats.stop_clock()
        if callback.error is not None:
            raise callback.error
        _read_results(problem.solution, search, stats)


def _silent_problem() -> Any:
    problem = cplex.Cplex()
    problem.set_log_stream(None)
    problem.set_results_stream(None)
    problem.set_warning_stream(None)
    problem.set_error_stream(None)
    return problem


def _check_licence(columns: int, rows: int) -> None:
    """Refuse a model that the licence does not cover, before the time to build it is spent.

    CPLEX tells only when it solves, so it is given an empty model just over the free limit.
    """
    if max(columns, rows) <= _FREE_EDITION_SIZE:
        return
    with _silent_problem() as probe:
        probe.variables.add(ub=[1] * (_FREE_EDITION_SIZE + 1))
        try:
            probe.solve()
        except cplex.exceptions.CplexSolverError as error:
            error_code = error.args[2]
            if error_code != _OVER_SIZE_LIMIT:
                raise
            raise UnavailableError(
                f"the CPLEX Community Edition solves at most {_FREE_EDITION_SIZE:,} columns and "
                f"rows, and this model has {columns:,} and {rows:,}; use backend='glpk'"
            ) from None


def _load(problem: Any, model: Model, search: SearchState) -> None:
    """Copy the model into CPLEX, or a part of it if the budget runs out."""
    problem.objective.set_sense(problem.objective.sense.maximize)
    continuous_columns = model.column_count - model.integer_columns
    types = "B" * model.integer_columns + "C" * continuous_columns
    upper_bounds = [1.0] * model.column_count
    problem.variables.add(obj=model.objective.tolist(), ub=upper_bounds, types=types)
    for rows in model.rows:
        for first in range(0, rows.row_count, _ROWS_AT_ONCE):
            if search.budget.expired():
                return
            _add_rows(problem, rows, first)


def _add_rows(problem: Any, rows: Rows, first: int) -> None:
    """Add one batch of the rows, from the row `first` on."""
    starts = rows.start[first : first + _ROWS_AT_ONCE + 1].tolist()
    expressions = []
    for start, end in pairwise(starts):
        columns = rows.columns[start:end].tolist()
        coefficients = rows.coefficients[start:end].tolist()
        expressions.append([columns, coefficients])
    senses = _AT_MOST * len(expressions)
    limits = [float(rows.limit)] * len(expressions)
    problem.linear_constraints.add(expressions, senses, limits)


def _configure(problem: Any, search: SearchState, callback: "_Callback") -> None:
    parameters = problem.parameters
    parameters.threads.set(1)
    parameters.mip.tolerances.mipgap.set(0)
    if search.formulation.separator is not None:
        # Presolve would reason from a model that lacks most of its rows.
        parameters.preprocessing.presolve.set(0)
        parameters.preprocessing.reduce.set(0)
        parameters.preprocessing.symmetry.set(0)
        # Go on cutting for as long as there are cuts, as GLPK does.
        parameters.mip.limits.cutpasses.set(2**31 - 1)
        parameters.mip.limits.cutsfactor.set(1e9)
    context = cplex.callbacks.Context.id
    problem.set_callback(callback, context.relaxation | context.candidate | context.global_progress)


def _read_results(solution: Any, search: SearchState, stats: BackendStats) -> None:
    for stat, type_name in _CUT_TYPES.items():
        cut_type = getattr(solution.MIP.cut_type, type_name)
        stats.counts[stat] = solution.MIP.get_num_cuts(cut_type)
    search.nodes = max(1, solution.progress.get_num_nodes_processed())
    status = solution.get_status()
    if status in (solution.status.MIP_optimal, solution.status.optimal_tolerance):
        search.process_point(np.array(solution.get_values()))
        search.tighten_bound(solution.MIP.get_best_objective())
    aborted = status in (solution.status.MIP_abort_feasible, solution.status.MIP_abort_infeasible)
    if aborted and not search.should_stop():
        # We did not abort, so CPLEX has taken a Ctrl-C for itself. Hand that on.
        _thread.interrupt_main()
        time.sleep(_INTERRUPT_SECONDS)


class _Callback:
    """What CPLEX calls with each LP point, each candidate solution and each step of progress."""

    def __init__(self, search: SearchState, stats: BackendStats) -> None:
        self._search = search
        self._stats = stats
        self._posted_length = 0  # of the last incumbent that CPLEX was given
        self._fixed_count = 0  # how many eliminated columns CPLEX knows of
        self.error: BaseException | None = None

    def invoke(self, context: Any) -> None:
        self._stats.stop_clock()
        try:
            self._search.tighten_bound(context.get_double_info(context.info.best_bound))
            if context.in_candidate():
                self._check_candidate(context)
            elif context.in_relaxation():
                self._cut_relaxation(context)
        except BaseException as error:
            self.error = error
        if self.error is not None or self._search.should_stop():
            context.abort()
        self._stats.start_clock()

    def _check_candidate(self, context: Any) -> None:
        point = np.array(context.get_candidate_point())
        cut = self._search.process_point(point)
        if cut is not None:
            context.reject_candidate([_sum_of(cut.columns)], _AT_MOST, [float(cut.limit)])

    def _cut_relaxation(self, context: Any) -> None:
        search = self._search
        if context.get_long_info(context.info.node_depth) > 0:
            search.leave_root()
        point = np.array(context.get_relaxation_point())
        cut = search.process_point(point)
        if cut is not None:
            _add_cut(context, cut, removable=search.options.cut_pool)
        self._fix_eliminated_columns(context)
        self._post_incumbent(context)

    def _fix_eliminated_columns(self, context: Any) -> None:
        eliminated = self._search.variables.eliminated
        if self._fixed_count < len(eliminated):
            self._fixed_count = len(eliminated)
            _add_cut(context, Cut(eliminated, limit=0), removable=False)

    def _post_incumbent(self, context: Any) -> None:
        """Hand CPLEX the heuristics' solution if it is new, so that it can prune."""
        search = self._search
        if search.options.heuristics and self._posted_length < len(search.incumbent):
            self._posted_length = len(search.incumbent)
            point = search.variables.point_of(search.incumbent)
            columns = list(range(len(point)))
            strategy = context.solution_strategy.check_feasible
            context.post_heuristic_solution(
                [columns, point.tolist()], self._posted_length, strategy
            )


def _add_cut(context: Any, cut: Cut, *, removable: bool) -> None:
    """Add a cut that holds in the whole tree."""
    use = cplex.callbacks.UseCut
    management = use.purge if removable else use.force
    context.add_user_cut(_sum_of(cut.columns), _AT_MOST, float(cut.limit), management, local=False)


def _sum_of(columns: Ints) -> list[list[Any]]:
    """Write the sum of the columns as CPLEX takes it: their indices, then their coefficients."""
    return [columns.tolist(), [1.0] * len(columns)]
