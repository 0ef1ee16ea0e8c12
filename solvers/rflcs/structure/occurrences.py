"""The positions of each symbol in one sequence."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Ints
from rflcs.kernels import inline, kernel


class Occurrences(NamedTuple):
    """Symbol s occurs at `positions[start[s]:start[s + 1]]`, in increasing order."""

    start: Ints
    positions: Ints


@kernel
def list_occurrences(sequence: Ints, alphabet: int) -> Occurrences:
    """A counting sort, in O(n + alphabet) time."""
    start = np.zeros(alphabet + 2, np.int32)
    for symbol in sequence:
        start[symbol + 2] += 1
    for slot in range(2, alphabet + 2):
        start[slot] += start[slot - 1]
    positions = np.empty(len(sequence), np.int32)
    for position, symbol in enumerate(sequence):
        positions[start[symbol + 1]] = position
        start[symbol + 1] += 1
    return Occurrences(start[: alphabet + 1], positions)


@inline
def next_occurrence(occurrences: Occurrences, symbol: int, position: int) -> int:
    """The symbol's first occurrence at or after the position, or -1, by binary search."""
    low, end = occurrences.start[symbol], occurrences.start[symbol + 1]
    high = end
    while low < high:
        middle = (low + high) >> 1
        if occurrences.positions[middle] < position:
            low = middle + 1
        else:
            high = middle
    return occurrences.positions[low] if low < end else -1
