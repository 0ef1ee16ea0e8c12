"""Dynamic programming over sets of symbols, for small alphabets (section 6.3).

The table R is built in layers: one for each size of set, with a column for each set. Only two
layers of values exist at a time. What stays for the traceback is one bit a cell, which is set where
R[i, S] is below R[i - 1, S]. A set is *feasible* if some solution has exactly its symbols.
"""

from collections.abc import Callable
from math import comb
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rflcs.budget import Budget
from rflcs.counting import shared_symbols, symbol_counts
from rflcs.encoding import Pair
from rflcs.jit import Ints, Longs, Positions, StopFlag, Words, kernel, should_stop
from rflcs.outcome import Outcome, no_matches, optimal, stopped

_Cells: TypeAlias = NDArray[Any]  # of `_cell_type`
_Bytes: TypeAlias = NDArray[np.uint8]
_MAX_SYMBOLS_COSTED_EXACTLY = 64


def subset_dp(pair: Pair, budget: Budget) -> Outcome:
    """Find an RFLCS by dynamic programming over the sets of shared symbols.

    Guarantee: optimal.

    R[i, S] is the shortest prefix of y that shares with x[:i] a subsequence made of the symbols
    S, once each. Sets come in order of size, and the first size with no feasible set ends the
    search. The stat `sets` counts the sets computed, and `memory_kb` is the most that the tables
    held at once, in thousands of bytes.

    Time and space O(k n + m 2^k), for k shared symbols and lengths m <= n.
    Source: section 6.3, Algorithm 8, which simplifies an algorithm of Bonizzoni, Della Vedova,
    Dondi and Pirola (2010).

    >>> import rflcs
    >>> rflcs.solve("aaabc", "bcaaa", "subset-dp").subsequence
    'bc'
    """
    return fill_table(pair, budget, lambda chain, bound: budget.report(len(chain), bound, chain))


def fill_table(pair: Pair, budget: Budget, report: Callable[[Positions, int], None]) -> Outcome:
    """Run `subset_dp`, and call `report(solution, upper_bound)` with a solution of each size."""
    shared = np.flatnonzero(np.minimum(*symbol_counts(pair)))
    if len(shared) == 0:
        return optimal(no_matches(), memory_kb=0.0, sets=0)
    budget.require_memory(
        _worst_case_bytes(pair, len(shared)),
        f"the table over the subsets of {len(shared):,} symbols",
        "lagrangian",
    )
    swapped = len(pair.x) > len(pair.y)
    x, y = (pair.y, pair.x) if swapped else (pair.x, pair.y)
    table = _SubsetTable(x, y, _bit_numbers(shared, pair.alphabet), len(shared), budget.stop)
    chain = no_matches()
    while table.size < len(shared) and table.grow():
        chain = table.traceback()[:, ::-1] if swapped else table.traceback()
        report(chain, len(shared))
    conclude = stopped if budget.stop[0] else optimal
    return conclude(chain, memory_kb=table.peak_bytes / 1000, sets=table.sets)


def subset_dp_bytes(pair: Pair) -> int:
    """The bytes that `subset_dp` needs on this pair at worst, and checks against the limit."""
    return _worst_case_bytes(pair, shared_symbols(pair))


def warm_up() -> None:
    """Compile for the wider cells that longer sequences need."""
    for length in (2**8, 2**16):
        subset_dp(Pair(np.zeros(1, np.int32), np.zeros(length, np.int32), 1), Budget())


