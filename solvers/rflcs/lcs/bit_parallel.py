"""The bit-parallel LCS: 64 columns of the table in a word, with a traceback in linear space.

A row's *state* has a bit for each column, which is clear where the LCS length steps up. The table
is filled one vertical *strip* at a time, and each row hands one *carry* from a strip to the next.
A strip's state and match masks stay in the fastest caches, whatever the length and the alphabet.
"""

import sys
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.jit import Ints, Positions, StopFlag, Words, kernel, should_stop
from rflcs.lcs.common import lcs_solver

_LANES = 8
_STRIP_WORDS = 64
STRIP = 64 * _STRIP_WORDS
_CELLS = 32  # along each side of a grid
_MIN_CELL_HEIGHT = 1024
_MAX_STORED_ROWS = 4096


class _Band(NamedTuple):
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
    carries: NDArray[np.uint8]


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
    """The matches of an LCS, if some LCS skips at most `slack` symbols of the shorter x."""
    rows, columns = len(pair.x), len(pair.y)
    needed = (_CELLS + 12) * rows + (_CELLS + 4) * columns // 8 + 4 * pair.alphabet
    budget.require_memory(needed, "the borders of the bit-parallel grid", "hirschberg-linear")
    matches = np.empty((rows, 2), np.int32)
    cursor = np.array([rows, columns, rows], np.int64)
    band = _new_band(pair, slack)
    _trace_back(band, 0, 0, *_outer_borders(pair), cursor, matches, budget.stop)
    return matches[cursor[2] :]


def length_in_band(pair: Pair, slack: int, stop: StopFlag) -> int:
    """A lower bound on the LCS's length, exact if an LCS skips at most `slack` symbols of x."""
    state, carries = _outer_borders(pair)
    states = np.stack((state, state))
    rows, columns = len(pair.x), len(pair.y)
    grid = _Grid(0, rows, 0, columns, rows, 64 * len(state), states, carries[np.newaxis])
    _fill_grid(_new_band(pair, slack), grid, stop)
    return int(np.count_nonzero(np.unpackbits((~states[1]).view(np.uint8))))


def _outer_borders(pair: Pair) -> tuple[Words, NDArray[np.uint8]]:
    words = _divide_up(len(pair.y), STRIP) * _STRIP_WORDS
    return np.full(words, 2**64 - 1, np.uint64), np.zeros(len(pair.x), np.uint8)


