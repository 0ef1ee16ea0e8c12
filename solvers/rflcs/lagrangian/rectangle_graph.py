"""The graph whose paths are the solutions made of some rising matches and rectangles.

Its vertices come in groups. Layer t has the rising matches after t reversals, and the *corners* at
which rectangles start and end. Each rectangle has a group of its own, with its columns reversed.
A corner has no symbol, and lies a third of a position outside its rectangle.
"""

from typing import NamedTuple

import numpy as np

from rflcs.budget import Budget
from rflcs.lagrangian.graph import Edges, successor_edges
from rflcs.lagrangian.root import most_edges
from rflcs.runtime.jit import Ints, Longs
from rflcs.structure.matches import Matches, select
from rflcs.structure.rectangles import Layout, Pieces, joined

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
    vertices = _vertices(layout, pieces, inside)
    groups, by_row, by_column = vertices.groups, vertices.by_row, vertices.by_column
    count = len(groups)
    # With each group below and to the left of the last, one call links each, and no two together.
    listed = by_row[groups[by_row].argsort(kind="stable")]
    from_the_left = by_column[(-groups[by_column]).argsort(kind="stable")]
    apart = Matches(
        rows=np.arange(count, dtype=np.int32),
        columns=_inverse(from_the_left)[listed],
        symbols=np.zeros(count, np.int32),
    )
    edges = successor_edges(apart, _NO_LIMIT, most_edges(budget), budget.stop)
    if edges is None:
        return None

    source, sink = 0, count + 1
    number = _inverse(by_row) + 1  # of each vertex in the graph
    renumbered = np.r_[source, number[listed], sink]
    group = np.r_[0, groups[listed], 0]
    tails, heads = renumbered[edges.tails], renumbered[edges.heads]
    # A rectangle's corners take the places of the source and the sink.
    enters = (tails == source) & (group[edges.heads] < 0)
    leaves = (heads == sink) & (group[edges.tails] < 0)
    entered = -1 - group[edges.heads[enters]]
    left = -1 - group[edges.tails[leaves]]
    tails[enters] = number[vertices.starts[entered]]
    heads[leaves] = number[vertices.ends[left]]

    by_tail = tails.argsort(kind="stable")
    ranks = np.r_[source, _inverse(by_column)[by_row] + 1, sink]
    return select(vertices.matches, by_row), Edges(
        tails[by_tail].astype(np.uint32), heads[by_tail].astype(np.uint32), ranks.astype(np.uint32)
    )


def _vertices(layout: Layout, pieces: Pieces, inside: Ints) -> _Vertices:
    falling = layout.falling_as_given()
    tops, rights, _ = select(falling, pieces.firsts)
    bottoms, lefts, _ = select(falling, pieces.lasts)
    # Positions count in thirds from here on. A corner is a layer, a row and a column.
    starts = np.column_stack((pieces.layers, 3 * tops - 1, 3 * lefts - 1))
    ends = np.column_stack((pieces.layers + 1, 3 * bottoms + 1, 3 * rights + 1))
    corners, corner_numbers = np.unique(np.concatenate((starts, ends)), axis=0, return_inverse=True)
    start_numbers, end_numbers = corner_numbers.reshape(2, -1)
    corner_layers, corner_rows, corner_columns = corners.T

    rectangles, inner_numbers = inside.T
    single = select(layout.rising, pieces.rising)
    inner = select(falling, inner_numbers)
    no_match = np.full(len(corners), -1, np.int32)
    matches = joined(Matches(no_match, no_match, no_match), single, inner)
    groups = np.r_[corner_layers, pieces.rising_layers, -1 - rectangles]
    rows = np.r_[corner_rows, 3 * single.rows, 3 * inner.rows]
    columns = np.r_[corner_columns, 3 * single.columns, -3 * inner.columns]

    # In each order a rectangle's matches stand together, at its middle. A pivot then parts the
    # rectangles, and so halves the graph, before it parts the paths through one of them.
    middle_rows = np.r_[2 * corner_rows, 6 * single.rows, 3 * (tops + bottoms)[rectangles]]
    middle_columns = np.r_[2 * corner_columns, 6 * single.columns, 3 * (lefts + rights)[rectangles]]
    together = np.minimum(groups, 0)
    # A path may pass two corners of one row or column, but not two matches.
    sign = np.where(matches.symbols < 0, 1, -1)
    by_row = np.lexsort((sign * columns, rows, together, middle_rows))
    by_column = np.lexsort((sign * rows, columns, together, middle_columns))
    return _Vertices(matches, groups, by_row, by_column, start_numbers, end_numbers)


def _inverse(permutation: Longs) -> Ints:
    inverse = np.empty(len(permutation), np.int32)
    inverse[permutation] = np.arange(len(permutation))
    return inverse
