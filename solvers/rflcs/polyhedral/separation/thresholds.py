"""Separation by thresholds (5.2.2), of extended stars and of special and plain ones (3.3.2)."""

import numpy as np

from rflcs.arrays import Floats, Ints, Longs, StopFlag
from rflcs.budget import Budget
from rflcs.kernels import inline, kernel, should_stop
from rflcs.polyhedral.separation.blocks import Cells, blank_cells, block_matches, end_with_block
from rflcs.polyhedral.separation.grid import Grid, build_grid, cell_keys, integer_keys
from rflcs.structure.matches import Matches


class ThresholdSeparation:
    """A maximal extended star of maximum weight, by Algorithm 5.

    Of each row of the table of 5.2.1 it keeps only the thresholds, the columns where the row
    rises, in one list that is updated in place. O(r (c + t)) time and O(r) space for r matches,
    at most c of one symbol, and at most t thresholds.
    """

    def __init__(self, matches: Matches, budget: Budget) -> None:
        self._grid, self._stop = build_grid(matches), budget.stop
        self._cells = blank_cells(self._grid)
        self._no_symbol_keys = np.empty(0, np.int64)

    def __call__(self, weights: Floats) -> Ints:
        self._cells.keys[:] = cell_keys(self._grid, weights)
        ends = _sweep(self._grid, self._cells, True, self._no_symbol_keys, self._stop)
        return block_matches(self._grid, self._cells.first, ends)


class SpecialStarSeparation:
    """A heaviest special star: matches that cross pairwise, and symbols taken whole.

    A symbol taken whole counts with a weight of its own. O(r t) time and O(r) space.
    """

    def __init__(self, matches: Matches, budget: Budget) -> None:
        self._grid, self._stop = build_grid(matches), budget.stop
        self._cells = blank_cells(self._grid)
        self._symbols = matches.symbols
        self._sizes, widths = np.diff(self._grid.symbol_start), self._grid.symbol_width
        # A symbol with a single row or column is a star already, and a heavier one.
        self._can_be_whole = (widths > 1) & (self._sizes > widths)

    def __call__(self, weights: Floats, symbol_weights: Floats | None = None) -> tuple[Ints, Ints]:
        """The star's single matches and its whole symbols; a plain star if those have no weight."""
        grid, cells = self._grid, self._cells
        symbol_keys = np.zeros(len(self._sizes), np.int64)
        if symbol_weights is not None:
            symbol_keys = self._can_be_whole * (
                integer_keys(grid, symbol_weights) + self._sizes - 1
            )
        cells.keys[:] = cell_keys(grid, weights)
        ends = _sweep(grid, cells, False, symbol_keys, self._stop)
        single = cells.first[ends] == ends
        singles = grid.cell_match[ends[single]]
        return singles[singles >= 0], grid.row_symbol[grid.cell_row[ends[~single]] - 1]


@kernel
def _sweep(grid: Grid, cells: Cells, blocks: bool, symbol_keys: Longs, stop: StopFlag) -> Ints:
    """The last cell of each piece of a heaviest star; none if the budget runs out."""
    thresholds = np.empty(grid.columns + 1, np.int32)
    count = 0
    above = np.empty(len(cells.keys), np.int32)  # the threshold that gives `cells.before`
    previous = np.empty(len(cells.keys), np.int32)
    sums = np.empty(grid.columns, np.int64)
    for row, start in enumerate(grid.row_start):
        symbol = grid.row_symbol[row]
        origin, width = grid.symbol_start[symbol], grid.symbol_width[symbol]
        for cell in range(start, start + width):
            if should_stop(stop):
                return previous[:0]
            slot = _first_slot_from(grid, thresholds, count, grid.cell_column[cell])
            above[cell] = thresholds[slot - 1] if slot else -1
            cells.before[cell] = cells.ending[above[cell]] if slot else 0
            if blocks:
                end_with_block(cells, cell, origin, width, sums)
                previous[cell] = above[cells.first[cell]]
            else:
                previous[cell] = _end_with_match(cells, cell, origin, width, above[cell])
                whole = cells.before[origin] + symbol_keys[symbol]
                if cell == grid.symbol_start[symbol + 1] - 1 and whole > cells.ending[cell]:
                    cells.ending[cell], cells.first[cell] = whole, origin
                    previous[cell] = above[origin]
        for cell in range(start, start + width):
            count = _add_threshold(grid, cells.ending, thresholds, count, cell)
    return _follow(previous, thresholds[count - 1] if count else -1, above)


@inline
def _end_with_match(cells: Cells, cell: int, origin: int, width: int, previous: int) -> int:
    """Put the cell after the best of: the given one, the one to its left, the one above it."""
    weight = cells.before[cell]
    if (cell - origin) % width and cells.ending[cell - 1] > weight:
        weight, previous = cells.ending[cell - 1], cell - 1
    if cell - width >= origin and cells.ending[cell - width] > weight:
        weight, previous = cells.ending[cell - width], cell - width
    cells.ending[cell], cells.first[cell] = weight + cells.keys[cell], cell
    return previous


@inline
def _first_slot_from(grid: Grid, thresholds: Ints, count: int, column: int) -> int:
    low, high = 0, count
    while low < high:
        middle = (low + high) >> 1
        if grid.cell_column[thresholds[middle]] < column:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def _add_threshold(grid: Grid, ending: Longs, thresholds: Ints, count: int, cell: int) -> int:
    """Lemma 5.2.3: a candidate stays if it outweighs all others up to its column."""
    column = grid.cell_column[cell]
    slot = _first_slot_from(grid, thresholds, count, column + 1)
    if slot and ending[thresholds[slot - 1]] >= ending[cell]:
        return count
    survivor = slot
    while survivor < count and ending[thresholds[survivor]] <= ending[cell]:
        survivor += 1
    if slot and grid.cell_column[thresholds[slot - 1]] == column:
        slot -= 1
    shift = slot + 1 - survivor
    if shift > 0:
        for moved in range(count, survivor, -1):
            thresholds[moved] = thresholds[moved - 1]
    elif shift < 0:
        for moved in range(survivor, count):
            thresholds[moved + shift] = thresholds[moved]
    thresholds[slot] = cell
    return count + shift


@inline
def _follow(previous: Ints, cell: int, path: Ints) -> Ints:
    length = 0
    while cell >= 0:
        path[length], cell = cell, previous[cell]
        length += 1
    return path[:length]
