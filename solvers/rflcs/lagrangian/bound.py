"""The Lagrangian bound, and elimination by it. All in integers: rounding cannot lose an optimum.

A symbol's multiplier p is at most 1, and below 0 only if the symbol is required. Its vertices weigh
1 - p. The bound adds p times its limit if p is positive, and p itself if not.
"""

from typing import NamedTuple

import numpy as np

from rflcs.lagrangian.graph import UNIT, Graph
from rflcs.runtime.jit import Longs, empty, full, kernel

LEAST_MULTIPLIER = -(1 << 27)
_UNREACHED = -(1 << 60)


class Side(NamedTuple):
    """The paths that pass above a pivot, or the others.

    The pivot lies just after a vertex number and just before a column rank.
    """

    vertex: int
    rank: int
    above: bool


EVERY_PATH = Side(-1, 0, True)


class Bounds(NamedTuple):
    """In `UNIT`s. `whole` bounds every solution, and `by_edge[e]` those that use the edge e."""

    whole: int
    by_edge: Longs


@kernel
def lagrangian_bounds(graph: Graph, side: Side) -> Bounds:
    """The bounds of the paths on one side, at the graph's multipliers."""
    tails, heads, ranks = graph.tails, graph.heads, graph.column_ranks
    size = len(graph.symbols)
    constant = np.int64(0)
    for symbol in range(1, len(graph.multipliers)):
        multiplier = np.int64(graph.multipliers[symbol])
        constant += multiplier * graph.limits[symbol] if multiplier > 0 else multiplier
    weights = empty(size, np.int64)
    for vertex in range(size):
        weights[vertex] = UNIT - graph.multipliers[graph.symbols[vertex]]
    by_edge = full(len(tails), 0, np.int64)  # at first it only bars the edges of the other side
    for edge in range(len(tails)):
        if tails[edge] > side.vertex:
            break
        if heads[edge] > side.vertex and (ranks[tails[edge]] >= side.rank) != side.above:
            by_edge[edge] = _UNREACHED
    # By vertex, the heaviest way from the source and to the sink, with its own weight.
    before, after = full(size, _UNREACHED, np.int64), full(size, _UNREACHED, np.int64)
    before[0], after[size - 1] = constant, 0
    for step in range(len(tails)):
        # The two directions share a loop because each alone waits on its own stores.
        forth, back = np.uint64(step), np.uint64(len(tails) - 1 - step)
        tail, head = tails[forth], heads[forth]
        before[head] = max(before[head], before[tail] + weights[head] + by_edge[forth])
        tail, head = tails[back], heads[back]
        after[tail] = max(after[tail], after[head] + weights[tail] + by_edge[back])
    for edge in range(len(tails)):
        by_edge[edge] += before[tails[edge]] + after[heads[edge]]
    return Bounds(before[size - 1], by_edge)