def _divide_up(size: int, part: int) -> int:
    return -(-size // part)


def _trace_back(
    band: _Band,
    top: int,
    left: int,
    state: Words,
    carries: NDArray[np.uint8],
    cursor: NDArray[np.int64],
    matches: Ints,
    stop: StopFlag,
) -> None:
    """Trace an LCS from the cursor to the top or left edge of a box, given those two borders.

    The cursor is a row, a column and the first used slot of `matches`, which fills from its end.
    """
    grid = _new_grid(top, int(cursor[0]), left, int(cursor[1]), state, carries)
    _fill_grid(band, grid, stop)
    while cursor[0] > top and cursor[1] > left and not stop[0]:
        if grid.cell_height == 1:
            _trace_stored_rows(grid.states, top, left, cursor, matches)
            continue
        cell_row = (int(cursor[0]) - 1 - top) // grid.cell_height
        cell_column = (int(cursor[1]) - 1 - left) // grid.cell_width
        down, across = cell_row * grid.cell_height, cell_column * grid.cell_width
        state, carries = grid.states[cell_row, across // 64 :], grid.carries[cell_column, down:]
        _trace_back(band, top + down, left + across, state, carries, cursor, matches, stop)


def _new_grid(
    top: int, bottom: int, left: int, right: int, state: Words, carries: NDArray[np.uint8]
) -> _Grid:
    """A grid with its first borders set. A small box keeps the state of every row."""
    rows, strips = bottom - top, _divide_up(right - left, STRIP)
    small = strips == 1 and rows <= _MAX_STORED_ROWS
    cell_height = 1 if small else max(_MIN_CELL_HEIGHT, _divide_up(rows, _CELLS))
    cell_strips = _divide_up(strips, _CELLS)
    states = np.empty((_divide_up(rows, cell_height) + 1, strips * _STRIP_WORDS), np.uint64)
    all_carries = np.empty((_divide_up(strips, cell_strips), rows), np.uint8)
    states[0], all_carries[0] = state[: states.shape[1]], carries[:rows]
    return _Grid(top, bottom, left, right, cell_height, cell_strips * STRIP, states, all_carries)


@kernel
def _trace_stored_rows(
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


# --- Filling a grid, strip by strip ---


def _new_band(pair: Pair, slack: int) -> _Band:
    masks = _aligned_zeros((min(pair.alphabet, len(pair.y), STRIP) + 1) * _STRIP_WORDS)
    mask_of = np.zeros(pair.alphabet, np.int32)
    return _Band(pair.x, pair.y, slack, mask_of, masks, _aligned_zeros(_STRIP_WORDS))


def band_steps(pair: Pair, slack: int) -> int:
    """About how many times a row crosses a strip in the band of this slack."""
    rows, columns = len(pair.x), len(pair.y)
    corner = max(0, rows - slack - STRIP // 2)
    return rows * -(-columns // STRIP) - corner * corner // STRIP


def _aligned_zeros(count: int) -> Words:
    """Words that start on a vector's border, so that no load straddles two cache lines."""
    words = np.zeros(count + _LANES, np.uint64)
    first = -(words.ctypes.data // 8) % _LANES
    return words[first : first + count]


@kernel
def _fill_grid(band: _Band, grid: _Grid, stop: StopFlag) -> None:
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
        for word in range(_STRIP_WORDS):
            state[word] = states[0, offset + np.uint64(word)]
        for cell in range(len(states) - 1):
            if should_stop(stop):
                return
            for row in range(max(first, cell * cell_height), min(end, (cell + 1) * cell_height)):
                mask = mask_of[np.uint32(x[np.uint64(top + row)])]
                carry = np.int64(carries[np.uint64(row)])
                for word in range(0, _STRIP_WORDS, _LANES):
                    carry = _advance_lanes(state, word, masks, mask + word, carry)
                carries[np.uint64(row)] = carry
            for word in range(_STRIP_WORDS):
                states[cell + 1, offset + np.uint64(word)] = state[word]
        _clear_masks(strip, mask_of, masks)


@kernel
def _set_masks(strip: Ints, mask_of: Ints, masks: Words) -> None:
    used = 0
    for column in range(len(strip)):
        if mask_of[strip[column]] == 0:
            used += _STRIP_WORDS
            mask_of[strip[column]] = used
        masks[mask_of[strip[column]] + (column >> 6)] |= np.uint64(1) << np.uint64(column & 63)


@kernel
def _clear_masks(strip: Ints, mask_of: Ints, masks: Words) -> None:
    for column in range(len(strip)):
        masks[mask_of[strip[column]] + (column >> 6)] = 0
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
    """v = (v + (v & m) + carry) | (v & ~m) on `_LANES` words. Returns the carry out, 0 or 1.

    v starts at `state[word]` and m at `masks[mask_word]`, both contiguous arrays of uint64.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def address(at: int) -> Any:
            array = context.make_array(signature.args[at])(context, builder, arguments[at])
            first = builder.gep(array.data, [arguments[at + 1]])
            return builder.bitcast(first, _VECTOR.as_pointer())

        v, m = builder.load(address(0), align=8), builder.load(address(2), align=8)
        total, carry_out = _add_subset(builder, v, builder.and_(v, m), arguments[4])
        builder.store(builder.or_(total, builder.and_(v, builder.not_(m))), address(0), align=8)
        return carry_out

    return types.int64(state, types.int64, masks, types.int64, types.int64), generate


def _add_subset(builder: Any, whole: Any, subset: Any, carry: Any) -> tuple[Any, Any]:
    """The sum and carry out of two vectors read as long integers; `whole` has `subset`'s bits."""
    total = builder.add(whole, subset)
    # The overflow as a sign bit, since AVX2 has no unsigned comparison.
    overflow = builder.or_(subset, builder.and_(whole, builder.not_(total)))
    starts = _lane_bits(builder, builder.icmp_signed("<", overflow, _VECTOR(None)))
    passes = _lane_bits(builder, builder.icmp_signed("==", total, _VECTOR([-1] * _LANES)))
    rippled = builder.add(builder.add(builder.shl(starts, _WORD(1)), passes), carry)
    reached = _bit_lanes(builder, builder.xor(rippled, passes))
    return builder.add(total, reached), builder.lshr(rippled, _WORD(_LANES))


def _lane_bits(builder: Any, flags: Any) -> Any:
    """A word whose bit k is the flag of lane k."""
    bits = builder.bitcast(flags, ir.IntType(_LANES))
    return builder.zext(builder.bitreverse(bits) if sys.byteorder == "big" else bits, _WORD)


def _bit_lanes(builder: Any, word: Any) -> Any:
    """A vector whose lane k is bit k of the word."""
    in_first_lane = builder.insert_element(_VECTOR(None), word, _INDEX(0))
    first_lane = ir.VectorType(_INDEX, _LANES)(None)
    copies = builder.shuffle_vector(in_first_lane, in_first_lane, first_lane)
    return builder.and_(builder.lshr(copies, _VECTOR(list(range(_LANES)))), _VECTOR([1] * _LANES))
