"""Separation of stars, extended stars and special stars by thresholds (section 5.2.2).

The *thresholds* of a row of the table of section 5.2.1 are the columns where its value rises. Each
is stored as the cell in which that heavier star ends. A row has at most t of them. The package's
docstring defines stars, blocks and the other letters in the costs.
"""

from typing import NamedTuple

import numpy as np

from rflcs.budget import Budget
from rflcs.polyhedral.stars.blocks import (
    Cells,
    Grid,
    best_block,
    build_grid,
    matches_in_blocks,
    new_cells,
    set_weights,
    store_keys,
)
from rflcs.runtime.jit import Floats, Ints, Longs, StopFlag, inline, kernel, should_stop
from rflcs.structure.matches import Matches

_NO_CELL = -1
_NO_SYMBOL_KEYS = np.empty(0, np.int64)


class ThresholdSeparation:
    """Finds a maximal extended star of maximum weight, keeping only one row's thresholds.

    Time O(r (c + t)), space O(r).
    Source: section 5.2.2, Algorithm 5.
    """

    def __init__(self, matches: Matches, budget: Budget) -> None:
        self._grid = build_grid(matches)
        self._cells = new_cells(self._grid)
        self._stop = budget.stop

    def __call__(self, weights: Floats) -> Ints:
        """Return the indices of the star's matches, or none after a stop."""
        set_weights(self._grid, self._cells, weights)
        block_ends = _sweep(self._grid, self._cells, _NO_SYMBOL_KEYS, self._stop, extended=True)
        return matches_in_blocks(self._grid, self._cells.first, block_ends)


class SpecialStar(NamedTuple):
    matches: Ints  # the indices of its single matches
    symbols: Ints  # the symbols that stand for all of their matches


class SpecialStarSeparation:
    """Finds a special star of maximum weight, keeping only one row's thresholds.

    A symbol that stands for all of its matches has a weight of its own.

    Time O(rt), space O(r).
    Source: sections 3.3.2 and 5.2.2.
    """

    def __init__(self, matches: Matches, budget: Budget) -> None:
        self._grid = build_grid(matches)
        self._cells = new_cells(self._grid)
        self._stop = budget.stop
        self._cells_of_symbol = np.diff(self._grid.symbol_start)
        # The matches of a symbol with a single row or column are a star already, and a heavier one.
        widths = self._grid.symbol_width
        useful = (widths > 1) & (self._cells_of_symbol > widths)
        self._useful_symbols = np.where(useful, np.arange(len(useful)), -1).astype(np.int32)

    def __call__(self, weights: Floats, symbol_weights: Floats | None = None) -> SpecialStar:
        """Return the star, which is empty after a stop. Without `symbol_weights` it is plain."""
        grid = self._grid
        cells = self._cells
        symbol_keys = np.zeros(len(self._cells_of_symbol), np.int64)
        if symbol_weights is not None:
            store_keys(symbol_weights, self._useful_symbols, len(cells.keys), symbol_keys)
            # On a tie in weight, a symbol counts as all of its matches and not as one term.
            further_terms = self._cells_of_symbol - 1
            symbol_keys += (symbol_keys > 0) * further_terms
        set_weights(grid, cells, weights)
        piece_ends = _sweep(grid, cells, symbol_keys, self._stop, extended=False)

        is_single = cells.first[piece_ends] == piece_ends
        singles = grid.cell_match[piece_ends[is_single]]
        last_rows_of_symbols = grid.cell_row[piece_ends[~is_single]] - 1
        return SpecialStar(singles[singles >= 0], grid.row_symbol[last_rows_of_symbols])


