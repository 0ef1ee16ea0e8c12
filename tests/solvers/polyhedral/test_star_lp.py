from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

import rflcs
from oracles import random_pairs, rflcs_length
from rflcs.generate import nested, uniform

# Arguments of `uniform` for which the relaxation's value is not a whole number.
FRACTIONAL = [(30, 13, 357), (30, 13, 28)]


def matches_of(x, y):
    return [(i, j) for i in range(len(x)) for j in range(len(y)) if x[i] == y[j]]


def cross(first, second):
    return (first[0] - second[0]) * (first[1] - second[1]) <= 0


def maximal_cliques(vertices, adjacent):
    """Bron and Kerbosch's enumeration, with a pivot."""
    neighbours = {vertex: set() for vertex in vertices}
    for first, second in combinations(vertices, 2):
        if adjacent(first, second):
            neighbours[first].add(second)
            neighbours[second].add(first)

    def extend(clique, candidates, excluded):
        if not candidates and not excluded:
            yield clique
            return
        pivot = max(candidates | excluded, key=lambda one: len(neighbours[one] & candidates))
        for vertex in candidates - neighbours[pivot]:
            near = neighbours[vertex]
            yield from extend(clique | {vertex}, candidates & near, excluded & near)
            candidates = candidates - {vertex}
            excluded = excluded | {vertex}

    return list(extend(set(), set(vertices), set()))


def relaxation_with_every_row(x, y):
    matches = matches_of(x, y)
    if not matches:
        return 0
    stars = maximal_cliques(matches, lambda a, b: cross(a, b) or x[a[0]] == x[b[0]])
    rows = [[match in star for match in matches] for star in stars]
    return -linprog(-np.ones(len(matches)), rows, np.ones(len(rows))).fun


def test_the_value_is_that_of_the_lp_with_every_extended_star():
    instances = [uniform(n, alphabet, run=run) for n, alphabet, run in FRACTIONAL]
    pairs = [*random_pairs(60, longest=12), *((one.x, one.y) for one in instances), ("a", "b")]
    values = []
    for x, y in pairs:
        result = rflcs.solve(x, y, "star-lp")
        value = result.stats["lp_bound"]
        assert value == pytest.approx(relaxation_with_every_row(x, y), abs=1e-6), (x, y)
        assert result.length <= rflcs_length(x, y) <= result.upper_bound <= value + 1e-3
        values.append(value)
    assert any(value % 1 for value in values)


def test_the_corollary_takes_the_fewer_of_the_occurrences_and_the_largest_star():
    for x, y in [*random_pairs(60, longest=12), ("aab", "aab"), ("aaaa", "aaaa"), ("abab", "ab")]:
        if matches := matches_of(x, y):
            occurrences = max(min(list(x).count(one), list(y).count(one)) for one in x)
            largest_star = max(map(len, maximal_cliques(matches, cross)))
            stats = rflcs.solve(x, y, "star-lp").stats
            assert stats["corollary_bound"] == min(occurrences, largest_star)
            assert stats["lp_bound"] <= stats["corollary_bound"] * rflcs_length(x, y) + 1e-6


def test_a_relaxation_that_was_stopped_has_no_value():
    instance = uniform(600, 100)
    result = rflcs.solve(instance.x, instance.y, "star-lp", time_limit=0.2)
    assert result.status == "time_limit"
    assert "lp_bound" not in result.stats


@pytest.mark.parametrize("depth", [0, 1, 2])
def test_the_relaxation_of_a_nested_pair_takes_every_symbol(depth):
    instance = nested(8, depth)
    assert rflcs.solve(instance.x, instance.y, "star-lp").stats["lp_bound"] == pytest.approx(8)
