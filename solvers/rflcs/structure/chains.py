"""Heaviest chains of weighted matches, in O(r log n) time for r matches.

A Fenwick tree over the columns holds prefix maxima. Columns must come in the order of `Matches`,
and weights must not be negative.
"""

import numpy as np

from rflcs.jit import Floats, Ints, empty, full, kernel


@kernel
def chain_ending_at(columns: Ints, weights: Floats) -> Floats:
    """For each match, the weight of the heaviest chain that ends in it."""
    width = 0
    for column in columns:
        width = max(width, column + 1)
    tree, ending = full(width + 1, 0, np.float64), empty(len(columns), np.float64)
    for match, column in enumerate(columns):
        before, node = 0.0, column
        while node > 0:
            before = max(before, tree[node])
            node &= node - 1
        weight = ending[match] = before + weights[match]
        node = column + 1
        while node <= width and tree[node] < weight:
            tree[node] = weight
            node += node & -node
    return ending


def chain_through(columns: Ints, weights: Floats) -> Floats:
    """For each match, the weight of the heaviest chain that contains it.

    With unit weights this is the match bound of 4.3.3: the longest common subsequence that
    uses the match.

    >>> chain_through(np.array([2, 0, 1], np.int32), np.ones(3)).tolist()
    [1.0, 2.0, 2.0]
    """
    mirrored = columns.max(initial=0) - columns[::-1]
    starting = chain_ending_at(mirrored, weights[::-1].copy())[::-1]
    return chain_ending_at(columns, weights) + starting - weights


@kernel
def heaviest_chain(columns: Ints, weights: Floats) -> Ints:
    """The indices of the matches of a heaviest chain, in increasing order.

    >>> heaviest_chain(np.array([2, 0, 1], np.int32), np.array([3.0, 1.0, 1.0])).tolist()
    [0]
    """
    ending = chain_ending_at(columns, weights)
    chain = np.empty(len(columns), np.int32)
    first = len(columns)
    last = -1
    for match in range(len(columns)):
        if last < 0 or ending[match] >= ending[last]:
            last = match
    if last >= 0:
        first -= 1
        chain[first] = last
    for match in range(last - 1, -1, -1):
        # The same sum as in the forward pass, so equality is exact.
        if columns[match] < columns[last] and ending[match] + weights[last] == ending[last]:
            first -= 1
            chain[first] = last = match
    return chain[first:].copy()
