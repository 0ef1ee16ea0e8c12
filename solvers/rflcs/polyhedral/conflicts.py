"""The conflict graph: two matches conflict if they cross or have the same symbol."""

import numpy as np

from rflcs.arrays import Ints, Mask, StopFlag
from rflcs.kernels import inline, kernel, should_stop
from rflcs.structure.matches import Matches

_NO_COLUMN = 2**31 - 1


@inline
def cross(matches: Matches, one: int, other: int) -> bool:
    """Whether two different matches cross, which sharing a row or a column counts as."""
    return matches.columns[min(one, other)] >= matches.columns[max(one, other)]


@inline
def in_conflict(matches: Matches, one: int, other: int) -> bool:
    return one != other and (
        matches.symbols[one] == matches.symbols[other] or cross(matches, one, other)
    )


@kernel
def count_crossings(matches: Matches) -> int:
    """The number of pairs of matches that cross, in O(r log n) time with a Fenwick tree."""
    width = 0
    for column in matches.columns:
        width = max(width, column + 1)
    tree = np.zeros(width + 1, np.int64)
    crossings = 0
    for match, column in enumerate(matches.columns):
        crossings += match
        node = column
        while node > 0:
            crossings -= tree[node]
            node &= node - 1
        node = column + 1
        while node <= width:
            tree[node] += 1
            node += node & -node
    return crossings


@kernel
def list_crossings(matches: Matches, count: int, stop: StopFlag) -> Ints:
    """The `count` crossing pairs, one after the other; fewer if the budget runs out."""
    pairs = np.empty(2 * count, np.int32)
    end = 0
    for one in range(len(matches.rows)):
        if should_stop(stop):
            break
        for other in range(one + 1, len(matches.rows)):
            if cross(matches, one, other):
                pairs[end], pairs[end + 1] = one, other
                end += 2
    return pairs[:end]


@kernel
def survivors_of_fixing(matches: Matches, stop: StopFlag) -> Mask:
    """Proposition 5.5.3: fix each match of one maximal extended star only, and drop that star.

    Two such matches may conflict, so they are fixed in turn, each in what the others have left.
    A fixed match survives without conflicts. O(r^2) time at worst; on random sequences a test
    fails after a few steps.
    """
    alive = np.ones(len(matches.rows), np.bool_)
    for match in range(len(alive)):
        if should_stop(stop):
            break
        if alive[match] and _neighbours_form_star(matches, alive, match):
            for other in range(len(alive)):
                alive[other] &= not in_conflict(matches, match, other)
    return alive


@inline
def _neighbours_form_star(matches: Matches, alive: Mask, match: int) -> bool:
    """They do unless one has an earlier one of another symbol to its left."""
    leftmost, leftmost_symbol, leftmost_of_others = _NO_COLUMN, -1, _NO_COLUMN
    for other in range(len(alive)):
        if alive[other] and in_conflict(matches, match, other):
            column, symbol = matches.columns[other], matches.symbols[other]
            if column > (leftmost_of_others if symbol == leftmost_symbol else leftmost):
                return False
            if symbol != leftmost_symbol:
                leftmost_of_others, leftmost_symbol = leftmost, symbol
            leftmost = min(leftmost, column)
    return True
