"""The table R of Algorithm 8, built in layers: one for each size of set, one column a set.

Only two layers of values exist at a time. What stays is one bit a cell, set where R[i, S] is
below R[i - 1, S]: the matrix of choices from which section 6.3 recovers a solution.
"""

from math import comb
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rflcs.arrays import Ints, Longs, Positions, StopFlag, Words
from rflcs.kernels import kernel, should_stop

Cells: TypeAlias = NDArray[Any]  # of `cell_type`
Bytes: TypeAlias = NDArray[np.uint8]


class Layer(NamedTuple):
    """Entry 0 is never feasible. It stands for every set that is not."""

    sets: Longs
    values: Cells
    choices: Words


def cell_type(n: int) -> np.dtype[Any]:
    """The narrowest type for 0 to n + 1, the last of which means that no prefix will do."""
    return np.min_scalar_type(n + 1)


class SubsetTable:
    def __init__(self, x: Ints, y: Ints, numbers: Bytes, symbols: int, stop: StopFlag) -> None:
        self._x, self._symbols, self._stop = numbers[x], symbols, stop
        self._next = np.empty((symbols + 1, len(y) + 2), cell_type(len(y)))
        _fill_next(numbers[y], self._next, stop)
        self._slots = np.zeros(1 << symbols, np.uint32)
        self._slots[0] = 1
        self._layer = self._new_layer(np.zeros(2, np.int64))
        self._layer.values[1] = 0
        self._choices: list[Words] = []
        self._largest_set = 0
        self._lasting_bytes = len(x) + len(y) + self._next.nbytes + self._slots.nbytes
        self.peak_bytes = self._lasting_bytes + self._layer.values.nbytes
        self.sets = 0

    @property
    def size(self) -> int:
        """The size of the largest feasible set found."""
        return len(self._choices)

    def grow(self) -> bool:
        """Fill the next layer. False if it has no feasible set, or if the solver must stop."""
        below = self._layer
        most = min(comb(self._symbols, self.size + 1), len(below.sets) * self._symbols)
        sets = _candidates(below.sets, self._slots, self._symbols, most, self._stop)
        layer = self._new_layer(sets)
        self.sets += len(sets) - 1
        self._lasting_bytes += layer.choices.nbytes
        passing = sum(each.values.nbytes + each.sets.nbytes for each in (below, layer))
        self.peak_bytes = max(self.peak_bytes, self._lasting_bytes + passing)
        feasible_set = _fill_layer(self._x, self._next, self._slots, below, layer, self._stop)
        if feasible_set:
            self._layer, self._largest_set = layer, feasible_set
            self._choices.append(layer.choices)
        return bool(feasible_set) and not self._stop[0]

    def witness(self) -> Positions:
        """The matches that spell the largest feasible set."""
        chain = np.empty((self.size, 2), np.int64)
        remaining, row = self._largest_set, len(self._x)
        for place in reversed(range(self.size)):
            choices = self._choices[place][self._slots[remaining]]
            chain[place, 0] = row = _last_bit_before(choices, row)
            remaining ^= 1 << int(self._x[row])
        prefix = 0
        for place, row in enumerate(chain[:, 0]):
            prefix = int(self._next[self._x[row], prefix])
            chain[place, 1] = prefix - 1
        return chain

    def _new_layer(self, sets: Longs) -> Layer:
        values = np.empty((len(sets), len(self._x) + 1), self._next.dtype)
        values[0] = self._next.shape[1] - 1
        return Layer(sets, values, np.zeros((len(sets), len(self._x) // 64 + 1), np.uint64))


def _last_bit_before(words: Words, end: int) -> int:
    word = end // 64
    bits = int(words[word]) & ((1 << end % 64) - 1)
    if not bits:
        word = int(np.flatnonzero(words[:word])[-1])
        bits = int(words[word])
    return 64 * word + bits.bit_length() - 1


@kernel
def _fill_next(y: Bytes, next_prefix: Cells, stop: StopFlag) -> None:
    """next_prefix[s, t] is the shortest prefix of y longer than t that ends in the symbol s."""
    for symbol in range(len(next_prefix)):
        prefixes = next_prefix[symbol]
        prefixes[len(y)] = prefixes[len(y) + 1] = nearest = len(y) + 1
        for position in range(len(y) - 1, -1, -1):
            if should_stop(stop):
                return
            prefixes[position] = nearest = position + 1 if y[position] == symbol else nearest


@kernel
def _candidates(smaller: Longs, slots: Cells, symbols: int, most: int, stop: StopFlag) -> Longs:
    """The sets of the next size whose subsets are all feasible: no other can be."""
    sets = np.zeros(most + 1, np.int64)
    count = 1
    for entry in range(1, len(smaller)):
        added = 1 << (symbols - 1)
        while added > smaller[entry] and slots[smaller[entry]] and not should_stop(stop):
            candidate, unchecked = smaller[entry] | added, smaller[entry]
            while unchecked and slots[candidate ^ (unchecked & -unchecked)]:
                unchecked &= unchecked - 1
            if not unchecked:
                sets[count] = candidate
                count += 1
            added >>= 1
    return sets[:count]


@kernel
def _fill_layer(
    x: Bytes, next_prefix: Cells, slots: Cells, below: Layer, layer: Layer, stop: StopFlag
) -> int:
    """Fill the columns and give the feasible sets their slots. Returns one of those, or 0."""
    without = np.zeros(len(next_prefix), np.uint32)  # the entry below of S minus each symbol
    feasible_set, never = 0, next_prefix.shape[1] - 1
    for entry in range(1, len(layer.sets)):
        members = layer.sets[entry]
        for symbol in range(len(without)):
            without[symbol] = slots[members ^ (1 << symbol)] if members >> symbol & 1 else 0
        layer.values[entry, 0] = shortest = never
        for word in range(layer.choices.shape[1]):
            if should_stop(stop):
                return feasible_set
            bits = np.uint64(0)
            for row in range(np.uint64(64 * word), np.uint64(min(64 * word + 64, len(x)))):
                prefix = next_prefix[x[row], below.values[without[x[row]], row]]
                bits |= np.uint64(prefix < shortest) << (row & np.uint64(63))
                layer.values[entry, row + np.uint64(1)] = shortest = min(shortest, prefix)
            layer.choices[entry, word] = bits
        if shortest < never:
            slots[members], feasible_set = entry, members
    return feasible_set
