"""Separation of extended stars by dynamic programming (5.2.1 and A.3)."""

import numpy as np

from rflcs.arrays import Floats, Ints, Longs, Mask, StopFlag
from rflcs.budget import Budget
from rflcs.kernels import inline, kernel, should_stop
from rflcs.polyhedral.separation.blocks import (
    Cells,
    best_block,
    best_block_by_brute_force,
    blank_cells,
    block_matches,
    weigh,
)
from rflcs.polyhedral.separation.grid import Grid, build_grid
from rflcs.structure.matches import Matches


class TableSeparation:
    """A maximal extended star of maximum weight, by Algorithm 2.

    Entry (i, j) of the table is the heaviest chain of blocks in the first i rows and j columns.
    O(mn + rc) time and O(mn) space for r matches, at most c of one symbol. If `incremental`,
    a call recomputes only what the weights that changed since the last call can reach. With
    `brute_force` blocks are searched without Algorithm 4, in O(mn + rc^2) time.
    """

    def __init__(
        self,
        matches: Matches,
        budget: Budget,
        *,
        incremental: bool = False,
        brute_force: bool = False,
    ) -> None:
        self._grid, self._stop = build_grid(matches), budget.stop
        self._cells = blank_cells(self._grid)
        self._incremental, self._brute_force = incremental, brute_force
        shape = len(self._grid.row_start) + 1, self._grid.columns + 1
        budget.require_memory(8 * shape[0] * shape[1], "the separation table", "auto")
        self._table = np.full(shape, 0, np.int64)

    def __call__(self, weights: Floats) -> Ints:
        grid, cells = self._grid, self._cells
        old_keys = cells.keys.copy()
        weigh(grid, cells, weights)
        stale = (cells.keys != old_keys) | (not self._incremental)
        if not _fill(
            grid, cells, self._table, stale, self._incremental, self._brute_force, self._stop
        ):
            return np.empty(0, np.int32)
        return block_matches(grid, cells.first, _block_ends(grid, cells, self._table))


@kernel
def _fill(
    grid: Grid,
    cells: Cells,
    table: Longs,
    stale: Mask,
    incremental: bool,
    brute_force: bool,
    stop: StopFlag,
) -> bool:
    """Bring the table up to date, unless the budget runs out."""
    sums = np.empty(grid.columns, np.int64)
    gains = np.zeros(grid.columns + 1, np.int64)
    low, high = grid.columns + 1, 0  # the columns that may have changed
    for row, start in enumerate(grid.row_start):
        symbol = grid.row_symbol[row]
        origin, width = grid.symbol_start[symbol], grid.symbol_width[symbol]
        if not incremental:
            low, high = 1, grid.columns
        for cell in range(start, start + width):
            if should_stop(stop):
                return False
            column = grid.cell_column[cell]
            before = table[row, column - 1]
            # A change reaches every block of the symbol that ends below it or to its right.
            stale[cell] |= (
                before != cells.before[cell]
                or (cell > start and stale[cell - 1])
                or (start > origin and stale[cell - width])
            )
            if stale[cell]:
                cells.before[cell] = before
                cells.ending[cell], cells.first[cell] = (
                    best_block_by_brute_force(cells.keys, cells.before, cell, origin, start, width)
                    if brute_force
                    else best_block(cells.keys, cells.before, sums, cell, origin, start, width)
                )
                low, high = min(low, column), max(high, column)
            gains[column] = cells.ending[cell]
        low, high = _update_row(table[row], table[row + 1], gains, low, high)
        for cell in range(start, start + width):
            gains[grid.cell_column[cell]] = 0
    return True


@inline
def _update_row(above: Longs, row: Longs, gains: Longs, low: int, high: int) -> tuple[int, int]:
    """Recompute columns low to high, and on while values change. Returns the changed span."""
    changed_low, changed_high = len(row), 0
    weight = row[low - 1]
    for column in range(low, len(row)):
        weight = max(weight, max(above[column], gains[column]))
        if weight != row[column]:
            row[column] = weight
            changed_low, changed_high = min(changed_low, column), column
        elif column >= high:
            break
    return changed_low, changed_high


@kernel
def _block_ends(grid: Grid, cells: Cells, table: Longs) -> Ints:
    ends = np.empty(grid.columns, np.int32)
    count, row, column = 0, len(grid.row_start), grid.columns
    while table[row, column] > 0:
        if table[row - 1, column] == table[row, column]:
            row -= 1
        elif table[row, column - 1] == table[row, column]:
            column -= 1
        else:
            cell = grid.row_start[row - 1]
            while grid.cell_column[cell] != column:
                cell += 1
            ends[count] = cell
            count += 1
            first = cells.first[cell]
            row, column = grid.cell_row[first] - 1, grid.cell_column[first] - 1
    return ends[:count]
