"""Finds a star of maximum weight, which gives the most violated cut (section 5.2).

In a *star* all matches cross each other, and in an *extended star* they all conflict. A *special
star* is a star in which a symbol may stand for all of its matches (section 3.3.2).

With y reversed, an extended star is a chain of *blocks*: rectangles of one symbol's matches, each
strictly below and to the right of the one before (Proposition 5.2.2). The routines find a heaviest
such chain. The lengths are m and n. There are r matches, and at most c of one symbol.
"""

from typing import NamedTuple

import numpy as np

from rflcs.budget import Budget
from rflcs.jit import Floats, Ints, Longs, Mask, StopFlag, inline, kernel, should_stop
from rflcs.structure.matches import Matches

# --- The grid of matches ---


_MAX_SCALE = 2**32


class _Grid(NamedTuple):
    """One cell for each row and column of the same symbol, stored by symbol and then by row.

    Rows and columns without a match are left out, and the others are numbered from 1.
    """

    row_start: Ints  # the first cell of each row, from the top
    row_symbol: Ints
    symbol_start: Ints
    symbol_width: Ints
    cell_row: Ints
    cell_column: Ints
    cell_match: Ints  # -1 where the match was eliminated
    columns: int


def _build_grid(matches: Matches) -> _Grid:
    """Lay out any subset of an instance's matches."""
    alphabet = int(matches.symbols.max(initial=-1)) + 1
    reversed_columns = matches.columns.max(initial=0) - matches.columns
    row, row_symbol, row_rank, heights = _lines(matches.rows, matches.symbols, alphabet)
    column, column_symbol, column_rank, widths = _lines(reversed_columns, matches.symbols, alphabet)
    symbol_start = np.concatenate([[0], np.cumsum(heights * widths)])
    row_start = symbol_start[row_symbol] + row_rank * widths[row_symbol]

    rows_by_symbol = np.argsort(row_symbol, kind="stable")
    cell_row = np.repeat(rows_by_symbol, widths[row_symbol[rows_by_symbol]])
    rank = np.arange(len(cell_row)) - row_start[cell_row]
    first_column = (np.cumsum(widths) - widths)[row_symbol[cell_row]]
    cell_column = np.argsort(column_symbol, kind="stable")[first_column + rank]
    cell_match = np.full(len(cell_row), -1)
    cell_match[row_start[row] + column_rank[column]] = np.arange(len(row))

    arrays = row_start, row_symbol, symbol_start, widths, cell_row + 1, cell_column + 1, cell_match
    return _Grid._make([*(array.astype(np.int32) for array in arrays), len(column_symbol)])


def _lines(positions: Ints, symbols: Ints, alphabet: int) -> tuple[Longs, Ints, Longs, Longs]:
    """Number the *lines*, the rows or the columns, that have a match.

    Returns each match's line, each line's symbol, each line's rank among the lines of its symbol,
    and each symbol's number of lines.
    """
    symbol_at = np.full(positions.max(initial=0) + 1, -1, np.int32)
    symbol_at[positions] = symbols
    used = symbol_at >= 0
    line_symbol = symbol_at[used]
    counts = np.bincount(line_symbol, minlength=alphabet)
    order = np.argsort(line_symbol, kind="stable")
    rank = np.empty(len(order), np.int64)
    rank[order] = np.arange(len(order)) - (np.cumsum(counts) - counts)[line_symbol[order]]
    return (np.cumsum(used) - 1)[positions], line_symbol, rank, counts


