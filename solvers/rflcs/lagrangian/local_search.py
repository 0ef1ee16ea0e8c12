"""The two-way local search, after the heuristic of Braun, Hanauer and Vötsch, and its restarts."""

from concurrent.futures import Future
from functools import partial
from typing import NamedTuple

import numpy as np

from rflcs.lagrangian.bound import EVERY_PATH, lagrangian_bounds
from rflcs.lagrangian.graph import UNIT, Graph, Indices, subgraph
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.state import ThreadPool
from rflcs.runtime.jit import (
    Longs,
    StopFlag,
    Words,
    empty,
    full,
    inline,
    kernel,
    popcount,
    should_stop,
)

# Noise just over 1 lets a neighbour that is worse by one symbol win now and then.
_NOISE, _TIE_BREAKING_NOISE = 1.2, 0.9
_QUICK_SWEEPS, _QUICK_EDGE_SHARE, _QUICK_MULTIPLIER_SHARE = 10, 0.2, 0.7
_FIRST_SWEEPS, _MOST_SWEEPS, _SWEEP_GROWTH = 8, 250, 1.6
_EDGE_SHARES, _MULTIPLIER_SHARES = (0.2, 0.4), (0.4, 0.8)
_FEWEST_EDGES = 1000
_STAGES, _STAGE_SHARE, _STAGE_GROWTH = 3, 0.3, 3
# A sweep against one pass of the bound, and how many bytes of sets add one more such pass.
_WORK_PER_EDGE, _BYTES_PER_WORK = 3, 160
_MOST_BYTES_OF_QUICK_SETS = 1000  # for a vertex: about 4,000 symbols
_MEMORY_SHARE = 0.25
_NOISE_BITS = 12
_LEAST_BONUS = 3  # for a required symbol
_FACTOR, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


class _Found(NamedTuple):
    best: Indices
    length: int
    work: int


