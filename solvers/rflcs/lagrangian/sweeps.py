"""The sweeps of the two-way search, after the heuristic of Braun, Hanauer and Vötsch."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Longs, StopFlag, Words
from rflcs.kernels import inline, kernel, popcount, should_stop
from rflcs.lagrangian.graph import Graph, Indices, distinct_matches

_NOISE_BITS = 12
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


class Swept(NamedTuple):
    best: Indices  # match numbers
    merits: Longs  # for each vertex, the most symbols seen on a path through it


class _Half(NamedTuple):
    """Each vertex's neighbours towards one end, its chosen one, and the symbols on that way."""

    start: Indices
    neighbours: Indices
    chosen: Indices
    sets: Words


def sweep_bytes(graph: Graph) -> int:
    """The memory of `sweep_both_ways` for each vertex."""
    return 16 * (len(graph.prices) // 64 + 4)


@kernel
def sweep_both_ways(
    graph: Graph, sweeps: int, noise: float, enough: int, state: np.uint64, stop: StopFlag
) -> Swept:
    """Sweep backwards and forwards in turn, until a path has enough symbols.

    In a sweep, each vertex picks the neighbour whose way to the end adds most symbols to the
    vertex's own way to the other end, give or take uniform noise. The graph has no dead ends.
    """
    size, words = len(graph.symbols), (len(graph.prices) + 63) // 64
    ahead = _new_half(graph.tails, graph.heads, size, words)
    behind = _new_half(graph.heads, graph.tails, size, words)
    best, merits = np.empty(0, np.uint32), np.zeros(size, np.int64)
    spread = int(noise * (1 << _NOISE_BITS))
    for sweep in range(sweeps):
        backwards = sweep % 2 == 0
        half, opposite = (ahead, behind) if backwards else (behind, ahead)
        count, vertex, state = _sweep(
            graph.symbols, half, opposite.sets, backwards, spread, state, merits
        )
        if sweep > 0 and count > len(best):
            best = distinct_matches(graph, _path_through(vertex, behind.chosen, ahead.chosen))
        if len(best) >= enough or should_stop(stop):
            break
    return Swept(best, merits)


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
    state: np.uint64,
    merits: Longs,
) -> tuple[int, int, np.uint64]:
    """The most symbols on a path through one vertex, that vertex, and the generator's state."""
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
                state = state * _MULTIPLIER + _INCREMENT
                noise = np.int64(state >> np.uint64(48)) * spread >> 16
                key = max(key, ((count << _NOISE_BITS) + noise) << 32 | np.int64(neighbour))
        neighbour = chosen[vertex] = np.uint32(key)
        own_word, own_bit = symbols[vertex] >> 6, np.uint64(1) << np.uint64(symbols[vertex] & 63)
        count = -1  # the source's and the sink's symbol does not count
        for word in range(words):
            bits = sets[neighbour, word] | (own_bit if word == own_word else np.uint64(0))
            sets[vertex, word] = bits
            count += popcount(bits | opposite[vertex, word])
        merits[vertex] = max(merits[vertex], count)
        if count > most:
            most, where = count, int(np.int64(vertex))
    return most, where, state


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
