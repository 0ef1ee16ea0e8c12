"""Branch-and-cut inside GLPK's own `glp_intopt`."""

import time
from typing import Any

import numpy as np
import swiglpk

from rflcs.jit import Floats
from rflcs.polyhedral.backends.glpk_binding import (
    Callback,
    allocated_bytes,
    bound_each,
    glp,
    install_callback,
    one_based,
    read_each,
    silent_problem,
)
from rflcs.polyhedral.model import Cut, Model
from rflcs.polyhedral.search import BackendStats, SearchState

_NO_TIME_LIMIT = 2**31 - 1
_FIRST_SLICE_SECONDS = 1.0
# An LP has stalled once it takes this long, and this many times as long as any before it.
_STALL_SECONDS, _STALL_RATIO = 10.0, 20


def optimize(model: Model, search: SearchState, stats: BackendStats) -> None:
    """Solve the model with GLPK, reporting points and bounds to the search.

    GLPK's simplex can cycle for ever, or fail. The search then starts again from a new basis, with
    its cuts as rows of the model.
    """
    kind = _BranchAndCut if search.formulation.separator else _BranchAndCutWithGlpkCuts
    with silent_problem() as problem:
        others_bytes = allocated_bytes()
        if not _load(problem, model, search):
            return
        while _solve_first_lp(problem, search, stats):
            tree = kind(problem, model, search, stats, others_bytes)
            tree.solve()
            if search.should_stop() or not tree.cuts:
                return
            tree.prepare_restart()


def _load(problem: int, model: Model, search: SearchState) -> bool:
    glp.set_obj_dir(problem, swiglpk.GLP_MAX)
    glp.add_cols(problem, len(model.objective))
    bound_each(glp.set_col_bnds, problem, np.arange(len(model.objective)), swiglpk.GLP_DB, 1.0)
    for column, coefficient in enumerate(model.objective):
        if search.budget.expired():
            return False
        glp.set_obj_coef(problem, column + 1, coefficient)
        if column < model.integer_columns:
            glp.set_col_kind(problem, column + 1, swiglpk.GLP_IV)
    entry_rows = []
    for rows in model.rows:
        count = len(rows.start) - 1
        if count and not search.budget.expired():
            added = glp.add_rows(problem, count) - 1 + np.arange(count)
            bound_each(glp.set_row_bnds, problem, added, swiglpk.GLP_UP, float(rows.limit))
            entry_rows.append(np.repeat(added, np.diff(rows.start)))
    if search.budget.expired():
        return False
    columns = np.concatenate([rows.columns for rows in model.rows])
    glp.load_matrix(
        problem,
        len(columns),
        one_based(np.concatenate(entry_rows) + 1, np.intc),
        one_based(columns + 1, np.intc),
        one_based(np.concatenate([rows.coefficients for rows in model.rows]), np.double),
    )
    return True


def _solve_first_lp(problem: int, search: SearchState, stats: BackendStats) -> bool:
    """`glp_intopt` starts from an optimal basis. Work in growing slices, to notice Ctrl-C."""
    parameters = swiglpk.glp_smcp()
    swiglpk.glp_init_smcp(parameters)
    parameters.msg_lev = swiglpk.GLP_MSG_OFF
    seconds, code = _FIRST_SLICE_SECONDS, swiglpk.GLP_ETMLIM
    while code == swiglpk.GLP_ETMLIM and not search.budget.expired():
        parameters.tm_lim = _milliseconds(min(seconds, search.budget.remaining()))
        stats.start_clock()
        code = glp.simplex(problem, int(parameters.this))
        stats.stop_clock()
        seconds *= 2
    if code == 0 and glp.get_status(problem) == swiglpk.GLP_NOFEAS:
        search.tighten_bound(0)
    return code == 0 and glp.get_status(problem) == swiglpk.GLP_OPT


def _milliseconds(seconds: float) -> int:
    return int(min(1000 * seconds + 2, _NO_TIME_LIMIT))


def _search_parameters() -> Any:
    parameters = swiglpk.glp_iocp()
    swiglpk.glp_init_iocp(parameters)
    parameters.msg_lev = swiglpk.GLP_MSG_OFF
    # Both would accept points that break rows not yet added.
    parameters.presolve = parameters.sr_heur = swiglpk.GLP_OFF
    parameters.pp_tech = swiglpk.GLP_PP_NONE  # it would run again after every cut
    return parameters


