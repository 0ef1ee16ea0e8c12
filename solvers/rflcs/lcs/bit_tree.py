"""An ordered set of small integers: a balanced tree whose nodes are words of 64 children."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Longs, Words
from rflcs.kernels import inline, trailing_zeros


class BitTree(NamedTuple):
    """Layer h starts at `words[offsets[h]]`. Its bit b is set if word b below it is not zero."""

    words: Words
    offsets: Longs


def full_tree(largest: int) -> BitTree:
    """The set of the integers from 0 to `largest`, which must never be removed."""
    layers: list[Words] = []
    count = largest + 1
    while not layers or count > 1:
        layer = np.full((count + 63) // 64, 2**64 - 1, np.uint64)
        layer[-1] >>= np.uint64(-count % 64)
        layers.append(layer)
        count = len(layer)
    offsets = np.cumsum([0] + [len(layer) for layer in layers[:-1]], dtype=np.int64)
    return BitTree(np.concatenate(layers), offsets)


@inline
def insert(tree: BitTree, member: int) -> None:
    for layer in range(len(tree.offsets)):
        word = tree.offsets[layer] + (member >> 6)
        before = tree.words[word]
        tree.words[word] = before | np.uint64(1) << np.uint64(member & 63)
        if before:
            break
        member >>= 6


@inline
def remove(tree: BitTree, member: int) -> None:
    for layer in range(len(tree.offsets)):
        word = tree.offsets[layer] + (member >> 6)
        tree.words[word] &= ~(np.uint64(1) << np.uint64(member & 63))
        if tree.words[word]:
            break
        member >>= 6


@inline
def successor(tree: BitTree, value: int) -> int:
    """The smallest member that is at least the value, which may not exceed the largest."""
    words, offsets = tree
    for layer in range(len(offsets)):
        rest = words[offsets[layer] + (value >> 6)] >> np.uint64(value & 63)
        if rest:
            member = value + trailing_zeros(rest)
            for below in range(layer - 1, -1, -1):
                member = (member << 6) + trailing_zeros(words[offsets[below] + member])
            return member
        value = (value >> 6) + 1
    return -1
