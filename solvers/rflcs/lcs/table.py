"""LCS algorithms that compute the whole table: cell by cell, row by row or block by block.

`common` defines the letters in the costs.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.jit import Ints, Positions, StopFlag, inline, kernel, should_stop
from rflcs.lcs.common import lcs_solver
from rflcs.outcome import no_matches

# --- The full table (section 7.2) ---


_UP, _LEFT, _DIAGONAL = range(3)
_CELL_BYTES = 5


@lcs_solver
def lcs_dp(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by the classic dynamic programme.

    Fills the table, and a second one with the arrow that each value came by. The LCS is read by
    following the arrows back from the last cell.

    Time O(mn), space O(mn).
    Source: section 7.2, Algorithm 9; Wagner and Fischer (1974).
    """
    rows, columns = len(pair.x), len(pair.y)
    budget.require_memory(
        _CELL_BYTES * (rows + 1) * (columns + 1), f"a {rows:,} by {columns:,} table", "lcs"
    )
    return _align_by_table(pair.x, pair.y, budget.stop)


def _align_by_table(x: Ints, y: Ints, stop: StopFlag) -> Ints:
    """The matches of an LCS; if stopped, of an LCS of y and the rows done so far."""
    shape = len(x) + 1, len(y) + 1
    lengths, arrows = np.zeros(shape, np.int32), np.empty(shape, np.uint8)
    return _fill_and_trace_back(x, y, lengths, arrows, stop)


@kernel
def _fill_and_trace_back(
    x: Ints, y: Ints, lengths: Ints, arrows: NDArray[np.uint8], stop: StopFlag
) -> Ints:
    row = 0
    while row < len(x) and not should_stop(stop):
        symbol, above, here, arrows_here = x[row], lengths[row], lengths[row + 1], arrows[row + 1]
        length = here[0]
        for column in range(len(y)):
            arrow = _LEFT if length > above[column + 1] else _UP
            length = max(length, above[column + 1])
            if y[column] == symbol:
                length, arrow = above[column] + 1, _DIAGONAL
            here[column + 1], arrows_here[column + 1] = length, arrow
        row += 1
    column, missing = len(y), lengths[row, len(y)]
    matches = np.empty((missing, 2), np.int32)
    while missing:
        if arrows[row, column] == _DIAGONAL:
            row, column, missing = row - 1, column - 1, missing - 1
            matches[missing, 0], matches[missing, 1] = row, column
        elif arrows[row, column] == _LEFT:
            column -= 1
        else:
            row -= 1
    return matches


# --- Hirschberg's linear space (section 7.8) ---


