"""What all routines share: the grid of matches, integer weights, and the search for a block.

The package's docstring defines stars and blocks.
"""

from typing import NamedTuple

import numpy as np

from rflcs.runtime.jit import Floats, Ints, Longs, inline, kernel
from rflcs.structure.matches import Matches

# --- The grid of matches ---


class Grid(NamedTuple):
    """The matches with y reversed, laid out so that each symbol's form a full rectangle.

    There is a *cell* for each row and column of the same symbol, even if that match was eliminated.
    Cells are stored by symbol, then by row, then by column. Rows and columns without a match are
    left out. `cell_row` and `cell_column` number the others from 1.
    """

    row_start: Ints  # the first cell of each row, from the top
    row_symbol: Ints
    symbol_start: Ints  # the first cell of each symbol, and at the end the number of cells
    symbol_width: Ints  # the number of columns of each symbol
    cell_row: Ints
    cell_column: Ints
    cell_match: Ints  # the index of each cell's match, or -1 if that was eliminated
    columns: int


class _Lines(NamedTuple):
    """The rows that have a match, or the columns that have one, numbered from 0."""

    of_match: Longs  # each match's line
    symbol: Ints  # each line's symbol
    rank: Longs  # each line's place among the lines of its symbol
    sizes: Longs  # each symbol's number of lines
    by_symbol: Longs  # the lines, sorted by symbol
    first: Longs  # where each symbol's lines start in `by_symbol`


def build_grid(matches: Matches) -> Grid:
    """Lay out any subset of an instance's matches."""
    alphabet = int(matches.symbols.max(initial=-1)) + 1
    reversed_columns = matches.columns.max(initial=0) - matches.columns
    rows = _number_lines(matches.rows, matches.symbols, alphabet)
    columns = _number_lines(reversed_columns, matches.symbols, alphabet)

    cells_of_symbol = rows.sizes * columns.sizes
    symbol_start = np.concatenate([[0], np.cumsum(cells_of_symbol)])
    row_width = columns.sizes[rows.symbol]
    row_start = symbol_start[rows.symbol] + rows.rank * row_width

    cell_row = np.repeat(rows.by_symbol, row_width[rows.by_symbol])
    cell_symbol = rows.symbol[cell_row]
    place_in_row = np.arange(len(cell_row)) - row_start[cell_row]
    cell_column = columns.by_symbol[columns.first[cell_symbol] + place_in_row]

    cell_of_match = row_start[rows.of_match] + columns.rank[columns.of_match]
    cell_match = np.full(len(cell_row), -1, np.int32)
    cell_match[cell_of_match] = np.arange(len(cell_of_match))

    return Grid(
        row_start=row_start.astype(np.int32),
        row_symbol=rows.symbol,
        symbol_start=symbol_start.astype(np.int32),
        symbol_width=columns.sizes.astype(np.int32),
        cell_row=(cell_row + 1).astype(np.int32),
        cell_column=(cell_column + 1).astype(np.int32),
        cell_match=cell_match,
        columns=len(columns.symbol),
    )


def _number_lines(positions: Ints, symbols: Ints, alphabet: int) -> _Lines:
    """Number the rows or the columns, given each match's position in that sequence."""
    symbol_at = np.full(positions.max(initial=0) + 1, -1, np.int32)
    symbol_at[positions] = symbols
    has_match = symbol_at >= 0
    line_at = np.cumsum(has_match) - 1
    line_symbol = symbol_at[has_match]

    sizes = np.bincount(line_symbol, minlength=alphabet)
    first = np.cumsum(sizes) - sizes
    by_symbol = np.argsort(line_symbol, kind="stable")
    rank = np.empty(len(by_symbol), np.int64)
    rank[by_symbol] = np.arange(len(by_symbol)) - first[line_symbol[by_symbol]]
    return _Lines(line_at[positions], line_symbol, rank, sizes, by_symbol, first)


# --- Weights ---


