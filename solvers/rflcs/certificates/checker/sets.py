"""The checker's own search over sets of symbols, which lists the starts of all long solutions.

A start is known by the positions after its last match, and by its *stock*: how many more copies of
each symbol may follow, which required symbols it lacks, and how much of the pattern it has.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rflcs.runtime.jit import Ints, Longs, Mask

MOST_COUNT = 255  # of a limit and of the pattern's length, so that a stock is a row of bytes
_CELLS_AT_ONCE = 1 << 17
_NEVER = 2**31 - 1


class _Starts(NamedTuple):
    rows: Ints
    columns: Ints
    stocks: NDArray[np.uint8]


class SetSearch:
    """On two sequences of letters. The letters 2s and 2s + 1 are the symbol s on each strand."""

    def __init__(self, x: Ints, y: Ints, limits: Longs, required: Mask, pattern: Longs) -> None:
        letters, symbols = np.intersect1d(x, y), np.arange(len(limits))
        self._limits = limits
        self._required = np.flatnonzero(required)
        self._symbol_of = letters // 2
        self._next_row = _next_positions(x, letters)
        self._next_column = _next_positions(y, letters)
        self._left_in_x = _counts_from(x // 2, symbols)
        self._left_in_y = _counts_from(y // 2, symbols)
        # By how much of the pattern has been read: its next symbol, and what its rest needs.
        self._is_next = np.append(pattern, -1)[:, None] == symbols
        self._reserved = _counts_from(pattern, symbols)

    def finds(self, length: int) -> bool:
        """Whether there is a solution of at least this length."""
        stock = np.r_[self._limits, np.ones_like(self._required), 0].astype(np.uint8)
        starts = _Starts(np.zeros(1, np.int32), np.zeros(1, np.int32), stock[None])
        at_once = 1 + _CELLS_AT_ONCE // len(stock)
        while len(starts.rows) > 0:
            _, lacking, read = self._fields(starts.stocks)
            complete = ~lacking.any(axis=1) & (read == len(self._is_next) - 1)
            if length <= 0 and complete.any():
                return True
            length -= 1
            longer = []
            for first in range(0, len(starts.rows), at_once):
                some = _Starts._make(array[first : first + at_once] for array in starts)
                longer.append(self._extended(some, length))
            starts = _earliest(_Starts._make(map(np.concatenate, zip(*longer, strict=True))))
        return False

    def _fields(self, stocks: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Views of the copies that are left, the symbols that are lacking, and the pattern read."""
        left = stocks[:, : len(self._limits)]
        lacking = stocks[:, len(self._limits) : -1]
        read = stocks[:, -1]
        return left, lacking, read

    def _extended(self, starts: _Starts, needed: int) -> _Starts:
        """The starts with one more symbol that may still gain `needed` and meet the demands."""
        parent, letter = self._nearest_letters(starts)
        symbol = self._symbol_of[letter]
        rows = self._next_row[starts.rows[parent], letter] + 1
        columns = self._next_column[starts.columns[parent], letter] + 1
        stocks = starts.stocks[parent]
        left, lacking, read = self._fields(stocks)
        left[np.arange(len(symbol)), symbol] -= 1
        np.minimum(left, np.minimum(self._left_in_x[rows], self._left_in_y[columns]), out=left)
        lacking &= self._required != symbol[:, None]
        read += self._is_next[read, symbol]
        useful = left.sum(axis=1, dtype=np.int64) >= needed
        useful &= (left >= self._reserved[read]).all(axis=1)
        useful &= (left[:, self._required] >= lacking).all(axis=1)
        return _Starts(rows[useful], columns[useful], stocks[useful])

    def _nearest_letters(self, starts: _Starts) -> tuple[Longs, Longs]:
        """Pairs of a start and a letter that may come next, with no other before it in both."""
        left, _, read = self._fields(starts.stocks)
        allowed = left + self._is_next[read].astype(np.int64) > self._reserved[read]
        rows = self._next_row[starts.rows]
        usable = allowed[:, self._symbol_of] & (rows < _NEVER)
        order = rows.argsort(axis=1)
        columns = np.where(usable, self._next_column[starts.columns], _NEVER)
        columns = np.take_along_axis(columns, order, axis=1)
        leftmost = columns == np.minimum.accumulate(columns, axis=1)
        start, place = np.nonzero(leftmost & (columns < _NEVER))
        return start, order[start, place]


def _earliest(starts: _Starts) -> _Starts:
    """Those that no other with the same stock is at or before in both sequences."""
    as_bytes = starts.stocks.view(f"V{starts.stocks.shape[1]}").ravel()
    _, stock_numbers = np.unique(as_bytes, return_inverse=True)
    order = np.lexsort((starts.columns, starts.rows, stock_numbers))
    # Each stock's keys lie below all earlier ones, so one running minimum serves them all.
    keys = starts.columns[order] - (stock_numbers[order] << 31)
    kept = np.ones(len(order), np.bool_)
    kept[1:] = keys[1:] < np.minimum.accumulate(keys)[:-1]
    return _Starts._make(array[order[kept]] for array in starts)


def _next_positions(sequence: Ints, letters: Ints) -> Ints:
    """By position and letter, the letter's first position from there on."""
    is_at = np.append(sequence, -1)[:, None] == letters
    positions = np.arange(len(is_at), dtype=np.int32)
    table = np.where(is_at, positions[:, None], np.int32(_NEVER))
    return np.minimum.accumulate(table[::-1])[::-1]


def _counts_from(sequence: Ints | Longs, symbols: Longs) -> NDArray[np.uint8]:
    """By position and symbol, how often it occurs from there on."""
    is_at = np.append(sequence, -1)[:, None] == symbols
    counts = is_at[::-1].cumsum(axis=0, dtype=np.int32)[::-1]
    return np.minimum(counts, MOST_COUNT).astype(np.uint8)
