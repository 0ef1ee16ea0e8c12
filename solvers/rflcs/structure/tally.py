"""Counts of keys below a given key: constant time to ask, O(sqrt(size)) to add.

It beats a Fenwick tree where questions far outnumber additions.
"""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Ints
from rflcs.kernels import inline


class Tally(NamedTuple):
    shift: int  # a block holds 2^shift keys
    before_block: Ints
    within_block: Ints


@inline
def new_tally(size: int) -> Tally:
    """An empty tally that may be given, and asked about, the keys 0 to `size`."""
    shift = 0
    while 1 << (2 * shift) < size:
        shift += 1
    blocks = (size >> shift) + 1
    return Tally(shift, np.zeros(blocks, np.int32), np.zeros(blocks << shift, np.int32))


@inline
def add_key(tally: Tally, key: int) -> None:
    next_block = (key >> tally.shift) + 1
    increment(tally.before_block[next_block:])
    increment(tally.within_block[key + 1 : next_block << tally.shift])


@inline
def keys_below(tally: Tally, key: int) -> int:
    return tally.before_block[key >> tally.shift] + tally.within_block[key]


@inline
def increment(counts: Ints) -> None:
    """Add one to every count, in a loop that compiles to vector instructions."""
    for slot in range(len(counts)):
        counts[slot] += 1
