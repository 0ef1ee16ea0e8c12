"""The tree search: depth first, for a path with a target number of distinct symbols."""

import math
from collections import deque
from concurrent.futures import Future
from functools import partial
from typing import NamedTuple

import numpy as np

from rflcs.jit import Floats, StopFlag, inline, kernel, should_stop
from rflcs.lagrangian.bound import UNIT, lagrangian_bounds
from rflcs.lagrangian.branching import Pivot, choose_pivots, one_side
from rflcs.lagrangian.certificate import (
    TREE_ROOT,
    Steps,
    StepWriter,
    joined,
    new_steps,
    write_branch,
    write_multipliers,
)
from rflcs.lagrangian.graph import Graph, Indices, distinct_matches, look_up, subgraph
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.state import ThreadPool
from rflcs.lagrangian.strong_branching import (
    MOST_PIVOTS,
    PASSES,
    strong_branch,
    strong_branching_bytes,
)

# Work is counted in edges visited, not in seconds, so that a seed fixes the search.
_OTHER_PASSES, _WORK_PER_PASS = 5, 200
# A tree is two to three times the size of that for the next target up, so at a stride of 4 those
# that only lower the bound add a twentieth. Without a time limit they only show progress.
_STRIDE, _STRIDE_WITHOUT_LIMIT = 4, 8
_LONG_TURN, _SHORT_TURN = 2_000_000, 100_000  # work; the long one takes about 10 ms
_TURNS_TO_DOUBLE = 16
_MEMORY_SHARE = 0.4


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
    """A node without masses, which `explore` bounds before it branches."""
    return Node(graph, np.empty(0), bound * UNIT, TREE_ROOT)


@kernel
def explore(
    start: Node, target: int, allowance: int, rounding: bool, writer: StepWriter, stop: StopFlag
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
        for child in _children(node, target, writer, steps, stop):
            leaf = len(child.graph.tails) < len(child.graph.symbols)
            if leaf or (rounding and child.bound < (target + 1) * UNIT):
                solution = distinct_matches(child.graph, _likeliest_path(child.graph, child.mass))
                if len(solution) > len(best):
                    best, target = solution, max(target, len(solution) + 1)
            if not leaf:
                stack.append(child)
    return Explored(stack, best, nodes, work, joined(steps))


@kernel
def _children(
    node: Node, target: int, writer: StepWriter, steps: list[Steps], stop: StopFlag
) -> list[Node]:
    """The sides of the best pivot that their own bounds leave open, the more promising last."""
    branches, pivots = len(node.mass) > 0, np.empty((0, 2), np.int64)
    if branches:
        pivots = choose_pivots(node.graph, node.mass, MOST_PIVOTS)
    choice = strong_branch(node.graph, pivots, node.bound / UNIT, target, stop)
    pivot, label, children = Pivot(-1, -1), node.label, [node][:0]
    if branches:
        pivot = Pivot(pivots[choice.best, 0], pivots[choice.best, 1])
        label = write_branch(steps, writer, label, target, node.graph, pivot)
    for side in range(1 + branches):
        graph = one_side(node.graph, pivot, side == 0, choice.multipliers[side])
        write_multipliers(steps, writer, label + side, target, graph)
        bounds = lagrangian_bounds(graph)
        if bounds.whole >= target * UNIT:
            graph, vertices = subgraph(graph, bounds.by_edge >= target * UNIT)
            if len(graph.multipliers) > target:
                mass = look_up(choice.mass[side], vertices)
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


class TreeSearch:
    """Lowers the bound, with one tree for each target in turn.

    The open nodes lie in stacks, which the threads work on in turns that end in a fixed order.

    Several threads get more stacks than their number, so that none waits for another's turn to end.
    """

    def __init__(self, root: Root, pool: ThreadPool, *, rounding: bool) -> None:
        self._root, self._pool, self._rounding = root, pool, rounding
        self._turns: deque[Future[Explored]] = deque()
        self._stacks, self._target, self._work = 2 * pool.size - 1, 0, 0

    def advance(self, allowance: float) -> float:
        """Search until about this much work is done, or the search is finished. Returns it."""
        state, before = self._root.state, self._work
        while self._work - before < allowance and not state.finished:
            if not self._turns:
                self._start_tree()
            explored = self._turns.popleft().result()
            self._work += explored.work
            state.stats["nodes"] += explored.nodes
            self._root.log.extend(explored.steps)
            self._root.add_incumbent(explored.best)
            if explored.open_nodes:
                self._start_turns(explored.open_nodes)
            elif not self._turns:
                self._root.log.conclude(max(self._target, state.length + 1))
                state.tighten_bound(self._target - 1)
        return self._work - before

    def _start_tree(self) -> None:
        state = self._root.state
        spare = state.upper_bound - state.length - 1
        stride = _STRIDE if self._root.budget.time_limit < math.inf else _STRIDE_WITHOUT_LIMIT
        self._target = state.upper_bound - spare % stride
        self._root.log.plant(self._target)
        self._start_turns([root_node(self._root.graph, state.upper_bound)])

    def _start_turns(self, stack: list[Node]) -> None:
        """Start the stack's next turn. Its nodes nearest the root fill any vacant places."""
        held = self._stacks * sum(
            array.nbytes for node in stack for array in (*node.graph, node.mass)
        )
        needed = int(held / _MEMORY_SHARE) + self._pool.size * strong_branching_bytes(
            stack[-1].graph
        )
        self._root.budget.require_memory(needed, "the search", "two-way-search")
        self._target = max(self._target, self._root.state.length + 1)
        vacant = self._stacks - len(self._turns) - 1
        given = min(vacant, len(stack) - 1)
        allowance = _SHORT_TURN
        if given == vacant:
            allowance = min(_LONG_TURN, allowance + self._work // _TURNS_TO_DOUBLE)
        terms = (self._target, allowance, self._rounding, self._root.budget.stop)
        for part in (stack[given:], *([node] for node in stack[:given])):
            writer = self._root.log.step_writer()
            self._turns.append(self._pool.start(partial(_take_turn, part, *terms, writer)))


def _take_turn(
    stack: list[Node],
    target: int,
    allowance: int,
    rounding: bool,
    stop: StopFlag,
    writer: StepWriter,
) -> Explored:
    best, nodes, work = np.empty(0, np.uint32), 0, 0
    steps = [np.empty(0, np.uint8)]
    while stack and work < allowance and not stop[0]:
        explored = explore(
            stack.pop(), max(target, len(best) + 1), allowance - work, rounding, writer, stop
        )
        stack += explored.open_nodes
        steps.append(explored.steps)
        best = max(best, explored.best, key=len)
        nodes, work = nodes + explored.nodes, work + explored.work
    return Explored(stack, best, nodes, work, np.concatenate(steps))