class _BranchAndCut:
    """One call of `glp_intopt`, with a handler for each reason for which GLPK calls back."""

    def __init__(
        self,
        problem: int,
        model: Model,
        search: SearchState,
        stats: BackendStats,
        others_bytes: int,
    ) -> None:
        self._problem, self._search, self._stats = problem, search, stats
        self._others_bytes = others_bytes
        self._columns = len(model.objective)
        self._ones = one_based(np.ones(self._columns), np.double)
        self._parameters = _search_parameters()
        self.cuts: list[Cut] = []
        self._fixed_in_node = 0
        self._longest_step = 0.0
        self._error: BaseException | None = None
        self._handlers = {
            swiglpk.GLP_ISELECT: self._enter_node,
            swiglpk.GLP_IPREPRO: self._prepare_lp,
            swiglpk.GLP_IROWGEN: self._add_row,
            swiglpk.GLP_IHEUR: self._post_incumbent,
        }

    def solve(self) -> None:
        callback = Callback(self._callback)
        install_callback(self._parameters, callback)
        self._started = self._resumed = time.perf_counter()
        self._stats.start_clock()
        code = glp.intopt(self._problem, int(self._parameters.this))
        self._stats.stop_clock()
        if self._error is not None:
            raise self._error
        if code == 0:
            self._search.tighten_bound(glp.mip_obj_val(self._problem))

    def prepare_restart(self) -> None:
        """Put back the cuts, which `glp_intopt` removes as it returns, and forget the basis."""
        for cut in self.cuts:
            self._append_row(cut)
        glp.std_basis(self._problem)
        self._stats.counts["restarts"] = self._stats.counts.get("restarts", 0) + 1
        if self._search.root_bound is None:
            self._search.nodes = 0

    def _callback(self, tree: int, _info: int) -> None:
        self._stats.stop_clock()
        self._longest_step = max(self._longest_step, time.perf_counter() - self._resumed)
        try:
            handler = self._handlers.get(glp.ios_reason(tree))
            if handler is not None:
                handler(tree)
            # A separation that was stopped finds no cut, and GLPK must not take that as a proof.
            if self._search.should_stop():
                glp.ios_terminate(tree)
            else:
                self._renew_time_limit()
        except BaseException as error:  # ctypes would print it and carry on
            self._error = error
            glp.ios_terminate(tree)
        self._stats.start_clock()

    def _renew_time_limit(self) -> None:
        """Reset GLPK's own limit, which ends a long LP, so that compiling is not counted."""
        self._resumed = time.perf_counter()
        seconds = self._search.budget.remaining()
        if self.cuts:  # without a new cut, a restart would stall in the same way
            seconds = min(seconds, max(_STALL_SECONDS, _STALL_RATIO * self._longest_step))
        self._parameters.tm_lim = _milliseconds(self._resumed - self._started + seconds)

    def _enter_node(self, _tree: int) -> None:
        search = self._search
        if search.nodes:
            search.leave_root()
        search.nodes += 1
        self._fixed_in_node = 0
        if search.pool:
            search.pool.enter_node()

    def _prepare_lp(self, tree: int) -> None:
        search, problem = self._search, self._problem
        search.budget.require_memory(
            allocated_bytes() - self._others_bytes, "GLPK's search tree", "auto"
        )
        self._post_incumbent(tree)
        if self._fixed_in_node < len(search.variables.eliminated):
            self._fixed_in_node = len(search.variables.eliminated)
            free = (
                read_each(glp.get_col_lb, problem, self._columns)[search.variables.eliminated] == 0
            )
            columns = search.variables.eliminated[free].astype(np.int64)
            bound_each(glp.set_col_bnds, problem, columns, swiglpk.GLP_FX, 0.0)

    def _post_incumbent(self, tree: int) -> None:
        search = self._search
        known = glp.mip_obj_val(self._problem)
        if search.options.heuristics and len(search.incumbent) > round(known):
            glp.ios_heur_sol(
                tree, one_based(search.variables.point_of(search.incumbent), np.double)
            )

    def _add_row(self, tree: int) -> None:
        search, problem = self._search, self._problem
        search.tighten_bound(glp.ios_node_bound(tree, glp.ios_best_node(tree)))
        point = read_each(glp.get_col_prim, problem, self._columns)
        cut = search.process_point(point)
        if cut is not None:
            self._update_pool(point, cut)
            self._append_row(cut)
            self.cuts.append(cut)

    def _append_row(self, cut: Cut) -> None:
        columns = one_based(cut.columns + 1, np.intc)
        self._stats.start_clock()
        row = glp.add_rows(self._problem, 1)
        glp.set_row_bnds(self._problem, row, swiglpk.GLP_UP, 0, cut.limit)
        glp.set_mat_row(self._problem, row, len(cut.columns), columns, self._ones)
        self._stats.stop_clock()

    def _update_pool(self, point: Floats, new_cut: Cut) -> None:
        pool, problem = self._search.pool, self._problem
        if pool:
            rows = glp.get_num_rows(problem) - pool.remove_aged(point, glp.get_obj_val(problem))
            if len(rows):
                glp.del_rows(problem, len(rows), one_based(rows, np.intc))
            pool.add(new_cut)


class _BranchAndCutWithGlpkCuts(_BranchAndCut):
    """Solves a model that has all its rows, with all of GLPK's cut generators.

    `glp_intopt` gives up on clique cuts after a few rounds without progress, which ruins the
    crossing formulation (C.7). So their generator is called from here for as long as it finds one.
    """

    def solve(self) -> None:
        parameters = self._parameters
        parameters.gmi_cuts = parameters.mir_cuts = parameters.cov_cuts = swiglpk.GLP_ON
        self._stats.start_clock()
        self._graph = glp.cfg_init(self._problem)
        self._stats.stop_clock()
        if self._graph:
            self._handlers[swiglpk.GLP_ICUTGEN] = self._add_clique
        try:
            super().solve()
        finally:
            if self._graph:
                glp.cfg_free(self._graph)

    def _add_clique(self, tree: int) -> None:
        columns, values = np.empty(self._columns + 1, np.intc), np.empty(self._columns + 1)
        self._stats.start_clock()
        length = glp.clq_cut(self._problem, self._graph, columns.ctypes, values.ctypes)
        self._stats.stop_clock()
        if length:
            row = length, columns.ctypes, values.ctypes, swiglpk.GLP_UP, values[0]
            glp.ios_add_row(tree, None, swiglpk.GLP_RF_CLQ, 0, *row)
            self._search.cuts += 1
