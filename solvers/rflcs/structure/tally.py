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
    # Unsigned ranges need no check for negative indices, so the loops become vector code.
    shift, before_block, within_block = tally
    next_block = (key >> shift) + 1
    for block in range(np.uint64(next_block), np.uint64(len(before_block))):
        before_block[block] += 1
    for later in range(np.uint64(key + 1), np.uint64(next_block << shift)):
        within_block[later] += 1


@inline
def keys_below(tally: Tally, key: int) -> int:
    return tally.before_block[np.uint64(key >> tally.shift)] + tally.within_block[np.uint64(key)]
