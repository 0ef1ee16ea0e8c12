"""The bit-parallel LCS: 64 columns of the table in a word, with a traceback in linear space.

A row's *state* has a bit for each column, which is clear where the LCS length steps up. The table
is filled one vertical *strip* at a time, and each row hands one *carry* from a strip to the next.
A strip's state and match masks stay in the fastest caches, whatever the length and the alphabet.
"""

import sys
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.lcs.common import lcs_solver
from rflcs.runtime.jit import Ints, Positions, StopFlag, Words, inline, kernel, should_stop

_Carries: TypeAlias = NDArray[np.uint8]

_LANES = 8  # words in a vector
_STRIP_WORDS = 64
STRIP = 64 * _STRIP_WORDS  # columns in a strip
_CELLS = 32  # along each side of a grid
_MIN_CELL_HEIGHT = 1024
_MAX_STORED_ROWS = 4096  # A box of one strip and up to this many rows keeps every row's state.


class _Band(NamedTuple):
    """The part of the table that holds every alignment which skips at most `slack` of x.

    Matches outside it are ignored. The last three fields are working space for the current strip.
    A symbol's *mask* has a bit set for each of its columns, and starts at `masks[mask_of[symbol]]`.
    The mask at 0 is empty, and serves all symbols that the strip lacks. Between strips, `masks` and
    `mask_of` hold only zeros.
    """

    x: Ints
    y: Ints
    slack: int
    mask_of: Ints
    masks: Words
    state: Words


class _Grid(NamedTuple):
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
    carries: _Carries


