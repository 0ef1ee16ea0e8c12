"""Branch-and-cut inside GLPK's own `glp_intopt`."""

import time
from typing import Any

import numpy as np
import swiglpk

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
from rflcs.polyhedral.model import Cut, CutPool, Model
from rflcs.polyhedral.search import BackendStats, SearchState
from rflcs.runtime.jit import Floats

_NO_TIME_LIMIT = 2**31 - 1
_FIRST_SLICE_SECONDS = 1.0
# An LP has stalled once it takes this long, and this many times as long as any before it.
_STALL_SECONDS = 10.0
_STALL_RATIO = 20
_SUCCESS = 0  # the return code of GLPK's solvers


def optimize(model: Model, search: SearchState, stats: BackendStats) -> None:
    """Solve the model with GLPK, reporting points and bounds to the search.

    GLPK's simplex can cycle for ever, or fail. The search then starts again from a new basis, with
    its cuts as rows of the model.
    """
    new_tree = _BranchAndCut if search.formulation.separator else _BranchAndCutWithGlpkCuts
    with silent_problem() as problem:
        bytes_before = allocated_bytes()  # GLPK may also hold problems that are not ours.
        if not _load(problem, model, search):
            return
        while _solve_first_lp(problem, search, stats):
            tree = new_tree(problem, model, search, stats, bytes_before)
            tree.solve()
            if search.should_stop() or not tree.cuts:
                return
            tree.prepare_restart()


def _load(problem: int, model: Model, search: SearchState) -> bool:
    """Copy the model into GLPK, and say whether that was done within the budget."""
    glp.set_obj_dir(problem, swiglpk.GLP_MAX)
    glp.add_cols(problem, model.column_count)
    bound_each(glp.set_col_bnds, problem, np.arange(model.column_count), swiglpk.GLP_DB, 1.0)
    for column, coefficient in enumerate(model.objective):
        if search.budget.expired():
            return False
        glp.set_obj_coef(problem, column + 1, coefficient)
        if column < model.integer_columns:
            glp.set_col_kind(problem, column + 1, swiglpk.GLP_IV)

    entry_rows = []  # For each group of rows, this has the row of each entry, counted from 0.
    for rows in model.rows:
        if rows.row_count > 0 and not search.budget.expired():
            first_row = glp.add_rows(problem, rows.row_count) - 1
            added = first_row + np.arange(rows.row_count)
            bound_each(glp.set_row_bnds, problem, added, swiglpk.GLP_UP, float(rows.limit))
            entries_per_row = np.diff(rows.start)
            entry_rows.append(np.repeat(added, entries_per_row))
    if search.budget.expired():
        return False

    columns = np.concatenate([rows.columns for rows in model.rows])
    coefficients = np.concatenate([rows.coefficients for rows in model.rows])
    glp.load_matrix(
        problem,
        len(columns),
        one_based(np.concatenate(entry_rows) + 1, np.intc),
        one_based(columns + 1, np.intc),
        one_based(coefficients, np.double),
    )
    return True


def _solve_first_lp(problem: int, search: SearchState, stats: BackendStats) -> bool:
    """Find the optimal basis that `glp_intopt` starts from, and say whether there is one.

    The simplex runs in growing slices of time, so that Ctrl-C is noticed between them.
    """
    parameters = swiglpk.glp_smcp()
    swiglpk.glp_init_smcp(parameters)
    parameters.msg_lev = swiglpk.GLP_MSG_OFF
    seconds = _FIRST_SLICE_SECONDS
    code = swiglpk.GLP_ETMLIM
    while code == swiglpk.GLP_ETMLIM and not search.budget.expired():
        parameters.tm_lim = _milliseconds(min(seconds, search.budget.remaining()))
        stats.start_clock()
        code = glp.simplex(problem, int(parameters.this))
        stats.stop_clock()
        seconds *= 2
    if code != _SUCCESS:
        return False
    status = glp.get_status(problem)
    if status == swiglpk.GLP_NOFEAS:
        search.tighten_bound(0)
    return status == swiglpk.GLP_OPT


