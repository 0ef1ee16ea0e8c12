"""Dynamic programming over sets of symbols (section 6.3, Algorithm 8)."""

from collections.abc import Callable
from math import comb

import numpy as np

from rflcs.arrays import Longs, Positions
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.enumeration.subset_table import Bytes, SubsetTable, cell_type
from rflcs.outcome import Outcome, no_matches, optimal, stopped
from rflcs.structure.counting import shared_symbols, symbol_counts

_MOST_SYMBOLS_COSTED_EXACTLY = 64


def subset_dp(pair: Pair, budget: Budget) -> Outcome:
    """Exact, in time and space linear in the lengths and exponential in the alphabet.

    R[i, S] is the shortest prefix of y that shares with x[:i] a subsequence made of the symbols
    S, once each. Sets come by size, and the first size with no such set ends the search.
    O(k n + m 2^k) time and space for k shared symbols, m being the shorter length. The stat
    `memory_kb` is the most that its tables held at once, in thousands of bytes. Source: section
    6.3, which simplifies an algorithm of Bonizzoni, Della Vedova, Dondi and Pirola (2010).

    >>> import rflcs
    >>> rflcs.solve("aaabc", "bcaaa", "subset-dp").subsequence
    'bc'
    """
    return fill_table(pair, budget, lambda chain, bound: budget.report(len(chain), bound, chain))


def fill_table(pair: Pair, budget: Budget, report: Callable[[Positions, int], None]) -> Outcome:
    """`report` gets a solution of each size, and the number of shared symbols."""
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
    table = SubsetTable(x, y, _bit_numbers(shared, pair.alphabet), len(shared), budget.stop)
    chain = no_matches()
    while table.size < len(shared) and table.grow():
        chain = table.witness()[:, ::-1] if swapped else table.witness()
        report(chain, len(shared))
    conclude = stopped if budget.stop[0] else optimal
    return conclude(chain, memory_kb=table.peak_bytes / 1000, sets=table.sets)


def subset_dp_bytes(pair: Pair) -> int:
    """The most that `subset_dp` can need on this pair: what it asks of the memory limit."""
    return _worst_case_bytes(pair, shared_symbols(pair))


def warm_up() -> None:
    """Compile for the wider cells that longer sequences need."""
    for length in (2**8, 2**16):
        subset_dp(Pair(np.zeros(1, np.int32), np.zeros(length, np.int32), 1), Budget())


def _worst_case_bytes(pair: Pair, symbols: int) -> int:
    m, n = sorted((len(pair.x), len(pair.y)))
    cell = cell_type(n).itemsize
    # A set has a slot, a place in a list and one bit for each position.
    per_set = 4 + 8 + 8 * (m // 64 + 1)
    if symbols > _MOST_SYMBOLS_COSTED_EXACTLY:
        return per_set << symbols
    two_largest_layers = comb(symbols + 1, (symbols + 1) // 2) + 2
    columns = two_largest_layers * (m + 1) + (symbols + 1) * (n + 2)
    return (per_set << symbols) + per_set * (symbols + 1) + cell * columns + m + n


def _bit_numbers(shared: Longs, alphabet: int) -> Bytes:
    """Number the shared symbols from 0; all the others get the next number."""
    numbers = np.full(alphabet, len(shared), np.uint8)
    numbers[shared] = np.arange(len(shared))
    return numbers
