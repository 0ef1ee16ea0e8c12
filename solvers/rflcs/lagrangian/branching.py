"""Branching on a pivot, a point between the matches: each path passes it on one of two sides.

Think of a vertex as a point, with its number as its row and its column rank as its column. A pivot
has two *corners*: the one above holds the earlier vertices of later ranks, and the one below the
opposite. No path visits both corners, so each child of a node deletes one of them.
"""

from typing import TypeAlias

import numpy as np

from rflcs.lagrangian.graph import UNIT, Graph, Indices
from rflcs.runtime.jit import Floats, Longs, empty, full, inline, kernel

_LEAST_MASS = 0.02  # A vertex's mass is its share of the smoothed heaviest path.
_BASE_EFFECT = 0.01
_WEIGHT_UNIT = 1 << 14
_SEPARATION = 0.04  # of the pivots, as a share of all the weights

Pivots: TypeAlias = Longs  # a row for each: a vertex number and a column rank, as in `Side`


@kernel
def choose_pivots(graph: Graph, pivots: Pivots) -> int:
    """Fill in pivots that lie apart, with the largest products of the weights in their corners.

    Neither corner of a pivot is empty, so both children are smaller than their parent, and the
    search ends. Returns how many it found, which is 0 only if the graph is a single path.
    """
    vertices, weights = _branching_weights(graph)
    scores, ranks = _balance(graph, vertices, weights)
    totals = weights  # The running sums take the weights' place, to save an allocation.
    for place in range(1, len(totals)):
        totals[place] += totals[place - 1]
    for count in range(len(pivots)):
        best = 0
        highest = 0.0
        for place in range(len(scores)):
            if scores[place] > highest:
                best, highest = place, scores[place]
        if highest == 0:
            return count if count > 0 else _first_fork(graph, pivots)
        pivots[count, 0] = vertices[best]
        pivots[count, 1] = ranks[best]
        # The vertices near this pivot are ruled out for the next.
        middle = totals[best]
        reach = int(_SEPARATION * totals[len(totals) - 1])
        for place in range(len(scores)):
            scores[place] *= abs(totals[place] - middle) > reach
    return len(pivots)


@inline
def _branching_weights(graph: Graph) -> tuple[Indices, Longs]:
    """Return the vertices with enough mass, and a weight for each: what deleting it may gain.

    The weight is the mass times an effect, which is a rule of thumb in the symbol's multiplier.
    That is at most 1, and there the vertex adds nothing to a path, so its effect is nil.
    """
    mass = graph.mass
    vertices, count = empty(len(mass), np.uint32), np.uint64(0)
    for vertex in range(1, len(mass) - 1):
        vertices[count] = vertex
        count += np.uint64(mass[vertex] > _LEAST_MASS)
    weights = empty(count, np.int64)
    for place in range(len(weights)):
        multiplier = graph.multipliers[graph.symbols[vertices[place]]] / UNIT
        effect = (1 - multiplier) * (1 + 4 * multiplier) if multiplier >= 0 else 1 - 4 * multiplier
        weights[place] = int(mass[vertices[place]] * (_BASE_EFFECT + effect) * _WEIGHT_UNIT)
    return vertices[:count], weights


@inline
def _balance(graph: Graph, vertices: Indices, weights: Longs) -> tuple[Floats, Indices]:
    """Return, for each of the vertices, the best score of a pivot there, and that pivot's rank.

    A score is the product of the corners' weights, so it is high where they are about equal. The
    pivot walks down the vertices, and moves right while the corner above is the heavier one.
    `passed` counts the ranks that it has left behind, and `above` and `below` are the corners'
    weights at its present place. These are integers, so an empty corner weighs exactly nothing.
    """
    size = len(vertices)
    ranks = graph.column_ranks
    # Sort the places by rank: put each at its rank, and then close the gaps, which hold `size`.
    by_rank = full(len(ranks), size, np.uint32)
    count = np.uint64(0)
    for place in range(size):
        by_rank[ranks[vertices[place]]] = place
    for rank in range(len(ranks)):
        place = by_rank[rank]
        by_rank[count] = place
        count += np.uint64(place < size)

    scores = full(size, 0, np.float64)
    best_ranks = empty(size, np.uint32)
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
    """Put one pivot where a vertex has two edges out. Those are neighbours in the list of edges."""
    for edge in range(1, len(graph.tails)):
        if graph.tails[edge] == graph.tails[edge - 1]:
            vertex = min(graph.heads[edge], graph.heads[edge - 1])
            pivots[0, 0], pivots[0, 1] = vertex, graph.column_ranks[vertex]
            return 1
    return 0
