import itertools
import random

import numpy as np
import pytest

from oracles import random_pairs
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.errors import InputError
from rflcs.polyhedral import odd_cycles
from rflcs.polyhedral.branch_and_cut import extended_star_separator
from rflcs.polyhedral.odd_cycles import tightest_odd_cycle
from rflcs.polyhedral.separation import STAR_FINDERS, heaviest_extended_star, time_separation
from rflcs.polyhedral.stars.thresholds import SpecialStarSeparation
from rflcs.structure.conflicts import count_crossings, fix_simplicial_matches, list_crossings
from rflcs.structure.matches import Matches, list_matches, select


def cross(a, b):
    return (a[0] - b[0]) * (a[1] - b[1]) <= 0


def conflict(a, b):
    return a[2] == b[2] or cross(a, b)


def triples(matches):
    return list(zip(*(array.tolist() for array in matches), strict=True))


def maximal_cliques(vertices, adjacent):
    """Bron and Kerbosch's enumeration, over indices."""
    count = len(vertices)
    near = [
        {b for b in range(count) if a != b and adjacent(vertices[a], vertices[b])}
        for a in range(count)
    ]

    def extend(clique, candidates, excluded):
        if not candidates and not excluded:
            yield clique
            return
        for vertex in candidates - near[min(candidates | excluded)]:
            yield from extend(clique | {vertex}, candidates & near[vertex], excluded & near[vertex])
            candidates, excluded = candidates - {vertex}, excluded | {vertex}

    return list(extend(frozenset(), set(range(count)), set()))


def small_match_sets(count, *, longest=9, thinned=True):
    """Whole instances, and every other time what an elimination might leave of one."""
    rng = np.random.default_rng(0)
    for index, (x, y) in enumerate(random_pairs(count, longest=longest, largest_alphabet=5)):
        matches = list_matches(encode(x, y), Budget())
        if thinned and index % 2:
            matches = select(matches, rng.random(len(matches.rows)) < 0.6)
        yield matches


def eighths(rng, count):
    """Weights whose sums are exact, with many zeros and ties."""
    return rng.integers(0, 9, count) / 8 * (rng.random(count) < rng.choice([0, 0.3, 1]))


@pytest.mark.parametrize("routine", STAR_FINDERS)
def test_a_routine_finds_a_maximal_clique_of_maximum_weight_call_after_call(routine):
    rng = np.random.default_rng(1)
    for matches in small_match_sets(200):
        cliques = maximal_cliques(triples(matches), conflict)
        find, count = STAR_FINDERS[routine](matches, Budget()), len(matches.rows)
        weights = eighths(rng, count)
        for _ in range(5):
            star = find(weights)
            assert frozenset(star.tolist()) in cliques
            best = max((weights[list(clique)].sum(), len(clique)) for clique in cliques)
            assert (weights[star].sum(), len(star)) == best
            weights = np.where(rng.random(count) < 0.2, eighths(rng, count), weights)


def test_the_routines_agree_on_longer_sequences_as_a_few_weights_change():
    rng = np.random.default_rng(2)
    matches = list_matches(encode(*rng.integers(0, 25, (2, 120))), Budget())
    finders = [finder(matches, Budget()) for finder in STAR_FINDERS.values()]
    weights = np.zeros(len(matches.rows))
    for _ in range(200):
        weights[rng.integers(0, len(weights), 4)] = eighths(rng, 4)
        stars = [find(weights) for find in finders]
        assert len({(weights[star].sum(), len(star)) for star in stars}) == 1


def test_a_plain_star_is_a_maximal_crossing_set_of_maximum_weight():
    rng = np.random.default_rng(3)
    for matches in small_match_sets(150, longest=7, thinned=False):
        cliques = maximal_cliques(triples(matches), cross)
        weights = eighths(rng, len(matches.rows))
        star, whole_symbols = SpecialStarSeparation(matches, Budget())(weights)
        assert len(whole_symbols) == 0
        assert frozenset(star.tolist()) in cliques
        assert weights[star].sum() == max(weights[list(clique)].sum() for clique in cliques)


def parts_cross(one, other):
    return all(cross(a, b) for a in one for b in other) and not set(one) & set(other)


def test_a_special_star_is_a_maximal_one_of_maximum_weight():
    rng = np.random.default_rng(4)
    with_whole_symbols = 0
    for matches in small_match_sets(250, longest=7, thinned=False):
        listed, alphabet = triples(matches), int(matches.symbols.max(initial=-1)) + 1
        groups = [[match for match in listed if match[2] == symbol] for symbol in range(alphabet)]
        wide = [
            symbol
            for symbol, group in enumerate(groups)
            if not all(cross(a, b) for a in group for b in group)
        ]
        parts = [[match] for match in listed] + [groups[symbol] for symbol in wide]
        cliques = maximal_cliques(parts, parts_cross)
        weights, symbol_weights = eighths(rng, len(listed)), eighths(rng, alphabet)
        singles, symbols = SpecialStarSeparation(matches, Budget())(weights, symbol_weights)
        star = [*singles.tolist(), *(len(listed) + wide.index(symbol) for symbol in symbols)]
        both = np.concatenate([weights, symbol_weights[wide]])
        assert frozenset(star) in cliques
        assert both[star].sum() == max(both[list(clique)].sum() for clique in cliques)
        with_whole_symbols += len(symbols) > 0
    assert with_whole_symbols > 10


