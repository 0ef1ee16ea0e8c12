"""The solvers `lagrangian` and `two-way-search`, and their main loop.

docs/fast-solver.md explains the method, and proves it right.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from rflcs.budget import Budget
from rflcs.counting import count_matches
from rflcs.encoding import Pair, encode
from rflcs.errors import TooLargeError
from rflcs.lagrangian.local_search import Restarts
from rflcs.lagrangian.parts import split
from rflcs.lagrangian.presolve import Presolved, Relaxation, Relaxations
from rflcs.lagrangian.root import BYTES_PER_MATCH, Root
from rflcs.lagrangian.state import Decision, SearchState, ThreadPool
from rflcs.lagrangian.tree import TreeSearch
from rflcs.lagrangian.tree import warm_up as warm_up_tree
from rflcs.options import Between
from rflcs.outcome import Outcome, no_matches
from rflcs.rules import Rules, rflcs_rules
from rflcs.structure.matches import list_matches

Method: TypeAlias = Callable[[Pair, Rules, SearchState], None]
Work: TypeAlias = Iterator[float]  # a search, which yields the work of each of its turns
Threads: TypeAlias = Annotated[int, Between(1, 256)]

_MOST_MATCHES_ON_THIS_THREAD = 20_000
_ROOT_SOFTNESS, _FINAL_SOFTNESS = (0.3, 0.1), 0.06
# The tree's work for each unit of the local search's. It grows while that finds nothing.
_FIRST_TREE_SHARE, _LAST_TREE_SHARE, _TREE_SHARE_GROWTH = 3.0, 16.0, 1.3
_THREADS_PER_RESTART = 4
_TURN_WITHOUT_HEURISTIC = 100_000
_RESTARTS_WITHOUT_TIME_LIMIT = 12


class Settings(NamedTuple):
    threads: int
    heuristic: bool = True  # if not, solutions come only from the tree's leaves
    restarts: float | None = None  # this many restarts of the local search, and no tree
    make_room: bool = False  # set rare symbols aside too, if their matches do not fit in memory


def lagrangian(
    pair: Pair, budget: Budget, rules: Rules, *, threads: Threads = 1, heuristic: bool = True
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
    settings = Settings(threads, heuristic)
    if rules.reversals or rules.strands:
        from rflcs.lagrangian.reversals import solve_with_reversals  # which builds on this module

        return run(partial(solve_with_reversals, settings), pair, budget, rules)
    return run(partial(search_to_the_end, settings), pair, budget, rules)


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
    return run(partial(search_to_the_end, settings), pair, budget, rflcs_rules(pair))


def run(method: Method, pair: Pair, budget: Budget, rules: Rules) -> Outcome:
    """Solve by a method that improves a state until it is finished.

    Raises:
        TooLargeError: Memory ran out before the first solution. After it, the stat
            `unproved_because` has the message.
    """
    state = SearchState(budget, rules.trivial_bound(pair))

    def work() -> None:
        try:
            if rules.has_demands and not state.finished:
                _meet_demands(method, pair, rules, state)
            if not (rules.has_demands and state.finished):
                method(pair, rules, state)
        except TooLargeError as error:
            if state.length == 0:
                raise
            state.stats["unproved_because"] = str(error)

    # A thread costs more than most small solves. But one pass over a huge graph can outlast the
    # limit, and Ctrl-C must not strike in the middle of a certificate's step.
    size = len(pair.x) + len(pair.y) + count_matches(pair) * (1 + len(rules.pattern))
    try:
        if size <= _MOST_MATCHES_ON_THIS_THREAD and not (state.log.wanted or rules.reversals):
            work()
        else:
            budget.leave_when_stopped(work)
    except KeyboardInterrupt:
        budget.stop[0], budget.interrupted = 1, True
    return state.outcome()


def _meet_demands(method: Method, pair: Pair, rules: Rules, state: SearchState) -> None:
    """Find a first solution, or prove that there is none.

    There is one if, with each symbol's limit lowered to its demand, all limits can be reached.
    """
    demands = rules.demands
    decision = Decision(int(demands.sum()), state)
    state.log.demands(only=True)
    method(pair, Rules(demands, np.zeros_like(rules.required), rules.pattern), decision)
    state.add_incumbent(decision.incumbent)
    if len(decision.incumbent) == 0 and decision.length >= decision.upper_bound:
        state.tighten_bound(0)
    if not state.finished:
        state.log.demands(only=False)


def search_to_the_end(settings: Settings, pair: Pair, rules: Rules, state: SearchState) -> None:
    """The method of `lagrangian` and `two-way-search`."""
    for _ in search(Presolved(pair, rules, state.log), state, settings):
        pass


def search(presolved: Presolved, state: SearchState, settings: Settings) -> Work:
    """Solve with the frequent symbols set aside, and again with fewer while some do not fit in."""
    if settings.restarts is None:
        state.stats.setdefault("nodes", 0)
    relaxations = Relaxations(presolved, state.budget, state)
    with closing(ThreadPool(settings.threads)) as pool:
        while not state.finished:
            try:
                yield from _solve_relaxation(relaxations.current, pool, settings)
            except TooLargeError:
                if not (settings.make_room and presolved.repetition_free):
                    raise
                relaxations.shrink()
                continue
            if state.finished or not relaxations.current.loose:
                return
            relaxations.tighten()


def _solve_relaxation(relaxation: Relaxation, pool: ThreadPool, settings: Settings) -> Work:
    presolved, pair = relaxation.presolved, relaxation.part.pair
    matches = list_matches(pair, relaxation.budget, bytes_per_match=BYTES_PER_MATCH)
    if relaxation.offset > 0:
        relaxation.add_incumbent(no_matches())
    log = relaxation.log.relax(presolved.pair, relaxation.part, presolved.rules.required)
    root = Root(matches, presolved.rules, np.zeros(pair.alphabet, np.int32), relaxation, log)
    restarts = _bound_root(root, pair, pool, settings)
    relaxation.finish_root()
    if restarts and settings.restarts is not None:
        _restart_only(root, restarts, pool, settings.restarts)
    elif restarts:
        yield from _close_gap(root, restarts, pool, settings)


def solve_root(root: Root, pair: Pair | None, pool: ThreadPool, settings: Settings) -> Work:
    """Search a list of matches to the end. The first turn is the root's."""
    if restarts := _bound_root(root, pair, pool, settings):
        yield 0
        yield from _close_gap(root, restarts, pool, settings)


