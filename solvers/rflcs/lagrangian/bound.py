"""The Lagrangian bound, and elimination by it. All in integers: rounding cannot lose an optimum."""

from typing import NamedTuple

import numpy as np

from rflcs.jit import Longs, kernel
from rflcs.lagrangian.graph import Graph, restrict

UNIT = 1 << 15
_UNREACHED = -(1 << 60)


class Bounds(NamedTuple):
    """In `UNIT`s, no path has more distinct symbols than `whole`, nor one by an edge than its."""

    whole: int
    by_edge: Longs


@kernel
def lagrangian_bounds(graph: Graph) -> Bounds:
    """The multipliers' sum plus the heaviest path, where a vertex weighs 1 less its multiplier."""
    tails, heads, size = graph.tails, graph.heads, len(graph.symbols)
    weights, constant = _vertex_weights(graph)
    before, after = np.full(size, _UNREACHED), np.full(size, _UNREACHED)
    before[0], after[size - 1] = constant, 0
    last = len(tails) - 1
    for edge in range(len(tails)):
        # The two directions share a loop because each alone waits on its own stores.
        tail, head = tails[edge], heads[edge]
        before[head] = max(before[head], before[tail] + weights[head])
        tail, head = tails[np.uint64(last - edge)], heads[np.uint64(last - edge)]
        after[tail] = max(after[tail], after[head] + weights[tail])
    by_edge = np.empty(len(tails), np.int64)
    for edge in range(len(tails)):
        by_edge[edge] = before[tails[edge]] + after[heads[edge]]
    return Bounds(before[size - 1], by_edge)


@kernel
def eliminate(graph: Graph, bounds: Bounds, least: int) -> Graph:
    """Keep the edges whose bound is at least this many `UNIT`s. Each lies on a whole path."""
    kept = np.empty(len(bounds.by_edge), np.bool_)
    for edge in range(len(kept)):
        kept[edge] = bounds.by_edge[edge] >= least
    return restrict(graph, kept)


@kernel
def _vertex_weights(graph: Graph) -> tuple[Longs, int]:
    by_symbol = np.zeros(len(graph.multipliers), np.int64)
    constant = 0
    for symbol in range(1, len(by_symbol)):
        multiplier = min(UNIT, max(0, int(graph.multipliers[symbol] * UNIT + 0.5)))
        by_symbol[symbol] = UNIT - multiplier
        constant += multiplier
    weights = np.empty(len(graph.symbols), np.int64)
    for vertex in range(len(weights)):
        weights[vertex] = by_symbol[graph.symbols[vertex]]
    return weights, constant
