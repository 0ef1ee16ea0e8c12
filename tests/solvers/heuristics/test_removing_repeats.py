"""The approximations of section 4.2 and their guarantees."""

from collections import Counter
from fractions import Fraction
from math import lcm
from statistics import mean

import pytest

import rflcs
from oracles import lcs_length, random_pairs, rflcs_length

PAIRS = list(random_pairs(150, longest=14))


def occ(x, y):
    return Counter(x) & Counter(y)


def thinned_length(x, y, value):
    """The LCS once each symbol keeps, where it is rarer, the occurrence that the value picks."""
    x_left, y_left = list(x), list(y)
    for symbol, count in occ(x, y).items():
        side = x_left if x.count(symbol) == count else y_left
        places = [place for place, other in enumerate(side) if other == symbol]
        del places[int(value * count)]
        for place in reversed(places):
            del side[place]
    return lcs_length(x_left, y_left)


def lengths_over_all_values(x, y):
    steps = lcm(*occ(x, y).values())
    return [thinned_length(x, y, Fraction(step, steps)) for step in range(steps)]


@pytest.mark.parametrize("solver", ["lcs-rr", "rr-lcs-derandomized"])
def test_always_within_occ_max_of_the_optimum(solver):
    for x, y in PAIRS:
        occ_max = max(occ(x, y).values(), default=0)
        assert rflcs.solve(x, y, solver).length * occ_max >= rflcs_length(x, y), (x, y)


@pytest.mark.parametrize("solver", ["rr-lcs", "rr-lcs-1"])
def test_within_occ_max_of_the_optimum_on_average(solver):
    for x, y in random_pairs(20, longest=20, largest_alphabet=14):
        average = mean(rflcs.solve(x, y, solver, seed=seed).length for seed in range(20))
        assert average * max(occ(x, y).values(), default=0) >= rflcs_length(x, y), (x, y)


def test_lcs_rr_is_bounded_by_the_lcs():
    for x, y in PAIRS:
        expected = min(lcs_length(x, y), len(occ(x, y)))
        assert rflcs.solve(x, y, "lcs-rr").upper_bound == expected


def test_derandomized_is_the_best_that_one_value_can_give():
    for seed, (x, y) in enumerate(PAIRS):
        lengths = lengths_over_all_values(x, y)
        assert rflcs.solve(x, y, "rr-lcs-derandomized").length == max(lengths), (x, y)
        assert rflcs.solve(x, y, "rr-lcs-1", seed=seed).length in lengths, (x, y)


@pytest.mark.parametrize(
    ("solver", "expected"),
    [
        ("rr-lcs", {(a, b) for a in range(3) for b in range(3)}),
        ("rr-lcs-1", {(0, 0), (1, 1), (2, 2)}),
    ],
)
def test_occurrences_are_drawn_uniformly_where_the_symbol_is_rarer(solver, expected):
    seen = Counter()
    for seed in range(450):
        (a, _), (_, b) = rflcs.solve("aaabbbbb", "aaaaabbb", solver, seed=seed).matches.tolist()
        seen[a, b - 5] += 1
    assert set(seen) == expected
    assert all(0.6 < count * len(expected) / 450 < 1.4 for count in seen.values())


@pytest.mark.parametrize("solver", ["rr-lcs", "rr-lcs-1", "rr-lcs-derandomized"])
def test_optimal_where_no_symbol_repeats_in_both(solver):
    result = rflcs.solve("abcd", "ddbcbcaa", solver)
    assert (result.length, result.status) == (2, "optimal")
