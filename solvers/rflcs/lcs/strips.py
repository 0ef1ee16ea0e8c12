"""The table as bits, filled one vertical strip at a time.

A row's *state* has a bit for each column, clear where the LCS length steps up. A row hands one
*carry* from each strip to the next. A strip's state and its match masks stay in the fastest
caches, however long y is and however large the alphabet.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rflcs.arrays import Ints, StopFlag, Words
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.lcs.lanes import LANES, advance_lanes

STRIP_WORDS = 64
STRIP = 64 * STRIP_WORDS


class Band(NamedTuple):
    """The part of the table that holds every alignment which skips at most `slack` of x.

    Matches outside it are ignored. The other fields are scratch: `masks[mask_of[symbol]:]`
    marks a symbol's columns in the current strip, and both are zero between strips.
    """

    x: Ints
    y: Ints
    slack: int
    mask_of: Ints
    masks: Words
    state: Words


class Grid(NamedTuple):
    """A box of the table, cut into cells, with what enters each cell.

    `states[r]` is the state above cell row r, and the last one is the state below the box.
    `carries[c]` has each row's carry into cell column c. `left` and `cell_width` are multiples of
    `STRIP`.
    """

    top: int
    bottom: int
    left: int
    right: int
    cell_height: int
    cell_width: int
    states: Words
    carries: NDArray[np.uint8]


def new_band(pair: Pair, slack: int) -> Band:
    masks = _aligned_zeros((min(pair.alphabet, len(pair.y), STRIP) + 1) * STRIP_WORDS)
    mask_of = np.zeros(pair.alphabet, np.int32)
    return Band(pair.x, pair.y, slack, mask_of, masks, _aligned_zeros(STRIP_WORDS))


def band_steps(pair: Pair, slack: int) -> int:
    """About how many times a row crosses a strip in the band of this slack."""
    rows, columns = len(pair.x), len(pair.y)
    corner = max(0, rows - slack - STRIP // 2)
    return rows * -(-columns // STRIP) - corner * corner // STRIP


def _aligned_zeros(count: int) -> Words:
    """Words that start on a vector's border, so that no load straddles two cache lines."""
    words = np.zeros(count + LANES, np.uint64)
    first = -(words.ctypes.data // 8) % LANES
    return words[first : first + count]


@kernel
def fill_grid(band: Band, grid: Grid, stop: StopFlag) -> None:
    """Complete the grid from `states[0]` and `carries[0]`."""
    x, y, slack, mask_of, masks, state = band
    top, bottom, left, right, cell_height, cell_width, states, saved_carries = grid
    carries = np.empty(bottom - top, np.uint8)
    for row in range(len(carries)):
        carries[row] = saved_carries[0, row]
    for column in range(left, right, STRIP):
        if (column - left) % cell_width == 0:
            saved = saved_carries[(column - left) // cell_width]
            for row in range(len(carries)):
                saved[row] = carries[row]
        first = max(top, column - (len(y) - len(x)) - slack) - top
        end = min(bottom, column + STRIP + slack) - top
        strip, offset = y[column : min(right, column + STRIP)], np.uint64(column - left >> 6)
        _set_masks(strip, mask_of, masks)
        for word in range(STRIP_WORDS):
            state[word] = states[0, offset + np.uint64(word)]
        for cell in range(len(states) - 1):
            if should_stop(stop):
                return
            for row in range(max(first, cell * cell_height), min(end, (cell + 1) * cell_height)):
                mask = mask_of[np.uint32(x[np.uint64(top + row)])]
                carry = np.int64(carries[np.uint64(row)])
                for word in range(0, STRIP_WORDS, LANES):
                    carry = advance_lanes(state, word, masks, mask + word, carry)
                carries[np.uint64(row)] = carry
            for word in range(STRIP_WORDS):
                states[cell + 1, offset + np.uint64(word)] = state[word]
        _clear_masks(strip, mask_of, masks)


@kernel
def _set_masks(strip: Ints, mask_of: Ints, masks: Words) -> None:
    used = 0
    for column in range(len(strip)):
        if mask_of[strip[column]] == 0:
            used += STRIP_WORDS
            mask_of[strip[column]] = used
        masks[mask_of[strip[column]] + (column >> 6)] |= np.uint64(1) << np.uint64(column & 63)


@kernel
def _clear_masks(strip: Ints, mask_of: Ints, masks: Words) -> None:
    for column in range(len(strip)):
        masks[mask_of[strip[column]] + (column >> 6)] = 0
    for symbol in strip:
        mask_of[symbol] = 0