@kernel
def _integer_keys(weights: Floats, indices: Ints, cells: int, keys: Longs) -> None:
    """Store `weights[indices]`, each from 0 to 1, as integers; an index of -1 gets 0.

    Sums of keys compare by weight and then by number of terms. The second criterion makes a
    heaviest star maximal, and integers make its ties exact.
    """
    base = cells + 1
    scale = min(_MAX_SCALE, 2**62 // (base * base))
    for slot, index in enumerate(indices):
        keys[slot] = 0 if index < 0 else int(max(0.0, weights[index]) * scale + 0.5) * base + 1


# --- Blocks ---


class _Cells(NamedTuple):
    """The values that a sweep computes for each cell. A *piece* is a block or a single match."""

    keys: Longs
    before: Longs  # the heaviest star strictly above and to the left
    ending: Longs  # the heaviest star whose last piece ends here
    first: Ints  # the cell where that piece starts


def _new_cells(grid: _Grid) -> _Cells:
    count = len(grid.cell_match)
    keys, before, ending = np.zeros((3, count), np.int64)
    return _Cells(keys, before, ending, np.zeros(count, np.int32))


def _set_keys(grid: _Grid, cells: _Cells, weights: Floats) -> None:
    _integer_keys(weights, grid.cell_match, len(cells.keys), cells.keys)


@inline
def _best_block(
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
def _best_block_by_brute_force(
    keys: Longs, before: Longs, cell: int, origin: int, start: int, width: int
) -> tuple[int, int]:
    """As `_best_block`, but each block is summed afresh: the search that 5.2.3 timed."""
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
def _block_matches(grid: _Grid, first: Ints, block_ends: Ints) -> Ints:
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


# --- Separation by dynamic programming (sections 5.2.1 and A.3) ---


class TableSeparation:
    """Finds a maximal extended star of maximum weight, by Algorithm 2.

    Entry (i, j) of the table is the heaviest chain of blocks in the first i rows and j columns.
    Time O(mn + rc), space O(mn).

    With `incremental`, a call recomputes only the entries that changed weights can reach. With
    `brute_force`, blocks are searched without Algorithm 4, in O(mn + rc^2) time.
    """

    def __init__(
        self,
        matches: Matches,
        budget: Budget,
        *,
        incremental: bool = False,
        brute_force: bool = False,
    ) -> None:
        self._grid, self._stop = _build_grid(matches), budget.stop
        self._cells = _new_cells(self._grid)
        self._incremental, self._brute_force = incremental, brute_force
        shape = len(self._grid.row_start) + 1, self._grid.columns + 1
        budget.require_memory(8 * shape[0] * shape[1], "the separation table", "auto")
        self._table = np.full(shape, 0, np.int64)

    def __call__(self, weights: Floats) -> Ints:
        grid, cells = self._grid, self._cells
        old_keys = cells.keys.copy()
        _set_keys(grid, cells, weights)
        stale = (cells.keys != old_keys) | (not self._incremental)
        if not _fill_table(
            grid, cells, self._table, stale, self._incremental, self._brute_force, self._stop
        ):
            return np.empty(0, np.int32)
        return _block_matches(grid, cells.first, _block_ends(grid, cells, self._table))


@kernel
def _fill_table(
    grid: _Grid,
    cells: _Cells,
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
                    _best_block_by_brute_force(cells.keys, cells.before, cell, origin, start, width)
                    if brute_force
                    else _best_block(cells.keys, cells.before, sums, cell, origin, start, width)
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
def _block_ends(grid: _Grid, cells: _Cells, table: Longs) -> Ints:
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


# --- Separation by thresholds (section 5.2.2) ---


class ThresholdSeparation:
    """Finds a maximal extended star of maximum weight, by Algorithm 5.

    Of each row of Algorithm 2's table it keeps only the thresholds: the columns where the row
    rises. Time O(r (c + t)) for at most t thresholds, space O(r).
    """

    def __init__(self, matches: Matches, budget: Budget) -> None:
        self._grid, self._stop = _build_grid(matches), budget.stop
        self._cells = _new_cells(self._grid)
        self._no_symbol_keys = np.empty(0, np.int64)

    def __call__(self, weights: Floats) -> Ints:
        _set_keys(self._grid, self._cells, weights)
        ends = _sweep_thresholds(self._grid, self._cells, True, self._no_symbol_keys, self._stop)
        return _block_matches(self._grid, self._cells.first, ends)


class SpecialStarSeparation:
    """Finds a special star of maximum weight, by thresholds.

    A symbol that stands for all of its matches has a weight of its own. Time O(r t) for at most
    t thresholds, space O(r).
    """

    def __init__(self, matches: Matches, budget: Budget) -> None:
        self._grid, self._stop = _build_grid(matches), budget.stop
        self._cells = _new_cells(self._grid)
        self._sizes, widths = np.diff(self._grid.symbol_start), self._grid.symbol_width
        # A symbol with a single row or column is a star already, and a heavier one.
        wide = (widths > 1) & (self._sizes > widths)
        self._wide_symbols = np.where(wide, np.arange(len(wide)), -1).astype(np.int32)

    def __call__(self, weights: Floats, symbol_weights: Floats | None = None) -> tuple[Ints, Ints]:
        """The star's single matches and its symbols. Without `symbol_weights`, a plain star."""
        grid, cells = self._grid, self._cells
        symbol_keys = np.zeros(len(self._sizes), np.int64)
        if symbol_weights is not None:
            _integer_keys(symbol_weights, self._wide_symbols, len(cells.keys), symbol_keys)
            symbol_keys += (symbol_keys > 0) * (self._sizes - 1)  # each of its matches counts
        _set_keys(grid, cells, weights)
        ends = _sweep_thresholds(grid, cells, False, symbol_keys, self._stop)
        single = cells.first[ends] == ends
        singles = grid.cell_match[ends[single]]
        return singles[singles >= 0], grid.row_symbol[grid.cell_row[ends[~single]] - 1]


@kernel
def _sweep_thresholds(
    grid: _Grid, cells: _Cells, blocks: bool, symbol_keys: Longs, stop: StopFlag
) -> Ints:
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
                ending[cell], first[cell] = _best_block(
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
    """The cells from this one back to the first, written over `path`."""
    length = 0
    while cell >= 0:
        path[length], cell = cell, previous[cell]
        length += 1
    return path[:length]
