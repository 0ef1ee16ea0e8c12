"""The tree search: depth first, for a path that holds a solution of a target length."""

import math
from collections import deque
from concurrent.futures import Future
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from rflcs.budget import Budget
from rflcs.certificates.steps import TREE_ROOT
from rflcs.lagrangian.bound import EVERY_PATH, Side, lagrangian_bounds
from rflcs.lagrangian.branching import Pivots, choose_pivots
from rflcs.lagrangian.graph import UNIT, Edges, Graph, Indices, Masses, new_graph, subgraph
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.state import ThreadPool
from rflcs.lagrangian.strong_branching import (
    MOST_PIVOTS,
    Effort,
    build_circuit,
    strong_branch,
    strong_branching_bytes,
)
from rflcs.rules import Rules
from rflcs.runtime.jit import Ints, StopFlag, empty, full, kernel

_PASSES = 11
# The softness falls with the gap between a node's bound and the target.
_SHARPEST, _SOFTEST, _SOFTNESS_PER_GAP = 0.06, 0.32, 0.06
# Work is counted in edges visited, not in seconds, so that a seed fixes the search.
_OTHER_PASSES, _WORK_PER_PASS = 5, 400
# A tree is often two to three times the size of that for the next target up, so at a stride of 4
# those that only lower the bound add a twentieth. Without a time limit they only show progress.
_STRIDE, _STRIDE_WITHOUT_LIMIT = 4, 8
_SLOW_GROWTH, _FAST_GROWTH = 4, 64  # from one tree to the next: the stride then doubles, or halves
_LONG_TURN, _SHORT_TURN = 2_000_000, 100_000  # work; the long one takes about 10 ms
_TURNS_TO_DOUBLE = 16
_MEMORY_SHARE = 0.4
WORK_PER_SECOND = 200_000_000  # roughly


class Node(NamedTuple):
    """An open node: its paths, and their bound in `UNIT`s."""

    graph: Graph
    bound: int
    label: int  # its name in a certificate


class Turn:
    """One thread's work on one stack of open nodes. Each solution raises its target.

    Every path of the nodes that holds a solution of the target's length stays in one of them.
    Solutions come from leaves and, with `rounding`, from the likeliest path of each node whose
    bound is near the target.
    """

    def __init__(
        self, root: Root, stack: list[Node], target: int, rounding: bool, spent: int = 0
    ) -> None:
        # Run by Python, `children` gives the same a little more slowly, and saves compiling it.
        compiled: Any = children
        worth_compiling = compiled.signatures or spent > WORK_PER_SECOND
        self._children = compiled if worth_compiling else compiled.py_func
        self._rounding = rounding
        self._log = root.log
        self._stop = root.budget.stop
        self._pivots = np.empty((MOST_PIVOTS, 2), np.int64)
        self.stack = stack
        self.target = target
        self.best: Indices | None = None  # the match numbers of the best path so far
        self.length = 0  # of that path's solution
        self.nodes = 0
        self.work = 0
        self.steps: list[bytes] = []  # of the certificate

    def run(self, allowance: int) -> "Turn":
        """Search until the allowance of work is spent."""
        while self.stack and self.work < allowance and not self._stop[0]:
            node = self.stack.pop()
            if node.bound >= self.target * UNIT:
                self._branch(node)
        return self

    def add_root(self, graph: Graph, bound: int) -> None:
        """Start a tree."""
        bounds = lagrangian_bounds(graph, EVERY_PATH)
        rest, counted = subgraph(graph, bounds.by_edge, self.target * UNIT)
        self.steps.append(self._log.price_step(TREE_ROOT, self.target, graph, graph.multipliers))
        is_open = counted >= self.target
        self._add(rest if is_open else None, min(bound, bounds.whole), TREE_ROOT)

    def _add(self, graph: Graph | None, bound: int, label: int) -> None:
        """Look for a solution in a node, and put it on the stack if it stays open."""
        self.nodes += 1
        if graph is None or bound < self.target * UNIT:
            return
        leaf = len(graph.tails) < len(graph.symbols)
        if leaf or (self._rounding and bound < (self.target + 1) * UNIT):
            path, length = likeliest_path(graph)
            if length > self.length:
                self.best = path
                self.length = length
                self.target = max(self.target, length + 1)
        if not leaf:
            self.stack.append(Node(graph, bound, label))

    def _branch(self, node: Node) -> None:
        """Put the open sides of the best pivot on the stack, the more promising last."""
        graph, target = node.graph, self.target
        self.work += (_PASSES + _OTHER_PASSES) * (len(graph.tails) + _WORK_PER_PASS)
        gap = node.bound / UNIT - target
        softness = min(_SOFTEST, _SHARPEST + _SOFTNESS_PER_GAP * gap)
        best, multipliers, above, above_bound, below, below_bound = self._children(
            graph, self._pivots, softness, target, self._stop
        )
        vertex, rank = self._pivots[best].tolist()
        step, label = self._log.branch_step(node.label, target, graph, vertex, rank)
        self.steps.append(step)
        for side in (0, 1):
            self.steps.append(self._log.price_step(label + side, target, graph, multipliers[side]))
        stack = self.stack
        before = len(stack)
        self._add(above, min(node.bound, above_bound), label)
        self._add(below, min(node.bound, below_bound), label + 1)
        both_are_open = len(stack) == before + 2
        if both_are_open and stack[-2].bound > stack[-1].bound:
            stack[-2], stack[-1] = stack[-1], stack[-2]


