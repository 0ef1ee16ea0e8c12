"""From two sequences to their graph: deletions, matches, chains and nearest successors."""

import numpy as np

from rflcs.arrays import Ints, Mask
from rflcs.checker.paths import Indices
from rflcs.kernels import kernel

_NO_ROW = 2**31 - 1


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
