"""A symbol's next occurrence in O(log s) time and linear space (proxPosYDiv in 7.6.1)."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Ints
from rflcs.kernels import inline, kernel
from rflcs.lcs.thresholds import first_at_least
from rflcs.structure.occurrences import list_occurrences


class Jumps(NamedTuple):
    """Column j keeps one entry of the full table: that of the symbol j mod s.

    `following[j + s]` is that symbol's first occurrence after j, or n, for j from -s to n + s.
    `slots[j]` is where the column j stands in `positions`; `start` is that of `Occurrences`.
    """

    following: Ints
    slots: Ints
    start: Ints
    positions: Ints


@kernel
def index_jumps(y: Ints, alphabet: int) -> Jumps:
    start, positions = list_occurrences(y, alphabet)
    following, slots = np.empty(len(y) + 2 * alphabet + 1, np.int32), np.empty(len(y), np.int32)
    for slot, column in enumerate(positions):
        slots[column] = slot
    for symbol in range(alphabet):
        slot, end = start[symbol], start[symbol + 1]
        for entry in range(symbol, len(following), alphabet):
            while slot < end and positions[slot] <= entry - alphabet:
                slot += 1
            following[entry] = positions[slot] if slot < end else len(y)
    return Jumps(following, slots, start, positions)


@inline
def first_occurrence(jumps: Jumps, symbol: int) -> int:
    """The symbol's first occurrence, or n."""
    return jumps.following[symbol]


@inline
def jump(jumps: Jumps, symbol: int, column: int) -> int:
    """The symbol's first occurrence after the column (from -1 to n), or n."""
    following, slots, start, positions = jumps
    alphabet, width = len(start) - 1, len(positions)
    # The symbol's last entry at or before the column.
    entry = (
        column + alphabet - np.int64(np.uint32(column + alphabet - symbol) % np.uint32(alphabet))
    )
    low = following[entry]
    if low > column or low == width:
        return low
    high = following[entry + alphabet]
    end = start[symbol + 1] if high == width else slots[high]
    slot = first_at_least(positions, column + 1, slots[low], end)
    return positions[slot] if slot < end else high
