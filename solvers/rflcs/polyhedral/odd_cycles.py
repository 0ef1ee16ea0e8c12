"""Separation of odd cycles of the conflict graph (section A.1)."""

from typing import Literal, TypeAlias

import numpy as np

from rflcs.runtime.jit import Floats, Ints, StopFlag, inline, kernel, should_stop
from rflcs.structure.conflicts import in_conflict
from rflcs.structure.matches import Matches, select

OddCycleSearch: TypeAlias = Literal["fractional", "all"]

# With this on each edge, a shortest odd closed walk is a cycle even where edges have length 0.
_EDGE_COST = 1e-9


def tightest_odd_cycle(
    matches: Matches, weights: Floats, stop: StopFlag, search: OddCycleSearch = "fractional"
) -> Ints:
    """Find the odd cycle C whose weight most exceeds (|C| - 1) / 2, or an empty one if none does.

    No two conflicting matches may weigh more than 1 together. Give an edge the length 1 minus the
    weights of its ends: a violated cycle is then an odd one shorter than 1. Dijkstra's algorithm
    finds it, in a graph with an even and an odd copy of each match. Space is linear.

    The search "all" runs in full from each of the r matches, as A.1 describes, in O(r^3) time.
    The search "fractional" keeps to the f matches of fractional weight, as no other can be in
    the cycle, and drops paths that cannot beat the best. It takes O(f^3) time.
    """
    if search == "all":
        return _shortest_odd_cycle(matches, weights, stop, prune=False)
    is_fractional = (weights > _EDGE_COST) & (weights < 1 - _EDGE_COST)
    fractional = np.flatnonzero(is_fractional)
    cycle = _shortest_odd_cycle(select(matches, fractional), weights[fractional], stop, prune=True)
    return fractional[cycle].astype(np.int32)


@kernel
def _shortest_odd_cycle(matches: Matches, weights: Floats, stop: StopFlag, prune: bool) -> Ints:
    """Find the shortest odd cycle if it is shorter than 1. After a stop there is none.

    Match v has the even node 2v and the odd node 2v + 1, and each edge changes the parity. So a
    path between the two nodes of a match is a closed walk with an odd number of edges.
    """
    parent = np.empty(2 * len(weights), np.int32)
    cycle = np.empty(2 * len(weights), np.int32)
    size = 0
    shortest = 1.0
    for source in range(len(weights)):
        if should_stop(stop):
            return cycle[:0]  # Only the shortest of all the walks is sure not to repeat a match.
        if prune:
            # A cycle through an earlier source has been seen from there.
            first = source
            cutoff = shortest
        else:
            first = 0
            cutoff = np.inf
        length = _shortest_odd_walk(matches, weights, source, first, cutoff, parent)
        if length < shortest:
            shortest = length
            size = 0
            node = 2 * source + 1
            while node != 2 * source:
                cycle[size] = node >> 1
                size += 1
                node = parent[node]
    return cycle[:size]


@inline
def _shortest_odd_walk(
    matches: Matches, weights: Floats, source: int, first: int, cutoff: float, parent: Ints
) -> float:
    """Run Dijkstra's algorithm from the source's even node to its odd one, and return the distance.

    It uses only the matches from `first` on, and returns `cutoff` if no path is shorter than that.
    The path is left in `parent`. Unsigned indices spare numba's check for negative ones.
    """
    distance = np.full(2 * len(weights), cutoff)
    unsettled = distance.copy()  # the distance again, but infinite once it is final
    node = 2 * source
    target = 2 * source + 1
    distance[node] = 0.0
    while node != target:
        unsettled[node] = np.inf
        match = node >> 1
        next_parity = 1 - (node & 1)
        distance_here = distance[node]
        slack = 1 - weights[match]
        for other in range(first, len(weights)):
            edge_length = max(0.0, slack - weights[np.uint64(other)]) + _EDGE_COST
            new_distance = distance_here + edge_length
            neighbour = np.uint64(2 * other + next_parity)
            if new_distance < distance[neighbour] and in_conflict(matches, match, other):
                distance[neighbour] = new_distance
                unsettled[neighbour] = new_distance
                parent[neighbour] = node

        # Settle the nearest node next. The graph is dense, so a heap would not pay.
        node = target
        nearest = distance[target]
        for other in range(2 * first, len(distance)):
            if unsettled[np.uint64(other)] < nearest:
                node = other
                nearest = unsettled[np.uint64(other)]
    return distance[target]
