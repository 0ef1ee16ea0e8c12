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
from rflcs.counting import occ_by_symbol, shared_symbols
from rflcs.encoding import Pair
from rflcs.outcome import Outcome, no_matches, optimal, stopped
from rflcs.runtime.jit import Longs, Positions, StopFlag, Words, kernel, should_stop

_Cells: TypeAlias = NDArray[Any]  # of `_cell_type`
_Bytes: TypeAlias = NDArray[np.uint8]
_MAX_SYMBOLS_COSTED_EXACTLY = 64  # Beyond this no table fits, and the binomials get slow.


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

    def report(chain: Positions, upper_bound: int) -> None:
        budget.report(len(chain), upper_bound, chain)

    return fill_table(pair, budget, report)


def fill_table(pair: Pair, budget: Budget, report: Callable[[Positions, int], None]) -> Outcome:
    """Run `subset_dp`, and call `report(solution, upper_bound)` with a solution of each size."""
    shared = np.flatnonzero(occ_by_symbol(pair))
    if len(shared) == 0:
        return optimal(no_matches(), memory_kb=0.0, sets=0)
    budget.require_memory(
        _worst_case_bytes(pair, len(shared)),
        f"the table over the subsets of {len(shared):,} symbols",
        "lagrangian",
    )
    # The table has a row for each position of x, so x should be the shorter sequence.
    exchanged = len(pair.x) > len(pair.y)
    if exchanged:
        pair = Pair(pair.y, pair.x, pair.alphabet)
    table = _SubsetTable(pair, shared, budget.stop)
    chain = no_matches()
    while table.size < len(shared) and table.grow():
        chain = table.traceback()
        if exchanged:
            chain = chain[:, ::-1]
        report(chain, len(shared))
    memory_kb = table.peak_bytes / 1000
    if budget.stop[0]:
        return stopped(chain, memory_kb=memory_kb, sets=table.sets)
    return optimal(chain, memory_kb=memory_kb, sets=table.sets)


def subset_dp_bytes(pair: Pair) -> int:
    """Count the bytes that `subset_dp` needs at worst, which it checks against the limit."""
    return _worst_case_bytes(pair, shared_symbols(pair))


def warm_up() -> None:
    """Compile for the wider cells that longer sequences need."""
    for length in (2**8, 2**16):
        pair = Pair(np.zeros(1, np.int32), np.zeros(length, np.int32), alphabet=1)
        subset_dp(pair, Budget())


