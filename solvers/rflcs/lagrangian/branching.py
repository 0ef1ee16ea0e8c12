"""Branching on a point: each path passes it on one side or on the other."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Floats
from rflcs.kernels import inline, kernel
from rflcs.lagrangian.graph import Graph

_LEAST_SCORE = 1e-6


class Point(NamedTuple):
    """Lies just after a vertex number and just before a column rank. Negative if there is none."""

    vertex: int
    rank: int


@kernel
def choose_point(graph: Graph, mass: Floats) -> Point:
    """The point with the largest product of the masses in its two corners that no path joins.

    The corner above holds earlier vertices of later ranks, the corner below the opposite. One
    sweep follows the points at which the two weigh the same. There is no point only if the graph
    is a single path.
    """
    size, ranks = len(mass), graph.column_ranks
    by_rank = np.empty(size, np.uint32)
    for vertex in range(size):
        by_rank[ranks[vertex]] = vertex
    above = below = 0.0
    best, best_score, rank = Point(-1, -1), _LEAST_SCORE, 0
    for vertex in range(size - 1):
        if ranks[vertex] >= rank:
            above += mass[vertex]
        else:
            below -= mass[vertex]
        while True:
            if above * below > best_score:
                best, best_score = Point(vertex, rank), above * below
            if not below < above or rank == size - 1:
                break
            passed = by_rank[rank]
            if passed <= vertex:
                above -= mass[passed]
            else:
                below += mass[passed]
            rank += 1
    return best if _parts_paths(graph, best) else _first_fork(graph)


@kernel
def one_side(graph: Graph, point: Point, above: bool) -> Graph:
    """The paths that visit the corner above the point, or all the others. It has dead ends."""
    tails, heads = np.empty(len(graph.tails), np.uint32), np.empty(len(graph.tails), np.uint32)
    count = 0
    for edge in range(len(tails)):
        tail, head = tails[count], heads[count] = graph.tails[edge], graph.heads[edge]
        crosses = (tail <= point.vertex) & (head > point.vertex)
        count += (not crosses) | ((graph.column_ranks[tail] >= point.rank) == above)
    return Graph(
        tails[:count],
        heads[:count],
        graph.symbols,
        graph.column_ranks,
        graph.match_numbers,
        graph.prices,
    )


@inline
def _parts_paths(graph: Graph, point: Point) -> bool:
    """Whether both sides hold a path, so that the search ends whatever the masses were."""
    above = below = False
    for edge in range(len(graph.tails)):
        tail = graph.tails[edge]
        if tail > point.vertex:
            break
        if graph.heads[edge] > point.vertex:
            above |= graph.column_ranks[tail] >= point.rank
            below |= graph.column_ranks[tail] < point.rank
    return above and below


@inline
def _first_fork(graph: Graph) -> Point:
    for edge in range(1, len(graph.tails)):
        if graph.tails[edge] == graph.tails[edge - 1]:
            vertex = min(graph.heads[edge], graph.heads[edge - 1])
            return Point(int(np.int64(vertex)), int(np.int64(graph.column_ranks[vertex])))
    return Point(-1, -1)
