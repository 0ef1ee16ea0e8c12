"""One solve by SCIP, and the answers to its plugins."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from rflcs.arrays import Floats
from rflcs.polyhedral.backends import Record
from rflcs.polyhedral.model import Cut
from rflcs.polyhedral.search import Search

with suppress(ImportError):  # `load_backend` tells the user
    from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT

_LONGEST_SECONDS = 1e9


class Callbacks:
    def __init__(self, problem: Any, columns: list[Any], search: Search, record: Record) -> None:
        self._problem, self._columns, self._search, self._record = problem, columns, search, record
        self._fixed = self._posted_length = 0
        self._error: BaseException | None = None

    def solve(self) -> None:
        self._renew_time_limit()
        self._record.enter()
        self._problem.optimizeNogil()
        self._record.leave()
        if self._error is not None:
            raise self._error
        if self._problem.getStatus() == "optimal":
            self._search.nodes = max(1, self._search.nodes)
            self._search.take(self._values(self._problem.getBestSol()))
            self._search.tighten(self._problem.getDualbound())

    def answer(self, callback: Callable[..., Any], *arguments: Any, default: Any = None) -> Any:
        """Call back, off SCIP's time. An error ends the solve, as SCIP would only print it."""
        result = default
        self._record.leave()
        try:
            result = callback(*arguments)
        except BaseException as error:
            self._error = error
        self._renew_time_limit()
        self._record.enter()
        return {"result": result}

    def notice(self, event: int) -> None:
        if event == SCIP_EVENTTYPE.BESTSOLFOUND:
            self._search.take(self._values(self._problem.getBestSol()))
        elif event == SCIP_EVENTTYPE.NODEFOCUSED:
            if self._problem.getDepth() > 0:
                self._search.leave_root()
            self._search.nodes += 1

    def cut(self, if_cut: int, if_none: int) -> int:
        """Answer an LP point. Bounds are read here, as those of SCIP's events can be false."""
        search = self._search
        search.tighten(self._problem.getDualbound())
        cut = search.respond(np.array([column.getLPSol() for column in self._columns]))
        self._post_incumbent()
        if self._fixed < len(eliminated := search.variables.eliminated):
            self._fixed = len(eliminated)
            for column in eliminated.tolist():
                infeasible, _ = self._problem.tightenVarUbGlobal(self._columns[column], 0)
                if infeasible:
                    return SCIP_RESULT.CUTOFF
            if cut is None:
                return SCIP_RESULT.REDUCEDDOM
        if cut is None:
            return if_none
        return if_cut if self._add_row(cut) else SCIP_RESULT.CUTOFF

    def check(self, solution: Any) -> int:
        allowed = self._search.variables.is_chain(self._values(solution))
        return SCIP_RESULT.FEASIBLE if allowed else SCIP_RESULT.INFEASIBLE

    def lock(self, kind: int, positive: int, negative: int) -> None:
        """Raising any column may break a cut."""
        for column in map(self._problem.getTransformedVar, self._columns):
            self._problem.addVarLocksType(column, kind, negative, positive)

    def _add_row(self, cut: Cut) -> bool:
        """Whether the node is still feasible."""
        problem, removable = self._problem, self._search.techniques.cut_pool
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

    def _post_incumbent(self) -> None:
        problem, search = self._problem, self._search
        if search.techniques.heuristics and self._posted_length < len(search.solution):
            self._posted_length, solution = len(search.solution), problem.createSol()
            for column in np.flatnonzero(search.variables.point_of(search.solution)).tolist():
                problem.setSolVal(solution, self._columns[column], 1)
            problem.trySol(solution, printreason=False)

    def _renew_time_limit(self) -> None:
        """SCIP's clock, which ends a long LP, runs on while kernels compile; the budget's stops."""
        seconds = 0.0
        if self._error is None and not self._search.is_over():
            seconds = self._problem.getSolvingTime() + self._search.budget.remaining() + 0.002
        self._problem.setParam("limits/time", min(seconds, _LONGEST_SECONDS))