def _bound_root(
    root: Root, pair: Pair | None, pool: ThreadPool, settings: Settings
) -> Restarts | None:
    """Bound by chains, and then on the graph. Returns the local search, if a gap is left."""
    root.sieve(heuristic=settings.heuristic)
    if not root.state.finished:
        root.link(pair)
    return None if root.state.finished else bound_graph(root, pool, settings)


def bound_graph(root: Root, pool: ThreadPool, settings: Settings) -> Restarts | None:
    """Improve the incumbent and the multipliers in turn. Returns as `_bound_root` does."""
    restarts = Restarts(root, pool)
    for softness in _ROOT_SOFTNESS:
        if settings.heuristic and not root.state.finished:
            restarts.quick_search()
        root.update_multipliers(softness)
    return None if root.state.finished else restarts


def _close_gap(root: Root, restarts: Restarts, pool: ThreadPool, settings: Settings) -> Work:
    """Branch. If the first turn leaves a root that falls into parts, give those turns instead."""
    turns = _branch_and_restart(root, restarts, pool, settings)
    yield next(turns, 0)
    parts = [] if root.state.finished else split(root)
    if not parts:
        yield from turns
    searches = [solve_root(part, None, pool, settings) for part in parts]
    while searches and not root.state.finished:
        if (work := next(searches[0], None)) is not None:
            searches.append(searches[0])
            yield work
        del searches[0]


def _branch_and_restart(
    root: Root, restarts: Restarts, pool: ThreadPool, settings: Settings
) -> Work:
    """Share the work between the tree, which lowers the bound, and the local search."""
    tree, state = TreeSearch(root, pool, rounding=settings.heuristic), root.state
    improved_at, at_once = 0, max(1, pool.size // _THREADS_PER_RESTART)
    while not settings.heuristic and not state.finished:
        yield tree.advance(_TURN_WITHOUT_HEURISTIC)
    while not state.finished:
        before, in_vain = state.length, min(restarts.count - improved_at, 64)
        share = min(_LAST_TREE_SHARE, _FIRST_TREE_SHARE * _TREE_SHARE_GROWTH**in_vain)
        work = tree.advance(restarts.start(at_once) * (pool.size - at_once))
        if state.length < state.upper_bound:
            work += tree.advance(share * restarts.collect() - work)
        if state.length > before:
            improved_at = restarts.count
        yield work


def _restart_only(root: Root, restarts: Restarts, pool: ThreadPool, most: float) -> None:
    stats = root.state.stats
    while (done := stats.get("restarts", 0)) < most and not root.state.finished:
        count = int(min(pool.size, most - done))
        restarts.start(count)
        restarts.collect()
        stats["restarts"] = done + count
        root.update_multipliers(_FINAL_SOFTNESS)


def warm_up() -> None:
    """Compile what easy instances never reach: restarts, the insertion of symbols and the tree."""
    x, y = np.random.PCG64(0).random_raw((2, 192)).astype(np.int64) % 32
    for pair in (encode(x, y), encode("abcd" * 40, "cdba" * 40)):
        two_way_search(pair, Budget(), restarts=1)
        lagrangian(pair, Budget(), rflcs_rules(pair), heuristic=False)
    warm_up_tree()
