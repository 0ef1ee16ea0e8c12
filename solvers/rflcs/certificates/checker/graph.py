"""The checker's own graph: how it is built from two sequences, bounded and split.

Edges are rows (tail, head), sorted by tail, with tail < head. Vertex 0 is the source and the last
is the sink. A node's vertices include the ends of its edges.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rflcs.runtime.jit import Ints, Longs, Mask, kernel

Indices: TypeAlias = NDArray[np.uint32]

ONE = 1 << 15  # the multiplier 1
_UNREACHED = -(1 << 60)
_WEIGHT, _BEFORE, _AFTER = range(3)
_NO_ROW = 2**31 - 1


@kernel
def trim(
    edges: Indices,
    vertices: Indices,
    slots: Indices,
    weights: Longs,
    constant: int,
    limits: Longs,
    required: Mask,
    target: int,
    at: Longs,
) -> tuple[Indices, Indices, int]:
    """The edges and vertices of the paths whose bound reaches the target, and a bound on those.

    A path's bound is the constant plus its weight. `at` is room for three numbers a vertex.
    """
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
    least = target * ONE
    kept_edges, edge_count = np.empty_like(edges), 0
    for edge in range(len(edges)):
        tail, head = edges[edge, 0], edges[edge, 1]
        kept_edges[edge_count, 0], kept_edges[edge_count, 1] = tail, head
        edge_count += at[tail, _BEFORE] + at[head, _AFTER] >= least
    kept_vertices, count = np.empty_like(vertices), 0
    for vertex in vertices:
        kept_vertices[count] = vertex
        count += at[vertex, _BEFORE] + at[vertex, _AFTER] - at[vertex, _WEIGHT] >= least
    present, counted, complete = np.zeros(len(weights), np.int64), 0, True
    for vertex in kept_vertices[:count]:
        present[slots[vertex]] += 1
    for slot in range(len(limits)):
        counted += min(present[slot], limits[slot])
        complete &= present[slot] >= required[slot]
    bound = min(at[-1, _BEFORE] // ONE, counted * complete)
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
def first_needed(sequence: Ints, kept: Mask, limits: Longs) -> int:
    """The first deleted position that follows no saturated stretch and has a limit over 0, or -1.

    That is an ending of the kept letters, this one among them. It has as many pieces as their
    limits add up to, and each piece holds them all. Neighbouring pieces may have a position in
    common, unless its letter may occur twice.
    """
    before, count = np.empty_like(sequence), 0
    in_stretch, in_piece = np.zeros(len(limits), np.int64), np.zeros(len(limits), np.int64)
    stretch = piece = 1  # a letter is in the present one if it is marked with its number
    for position, letter in enumerate(sequence):
        if kept[position]:
            before[count] = letter
            count += 1
            stretch += 1
        elif limits[letter] > 0 and in_stretch[letter] != stretch:
            stretch += 1
            place = count
            size = needed = pieces = seen = 0
            while in_stretch[letter] != stretch or pieces < needed:
                place -= 1
                if place < 0:
                    return position
                other = before[place]
                if in_stretch[other] != stretch:
                    in_stretch[other] = stretch
                    size += 1
                    needed += limits[other]
                    pieces, seen = 0, size  # all that was passed makes the first piece
                elif in_piece[other] != piece:
                    in_piece[other] = piece
                    seen += 1
                if seen == size:
                    pieces += 1
                    piece += 1
                    seen = 0
                    if limits[other] <= 1:
                        in_piece[other] = piece
                        seen = 1
    return -1


def list_matches(x: Ints, y: Ints, alphabet: int) -> tuple[Ints, Ints]:
    """Rows (positions in x) ascending, and the columns (positions in y) of a row descending."""
    in_y = np.bincount(y, minlength=alphabet)
    columns_by_symbol = np.argsort(y, kind="stable").astype(np.int32)
    in_row = in_y[x]
    rows = np.repeat(np.arange(len(x), dtype=np.int32), in_row)
    row_starts = np.cumsum(in_row) - in_row
    place_in_row = np.arange(len(rows)) - row_starts[rows]
    last_of_symbol = np.cumsum(in_y)[x] - 1
    return rows, columns_by_symbol[last_of_symbol[rows] - place_in_row]


def heaviest_through(columns: Ints, weights: Longs) -> Longs:
    """For each entry, the weight of the heaviest increasing subsequence that has it."""
    mirrored = columns.max(initial=0) - columns[::-1]
    starting = _heaviest_ending(mirrored, weights[::-1].copy())[::-1]
    return _heaviest_ending(columns, weights) + starting - weights


@kernel
def _heaviest_ending(columns: Ints, weights: Longs) -> Longs:
    """For each entry, the weight of the heaviest increasing subsequence that ends in it."""
    width = 1
    for column in columns:
        width = max(width, column + 2)
    ending, tree = np.empty_like(weights), np.zeros(width, np.int64)  # Fenwick's, of maxima
    for match, column in enumerate(columns):
        before, node = 0, column
        while node > 0:
            before = max(before, tree[node])
            node &= node - 1
        ending[match] = before + weights[match]
        node = column + 1
        while node < width:
            tree[node] = max(tree[node], ending[match])
            node += node & -node
    return ending


def embedding(pattern: Longs, sequence: Ints) -> list[int]:
    """The leftmost positions that spell the pattern, or as much of its start as they can."""
    wanted = pattern.tolist()
    if not wanted:
        return []
    positions: list[int] = []
    for position, symbol in enumerate(sequence.tolist()):
        if len(positions) < len(wanted) and symbol == wanted[len(positions)]:
            positions.append(position)
    return positions


def layers(pattern: Longs, x: Ints, y: Ints) -> Callable[[Ints, Ints], tuple[Longs, Longs]]:
    """For matches, the least and the most of the pattern that a solution can have up to each."""

    def at(rows: Ints, columns: Ints) -> tuple[Longs, Longs]:
        read, to_come = [], []
        for codes, places in ((x, rows), (y, columns)):
            read.append(np.searchsorted(embedding(pattern, codes), places, "right"))
            from_end = embedding(pattern[::-1], codes[::-1])
            to_come.append(np.searchsorted(from_end, len(codes) - 1 - places))
        return len(pattern) - np.minimum(*to_come), np.minimum(*read)

    return at


def product(
    edges: Indices, slots: Indices, pattern: Longs, low: Longs, high: Longs
) -> tuple[Indices, Longs]:
    """The graph of the paths that spell the pattern, and the vertex that each of its own copies.

    Vertex v has a copy for each length, from `low` to `high`, of the pattern's start read so far.
    """
    low = np.r_[0, low, len(pattern)]
    high = np.r_[0, high, len(pattern)]
    copies = np.maximum(high - low + 1, 0)
    tails, heads = edges.T
    found = []
    zero = np.cumsum(copies) - copies - low  # the number that a copy for the length 0 would have
    for length, symbol in enumerate([*pattern, -1]):
        after = length + (slots[heads].astype(np.int64) == symbol)
        fits = (low[tails] <= length) & (length <= high[tails])
        fits &= (low[heads] <= after) & (after <= high[heads])
        found.append(np.c_[zero[tails] + length, zero[heads] + after][fits])
    joined = np.concatenate(found)
    if copies.sum() >= 2**31:
        raise MemoryError("the graph of the pattern has too many vertices")
    by_tail = joined[np.argsort(joined[:, 0], kind="stable")].astype(np.uint32)
    return by_tail, np.repeat(np.arange(len(copies)), copies)


@kernel
def link(rows: Ints, columns: Ints, slots: Indices, once: Mask) -> Indices:
    """Edges from each reached vertex to its nearest successors, or else to the sink.

    Those of its own symbol do not count if that may occur only once.
    """
    sink, leaves = len(rows), 1
    while leaves <= columns[sink]:
        leaves *= 2
    # Each column's first vertex under the present row, with a tree of the minima of their rows.
    first, below = np.full(leaves, sink, np.int32), np.empty(sink, np.int32)
    tree = np.full(2 * leaves, _NO_ROW, np.int32)
    for vertex in range(sink - 1, 0, -1):
        below[vertex], first[columns[vertex]] = first[columns[vertex]], vertex
        _set(tree, columns[vertex], rows[vertex])
    reached = np.zeros(sink + 1, np.bool_)
    reached[0] = True
    edges, count = np.empty((4 * sink, 2), np.uint32), 0
    passed = 1  # the first vertex that is still in the tree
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
            if slots[head] != slots[vertex] or not once[slots[head]]:
                edges[count, 0], edges[count, 1] = vertex, head
                count += 1
                reached[head] = True
                limit = rows[head]
            column = _next_under(tree, column + 1, limit)
        if limit == _NO_ROW:
            edges[count, 0], edges[count, 1] = vertex, sink
            count += 1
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
