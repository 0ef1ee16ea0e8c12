"""Branch-and-cut inside CPLEX, through its generic callback, on one thread."""

import _thread
import time
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from rflcs.errors import UnavailableError
from rflcs.polyhedral.model import Model, Rows
from rflcs.polyhedral.search import BackendStats, SearchState

with suppress(ImportError):  # `load_backend` tells the user
    import cplex


_OVER_SIZE_LIMIT = 1016
_FREE_EDITION_SIZE = 1000
_ROWS_AT_ONCE = 20_000
_CUT_COUNTS = {"clique_cuts": "clique", "gomory_cuts": "fractional", "zero_half_cuts": "zero_half"}
_INTERRUPT_SECONDS = 0.2


def optimize(model: Model, search: SearchState, stats: BackendStats) -> None:
    """Solve the model with CPLEX, reporting points and bounds to the search."""
    _check_licence(len(model.objective), sum(len(rows.start) - 1 for rows in model.rows))
    stats.counts = dict.fromkeys(_CUT_COUNTS, 0)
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
    for stream in ("log", "results", "warning", "error"):
        getattr(problem, f"set_{stream}_stream")(None)
    return problem


def _check_licence(columns: int, rows: int) -> None:
    """Ask with an empty model just over the free edition's limit, before building a large one."""
    if max(columns, rows) <= _FREE_EDITION_SIZE:
        return
    with _silent_problem() as probe:
        probe.variables.add(ub=[1] * (_FREE_EDITION_SIZE + 1))
        try:
            probe.solve()
        except cplex.exceptions.CplexSolverError as error:
            if error.args[2] != _OVER_SIZE_LIMIT:
                raise
            raise UnavailableError(
                f"the CPLEX Community Edition solves at most {_FREE_EDITION_SIZE:,} columns and "
                f"rows, and this model has {columns:,} and {rows:,}; use backend='glpk'"
            ) from None


def _load(problem: Any, model: Model, search: SearchState) -> None:
    count = len(model.objective)
    problem.objective.set_sense(problem.objective.sense.maximize)
    kinds = "B" * model.integer_columns + "C" * (count - model.integer_columns)
    problem.variables.add(obj=model.objective.tolist(), ub=[1.0] * count, types=kinds)
    for rows in model.rows:
        for first in range(0, len(rows.start) - 1, _ROWS_AT_ONCE):
            if not search.budget.expired():
                _add_rows(problem, rows, first)


def _add_rows(problem: Any, rows: Rows, first: int) -> None:
    sparse = [
        [rows.columns[start:end].tolist(), rows.coefficients[start:end].tolist()]
        for start, end in pairwise(rows.start[first : first + _ROWS_AT_ONCE + 1].tolist())
    ]
    problem.linear_constraints.add(sparse, "L" * len(sparse), [float(rows.limit)] * len(sparse))


def _configure(problem: Any, search: SearchState, callback: "_Callback") -> None:
    parameters, context = problem.parameters, cplex.callbacks.Context.id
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
    problem.set_callback(callback, context.relaxation | context.candidate | context.global_progress)


def _read_results(solution: Any, search: SearchState, stats: BackendStats) -> None:
    stats.counts = {
        name: solution.MIP.get_num_cuts(getattr(solution.MIP.cut_type, kind))
        for name, kind in _CUT_COUNTS.items()
    }
    search.nodes = max(1, solution.progress.get_num_nodes_processed())
    status = solution.get_status()
    if status in (solution.status.MIP_optimal, solution.status.optimal_tolerance):
        search.process_point(np.array(solution.get_values()))
        search.tighten_bound(solution.MIP.get_best_objective())
    aborted = status in (solution.status.MIP_abort_feasible, solution.status.MIP_abort_infeasible)
    if aborted and not search.should_stop():
        # CPLEX takes Ctrl-C for itself while it solves: hand it on.
        _thread.interrupt_main()
        time.sleep(_INTERRUPT_SECONDS)


class _Callback:
    def __init__(self, search: SearchState, stats: BackendStats) -> None:
        self._search, self._stats = search, stats
        self._posted_length = self._fixed = 0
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
        cut = self._search.process_point(np.array(context.get_candidate_point()))
        if cut is not None:
            context.reject_candidate([_sum_of(cut.columns)], "L", [float(cut.limit)])

    def _cut_relaxation(self, context: Any) -> None:
        search, kinds = self._search, cplex.callbacks.UseCut
        if context.get_long_info(context.info.node_depth) > 0:
            search.leave_root()
        cut = search.process_point(np.array(context.get_relaxation_point()))
        if cut is not None:
            kind = kinds.purge if search.options.cut_pool else kinds.force
            context.add_user_cut(_sum_of(cut.columns), "L", float(cut.limit), kind, False)
        eliminated = search.variables.eliminated
        if self._fixed < len(eliminated):
            self._fixed = len(eliminated)
            context.add_user_cut(_sum_of(eliminated), "L", 0.0, kinds.force, False)
        if search.options.heuristics and self._posted_length < len(search.incumbent):
            self._posted_length = len(search.incumbent)
            point = search.variables.point_of(search.incumbent)
            strategy = context.solution_strategy.check_feasible
            values = [list(range(len(point))), point.tolist()]
            context.post_heuristic_solution(values, self._posted_length, strategy)


def _sum_of(columns: Any) -> list[list[Any]]:
    return [columns.tolist(), [1.0] * len(columns)]
