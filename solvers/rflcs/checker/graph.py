"""The checker's own graph: how it is built from two sequences, bounded and split.

Edges are rows (tail, head), sorted by tail, with tail < head. Vertex 0 is the source and the last
is the sink. A node's vertices include the ends of its edges.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rflcs.jit import Ints, Longs, Mask, kernel

Indices: TypeAlias = NDArray[np.uint32]

_ONE = 1 << 15  # the multiplier 1
_UNREACHED = -(1 << 60)
_WEIGHT, _BEFORE, _AFTER = range(3)
_NO_ROW = 2**31 - 1


@kernel
def trim(
    edges: Indices,
    vertices: Indices,
    slots: Indices,
    multipliers: NDArray[np.uint16],
    target: int,
    at: Longs,
) -> tuple[Indices, Indices, int]:
    """What is on a path whose Lagrangian bound reaches the target, and a bound on those paths."""
    weights, constant = np.zeros(len(multipliers) + 1, np.int64), 0
    for slot in range(len(multipliers)):
        multiplier = min(_ONE, int(np.int64(multipliers[slot])))
        weights[slot], constant = _ONE - multiplier, constant + multiplier
    for vertex in vertices:
        at[vertex, _WEIGHT] = weights[slots[vertex]]
        at[vertex, _BEFORE] = at[vertex, _AFTER] = _UNREACHED
    # Each becomes the heaviest way to one end, the vertex's own weight included.
    at[0, _BEFORE], at[-1, _BEFORE], at[-1, _AFTER] = constant, _UNREACHED, 0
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
    present = np.zeros(len(multipliers) + 1, np.bool_)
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


@kernel
def first_needed(sequence: Ints, kept: Mask, shared: Mask) -> int:
    """The first deleted position of a shared symbol that follows no saturated stretch, or -1.

    That is an ending of the kept symbols, over k symbols and this one among them, with k pieces
    that each hold all k. Neighbouring pieces have a position in common.
    """
    before, count = np.empty_like(sequence), 0
    in_stretch, in_piece = np.zeros(len(shared), np.int64), np.zeros(len(shared), np.int64)
    stretch = piece = 1  # a symbol is in the present one if it is marked with its number
    for position, symbol in enumerate(sequence):
        if kept[position]:
            before[count], count, stretch = symbol, count + 1, stretch + 1
        elif shared[symbol] and in_stretch[symbol] != stretch:
            stretch += 1
            place, size, pieces, seen = count, 0, 0, 0
            while in_stretch[symbol] != stretch or pieces < size:
                place -= 1
                if place < 0:
                    return position
                other = before[place]
                if in_stretch[other] != stretch:
                    in_stretch[other], size = stretch, size + 1
                    pieces, seen = 0, size  # all that was passed makes the first piece
                elif in_piece[other] != piece:
                    in_piece[other], seen = piece, seen + 1
                if seen == size:
                    pieces, piece, seen = pieces + 1, piece + 1, 1
                    in_piece[other] = piece
    return -1


def list_matches(x: Ints, y: Ints, alphabet: int) -> tuple[Ints, Ints]:
    """Rows (positions in x) ascending, and the columns (positions in y) of a row descending."""
    in_y = np.bincount(y, minlength=alphabet)
    by_symbol, counts = np.argsort(y, kind="stable").astype(np.int32), in_y[x]
    rows = np.repeat(np.arange(len(x), dtype=np.int32), counts)
    row_starts, symbol_ends = np.cumsum(counts) - counts, np.cumsum(in_y)[x]
    return rows, by_symbol[(symbol_ends - 1 + row_starts)[rows] - np.arange(len(rows))]


@kernel
def longest_ending(columns: Ints) -> Ints:
    """For each entry, the length of the longest increasing subsequence that ends in it."""
    lengths, least_end, longest = np.empty_like(columns), np.empty_like(columns), 0
    for match, column in enumerate(columns):
        low, high = 0, longest
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if least_end[middle] < column else (low, middle)
        least_end[low], lengths[match], longest = column, low + 1, max(longest, low + 1)
    return lengths


@kernel
def link(rows: Ints, columns: Ints, slots: Indices) -> Indices:
    """Edges from each reached vertex to its nearest successors of other symbols, else the sink."""
    sink, leaves = len(rows), 1
    while leaves <= columns[sink]:
        leaves *= 2
    # Each column's first vertex under the present row, with a tree of the minima of their rows.
    first, below = np.full(leaves, sink, np.int32), np.empty(sink, np.int32)
    tree = np.full(2 * leaves, _NO_ROW, np.int32)
    for vertex in range(sink - 1, 0, -1):
        below[vertex], first[columns[vertex]] = first[columns[vertex]], vertex
        _set(tree, columns[vertex], rows[vertex])
    reached, passed = np.zeros(sink + 1, np.bool_), 1
    edges, count, reached[0] = np.empty((4 * sink, 2), np.uint32), 0, True
    for vertex in range(sink):
        while passed < sink and rows[passed] <= rows[vertex]:
            following = first[columns[passed]] = below[passed]
            _set(tree, columns[passed], rows[following] if following < sink else _NO_ROW)
            passed += 1
        if not reached[vertex]:
            continue
        while count + leaves > len(edges):  # room for a successor in every column
            edges = np.concatenate((edges, edges))
        column, limit = _next_under(tree, columns[vertex] + 1, _NO_ROW), _NO_ROW
        while column >= 0:
            head = first[column]
            if slots[head] != slots[vertex]:
                edges[count, 0], edges[count, 1], count = vertex, head, count + 1
                reached[head], limit = True, rows[head]
            column = _next_under(tree, column + 1, limit)
        if limit == _NO_ROW:
            edges[count, 0], edges[count, 1], count = vertex, sink, count + 1
    return edges[:count]


@kernel
def _set(tree: Ints, column: int, row: int) -> None:
    node = len(tree) // 2 + column
    tree[node] = row
    while node > 1:
        node //= 2
        tree[node] = min(tree[2 * node], tree[2 * node + 1])


@kernel
def _next_under(tree: Ints, column: int, limit: int) -> int:
    """The first column from this one on whose row is under the limit, or -1."""
    node = len(tree) // 2 + column
    while tree[node] >= limit:
        while node % 2 == 1:
            node //= 2
        if node == 0:
            return -1
        node += 1
    while node < len(tree) // 2:
        node = 2 * node + (tree[2 * node] >= limit)
    return node - len(tree) // 2