@kernel
def children(
    graph: Graph, pivots: Pivots, softness: float, target: int, stop: StopFlag
) -> tuple[int, tuple[Ints, Ints], Graph | None, int, Graph | None, int]:
    """Choose a pivot, and bound both of its sides exactly.

    Returns:
        Its place in `pivots`, which are filled in, and the multipliers of each side. Then for the
        side above it and for the other: the paths that may reach the target, if any, and a bound.
    """
    count = choose_pivots(graph, pivots)
    circuit = build_circuit(graph, pivots[:count])
    choice = strong_branch(graph, circuit, count, Effort(softness, _PASSES), target, stop)
    vertex, rank = pivots[choice.best, 0], pivots[choice.best, 1]
    above, above_bound = _child(
        graph, Side(vertex, rank, True), choice.multipliers[0], choice.mass[0], target
    )
    below, below_bound = _child(
        graph, Side(vertex, rank, False), choice.multipliers[1], choice.mass[1], target
    )
    return choice.best, choice.multipliers, above, above_bound, below, below_bound


@register_jitable  # it is compiled only if `children` is
def _child(
    graph: Graph, side: Side, multipliers: Ints, mass: Masses, target: int
) -> tuple[Graph | None, int]:
    """The paths on one side that may reach the target, if there are any, and their bound."""
    tails, heads, symbols, ranks, numbers, _, codes, limits, required, _ = graph
    child = Graph(tails, heads, symbols, ranks, numbers, mass, codes, limits, required, multipliers)
    bound, by_edge = lagrangian_bounds(child, side)
    rest = None
    if bound >= target * UNIT:
        trimmed, counted = subgraph(child, by_edge, target * UNIT)
        if counted >= target:
            rest = trimmed
    return rest, bound


@kernel
def likeliest_path(graph: Graph) -> tuple[Indices, int]:
    """Go from the source to the successor of most mass, again and again.

    Returns the match numbers, and the length of their longest solution, or 0 if they have none.
    """
    tails, heads, mass = graph.tails, graph.heads, graph.mass
    path, used = empty(len(mass), np.uint32), full(len(graph.limits), 0, np.int32)
    size = length = edge = 0
    vertex = np.uint32(0)
    while vertex != len(mass) - 1:
        while tails[edge] != vertex:
            edge += 1
        heaviest = heads[edge]
        while edge < len(tails) and tails[edge] == vertex:
            if mass[heads[edge]] > mass[heaviest]:
                heaviest = heads[edge]
            edge += 1
        vertex, symbol = heaviest, graph.symbols[heaviest]
        length += used[symbol] < graph.limits[symbol]
        used[symbol] += 1
        path[size] = graph.match_numbers[vertex]
        size += 1
    for symbol in range(len(used)):
        if used[symbol] < graph.required[symbol]:
            length = 0
    return path[: size - 1], length


