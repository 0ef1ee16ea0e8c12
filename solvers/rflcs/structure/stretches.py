"""Shortens stretches over a few symbols: Proposition 5.5.1, without the need for a period."""

import numpy as np

from rflcs.arrays import Ints, Mask
from rflcs.kernels import kernel

_MOST_SYMBOLS = 64


@kernel
def shorten_stretches(sequence: Ints, wanted: Mask) -> Ints:
    """The positions of the wanted symbols, less those that prolong a saturated stretch.

    A stretch over k symbols is saturated once it has k pieces that each hold all k, where a piece
    starts at the last position of the one before. It then contains every order of them. O(n) time.

    >>> shorten_stretches(np.array([0, 1, 1, 2, 1, 0, 1, 2], np.int32), np.arange(3) < 2).tolist()
    [0, 1, 5]
    """
    kept, count = np.empty(len(sequence), np.int32), 0
    # Place k is about the k + 1 symbols last kept: the oldest of them and when it was kept, then
    # the number of pieces in their stretch and when the last of those ended.
    recent, kept_at = np.full(_MOST_SYMBOLS, -1, np.int32), np.full(_MOST_SYMBOLS, -1, np.int32)
    pieces, ended_at = np.zeros(_MOST_SYMBOLS, np.int32), np.zeros(_MOST_SYMBOLS, np.int32)
    saturated = 0
    for position, symbol in enumerate(sequence):
        if not wanted[symbol]:
            continue
        depth = 0
        while depth < _MOST_SYMBOLS and recent[depth] != symbol:
            depth += 1
        if depth < saturated:
            continue
        for place in range(min(depth, _MOST_SYMBOLS - 1), 0, -1):
            recent[place], kept_at[place] = recent[place - 1], kept_at[place - 1]
        recent[0], kept_at[0], saturated = symbol, count, 1
        for place in range(depth):
            pieces[place], ended_at[place] = 1, count
        for place in range(depth, _MOST_SYMBOLS):
            if kept_at[place] >= ended_at[place]:
                pieces[place], ended_at[place] = pieces[place] + 1, count
                if pieces[place] > place:
                    saturated = place + 1
        kept[count] = position
        count += 1
    return kept[:count].copy()
