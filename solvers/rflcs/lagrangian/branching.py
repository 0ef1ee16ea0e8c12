"""Branching on a pivot, a point between the matches: each path passes it on one of two sides."""

from typing import NamedTuple, TypeAlias

import numpy as np

from rflcs.jit import Floats, Longs, inline, kernel
from rflcs.lagrangian.graph import Graph, Indices

_LEAST_MASS, _LEAST_WEIGHT, _WEIGHT_UNIT = 0.02, 0.01, 1 << 14
_SEPARATION = 0.04  # of the pivots, as a share of all the weights


class Pivot(NamedTuple):
    """Lies just after a vertex number and just before a column rank."""

    vertex: int
    rank: int


Pivots: TypeAlias = Longs  # a row for each `Pivot`


@kernel
def choose_pivots(graph: Graph, mass: Floats, most: int) -> Pivots:
    """Pivots that lie apart, with the largest products of the weights in their two corners.

    The corner above holds earlier vertices of later ranks, the corner below the opposite, and no
    path joins them. Both sides of each pivot hold a path, so the search ends whatever the masses
    were. There is no pivot only if the graph is a single path.
    """
    vertices, weights = _branching_weights(graph, mass)
    scores, ranks = _balance(graph, vertices, weights)
    along, pivots, count = np.cumsum(weights), np.empty((most, 2), np.int64), 0
    while count < most and len(scores) > 0:
        best = np.argmax(scores)
        if scores[best] == 0:
            break
        pivots[count, 0], pivots[count, 1], count = vertices[best], ranks[best], count + 1
        middle, reach = along[best], int(_SEPARATION * along[-1])
        for place in range(len(scores)):
            scores[place] *= abs(along[place] - middle) > reach
    return pivots[:count] if count > 0 else _first_fork(graph)


@kernel
def one_side(graph: Graph, pivot: Pivot, above: bool, multipliers: Floats) -> Graph:
    """The paths that visit the corner above the pivot, or all the others. It has dead ends."""
    tails, heads, ranks = graph.tails.copy(), graph.heads.copy(), graph.column_ranks
    # The edges before the pivot close up towards the later ones, which stay where they are.
    first = end = np.searchsorted(tails, pivot.vertex + 1)
    for step in range(end):
        edge = np.uint64(end - 1 - step)
        if heads[edge] <= pivot.vertex or (ranks[tails[edge]] >= pivot.rank) == above:
            first -= 1
            tails[np.uint64(first)], heads[np.uint64(first)] = tails[edge], heads[edge]
    return Graph(
        tails[first:], heads[first:], graph.symbols, ranks, graph.match_numbers, multipliers
    )


@inline
def _branching_weights(graph: Graph, mass: Floats) -> tuple[Indices, Longs]:
    """The vertices that matter, and how much. One of multiplier 1 hardly affects the bound."""
    vertices, count = np.empty(len(mass), np.uint32), np.uint64(0)
    for vertex in range(1, len(mass) - 1):
        vertices[count] = vertex
        count += np.uint64(mass[vertex] > _LEAST_MASS)
    weights = np.empty(count, np.int64)
    for place in range(len(weights)):
        multiplier = graph.multipliers[graph.symbols[vertices[place]]]
        weight = mass[vertices[place]] * (_LEAST_WEIGHT + (1 - multiplier) * (1 + 4 * multiplier))
        weights[place] = int(weight * _WEIGHT_UNIT)
    return vertices[:count], weights


@inline
def _balance(graph: Graph, vertices: Indices, weights: Longs) -> tuple[Floats, Indices]:
    """Follow the points where the corners weigh the same: the best score and rank by vertex.

    The sums are in integers, so a corner weighs nothing if it is empty.
    """
    size, ranks = len(vertices), graph.column_ranks
    by_rank, count = np.full(len(ranks), size, np.uint32), np.uint64(0)
    for place in range(size):
        by_rank[ranks[vertices[place]]] = place
    for rank in range(len(ranks)):
        place = by_rank[count] = by_rank[rank]
        count += np.uint64(place < size)
    scores, best_ranks = np.zeros(size), np.empty(size, np.uint32)
    above = below = passed = 0
    for place in range(size):
        rank = ranks[vertices[by_rank[np.uint64(passed)]]]
        if ranks[vertices[place]] >= rank:
            above += weights[place]
        else:
            below -= weights[place]
        while True:
            if float(above) * below > scores[place]:
                scores[place], best_ranks[place] = float(above) * below, rank
            if below >= above or passed == size - 1:
                break
            other = by_rank[np.uint64(passed)]
            if other <= place:
                above -= weights[other]
            else:
                below += weights[other]
            passed += 1
            rank = ranks[vertices[by_rank[np.uint64(passed)]]]
    return scores, best_ranks


@inline
def _first_fork(graph: Graph) -> Pivots:
    for edge in range(1, len(graph.tails)):
        if graph.tails[edge] == graph.tails[edge - 1]:
            vertex = min(graph.heads[edge], graph.heads[edge - 1])
            return np.array([[vertex, graph.column_ranks[vertex]]], np.int64)
    return np.empty((0, 2), np.int64)
