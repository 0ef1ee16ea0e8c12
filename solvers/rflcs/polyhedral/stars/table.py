"""Separation of extended stars by dynamic programming (sections 5.2.1 and A.3).

The package's docstring defines stars, blocks and the letters in the costs.
"""

import numpy as np

from rflcs.budget import Budget
from rflcs.polyhedral.stars.blocks import (
    Cells,
    Grid,
    best_block,
    best_block_by_brute_force,
    build_grid,
    matches_in_blocks,
    new_cells,
    set_weights,
)
from rflcs.runtime.jit import Floats, Ints, Longs, Mask, StopFlag, inline, kernel, should_stop
from rflcs.structure.matches import Matches


class TableSeparation:
    """Finds a maximal extended star of maximum weight, with a table like that of the LCS.

    Entry (i, j) of the table is the heaviest chain of blocks in the first i rows and j columns.
    With `incremental`, a call recomputes only the entries that changed weights can reach. With
    `brute_force`, each block is summed afresh.

    Time O(mn + rc), or O(mn + rc^2) by brute force. Space O(mn).
    Source: section 5.2.1, Algorithms 2 and 4; section A.3.
    """

    def __init__(
        self,
        matches: Matches,
        budget: Budget,
        *,
        incremental: bool = False,
        brute_force: bool = False,
    ) -> None:
        self._grid = build_grid(matches)
        self._cells = new_cells(self._grid)
        self._stop = budget.stop
        self._incremental = incremental
        self._brute_force = brute_force
        height = len(self._grid.row_start) + 1
        width = self._grid.columns + 1
        budget.require_memory(8 * height * width, "the separation table", "auto")
        # Unlike `np.zeros`, this touches every page now, so that the first call is not slower.
        self._table = np.full((height, width), 0, np.int64)

    def __call__(self, weights: Floats) -> Ints:
        """Return the indices of the star's matches, or none after a stop."""
        grid = self._grid
        cells = self._cells
        old_keys = cells.keys.copy()
        set_weights(grid, cells, weights)
        stale = cells.keys != old_keys
        if not self._incremental:
            stale.fill(True)
        finished = _fill_table(
            grid, cells, self._table, stale, self._incremental, self._brute_force, self._stop
        )
        if not finished:
            return np.empty(0, np.int32)
        block_ends = _trace_back(grid, cells, self._table)
        return matches_in_blocks(grid, cells.first, block_ends)


@kernel
def _fill_table(
    grid: Grid,
    cells: Cells,
    table: Longs,
    stale: Mask,
    incremental: bool,
    brute_force: bool,
    stop: StopFlag,
) -> bool:
    """Bring the table up to date, and say whether that was done before a stop.

    A cell is `stale` if its best block has to be sought again.
    """
    sums = np.empty(grid.columns, np.int64)
    ending_in_row = np.zeros(grid.columns + 1, np.int64)  # `cells.ending` by column, or 0
    # Only the columns from `low` to `high` may have changed. At first there are none.
    low = grid.columns + 1
    high = 0
    for row, row_start in enumerate(grid.row_start):
        symbol = grid.row_symbol[row]
        origin = grid.symbol_start[symbol]
        width = grid.symbol_width[symbol]
        if not incremental:
            low = 1
            high = grid.columns
        for cell in range(row_start, row_start + width):
            if should_stop(stop):
                return False
            column = grid.cell_column[cell]
            before = table[row, column - 1]
            # A change reaches every block of the symbol that ends below it or to its right.
            stale[cell] |= (
                before != cells.before[cell]
                or (cell > row_start and stale[cell - 1])
                or (row_start > origin and stale[cell - width])
            )
            if stale[cell]:
                cells.before[cell] = before
                if brute_force:
                    weight, first = best_block_by_brute_force(
                        cells.keys, cells.before, cell, origin, row_start, width
                    )
                else:
                    weight, first = best_block(
                        cells.keys, cells.before, sums, cell, origin, row_start, width
                    )
                cells.ending[cell] = weight
                cells.first[cell] = first
                low = min(low, column)
                high = max(high, column)
            ending_in_row[column] = cells.ending[cell]
        low, high = _update_row(table[row], table[row + 1], ending_in_row, low, high)
        for cell in range(row_start, row_start + width):
            ending_in_row[grid.cell_column[cell]] = 0
    return True


@inline
def _update_row(above: Longs, row: Longs, ending: Longs, low: int, high: int) -> tuple[int, int]:
    """Recompute the columns `low` to `high`, and go on for as long as values change.

    Returns the first and the last column that changed.
    """
    first_changed = len(row)
    last_changed = 0
    weight = row[low - 1]
    for column in range(low, len(row)):
        weight = max(weight, max(above[column], ending[column]))
        if weight != row[column]:
            row[column] = weight
            first_changed = min(first_changed, column)
            last_changed = column
        elif column >= high:
            break
    return first_changed, last_changed


@kernel
def _trace_back(grid: Grid, cells: Cells, table: Longs) -> Ints:
    """List the last cell of each block of the heaviest chain, from the table's last entry back."""
    block_ends = np.empty(grid.columns, np.int32)
    count = 0
    row = len(grid.row_start)
    column = grid.columns
    while table[row, column] > 0:
        if table[row - 1, column] == table[row, column]:
            row -= 1
        elif table[row, column - 1] == table[row, column]:
            column -= 1
        else:
            cell = grid.row_start[row - 1]
            while grid.cell_column[cell] != column:
                cell += 1
            block_ends[count] = cell
            count += 1
            first = cells.first[cell]
            row = grid.cell_row[first] - 1
            column = grid.cell_column[first] - 1
    return block_ends[:count]
