"""Separation by thresholds (5.2.2), of extended stars and of special and plain ones (3.3.2)."""

import numpy as np

from rflcs.arrays import Floats, Ints, Longs, StopFlag
from rflcs.budget import Budget
from rflcs.kernels import inline, kernel, should_stop
from rflcs.polyhedral.separation.blocks import Cells, best_block, blank_cells, block_matches, weigh
from rflcs.polyhedral.separation.grid import Grid, build_grid, integer_keys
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
        weigh(self._grid, self._cells, weights)
        ends = _sweep(self._grid, self._cells, True, self._no_symbol_keys, self._stop)
        return block_matches(self._grid, self._cells.first, ends)


class SpecialStarSeparation:
    """A heaviest special star: matches that cross pairwise, and symbols taken whole.

    A symbol taken whole counts with a weight of its own. O(r t) time and O(r) space.
    """

    def __init__(self, matches: Matches, budget: Budget) -> None:
        self._grid, self._stop = build_grid(matches), budget.stop
        self._cells = blank_cells(self._grid)
        self._sizes, widths = np.diff(self._grid.symbol_start), self._grid.symbol_width
        # A symbol with a single row or column is a star already, and a heavier one.
        wide = (widths > 1) & (self._sizes > widths)
        self._wide_symbols = np.where(wide, np.arange(len(wide)), -1).astype(np.int32)

    def __call__(self, weights: Floats, symbol_weights: Floats | None = None) -> tuple[Ints, Ints]:
        """The star's single matches and its whole symbols; a plain star if those have no weight."""
        grid, cells = self._grid, self._cells
        symbol_keys = np.zeros(len(self._sizes), np.int64)
        if symbol_weights is not None:
            integer_keys(symbol_weights, self._wide_symbols, len(cells.keys), symbol_keys)
            symbol_keys += (symbol_keys > 0) * (self._sizes - 1)  # each of its matches counts
        weigh(grid, cells, weights)
        ends = _sweep(grid, cells, False, symbol_keys, self._stop)
        single = cells.first[ends] == ends
        singles = grid.cell_match[ends[single]]
        return singles[singles >= 0], grid.row_symbol[grid.cell_row[ends[~single]] - 1]


@kernel
def _sweep(grid: Grid, cells: Cells, blocks: bool, symbol_keys: Longs, stop: StopFlag) -> Ints:
    """The last cell of each piece of a heaviest star; none if the budget runs out."""
    keys, before, ending, first = cells
    columns = grid.cell_column
    thresholds, count = np.empty(grid.columns + 1, np.int32), 0
    above = np.empty(len(keys), np.int32)  # the threshold that gives `before`
    previous = np.empty(len(keys), np.int32)
    sums = np.empty(grid.columns, np.int64)
    for row, start in enumerate(grid.row_start):
        symbol = grid.row_symbol[row]
        origin, width = grid.symbol_start[symbol], grid.symbol_width[symbol]
        for cell in range(start, start + width):
            if should_stop(stop):
                return previous[:0]
            slot = _first_slot_from(columns, thresholds, count, columns[cell])
            above[cell] = thresholds[slot - 1] if slot else -1
            before[cell] = ending[above[cell]] if slot else 0
            if blocks:
                ending[cell], first[cell] = best_block(
                    keys, before, sums, cell, origin, start, width
                )
                previous[cell] = above[first[cell]]
                continue
            # A single match may also follow the one to its left or the one above it.
            weight, previous[cell] = before[cell], above[cell]
            if cell > start and ending[cell - 1] > weight:
                weight, previous[cell] = ending[cell - 1], cell - 1
            if start > origin and ending[cell - width] > weight:
                weight, previous[cell] = ending[cell - width], cell - width
            ending[cell], first[cell] = weight + keys[cell], cell
            whole = before[origin] + symbol_keys[symbol]
            if cell == grid.symbol_start[symbol + 1] - 1 and whole > ending[cell]:
                ending[cell], first[cell], previous[cell] = whole, origin, above[origin]
        for cell in range(start, start + width):
            if ending[cell] > before[cell]:
                count = _add_threshold(columns, ending, thresholds, count, cell)
    return _follow(previous, thresholds[count - 1] if count else -1, above)


@inline
def _first_slot_from(columns: Ints, thresholds: Ints, count: int, column: int) -> int:
    slot, size = 0, count
    while size > 0:
        half = size >> 1
        slot += (size - half) * (columns[thresholds[slot + half]] < column)
        size = half
    return slot


@inline
def _add_threshold(columns: Ints, ending: Longs, thresholds: Ints, count: int, cell: int) -> int:
    """Lemma 5.2.3: a candidate stays if it outweighs all others up to its column."""
    column = columns[cell]
    slot = _first_slot_from(columns, thresholds, count, column + 1)
    if slot and ending[thresholds[slot - 1]] >= ending[cell]:
        return count
    survivor = slot
    while survivor < count and ending[thresholds[survivor]] <= ending[cell]:
        survivor += 1
    if slot and columns[thresholds[slot - 1]] == column:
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
