"""The matches laid out for separation.

With y reversed, an extended star is a chain of blocks: rectangles of one symbol's matches, each
strictly below and to the right of the one before (Proposition 5.2.2).
"""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Floats, Ints, Longs
from rflcs.kernels import kernel
from rflcs.structure.matches import Matches

_FINEST_SCALE = 2**32


class Grid(NamedTuple):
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


def build_grid(matches: Matches) -> Grid:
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
    return Grid._make([*(array.astype(np.int32) for array in arrays), len(column_symbol)])


def _lines(positions: Ints, symbols: Ints, alphabet: int) -> tuple[Longs, Ints, Longs, Longs]:
    """Each match's line; each line's symbol and rank in that symbol; each symbol's line count."""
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
def integer_keys(weights: Floats, indices: Ints, cells: int, keys: Longs) -> None:
    """Store `weights[indices]`, each from 0 to 1, as integers; an index of -1 gets 0.

    Sums of keys compare by weight and then by number of terms. The second criterion makes a
    heaviest star maximal, and integers make its ties exact.
    """
    base = cells + 1
    scale = min(_FINEST_SCALE, 2**62 // (base * base))
    for slot, index in enumerate(indices):
        keys[slot] = 0 if index < 0 else int(max(0.0, weights[index]) * scale + 0.5) * base + 1
