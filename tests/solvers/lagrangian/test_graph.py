"""Each step of the proof, against a listing of all the paths of small graphs."""

import math
from itertools import product, starmap

import numpy as np
import pytest
from numba import njit

from oracles import random_pairs, rflcs_length
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.lagrangian.bound import UNIT, eliminate, lagrangian_bounds
from rflcs.lagrangian.branching import Pivot, choose_pivots, one_side
from rflcs.lagrangian.graph import successor_graph
from rflcs.lagrangian.multipliers import evaluate, improve_multipliers, smooth
from rflcs.lagrangian.simd import WIDTH, empty_lanes, full_lanes, lane, with_lane
from rflcs.lagrangian.strong_branching import (
    CORNER,
    NO_PATH,
    backpropagate,
    build_circuit,
    longest_paths,
    smoothed_longest_paths,
)
from rflcs.structure.matches import list_matches

GO_ON = np.zeros(1, np.uint8)


def graph_of(x, y, edge_limit=10**6):
    return successor_graph(list_matches(encode(x, y), Budget()), edge_limit, GO_ON)


def priced_graphs(count):
    rng = np.random.default_rng(0)
    for x, y in random_pairs(count, longest=14, largest_alphabet=7):
        graph = graph_of(x, y)
        graph.multipliers[1:] = rng.uniform(-0.3, 1.3, len(graph.multipliers) - 1).clip(0, 1)
        yield eliminate(graph, lagrangian_bounds(graph), 0)


def paths(graph, vertex=0):
    if vertex == len(graph.symbols) - 1:
        return [[vertex]]
    heads = graph.heads[graph.tails == vertex].tolist()
    return [[vertex, *rest] for head in heads for rest in paths(graph, head)]


def worth(graph, path):
    return len(set(graph.symbols[path[1:-1]].tolist()))


def named(graph, some_paths):
    return {tuple(graph.match_numbers[path].tolist()) for path in some_paths}


def test_the_best_path_has_as_many_symbols_as_an_rflcs():
    for x, y in random_pairs(300, longest=14):
        graph = graph_of(x, y)
        assert max(worth(graph, path) for path in paths(graph)) == rflcs_length(x, y)


def test_a_graph_over_the_limit_is_not_built():
    assert graph_of("abcdef", "cbafed", edge_limit=15) is not None
    assert graph_of("abcdef", "cbafed", edge_limit=14) is None


def test_elimination_at_any_prices_keeps_every_path_that_reaches_the_target():
    removed = 0
    for graph in priced_graphs(200):
        bounds, every = lagrangian_bounds(graph), paths(graph)
        target = max(worth(graph, path) for path in every)
        assert bounds.whole >= target * UNIT
        rest = eliminate(graph, bounds, target * UNIT)
        wanted = [path for path in every if worth(graph, path) == target]
        assert named(graph, wanted) <= named(rest, paths(rest))
        removed += len(graph.tails) - len(rest.tails)
    assert removed > 0


@pytest.mark.parametrize("masses", ["random", "zero", "nan"])
def test_branching_parts_the_paths_whatever_the_masses(masses):
    rng = np.random.default_rng(1)
    for graph in priced_graphs(150):
        factor = {"random": 1, "zero": 0, "nan": math.nan}[masses]
        pivots = choose_pivots(graph, factor * rng.random(len(graph.symbols)), 4)
        assert (len(pivots) == 0) == (len(paths(graph)) == 1)
        for pivot in starmap(Pivot, pivots):
            above, below = (
                paths(one_side(graph, pivot, s, graph.multipliers)) for s in (True, False)
            )
            assert above
            assert below
            assert sorted(above + below) == sorted(paths(graph))


