"""The two-way local search, after the heuristic of Braun, Hanauer and Vötsch, and its restarts."""

from concurrent.futures import Future
from functools import partial
from typing import NamedTuple

import numpy as np

from rflcs.jit import Longs, StopFlag, Words, inline, kernel, popcount, should_stop
from rflcs.lagrangian.bound import eliminate, lagrangian_bounds
from rflcs.lagrangian.graph import Graph, Indices, distinct_matches, restrict
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.state import ThreadPool

# Noise just over 1 lets a neighbour that is worse by one symbol win now and then.
_NOISE, _TIE_BREAKING_NOISE = 1.2, 0.9
_QUICK_SWEEPS = 4
_FIRST_SWEEPS, _MOST_SWEEPS, _SWEEP_GROWTH = 8, 250, 1.6
_EDGE_SHARES, _MULTIPLIER_SHARES = (0.2, 0.4), (0.4, 0.8)
_FEWEST_EDGES = 2000
_STAGES, _STAGE_SHARE, _STAGE_GROWTH = 3, 0.3, 3
_WORK_PER_EDGE = 3  # a sweep, against one pass of the bound
_MEMORY_SHARE = 0.25
_NOISE_BITS = 12
_FACTOR, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


class _Found(NamedTuple):
    best: Indices
    work: int


