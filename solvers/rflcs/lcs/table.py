"""LCS algorithms that compute the whole table: cell by cell, row by row or block by block.

`common` defines the letters in the costs.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.lcs.common import lcs_solver
from rflcs.outcome import no_matches
from rflcs.runtime.jit import Ints, Mask, Positions, StopFlag, inline, kernel, should_stop

_Bytes: TypeAlias = NDArray[np.uint8]

# --- The full table (section 7.2) ---


_UP, _LEFT, _DIAGONAL = range(3)
_CELL_BYTES = 5  # four for the length and one for the arrow


@lcs_solver
def lcs_dp(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by the classic dynamic programme.

    Fills the table, and a second one with the arrow that each value came by. The LCS is read by
    following the arrows back from the last cell.

    Time O(mn), space O(mn).
    Source: section 7.2, Algorithm 9; Wagner and Fischer (1974).
    """
    rows = len(pair.x)
    columns = len(pair.y)
    table_bytes = _CELL_BYTES * (rows + 1) * (columns + 1)
    budget.require_memory(table_bytes, f"a {rows:,} by {columns:,} table", "lcs")
    return _align_by_table(pair.x, pair.y, budget.stop)


def _align_by_table(x: Ints, y: Ints, stop: StopFlag) -> Ints:
    """Find the matches of an LCS. If it is stopped, that is an LCS of y and the rows done."""
    shape = (len(x) + 1, len(y) + 1)
    lengths = np.zeros(shape, np.int32)
    arrows = np.empty(shape, np.uint8)
    rows_done = _fill_table(x, y, lengths, arrows, stop)
    return _follow_arrows(lengths, arrows, rows_done, len(y))


@kernel
def _fill_table(x: Ints, y: Ints, lengths: Ints, arrows: _Bytes, stop: StopFlag) -> int:
    """Fill both tables, and return the number of symbols of x that they cover."""
    for row in range(len(x)):
        if should_stop(stop):
            return row
        symbol = x[row]
        above = lengths[row]
        here = lengths[row + 1]
        arrows_here = arrows[row + 1]
        length = here[0]
        for column in range(len(y)):
            arrow = _LEFT if length > above[column + 1] else _UP
            length = max(length, above[column + 1])
            if y[column] == symbol:
                length = above[column] + 1
                arrow = _DIAGONAL
            here[column + 1] = length
            arrows_here[column + 1] = arrow
    return len(x)


@kernel
def _follow_arrows(lengths: Ints, arrows: _Bytes, row: int, column: int) -> Ints:
    """Read back the matches of an LCS of `x[:row]` and `y[:column]`."""
    missing = lengths[row, column]
    matches = np.empty((missing, 2), np.int32)
    while missing:
        if arrows[row, column] == _DIAGONAL:
            row -= 1
            column -= 1
            missing -= 1
            matches[missing, 0] = row
            matches[missing, 1] = column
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
    return _divide_and_conquer(pair.x, pair.y, _reversed(pair.x), _reversed(pair.y), budget.stop)


def _reversed(sequence: Ints) -> Ints:
    """Reverse a sequence into a copy, since the kernels are compiled for contiguous arrays."""
    return sequence[::-1].copy()


@kernel
def _advance_row(lengths: Ints, symbol: int, y: Ints) -> None:
    """Turn a row of the table into the next one, whose symbol of x is given."""
    diagonal = lengths[0]
    length = lengths[0]
    for column in range(len(y)):
        above = lengths[column + 1]
        length = diagonal + 1 if y[column] == symbol else max(length, above)
        lengths[column + 1] = length
        diagonal = above


@kernel
def _divide_and_conquer(
    x: Ints, y: Ints, x_reversed: Ints, y_reversed: Ints, stop: StopFlag
) -> Ints:
    """Find the matches of an LCS, in order. A stack of boxes takes the place of the recursion."""
    matches = np.empty((len(x), 2), np.int32)
    count = 0
    boxes = [(0, len(x), 0, len(y))]
    while boxes and not should_stop(stop):
        top, bottom, left, right = boxes.pop()
        if bottom - top == 1:
            for column in range(left, right):
                if y[column] == x[top]:
                    matches[count, 0] = top
                    matches[count, 1] = column
                    count += 1
                    break
        elif left < right:
            middle = (top + bottom) // 2
            before = _last_row(x[top:middle], y[left:right], stop)
            lower_half_reversed = x_reversed[len(x) - bottom : len(x) - middle]
            columns_reversed = y_reversed[len(y) - right : len(y) - left]
            after = _last_row(lower_half_reversed, columns_reversed, stop)[::-1]
            crossing = left + int(np.argmax(before + after))
            boxes.append((middle, bottom, crossing, right))
            boxes.append((top, middle, left, crossing))
    return matches[:count]


