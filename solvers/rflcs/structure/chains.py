"""Heaviest chains of weighted matches, in O(r log n) time for r matches.

A Fenwick tree over the columns holds prefix maxima. Columns must come in the order of `Matches`,
and weights must not be negative.
"""

import numpy as np

from rflcs.jit import Floats, Ints, kernel


@kernel
def chain_ending_at(columns: Ints, weights: Floats) -> Floats:
    """For each match, the weight of the heaviest chain that ends in it."""
    width = columns.max() + 1 if len(columns) else 0
    tree = np.zeros(width + 1)
    ending = np.empty(len(columns))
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


@kernel
def chain_through(columns: Ints, weights: Floats) -> Floats:
    """For each match, the weight of the heaviest chain that contains it.

    With unit weights this is the match bound of 4.3.3: the longest common subsequence that
    uses the match.

    >>> chain_through(np.array([2, 0, 1], np.int32), np.ones(3)).tolist()
    [1.0, 2.0, 2.0]
    """
    count = len(columns)
    through = chain_ending_at(columns, weights)
    last_column = columns.max() if count else 0
    mirrored_columns, mirrored_weights = np.empty(count, np.int32), np.empty(count)
    for match in range(count):
        mirrored_columns[count - 1 - match] = last_column - columns[match]
        mirrored_weights[count - 1 - match] = weights[match]
    starting = chain_ending_at(mirrored_columns, mirrored_weights)
    for match in range(count):
        through[match] += starting[count - 1 - match] - weights[match]
    return through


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
