"""Heaviest chains of weighted matches, in O(r log n) time for r matches and n columns.

A chain is a set of matches whose rows and columns both increase strictly. Each function takes the
columns of the matches, in the order of `Matches`, and their weights, which must not be negative.
"""

import numpy as np

from rflcs.runtime.jit import Floats, Ints, empty, full, kernel


@kernel
def chain_ending_at(columns: Ints, weights: Floats) -> Floats:
    """Compute, for each match, the weight of the heaviest chain that ends in it.

    A Fenwick tree gives the heaviest chain so far that ends before any given column.
    """
    width = 0
    for column in columns:
        width = max(width, column + 1)
    tree = full(width + 1, 0, np.float64)
    ending = empty(len(columns), np.float64)
    for match, column in enumerate(columns):
        # Query the maximum over the columns before this one.
        heaviest_before = 0.0
        node = column
        while node > 0:
            heaviest_before = max(heaviest_before, tree[node])
            node &= node - 1
        weight = heaviest_before + weights[match]
        ending[match] = weight
        # Update the nodes that cover this column. Those above a heavier node are heavier too.
        node = column + 1
        while node <= width and tree[node] < weight:
            tree[node] = weight
            node += node & -node
    return ending


def chain_through(columns: Ints, weights: Floats) -> Floats:
    """Compute, for each match, the weight of the heaviest chain that contains it.

    With unit weights this is the length of the longest common subsequence that uses the match.

    >>> chain_through(np.array([2, 0, 1], np.int32), np.ones(3)).tolist()
    [1.0, 2.0, 2.0]
    """
    ending = chain_ending_at(columns, weights)
    # A chain that starts at a match is one that ends there once both sequences are reversed.
    reversed_columns = columns.max(initial=0) - columns[::-1]
    reversed_weights = weights[::-1].copy()
    starting = chain_ending_at(reversed_columns, reversed_weights)[::-1]
    return ending + starting - weights


@kernel
def heaviest_chain(columns: Ints, weights: Floats) -> Ints:
    """Find a heaviest chain, and return the indices of its matches in increasing order.

    >>> heaviest_chain(np.array([2, 0, 1], np.int32), np.array([3.0, 1.0, 1.0])).tolist()
    [0]
    """
    ending = chain_ending_at(columns, weights)
    current = -1
    for match in range(len(columns)):
        if current < 0 or ending[match] >= ending[current]:
            current = match

    # Walk back from the chain's last match. The array fills from its end.
    chain = np.empty(len(columns), np.int32)
    first = len(chain)
    if current >= 0:
        first -= 1
        chain[first] = current
    for match in range(current - 1, -1, -1):
        if columns[match] >= columns[current]:
            continue
        # This is the very sum that the forward pass made, so equality is exact.
        if ending[match] + weights[current] == ending[current]:
            current = match
            first -= 1
            chain[first] = current
    return chain[first:].copy()
