"""The two operations on a node. Its edges are rows (tail, head), sorted by tail, with tail < head.

Vertex 0 is the source and the last is the sink. A node's vertices include the ends of its edges.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rflcs.arrays import Ints, Longs
from rflcs.kernels import kernel

Indices: TypeAlias = NDArray[np.uint32]

_ONE = 1 << 15  # the price 1
_UNREACHED = -(1 << 60)
_WEIGHT, _BEFORE, _AFTER = range(3)


@kernel
def trim(
    edges: Indices,
    vertices: Indices,
    slots: Indices,
    prices: NDArray[np.uint16],
    target: int,
    at: Longs,
) -> tuple[Indices, Indices, int]:
    """What is on a path whose priced bound reaches the target, and a bound on those paths."""
    weights, price_sum = np.zeros(len(prices) + 1, np.int64), 0
    for slot in range(len(prices)):
        price = min(_ONE, int(np.int64(prices[slot])))
        weights[slot], price_sum = _ONE - price, price_sum + price
    for vertex in vertices:
        at[vertex, _WEIGHT] = weights[slots[vertex]]
        at[vertex, _BEFORE] = at[vertex, _AFTER] = _UNREACHED
    # Each becomes the heaviest way to one end, the vertex's own weight included.
    at[0, _BEFORE], at[-1, _BEFORE], at[-1, _AFTER] = price_sum, _UNREACHED, 0
    for edge in range(len(edges)):
        tail, head = edges[edge, 0], edges[edge, 1]
        at[head, _BEFORE] = max(at[head, _BEFORE], at[tail, _BEFORE] + at[head, _WEIGHT])
        back = np.uint64(len(edges) - 1 - edge)
        tail, head = edges[back, 0], edges[back, 1]
        at[tail, _AFTER] = max(at[tail, _AFTER], at[head, _AFTER] + at[tail, _WEIGHT])
    least = target * _ONE
    kept_edges, edge_count = np.empty_like(edges), 0
    for edge in range(len(edges)):
        tail, head = edges[edge, 0], edges[edge, 1]
        kept_edges[edge_count, 0], kept_edges[edge_count, 1] = tail, head
        edge_count += at[tail, _BEFORE] + at[head, _AFTER] >= least
    kept_vertices, count = np.empty_like(vertices), 0
    for vertex in vertices:
        kept_vertices[count] = vertex
        count += at[vertex, _BEFORE] + at[vertex, _AFTER] - at[vertex, _WEIGHT] >= least
    present = np.zeros(len(prices) + 1, np.bool_)
    for vertex in kept_vertices[:count]:
        present[slots[vertex]] = True
    bound = min(at[-1, _BEFORE] // _ONE, present[:-1].sum())
    return kept_edges[:edge_count], kept_vertices[:count], bound


@kernel
def split(edges: Indices, columns: Ints, cut: int, pivot: int) -> tuple[Indices, Indices]:
    """A path has at most one edge over the cut. Such an edge goes to one side, others to both."""
    above, below = np.empty_like(edges), np.empty_like(edges)
    in_above = in_below = 0
    for edge in range(len(edges)):
        tail, head = edges[edge, 0], edges[edge, 1]
        above[in_above, 0] = below[in_below, 0] = tail
        above[in_above, 1] = below[in_below, 1] = head
        if not tail <= cut < head:
            in_above, in_below = in_above + 1, in_below + 1
        elif (columns[tail], pivot) >= (columns[pivot], np.int64(tail)):
            in_above += 1
        else:
            in_below += 1
    return above[:in_above], below[:in_below]
