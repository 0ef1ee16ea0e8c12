"""Separation of odd cycles of the conflict graph (A.1)."""

import numpy as np

from rflcs.arrays import Floats, Ints, StopFlag
from rflcs.kernels import inline, kernel, should_stop
from rflcs.polyhedral.conflicts import in_conflict
from rflcs.structure.matches import Matches, select

# Makes a shortest odd closed walk a cycle even where its edges weigh nothing.
_EDGE_COST = 1e-9


def tightest_odd_cycle(matches: Matches, weights: Floats, stop: StopFlag) -> Ints:
    """The odd cycle C whose weight most exceeds (|C| - 1) / 2; empty if none does.

    No two conflicting matches may weigh more than 1 together. Then an edge has the length 1
    minus its ends' weights, and a violated cycle is an odd one shorter than 1. Dijkstra's
    algorithm finds it in the graph with an even and an odd copy of each match. Only the f
    matches of fractional weight can be in it: O(f^3) time and O(f) space.
    """
    fractional = np.flatnonzero((weights > _EDGE_COST) & (weights < 1 - _EDGE_COST))
    cycle = _shortest_odd_cycle(select(matches, fractional), weights[fractional], stop)
    return fractional[cycle].astype(np.int32)


@kernel
def _shortest_odd_cycle(matches: Matches, weights: Floats, stop: StopFlag) -> Ints:
    parent = np.empty(2 * len(weights), np.int32)
    cycle = np.empty(2 * len(weights), np.int32)
    shortest, size = 1.0, 0
    for source in range(len(weights)):
        if should_stop(stop):
            break
        length = _shortest_odd_walk(matches, weights, source, shortest, parent)
        if length < shortest:
            shortest, size, node = length, 0, 2 * source + 1
            while node != 2 * source:
                cycle[size], node = node >> 1, parent[node]
                size += 1
    return cycle[:size]


@inline
def _shortest_odd_walk(
    matches: Matches, weights: Floats, source: int, cutoff: float, parent: Ints
) -> float:
    """From node 2 * source to the next, at most `cutoff`. Earlier sources are done with."""
    distance = np.full(2 * len(weights), cutoff)
    settled = np.zeros(2 * len(weights), np.bool_)
    node, target = 2 * source, 2 * source + 1
    distance[node] = 0.0
    while node != target:
        settled[node] = True
        for other in range(source, len(weights)):
            if in_conflict(matches, node >> 1, other):
                edge = max(0.0, 1 - weights[node >> 1] - weights[other]) + _EDGE_COST
                neighbour = 2 * other + 1 - (node & 1)
                if distance[node] + edge < distance[neighbour]:
                    distance[neighbour], parent[neighbour] = distance[node] + edge, node
        node = target
        for other in range(2 * source, len(distance)):
            if not settled[other] and distance[other] < distance[node]:
                node = other
    return distance[target]
