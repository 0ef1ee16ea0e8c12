"""The solvers `lagrangian` and `two-way-search`, and their main loop.

docs/fast-solver.md explains the method, and proves it right.
"""

import math
from contextlib import closing
from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair, encode
from rflcs.errors import TooLargeError
from rflcs.lagrangian.local_search import Restarts
from rflcs.lagrangian.presolve import Presolved, Relaxation, Relaxations
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.state import SearchState, ThreadPool
from rflcs.lagrangian.tree import TreeSearch
from rflcs.options import Between
from rflcs.outcome import Outcome, no_matches
from rflcs.structure.counting import shared_symbols

Threads: TypeAlias = Annotated[int, Between(1, 256)]

_MOST_MATCHES_ON_THIS_THREAD = 10_000
_ROOT_TEMPERATURES, _FINAL_TEMPERATURE = (0.25, 0.1, 0.04), 0.02
# The tree's work for each unit of the local search's. It grows while that finds nothing.
_FIRST_TREE_SHARE, _LAST_TREE_SHARE, _TREE_SHARE_GROWTH = 2.0, 8.0, 1.3
_THREADS_PER_RESTART = 4
_RESTARTS_WITHOUT_TIME_LIMIT = 12


class Settings(NamedTuple):
    threads: int
    heuristic: bool = True  # if not, solutions come only from the tree's leaves
    restarts: float | None = None  # this many restarts of the local search, and no tree
    make_room: bool = False  # set rare symbols aside too, if their matches do not fit in memory


def lagrangian(
    pair: Pair, budget: Budget, *, threads: Threads = 1, heuristic: bool = True
) -> Outcome:
    """Exact, by branch-and-bound on the Lagrangian relaxation of "no symbol twice".

    Each symbol gets a multiplier, the heaviest path through the matches gives the bound, and a
    node branches on which side of a pivot the path passes. Exponential time at worst; a node takes
    time linear in its graph. The same seed and `threads` give the same result.

    Args:
        threads: The number of cores to use.
        heuristic: Whether the two-way search supplies solutions.

    >>> import rflcs
    >>> result = rflcs.solve("caadbd", "abacdad", "lagrangian")
    >>> result.length, result.status
    (3, 'optimal')
    """
    state = SearchState(budget, shared_symbols(pair))
    search(Presolved(pair, state.log), budget, state, Settings(threads, heuristic))
    return state.outcome()


def two_way_search(
    pair: Pair,
    budget: Budget,
    *,
    restarts: Annotated[int, Between(0)] | None = None,
    threads: Threads = 1,
) -> Outcome:
    """No guarantee, but it returns the Lagrangian bound of the root, and stops if it meets it.

    Every match keeps a chain to each end, and in alternating sweeps picks the neighbour whose
    chain adds most symbols to its own opposite one. A sweep takes O(e k / 64) time for e edges and
    k symbols. The idea is from the solver of Braun, Hanauer and Vötsch.

    Args:
        restarts: How often to start afresh. By default until the time limit, or 12 times if
            there is none.
        threads: The number of cores to use.

    >>> import rflcs
    >>> rflcs.solve("aaabc", "bcaaa", "two-way-search").subsequence
    'bc'
    """
    by_default = math.inf if budget.time_limit < math.inf else _RESTARTS_WITHOUT_TIME_LIMIT
    settings = Settings(threads, restarts=by_default if restarts is None else restarts)
    state = SearchState(budget, shared_symbols(pair))
    search(Presolved(pair, state.log), budget, state, settings)
    return state.outcome()


def search(presolved: Presolved, budget: Budget, state: SearchState, settings: Settings) -> None:
    """Improve the state until its incumbent is optimal or a limit is hit.

    Raises:
        TooLargeError: Memory ran out before the first solution. After it, the stat
            `unproved_because` has the message.
    """
    if settings.restarts is None:
        state.stats["nodes"] = 0

    def work() -> None:
        try:
            with closing(ThreadPool(settings.threads)) as pool:
                _solve_relaxations(Relaxations(presolved, budget, state), state, pool, settings)
        except TooLargeError as error:
            if state.length == 0:
                raise
            state.stats["unproved_because"] = str(error)

    if presolved.matches.sum() <= _MOST_MATCHES_ON_THIS_THREAD:
        work()
    else:
        # One pass over a huge graph can take longer than a solver may overstay its limit.
        budget.leave_when_stopped(work)


def _solve_relaxations(
    relaxations: Relaxations, state: SearchState, pool: ThreadPool, settings: Settings
) -> None:
    """Solve with the frequent symbols set aside, and again with fewer while some do not fit in."""
    while not state.finished:
        try:
            _solve_relaxation(relaxations.current, pool, settings)
        except TooLargeError:
            if not settings.make_room:
                raise
            relaxations.shrink()
            continue
        if state.finished or not relaxations.current.loose:
            return
        relaxations.tighten()


def _solve_relaxation(relaxation: Relaxation, pool: ThreadPool, settings: Settings) -> None:
    """Bound the root. If that leaves a gap, branch, or only restart the local search."""
    root = Root(relaxation.part.pair, relaxation)
    relaxation.add_incumbent(no_matches())
    relaxation.log.relax(relaxation.presolved.pair, relaxation.part)
    root.build(heuristic=settings.heuristic)
    restarts = Restarts(root, pool)
    for temperature in _ROOT_TEMPERATURES:
        if settings.heuristic and not relaxation.finished:
            restarts.quick_search()
        root.update_multipliers(temperature)
    relaxation.finish_root()
    if settings.restarts is not None:
        _restart_only(root, restarts, pool, settings.restarts)
    elif settings.heuristic:
        _branch_and_restart(root, restarts, pool)
    else:
        TreeSearch(root, pool, rounding=False).advance(math.inf)


def _branch_and_restart(root: Root, restarts: Restarts, pool: ThreadPool) -> None:
    """Share the work between the tree, which lowers the bound, and the local search."""
    tree, state = TreeSearch(root, pool, rounding=True), root.state
    improved_at, at_once = 0, max(1, pool.size // _THREADS_PER_RESTART)
    while not state.finished:
        before, in_vain = state.length, min(restarts.count - improved_at, 64)
        share = min(_LAST_TREE_SHARE, _FIRST_TREE_SHARE * _TREE_SHARE_GROWTH**in_vain)
        meanwhile = tree.advance(restarts.start(at_once) * (pool.size - at_once))
        if state.length < state.upper_bound:
            tree.advance(share * restarts.collect() - meanwhile)
        if state.length > before:
            improved_at = restarts.count


def _restart_only(root: Root, restarts: Restarts, pool: ThreadPool, most: float) -> None:
    stats = root.state.stats
    while (done := stats.get("restarts", 0)) < most and not root.state.finished:
        count = int(min(pool.size, most - done))
        restarts.start(count)
        restarts.collect()
        stats["restarts"] = done + count
        root.update_multipliers(_FINAL_TEMPERATURE)


def warm_up() -> None:
    """Compile what easy instances never reach: restarts, the insertion of symbols and the tree."""
    x, y = np.random.PCG64(0).random_raw((2, 192)).astype(np.int64) % 32
    for pair in (encode(x, y), encode("abcd" * 40, "cdba" * 40)):
        two_way_search(pair, Budget(), restarts=1)
        lagrangian(pair, Budget(), heuristic=False)
