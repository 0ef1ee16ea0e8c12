"""The solvers `lagrangian` and `two-way-search`, and the main loop, which `auto` runs too.

docs/fast-solver.md explains the method, and proves it right.
"""

import math
from contextlib import closing, suppress
from typing import Annotated, TypeAlias

import numpy as np

from rflcs.budget import Budget
from rflcs.counting import count_matches
from rflcs.encoding import Pair, encode
from rflcs.errors import TooLargeError
from rflcs.lagrangian import shortcuts
from rflcs.lagrangian.branch_and_bound import BranchAndBound, RestartsOnly
from rflcs.lagrangian.presolve import Presolved
from rflcs.lagrangian.relaxation import Relaxation, Relaxations
from rflcs.lagrangian.reversals import ReversalSearch, work_of_a_sweep
from rflcs.lagrangian.root import root_of
from rflcs.lagrangian.segments import reversed_segments
from rflcs.lagrangian.set_search import SetSearch
from rflcs.lagrangian.state import Decision, Restriction, SearchState, Settings, ThreadPool
from rflcs.lagrangian.tree import WORK_PER_SECOND
from rflcs.lagrangian.tree import warm_up as warm_up_tree
from rflcs.options import Between
from rflcs.outcome import Outcome
from rflcs.rules import Rules, rflcs_rules

Threads: TypeAlias = Annotated[int, Between(1, 256)]

_MOST_MATCHES_ON_THIS_THREAD = 20_000
_RESTARTS_WITHOUT_TIME_LIMIT = 12
_TIME_SHARE_WITHOUT_REVERSALS = 0.25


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
    return run(pair, budget, rules, Settings(threads, heuristic))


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
    return run(pair, budget, rflcs_rules(pair), settings)


def run(pair: Pair, budget: Budget, rules: Rules, settings: Settings) -> Outcome:
    """Search until the optimum is proved, or until time or memory runs out, or Ctrl-C comes.

    Raises:
        TooLargeError: Memory ran out before the first solution. After it, the stat
            `unproved_because` has the message.
    """
    state = SearchState(budget, rules.trivial_bound(pair))

    def work() -> None:
        try:
            with closing(ThreadPool(settings.threads)) as pool:
                _Search(pair, settings, pool).solve(rules, state)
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
        budget.stop[0] = 1
        budget.interrupted = True
    return state.outcome()


class _Search:
    """The searches on one pair. A problem may need several, each under rules of its own."""

    def __init__(self, pair: Pair, settings: Settings, pool: ThreadPool) -> None:
        self._pair = pair
        self._settings = settings
        self._pool = pool
        # With reversals, each search starts from the multipliers of the one before.
        self._multipliers = np.zeros(pair.alphabet, np.int32)

    def solve(self, rules: Rules, state: SearchState) -> None:
        if rules.has_demands:
            self._meet_demands(rules, state)
            # Only the graph keeps the pattern's order. This way chains are drawn to its symbols.
            rules = rules._replace(required=rules.demands > 0)
        if rules.reversals:
            self._start_without_reversals(rules, state)
        self._maximise(rules, state)
        if rules.reversals:
            self._minimise_reversals(rules, state)

    def _maximise(self, rules: Rules, state: SearchState, allowance: float = math.inf) -> None:
        """Search for a longest solution, for about this much work at most."""
        auto = self._settings.auto
        if auto:
            shortcuts.try_greedy(self._pair, rules, state)
        elif self._settings.restarts is None:
            state.stats.setdefault("nodes", 0)
        if state.finished:
            return
        presolved = Presolved(self._pair, rules, state)
        sets = SetSearch(presolved, wanted=auto)
        if auto:
            shortcuts.try_before_the_tree(presolved, sets)
        try:
            self._search_relaxations(presolved, sets, allowance)
        except TooLargeError:
            sets.advance(allowance)
            if not state.finished:
                raise

    def _search_relaxations(self, presolved: Presolved, sets: SetSearch, allowance: float) -> None:
        """Solve with the frequent symbols set aside, and with fewer while some do not fit in."""
        state = presolved.state
        if state.finished:
            return
        if self._settings.auto:
            state.stats["method"] = "lagrangian"
            state.stats.setdefault("nodes", 0)
        relaxations = Relaxations(presolved)
        while not state.finished:
            relaxation = relaxations.current
            try:
                search = self._bound_root(relaxation)
                relaxation.finish_root()
                while not search.done and allowance > 0:
                    work = search.take_turn()
                    allowance -= work
                    sets.keep_pace(work)
            except TooLargeError:
                if not self._settings.auto:
                    raise
                relaxations.shrink()
                continue
            if state.finished or not relaxation.overcounts or allowance <= 0:
                return
            relaxations.tighten()

    def _bound_root(self, relaxation: Relaxation) -> BranchAndBound | RestartsOnly | ReversalSearch:
        """Returns the search that goes on from the root."""
        pair, rules, settings = relaxation.pair, relaxation.rules, self._settings
        log = relaxation.start()
        if rules.reversals:
            return ReversalSearch(pair, rules, relaxation, self._multipliers, self._pool, settings)
        root = root_of(pair, rules, relaxation, log)
        if settings.restarts is not None:
            return RestartsOnly(root, self._pool, settings, settings.restarts)
        return BranchAndBound(root, self._pool, settings)

    def _meet_demands(self, rules: Rules, state: SearchState) -> None:
        """Find a first solution, or prove that there is none.

        There is one if, with each symbol's limit lowered to its demand, all limits can be reached.
        """
        if state.finished:
            return
        only_demands = rules._replace(limits=rules.demands, required=np.zeros_like(rules.required))
        decision = Decision(state, int(rules.demands.sum()))
        state.log.demands(only=True)
        self._maximise(only_demands, decision)
        state.add_incumbent(decision.incumbent)
        if decision.refuted:
            state.tighten_bound(0)
        if not state.finished:
            state.log.demands(only=False)

    def _start_without_reversals(self, rules: Rules, state: SearchState) -> None:
        """A solution without reversals is one with them, and is found far sooner."""
        time_share = _TIME_SHARE_WITHOUT_REVERSALS * state.budget.time_limit
        allowance = min(work_of_a_sweep(self._pair), time_share * WORK_PER_SECOND)
        forward_only = Restriction(state, longest_left_out=state.upper_bound)
        with suppress(TooLargeError):
            self._maximise(rules._replace(reversals=0), forward_only, allowance)

    def _minimise_reversals(self, rules: Rules, state: SearchState) -> None:
        """Replace the incumbent by one as long, with the fewest reversals."""
        while not state.budget.expired():
            used = len(reversed_segments(state.incumbent, rules))
            if used == 0:
                return
            fewer = Decision(state, state.length)
            with suppress(TooLargeError):
                self._maximise(rules._replace(reversals=used - 1), fewer)
            if fewer.length == 0:
                return
            state.incumbent = fewer.incumbent


def warm_up() -> None:
    """Compile what easy instances never reach: restarts, the insertion of symbols and the tree."""
    x, y = np.random.PCG64(0).random_raw((2, 500)).astype(np.int64)
    uniform = encode(x[:300] % 50, y[:300] % 50)
    skewed = encode(200 // (1 + x % 200), 200 // (1 + y % 200))
    for pair in (uniform, skewed):
        two_way_search(pair, Budget(), restarts=1)
        lagrangian(pair, Budget(), rflcs_rules(pair), heuristic=False)
    with_pattern = rflcs_rules(uniform)._replace(pattern=uniform.x[:1])
    lagrangian(uniform, Budget(), with_pattern)
    warm_up_tree()
