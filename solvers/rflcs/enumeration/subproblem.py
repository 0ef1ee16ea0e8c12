"""One subproblem of Algorithm 7: its bounds, the symbol to branch on, and its children."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Ints, StopFlag
from rflcs.encoding import Pair
from rflcs.heuristics.selection import first_of_each_symbol
from rflcs.kernels import kernel
from rflcs.lcs.hunt_szymanski import lcs_by_thresholds
from rflcs.structure.preprocessing import Reduced, preprocess


class Branching(NamedTuple):
    symbol: int
    choices: int  # its occurrences where it is rarer
    in_x: bool


@kernel
def examine(x: Ints, y: Ints, alphabet: int, stop: StopFlag) -> tuple[int, Ints, int, int, bool]:
    """An upper bound, a solution, and the fields of the `Branching` with the fewest choices.

    Where no symbol has a choice, the solution is as long as the bound.
    """
    in_x, in_y = np.zeros(alphabet, np.int32), np.zeros(alphabet, np.int32)
    for symbol in x:
        in_x[symbol] += 1
    for symbol in y:
        in_y[symbol] += 1
    shared, chosen, fewest, rarer_in_x = 0, -1, len(x) + 1, True
    for symbol in range(alphabet):
        choices = min(in_x[symbol], in_y[symbol])
        shared += choices > 0
        if 1 < choices < fewest:
            chosen, fewest, rarer_in_x = symbol, choices, in_x[symbol] == choices
    lcs = lcs_by_thresholds(x, y, alphabet, stop)
    spelled = np.empty(len(lcs), np.int32)
    for match in range(len(lcs)):
        spelled[match] = x[lcs[match, 0]]
    kept = first_of_each_symbol(spelled, alphabet)
    for place, match in enumerate(kept):
        lcs[place, 0], lcs[place, 1] = lcs[match, 0], lcs[match, 1]
    return min(len(lcs), shared), lcs[: len(kept)], chosen, fewest, rarer_in_x


def keep_one(part: Reduced, branching: Branching, occurrence: int) -> Reduced:
    """The preprocessed child in which the symbol keeps this occurrence, counted from 0."""
    (x, y, alphabet), x_positions, y_positions = part
    if branching.in_x:
        x, x_positions = _without_others(x, x_positions, branching.symbol, occurrence)
    else:
        y, y_positions = _without_others(y, y_positions, branching.symbol, occurrence)
    child = preprocess(Pair(x, y, alphabet))
    return Reduced(child.pair, x_positions[child.x_positions], y_positions[child.y_positions])


@kernel
def _without_others(sequence: Ints, origins: Ints, symbol: int, kept: int) -> tuple[Ints, Ints]:
    symbols, positions = np.empty(len(sequence), np.int32), np.empty(len(sequence), np.int32)
    length = seen = 0
    for index in range(len(sequence)):
        symbols[length], positions[length] = sequence[index], origins[index]
        length += sequence[index] != symbol or seen == kept
        seen += sequence[index] == symbol
    return symbols[:length], positions[:length]