class Restarts:
    """Independent restarts, each longer than the last up to a limit, drawn from the seed.

    A restart sweeps the edges with the best bounds, and then ever smaller parts of them.
    """

    def __init__(self, root: Root, pool: ThreadPool) -> None:
        self.count = 0
        self._root, self._pool = root, pool
        self._running: list[Future[_Found]] = []
        self._seeds = np.random.PCG64(root.budget.seed)
        self._room = int(_MEMORY_SHARE * root.budget.memory_bytes / pool.size)

    def quick_search(self) -> None:
        """A few sweeps over the whole graph: enough for most easy instances."""
        root = self._root
        if self._fits(root.graph):
            terms = (root.state.upper_bound, self._draw(), root.budget.stop)
            root.add_incumbent(
                sweep_both_ways(root.graph, _QUICK_SWEEPS, _TIE_BREAKING_NOISE, *terms).best
            )
            root.eliminate_edges()

    def start(self, count: int) -> int:
        """Set this many going, and return about how much work each will be."""
        sweeps = int(min(_MOST_SWEEPS, _FIRST_SWEEPS * _SWEEP_GROWTH ** min(self.count, 64)))
        share = self._between(*_EDGE_SHARES)  # one for all, so that they end together
        graph, enough = self._root.graph, self._root.state.upper_bound
        for _ in range(count):
            # Full multipliers would leave too many paths tied.
            scaled = graph._replace(
                multipliers=graph.multipliers * self._between(*_MULTIPLIER_SHARES)
            )
            task = partial(self._restart, scaled, share, sweeps, enough, self._draw())
            self._running.append(self._pool.start(task))
        self.count += count
        return int(_STAGES * _WORK_PER_EDGE * sweeps * share * len(graph.tails))

    def collect(self) -> int:
        """Wait for those under way, take their solutions, and return their work."""
        found, before = [future.result() for future in self._running], self._root.state.length
        self._running.clear()
        for restart in found:
            self._root.add_incumbent(restart.best)
        if self._root.state.length > before:
            self._root.eliminate_edges()
        return sum(restart.work for restart in found)

    def _restart(
        self, whole: Graph, share: float, sweeps: int, enough: int, seed: np.uint64
    ) -> _Found:
        best, work, stop = np.empty(0, np.uint32), len(whole.tails), self._root.budget.stop
        graph: Graph | None = self._best_edges(whole, share)
        for stage in range(_STAGES):
            if graph is None or not self._fits(graph):
                break
            solution, ratings = sweep_both_ways(graph, sweeps, _NOISE, enough, seed, stop)
            best = max(best, solution, key=len)
            work += _WORK_PER_EDGE * sweeps * len(graph.tails)
            if len(best) >= enough or stop[0]:
                break
            graph = _best_rated(graph, ratings) if stage + 1 < _STAGES else None
            sweeps *= _STAGE_GROWTH
        return _Found(best, work)

    def _best_edges(self, graph: Graph, share: float) -> Graph:
        """The edges of the paths with the best bounds."""
        bounds = lagrangian_bounds(graph)
        wanted = max(_FEWEST_EDGES, int(share * len(graph.tails)))
        edges = min(wanted, self._room // sweep_bytes(graph) - 1, len(graph.tails))
        return eliminate(graph, bounds, _largest(bounds.by_edge, max(1, edges)))

    def _fits(self, graph: Graph) -> bool:
        return len(graph.symbols) * sweep_bytes(graph) <= self._room

    def _draw(self) -> np.uint64:
        return np.uint64(self._seeds.random_raw())

    def _between(self, low: float, high: float) -> float:
        return low + (high - low) * int(self._draw()) / 2**64


def _best_rated(graph: Graph, ratings: Longs) -> Graph | None:
    """The paths among the vertices that have been on the best ones."""
    kept = ratings >= _largest(ratings, 1 + int(_STAGE_SHARE * len(ratings)))
    kept[0] = kept[-1] = True
    graph = restrict(graph, kept[graph.tails] & kept[graph.heads])
    bounds = lagrangian_bounds(graph)
    return eliminate(graph, bounds, 0) if bounds.whole >= 0 else None


def _largest(values: Longs, rank: int) -> int:
    return int(np.partition(values, len(values) - rank)[len(values) - rank])


class Swept(NamedTuple):
    best: Indices  # match numbers
    ratings: Longs  # for each vertex, the most symbols seen on a path through it


class _Half(NamedTuple):
    """Each vertex's neighbours towards one end, its chosen one, and the symbols on that way."""

    start: Indices
    neighbours: Indices
    chosen: Indices
    sets: Words


def sweep_bytes(graph: Graph) -> int:
    """The memory of `sweep_both_ways` for each vertex."""
    return 16 * (len(graph.multipliers) // 64 + 4)


@kernel
def sweep_both_ways(
    graph: Graph, sweeps: int, noise: float, enough: int, seed: np.uint64, stop: StopFlag
) -> Swept:
    """Sweep backwards and forwards in turn, until a path has enough symbols.

    In a sweep, each vertex picks the neighbour whose way to the end adds most symbols to the
    vertex's own way to the other end, give or take uniform noise. The graph has no dead ends.
    """
    size, words = len(graph.symbols), (len(graph.multipliers) + 63) // 64
    ahead = _new_half(graph.tails, graph.heads, size, words)
    behind = _new_half(graph.heads, graph.tails, size, words)
    best, ratings = np.empty(0, np.uint32), np.zeros(size, np.int64)
    spread = int(noise * (1 << _NOISE_BITS))
    for sweep in range(sweeps):
        backwards = sweep % 2 == 0
        half, opposite = (ahead, behind) if backwards else (behind, ahead)
        count, vertex, seed = _sweep(
            graph.symbols, half, opposite.sets, backwards, spread, seed, ratings
        )
        if sweep > 0 and count > len(best):
            best = distinct_matches(graph, _path_through(vertex, behind.chosen, ahead.chosen))
        if len(best) >= enough or should_stop(stop):
            break
    return Swept(best, ratings)


@kernel
def _new_half(origins: Indices, ends: Indices, size: int, words: int) -> _Half:
    start, neighbours = np.zeros(size + 2, np.uint32), np.empty(len(ends), np.uint32)
    for origin in origins:
        start[origin + 2] += 1
    for vertex in range(size):
        start[vertex + 2] += start[vertex + 1]
    for edge, origin in enumerate(origins):
        neighbours[start[origin + 1]] = ends[edge]
        start[origin + 1] += 1
    sets = np.zeros((size, words), np.uint64)
    sets[0, 0] = sets[size - 1, 0] = 1
    return _Half(start, neighbours, np.zeros(size, np.uint32), sets)


@kernel
def _sweep(
    symbols: Indices,
    half: _Half,
    opposite: Words,
    backwards: bool,
    spread: int,
    seed: np.uint64,
    ratings: Longs,
) -> tuple[int, int, np.uint64]:
    """The most symbols on a path through one vertex, that vertex, and the next seed."""
    start, neighbours, chosen, sets = half
    size, words = sets.shape
    most = where = 0
    for step in range(1, size):
        vertex = np.uint64(size - 1 - step if backwards else step)
        first, end = start[vertex], start[vertex + np.uint64(1)]
        # A key is a noisy count above a neighbour's number, so `max` picks without a branch.
        key = np.int64(neighbours[first])
        if end - first > 1:
            for edge in range(first, end):
                neighbour, count = neighbours[edge], 0
                for word in range(words):
                    count += popcount(opposite[vertex, word] | sets[neighbour, word])
                seed = seed * _FACTOR + _INCREMENT
                noise = np.int64(seed >> np.uint64(48)) * spread >> 16
                key = max(key, ((count << _NOISE_BITS) + noise) << 32 | np.int64(neighbour))
        neighbour = chosen[vertex] = np.uint32(key)
        own_word, own_bit = symbols[vertex] >> 6, np.uint64(1) << np.uint64(symbols[vertex] & 63)
        count = -1  # the source's and the sink's symbol does not count
        for word in range(words):
            bits = sets[neighbour, word] | (own_bit if word == own_word else np.uint64(0))
            sets[vertex, word] = bits
            count += popcount(bits | opposite[vertex, word])
        ratings[vertex] = max(ratings[vertex], count)
        if count > most:
            most, where = count, int(np.int64(vertex))
    return most, where, seed


@inline
def _path_through(middle: int, previous: Indices, following: Indices) -> Indices:
    """A path's vertices are in increasing order, and the slots of a path fit their numbers."""
    path = np.empty(len(previous), np.uint32)
    first = last = middle
    path[middle] = middle
    while path[first] != 0:
        path[first - 1] = previous[path[first]]
        first -= 1
    while path[last] != len(path) - 1:
        path[last + 1] = following[path[last]]
        last += 1
    return path[first : last + 1]
