"""The graph that the search works on: each match has an edge to its nearest successors.

A path stands for the longest solution among its matches. docs/fast-solver.md proves that no
solution is lost.
"""

from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from rflcs.encoding import Pair
from rflcs.rules import Rules, embedding
from rflcs.runtime.jit import (
    Ints,
    Longs,
    StopFlag,
    empty,
    full,
    inline,
    kernel,
    should_stop,
    trailing_zeros,
)
from rflcs.structure.matches import Matches

# Unsigned, so that numba does not test each index for wrapping round.
Indices: TypeAlias = NDArray[np.uint32]
Masses: TypeAlias = NDArray[np.float32]
Entry = TypeVar("Entry", bound=np.generic)

UNIT = 1 << 15  # multipliers and bounds are whole numbers of 1 / UNIT
_NO_ROW = 2**31 - 1


class Graph(NamedTuple):
    """A directed acyclic graph of matches, between a source and a sink.

    Those are the first and the last vertex. They carry symbol 0, which is never counted.

    Attributes:
        tails, heads: The edges, sorted by tail. A tail is a lower number than its head.
        symbols: By vertex, its symbol.
        column_ranks: By vertex, a permutation that increases along every edge too.
        match_numbers: By vertex, its place in the root's list of matches.
        mass: By vertex, its share of the smoothed heaviest path. It guides the branching.
        codes: By symbol, its code in the pair.
        limits, required: By symbol, as in `Rules`. A required symbol stays, even with no vertex.
        multipliers: By symbol, in `UNIT`s. That of symbol 0 stays 1, so that it weighs nothing.
    """

    tails: Indices
    heads: Indices
    symbols: Indices
    column_ranks: Indices
    match_numbers: Indices
    mass: Masses
    codes: Ints
    limits: Ints
    required: Ints
    multipliers: Ints


class Edges(NamedTuple):
    """The shape of a `Graph`, whose vertex v, between the source and the sink, is match v - 1."""

    tails: Indices
    heads: Indices
    column_ranks: Indices


def new_graph(edges: Edges, symbols: Ints, rules: Rules, multipliers: Ints) -> Graph:
    """The graph of matches with these symbols. A symbol of -1 is never counted."""
    size = len(symbols) + 2
    by_vertex = np.zeros(size, np.uint32)
    by_vertex[1:-1] = symbols + 1
    codes, limits, required, own_multipliers = np.zeros((4, len(multipliers) + 1), np.int32)
    codes[1:] = np.arange(len(multipliers))
    limits[1:] = rules.limits
    required[1:] = rules.required
    own_multipliers[0] = UNIT
    own_multipliers[1:] = multipliers
    return Graph(
        tails=edges.tails,
        heads=edges.heads,
        symbols=by_vertex,
        column_ranks=edges.column_ranks,
        match_numbers=np.arange(-1, size - 1).astype(np.uint32),
        mass=np.zeros(size, np.float32),
        codes=codes,
        limits=limits,
        required=required,
        multipliers=own_multipliers,
    )


@kernel
def subgraph(graph: Graph, by_edge: Longs, least: int) -> tuple[Graph, int]:
    """Keep the edges whose value is at least this, and number all that is left afresh.

    Also returns the bound that the numbers of vertices give, or 0 if a required symbol has none.
    """
    size = len(graph.symbols)
    tails, heads = empty(len(by_edge) + 1, np.uint32), empty(len(by_edge) + 1, np.uint32)
    edges = 0
    for edge in range(len(by_edge)):
        tails[np.uint64(edges)], heads[np.uint64(edges)] = graph.tails[edge], graph.heads[edge]
        edges += by_edge[edge] >= least
    new_vertex = full(size, 0, np.uint32)
    new_vertex[0] = new_vertex[size - 1] = 1
    for edge in range(edges):
        new_vertex[tails[edge]] = new_vertex[heads[edge]] = 1
    vertices = _renumber(new_vertex)
    symbols, ranks = _look_up(graph.symbols, vertices), _look_up(graph.column_ranks, vertices)
    new_symbol, new_rank = full(len(graph.codes), 0, np.uint32), full(size, 0, np.uint32)
    for vertex in range(len(vertices)):
        new_symbol[symbols[vertex]] += 1
        new_rank[ranks[vertex]] = 1
    bound, complete = 0, True
    for symbol in range(len(new_symbol)):
        bound += min(new_symbol[symbol], graph.limits[symbol])
        complete &= new_symbol[symbol] >= graph.required[symbol]
        new_symbol[symbol] = new_symbol[symbol] + graph.required[symbol] > 0
    old_symbols = _renumber(new_symbol)
    _renumber(new_rank)
    rest = Graph(
        _look_up(new_vertex, tails[:edges]),
        _look_up(new_vertex, heads[:edges]),
        _look_up(new_symbol, symbols),
        _look_up(new_rank, ranks),
        _look_up(graph.match_numbers, vertices),
        _look_up(graph.mass, vertices),
        _look_up(graph.codes, old_symbols),
        _look_up(graph.limits, old_symbols),
        _look_up(graph.required, old_symbols),
        _look_up(graph.multipliers, old_symbols),
    )
    return rest, bound if complete else 0


