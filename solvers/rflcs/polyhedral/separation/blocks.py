"""The last piece of a heaviest star that ends in a given cell, and the way back through them."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Floats, Ints, Longs
from rflcs.kernels import inline, kernel
from rflcs.polyhedral.separation.grid import Grid, integer_keys


class Cells(NamedTuple):
    """What a sweep knows of each cell."""

    keys: Longs
    before: Longs  # the heaviest star strictly above and to the left
    ending: Longs  # the heaviest star whose last piece ends here
    first: Ints  # the cell where that piece starts


def blank_cells(grid: Grid) -> Cells:
    count = len(grid.cell_match)
    keys, before, ending = np.zeros((3, count), np.int64)
    return Cells(keys, before, ending, np.zeros(count, np.int32))


def weigh(grid: Grid, cells: Cells, weights: Floats) -> None:
    integer_keys(weights, grid.cell_match, len(cells.keys), cells.keys)


@inline
def best_block(
    keys: Longs, before: Longs, sums: Longs, cell: int, origin: int, start: int, width: int
) -> tuple[int, int]:
    """Algorithm 4: try every block that ends in the cell, in constant time each.

    Returns the weight of the heaviest star that ends so, and the block's first cell. The symbol's
    cells start at `origin`, in rows of `width`; this row at `start`. `sums` is scratch space.
    """
    reach = cell - start + 1
    for step in range(reach):
        sums[step] = 0
    best, first = -1, cell
    row_end = cell
    while row_end >= origin:
        in_row = 0
        for step in range(reach):
            in_row += keys[row_end - step]
            sums[step] += in_row
            weight = before[row_end - step] + sums[step]
            if weight > best:
                best, first = weight, row_end - step
        row_end -= width
    return best, first


@inline
def best_block_by_brute_force(
    keys: Longs, before: Longs, cell: int, origin: int, start: int, width: int
) -> tuple[int, int]:
    """As `best_block`, but each block is summed afresh: the search that 5.2.3 timed."""
    best, first = -1, cell
    for top_end in range(cell, origin - 1, -width):
        for step in range(cell - start + 1):
            weight = before[top_end - step]
            for row_end in range(top_end, cell + 1, width):
                for member in range(row_end - step, row_end + 1):
                    weight += keys[np.uint64(member)]
            if weight > best:
                best, first = weight, top_end - step
    return best, first


@kernel
def block_matches(grid: Grid, first: Ints, block_ends: Ints) -> Ints:
    """The matches in the blocks that end in the given cells."""
    star = np.empty(len(grid.cell_match), np.int32)
    count = 0
    for last in block_ends:
        left, right = grid.cell_column[first[last]], grid.cell_column[last]
        for cell in range(first[last], last + 1):
            if left <= grid.cell_column[cell] <= right and grid.cell_match[cell] >= 0:
                star[count] = grid.cell_match[cell]
                count += 1
    return star[:count].copy()