@lcs_solver
def bit_parallel(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by computing 64 cells of the table with each machine word.

    A row of the table is a vector of bits, and one long addition gives the next row. The forward
    pass keeps only the borders of a 32 by 32 grid. The traceback enters at most 63 of its cells,
    and recomputes each in the same way.

    Time O(mn / 64 + n log n) for lengths m <= n and any alphabet, space O(n).
    Source: Crochemore, Iliopoulos, Pinzon and Reid (2001).
    """
    return align_in_band(pair, len(pair.x), budget)


def align_in_band(pair: Pair, slack: int, budget: Budget) -> Positions:
    """Find the matches of an LCS, given that some LCS skips at most `slack` symbols of x.

    x must not be longer than y.
    """
    # Each border of the grid has a byte for each row or a bit for each column. The rest of these
    # bytes are for the matches, and for the grids within a cell.
    row_bytes = (_CELLS + 12) * len(pair.x)
    column_bytes = (_CELLS + 4) * len(pair.y) // 8
    needed = row_bytes + column_bytes + 4 * pair.alphabet
    budget.require_memory(needed, "the borders of the bit-parallel grid", "hirschberg-linear")

    traceback = _Traceback(_new_band(pair, slack), budget.stop)
    state, carries = _outer_borders(pair)
    traceback.cross_box(0, 0, state, carries)
    return traceback.matches_found()


def length_in_band(pair: Pair, slack: int, stop: StopFlag) -> int:
    """Bound the LCS's length from below. It is exact if an LCS skips at most `slack` of x."""
    state, carries = _outer_borders(pair)
    single_cell = _Grid(
        top=0,
        bottom=len(pair.x),
        left=0,
        right=len(pair.y),
        cell_height=len(pair.x),
        cell_width=64 * len(state),
        states=np.stack((state, state)),
        carries=carries[np.newaxis],
    )
    _fill_grid(_new_band(pair, slack), single_cell, stop)
    steps_up = ~single_cell.states[-1]
    bits = np.unpackbits(steps_up.view(np.uint8))
    return int(np.count_nonzero(bits))


def band_steps(pair: Pair, slack: int) -> int:
    """Estimate how many times a row crosses a strip, in the band of this slack."""
    rows = len(pair.x)
    whole_table = rows * _divide_up(len(pair.y), STRIP)
    # The band leaves out two triangular corners of the table, which together make a square.
    corner_side = max(0, rows - slack - STRIP // 2)
    return whole_table - corner_side * corner_side // STRIP


def _outer_borders(pair: Pair) -> tuple[Words, _Carries]:
    """Return the state above the table, which has no steps, and the carries into its left side."""
    words = _divide_up(len(pair.y), STRIP) * _STRIP_WORDS
    state = np.full(words, 2**64 - 1, np.uint64)
    carries = np.zeros(len(pair.x), np.uint8)
    return state, carries


def _divide_up(size: int, part: int) -> int:
    return -(-size // part)


# --- The traceback ---


class _Traceback:
    """A walk along an LCS, from the table's last corner to its first.

    What is left to trace is an LCS of `x[:row]` and `y[:column]`. The array of matches fills from
    its end, and `slot` is the first place in use.
    """

    def __init__(self, band: _Band, stop: StopFlag) -> None:
        self._band = band
        self._stop = stop
        self._row = len(band.x)
        self._column = len(band.y)
        self._matches = np.empty((len(band.x), 2), np.int32)
        self._slot = len(self._matches)

    def matches_found(self) -> Positions:
        return self._matches[self._slot :]

    def cross_box(self, top: int, left: int, state: Words, carries: _Carries) -> None:
        """Walk on to the row `top` or the column `left`, whichever comes first.

        `state` enters the box from above, and `carries` enter it from the left.
        """
        grid = _new_grid(top, self._row, left, self._column, state, carries)
        _fill_grid(self._band, grid, self._stop)
        while self._row > top and self._column > left and not self._stop[0]:
            if grid.cell_height == 1:
                self._row, self._column, self._slot = _trace_stored_rows(
                    grid, self._matches, self._slot
                )
            else:
                self._cross_current_cell(grid)

    def _cross_current_cell(self, grid: _Grid) -> None:
        cell_row = (self._row - 1 - grid.top) // grid.cell_height
        cell_column = (self._column - 1 - grid.left) // grid.cell_width
        rows_above = cell_row * grid.cell_height
        columns_before = cell_column * grid.cell_width
        state = grid.states[cell_row, columns_before // 64 :]
        carries = grid.carries[cell_column, rows_above:]
        self.cross_box(grid.top + rows_above, grid.left + columns_before, state, carries)


def _new_grid(
    top: int, bottom: int, left: int, right: int, state: Words, carries: _Carries
) -> _Grid:
    """Make a grid whose top and left borders are set. A small box gets a cell for every row."""
    rows = bottom - top
    strips = _divide_up(right - left, STRIP)
    if strips == 1 and rows <= _MAX_STORED_ROWS:
        cell_height = 1
    else:
        cell_height = max(_MIN_CELL_HEIGHT, _divide_up(rows, _CELLS))
    strips_per_cell = _divide_up(strips, _CELLS)
    cell_width = strips_per_cell * STRIP

    cell_rows = _divide_up(rows, cell_height)
    words = strips * _STRIP_WORDS
    states = np.empty((cell_rows + 1, words), np.uint64)
    states[0] = state[:words]

    cell_columns = _divide_up(strips, strips_per_cell)
    all_carries = np.empty((cell_columns, rows), np.uint8)
    all_carries[0] = carries[:rows]
    return _Grid(top, bottom, left, right, cell_height, cell_width, states, all_carries)


@kernel
def _trace_stored_rows(grid: _Grid, matches: Ints, slot: int) -> tuple[int, int, int]:
    """Trace an LCS through a grid that holds every row's state, from its last corner to an edge.

    The matches go before `matches[slot]`. Returns the row, column and slot that were reached.
    """
    states = grid.states
    row = grid.bottom - grid.top
    column = grid.right - grid.left
    while row > 0 and column > 0:
        word = (column - 1) >> 6
        bit = np.uint64(1) << np.uint64((column - 1) & 63)
        if states[row, word] & bit:
            # The length does not step up in this column, so the LCS does without it.
            column -= 1
            continue
        row -= 1
        if states[row, word] & bit:
            # The row above lacks the step, so a match has made it.
            column -= 1
            slot -= 1
            matches[slot, 0] = grid.top + row
            matches[slot, 1] = grid.left + column
    return grid.top + row, grid.left + column, slot


# --- Filling a grid, strip by strip ---


def _new_band(pair: Pair, slack: int) -> _Band:
    symbols_in_strip = min(pair.alphabet, len(pair.y), STRIP)
    return _Band(
        x=pair.x,
        y=pair.y,
        slack=slack,
        mask_of=np.zeros(pair.alphabet, np.int32),
        masks=_aligned_zeros((symbols_in_strip + 1) * _STRIP_WORDS),
        state=_aligned_zeros(_STRIP_WORDS),
    )


def _aligned_zeros(count: int) -> Words:
    """Allocate words that start on a vector's border, so that no load straddles two cache lines."""
    words = np.zeros(count + _LANES, np.uint64)
    address_in_words = words.ctypes.data // 8
    first = -address_in_words % _LANES
    return words[first : first + count]


@kernel
def _fill_grid(band: _Band, grid: _Grid, stop: StopFlag) -> None:
    """Complete the grid from its top border `states[0]` and its left border `carries[0]`."""
    # Unsigned indices spare numba's check for negative ones, and loops compile sooner than slices.
    x = band.x
    state = band.state
    masks = band.masks
    mask_of = band.mask_of
    states = grid.states
    carries = np.empty(grid.bottom - grid.top, np.uint8)
    _copy_carries(grid.carries[0], carries)

    for column in range(grid.left, grid.right, STRIP):
        columns_before = column - grid.left
        if columns_before % grid.cell_width == 0:
            _copy_carries(carries, grid.carries[columns_before // grid.cell_width])
        band_top, band_bottom = _rows_in_band(band, grid, column)
        strip = band.y[column : min(grid.right, column + STRIP)]
        _set_masks(strip, mask_of, masks)
        first_word = np.uint64(columns_before >> 6)
        for word in range(_STRIP_WORDS):
            state[word] = states[0, first_word + np.uint64(word)]

        for cell_row in range(len(states) - 1):
            if should_stop(stop):
                return
            first_row = max(band_top, cell_row * grid.cell_height)
            end_row = min(band_bottom, (cell_row + 1) * grid.cell_height)
            for row in range(first_row, end_row):
                symbol = np.uint32(x[np.uint64(grid.top + row)])
                mask = mask_of[symbol]
                carry = np.int64(carries[np.uint64(row)])
                for word in range(0, _STRIP_WORDS, _LANES):
                    carry = _advance_lanes(state, word, masks, mask + word, carry)
                carries[np.uint64(row)] = carry
            for word in range(_STRIP_WORDS):
                states[cell_row + 1, first_word + np.uint64(word)] = state[word]
        _clear_masks(strip, mask_of, masks)


@inline
def _copy_carries(source: _Carries, target: _Carries) -> None:
    for row in range(len(source)):
        target[row] = source[row]


@inline
def _rows_in_band(band: _Band, grid: _Grid, column: int) -> tuple[int, int]:
    """Return the range of the grid's rows in which the band meets the strip from this column."""
    skips_in_y = len(band.y) - len(band.x) + band.slack
    first = max(grid.top, column - skips_in_y)
    end = min(grid.bottom, column + STRIP + band.slack)
    return first - grid.top, end - grid.top


@kernel
def _set_masks(strip: Ints, mask_of: Ints, masks: Words) -> None:
    """Give each symbol of the strip a mask, and mark its columns there."""
    last_mask = 0
    for column in range(len(strip)):
        symbol = strip[column]
        if mask_of[symbol] == 0:
            last_mask += _STRIP_WORDS
            mask_of[symbol] = last_mask
        word = mask_of[symbol] + (column >> 6)
        masks[word] |= np.uint64(1) << np.uint64(column & 63)


@kernel
def _clear_masks(strip: Ints, mask_of: Ints, masks: Words) -> None:
    """Undo `_set_masks`, touching only the words that it set."""
    for column in range(len(strip)):
        word = mask_of[strip[column]] + (column >> 6)
        masks[word] = 0
    for symbol in strip:
        mask_of[symbol] = 0


# --- One row's step on several words at once ---
#
# numba cannot vectorise an addition whose carry runs through all its words. So the lanes are added
# separately, and one scalar addition, with a bit for each lane, finds those that a carry reaches.
# LLVM maps the vectors to whatever the processor has: AVX-512, AVX2, NEON or plain words.


_WORD = ir.IntType(64)
_INDEX = ir.IntType(32)
_VECTOR = ir.VectorType(_WORD, _LANES)


@intrinsic
def _advance_lanes(_: Any, state: Any, word: Any, masks: Any, mask_word: Any, carry: Any) -> Any:
    """Set v = (v + (v & m) + carry) | (v & ~m) on `_LANES` words, and return the carry out.

    v starts at `state[word]` and m at `masks[mask_word]`. Both arrays are contiguous, of uint64.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def vector_address(array_type: Any, array: Any, index: Any) -> Any:
            data = context.make_array(array_type)(context, builder, array).data
            first_word = builder.gep(data, [index])
            return builder.bitcast(first_word, _VECTOR.as_pointer())

        state_array, state_index, masks_array, mask_index, carry_in = arguments
        state_address = vector_address(state, state_array, state_index)
        mask_address = vector_address(masks, masks_array, mask_index)
        v = builder.load(state_address, align=8)
        m = builder.load(mask_address, align=8)
        matched = builder.and_(v, m)
        total, carry_out = _add_subset(builder, v, matched, carry_in)
        unmatched = builder.and_(v, builder.not_(m))
        builder.store(builder.or_(total, unmatched), state_address, align=8)
        return carry_out

    return types.int64(state, types.int64, masks, types.int64, types.int64), generate


def _add_subset(builder: Any, whole: Any, subset: Any, carry: Any) -> tuple[Any, Any]:
    """Add two vectors as long integers, and return the sum and the carry out.

    Every bit of `subset` must be set in `whole`. As in a carry-lookahead adder, a lane *generates*
    a carry if its own sum overflows, and *propagates* one if that sum is all ones.
    """
    zeros = _VECTOR(None)
    all_ones = _VECTOR([-1] * _LANES)
    total = builder.add(whole, subset)
    # The overflow is computed as a sign bit, since AVX2 has no unsigned comparison.
    cleared = builder.and_(whole, builder.not_(total))
    overflow = builder.or_(subset, cleared)
    generates = _flags_to_bits(builder, builder.icmp_signed("<", overflow, zeros))
    propagates = _flags_to_bits(builder, builder.icmp_signed("==", total, all_ones))

    into_next_lane = builder.shl(generates, _WORD(1))
    rippled = builder.add(builder.add(into_next_lane, propagates), carry)
    receives_carry = builder.xor(rippled, propagates)
    lane_carries = _bits_to_lanes(builder, receives_carry)
    carry_out = builder.lshr(rippled, _WORD(_LANES))
    return builder.add(total, lane_carries), carry_out


def _flags_to_bits(builder: Any, flags: Any) -> Any:
    """Return a word whose bit k is the flag of lane k."""
    bits = builder.bitcast(flags, ir.IntType(_LANES))
    if sys.byteorder == "big":
        bits = builder.bitreverse(bits)
    return builder.zext(bits, _WORD)


def _bits_to_lanes(builder: Any, word: Any) -> Any:
    """Return a vector whose lane k is bit k of the word."""
    in_first_lane = builder.insert_element(_VECTOR(None), word, _INDEX(0))
    always_lane_zero = ir.VectorType(_INDEX, _LANES)(None)
    in_every_lane = builder.shuffle_vector(in_first_lane, in_first_lane, always_lane_zero)
    lane_numbers = _VECTOR(list(range(_LANES)))
    shifted = builder.lshr(in_every_lane, lane_numbers)
    return builder.and_(shifted, _VECTOR([1] * _LANES))
