"""A symbol's next occurrence in O(log s) time and linear space (proxPosYDiv in 7.6.1)."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Ints
from rflcs.kernels import inline, kernel
from rflcs.lcs.thresholds import first_at_least
from rflcs.structure.occurrences import list_occurrences


class Jumps(NamedTuple):
    """The sequence is cut into blocks of as many positions as the alphabet has symbols.

    `slots[symbol, block]` is the slot in `positions` of the symbol's first occurrence in that
    block or later. Two blocks lie past the end.
    """

    slots: Ints
    positions: Ints


@kernel
def index_jumps(y: Ints, alphabet: int) -> Jumps:
    start, positions = list_occurrences(y, alphabet)
    slots = np.empty((alphabet, (len(y) + 1) // alphabet + 2), np.int32)
    for symbol in range(alphabet):
        slot = start[symbol]
        for block in range(slots.shape[1]):
            while slot < start[symbol + 1] and positions[slot] < block * alphabet:
                slot += 1
            slots[symbol, block] = slot
    return Jumps(slots, positions)


@inline
def jump(jumps: Jumps, symbol: int, column: int) -> int:
    """The symbol's first occurrence after the column (from -1 to n), or n."""
    slots, positions = jumps
    block = np.int64(np.uint64(column + 1) // np.uint64(len(slots)))
    slot = first_at_least(positions, column + 1, slots[symbol, block], slots[symbol, block + 1])
    return positions[slot] if slot < slots[symbol, slots.shape[1] - 1] else len(positions)
