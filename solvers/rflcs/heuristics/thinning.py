"""Keep one occurrence of each symbol in one of the sequences, so that an LCS cannot repeat it.

This is the step that sections 4.2.2 and 6.1 share.
"""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Ints, Longs, Mask, StopFlag
from rflcs.encoding import Pair
from rflcs.kernels import kernel
from rflcs.lcs.hunt_szymanski import lcs_by_thresholds
from rflcs.structure.counting import symbol_counts


class Choices(NamedTuple):
    """Each symbol is thinned where it is rarer, in x if it is as common in both."""

    counts: Longs  # the dissertation's occ: how many occurrences there are to choose from
    in_x: Mask
    in_y: Mask


def list_choices(pair: Pair) -> Choices:
    in_x, in_y = symbol_counts(pair)
    return Choices(np.minimum(in_x, in_y), in_x <= in_y, in_x > in_y)


@kernel
def thinned_lcs(x: Ints, y: Ints, choices: Choices, kept: Longs, stop: StopFlag) -> Ints:
    """The matches of an LCS once symbol s keeps only its occurrence number `kept[s]`, from 0.

    At most m + n matches are left, so this takes O((m + n) log n) time and linear space.
    """
    thin_x, x_positions = _thin(x, choices.in_x, kept)
    thin_y, y_positions = _thin(y, choices.in_y, kept)
    chain = lcs_by_thresholds(thin_x, thin_y, len(kept), stop)
    for match in range(len(chain)):
        chain[match, 0] = x_positions[chain[match, 0]]
        chain[match, 1] = y_positions[chain[match, 1]]
    return chain


@kernel
def _thin(sequence: Ints, thinned: Mask, kept: Longs) -> tuple[Ints, Ints]:
    seen = np.zeros(len(kept), np.int32)
    symbols, positions = np.empty(len(sequence), np.int32), np.empty(len(sequence), np.int32)
    length = 0
    for position, symbol in enumerate(sequence):
        symbols[length], positions[length] = symbol, position
        length += (seen[symbol] == kept[symbol]) | (not thinned[symbol])
        seen[symbol] += 1
    return symbols[:length], positions[:length]