def _milliseconds(seconds: float) -> int:
    """Convert a time limit for GLPK, with a margin so that GLPK's ends after the budget's."""
    return int(min(1000 * seconds + 2, _NO_TIME_LIMIT))


def _search_parameters() -> Any:
    parameters = swiglpk.glp_iocp()
    swiglpk.glp_init_iocp(parameters)
    parameters.msg_lev = swiglpk.GLP_MSG_OFF
    # Both would accept points that break rows not yet added.
    parameters.presolve = swiglpk.GLP_OFF
    parameters.sr_heur = swiglpk.GLP_OFF
    parameters.pp_tech = swiglpk.GLP_PP_NONE  # Preprocessing would run again after every cut.
    return parameters


class _BranchAndCut:
    """One call of `glp_intopt`, with a handler for each reason for which GLPK calls back."""

    def __init__(
        self,
        problem: int,
        model: Model,
        search: SearchState,
        stats: BackendStats,
        bytes_before: int,
    ) -> None:
        self._problem = problem
        self._search = search
        self._stats = stats
        self._bytes_before = bytes_before
        self._column_count = model.column_count
        self._ones = one_based(np.ones(model.column_count), np.double)  # any cut's coefficients
        self._parameters = _search_parameters()
        self.cuts: list[Cut] = []
        self._fixed_in_node = 0  # how many eliminated columns this node has fixed at 0
        self._longest_step = 0.0  # the most seconds between two callbacks
        self._error: BaseException | None = None
        self._handlers = {
            swiglpk.GLP_ISELECT: self._enter_node,
            swiglpk.GLP_IPREPRO: self._prepare_lp,
            swiglpk.GLP_IROWGEN: self._process_point,
            swiglpk.GLP_IHEUR: self._post_incumbent,
        }

    def solve(self) -> None:
        callback = Callback(self._callback)
        install_callback(self._parameters, callback)
        self._started = time.perf_counter()
        self._resumed = self._started
        self._stats.start_clock()
        code = glp.intopt(self._problem, int(self._parameters.this))
        self._stats.stop_clock()
        if self._error is not None:
            raise self._error
        if code == _SUCCESS:
            self._search.tighten_bound(glp.mip_obj_val(self._problem))

    def prepare_restart(self) -> None:
        """Put back the cuts, which `glp_intopt` removes as it returns, and forget the basis."""
        for cut in self.cuts:
            self._append_row(cut)
        glp.std_basis(self._problem)
        self._stats.counts["restarts"] = self._stats.counts.get("restarts", 0) + 1
        if self._search.root_bound is None:
            self._search.nodes = 0  # The search is still at the root, which it will enter again.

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
        except BaseException as error:  # ctypes would print it and carry on.
            self._error = error
            glp.ios_terminate(tree)
        self._stats.start_clock()

    def _renew_time_limit(self) -> None:
        """Reset GLPK's own limit, which ends a long LP, so that compiling is not counted."""
        self._resumed = time.perf_counter()
        seconds = self._search.budget.remaining()
        if self.cuts:  # Without a new cut, a restart would stall in the same way.
            stall_seconds = max(_STALL_SECONDS, _STALL_RATIO * self._longest_step)
            seconds = min(seconds, stall_seconds)
        elapsed = self._resumed - self._started
        self._parameters.tm_lim = _milliseconds(elapsed + seconds)

    def _enter_node(self, _tree: int) -> None:
        search = self._search
        if search.nodes:
            search.leave_root()
        search.nodes += 1
        self._fixed_in_node = 0
        if search.pool:
            search.pool.enter_node()

    def _prepare_lp(self, tree: int) -> None:
        tree_bytes = allocated_bytes() - self._bytes_before
        self._search.budget.require_memory(tree_bytes, "GLPK's search tree", "auto")
        self._post_incumbent(tree)
        self._fix_eliminated_columns()

    def _fix_eliminated_columns(self) -> None:
        """Fix the eliminated columns at 0 in this node, but for those that a branch has at 1."""
        eliminated = self._search.variables.eliminated
        if self._fixed_in_node >= len(eliminated):
            return
        self._fixed_in_node = len(eliminated)
        lower_bounds = read_each(glp.get_col_lb, self._problem, self._column_count)
        may_be_zero = lower_bounds[eliminated] == 0
        columns = eliminated[may_be_zero].astype(np.int64)
        bound_each(glp.set_col_bnds, self._problem, columns, swiglpk.GLP_FX, 0.0)

    def _post_incumbent(self, tree: int) -> None:
        """Hand GLPK the heuristics' solution if it beats GLPK's own, so that it can prune."""
        search = self._search
        length_in_glpk = round(glp.mip_obj_val(self._problem))
        if search.options.heuristics and len(search.incumbent) > length_in_glpk:
            point = search.variables.point_of(search.incumbent)
            glp.ios_heur_sol(tree, one_based(point, np.double))

    def _process_point(self, tree: int) -> None:
        """Pass the tree's bound and the LP's point to the search, and add the cut that it finds."""
        search = self._search
        best_node = glp.ios_best_node(tree)
        search.tighten_bound(glp.ios_node_bound(tree, best_node))
        point = read_each(glp.get_col_prim, self._problem, self._column_count)
        cut = search.process_point(point)
        if cut is None:
            return
        if search.pool:
            self._delete_aged_cuts(search.pool, point)
            search.pool.add(cut)
        self._append_row(cut)
        self.cuts.append(cut)

    def _append_row(self, cut: Cut) -> None:
        columns = one_based(cut.columns + 1, np.intc)
        self._stats.start_clock()
        row = glp.add_rows(self._problem, 1)
        glp.set_row_bnds(self._problem, row, swiglpk.GLP_UP, 0, cut.limit)
        glp.set_mat_row(self._problem, row, len(cut.columns), columns, self._ones)
        self._stats.stop_clock()

    def _delete_aged_cuts(self, pool: CutPool, point: Floats) -> None:
        rows_from_last = pool.remove_aged(point, glp.get_obj_val(self._problem))
        rows = glp.get_num_rows(self._problem) - rows_from_last
        if len(rows) > 0:
            glp.del_rows(self._problem, len(rows), one_based(rows, np.intc))