@kernel
def _renumber(marks: Indices) -> Indices:
    """Turn marks of 0 and 1 into new numbers, in place, and return the marked places."""
    marked, count = empty(len(marks) + 1, np.uint32), np.uint64(0)
    for place in range(len(marks)):
        marked[count] = place
        mark, marks[place] = marks[place], count
        count += mark
    return marked[:count]


@kernel
def _look_up(table: NDArray[Entry], places: Indices) -> NDArray[Entry]:
    found = empty(len(places), table.dtype)
    for slot in range(len(places)):
        found[slot] = table[places[slot]]
    return found


def successor_edges(matches: Matches, limits: Ints, most: int, stop: StopFlag) -> Edges | None:
    """Edges such that every solution among the matches is a subsequence of some path.

    None if there are more than `most`, or if the flag is set.
    """
    count = len(matches.rows)
    # Untouched pages cost nothing, so the room for edges is taken at once.
    room = min(most, (count + 1) ** 2)
    tails = np.empty(room, np.uint32)
    heads = np.empty(room, np.uint32)
    ranks = np.empty(count + 2, np.uint32)
    width = int(matches.columns.max(initial=0)) + 1
    found = _link(matches, limits, width, Edges(tails, heads, ranks), stop)
    if found < 0:
        return None
    return Edges(tails[:found], heads[:found], ranks)


def with_pattern(
    edges: Edges, matches: Matches, pair: Pair, pattern: Ints, most: int
) -> tuple[Edges, Longs] | None:
    """Copy each match for each number of the pattern's symbols that a path can have read there.

    Only a path that has read them all reaches the sink. Returns the new edges and the match that
    each copy stands for, or None if there could be more edges than `most`.
    """
    # A copy's *layer* is how much of the pattern has been read, its own symbol included.
    low, high = _layers(matches, pair, pattern)
    copies = np.maximum(high - low + 1, 0)
    if copies[edges.tails].sum() > most:
        return None
    first_copy = np.cumsum(copies) - copies

    edge, above_low = _repeated(copies[edges.tails])
    tails, heads = edges.tails[edge], edges.heads[edge]
    tail_layers = low[tails] + above_low
    symbols = np.r_[-2, matches.symbols, -2]
    next_in_pattern = np.r_[pattern, -1]
    head_layers = tail_layers + (symbols[heads] == next_in_pattern[tail_layers])
    fits = (low[heads] <= head_layers) & (head_layers <= high[heads])
    new_tails = (first_copy[tails] + above_low)[fits].astype(np.uint32)
    new_heads = (first_copy[heads] + head_layers - low[heads])[fits].astype(np.uint32)
    by_tail = np.argsort(new_tails, kind="stable")

    original, above_low = _repeated(copies)
    by_rank = np.lexsort((-above_low, edges.column_ranks[original]))
    ranks = np.argsort(by_rank).astype(np.uint32)
    return Edges(new_tails[by_tail], new_heads[by_tail], ranks), original[1:-1] - 1


def _layers(matches: Matches, pair: Pair, pattern: Ints) -> tuple[Longs, Longs]:
    """By vertex, the least and the most of the pattern that a solution can have read there."""
    read, to_come = [], []
    for sequence, places in ((pair.x, matches.rows), (pair.y, matches.columns)):
        from_start = embedding(pattern, sequence)
        from_end = embedding(pattern[::-1].copy(), sequence[::-1].copy())
        read.append(np.searchsorted(from_start, places, "right"))
        to_come.append(np.searchsorted(from_end, len(sequence) - 1 - places))
    low = len(pattern) - np.minimum(*to_come)
    high = np.minimum(*read)
    return np.r_[0, low, len(pattern)], np.r_[0, high, len(pattern)]


def _repeated(counts: Longs) -> tuple[Longs, Longs]:
    """Each index as often as its count says, and beside it 0, 1, 2 and so on."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (np.cumsum(counts) - counts)[index]


@kernel
def _link(matches: Matches, limits: Ints, width: int, found: Edges, stop: StopFlag) -> int:
    """Sweep down the rows, with each column's next row in a tree of minima. Returns the edges."""
    rows, columns, symbols = matches
    tails, heads, ranks = found
    count = len(rows)
    upcoming, below = _link_columns(columns, width, ranks)
    leaves = 2
    while leaves <= width:
        leaves *= 2
    tree = full(2 * leaves, _NO_ROW, np.int32)
    for column in range(width):
        if upcoming[column] >= 0:
            _set_row(tree, column, rows[upcoming[column]])
    reached = full(count + 1, False, np.bool_)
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
        limit = _NO_ROW  # each successor lies right of the last, and above it
        column = used_up = -1
        if vertex > 0:
            column = columns[match]
            if limits[symbols[match]] == 1:
                used_up = symbols[match]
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
            if symbols[successor] != used_up:
                tails[edges], heads[edges] = vertex, successor + 1
                edges += 1
                reached[successor + 1] = True
                limit = rows[successor]
    return edges


@inline
def _link_columns(columns: Ints, width: int, ranks: Indices) -> tuple[Ints, Ints]:
    """Each column's first match and each match's next; ranks by column, then by row descending."""
    count = len(columns)
    first, below = full(width, -1, np.int32), empty(count, np.int32)
    next_rank = full(width + 1, 0, np.int32)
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
