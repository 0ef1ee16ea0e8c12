"""The search on one list of matches: it bounds the root, and then searches the tree in turns."""

import math
from collections import deque

from rflcs.lagrangian.local_search import Restarts
from rflcs.lagrangian.parts import split
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.state import Settings, ThreadPool
from rflcs.lagrangian.tree import TreeSearch

_ROOT_SOFTNESS, _FINAL_SOFTNESS = (0.3, 0.1), 0.06
# The tree's work for each unit of the local search's. It grows while that finds nothing.
_FIRST_TREE_SHARE, _LAST_TREE_SHARE, _TREE_SHARE_GROWTH = 6.0, 24.0, 1.3
_THREADS_PER_RESTART = 4
_TURN_OF_THE_TREE_ALONE = 100_000


class BranchAndBound:
    """Bounds the root when it is made. If the root falls into parts, they take turns."""

    def __init__(self, root: Root, pool: ThreadPool, settings: Settings) -> None:
        self._state = root.state
        self._pool = pool
        self._settings = settings
        self._parts: deque[_TreeAndRestarts] = deque()
        self._add(root)

    @property
    def done(self) -> bool:
        return not self._parts or self._state.finished

    def take_turn(self) -> float:
        """Search one part for a while. Returns the work."""
        part = self._parts.popleft()
        work = part.take_turn()
        if part.root.state.finished:
            return work
        # The first turn settles most roots, and leaves the others with fewer matches.
        halves = split(part.root) if part.turns == 1 else []
        for half in halves:
            self._add(half)
        if not halves:
            self._parts.append(part)
        return work

    def _add(self, root: Root) -> None:
        if restarts := bound_root(root, self._pool, self._settings):
            self._parts.append(_TreeAndRestarts(root, restarts, self._pool, self._settings))


class RestartsOnly:
    """Bounds the root when it is made. Its turns restart the local search, and there is no tree."""

    def __init__(self, root: Root, pool: ThreadPool, settings: Settings, most: float) -> None:
        self._root = root
        self._threads = pool.size
        self._most = most
        self._restarts = bound_root(root, pool, settings)

    @property
    def done(self) -> bool:
        state = self._root.state
        return state.finished or state.stats.get("restarts", 0) >= self._most

    def take_turn(self) -> float:
        """Restart once on each thread. Returns the work."""
        assert self._restarts is not None
        stats = self._root.state.stats
        so_far = stats.get("restarts", 0)
        count = int(min(self._threads, self._most - so_far))
        self._restarts.start(count)
        work = self._restarts.collect()
        stats["restarts"] = so_far + count
        self._root.update_multipliers(_FINAL_SOFTNESS)
        return work


def bound_root(root: Root, pool: ThreadPool, settings: Settings) -> Restarts | None:
    """Bound by chains, and then on the graph. Returns the local search, if a gap is left."""
    if not root.state.finished:
        root.sieve(heuristic=settings.heuristic)
    if not root.state.finished:
        root.link()
    if root.state.finished:
        return None
    return bound_graph(root, pool, settings)


def bound_graph(root: Root, pool: ThreadPool, settings: Settings) -> Restarts | None:
    """Improve the incumbent and the multipliers in turn. Returns as `bound_root` does."""
    restarts = Restarts(root, pool)
    for softness in _ROOT_SOFTNESS:
        if settings.heuristic and not root.state.finished and not restarts.slow:
            restarts.quick_search()
        root.update_multipliers(softness)
    return None if root.state.finished else restarts


class _TreeAndRestarts:
    """Shares the work on a root between its tree, which lowers the bound, and the local search."""

    def __init__(
        self, root: Root, restarts: Restarts, pool: ThreadPool, settings: Settings
    ) -> None:
        self.root = root
        self.turns = 0
        self._restarts = restarts
        self._tree = TreeSearch(root, pool, rounding=settings.heuristic)
        self._threads = pool.size
        self._improved_at = 0  # the number of restarts when the incumbent last grew
        self._head_start = 0.0  # the tree's work before the first restart
        if not settings.heuristic:
            self._head_start = math.inf
        elif restarts.slow:
            self._head_start = restarts.first_work()

    def take_turn(self) -> float:
        """Returns the tree's work."""
        state, tree, restarts = self.root.state, self._tree, self._restarts
        self.turns += 1
        if state.finished:  # by what another part has proved meanwhile
            return 0
        if self._head_start > 0:
            work = tree.advance(_TURN_OF_THE_TREE_ALONE)
            self._head_start -= work
            return work
        cutoff = state.cutoff
        in_vain = min(restarts.count - self._improved_at, 64)
        tree_share = min(_LAST_TREE_SHARE, _FIRST_TREE_SHARE * _TREE_SHARE_GROWTH**in_vain)
        at_once = max(1, self._threads // _THREADS_PER_RESTART)
        # While some threads restart, the others work on the tree.
        work_of_a_restart = restarts.start(at_once)
        work = tree.advance(work_of_a_restart * (self._threads - at_once))
        if state.cutoff < state.upper_bound:
            work += tree.advance(tree_share * restarts.collect() - work)
        if state.cutoff > cutoff:
            self._improved_at = restarts.count
        return work