@njit
def lanes_of_circuit(graph, pivots, scale):
    """By lane: the heaviest path, its softened weight, and each symbol's usage."""
    circuit, count = build_circuit(graph, pivots), len(graph.multipliers)
    weights, usage = full_lanes(count + WIDTH, 0), empty_lanes(count + WIDTH)
    for symbol in range(count):
        weights[symbol] += scale * (1 - graph.multipliers[symbol])
    for side in range(WIDTH):
        weights[count + side] = with_lane(weights[count + side], side, NO_PATH)
    outputs, shares = empty_lanes(len(circuit.rows)), empty_lanes(len(circuit.rows))
    sharp, soft = (
        longest_paths(circuit, weights, outputs),
        smoothed_longest_paths(circuit, weights, outputs, shares),
    )
    backpropagate(circuit, shares, outputs, usage)
    return [
        (lane(sharp, side), lane(soft, side), [lane(usage[s], side) for s in range(count)])
        for side in range(WIDTH)
    ]


def test_each_lane_holds_one_side_of_a_pivot():
    rng, sides = np.random.default_rng(3), 0
    for graph in priced_graphs(60):
        pivots = choose_pivots(graph, rng.random(len(graph.symbols)), 4)
        if len(pivots) > 0:
            lanes = lanes_of_circuit(graph, pivots, 2.0)
            for (pivot, above), (sharp, soft, _) in zip(
                product(starmap(Pivot, pivots), (True, False)), lanes, strict=False
            ):
                every = paths(one_side(graph, pivot, above, graph.multipliers))
                weight = max(
                    2 * (1 - graph.multipliers[graph.symbols[path]]).sum() for path in every
                )
                assert sharp == pytest.approx(weight, abs=1e-4)
                assert sharp - 1e-4 <= soft <= sharp + (len(every) - 1) * CORNER / 4 + 1e-4
                sides += 1
    assert sides > 100


def test_usage_is_the_slope_of_the_softened_weight():
    graph = graph_of(*np.random.default_rng(2).integers(0, 12, (2, 40)))
    graph = eliminate(graph, lagrangian_bounds(graph), 0)
    graph.multipliers[1:] = np.linspace(0.2, 0.8, 11)
    pivots = choose_pivots(graph, np.ones(len(graph.symbols)), 4)
    usage = np.array([usage for _, _, usage in lanes_of_circuit(graph, pivots, 1.0)])
    for symbol in range(1, 12):
        nudge = 0.01 * (np.arange(12) == symbol)
        cheaper, dearer = (
            np.array([soft for _, soft, _ in lanes_of_circuit(priced, pivots, 1.0)])
            for priced in (
                graph._replace(multipliers=graph.multipliers + s * nudge) for s in (-1, 1)
            )
        )
        assert usage[:, symbol] == pytest.approx((cheaper - dearer) / 0.02, abs=0.02)


def test_masses_are_the_boltzmann_probabilities():
    for graph in priced_graphs(40):
        moved = (graph.multipliers + np.linspace(0, 0.2, len(graph.multipliers))).clip(0, 1)
        expected = np.zeros(len(graph.symbols))
        for path in paths(graph):
            expected[path] += math.exp((1 - moved[graph.symbols[path]]).sum() / 0.3)
        mass, usage = np.empty_like(expected), np.empty_like(moved)
        evaluate(graph, smooth(graph, 0.3), moved, mass, usage)
        assert mass == pytest.approx(expected / expected[0], abs=0.01)


def test_pricing_closes_the_gap_between_the_bound_and_its_dual():
    graph = graph_of(*np.random.default_rng(2).integers(0, 40, (2, 200)))
    graph = eliminate(graph, lagrangian_bounds(graph), 0)
    unpriced = lagrangian_bounds(graph).whole / UNIT
    for temperature in (0.2, 0.05, 0.02):
        coverage = improve_multipliers(graph, temperature, 100, math.inf, GO_ON).coverage
    bound = lagrangian_bounds(graph).whole / UNIT
    assert coverage - 0.01 <= bound < min(coverage + 1, unpriced - 5)