def _worst_case_bytes(pair: Pair, symbols: int) -> int:
    m, n = sorted((len(pair.x), len(pair.y)))
    cell = _cell_type(n).itemsize
    # A set has a slot, a place in a list and one bit for each position.
    per_set = 4 + 8 + 8 * (m // 64 + 1)
    if symbols > _MAX_SYMBOLS_COSTED_EXACTLY:
        return per_set << symbols
    two_largest_layers = comb(symbols + 1, (symbols + 1) // 2) + 2
    columns = two_largest_layers * (m + 1) + (symbols + 1) * (n + 2)
    return (per_set << symbols) + per_set * (symbols + 1) + cell * columns + m + n


def _bit_numbers(shared: Longs, alphabet: int) -> _Bytes:
    """Number the shared symbols from 0; all the others get the next number."""
    numbers = np.full(alphabet, len(shared), np.uint8)
    numbers[shared] = np.arange(len(shared))
    return numbers


# --- The table ---


class _Layer(NamedTuple):
    """The sets of one size, as bit masks, and their columns. Entry 0 is for all infeasible sets."""

    sets: Longs
    values: _Cells
    choices: Words


def _cell_type(n: int) -> np.dtype[Any]:
    """The narrowest type for 0 to n + 1. The value n + 1 means that no prefix of y will do."""
    return np.min_scalar_type(n + 1)


class _SubsetTable:
    """The table R, grown one layer at a time. `_slots[S]` is the entry of S in its layer, or 0."""

    def __init__(self, x: Ints, y: Ints, numbers: _Bytes, symbols: int, stop: StopFlag) -> None:
        self._x, self._symbols, self._stop = numbers[x], symbols, stop
        self._next = np.empty((symbols + 1, len(y) + 2), _cell_type(len(y)))
        _fill_next(numbers[y], self._next, stop)
        self._slots = np.zeros(1 << symbols, np.uint32)
        self._slots[0] = 1
        self._layer = self._new_layer(np.zeros(2, np.int64))
        self._layer.values[1] = 0
        self._choices: list[Words] = []
        self._largest_set = 0
        self._permanent_bytes = len(x) + len(y) + self._next.nbytes + self._slots.nbytes
        self.peak_bytes = self._permanent_bytes + self._layer.values.nbytes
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
        self._permanent_bytes += layer.choices.nbytes
        layer_bytes = sum(each.values.nbytes + each.sets.nbytes for each in (below, layer))
        self.peak_bytes = max(self.peak_bytes, self._permanent_bytes + layer_bytes)
        feasible_set = _fill_layer(self._x, self._next, self._slots, below, layer, self._stop)
        if feasible_set:
            self._layer, self._largest_set = layer, feasible_set
            self._choices.append(layer.choices)
        return bool(feasible_set) and not self._stop[0]

    def traceback(self) -> Positions:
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

    def _new_layer(self, sets: Longs) -> _Layer:
        values = np.empty((len(sets), len(self._x) + 1), self._next.dtype)
        values[0] = self._next.shape[1] - 1
        return _Layer(sets, values, np.zeros((len(sets), len(self._x) // 64 + 1), np.uint64))


def _last_bit_before(words: Words, end: int) -> int:
    word = end // 64
    bits = int(words[word]) & ((1 << end % 64) - 1)
    if not bits:
        word = int(np.flatnonzero(words[:word])[-1])
        bits = int(words[word])
    return 64 * word + bits.bit_length() - 1


@kernel
def _fill_next(y: _Bytes, next_prefix: _Cells, stop: StopFlag) -> None:
    """next_prefix[s, t] is the shortest prefix of y longer than t that ends in the symbol s."""
    for symbol in range(len(next_prefix)):
        prefixes = next_prefix[symbol]
        prefixes[len(y)] = prefixes[len(y) + 1] = nearest = len(y) + 1
        for position in range(len(y) - 1, -1, -1):
            if should_stop(stop):
                return
            prefixes[position] = nearest = position + 1 if y[position] == symbol else nearest


@kernel
def _candidates(smaller: Longs, slots: _Cells, symbols: int, most: int, stop: StopFlag) -> Longs:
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
    x: _Bytes, next_prefix: _Cells, slots: _Cells, below: _Layer, layer: _Layer, stop: StopFlag
) -> int:
    """Fill the columns and give the feasible sets their slots. Returns one of those, or 0."""
    without = np.zeros(len(next_prefix), np.uint32)  # the entry below of S minus each symbol
    feasible_set, infeasible = 0, next_prefix.shape[1] - 1
    for entry in range(1, len(layer.sets)):
        members = layer.sets[entry]
        for symbol in range(len(without)):
            without[symbol] = slots[members ^ (1 << symbol)] if members >> symbol & 1 else 0
        layer.values[entry, 0] = shortest = infeasible
        for word in range(layer.choices.shape[1]):
            if should_stop(stop):
                return feasible_set
            bits = np.uint64(0)
            for row in range(np.uint64(64 * word), np.uint64(min(64 * word + 64, len(x)))):
                prefix = next_prefix[x[row], below.values[without[x[row]], row]]
                bits |= np.uint64(prefix < shortest) << (row & np.uint64(63))
                layer.values[entry, row + np.uint64(1)] = shortest = min(shortest, prefix)
            layer.choices[entry, word] = bits
        if shortest < infeasible:
            slots[members], feasible_set = entry, members
    return feasible_set