_MAX_SCALE = 2**32


class Cells(NamedTuple):
    """The values that a routine computes for each cell. A *piece* is a block or a single match."""

    keys: Longs  # the cell's weight, as `store_keys` makes it
    before: Longs  # the weight of the heaviest star strictly above and to the left
    ending: Longs  # the weight of the heaviest star whose last piece ends here
    first: Ints  # the cell where that piece starts


def new_cells(grid: Grid) -> Cells:
    count = len(grid.cell_match)
    return Cells(
        keys=np.zeros(count, np.int64),
        before=np.zeros(count, np.int64),
        ending=np.zeros(count, np.int64),
        first=np.zeros(count, np.int32),
    )


def set_weights(grid: Grid, cells: Cells, weights: Floats) -> None:
    """Give each cell the key of its match's weight."""
    store_keys(weights, grid.cell_match, len(cells.keys), cells.keys)


@kernel
def store_keys(weights: Floats, indices: Ints, cell_count: int, keys: Longs) -> None:
    """Turn `weights[indices]`, each from 0 to 1, into integer *keys*. An index of -1 gets 0.

    Sums of keys compare by weight and then by number of terms. The second criterion makes a
    heaviest star maximal, and integers make its ties exact.
    """
    base = cell_count + 1  # more than any number of terms
    scale = min(_MAX_SCALE, 2**62 // (base * base))  # The sum of all keys must fit in 63 bits.
    for slot, index in enumerate(indices):
        if index < 0:
            keys[slot] = 0
        else:
            rounded = int(max(0.0, weights[index]) * scale + 0.5)
            keys[slot] = rounded * base + 1


# --- Blocks ---


@inline
def best_block(
    keys: Longs, before: Longs, sums: Longs, cell: int, origin: int, row_start: int, width: int
) -> tuple[int, int]:
    """Try every block that ends in the cell, in constant time each (Algorithm 4).

    Returns the weight of the heaviest star that ends with such a block, and the block's first cell.
    The symbol's cells start at `origin`, in rows of `width`, and the cell's row at `row_start`.
    `sums` is working space.
    """
    max_width = cell - row_start + 1
    for step in range(max_width):
        sums[step] = 0
    best_weight = -1
    best_first = cell
    # The block's first cell moves up row by row, and within each row `step` cells to the left.
    top_right = cell
    while top_right >= origin:
        top_row_sum = 0
        for step in range(max_width):
            first = top_right - step
            top_row_sum += keys[first]
            sums[step] += top_row_sum
            weight = before[first] + sums[step]
            if weight > best_weight:
                best_weight = weight
                best_first = first
        top_right -= width
    return best_weight, best_first


@inline
def best_block_by_brute_force(
    keys: Longs, before: Longs, cell: int, origin: int, row_start: int, width: int
) -> tuple[int, int]:
    """Do as `best_block` does, but sum each block afresh. Section 5.2.3 timed this search."""
    best_weight = -1
    best_first = cell
    for top_right in range(cell, origin - 1, -width):
        for step in range(cell - row_start + 1):
            first = top_right - step
            weight = before[first]
            for row_end in range(top_right, cell + 1, width):
                for member in range(row_end - step, row_end + 1):
                    weight += keys[np.uint64(member)]
            if weight > best_weight:
                best_weight = weight
                best_first = first
    return best_weight, best_first


@kernel
def matches_in_blocks(grid: Grid, first: Ints, block_ends: Ints) -> Ints:
    """List the matches in the blocks that end in the given cells. `first` is that of `Cells`."""
    star = np.empty(len(grid.cell_match), np.int32)
    count = 0
    for last in block_ends:
        left = grid.cell_column[first[last]]
        right = grid.cell_column[last]
        for cell in range(first[last], last + 1):
            if left <= grid.cell_column[cell] <= right and grid.cell_match[cell] >= 0:
                star[count] = grid.cell_match[cell]
                count += 1
    return star[:count].copy()
