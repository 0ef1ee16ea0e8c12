"""Thresholds (7.4), and the links from which an LCS is read back."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Ints
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.errors import TooLargeError
from rflcs.kernels import inline, kernel
from rflcs.structure.counting import count_matches
from rflcs.structure.matches import MAX_LISTED_MATCHES

LINK_BYTES = 12
NONE_LOWERED = (-1, -1)


class Thresholds(NamedTuple):
    """`columns[k]` is the first column where a common subsequence of length k can end, or n.

    `heads[k]` is the link of that subsequence's last match. A link is a row of `links`: the
    match's row, its column, and the link of the match before it.
    """

    columns: Ints
    heads: Ints
    links: Ints


def reserve_links(pair: Pair, budget: Budget) -> int:
    """The number of matches, once it is known that a link for each fits in the budget."""
    count = count_matches(pair)
    purpose = f"the links of {count:,} matches"
    budget.require_memory(count * LINK_BYTES, purpose, "lcs")
    if count > MAX_LISTED_MATCHES:
        raise TooLargeError(f"{purpose} are too many to number; try the solver 'lcs'")
    return count


def thresholds_for_all_matches(pair: Pair, budget: Budget) -> Thresholds:
    return new_thresholds(len(pair.x), len(pair.y), reserve_links(pair, budget))


@kernel
def new_thresholds(rows: int, columns: int, capacity: int) -> Thresholds:
    first_columns = np.empty(rows + 2, np.int32)
    for level in range(rows + 2):
        first_columns[level] = columns if level else -1
    return Thresholds(
        first_columns, np.zeros(rows + 2, np.int32), np.empty((capacity, 3), np.int32)
    )


@inline
def first_at_least(values: Ints, target: int, low: int, high: int) -> int:
    """The first index in the sorted `values[low:high]` that reaches the target, or else high."""
    first, count = np.int64(low), high - low + 1
    while count > 1:
        half = count >> 1
        # A mask instead of a branch, which would be mispredicted every other time.
        first += half & ((values[np.uint64(first + half - 1)] - target) >> 63)
        count -= half
    return int(first)


@inline
def lower(thresholds: Thresholds, level: int, row: int, column: int, link: int) -> None:
    """Let a match end the subsequence of this level, and store it in the given link."""
    thresholds.links[link, 0] = row
    thresholds.links[link, 1] = column
    thresholds.links[link, 2] = thresholds.heads[level - 1]
    thresholds.heads[level] = link
    thresholds.columns[level] = column


@inline
def lower_rightwards(
    thresholds: Thresholds, level: int, row: int, column: int, link: int, last: tuple[int, int]
) -> tuple[int, int]:
    """`lower`, for a row that is taken from left to right (7.4.1).

    A match must not be linked to one of its own row. So this returns the level and the head that
    it replaces, to be passed as `last` with the row's next match; for the first, `NONE_LOWERED`.
    """
    replaced = np.int64(thresholds.heads[level])
    lower(thresholds, level, row, column, link)
    if last[0] == level - 1:
        thresholds.links[link, 2] = last[1]
    return level, int(replaced)


@kernel
def follow_links(thresholds: Thresholds, length: int) -> Ints:
    """The matches of the subsequence of this length."""
    matches = np.empty((length, 2), np.int32)
    link = thresholds.heads[length]
    for slot in range(length - 1, -1, -1):
        matches[slot, 0] = thresholds.links[link, 0]
        matches[slot, 1] = thresholds.links[link, 1]
        link = thresholds.links[link, 2]
    return matches
