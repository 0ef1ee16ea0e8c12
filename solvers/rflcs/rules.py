"""A `Problem` in the codes of one `Pair`, as the solvers of the RFLCS's relatives take it."""

from typing import NamedTuple

import numpy as np

from rflcs.counting import symbol_counts
from rflcs.encoding import Pair
from rflcs.runtime.jit import Ints, Mask, Positions, empty, full, kernel

NO_PATTERN = np.empty(0, np.int32)


class Rules(NamedTuple):
    """Which common subsequences are solutions.

    Attributes:
        limits: By symbol, how often it may occur. Never more than either sequence has.
        required: By symbol, whether it must occur.
        pattern: The symbols that a solution must hold as a subsequence.
        reversals: How many disjoint segments of y may be reversed.
        strands: For each position of x and of y, whether it is on the minus strand.
    """

    limits: Ints
    required: Mask
    pattern: Ints = NO_PATTERN
    reversals: int = 0
    strands: tuple[Mask, Mask] | None = None

    @property
    def has_demands(self) -> bool:
        """Whether the empty subsequence is no solution."""
        return len(self.pattern) > 0 or bool(np.count_nonzero(self.required))

    @property
    def repetition_free(self) -> bool:
        """Whether this is the RFLCS of the symbols that are allowed at all."""
        return not self.has_demands and np.count_nonzero(self.limits > 1) == 0

    @property
    def demands(self) -> Ints:
        """By symbol, how often every solution has it."""
        in_pattern = np.bincount(self.pattern, minlength=len(self.limits))
        return np.maximum(in_pattern, self.required).astype(np.int32)

    @property
    def letters_per_symbol(self) -> int:
        return 2 if self.strands else 1

    @property
    def letter_limits(self) -> Ints:
        """By letter, the limit of its symbol."""
        return self.limits.repeat(2) if self.strands else self.limits

    def letters(self, pair: Pair) -> Pair:
        """The pair in *letters*, which are equal where two positions match without a reversal.

        Without strands they are the symbols. With them, the symbol s has the letters 2s and 2s + 1.
        """
        if not self.strands:
            return pair
        x_strands, y_strands = self.strands
        return Pair(2 * pair.x + x_strands, 2 * pair.y + y_strands, 2 * pair.alphabet)

    def trivial_bound(self, pair: Pair) -> int:
        """The sum of the limits; or 0 if counts or the pattern alone rule every solution out."""
        if self.has_demands:
            if (self.demands > self.limits).any():
                return 0
            for sequence in (pair.x, pair.y):
                if len(embedding(self.pattern, sequence)) < len(self.pattern):
                    return 0
        return int(self.limits.sum())

    def solution_in(self, pair: Pair, chain: Positions) -> Positions:
        """The longest solution among a chain's matches. Empty if they do not meet the demands."""
        return chain[self.solution_among(pair.x[chain[:, 0]])]

    def solution_among(self, symbols: Ints) -> Ints:
        """The places of a longest solution among these symbols, or none if there is no solution."""
        return within_limits(symbols, self.limits, self.required, self.pattern)


def rflcs_rules(pair: Pair) -> Rules:
    """Each shared symbol at most once."""
    shared = np.minimum(*symbol_counts(pair)) > 0
    return Rules(shared.astype(np.int32), np.zeros(pair.alphabet, np.bool_))


@kernel
def embedding(pattern: Ints, sequence: Ints) -> Ints:
    """The leftmost positions that spell the pattern, or as much of its start as they can.

    >>> embedding(np.array([1, 0, 2], np.int32), np.array([0, 1, 1, 0], np.int32)).tolist()
    [1, 3]
    """
    positions, found = empty(len(pattern), np.int32), 0
    for position in range(len(sequence)):
        if found < len(pattern) and sequence[position] == pattern[found]:
            positions[found] = position
            found += 1
    return positions[:found]


@kernel
def within_limits(symbols: Ints, limits: Ints, required: Mask, pattern: Ints) -> Ints:
    """The places of a longest solution among these symbols, or none if there is no solution.

    The pattern takes its places first. It must keep within the limits itself.
    """
    used = full(len(limits), 0, np.int32)
    kept = empty(len(symbols), np.int32)
    for symbol in pattern:
        used[symbol] += 1
    length = found = 0
    for place in range(len(symbols)):
        symbol = symbols[place]
        if found < len(pattern) and symbol == pattern[found]:
            found += 1
        elif used[symbol] < limits[symbol]:
            used[symbol] += 1
        else:
            continue
        kept[length] = place
        length += 1
    for symbol in range(len(required)):
        if required[symbol] and used[symbol] == 0:
            length = 0
    if found < len(pattern):
        length = 0
    return kept[:length]
