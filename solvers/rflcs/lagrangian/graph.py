"""The graph that the search works on. Each path stands for the distinct symbols along it."""

from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from rflcs.arrays import Floats, Mask
from rflcs.kernels import kernel

# Unsigned, so that numba does not test each index for wrapping round.
Indices: TypeAlias = NDArray[np.uint32]
Entry = TypeVar("Entry", bound=np.generic)


class Graph(NamedTuple):
    """A directed acyclic graph of matches, with a price in [0, 1] for each symbol.

    Vertices are in the order of `Matches`, between a source (the first) and a sink (the last).
    Those two carry symbol 0, whose price stays 1 and which is never counted. Edges are sorted by
    tail. `column_ranks` is a permutation that increases along every edge, like the vertex numbers.
    """

    tails: Indices
    heads: Indices
    symbols: Indices
    column_ranks: Indices
    match_numbers: Indices
    prices: Floats


@kernel
def restrict(graph: Graph, kept: Mask) -> Graph:
    """The subgraph of the kept edges, with its vertices, ranks and symbols numbered afresh."""
    return subgraph(graph, kept)[0]


@kernel
def subgraph(graph: Graph, kept: Mask) -> tuple[Graph, Indices]:
    """What `restrict` gives, and the old number of each vertex."""
    size = len(graph.symbols)
    tails, heads = np.empty(len(kept) + 1, np.uint32), np.empty(len(kept) + 1, np.uint32)
    edges = 0
    for edge in range(len(kept)):
        tails[edges], heads[edges] = graph.tails[edge], graph.heads[edge]
        edges += kept[edge]
    new_vertex = np.zeros(size, np.uint32)
    new_vertex[0] = new_vertex[size - 1] = 1
    for edge in range(edges):
        new_vertex[tails[edge]] = new_vertex[heads[edge]] = 1
    vertices = _renumber(new_vertex)
    new_symbol, new_rank = np.zeros(len(graph.prices), np.uint32), np.zeros(size, np.uint32)
    for vertex in vertices:
        new_symbol[graph.symbols[vertex]] = new_rank[graph.column_ranks[vertex]] = 1
    old_symbols = _renumber(new_symbol)
    _renumber(new_rank)
    rest = Graph(
        look_up(new_vertex, tails[:edges]),
        look_up(new_vertex, heads[:edges]),
        look_up(new_symbol, look_up(graph.symbols, vertices)),
        look_up(new_rank, look_up(graph.column_ranks, vertices)),
        look_up(graph.match_numbers, vertices),
        look_up(graph.prices, old_symbols),
    )
    return rest, vertices


@kernel
def _renumber(marks: Indices) -> Indices:
    """Turn marks of 0 and 1 into new numbers, in place, and return the marked places."""
    marked = np.empty(len(marks) + 1, np.uint32)
    count = 0
    for place in range(len(marks)):
        marked[count] = place
        mark, marks[place] = marks[place], count
        count += mark
    return marked[:count]


@kernel
def look_up(table: NDArray[Entry], places: Indices) -> NDArray[Entry]:
    found = np.empty(len(places), table.dtype)
    for slot in range(len(places)):
        found[slot] = table[places[slot]]
    return found


@kernel
def distinct_matches(graph: Graph, path: Indices) -> Indices:
    """A solution: the match numbers of the first vertex of each symbol along a path."""
    seen, numbers = np.zeros(len(graph.prices), np.bool_), np.empty(len(path), np.uint32)
    seen[0] = True
    count = 0
    for vertex in path:
        if not seen[graph.symbols[vertex]]:
            seen[graph.symbols[vertex]], numbers[count] = True, graph.match_numbers[vertex]
            count += 1
    return numbers[:count]
