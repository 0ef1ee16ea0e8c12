"""Masek and Paterson's four Russians method (7.9)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rflcs.arrays import Ints, Positions, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel, should_stop
from rflcs.lcs.frame import lcs_solver
from rflcs.lcs.halving import align_by_halves
from rflcs.lcs.hirschberg_linear import advance_row

_ENTRIES_PER_SYMBOL = 64
_LONGEST_SIDE = 8  # two borders must fit in an entry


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
    """An LCS in O(mn / log n) time for a fixed alphabet, and O(n) space.

    Solves every possible small block once, then crosses the table a block at a look-up. Masek
    and Paterson (1980); 7.9. The witness comes by the halving of 7.8. Each row of blocks renames
    its symbols, so that a large alphabet costs no more than one of `side` + 1 letters.
    """
    blocks = _new_blocks(pair, budget)
    _solve_blocks(blocks, budget.stop)
    letter_of = np.zeros(pair.alphabet, np.uint8)
    return align_by_halves(
        pair.x, pair.y, lambda x, y: _last_row(x, y, blocks, letter_of, budget.stop), budget.stop
    )


def _new_blocks(pair: Pair, budget: Budget) -> _Blocks:
    """Room for the largest blocks whose table is linear in n and cheap beside the whole."""
    per_symbol = min(_ENTRIES_PER_SYMBOL, len(pair.x) // _ENTRIES_PER_SYMBOL)
    side, letters = 1, 2
    for larger in range(2, _LONGEST_SIDE + 1):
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
def _last_row(
    x: Ints, y: Ints, blocks: _Blocks, letter_of: NDArray[np.uint8], stop: StopFlag
) -> Ints:
    """`letter_of` is all zeros, before and after."""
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
        advance_row(lengths, x[row], y)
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
    left, low_bits = 0, (1 << side) - 1
    for block in range(len(tops)):
        y_word, column = 0, (block + 1) * side
        while column > block * side:
            column -= 1
            y_word = y_word * letters + letter_of[np.uint32(y[np.uint64(column)])]
        borders = exits[np.uint64(y_word), np.uint64(tops[block] | left)]
        tops[block], left = borders & ~low_bits, borders & low_bits
