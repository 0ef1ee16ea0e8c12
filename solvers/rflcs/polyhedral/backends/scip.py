"""Branch-and-cut inside SCIP, on one thread."""

from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from rflcs.errors import TooLargeError
from rflcs.memory import MEGABYTE, describe_bytes
from rflcs.polyhedral.backends import Record
from rflcs.polyhedral.backends.scip_callbacks import Callbacks
from rflcs.polyhedral.backends.scip_plugins import include_plugins
from rflcs.polyhedral.model import Model
from rflcs.polyhedral.search import Search

with suppress(ImportError):  # `load_backend` tells the user
    import pyscipopt
    from pyscipopt.scip import Expr, ExprCons, Term

_BYTES_PER_ROW_OR_COLUMN = 5000  # with its share of the LP and of the cut generators
_PARAMETERS = {"lp/threads": 1, "misc/catchctrlc": False}
# Each of these would reason from a model that lacks most of its rows.
_LAZY_PARAMETERS = {
    "presolving/maxrounds": 0,
    "presolving/maxrestarts": 0,
    "misc/usesymmetry": 0,
    "misc/allowstrongdualreds": False,
}


def optimize(model: Model, search: Search, record: Record) -> None:
    budget, rows = search.budget, sum(len(rows.start) - 1 for rows in model.rows)
    needed = (rows + len(model.objective)) * _BYTES_PER_ROW_OR_COLUMN
    budget.require_memory(
        needed, f"SCIP's {len(model.objective):,} columns and {rows:,} rows", "auto"
    )
    lazy_rows = search.formulation.separator is not None
    problem = pyscipopt.Model()
    try:
        problem.hideOutput()
        problem.setParams(_PARAMETERS | {"limits/memory": budget.memory_bytes / MEGABYTE})
        if lazy_rows:
            problem.setParams(_LAZY_PARAMETERS)
        columns = _load(problem, model, search)
        if budget.expired():
            return
        callbacks = Callbacks(problem, columns, search, record)
        include_plugins(problem, callbacks, lazy_rows=lazy_rows)
        callbacks.solve()
        if problem.getStatus() == "memlimit":
            raise TooLargeError(
                f"SCIP's search would need over the limit of {describe_bytes(budget.memory_bytes)}"
                "; try the solver 'auto'"
            )
    finally:
        problem.free()


def _load(problem: Any, model: Model, search: Search) -> list[Any]:
    problem.setMaximize()
    columns: list[Any] = []
    for column, coefficient in enumerate(model.objective.tolist()):
        if search.budget.expired():
            return columns
        kind = "B" if column < model.integer_columns else "C"
        columns.append(problem.addVar(vtype=kind, ub=1, obj=coefficient))
    terms = np.fromiter(map(Term, columns), object)
    for rows in model.rows:
        row_terms, coefficients = terms[rows.columns].tolist(), rows.coefficients.tolist()
        for start, end in pairwise(rows.start.tolist()):
            if search.budget.expired():
                return columns
            entries = dict(zip(row_terms[start:end], coefficients[start:end], strict=True))
            problem.addCons(ExprCons(Expr(entries), rhs=rows.limit))
    return columns
