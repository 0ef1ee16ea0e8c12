"""The dynamic programme on 64 columns a word, with its witness in linear space."""

import numpy as np
from numpy.typing import NDArray

from rflcs.arrays import Ints, Positions, StopFlag, Words
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel
from rflcs.lcs.frame import lcs_solver
from rflcs.lcs.strips import STRIP, STRIP_WORDS, Band, Grid, fill_grid, new_band

_CELLS = 32  # along each side of a grid
_LOWEST_CELL = 1024
_MOST_STORED_ROWS = 4096


@lcs_solver
def bit_parallel(pair: Pair, budget: Budget) -> Positions:
    """An LCS in O(mn / 64 + n log n) time and O(n) space, whatever the alphabet.

    A row of the table is a vector of bits, and one addition gives the next: Crochemore,
    Iliopoulos, Pinzon and Reid (2001). The pass keeps only the borders of a 32 by 32 grid. The
    walk back recomputes, in the same way, the at most 63 cells that it enters.
    """
    return align_in_band(pair, len(pair.x), budget)


def align_in_band(pair: Pair, slack: int, budget: Budget) -> Positions:
    """An LCS, provided that one skips at most `slack` symbols of x, the shorter sequence."""
    rows, columns = len(pair.x), len(pair.y)
    needed = (_CELLS + 12) * rows + (_CELLS + 4) * columns // 8 + 4 * pair.alphabet
    budget.require_memory(needed, "the borders of the bit-parallel grid", "hirschberg-linear")
    matches = np.empty((rows, 2), np.int32)
    cursor = np.array([rows, columns, rows], np.int64)
    band = new_band(pair, slack)
    _walk_back(band, 0, 0, *_outer_borders(pair), cursor, matches, budget.stop)
    return matches[cursor[2] :]


def length_in_band(pair: Pair, slack: int, stop: StopFlag) -> int:
    """A lower bound on the LCS's length, exact if an LCS skips at most `slack` symbols of x."""
    state, carries = _outer_borders(pair)
    states = np.stack((state, state))
    rows, columns = len(pair.x), len(pair.y)
    grid = Grid(0, rows, 0, columns, rows, 64 * len(state), states, carries[np.newaxis])
    fill_grid(new_band(pair, slack), grid, stop)
    return int(np.count_nonzero(np.unpackbits((~states[1]).view(np.uint8))))


def _outer_borders(pair: Pair) -> tuple[Words, NDArray[np.uint8]]:
    words = _parts(len(pair.y), STRIP) * STRIP_WORDS
    return np.full(words, 2**64 - 1, np.uint64), np.zeros(len(pair.x), np.uint8)


def _parts(size: int, part: int) -> int:
    return -(-size // part)


def _walk_back(
    band: Band,
    top: int,
    left: int,
    state: Words,
    carries: NDArray[np.uint8],
    cursor: NDArray[np.int64],
    matches: Ints,
    stop: StopFlag,
) -> None:
    """Walk from the cursor to the top or left of a box, given what enters the box there.

    The cursor is a row, a column and the first used slot of `matches`, which fills from its end.
    """
    grid = _new_grid(top, int(cursor[0]), left, int(cursor[1]), state, carries)
    fill_grid(band, grid, stop)
    while cursor[0] > top and cursor[1] > left and not stop[0]:
        if grid.cell_height == 1:
            _walk_stored_rows(grid.states, top, left, cursor, matches)
            continue
        cell_row = (int(cursor[0]) - 1 - top) // grid.cell_height
        cell_column = (int(cursor[1]) - 1 - left) // grid.cell_width
        down, across = cell_row * grid.cell_height, cell_column * grid.cell_width
        state, carries = grid.states[cell_row, across // 64 :], grid.carries[cell_column, down:]
        _walk_back(band, top + down, left + across, state, carries, cursor, matches, stop)


def _new_grid(
    top: int, bottom: int, left: int, right: int, state: Words, carries: NDArray[np.uint8]
) -> Grid:
    """A grid with its first borders set. A small box keeps the state of every row."""
    rows, strips = bottom - top, _parts(right - left, STRIP)
    small = strips == 1 and rows <= _MOST_STORED_ROWS
    cell_height = 1 if small else max(_LOWEST_CELL, _parts(rows, _CELLS))
    cell_strips = _parts(strips, _CELLS)
    states = np.empty((_parts(rows, cell_height) + 1, strips * STRIP_WORDS), np.uint64)
    all_carries = np.empty((_parts(strips, cell_strips), rows), np.uint8)
    states[0], all_carries[0] = state[: states.shape[1]], carries[:rows]
    return Grid(top, bottom, left, right, cell_height, cell_strips * STRIP, states, all_carries)


@kernel
def _walk_stored_rows(
    states: Words, top: int, left: int, cursor: NDArray[np.int64], matches: Ints
) -> None:
    row, column, slot = cursor[0] - top, cursor[1] - left, cursor[2]
    while row > 0 and column > 0:
        word, bit = column - 1 >> 6, np.uint64(1) << np.uint64(column - 1 & 63)
        if states[row, word] & bit:
            column -= 1
            continue
        row -= 1
        # The length steps up in this column here but not in the row above: a match.
        if states[row, word] & bit:
            column, slot = column - 1, slot - 1
            matches[slot, 0], matches[slot, 1] = top + row, left + column
    cursor[0], cursor[1], cursor[2] = top + row, left + column, slot