@inline
def _last_row(x: Ints, y: Ints, stop: StopFlag) -> Ints:
    """Compute the table's last row, whose entry j is the length of an LCS of x and `y[:j]`."""
    lengths = np.zeros(len(y) + 1, np.int32)
    for symbol in x:
        if should_stop(stop):
            break
        _advance_row(lengths, symbol, y)
    return lengths


# --- The four Russians method (section 7.9) ---


_ENTRIES_PER_SYMBOL = 64  # The look-up table has at most this many entries for each symbol of y.
_MAX_SIDE = 8  # Two borders must fit in an entry of 16 bits.
# Below this many cells, a table costs less than the calls that would avoid it.
_SMALL_TABLE = 2**14

_LastRow: TypeAlias = Callable[[Ints, Ints], Ints]


class _Blocks(NamedTuple):
    """Every square block of the table, solved.

    A block has `side` rows and `side` columns. Its symbols are renamed to *letters*, from 0 to
    `letters` - 1. A *word* is the letters along one side, as the digits of a number. A *border*
    is `side` bits, which are set where the length steps up. The look-up table maps the borders that
    enter a block to those that leave it:

        exits[x_word, y_word, top << side | left] == bottom << side | right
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

    def last_row(x: Ints, y: Ints) -> Ints:
        return _last_row_by_blocks(x, y, blocks, letter_of, budget.stop)

    return _align_by_halves(pair.x, pair.y, last_row, budget.stop)


def _align_by_halves(x: Ints, y: Ints, last_row: _LastRow, stop: StopFlag) -> Positions:
    """Split x in the middle and y where an LCS crosses it (Lemma 7.8.1), and solve both parts.

    `last_row(x, y)[j]` is the length of an LCS of x and y[:j].
    """
    if stop[0]:
        return no_matches()
    if len(x) == 1 or len(x) * len(y) <= _SMALL_TABLE:
        return _align_by_table(x, y, stop)
    middle = len(x) // 2
    upper_half = x[:middle]
    lower_half = x[middle:]
    lengths_before = last_row(upper_half, y)
    lengths_after = last_row(_reversed(lower_half), _reversed(y))[::-1]
    crossing = int(np.argmax(lengths_before + lengths_after))

    before = _align_by_halves(upper_half, y[:crossing], last_row, stop)
    after = _align_by_halves(lower_half, y[crossing:], last_row, stop)
    offset = np.array((middle, crossing), np.int32)
    return np.concatenate((before, after + offset))


def _new_blocks(pair: Pair, budget: Budget) -> _Blocks:
    """Allocate the largest blocks whose look-up table is linear in n, and quick to fill."""
    # A short x gets fewer entries, or solving the blocks would cost more than the table itself.
    entries_per_symbol = min(_ENTRIES_PER_SYMBOL, len(pair.x) // _ENTRIES_PER_SYMBOL)
    max_entries = entries_per_symbol * len(pair.y)
    side = 1
    for larger in range(2, _MAX_SIDE + 1):
        if math.prod(_exits_shape(larger, pair.alphabet)) <= max_entries:
            side = larger
    shape = _exits_shape(side, pair.alphabet)
    budget.require_memory(2 * math.prod(shape), f"the {side} by {side} blocks", "lcs")
    return _Blocks(np.empty(shape, np.uint16), side, _letters_needed(side, pair.alphabet))


def _letters_needed(side: int, alphabet: int) -> int:
    """Count a letter for each row of a block, and one for all the symbols that its rows lack."""
    return max(2, min(alphabet, side + 1))


def _exits_shape(side: int, alphabet: int) -> tuple[int, int, int]:
    words = _letters_needed(side, alphabet) ** side
    pairs_of_borders = 4**side
    return words, words, pairs_of_borders


@kernel
def _solve_blocks(blocks: _Blocks, stop: StopFlag) -> None:
    """Fill the look-up table, for all pairs of words and all borders that can enter."""
    exits = blocks.exits
    equal = np.empty((blocks.side, blocks.side), np.bool_)
    for x_word in range(len(exits)):
        if should_stop(stop):
            break
        for y_word in range(len(exits)):
            _compare_words(x_word, y_word, blocks.letters, equal)
            for borders in range(exits.shape[2]):
                exits[x_word, y_word, borders] = _solve_block(equal, borders)


@inline
def _compare_words(x_word: int, y_word: int, letters: int, equal: Mask) -> None:
    """Set `equal[row, column]` to whether the words have the same letter at those places."""
    x_rest = x_word
    for row in range(len(equal)):
        y_rest = y_word
        for column in range(len(equal)):
            equal[row, column] = x_rest % letters == y_rest % letters
            y_rest //= letters
        x_rest //= letters


@inline
def _solve_block(equal: Mask, borders: int) -> int:
    """Push the top and left borders through a block, cell by cell, and return those that leave."""
    side = len(equal)
    for row in range(side):
        for column in range(side):
            top_bit = side + column
            step_on_top = (borders >> top_bit) & 1
            step_on_left = (borders >> row) & 1
            # Two steps into a cell cancel, and a match that no step enters starts two.
            if step_on_top == step_on_left and (step_on_top or equal[row, column]):
                borders ^= (1 << top_bit) | (1 << row)
    return borders


@kernel
def _last_row_by_blocks(
    x: Ints, y: Ints, blocks: _Blocks, letter_of: _Bytes, stop: StopFlag
) -> Ints:
    """Compute the table's last row. `letter_of` is working space, all zeros before and after."""
    side = blocks.side
    # y is padded to whole blocks. Columns added on the right change nothing to their left.
    blocks_across = (len(y) + side - 1) // side
    padded_y = np.zeros(blocks_across * side, np.int32)
    for column in range(len(y)):
        padded_y[column] = y[column]

    tops = np.zeros(blocks_across, np.int32)  # each block's top border, shifted as in `exits`
    rows_in_blocks = len(x) - len(x) % side
    for first_row in range(0, rows_in_blocks, side):
        if should_stop(stop):
            break
        symbols = x[first_row : first_row + side]
        x_word = _assign_letters(symbols, blocks.letters, letter_of)
        _cross_blocks(blocks.exits[x_word], side, blocks.letters, padded_y, letter_of, tops)
        for symbol in symbols:
            letter_of[symbol] = 0

    lengths = np.zeros(len(y) + 1, np.int32)
    for column in range(len(y)):
        border = tops[column // side] >> side
        step = (border >> (column % side)) & 1
        lengths[column + 1] = lengths[column] + step
    for row in range(rows_in_blocks, len(x)):
        _advance_row(lengths, x[row], y)
    return lengths


@inline
def _assign_letters(symbols: Ints, letters: int, letter_of: _Bytes) -> int:
    """Give the symbols of a row of blocks the letters from 1 on, and return their word."""
    word = 0
    last_letter = 0
    for place in range(len(symbols) - 1, -1, -1):
        symbol = symbols[place]
        # If the letters run out, one symbol of the alphabet is left, and letter 0 is its own.
        if letter_of[symbol] == 0 and last_letter < letters - 1:
            last_letter += 1
            letter_of[symbol] = last_letter
        word = word * letters + letter_of[symbol]
    return word


@kernel
def _cross_blocks(
    exits: NDArray[np.uint16], side: int, letters: int, y: Ints, letter_of: _Bytes, tops: Ints
) -> None:
    """Cross one row of blocks, replacing each top border in `tops` by the bottom border."""
    low_bits = (1 << side) - 1
    left = 0
    # Unsigned indices spare numba's check for negative ones.
    for block in range(len(tops)):
        y_word = 0
        column = (block + 1) * side
        while column > block * side:
            column -= 1
            symbol = np.uint32(y[np.uint64(column)])
            y_word = y_word * letters + letter_of[symbol]
        borders = exits[np.uint64(y_word), np.uint64(tops[block] | left)]
        tops[block] = borders & ~low_bits
        left = borders & low_bits
