"""Branching on a pivot, a point between the matches: each path passes it on one of two sides."""

from typing import TypeAlias

import numpy as np

from rflcs.lagrangian.graph import UNIT, Graph, Indices
from rflcs.runtime.jit import Floats, Longs, empty, full, inline, kernel

_LEAST_MASS, _LEAST_WEIGHT, _WEIGHT_UNIT = 0.02, 0.01, 1 << 14
_SEPARATION = 0.04  # of the pivots, as a share of all the weights

Pivots: TypeAlias = Longs  # a row for each: a vertex number and a column rank, as in `Side`


@kernel
def choose_pivots(graph: Graph, pivots: Pivots) -> int:
    """Fill in pivots that lie apart, with the largest products of the weights in their corners.

    The corner above holds earlier vertices of later ranks, the corner below the opposite, and no
    path joins them. Both sides of each pivot hold a path, so the search ends whatever the masses
    were. Returns how many it found, which is 0 only if the graph is a single path.
    """
    vertices, weights = _branching_weights(graph)
    scores, ranks = _balance(graph, vertices, weights)
    for place in range(1, len(weights)):
        weights[place] += weights[place - 1]
    for count in range(len(pivots)):
        best, highest = 0, 0.0
        for place in range(len(scores)):
            if scores[place] > highest:
                best, highest = place, scores[place]
        if highest == 0:
            return count if count > 0 else _first_fork(graph, pivots)
        pivots[count, 0], pivots[count, 1] = vertices[best], ranks[best]
        middle, reach = weights[best], int(_SEPARATION * weights[len(weights) - 1])
        for place in range(len(scores)):
            scores[place] *= abs(weights[place] - middle) > reach
    return len(pivots)


@inline
def _branching_weights(graph: Graph) -> tuple[Indices, Longs]:
    """The vertices that matter, and how much. One of multiplier 1 hardly affects the bound."""
    mass = graph.mass
    vertices, count = empty(len(mass), np.uint32), np.uint64(0)
    for vertex in range(1, len(mass) - 1):
        vertices[count] = vertex
        count += np.uint64(mass[vertex] > _LEAST_MASS)
    weights = empty(count, np.int64)
    for place in range(len(weights)):
        multiplier = graph.multipliers[graph.symbols[vertices[place]]] / UNIT
        effect = (1 - multiplier) * (1 + 4 * multiplier) if multiplier >= 0 else 1 - 4 * multiplier
        weights[place] = int(mass[vertices[place]] * (_LEAST_WEIGHT + effect) * _WEIGHT_UNIT)
    return vertices[:count], weights


@inline
def _balance(graph: Graph, vertices: Indices, weights: Longs) -> tuple[Floats, Indices]:
    """Follow the points where the corners weigh the same: the best score and rank by vertex.

    The sums are in integers, so a corner weighs nothing if it is empty.
    """
    size, ranks = len(vertices), graph.column_ranks
    by_rank, count = full(len(ranks), size, np.uint32), np.uint64(0)
    for place in range(size):
        by_rank[ranks[vertices[place]]] = place
    for rank in range(len(ranks)):
        place = by_rank[count] = by_rank[rank]
        count += np.uint64(place < size)
    scores, best_ranks = full(size, 0, np.float64), empty(size, np.uint32)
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
def _first_fork(graph: Graph, pivots: Pivots) -> int:
    for edge in range(1, len(graph.tails)):
        if graph.tails[edge] == graph.tails[edge - 1]:
            vertex = min(graph.heads[edge], graph.heads[edge - 1])
            pivots[0, 0], pivots[0, 1] = vertex, graph.column_ranks[vertex]
            return 1
    return 0