class _BranchAndCutWithGlpkCuts(_BranchAndCut):
    """Solves a model that has all its rows, with all of GLPK's cut generators.

    `glp_intopt` gives up on clique cuts after a few rounds without progress, which ruins the
    crossing formulation (C.7). So their generator is called from here for as long as it finds one.
    """

    def solve(self) -> None:
        self._parameters.gmi_cuts = swiglpk.GLP_ON
        self._parameters.mir_cuts = swiglpk.GLP_ON
        self._parameters.cov_cuts = swiglpk.GLP_ON
        self._stats.start_clock()
        self._conflict_graph = glp.cfg_init(self._problem)
        self._stats.stop_clock()
        if self._conflict_graph:
            self._handlers[swiglpk.GLP_ICUTGEN] = self._add_clique
        try:
            super().solve()
        finally:
            if self._conflict_graph:
                glp.cfg_free(self._conflict_graph)

    def _add_clique(self, tree: int) -> None:
        columns = np.empty(self._column_count + 1, np.intc)
        values = np.empty(self._column_count + 1)
        self._stats.start_clock()
        length = glp.clq_cut(self._problem, self._conflict_graph, columns.ctypes, values.ctypes)
        self._stats.stop_clock()
        if length == 0:
            return
        limit = values[0]  # GLPK puts it before the coefficients, which count from 1.
        glp.ios_add_row(
            tree,
            None,  # no name
            swiglpk.GLP_RF_CLQ,
            0,  # no flags
            length,
            columns.ctypes,
            values.ctypes,
            swiglpk.GLP_UP,
            limit,
        )
        self._search.cuts += 1
