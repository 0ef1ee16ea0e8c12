"""The depth-first search for a path with a target number of distinct symbols."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Floats, StopFlag
from rflcs.certificate.steps import TRUNK, Pen, Steps, joined, new_steps, note_branch, note_prices
from rflcs.kernels import inline, kernel, should_stop
from rflcs.lagrangian.bound import UNIT, eliminate, priced_bounds
from rflcs.lagrangian.branching import Point, choose_point, one_side
from rflcs.lagrangian.graph import Graph, Indices, distinct_matches
from rflcs.lagrangian.pricing import improve_prices

# A warm distribution is quick to optimise and a cold one gives a tight bound, so the temperature
# falls with the gap between a node's bound and the target.
_COLDEST, _WARMEST, _WARMTH_PER_GAP = 0.02, 0.1, 0.02
_PASSES = 11
_LEAST_STAKE = 0.01
# Work is counted in edges visited, not in seconds, so that a seed fixes the search.
_OTHER_PASSES, _WORK_PER_PASS = 5, 200


class Node(NamedTuple):
    """An open node: its paths, where to part them, and their bound in `UNIT`s."""

    graph: Graph
    point: Point
    bound: int
    label: int  # its name in a certificate


class Explored(NamedTuple):
    open_nodes: list[Node]
    best: Indices  # match numbers: the longest solution seen, which may be under the target
    nodes: int
    work: int
    steps: Steps


def root_node(graph: Graph, bound: int) -> Node:
    """A node without a point, which `explore` bounds before it branches."""
    return Node(graph, Point(-1, -1), bound * UNIT, TRUNK)


@kernel
def explore(
    start: Node, target: int, allowance: int, rounding: bool, pen: Pen, stop: StopFlag
) -> Explored:
    """Search below a node until the allowance of work is spent. Each solution raises the target.

    Every path of the node with more symbols than `best`, and at least `target`, is left in one of
    the open nodes. With `rounding` the likeliest path of every node is tried, else only leaves.
    """
    stack, best, steps = [start], np.empty(0, np.uint32), new_steps()
    nodes = work = 0
    while len(stack) > 0 and work < allowance and not should_stop(stop):
        node = stack.pop()
        if node.bound < target * UNIT:
            continue
        height, branches = len(stack), node.point.vertex >= 0
        label = node.label
        if branches:
            label = note_branch(steps, pen, label, target, node.graph, node.point)
        for side in range(1 + branches):
            graph = one_side(node.graph, node.point, side == 0)
            graph, mass, bound, spent = _tighten(graph, target, stop)
            nodes, work = nodes + 1, work + spent
            if len(mass) > 0:
                note_prices(steps, pen, label + side, target, graph)
            if bound < target * UNIT:
                continue
            point = choose_point(graph, _stakes(graph, mass))
            if rounding or point.vertex < 0:
                solution = distinct_matches(graph, _likeliest_path(graph, mass))
                if len(solution) > len(best):
                    best, target = solution, max(target, len(solution) + 1)
            if point.vertex >= 0:
                stack.append(Node(graph, point, bound, label + side))
        if len(stack) == height + 2 and stack[height].bound > stack[height + 1].bound:
            stack[height], stack[height + 1] = stack[height + 1], stack[height]
    return Explored(stack, best, nodes, work, joined(steps))


@kernel
def _tighten(graph: Graph, target: int, stop: StopFlag) -> tuple[Graph, Floats, int, int]:
    """Eliminate at the inherited prices, then improve them: the graph, mass, bound and work."""
    bounds = priced_bounds(graph)
    bound, work = bounds.whole, 2 * len(graph.tails) + _WORK_PER_PASS
    if bound < target * UNIT:
        return graph, np.empty(0), bound, work
    graph = eliminate(graph, bounds, target * UNIT)
    if len(graph.prices) - 1 < target:
        return graph, np.empty(0), 0, work
    temperature = min(_WARMEST, _COLDEST + _WARMTH_PER_GAP * (bound / UNIT - target))
    pricing = improve_prices(graph, temperature, int(np.int64(_PASSES)), float(target), stop)
    work += (pricing.passes + _OTHER_PASSES) * (len(graph.tails) + _WORK_PER_PASS)
    return graph, pricing.mass, min(bound, priced_bounds(graph).whole), work


@inline
def _stakes(graph: Graph, mass: Floats) -> Floats:
    """Masses for branching. Where a symbol of price 1 is matched hardly affects the bound."""
    stakes = np.empty(len(mass))
    for vertex in range(len(mass)):
        price = graph.prices[graph.symbols[vertex]]
        stakes[vertex] = mass[vertex] * (_LEAST_STAKE + (1 - price) * (1 + 3 * price))
    return stakes


@inline
def _likeliest_path(graph: Graph, mass: Floats) -> Indices:
    """The vertices met by going from the source to the heaviest successor, again and again."""
    path, length = np.empty(len(mass), np.uint32), 0
    vertex = edge = 0
    while vertex != len(mass) - 1:
        while graph.tails[edge] != vertex:
            edge += 1
        heaviest = graph.heads[edge]
        while edge < len(graph.tails) and graph.tails[edge] == vertex:
            if mass[graph.heads[edge]] > mass[heaviest]:
                heaviest = graph.heads[edge]
            edge += 1
        vertex = path[length] = heaviest
        length += 1
    return path[:length]
