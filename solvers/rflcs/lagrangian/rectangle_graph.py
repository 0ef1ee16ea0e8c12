"""The graph whose paths are the solutions made of some rising matches and rectangles.

Its vertices come in groups. Layer t has the rising matches after t reversals, and the *corners* at
which rectangles start and end. Each rectangle has a group of its own, with its columns reversed.
A corner has no symbol, and lies a third of a position outside its rectangle.
"""

from typing import NamedTuple

import numpy as np

from rflcs.budget import Budget
from rflcs.jit import Ints, Longs
from rflcs.lagrangian.graph import Edges, successor_edges
from rflcs.lagrangian.root import BYTES_PER_EDGE
from rflcs.structure.matches import Matches, select
from rflcs.structure.rectangles import Layout, Pieces

_NO_LIMIT = np.full(1, 2, np.int32)


class _Vertices(NamedTuple):
    """The corners, the rising matches and the rectangles' matches, in this order."""

    matches: Matches
    groups: Longs  # a layer, or -1 less a rectangle's number
    by_row: Longs  # two orders of the vertices, each of which every edge follows
    by_column: Longs
    starts: Longs  # by rectangle, its two corners
    ends: Longs


def link_pieces(
    layout: Layout, pieces: Pieces, inside: Ints, budget: Budget
) -> tuple[Matches, Edges] | None:
    """Link the pieces, given the `interiors` of their rectangles.

    Returns:
        Each vertex's match, and the edges. None if they do not fit in memory, or if stopped.
    """
    matches, groups, by_row, by_column, starts, ends = _vertices(layout, pieces, inside)
    count = len(groups)
    # With each group below and to the left of the last, one call links each, and no two together.
    listed = by_row[groups[by_row].argsort(kind="stable")]
    columns = _inverse(by_column[(-groups[by_column]).argsort(kind="stable")])[listed]
    apart = Matches(np.arange(count, dtype=np.int32), columns, np.zeros(count, np.int32))
    most = min(budget.memory_bytes // BYTES_PER_EDGE, 2**31)
    edges = successor_edges(apart, _NO_LIMIT, most, budget.stop)
    if edges is None:
        return None
    number = _inverse(by_row) + 1
    renumbered, group = np.r_[0, number[listed], count + 1], np.r_[0, groups[listed], 0]
    tails, heads = renumbered[edges.tails], renumbered[edges.heads]
    # A rectangle's corners take the places of the source and the sink.
    enters = np.flatnonzero((tails == 0) & (group[edges.heads] < 0))
    leaves = np.flatnonzero((heads > count) & (group[edges.tails] < 0))
    tails[enters] = number[starts[-1 - group[edges.heads[enters]]]]
    heads[leaves] = number[ends[-1 - group[edges.tails[leaves]]]]
    order, ranks = (
        tails.argsort(kind="stable"),
        np.r_[0, _inverse(by_column)[by_row] + 1, count + 1],
    )
    joined = Edges(*(array.astype(np.uint32) for array in (tails[order], heads[order], ranks)))
    return select(matches, by_row), joined


def _vertices(layout: Layout, pieces: Pieces, inside: Ints) -> _Vertices:
    falling = layout.falling_as_given()
    tops, rights, _ = select(falling, pieces.firsts)
    bottoms, lefts, _ = select(falling, pieces.lasts)
    starts = np.column_stack((pieces.layers, 3 * tops - 1, 3 * lefts - 1))
    ends = np.column_stack((pieces.layers + 1, 3 * bottoms + 1, 3 * rights + 1))
    corners, corner = np.unique(np.concatenate((starts, ends)), axis=0, return_inverse=True)
    single, within = select(layout.rising, pieces.rising), select(falling, inside[:, 1])
    nothing, rectangle = Matches(*np.full((3, len(corners)), -1, np.int32)), inside[:, 0]
    matches = Matches(*map(np.concatenate, zip(nothing, single, within, strict=True)))
    groups = np.r_[corners[:, 0], pieces.rising_layers, -1 - rectangle]
    # A path may pass two corners of one row or column, but not two matches.
    sign = np.where(matches.symbols < 0, 1, -1)
    rows, columns = (
        np.r_[corners[:, 1 + axis], 3 * single[axis], 3 * within[axis]] for axis in (0, 1)
    )
    columns[len(columns) - len(rectangle) :] *= -1

    # In each order a rectangle's matches stand together, at its middle. A pivot then parts the
    # rectangles, and so halves the graph, before it parts the paths through one of them.
    middles = [
        np.r_[2 * corners[:, 1 + axis], 6 * single[axis], 3 * (low + high)[rectangle]]
        for axis, low, high in ((0, tops, bottoms), (1, lefts, rights))
    ]
    together = np.minimum(groups, 0)
    by_row = np.lexsort((sign * columns, rows, together, middles[0]))
    by_column = np.lexsort((sign * rows, columns, together, middles[1]))
    return _Vertices(matches, groups, by_row, by_column, *corner.reshape(2, -1))


def _inverse(permutation: Longs) -> Ints:
    inverse = np.empty(len(permutation), np.int32)
    inverse[permutation] = np.arange(len(permutation))
    return inverse
