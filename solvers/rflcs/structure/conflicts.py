"""The conflict graph (section 2.2), whose independent sets are the solutions.

Two matches *cross* unless one is strictly before the other in both sequences. They *conflict* if
they cross or have the same symbol, and are *compatible* otherwise.
"""

import numpy as np

from rflcs.runtime.jit import Ints, Mask, StopFlag, inline, kernel, should_stop
from rflcs.structure.matches import Matches

_NO_COLUMN = 2**31 - 1


@inline
def compatible(matches: Matches, first: int, second: int | np.uint64) -> bool:
    """Say whether a solution may hold both matches. No match is compatible with itself.

    The matches may be in any order. There is no branch, so loops around this become vector code.
    """
    down = np.int64(matches.rows[first]) - matches.rows[second]
    across = np.int64(matches.columns[first]) - matches.columns[second]
    same_order = down * across > 0
    different_symbols = matches.symbols[first] != matches.symbols[second]
    return same_order & different_symbols


@inline
def cross(matches: Matches, one: int, other: int) -> bool:
    """Say whether two different matches cross. Sharing a row or a column counts as crossing.

    In the order of `Matches` the columns alone decide this.
    """
    earlier = min(one, other)
    later = max(one, other)
    return matches.columns[earlier] >= matches.columns[later]


@inline
def in_conflict(matches: Matches, one: int, other: int) -> bool:
    """Say whether an edge of the conflict graph joins the matches. None conflicts with itself."""
    return one != other and (
        matches.symbols[one] == matches.symbols[other] or cross(matches, one, other)
    )


@kernel
def count_crossings(matches: Matches) -> int:
    """Count the pairs of matches that cross, in O(r log n) time for r matches and n columns.

    A match crosses all earlier ones but those in smaller columns, which a Fenwick tree counts.
    """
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
    """List the `count` crossing pairs in one flat array of indices. A stop cuts the list short."""
    pairs = np.empty(2 * count, np.int32)
    end = 0
    for one in range(len(matches.rows)):
        if should_stop(stop):
            break
        for other in range(one + 1, len(matches.rows)):
            if cross(matches, one, other):
                pairs[end] = one
                pairs[end + 1] = other
                end += 2
    return pairs[:end]


@kernel
def fix_simplicial_matches(matches: Matches, stop: StopFlag) -> Mask:
    """Mark the matches that remain once each simplicial match has had its neighbours removed.

    A match is simplicial if its neighbours all conflict with each other, so that it lies in only
    one maximal extended star. It is then in some RFLCS (Proposition 5.5.3). Two such matches may
    conflict, so each is tested on what the earlier ones have left.

    Time O(r^2) at worst for r matches, but on random sequences a test fails after a few steps.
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
    """Say whether the match's remaining neighbours all conflict with each other.

    They do unless one of them has an earlier one, of another symbol, to its left. So it is enough
    to know the leftmost neighbour so far, and the leftmost whose symbol differs from that one's.
    """
    leftmost = _NO_COLUMN
    leftmost_symbol = -1
    leftmost_of_others = _NO_COLUMN
    for other in range(len(alive)):
        if alive[other] and in_conflict(matches, match, other):
            column = matches.columns[other]
            symbol = matches.symbols[other]
            if symbol != leftmost_symbol:
                # Unless the test below fails, this neighbour becomes the leftmost.
                leftmost_of_others = leftmost
                leftmost_symbol = symbol
            if column > leftmost_of_others:
                return False
            leftmost = min(leftmost, column)
    return True