class Restarts:
    """Independent restarts, each longer than the last up to a limit, drawn from the seed.

    A restart sweeps the edges with the best bounds, and then ever smaller parts of them.
    """

    def __init__(self, root: Root, pool: ThreadPool) -> None:
        self.count = 0
        self._root = root
        self._pool = pool
        self._running: list[Future[_Found]] = []
        self._seeds = np.random.PCG64(root.budget.seed)
        self._room = int(_MEMORY_SHARE * root.budget.memory_bytes / pool.size)

    @property
    def slow(self) -> bool:
        """Whether the symbols are so many that a sweep costs as much as many nodes of the tree."""
        return sweep_bytes(self._root.graph) > _MOST_BYTES_OF_QUICK_SETS

    def first_work(self) -> int:
        """About that of the first restart."""
        return _FIRST_SWEEPS * _sweep_work(self._root.graph)

    def quick_search(self) -> None:
        """A few sweeps over the best edges: enough for most easy instances."""
        root = self._root
        graph = self._best_edges(_lowered(root.graph, _QUICK_MULTIPLIER_SHARE), _QUICK_EDGE_SHARE)
        if not self._fits(graph):
            return
        enough = root.state.upper_bound
        swept = sweep_both_ways(
            graph, _QUICK_SWEEPS, _TIE_BREAKING_NOISE, enough, self._draw(), root.budget.stop
        )
        if swept.length > root.state.cutoff:
            root.add_incumbent(swept.best)
            root.eliminate_edges()

    def start(self, count: int) -> int:
        """Set this many going, and return about how much work each will be."""
        sweeps = int(min(_MOST_SWEEPS, _FIRST_SWEEPS * _SWEEP_GROWTH ** min(self.count, 64)))
        share = self._between(*_EDGE_SHARES)  # one for all, so that they end together
        graph, enough = self._root.graph, self._root.state.upper_bound
        for _ in range(count):
            scaled = _lowered(graph, self._between(*_MULTIPLIER_SHARES))
            task = partial(self._restart, scaled, share, sweeps, enough, self._draw())
            self._running.append(self._pool.start(task))
        self.count += count
        return int(_STAGES * sweeps * share * _sweep_work(graph))

    def collect(self) -> int:
        """Wait for those under way, take their solutions, and return their work."""
        found = [future.result() for future in self._running]
        before = self._root.state.cutoff
        self._running.clear()
        for restart in found:
            if restart.length > self._root.state.cutoff:
                self._root.add_incumbent(restart.best)
        if self._root.state.cutoff > before:
            self._root.eliminate_edges()
        return sum(restart.work for restart in found)

    def _restart(
        self, whole: Graph, share: float, sweeps: int, enough: int, seed: np.uint64
    ) -> _Found:
        best, length = np.empty(0, np.uint32), 0
        work = len(whole.tails)
        stop = self._root.budget.stop
        graph: Graph | None = self._best_edges(whole, share)
        for stage in range(_STAGES):
            if graph is None or not self._fits(graph):
                break
            swept = sweep_both_ways(graph, sweeps, _NOISE, enough, seed, stop)
            if swept.length > length:
                best, length = swept.best, swept.length
            work += sweeps * _sweep_work(graph)
            if length >= enough or stop[0]:
                break
            graph = _best_rated(graph, swept.ratings) if stage + 1 < _STAGES else None
            sweeps *= _STAGE_GROWTH
        return _Found(best, length, work)

    def _best_edges(self, graph: Graph, share: float) -> Graph:
        """The edges of the paths with the best bounds."""
        wanted = max(_FEWEST_EDGES, int(share * len(graph.tails)))
        edges = min(wanted, self._room // sweep_bytes(graph) - 1, len(graph.tails))
        if edges == len(graph.tails):
            return graph
        by_edge = lagrangian_bounds(graph, EVERY_PATH).by_edge
        best, _ = subgraph(graph, by_edge, _largest(by_edge, max(1, edges)))
        return best

    def _fits(self, graph: Graph) -> bool:
        return len(graph.symbols) * sweep_bytes(graph) <= self._room

    def _draw(self) -> np.uint64:
        return np.uint64(self._seeds.random_raw())

    def _between(self, low: float, high: float) -> float:
        return low + (high - low) * int(self._draw()) / 2**64


def _lowered(graph: Graph, share: float) -> Graph:
    """The graph with a share of its positive multipliers. Full ones leave too many paths tied."""
    lowered = (graph.multipliers * share).astype(np.int32)
    lowered[0] = UNIT
    return graph._replace(multipliers=np.minimum(lowered, graph.multipliers))


def _best_rated(graph: Graph, ratings: Longs) -> Graph | None:
    """The paths among the vertices that have been on the best ones."""
    kept = ratings >= _largest(ratings, 1 + int(_STAGE_SHARE * len(ratings)))
    kept[0] = kept[-1] = True
    joins_kept = kept[graph.tails] & kept[graph.heads]
    graph, _ = subgraph(graph, joins_kept.astype(np.int64), 1)
    bounds = lagrangian_bounds(graph, EVERY_PATH)
    if bounds.whole < 0:  # no path is left
        return None
    without_dead_ends, _ = subgraph(graph, bounds.by_edge, 0)
    return without_dead_ends


def _largest(values: Longs, rank: int) -> int:
    """The largest value for the rank 1, the second largest for 2, and so on."""
    place = len(values) - rank
    return int(np.partition(values, place)[place])


class Swept(NamedTuple):
    best: Indices  # the match numbers of a path
    length: int  # of the longest solution on it; 0 if no path had all the required symbols
    ratings: Longs  # for each vertex, the best score of a path through it


class _Bits(NamedTuple):
    """How a set of bits stands for the symbols on a way to one end.

    Symbol s has the bits from `fields[s]` to `fields[s + 1]`, as many as its limit. A way to the
    sink sets one for each occurrence from the left, and a way to the source from the right. So the
    union of two ways has as many bits as their path has symbols within the limits. A required
    symbol also has a flag, in the first `flag_words` words, which scores `bonus`.
    """

    fields: Longs
    flags: Longs
    flag_words: int
    flag_count: int
    bonus: int


class _Half(NamedTuple):
    """Each vertex's neighbours towards one end, its chosen one, and the bits of that way."""

    start: Indices
    neighbours: Indices
    chosen: Indices
    sets: Words


def sweep_bytes(graph: Graph) -> int:
    """The memory of `sweep_both_ways` for each vertex."""
    return 16 * (int(graph.limits.sum() + graph.required.sum()) // 64 + 5)


def _sweep_work(graph: Graph) -> int:
    return len(graph.tails) * (_WORK_PER_EDGE + sweep_bytes(graph) // _BYTES_PER_WORK)


def sweep_both_ways(
    graph: Graph, sweeps: int, noise: float, enough: int, seed: np.uint64, stop: StopFlag
) -> Swept:
    """Sweep backwards and forwards in turn, until a path has enough symbols.

    In a sweep, each vertex picks the neighbour whose way to the end adds most symbols to the
    vertex's own way to the other end, give or take uniform noise. The graph has no dead ends.
    """
    flags = graph.required.cumsum()
    flag_words = (int(flags[-1]) + 63) // 64
    fields = np.concatenate(([64 * flag_words], graph.limits)).cumsum()
    bonus = _LEAST_BONUS - 2 * int(graph.multipliers.min()) // UNIT
    bits = _Bits(fields, flags - 1, flag_words, int(flags[-1]), max(_LEAST_BONUS, bonus))
    sets = np.zeros((2, len(graph.symbols), (fields[-1] + 63) // 64), np.uint64)
    ahead = _new_half(graph.tails, graph.heads, sets[0])
    behind = _new_half(graph.heads, graph.tails, sets[1])
    spread = int(noise * (1 << _NOISE_BITS))
    return _sweeps(graph, bits, ahead, behind, sweeps, spread, enough, seed, stop)


@kernel
def _new_half(origins: Indices, ends: Indices, sets: Words) -> _Half:
    size = len(sets)
    start, neighbours = full(size + 2, 0, np.uint32), empty(len(ends), np.uint32)
    for origin in origins:
        start[origin + 2] += 1
    for vertex in range(size):
        start[vertex + 2] += start[vertex + 1]
    for edge in range(len(ends)):
        neighbours[start[origins[edge] + 1]] = ends[edge]
        start[origins[edge] + 1] += 1
    return _Half(start, neighbours, full(size, 0, np.uint32), sets)


@kernel
def _sweeps(
    graph: Graph,
    bits: _Bits,
    ahead: _Half,
    behind: _Half,
    sweeps: int,
    spread: int,
    enough: int,
    seed: np.uint64,
    stop: StopFlag,
) -> Swept:
    size, words = ahead.sets.shape
    best, length, ratings = empty(0, np.uint32), 0, full(size, 0, np.int64)
    for sweep in range(sweeps):
        backwards = sweep % 2 == 0
        start, neighbours, chosen, sets = ahead if backwards else behind
        opposite = behind.sets if backwards else ahead.sets
        where = np.int64(-1)  # a vertex on this sweep's best path, if that is the best so far
        for step in range(1, size):
            vertex = np.uint64(size - 1 - step if backwards else step)
            first, end = start[vertex], start[vertex + np.uint64(1)]
            # A key is a noisy score above a neighbour's number, so `max` picks without a branch.
            key = np.int64(neighbours[first])
            for edge in range(first, end if end - first > 1 else first):
                neighbour, score = neighbours[edge], 0
                for word in range(words):
                    score += popcount(opposite[vertex, word] | sets[neighbour, word])
                for word in range(bits.flag_words):
                    score += bits.bonus * popcount(opposite[vertex, word] | sets[neighbour, word])
                seed = seed * _FACTOR + _INCREMENT
                noise = np.int64(seed >> np.uint64(48)) * spread >> 16
                key = max(key, ((score << _NOISE_BITS) + noise) << 32 | np.int64(neighbour))
            neighbour = chosen[vertex] = np.uint32(key)
            count = flags = 0
            for word in range(words):
                sets[vertex, word] = sets[neighbour, word]
                count += popcount(opposite[vertex, word] | sets[neighbour, word])
            for word in range(bits.flag_words):
                flags += popcount(opposite[vertex, word] | sets[neighbour, word])
            symbol = graph.symbols[vertex]
            _add_symbol(sets, vertex, bits.fields[symbol], bits.fields[symbol + 1], backwards)
            if graph.required[symbol]:
                _add_symbol(sets, vertex, bits.flags[symbol], bits.flags[symbol] + 1, backwards)
            ratings[vertex] = max(ratings[vertex], count + bits.bonus * flags)
            if count - flags > length and flags == bits.flag_count and sweep > 0:
                length = count - flags
                where = np.int64(vertex)
        if where >= 0:
            best = _path_through(where, behind.chosen, ahead.chosen, graph.match_numbers)
        if length >= enough or should_stop(stop):
            break
    return Swept(best, length, ratings)


@inline
def _add_symbol(sets: Words, vertex: np.uint64, low: int, high: int, from_left: bool) -> None:
    """Set the next bit of a field, if it has room. Its bits that are set stand together."""
    if low == high:
        return
    while high - low > 1:
        middle = (low + high) >> 1
        probe = np.uint64(middle - from_left)
        is_set = sets[vertex, probe >> np.uint64(6)] >> (probe & np.uint64(63)) & np.uint64(1)
        if (is_set != 0) == from_left:
            low = middle
        else:
            high = middle
    sets[vertex, np.uint64(low >> 6)] |= np.uint64(1) << np.uint64(low & 63)


@inline
def _path_through(
    middle: np.int64, previous: Indices, following: Indices, numbers: Indices
) -> Indices:
    """The match numbers of a path. Its vertices rise, so its slots fit their numbers."""
    path = empty(len(previous), np.uint32)
    first = last = middle
    path[middle] = middle
    while path[first] != 0:
        path[first - 1] = previous[path[first]]
        first -= 1
    while path[last] != len(path) - 1:
        path[last + 1] = following[path[last]]
        last += 1
    for slot in range(first, last):
        path[slot] = numbers[path[slot]]
    return path[first + 1 : last]
