"""Separation of odd cycles of the conflict graph (section A.1)."""

from typing import Literal, TypeAlias

import numpy as np

from rflcs.jit import Floats, Ints, StopFlag, inline, kernel, should_stop
from rflcs.structure.conflicts import in_conflict
from rflcs.structure.matches import Matches, select

OddCycleSearch: TypeAlias = Literal["fractional", "all"]

# Makes a shortest odd closed walk a cycle even where its edges weigh nothing.
_EDGE_COST = 1e-9


def tightest_odd_cycle(
    matches: Matches, weights: Floats, stop: StopFlag, search: OddCycleSearch = "fractional"
) -> Ints:
    """The odd cycle C whose weight most exceeds (|C| - 1) / 2, or an empty one if none does.

    No two conflicting matches may weigh more than 1 together. Give an edge the length 1 minus the
    weights of its ends: a violated cycle is then an odd one shorter than 1. Dijkstra's algorithm
    finds it, in a graph with an even and an odd copy of each match. Space is linear.

    The search "all" runs in full from each of the r matches, as A.1 describes, in O(r^3) time.
    The search "fractional" keeps to the f matches of fractional weight, as no other can be in
    the cycle, and drops paths that cannot beat the best. It takes O(f^3) time.
    """
    if search == "all":
        return _shortest_odd_cycle(matches, weights, False, stop)
    fractional = np.flatnonzero((weights > _EDGE_COST) & (weights < 1 - _EDGE_COST))
    cycle = _shortest_odd_cycle(select(matches, fractional), weights[fractional], True, stop)
    return fractional[cycle].astype(np.int32)


@kernel
def _shortest_odd_cycle(matches: Matches, weights: Floats, prune: bool, stop: StopFlag) -> Ints:
    parent = np.empty(2 * len(weights), np.int32)
    cycle = np.empty(2 * len(weights), np.int32)
    shortest, size = 1.0, 0
    for source in range(len(weights)):
        if should_stop(stop):
            return cycle[:0]  # only the shortest of all the walks is sure not to repeat a match
        # A cycle through an earlier source has been seen from there.
        first, cutoff = (source, shortest) if prune else (0, np.inf)
        length = _shortest_odd_walk(matches, weights, source, first, cutoff, parent)
        if length < shortest:
            shortest, size, node = length, 0, 2 * source + 1
            while node != 2 * source:
                cycle[size], node = node >> 1, parent[node]
                size += 1
    return cycle[:size]


@inline
def _shortest_odd_walk(
    matches: Matches, weights: Floats, source: int, first: int, cutoff: float, parent: Ints
) -> float:
    """From node 2 * source to the next, at most `cutoff`, among the matches from `first`."""
    distance = np.full(2 * len(weights), cutoff)
    unsettled = distance.copy()  # the distance again, but infinite once it is final
    node, target = 2 * source, 2 * source + 1
    distance[node] = 0.0
    while node != target:
        unsettled[node] = np.inf
        here, slack, parity = distance[node], 1 - weights[node >> 1], 1 - (node & 1)
        for other in range(first, len(weights)):
            through = here + (max(0.0, slack - weights[np.uint64(other)]) + _EDGE_COST)
            neighbour = np.uint64(2 * other + parity)
            if through < distance[neighbour] and in_conflict(matches, node >> 1, other):
                distance[neighbour] = unsettled[neighbour] = through
                parent[neighbour] = node
        node, nearest = target, distance[target]
        for other in range(2 * first, len(distance)):
            if unsettled[np.uint64(other)] < nearest:
                node, nearest = other, unsettled[np.uint64(other)]
    return distance[target]
