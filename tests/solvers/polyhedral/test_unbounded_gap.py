"""Each step of the proof in docs/integrality-gap.md, on its explicit pairs."""

from bisect import bisect_left
from fractions import Fraction
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

import rflcs
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.polyhedral.separation import STAR_FINDERS
from rflcs.structure.matches import list_matches

DEPTHS_AND_PRIMES = [(1, 5), (2, 17)]


def types(depth):
    if depth == 0:
        return [()]
    return list(product("AB", "CD", types(depth - 1), types(depth - 1)))


def leaves_of(kind):
    """The leaves that hold a symbol of this type, each named by its halves from the top down."""
    if not kind:
        return [""]
    left, right, in_left, in_right = kind
    on_left = [left + leaf for leaf in leaves_of(in_left)]
    return on_left + [right + leaf for leaf in leaves_of(in_right)]


def leaves_in_order(halves, depth):
    return ["".join(leaf) for leaf in product(halves, repeat=depth)]


def choices(depth):
    if depth == 0:
        return [{""}]
    below = choices(depth - 1)
    return [
        {left + leaf for leaf in in_left} | {right + leaf for leaf in in_right}
        for left, right, in_left, in_right in product("AB", "CD", below, below)
    ]


def share(depth):
    return Fraction(1) if depth == 0 else 1 - (1 - share(depth - 1) / 2) ** 2


@cache
def listings(depth, q):
    """By leaf, its symbols. The point (a, b) of type number t is the symbol (t q + a) q + b."""
    leaves = {}
    for slope, leaf in enumerate(leaves_in_order("ABCD", depth)):
        by_lines = [a * q + (slope * a + line) % q for line in range(q) for a in range(q)]
        numbers = [number for number, kind in enumerate(types(depth)) if leaf in leaves_of(kind)]
        leaves[leaf] = [number * q * q + point for number in numbers for point in by_lines]
    return leaves


def sequence(halves, depth, q):
    """Its symbols, and the name of each one's leaf."""
    leaves = listings(depth, q)
    order = leaves_in_order(halves, depth)
    symbols = np.concatenate([leaves[leaf] for leaf in order])
    return symbols, np.repeat(order, [len(leaves[leaf]) for leaf in order])


def lcs_of_two_orders(first, second):
    place = {symbol: number for number, symbol in enumerate(second)}
    thresholds = []
    for number in (place[symbol] for symbol in first if symbol in place):
        level = bisect_left(thresholds, number)
        thresholds[level : level + 1] = [number]
    return len(thresholds)


@pytest.mark.parametrize(("depth", "q"), DEPTHS_AND_PRIMES)
def test_the_weights_take_every_symbol_and_violate_no_extended_star(depth, q):
    x, leaves_in_x = sequence("ABCD", depth, q)
    y, leaves_in_y = sequence("BADC", depth, q)
    budget = Budget()
    matches = list_matches(encode(x, y), budget)
    is_own = leaves_in_x[matches.rows] == leaves_in_y[matches.columns]
    weights = is_own / 2**depth
    assert weights.sum() == len(set(x)) == len(types(depth)) * q * q
    heaviest_star = STAR_FINDERS["thresholds"](matches, budget)(weights)
    assert weights[heaviest_star].sum() == 1


@pytest.mark.parametrize("depth", [1, 2])
def test_leaves_that_do_not_cross_lie_in_one_choice(depth):
    in_x = leaves_in_order("ABCD", depth)
    in_y = leaves_in_order("BADC", depth)
    compatible = {
        frozenset(pair) for pair in combinations(in_x, 2) if pair in combinations(in_y, 2)
    }
    all_choices = choices(depth)
    for size in range(1, 2**depth + 2):
        for leaves in combinations(in_x, size):
            if all(frozenset(pair) in compatible for pair in combinations(leaves, 2)):
                assert any(choice.issuperset(leaves) for choice in all_choices)


@pytest.mark.parametrize(("depth", "expected"), [(1, Fraction(3, 4)), (2, Fraction(39, 64))])
def test_every_choice_of_leaves_covers_the_same_share(depth, expected):
    leaves = listings(depth, 2)
    symbols = set().union(*leaves.values())
    for choice in choices(depth):
        covered = set().union(*(leaves[leaf] for leaf in choice))
        assert Fraction(len(covered), len(symbols)) == expected == share(depth)


def test_the_share_falls_as_the_proof_says():
    assert all(share(depth) <= Fraction(4, depth + 4) for depth in range(12))


@pytest.mark.parametrize(("depth", "q"), DEPTHS_AND_PRIMES)
def test_two_leaves_have_little_in_common(depth, q):
    lengths = []
    for first, second in combinations(listings(depth, q).values(), 2):
        shared_types = len(set(first) & set(second)) // (q * q)
        lengths.append(lcs_of_two_orders(first, second))
        assert lengths[-1] <= (2 * q - 1) * shared_types
    assert max(lengths) > 0


def test_the_optimum_is_within_the_bound():
    q = 67
    x, _ = sequence("ABCD", 1, q)
    y, _ = sequence("BADC", 1, q)
    result = rflcs.solve(x, y)
    assert result.status == "optimal"
    assert share(1) <= Fraction(result.length, 4 * q * q) <= share(1) + Fraction(16, q) < 1
