"""Runs of the two-way search on ever narrower parts of the graph."""

from concurrent.futures import Future
from functools import partial
from typing import NamedTuple

import numpy as np

from rflcs.arrays import Longs
from rflcs.lagrangian.bound import eliminate, priced_bounds
from rflcs.lagrangian.crew import Crew
from rflcs.lagrangian.graph import Graph, Indices, restrict
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.sweeps import sweep_both_ways, sweep_bytes

# Noise just over 1 lets a neighbour that is worse by one symbol win now and then.
_NOISE, _TIE_BREAKING_NOISE = 1.2, 0.9
_QUICK_SWEEPS = 4
_FIRST_SWEEPS, _MOST_SWEEPS, _SWEEP_GROWTH = 8, 250, 1.6
_CORE_SHARES, _PRICE_SHARES = (0.2, 0.4), (0.4, 0.8)
_SMALLEST_CORE = 2000
_STAGES, _STAGE_SHARE, _STAGE_GROWTH = 3, 0.3, 3
_WORK_PER_EDGE = 3  # a sweep, against one pass of the bound
_MEMORY_SHARE = 0.25


class _Found(NamedTuple):
    best: Indices
    work: int


class Episodes:
    """Independent restarts, each longer than the last up to a limit, drawn from the seed."""

    def __init__(self, root: Root, crew: Crew) -> None:
        self.count = 0
        self._root, self._crew = root, crew
        self._running: list[Future[_Found]] = []
        self._seeds = np.random.PCG64(root.budget.seed)
        self._room = int(_MEMORY_SHARE * root.budget.memory_bytes / crew.size)

    def glance(self) -> None:
        """A few sweeps over the whole graph: enough for most easy instances."""
        root = self._root
        if self._fits(root.graph):
            terms = (root.standing.upper_bound, self._draw(), root.budget.stop)
            root.offer(sweep_both_ways(root.graph, _QUICK_SWEEPS, _TIE_BREAKING_NOISE, *terms).best)
            root.trim()

    def start(self, count: int) -> int:
        """Set this many going, and return about how much work each will be."""
        sweeps = int(min(_MOST_SWEEPS, _FIRST_SWEEPS * _SWEEP_GROWTH ** min(self.count, 64)))
        share = self._between(*_CORE_SHARES)  # one for all, so that they end together
        graph, enough = self._root.graph, self._root.standing.upper_bound
        for _ in range(count):
            # Full prices would leave too many paths tied.
            priced = graph._replace(prices=graph.prices * self._between(*_PRICE_SHARES))
            task = partial(self._episode, priced, share, sweeps, enough, self._draw())
            self._running.append(self._crew.start(task))
        self.count += count
        return int(_STAGES * _WORK_PER_EDGE * sweeps * share * len(graph.tails))

    def collect(self) -> int:
        """Wait for those under way, take their solutions, and return their work."""
        found, before = [future.result() for future in self._running], self._root.standing.length
        self._running.clear()
        for episode in found:
            self._root.offer(episode.best)
        if self._root.standing.length > before:
            self._root.trim()
        return sum(episode.work for episode in found)

    def _episode(
        self, whole: Graph, share: float, sweeps: int, enough: int, state: np.uint64
    ) -> _Found:
        best, work, stop = np.empty(0, np.uint32), len(whole.tails), self._root.budget.stop
        graph: Graph | None = self._core(whole, share)
        for stage in range(_STAGES):
            if graph is None or not self._fits(graph):
                break
            solution, merits = sweep_both_ways(graph, sweeps, _NOISE, enough, state, stop)
            best = max(best, solution, key=len)
            work += _WORK_PER_EDGE * sweeps * len(graph.tails)
            if len(best) >= enough or stop[0]:
                break
            graph = _most_deserving(graph, merits) if stage + 1 < _STAGES else None
            sweeps *= _STAGE_GROWTH
        return _Found(best, work)

    def _core(self, graph: Graph, share: float) -> Graph:
        """The edges of the best priced paths."""
        bounds = priced_bounds(graph)
        wanted = max(_SMALLEST_CORE, int(share * len(graph.tails)))
        edges = min(wanted, self._room // sweep_bytes(graph) - 1, len(graph.tails))
        return eliminate(graph, bounds, _largest(bounds.by_edge, max(1, edges)))

    def _fits(self, graph: Graph) -> bool:
        return len(graph.symbols) * sweep_bytes(graph) <= self._room

    def _draw(self) -> np.uint64:
        return np.uint64(self._seeds.random_raw())

    def _between(self, low: float, high: float) -> float:
        return low + (high - low) * int(self._draw()) / 2**64


def _most_deserving(graph: Graph, merits: Longs) -> Graph | None:
    """The paths among the vertices that have been on the best ones."""
    kept = merits >= _largest(merits, 1 + int(_STAGE_SHARE * len(merits)))
    kept[0] = kept[-1] = True
    graph = restrict(graph, kept[graph.tails] & kept[graph.heads])
    bounds = priced_bounds(graph)
    return eliminate(graph, bounds, 0) if bounds.whole >= 0 else None


def _largest(values: Longs, rank: int) -> int:
    return int(np.partition(values, len(values) - rank)[len(values) - rank])
