"""One subproblem of Algorithm 7: its preprocessing, its bounds and the symbol to branch on.

A subproblem is a mask over x and y laid end to end, true at the positions that it keeps.
"""

from typing import NamedTuple, cast

import numpy as np

from rflcs.arrays import Ints, Mask, StopFlag
from rflcs.heuristics.selection import first_of_each_symbol
from rflcs.kernels import inline, kernel
from rflcs.lcs.hunt_szymanski import lcs_by_thresholds
from rflcs.structure.preprocessing import match_ends, shorten_repeats

# Typed constants: a plain 0 and 1 would each get a compilation of their own.
_X, _Y = cast(int, np.int64(0)), cast(int, np.int64(1))


class Joined(NamedTuple):
    symbols: Ints  # x, then y
    border: int  # where y starts
    alphabet: int


class Verdict(NamedTuple):
    """Where no symbol is left to branch on, the solution is as long as the bound."""

    solution: Ints
    bound: int
    symbol: int  # the one with the fewest choices above one
    choices: int
    side: int  # where it is rarer: _X or _Y


@kernel
def examine(joined: Joined, kept: Mask, stop: StopFlag) -> Verdict:
    """Preprocess the subproblem in place, and judge it."""
    _preprocess(joined, kept)
    x, rows, in_x = _side(joined, kept, _X)
    y, columns, in_y = _side(joined, kept, _Y)
    shared, chosen, fewest, side = 0, -1, len(x) + 1, 0
    for symbol in range(joined.alphabet):
        choices = min(in_x[symbol], in_y[symbol])
        shared += choices > 0
        if 1 < choices < fewest:
            chosen, fewest, side = symbol, choices, int(in_x[symbol] > choices)
    lcs = lcs_by_thresholds(x, y, joined.alphabet, stop)
    spelled = np.empty(len(lcs), np.int32)
    for match in range(len(lcs)):
        spelled[match] = x[lcs[match, 0]]
    firsts = first_of_each_symbol(spelled, joined.alphabet)
    for place, match in enumerate(firsts):
        lcs[place, 0], lcs[place, 1] = rows[lcs[match, 0]], columns[lcs[match, 1]] - joined.border
    return Verdict(lcs[: len(firsts)], min(len(lcs), shared), chosen, fewest, side)


@inline
def keep_one(joined: Joined, kept: Mask, symbol: int, side: int, occurrence: int) -> None:
    """Remove the symbol from one side, but for this occurrence, counted from 0."""
    seen = 0
    for position in _span(joined, side):
        if joined.symbols[position] == symbol and kept[position]:
            kept[position] = seen == occurrence
            seen += 1


@kernel
def _preprocess(joined: Joined, kept: Mask) -> None:
    x, rows, in_x = _side(joined, kept, _X)
    y, columns, in_y = _side(joined, kept, _Y)
    undecided = np.empty(joined.alphabet, np.bool_)
    for symbol in range(joined.alphabet):
        undecided[symbol] = min(in_x[symbol], in_y[symbol]) > 0
    x_matched, y_matched = match_ends(x, y, undecided)
    for sequence, origins, wanted in ((x, rows, x_matched), (y, columns, y_matched)):
        for index in range(len(sequence)):
            wanted[index] |= undecided[sequence[index]]
            kept[origins[index]] = False
        for index in shorten_repeats(sequence, wanted):
            kept[origins[index]] = True


@kernel
def _side(joined: Joined, kept: Mask, side: int) -> tuple[Ints, Ints, Ints]:
    """What is kept of one sequence: its symbols, their positions, and each symbol's count."""
    symbols, positions = np.empty(len(kept), np.int32), np.empty(len(kept), np.int32)
    counts = np.zeros(joined.alphabet, np.int32)
    length = 0
    for position in _span(joined, side):
        symbols[length], positions[length] = joined.symbols[position], position
        counts[joined.symbols[position]] += kept[position]
        length += kept[position]
    return symbols[:length], positions[:length], counts


@inline
def _span(joined: Joined, side: int) -> range:
    return range(joined.border, len(joined.symbols)) if side else range(joined.border)