@lcs_solver
def hirschberg_linear(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by divide and conquer, in linear space.

    Runs the dynamic programme from both ends to the middle row, keeping only one row at a time.
    The two results show where an LCS crosses that row, and each side is then solved alike.

    Time O(mn), space O(n).
    Source: section 7.8, Algorithms 16 and 17; Hirschberg (1975).
    """
    return _divide_and_conquer(
        pair.x, pair.y, pair.x[::-1].copy(), pair.y[::-1].copy(), budget.stop
    )


@kernel
def _advance_row(lengths: Ints, symbol: int, y: Ints) -> None:
    """Turn a row of the table into the next one, whose symbol of x is given."""
    diagonal = length = lengths[0]
    for column in range(len(y)):
        above = lengths[column + 1]
        length = diagonal + 1 if y[column] == symbol else max(length, above)
        lengths[column + 1], diagonal = length, above


@kernel
def _divide_and_conquer(
    x: Ints, y: Ints, x_reversed: Ints, y_reversed: Ints, stop: StopFlag
) -> Ints:
    matches, count = np.empty((len(x), 2), np.int32), 0
    pending = [(0, len(x), 0, len(y))]
    while pending and not should_stop(stop):
        top, bottom, left, right = pending.pop()
        if bottom - top == 1:
            for column in range(left, right):
                if y[column] == x[top]:
                    matches[count, 0], matches[count, 1] = top, column
                    count += 1
                    break
        elif left < right:
            row = (top + bottom) // 2
            before = _last_row(x[top:row], y[left:right], stop)
            after = _last_row(
                x_reversed[len(x) - bottom : len(x) - row],
                y_reversed[len(y) - right : len(y) - left],
                stop,
            )
            column = left + int(np.argmax(before + after[::-1]))
            pending.append((row, bottom, column, right))
            pending.append((top, row, left, column))
    return matches[:count]


@inline
def _last_row(x: Ints, y: Ints, stop: StopFlag) -> Ints:
    lengths = np.zeros(len(y) + 1, np.int32)
    for symbol in x:
        if should_stop(stop):
            break
        _advance_row(lengths, symbol, y)
    return lengths


# --- The four Russians method (section 7.9) ---


_ENTRIES_PER_SYMBOL = 64
_MAX_SIDE = 8  # two borders must fit in an entry
# Below this many cells, a table costs less than the calls that would avoid it.
_SMALL_TABLE = 2**14

_LastRow: TypeAlias = Callable[[Ints, Ints], Ints]


class _Blocks(NamedTuple):
    """Every square block of the table, solved.

    A border is `side` bits, set where the length steps up. A word is `side` letters, as the
    digits of a number. `exits[x word, y word, top << side | left]` is `bottom << side | right`.
    """

    exits: NDArray[np.uint16]
    side: int
    letters: int


@lcs_solver
def masek_paterson(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by the four Russians method.

    Solves every possible small block of the table once, and then crosses the table with one
    look-up for each block. Each row of blocks renames its symbols, so a large alphabet costs no
    more than one of `side` + 1 letters. The LCS itself comes from Hirschberg's recursion.

    Time O(mn / log n) for a fixed alphabet, space O(n).
    Source: section 7.9; Masek and Paterson (1980).
    """
    blocks = _new_blocks(pair, budget)
    _solve_blocks(blocks, budget.stop)
    letter_of = np.zeros(pair.alphabet, np.uint8)
    return _align_by_halves(
        pair.x,
        pair.y,
        lambda x, y: _last_row_by_blocks(x, y, blocks, letter_of, budget.stop),
        budget.stop,
    )


def _align_by_halves(x: Ints, y: Ints, last_row: _LastRow, stop: StopFlag) -> Positions:
    """Split x in the middle and y where an LCS crosses it (Lemma 7.8.1), and solve both parts.

    `last_row(x, y)[j]` is the length of an LCS of x and y[:j].
    """
    if stop[0]:
        return no_matches()
    if len(x) == 1 or len(x) * len(y) <= _SMALL_TABLE:
        return _align_by_table(x, y, stop)
    row = len(x) // 2
    column = int(
        np.argmax(last_row(x[:row], y) + last_row(x[row:][::-1].copy(), y[::-1].copy())[::-1])
    )
    before = _align_by_halves(x[:row], y[:column], last_row, stop)
    after = _align_by_halves(x[row:], y[column:], last_row, stop)
    return np.concatenate((before, after + np.array((row, column), np.int32)))


def _new_blocks(pair: Pair, budget: Budget) -> _Blocks:
    """Allocate the largest blocks whose look-up table is linear in n, and quick to fill."""
    per_symbol = min(_ENTRIES_PER_SYMBOL, len(pair.x) // _ENTRIES_PER_SYMBOL)
    side, letters = 1, 2
    for larger in range(2, _MAX_SIDE + 1):
        more = max(2, min(pair.alphabet, larger + 1))
        if (2 * more) ** (2 * larger) <= per_symbol * len(pair.y):
            side, letters = larger, more
    words, borders = letters**side, 4**side
    budget.require_memory(2 * words**2 * borders, f"the {side} by {side} blocks", "lcs")
    return _Blocks(np.empty((words, words, borders), np.uint16), side, letters)


@kernel
def _solve_blocks(blocks: _Blocks, stop: StopFlag) -> None:
    exits, side, letters = blocks
    equal = np.empty((side, side), np.bool_)
    for x_word in range(len(exits)):
        if should_stop(stop):
            break
        for y_word in range(len(exits)):
            x_rest = x_word
            for row in range(side):
                y_rest = y_word
                for column in range(side):
                    equal[row, column] = x_rest % letters == y_rest % letters
                    y_rest //= letters
                x_rest //= letters
            for entry in range(exits.shape[2]):
                borders = entry
                for row in range(side):
                    for column in range(side):
                        # Two steps into a cell cancel; a match that none enters starts two.
                        top, left = borders >> side + column & 1, borders >> row & 1
                        if top == left and (top or equal[row, column]):
                            borders ^= 1 << side + column | 1 << row
                exits[x_word, y_word, entry] = borders


@kernel
def _last_row_by_blocks(
    x: Ints, y: Ints, blocks: _Blocks, letter_of: NDArray[np.uint8], stop: StopFlag
) -> Ints:
    """The last row of the table. `letter_of` is working space: all zeros, before and after."""
    exits, side, letters = blocks
    # Columns added on the right change nothing to their left.
    padded = np.zeros((len(y) + side - 1) // side * side, np.int32)
    for column in range(len(y)):
        padded[column] = y[column]
    tops = np.zeros(len(padded) // side, np.int32)
    whole_rows = len(x) - len(x) % side
    for first in range(0, whole_rows, side):
        if should_stop(stop):
            break
        x_word = named = 0
        for row in range(first + side - 1, first - 1, -1):
            # If the letters run out, one symbol of the alphabet is left, and letter 0 is its own.
            if letter_of[x[row]] == 0 and named < letters - 1:
                named += 1
                letter_of[x[row]] = named
            x_word = x_word * letters + letter_of[x[row]]
        _cross_blocks(exits[x_word], side, letters, padded, letter_of, tops)
        for row in range(first, first + side):
            letter_of[x[row]] = 0
    lengths = np.zeros(len(y) + 1, np.int32)
    for column in range(len(y)):
        lengths[column + 1] = lengths[column] + (tops[column // side] >> side + column % side & 1)
    for row in range(whole_rows, len(x)):
        _advance_row(lengths, x[row], y)
    return lengths


@kernel
def _cross_blocks(
    exits: NDArray[np.uint16],
    side: int,
    letters: int,
    y: Ints,
    letter_of: NDArray[np.uint8],
    tops: Ints,
) -> None:
    """Cross one row of blocks, replacing each top border in `tops` by the bottom border."""
    left, low_bits = 0, (1 << side) - 1
    for block in range(len(tops)):
        y_word, column = 0, (block + 1) * side
        while column > block * side:
            column -= 1
            y_word = y_word * letters + letter_of[np.uint32(y[np.uint64(column)])]
        borders = exits[np.uint64(y_word), np.uint64(tops[block] | left)]
        tops[block], left = borders & ~low_bits, borders & low_bits