@kernel
def _sweep(grid: Grid, cells: Cells, symbol_keys: Longs, stop: StopFlag, extended: bool) -> Ints:
    """List the last cell of each piece of a heaviest star, or none after a stop.

    The pieces of an `extended` star are blocks. Otherwise they are single matches, and whole
    symbols with the weights `symbol_keys`.
    """
    keys = cells.keys
    before = cells.before
    ending = cells.ending
    first = cells.first
    columns = grid.cell_column
    thresholds = np.empty(grid.columns + 1, np.int32)
    count = 0
    # For each cell, these are the last cell of the star `before` it, and the last cell of the piece
    # that comes before its own in the star `ending` there.
    end_before = np.empty(len(keys), np.int32)
    previous = np.empty(len(keys), np.int32)
    sums = np.empty(grid.columns, np.int64)
    for row, row_start in enumerate(grid.row_start):
        symbol = grid.row_symbol[row]
        origin = grid.symbol_start[symbol]
        width = grid.symbol_width[symbol]
        for cell in range(row_start, row_start + width):
            if should_stop(stop):
                return previous[:0]
            slot = _count_before(columns, thresholds, count, columns[cell])
            if slot > 0:
                end_before[cell] = thresholds[slot - 1]
                before[cell] = ending[end_before[cell]]
            else:
                end_before[cell] = _NO_CELL
                before[cell] = 0

            if extended:
                weight, first_cell = best_block(keys, before, sums, cell, origin, row_start, width)
                ending[cell] = weight
                first[cell] = first_cell
                previous[cell] = end_before[first_cell]
                continue

            # A single match may also follow the one to its left or the one above it.
            weight = before[cell]
            previous[cell] = end_before[cell]
            if cell > row_start and ending[cell - 1] > weight:
                weight = ending[cell - 1]
                previous[cell] = cell - 1
            if row_start > origin and ending[cell - width] > weight:
                weight = ending[cell - width]
                previous[cell] = cell - width
            ending[cell] = weight + keys[cell]
            first[cell] = cell

            # In a symbol's last cell, the piece may be the whole symbol instead.
            with_whole_symbol = before[origin] + symbol_keys[symbol]
            is_last_cell = cell == grid.symbol_start[symbol + 1] - 1
            if is_last_cell and with_whole_symbol > ending[cell]:
                ending[cell] = with_whole_symbol
                first[cell] = origin
                previous[cell] = end_before[origin]

        for cell in range(row_start, row_start + width):
            if ending[cell] > before[cell]:
                count = _add_threshold(columns, ending, thresholds, count, cell)

    heaviest_end = thresholds[count - 1] if count else _NO_CELL
    return _follow(previous, heaviest_end, end_before)


@inline
def _count_before(columns: Ints, thresholds: Ints, count: int, column: int) -> int:
    """Count the thresholds strictly before the column, by a binary search that has no branch."""
    slot = 0
    size = count
    while size > 0:
        half = size >> 1
        is_before = columns[thresholds[slot + half]] < column
        slot += (size - half) * is_before
        size = half
    return slot


@inline
def _add_threshold(columns: Ints, ending: Longs, thresholds: Ints, count: int, cell: int) -> int:
    """Make the cell a threshold if it outweighs all others up to its column (Lemma 5.2.3).

    Returns the new number of thresholds.
    """
    column = columns[cell]
    slot = _count_before(columns, thresholds, count, column + 1)
    if slot and ending[thresholds[slot - 1]] >= ending[cell]:
        return count
    # The cell replaces the later thresholds that are no heavier, and one in its own column.
    first_heavier = slot
    while first_heavier < count and ending[thresholds[first_heavier]] <= ending[cell]:
        first_heavier += 1
    if slot and columns[thresholds[slot - 1]] == column:
        slot -= 1
    shift = slot + 1 - first_heavier
    if shift > 0:
        for moved in range(count, first_heavier, -1):
            thresholds[moved] = thresholds[moved - 1]
    elif shift < 0:
        for moved in range(first_heavier, count):
            thresholds[moved + shift] = thresholds[moved]
    thresholds[slot] = cell
    return count + shift


@inline
def _follow(previous: Ints, cell: int, buffer: Ints) -> Ints:
    """List the cells from this one back to the first. The list is written over `buffer`."""
    length = 0
    while cell != _NO_CELL:
        buffer[length] = cell
        length += 1
        cell = previous[cell]
    return buffer[:length]
