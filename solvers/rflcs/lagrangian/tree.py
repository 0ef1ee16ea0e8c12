"""The depth-first search for a path with a target number of distinct symbols."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Floats, StopFlag
from rflcs.certificate.steps import TRUNK, Pen, Steps, joined, new_steps, note_branch, note_prices
from rflcs.kernels import inline, kernel, should_stop
from rflcs.lagrangian.bound import UNIT, priced_bounds
from rflcs.lagrangian.branching import Point, choose_points, one_side
from rflcs.lagrangian.graph import Graph, Indices, distinct_matches, look_up, subgraph
from rflcs.lagrangian.trials import MOST_POINTS, PASSES, try_points

# Work is counted in edges visited, not in seconds, so that a seed fixes the search.
_OTHER_PASSES, _WORK_PER_PASS = 5, 200


class Node(NamedTuple):
    """An open node: its paths, where the best of them run, and their bound in `UNIT`s."""

    graph: Graph
    mass: Floats  # by vertex
    bound: int
    label: int  # its name in a certificate


class Explored(NamedTuple):
    open_nodes: list[Node]
    best: Indices  # match numbers: the longest solution seen, which may be under the target
    nodes: int
    work: int
    steps: Steps


def root_node(graph: Graph, bound: int) -> Node:
    """A node without masses, which `explore` prices before it branches."""
    return Node(graph, np.empty(0), bound * UNIT, TRUNK)


@kernel
def explore(
    start: Node, target: int, allowance: int, rounding: bool, pen: Pen, stop: StopFlag
) -> Explored:
    """Search below a node until the allowance of work is spent. Each solution raises the target.

    Every path of the node with more symbols than `best`, and at least `target`, is left in one of
    the open nodes. Solutions come from leaves and, with `rounding`, from the likeliest path of
    each node whose bound is near the target.
    """
    stack, best, steps = [start], np.empty(0, np.uint32), new_steps()
    nodes = work = 0
    while len(stack) > 0 and work < allowance and not should_stop(stop):
        node = stack.pop()
        if node.bound < target * UNIT:
            continue
        nodes += 2 if len(node.mass) > 0 else 1
        work += (PASSES + _OTHER_PASSES) * (len(node.graph.tails) + _WORK_PER_PASS)
        for child in _children(node, target, pen, steps, stop):
            leaf = len(child.graph.tails) < len(child.graph.symbols)
            if leaf or (rounding and child.bound < (target + 1) * UNIT):
                solution = distinct_matches(child.graph, _likeliest_path(child.graph, child.mass))
                if len(solution) > len(best):
                    best, target = solution, max(target, len(solution) + 1)
            if not leaf:
                stack.append(child)
    return Explored(stack, best, nodes, work, joined(steps))


@kernel
def _children(node: Node, target: int, pen: Pen, steps: list[Steps], stop: StopFlag) -> list[Node]:
    """The sides of the best point that stay open at their own prices, the more promising last."""
    branches, points = len(node.mass) > 0, np.empty((0, 2), np.int64)
    if branches:
        points = choose_points(node.graph, node.mass, MOST_POINTS)
    trials = try_points(node.graph, points, node.bound / UNIT, target, stop)
    point, label, children = Point(-1, -1), node.label, [node][:0]
    if branches:
        point = Point(points[trials.best, 0], points[trials.best, 1])
        label = note_branch(steps, pen, label, target, node.graph, point)
    for side in range(1 + branches):
        graph = one_side(node.graph, point, side == 0, trials.prices[side])
        note_prices(steps, pen, label + side, target, graph)
        bounds = priced_bounds(graph)
        if bounds.whole >= target * UNIT:
            graph, vertices = subgraph(graph, bounds.by_edge >= target * UNIT)
            if len(graph.prices) > target:
                mass = look_up(trials.mass[side], vertices)
                children.append(Node(graph, mass, min(node.bound, bounds.whole), label + side))
    if len(children) == 2 and children[0].bound > children[1].bound:
        children.reverse()
    return children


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