def _worst_case_bytes(pair: Pair, symbols: int) -> int:
    m, n = sorted((len(pair.x), len(pair.y)))
    # A set has a slot of 4 bytes, a place of 8 in its layer, and a bit for each row.
    bytes_per_set = 4 + 8 + 8 * (m // 64 + 1)
    all_sets = 2**symbols
    if symbols > _MAX_SYMBOLS_COSTED_EXACTLY:
        return bytes_per_set * all_sets
    # Each layer has one more entry, for the infeasible sets.
    entries = all_sets + symbols + 1
    entries_in_two_largest_layers = comb(symbols + 1, (symbols + 1) // 2) + 2
    value_cells = entries_in_two_largest_layers * (m + 1)
    next_prefix_cells = (symbols + 1) * (n + 2)
    cell_bytes = _cell_type(n).itemsize * (value_cells + next_prefix_cells)
    return bytes_per_set * entries + cell_bytes + m + n


def _bit_numbers(shared: Longs, alphabet: int) -> _Bytes:
    """Number the shared symbols from 0. All the others get the next number, which no set holds."""
    numbers = np.full(alphabet, len(shared), np.uint8)
    numbers[shared] = np.arange(len(shared))
    return numbers


# --- The table ---


class _Layer(NamedTuple):
    """The sets of one size and their columns of R. Entry 0 stands for all infeasible sets."""

    sets: Longs  # as bit masks
    values: _Cells  # `values[entry, i]` is R[i, S].
    choices: Words  # Bit i of an entry is set if R[i + 1, S] is below R[i, S], by matching x[i].


def _cell_type(n: int) -> np.dtype[Any]:
    """Choose the narrowest type for 0 to n + 1, where n + 1 means that no prefix of y will do."""
    return np.min_scalar_type(n + 1)


class _SubsetTable:
    """The table R, grown one layer at a time.

    Attributes:
        sets: How many sets have had their column computed.
        peak_bytes: The most that the arrays have held at once.
    """

    def __init__(self, pair: Pair, shared: Longs, stop: StopFlag) -> None:
        numbers = _bit_numbers(shared, pair.alphabet)
        self._x = numbers[pair.x]
        self._symbols = len(shared)
        self._stop = stop
        n = len(pair.y)
        self._infeasible = n + 1
        self._next_prefix = np.empty((self._symbols + 1, n + 2), _cell_type(n))
        _fill_next_prefix(numbers[pair.y], self._next_prefix, stop)

        # A set's slot is its entry in its layer, or 0 if it is not known to be feasible.
        self._slots = np.zeros(2**self._symbols, np.uint32)
        # The first layer has the empty set as its entry 1, for which the empty prefix is enough.
        self._layer = self._new_layer(np.zeros(2, np.int64))
        self._layer.values[1] = 0
        self._slots[0] = 1
        self._largest_set = 0
        self._choices_by_layer: list[Words] = []

        sequence_bytes = len(pair.x) + n
        self._permanent_bytes = sequence_bytes + self._next_prefix.nbytes + self._slots.nbytes
        self.peak_bytes = self._permanent_bytes + self._layer.values.nbytes
        self.sets = 0

    @property
    def size(self) -> int:
        """The size of the largest feasible set found."""
        return len(self._choices_by_layer)

    def grow(self) -> bool:
        """Fill the next layer. Return False if it has no feasible set, or on a stop."""
        below = self._layer
        sets_of_next_size = comb(self._symbols, self.size + 1)
        capacity = min(sets_of_next_size, len(below.sets) * self._symbols)
        sets = _candidates(below.sets, self._slots, self._symbols, capacity, self._stop)
        layer = self._new_layer(sets)
        self._count_in_stats(below, layer)
        feasible_set = _fill_layer(
            self._x, self._next_prefix, self._slots, below, layer, self._stop
        )
        if not feasible_set:
            return False
        self._layer = layer
        self._largest_set = feasible_set
        self._choices_by_layer.append(layer.choices)
        return not self._stop[0]

    def traceback(self) -> Positions:
        """Find the matches that spell the largest feasible set."""
        chain = np.empty((self.size, 2), np.int64)
        # Backwards, each set's last choice gives a row, and leaves the set without that symbol.
        remaining_set = self._largest_set
        row = len(self._x)
        for place in reversed(range(self.size)):
            entry = self._slots[remaining_set]
            row = _last_bit_before(self._choices_by_layer[place][entry], row)
            chain[place, 0] = row
            remaining_set ^= 1 << int(self._x[row])
        # Forwards, each of those symbols takes its next occurrence in y.
        prefix = 0
        for place, row in enumerate(chain[:, 0]):
            prefix = int(self._next_prefix[self._x[row], prefix])
            chain[place, 1] = prefix - 1
        return chain

    def _new_layer(self, sets: Longs) -> _Layer:
        m = len(self._x)
        values = np.empty((len(sets), m + 1), self._next_prefix.dtype)
        values[0] = self._infeasible
        choices = np.zeros((len(sets), m // 64 + 1), np.uint64)
        return _Layer(sets, values, choices)

    def _count_in_stats(self, below: _Layer, layer: _Layer) -> None:
        self.sets += len(layer.sets) - 1
        self._permanent_bytes += layer.choices.nbytes
        below_bytes = below.values.nbytes + below.sets.nbytes
        layer_bytes = layer.values.nbytes + layer.sets.nbytes
        self.peak_bytes = max(self.peak_bytes, self._permanent_bytes + below_bytes + layer_bytes)


def _last_bit_before(words: Words, end: int) -> int:
    """Find the highest set bit before the bit `end`. There must be one."""
    word, end_bit = divmod(end, 64)
    lower_bits = (1 << end_bit) - 1
    bits = int(words[word]) & lower_bits
    if not bits:
        earlier_words_in_use = np.flatnonzero(words[:word])
        word = int(earlier_words_in_use[-1])
        bits = int(words[word])
    return 64 * word + bits.bit_length() - 1


@kernel
def _fill_next_prefix(y: _Bytes, next_prefix: _Cells, stop: StopFlag) -> None:
    """Set `next_prefix[s, t]` to the shortest prefix of y that is longer than t and ends in s."""
    infeasible = len(y) + 1
    for symbol in range(len(next_prefix)):
        prefixes = next_prefix[symbol]
        prefixes[len(y)] = infeasible
        prefixes[infeasible] = infeasible
        nearest = infeasible
        for position in range(len(y) - 1, -1, -1):
            if should_stop(stop):
                return
            if y[position] == symbol:
                nearest = position + 1
            prefixes[position] = nearest


@kernel
def _candidates(
    smaller_sets: Longs, slots: _Cells, symbols: int, capacity: int, stop: StopFlag
) -> Longs:
    """List the sets of the next size whose subsets are all feasible, as no other set can be.

    Each is made once, by adding its highest symbol to a smaller set. Entry 0 is left free.
    """
    sets = np.zeros(capacity + 1, np.int64)
    count = 1
    for entry in range(1, len(smaller_sets)):
        smaller = smaller_sets[entry]
        if slots[smaller] == 0:
            continue
        added = 1 << (symbols - 1)
        while added > smaller and not should_stop(stop):
            candidate = smaller | added
            unchecked = smaller
            while unchecked:
                lowest_member = unchecked & -unchecked
                if slots[candidate ^ lowest_member] == 0:
                    break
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
    """Fill the layer's columns, and give its feasible sets their slots. Return one of those, or 0.

    R[i + 1, S] is the lesser of R[i, S] and the next prefix after R[i, S - x[i]] that ends in x[i].
    """
    # For the current set S, this is the entry of S minus each symbol in the layer below. A symbol
    # outside S gets the infeasible entry 0, so the inner loop needs no branch.
    entry_without = np.zeros(len(next_prefix), np.uint32)
    infeasible = next_prefix.shape[1] - 1
    feasible_set = 0
    for entry in range(1, len(layer.sets)):
        members = layer.sets[entry]
        for symbol in range(len(entry_without)):
            bit = 1 << symbol
            entry_without[symbol] = slots[members ^ bit] if members & bit else 0
        shortest = infeasible
        layer.values[entry, 0] = shortest
        for word in range(layer.choices.shape[1]):
            if should_stop(stop):
                return feasible_set
            choices = np.uint64(0)
            # Unsigned indices spare numba's check for negative ones.
            first_row = np.uint64(64 * word)
            end_row = np.uint64(min(64 * word + 64, len(x)))
            for row in range(first_row, end_row):
                prefix_before = below.values[entry_without[x[row]], row]
                prefix = next_prefix[x[row], prefix_before]
                choices |= np.uint64(prefix < shortest) << (row & np.uint64(63))
                shortest = min(shortest, prefix)
                layer.values[entry, row + np.uint64(1)] = shortest
            layer.choices[entry, word] = choices
        if shortest < infeasible:
            slots[members] = entry
            feasible_set = members
    return feasible_set
