"""Each step of the proof, against a listing of all the paths of small graphs."""

import math

import numpy as np
import pytest
from numba import njit
from scipy.optimize import linprog

from oracles import random_pairs, rflcs_length
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.lagrangian.bound import EVERY_PATH, Side, lagrangian_bounds
from rflcs.lagrangian.branching import choose_pivots
from rflcs.lagrangian.graph import UNIT, new_graph, subgraph, successor_edges
from rflcs.lagrangian.simd import LANES, WIDTH, broadcast, lane, with_lane
from rflcs.lagrangian.strong_branching import (
    CORNER,
    NO_PATH,
    Effort,
    backpropagate,
    build_circuit,
    longest_paths,
    smoothed_longest_paths,
    strong_branch,
)
from rflcs.rules import rflcs_rules
from rflcs.runtime.jit import empty, full
from rflcs.structure.matches import list_matches

GO_ON = np.zeros(1, np.uint8)


def graph_of(x, y, edge_limit=10**6):
    pair = encode(x, y)
    matches, rules = list_matches(pair, Budget()), rflcs_rules(pair)
    edges = successor_edges(matches, rules.limits, edge_limit, GO_ON)
    return edges and one_side(new_graph(edges, matches.symbols, rules, 0 * rules.limits))


def one_side(graph, side=EVERY_PATH):
    return subgraph(graph, lagrangian_bounds(graph, side).by_edge, 0)[0]


def pivots_of(graph, mass):
    pivots = np.empty((4, 2), np.int64)
    return pivots[: choose_pivots(graph._replace(mass=mass.astype(np.float32)), pivots)]


def sides_of(pivots):
    return [Side(*pivot, above) for pivot in pivots.tolist() for above in (True, False)]


def priced_graphs(count):
    rng = np.random.default_rng(0)
    for x, y in random_pairs(count, longest=14, largest_alphabet=7):
        graph = graph_of(x, y)
        graph.multipliers[1:] = UNIT * rng.uniform(-0.3, 1.3, len(graph.codes) - 1).clip(0, 1)
        yield graph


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


def test_elimination_at_any_multipliers_keeps_every_path_that_reaches_the_target():
    removed = 0
    for graph in priced_graphs(200):
        bounds, every = lagrangian_bounds(graph, EVERY_PATH), paths(graph)
        target = max(worth(graph, path) for path in every)
        assert bounds.whole >= target * UNIT
        rest, counted = subgraph(graph, bounds.by_edge, target * UNIT)
        assert counted >= target
        wanted = [path for path in every if worth(graph, path) == target]
        assert named(graph, wanted) <= named(rest, paths(rest))
        removed += len(graph.tails) - len(rest.tails)
    assert removed > 0


@pytest.mark.parametrize("masses", ["random", "zero", "nan"])
def test_branching_parts_the_paths_whatever_the_masses(masses):
    rng = np.random.default_rng(1)
    for graph in priced_graphs(150):
        factor = {"random": 1, "zero": 0, "nan": math.nan}[masses]
        pivots = pivots_of(graph, factor * rng.random(len(graph.symbols)))
        assert (len(pivots) == 0) == (len(paths(graph)) == 1)
        for pivot in pivots:
            above, below = (
                named(side := one_side(graph, each), paths(side)) for each in sides_of(pivot[None])
            )
            assert above
            assert below
            assert sorted([*above, *below]) == sorted(named(graph, paths(graph)))


@njit
def lanes_of_circuit(graph, pivots, scale):
    """By lane: the heaviest path, its softened weight, and each symbol's usage."""
    circuit, count = build_circuit(graph, pivots), len(graph.multipliers)
    weights, usage = full(count + WIDTH, broadcast(0), LANES), empty(count + WIDTH, LANES)
    for symbol in range(count):
        weights[symbol] += scale * (1 - graph.multipliers[symbol] / UNIT)
    for side in range(WIDTH):
        weights[count + side] = with_lane(weights[count + side], side, NO_PATH)
    outputs, shares = empty(len(circuit.rows), LANES), empty(len(circuit.rows), LANES)
    sharp, soft = (
        longest_paths(circuit, weights, outputs),
        smoothed_longest_paths(circuit, weights, outputs, shares),
    )
    backpropagate(circuit, graph.symbols, shares, outputs, usage)
    return [
        (lane(sharp, side), lane(soft, side), [lane(usage[s], side) for s in range(count)])
        for side in range(WIDTH)
    ]


def test_each_lane_holds_one_side_of_a_pivot():
    rng, sides = np.random.default_rng(3), 0
    for graph in priced_graphs(60):
        pivots = pivots_of(graph, rng.random(len(graph.symbols)))
        if len(pivots) > 0:
            lanes = lanes_of_circuit(graph, pivots, 2.0)
            for side, (sharp, soft, _) in zip(sides_of(pivots), lanes, strict=False):
                every = paths(own := one_side(graph, side))
                weight = max(2 * (1 - own.multipliers[own.symbols[p]] / UNIT).sum() for p in every)
                assert sharp == pytest.approx(weight, abs=1e-4)
                assert sharp - 1e-4 <= soft <= sharp + (len(every) - 1) * CORNER / 4 + 1e-4
                sides += 1
    assert sides > 100


def test_usage_is_the_slope_of_the_softened_weight():
    graph = graph_of(*np.random.default_rng(2).integers(0, 12, (2, 40)))
    graph.multipliers[1:] = UNIT * np.linspace(0.2, 0.8, 11)
    pivots = pivots_of(graph, np.ones(len(graph.symbols)))
    usage = np.array([usage for _, _, usage in lanes_of_circuit(graph, pivots, 1.0)])
    for symbol in range(1, 12):
        nudge = (UNIT // 128 * (np.arange(12) == symbol)).astype(np.int32)
        cheaper, dearer = (
            np.array([soft for _, soft, _ in lanes_of_circuit(priced, pivots, 1.0)])
            for priced in (
                graph._replace(multipliers=graph.multipliers + s * nudge) for s in (-1, 1)
            )
        )
        assert usage[:, symbol] == pytest.approx((cheaper - dearer) * 64, abs=0.02)


def test_the_descent_comes_close_to_the_linear_program():
    graph = graph_of(*np.random.default_rng(2).integers(0, 16, (2, 70)))
    edges, size, count = len(graph.tails), len(graph.symbols), len(graph.codes)
    # A unit of flow, and for each symbol a share of at most 1 and at most the flow through it.
    balance, shares = np.zeros((size, edges + count)), np.eye(count, edges + count, edges)
    balance[graph.tails, range(edges)], balance[graph.heads, range(edges)] = 1, -1
    shares[graph.symbols[graph.heads], range(edges)] = -1
    worth, supply = np.r_[np.zeros(edges + 1), np.ones(count - 1)], np.eye(1, size - 1)[0]
    least = -linprog(-worth, shares, np.zeros(count), balance[:-1], supply, bounds=(0, 1)).fun
    assert lagrangian_bounds(graph, EVERY_PATH).whole / UNIT > least + 3
    circuit = build_circuit(graph, np.empty((0, 2), np.int64))
    for softness in (0.3, 0.1, 0.03):
        choice = strong_branch(graph, circuit, 0, Effort(softness, 20), 0, GO_ON)
        graph = graph._replace(multipliers=choice.multipliers[0])
    assert least - 1e-6 <= lagrangian_bounds(graph, EVERY_PATH).whole / UNIT < least + 0.1
