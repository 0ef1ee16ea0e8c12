"""The last piece of a heaviest star that ends in a given cell, and the way back through them."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Ints, Longs
from rflcs.kernels import inline, kernel
from rflcs.polyhedral.separation.grid import Grid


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


@inline
def end_with_block(cells: Cells, cell: int, origin: int, width: int, sums: Longs) -> None:
    """Algorithm 4: try every block that ends in the cell, in constant time each.

    The symbol's cells start at `origin`, in rows of `width`. `sums` is scratch space.
    """
    reach = (cell - origin) % width + 1
    for step in range(reach):
        sums[step] = 0
    best, first = -1, cell
    for row_end in range(cell, origin - 1, -width):
        in_row = 0
        for step in range(reach):
            in_row += cells.keys[row_end - step]
            sums[step] += in_row
            weight = cells.before[row_end - step] + sums[step]
            if weight > best:
                best, first = weight, row_end - step
    cells.ending[cell], cells.first[cell] = best, first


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