class TreeSearch:
    """Lowers the bound, with one tree for each target in turn.

    The open nodes lie in stacks, which the threads work on in turns that end in a fixed order.
    Several threads get more stacks than their number, so that none waits for another's turn to end.
    """

    def __init__(self, root: Root, pool: ThreadPool, *, rounding: bool) -> None:
        self._root = root
        self._pool = pool
        self._rounding = rounding
        self._turns: deque[Future[Turn]] = deque()
        self._stacks = 2 * pool.size - 1
        self._target = 0
        self._work = 0
        limited = root.budget.time_limit < math.inf
        self._least_stride = _STRIDE if limited else _STRIDE_WITHOUT_LIMIT
        self._stride = self._least_stride  # from one tree's target to the next
        self._planted_at = 0  # the work that was done before the present tree
        self._last_tree = 0  # the work of the tree before it

    def advance(self, allowance: float) -> float:
        """Search until about this much work is done, or the search is finished. Returns it."""
        root, state = self._root, self._root.state
        before = self._work
        while self._work - before < allowance and not state.finished:
            turn = self._turns.popleft().result() if self._turns else self._plant()
            self._work += turn.work
            state.stats["nodes"] += turn.nodes
            root.log.add(b"".join(turn.steps))
            if turn.best is not None and turn.length > state.cutoff:
                root.add_incumbent(turn.best)
            if turn.stack:
                self._start_turns(turn.stack)
            elif not self._turns:
                self._conclude()
        return self._work - before

    def _plant(self) -> Turn:
        """Start a tree, for the highest target from which whole strides lead to the cutoff."""
        root, state = self._root, self._root.state
        spare = state.upper_bound - state.cutoff - 1
        self._target = state.upper_bound - spare % self._stride
        root.log.plant(self._target)
        turn = Turn(root, [], self._target, self._rounding)
        turn.add_root(root.graph, state.upper_bound * UNIT)
        turn.work = len(root.graph.tails) + _WORK_PER_PASS
        return turn

    def _conclude(self) -> None:
        """The tree has no open node left. Lower the bound, and adapt the stride to its size."""
        state = self._root.state
        self._root.log.conclude(max(self._target, state.cutoff + 1))
        state.tighten_bound(self._target - 1)
        size = self._work - self._planted_at
        if size < _SLOW_GROWTH * self._last_tree:
            self._stride *= 2
        elif size > _FAST_GROWTH * self._last_tree:
            self._stride = max(self._least_stride, self._stride // 2)
        self._planted_at = self._work
        self._last_tree = size

    def _start_turns(self, stack: list[Node]) -> None:
        """Start the stack's next turn. Its nodes nearest the root fill any vacant places."""
        held = self._stacks * sum(array.nbytes for node in stack for array in node.graph)
        in_use = self._pool.size * strong_branching_bytes(stack[-1].graph)
        self._root.budget.require_memory(int(held / _MEMORY_SHARE) + in_use, "the tree's nodes")
        self._target = max(self._target, self._root.state.cutoff + 1)
        vacant = self._stacks - len(self._turns) - 1
        given = min(vacant, len(stack) - 1)
        allowance = _SHORT_TURN
        if given == vacant:
            allowance = min(_LONG_TURN, allowance + self._work // _TURNS_TO_DOUBLE)
        new_stacks = [[node] for node in stack[:given]]
        for part in [stack[given:], *new_stacks]:
            turn = Turn(self._root, part, self._target, self._rounding, self._work)
            self._turns.append(self._pool.start(partial(turn.run, allowance)))


def warm_up() -> None:
    """Compile `children`, on a graph of two matches that cross."""
    tails, heads, ranks = np.array([[0, 0, 1, 2], [1, 2, 3, 3], [0, 2, 1, 3]], np.uint32)
    rules = Rules(np.ones(2, np.int32), np.zeros(2, np.bool_))
    symbols = np.arange(2, dtype=np.int32)
    graph = new_graph(Edges(tails, heads, ranks), symbols, rules, np.zeros(2, np.int32))
    children(graph, np.empty((MOST_PIVOTS, 2), np.int64), _SOFTEST, 1, Budget().stop)
