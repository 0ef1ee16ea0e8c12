"""The graph that the search works on: each match has an edge to its nearest successors.

A path stands for the distinct symbols along it. docs/fast-solver.md proves that none are lost.
"""

from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from rflcs.jit import Floats, Ints, Mask, StopFlag, inline, kernel, should_stop, trailing_zeros
from rflcs.structure.matches import Matches

# Unsigned, so that numba does not test each index for wrapping round.
Indices: TypeAlias = NDArray[np.uint32]
Entry = TypeVar("Entry", bound=np.generic)

_NO_ROW = 2**31 - 1


class Graph(NamedTuple):
    """A directed acyclic graph of matches, with a multiplier in [0, 1] for each symbol.

    Vertices are in the order of `Matches`, between a source (the first) and a sink (the last).
    Those two carry symbol 0, whose multiplier stays 1 and which is never counted.
    Edges are sorted by tail. `column_ranks` is a permutation that increases along every edge,
    like the vertex numbers.
    """

    tails: Indices
    heads: Indices
    symbols: Indices
    column_ranks: Indices
    match_numbers: Indices
    multipliers: Floats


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
    new_symbol, new_rank = np.zeros(len(graph.multipliers), np.uint32), np.zeros(size, np.uint32)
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
        look_up(graph.multipliers, old_symbols),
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
    seen, numbers = np.zeros(len(graph.multipliers), np.bool_), np.empty(len(path), np.uint32)
    seen[0] = True
    count = 0
    for vertex in path:
        if not seen[graph.symbols[vertex]]:
            seen[graph.symbols[vertex]], numbers[count] = True, graph.match_numbers[vertex]
            count += 1
    return numbers[:count]


def successor_graph(matches: Matches, edge_limit: int, stop: StopFlag) -> Graph | None:
    """A graph in which, for every chain of the matches, some path holds all the chain's symbols.

    None if it has more edges than the limit, or if the flag is set. Multipliers start at 0.
    """
    count = len(matches.rows)
    # Untouched pages cost nothing, so the room for edges is taken at once.
    room = min(edge_limit, (count + 1) ** 2)
    tails, heads = np.empty(room, np.uint32), np.empty(room, np.uint32)
    ranks = np.empty(count + 2, np.uint32)
    edges = _link(matches, int(matches.columns.max(initial=0)) + 1, tails, heads, ranks, stop)
    if edges < 0:
        return None
    symbols = np.zeros(count + 2, np.uint32)
    symbols[1:-1] = matches.symbols + 1
    multipliers = np.zeros(symbols.max() + 1)
    multipliers[0] = 1
    numbers = np.arange(-1, count + 1).astype(np.uint32)
    return Graph(tails[:edges], heads[:edges], symbols, ranks, numbers, multipliers)


@kernel
def _link(
    matches: Matches, width: int, tails: Indices, heads: Indices, ranks: Indices, stop: StopFlag
) -> int:
    """Sweep down the rows, with each column's next row in a tree of minima. Returns the edges."""
    rows, columns, symbols = matches
    count = len(rows)
    upcoming, below = _link_columns(columns, width, ranks)
    leaves = 2
    while leaves <= width:
        leaves *= 2
    tree = np.full(2 * leaves, _NO_ROW, np.int32)
    for column in range(width):
        if upcoming[column] >= 0:
            _set_row(tree, column, rows[upcoming[column]])
    reached = np.zeros(count + 1, np.bool_)
    reached[0] = True
    edges = passed = 0
    for vertex in range(count + 1):
        match = vertex - 1
        while vertex > 0 and passed < count and rows[passed] <= rows[match]:
            following = upcoming[columns[passed]] = below[passed]
            _set_row(tree, columns[passed], rows[following] if following >= 0 else _NO_ROW)
            passed += 1
        if should_stop(stop):
            return -1
        if not reached[vertex]:
            continue
        column, symbol = (columns[match], symbols[match]) if vertex > 0 else (-1, -1)
        limit = _NO_ROW
        while True:
            column = _next_column(tree, column + 1, limit)
            if column < 0 and limit != _NO_ROW:
                break
            if edges == len(tails):
                return -1
            if column < 0:
                tails[edges], heads[edges] = vertex, count + 1
                edges += 1
                break
            successor = upcoming[column]
            if symbols[successor] != symbol:
                tails[edges], heads[edges] = vertex, successor + 1
                edges += 1
                reached[successor + 1], limit = True, rows[successor]
    return edges


@kernel
def _link_columns(columns: Ints, width: int, ranks: Indices) -> tuple[Ints, Ints]:
    """Each column's first match and each match's next; ranks by column, then by row descending."""
    count = len(columns)
    first, below = np.full(width, -1, np.int32), np.empty(count, np.int32)
    next_rank = np.zeros(width + 1, np.int32)
    for column in columns:
        next_rank[column + 1] += 1
    for column in range(width):
        next_rank[column + 1] += next_rank[column]
    ranks[0], ranks[count + 1] = 0, count + 1
    for match in range(count - 1, -1, -1):
        column = columns[match]
        below[match], first[column] = first[column], match
        next_rank[column] += 1
        ranks[match + 1] = next_rank[column]
    return first, below


@inline
def _set_row(tree: Ints, column: int, row: int) -> None:
    node = len(tree) // 2 + column
    tree[node] = row
    while node > 1:
        tree[node >> 1] = min(tree[node], tree[node ^ 1])
        node >>= 1


@inline
def _next_column(tree: Ints, column: int, limit: int) -> int:
    """The first column from this one on whose row is under the limit, or -1."""
    leaves = len(tree) // 2
    node = leaves + column
    while tree[node] >= limit:
        node += 1
        if node & (node - 1) == 0:
            return -1
        node >>= trailing_zeros(np.uint64(node))
    while node < leaves:
        node = 2 * node + (tree[2 * node] >= limit)
    return node - leaves
