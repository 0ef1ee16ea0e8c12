"""The one driver of every formulation and back end."""

import math
import threading
from collections.abc import Callable
from importlib import import_module
from typing import Any

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.outcome import Outcome
from rflcs.polyhedral.backends import Backend, Record
from rflcs.polyhedral.conflicts import survivors_of_fixing
from rflcs.polyhedral.model import Formulation
from rflcs.polyhedral.search import Search, Techniques
from rflcs.structure.matches import Matches, list_matches, select
from rflcs.structure.preprocessing import preprocess

_BYTES_PER_MATCH = 800  # nearly all of it the back end's column
_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.2


def solve_formulation(
    pair: Pair, budget: Budget, formulation: Formulation, techniques: Techniques, backend: Backend
) -> Outcome:
    """Solve to optimality, or give the best solution and bound when the budget runs out."""
    optimize = _load(backend)
    search, record = Search(formulation, techniques, budget), Record()

    def work() -> None:
        matches = _variables(pair, budget, techniques.preprocessing)
        if len(matches.rows) == 0:
            search.tighten(0)
        if not search.is_over():
            search.start(matches)
        if not search.is_over():
            optimize(formulation.model(search.matches, budget), search, record)

    _wait_within_budget(work, budget)
    # The bound is read first: a thread left behind can only have improved the solution since.
    bound, finished = min(search.bound, search.lcs_bound), not budget.expired()
    solution = search.solution if bound == len(search.solution) else search.best_effort()
    upper_bound = None if bound == math.inf else int(bound)
    return Outcome(solution, upper_bound, finished, _stats(search, record))


def _load(backend: Backend) -> Callable[..., None]:
    return import_module(f"rflcs.polyhedral.backends.{backend}").optimize


def _variables(pair: Pair, budget: Budget, preprocessing: bool) -> Matches:
    if not preprocessing:
        return list_matches(pair, budget, bytes_per_match=_BYTES_PER_MATCH)
    reduced = preprocess(pair)
    matches = list_matches(reduced.pair, budget, bytes_per_match=_BYTES_PER_MATCH)
    rows, columns, symbols = select(matches, survivors_of_fixing(matches, budget.stop))
    return Matches(reduced.x_positions[rows], reduced.y_positions[columns], symbols)


def _wait_within_budget(work: Callable[[], None], budget: Budget) -> None:
    """Do the work on a thread of its own, which is left behind if it outlasts the budget.

    Nothing interrupts GLPK while it factorizes or makes its own cuts, and Ctrl-C does not reach
    its simplex. Such a thread stops at its next callback and frees its model.
    """
    errors: list[BaseException] = []

    def run() -> None:
        try:
            work()
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=run, name="rflcs-backend", daemon=True)
    thread.start()
    while thread.is_alive() and not budget.expired():
        thread.join(_POLL_SECONDS)
    thread.join(_GRACE_SECONDS)
    if errors:
        raise errors.pop()


def _stats(search: Search, record: Record) -> dict[str, Any]:
    search.leave_root()
    stats: dict[str, Any] = {"nodes": search.nodes, "cuts": search.cuts}
    if search.root_bound != math.inf:
        stats["root_bound"] = search.root_bound
    stats["eliminated_percent"] = search.eliminated_percent
    stats["backend_percent"] = 100 * record.seconds() / search.budget.elapsed()
    if search.pool:
        stats["restored_cuts"] = search.pool.restored
    return stats | record.counts
