"""The one driver of every formulation and back end."""

import math
from typing import Any

import numpy as np

from rflcs.arrays import Mask
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.outcome import Outcome
from rflcs.polyhedral.backends import Backend, Record, load_backend
from rflcs.polyhedral.conflicts import survivors_of_fixing
from rflcs.polyhedral.model import Formulation
from rflcs.polyhedral.search import Search, Techniques
from rflcs.structure.counting import shared_occurrences, shared_symbols
from rflcs.structure.matches import Matches, list_matches
from rflcs.structure.preprocessing import preprocess

_BYTES_PER_MATCH = 800  # nearly all of it the back end's column


def solve_formulation(
    pair: Pair, budget: Budget, formulation: Formulation, techniques: Techniques, backend: Backend
) -> Outcome:
    """Solve to optimality, or give the best solution and bound when the budget runs out."""
    optimize = load_backend(backend)
    count = shared_symbols if formulation.repetition_free else shared_occurrences
    search, record = Search(formulation, techniques, budget, count(pair)), Record()

    def work() -> None:
        matches, alive = _variables(pair, budget, techniques.preprocessing)
        if len(matches.rows) == 0:
            search.tighten(0)
        if not search.is_over():
            search.start(matches, alive)
        if not search.is_over():
            optimize(formulation.model(search.variables.matches, budget), search, record)

    # Nothing interrupts GLPK while it factorizes or makes its own cuts.
    budget.leave_when_stopped(work)
    finished = not budget.expired()
    return Outcome(search.best_effort(), search.upper_bound(), finished, _stats(search, record))


def _variables(pair: Pair, budget: Budget, preprocessing: bool) -> tuple[Matches, Mask]:
    """The matches, at their original positions, and which of them are needed."""
    if not preprocessing:
        matches = list_matches(pair, budget, bytes_per_match=_BYTES_PER_MATCH)
        return matches, np.ones(len(matches.rows), np.bool_)
    reduced = preprocess(pair)
    rows, columns, symbols = list_matches(reduced.pair, budget, bytes_per_match=_BYTES_PER_MATCH)
    matches = Matches(reduced.x_positions[rows], reduced.y_positions[columns], symbols)
    return matches, survivors_of_fixing(matches, budget.stop)


def _stats(search: Search, record: Record) -> dict[str, Any]:
    search.leave_root()
    stats: dict[str, Any] = {"nodes": search.nodes, "cuts": search.cuts}
    if search.root_bound != math.inf:
        stats["root_bound"] = search.root_bound
    stats["eliminated_percent"] = search.eliminated_percent()
    stats["backend_percent"] = 100 * record.seconds() / search.budget.elapsed()
    if search.pool:
        stats["restored_cuts"] = search.pool.restored
    return stats | record.counts
