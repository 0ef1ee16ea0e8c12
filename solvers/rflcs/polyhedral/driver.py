"""The steps of a solve that all formulations share: preprocessing, model, search and stats."""

import math
from collections.abc import Callable
from importlib import import_module
from typing import Any, Literal, TypeAlias

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.errors import UnavailableError
from rflcs.outcome import Outcome
from rflcs.polyhedral.model import Formulation
from rflcs.polyhedral.search import BackendStats, SearchOptions, SearchState
from rflcs.rules import Rules, rflcs_rules
from rflcs.runtime.jit import Mask
from rflcs.structure.conflicts import fix_simplicial_matches
from rflcs.structure.matches import Matches, list_matches
from rflcs.structure.preprocessing import Reduced, keep_symbols, preprocess

Backend: TypeAlias = Literal["glpk", "scip", "cplex"]

_PACKAGES = {"glpk": "swiglpk", "scip": "pyscipopt", "cplex": "cplex"}
_BYTES_PER_MATCH = 800  # nearly all of it the back end's column


def solve_formulation(
    pair: Pair, budget: Budget, formulation: Formulation, options: SearchOptions, backend: Backend
) -> Outcome:
    """Solve to optimality, or give the best solution and bound when the budget runs out."""
    optimize = load_backend(backend)
    rules = formulation.rules or rflcs_rules(pair)
    search = SearchState(formulation, options, budget, known_bound=rules.trivial_bound(pair))
    backend_stats = BackendStats()

    def work() -> None:
        matches, needed = _variables(pair, rules, budget, options.preprocessing)
        if len(matches.rows) == 0 or search.upper_bound() == 0:
            search.tighten_bound(0)
        if not search.should_stop():
            search.start(matches, needed)
        if not search.should_stop():
            model = formulation.model(search.variables.matches, budget)
            optimize(model, search, backend_stats)

    # Nothing interrupts GLPK while it factorizes or makes its own cuts.
    budget.leave_when_stopped(work)
    finished = not budget.expired()
    solution = search.best_solution()
    upper_bound = search.upper_bound()
    return Outcome(solution, upper_bound, finished, _stats(search, backend_stats))


def load_backend(backend: Backend) -> Callable[..., None]:
    """Return the back end's function `optimize`, or raise `UnavailableError` if it is missing."""
    package = _PACKAGES[backend]
    try:
        import_module(package)
    except ImportError as error:
        raise UnavailableError(
            f"backend={backend!r} is not available ({error}); try: pip install {package}"
        ) from None
    # Written out, since a solver's version covers only the modules named in import statements.
    if backend == "glpk":
        from rflcs.polyhedral.backends.glpk import optimize
    elif backend == "scip":
        from rflcs.polyhedral.backends.scip import optimize
    else:
        from rflcs.polyhedral.backends.cplex import optimize
    return optimize


def _variables(
    pair: Pair, rules: Rules, budget: Budget, preprocessing: bool
) -> tuple[Matches, Mask]:
    """List the matches, at their original positions, and mark those that need a variable."""
    allowed_symbols = rules.limits > 0
    if preprocessing:
        matches = _original_matches(preprocess(pair, allowed_symbols), budget)
        needed = fix_simplicial_matches(matches, budget.stop)
    else:
        matches = _original_matches(keep_symbols(pair, allowed_symbols), budget)
        needed = np.ones(len(matches.rows), np.bool_)
    return matches, needed


def _original_matches(reduced: Reduced, budget: Budget) -> Matches:
    """List the matches of a reduced pair, at the positions that they had before."""
    matches = list_matches(reduced.pair, budget, bytes_per_match=_BYTES_PER_MATCH)
    rows = reduced.x_positions[matches.rows]
    columns = reduced.y_positions[matches.columns]
    return Matches(rows, columns, matches.symbols)


def _stats(search: SearchState, backend_stats: BackendStats) -> dict[str, Any]:
    search.leave_root()
    stats: dict[str, Any] = {"nodes": search.nodes, "cuts": search.cuts}
    if search.root_bound != math.inf:
        stats["root_bound"] = search.root_bound
    if search.options.relaxation_only and search.relaxation_value() is not None:
        stats["lp_bound"] = search.relaxation_value()
    stats["eliminated_percent"] = search.eliminated_percent()
    stats["backend_percent"] = 100 * backend_stats.seconds() / search.budget.elapsed()
    if search.pool:
        stats["restored_cuts"] = search.pool.restored
    return stats | backend_stats.counts