def is_cycle(vertices):
    return all(conflict(a, vertices[index - 1]) for index, a in enumerate(vertices))


def test_the_odd_hole_of_section_3_3_1_is_cut_off_by_odd_cycles_and_by_no_extended_star():
    matches = list_matches(encode("acbad", "badca"), Budget())
    listed = triples(matches)
    holes = [
        chosen
        for chosen in itertools.combinations(listed, 5)
        if all(sum(conflict(a, b) for b in chosen if b != a) == 2 for a in chosen)
    ]
    assert len(listed) == 7
    assert holes
    for hole, routine, search in itertools.product(holes, STAR_FINDERS, ["fractional", "all"]):
        point = np.array([0.5 * (match in hole) for match in listed])
        star, cycle = (
            extended_star_separator(matches, Budget(), routine=routine, odd_cycles=wanted)(point)
            for wanted in (None, search)
        )
        assert not star.is_violated_by(point)
        assert cycle.is_violated_by(point)
        assert ({listed[match] for match in cycle.columns}, cycle.limit) == (set(hole), 2)


@pytest.mark.parametrize("search", ["fractional", "all"])
def test_the_odd_cycle_found_is_the_most_violated(search):
    rng, violated = random.Random(5), 0
    for matches in small_match_sets(200):
        matches = select(
            matches, np.sort(np.random.default_rng(0).permutation(matches.rows.size)[:6])
        )
        listed = triples(matches)
        weights = np.array([rng.choice([0, 0.25, 0.375, 0.5, 0.5]) for _ in listed])
        excesses = [
            weights[list(order)].sum() - size // 2
            for size in (3, 5)
            for order in itertools.permutations(range(len(listed)), size)
            if order[0] == min(order) and is_cycle([listed[match] for match in order])
        ]
        cycle = tightest_odd_cycle(matches, weights, Budget().stop, search)
        assert weights[cycle].sum() - len(cycle) // 2 == max([0, *excesses])
        if len(cycle):
            assert len(set(cycle)) == len(cycle) in (3, 5)
            assert is_cycle([listed[match] for match in cycle])
            violated += 1
    assert violated > 20


def test_a_stopped_search_gives_no_walk_that_repeats_a_match(monkeypatch):
    # The first match hangs on a triangle, so its shortest odd walk passes one match twice.
    matches = Matches(*np.array([[0, 1, 2, 3], [1, 4, 3, 2], [0, 0, 1, 2]], np.int32))
    stops = iter([False, True])
    monkeypatch.setattr(odd_cycles, "should_stop", lambda _: next(stops))
    search = odd_cycles._shortest_odd_cycle.py_func
    assert len(search(matches, np.full(4, 0.5), stop=None, prune=True)) == 0


def test_crossings_are_counted_and_listed():
    for matches in small_match_sets(60):
        listed = triples(matches)
        pairs = itertools.combinations(range(len(listed)), 2)
        expected = [[a, b] for a, b in pairs if cross(listed[a], listed[b])]
        assert count_crossings(matches) == len(expected)
        found = list_crossings(matches, len(expected), Budget().stop)
        assert found.reshape(-1, 2).tolist() == expected


def test_each_match_of_one_maximal_extended_star_is_fixed_in_turn():
    for matches in small_match_sets(150):
        listed = triples(matches)
        alive = list(listed)
        for match in listed:
            stars = maximal_cliques(alive, conflict)
            if match in alive and sum(alive.index(match) in star for star in stars) == 1:
                alive = [other for other in alive if other == match or not conflict(match, other)]
        assert triples(select(matches, fix_simplicial_matches(matches, Budget().stop))) == alive


@pytest.mark.parametrize("routine", STAR_FINDERS)
def test_a_routine_can_be_called_and_timed_alone(routine):
    weights = np.zeros((3, 3))
    weights[0, 2], weights[1, 0], weights[2, 1] = 50, 20, 30
    assert heaviest_extended_star("abc", "bca", weights, routine).tolist() == [[0, 2], [2, 1]]
    assert heaviest_extended_star("ab", "", np.zeros((2, 0)), routine).shape == (0, 2)
    assert time_separation("abcab", "bcaab", routine, seed=1) > 0


@pytest.mark.parametrize(
    ("weights", "routine", "message"),
    [
        ([[1, 1]], "dp", "shape"),
        ([[0, -1], [1, 0]], "dp", "not negative"),
        ([[0, np.nan], [1, 0]], "dp", "finite"),
        ("heavy", "dp", "table of numbers"),
        ([[0, 1], [1, 0]], "threshold", "did you mean 'thresholds'"),
    ],
)
def test_bad_arguments_are_named(weights, routine, message):
    with pytest.raises(InputError, match=message):
        heaviest_extended_star("ab", "ba", weights, routine)
