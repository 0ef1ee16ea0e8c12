"""The proof that lowers the bound: one tree for each target, searched in turns by the crew."""

import math
from collections import deque
from concurrent.futures import Future
from functools import partial

import numpy as np

from rflcs.arrays import StopFlag
from rflcs.certificate.steps import Pen
from rflcs.lagrangian.crew import Crew
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.tree import Explored, Node, explore, root_node
from rflcs.lagrangian.trials import trial_bytes

# A tree is two to three times the size of that for the next target up, so at a stride of 4 those
# that only lower the bound add a twentieth. Without a time limit they only show progress.
_STRIDE, _STRIDE_WITHOUT_LIMIT = 4, 8
_LONG_TURN, _SHORT_TURN = 2_000_000, 100_000  # work; the long one takes about 10 ms
_TURNS_TO_DOUBLE = 16
_MEMORY_SHARE = 0.4


class Proof:
    """The open nodes lie in piles, whose turns end in a fixed order.

    Several threads get more piles than their number, so that none waits for another's turn to end.
    """

    def __init__(self, root: Root, crew: Crew, *, rounding: bool) -> None:
        self._root, self._crew, self._rounding = root, crew, rounding
        self._turns: deque[Future[Explored]] = deque()
        self._piles, self._target, self._work = 2 * crew.size - 1, 0, 0

    def advance(self, allowance: float) -> float:
        """Search until about this much work is done, or the standing is settled. Returns it."""
        standing, before = self._root.standing, self._work
        while self._work - before < allowance and not standing.settled:
            if not self._turns:
                self._plant()
            explored = self._turns.popleft().result()
            self._work += explored.work
            standing.stats["nodes"] += explored.nodes
            self._root.transcript.extend(explored.steps)
            self._root.offer(explored.best)
            if explored.open_nodes:
                self._deal(explored.open_nodes)
            elif not self._turns:
                self._root.transcript.conclude(max(self._target, standing.length + 1))
                standing.rule_out(self._target)
        return self._work - before

    def _plant(self) -> None:
        standing = self._root.standing
        spare = standing.upper_bound - standing.length - 1
        stride = _STRIDE if self._root.budget.time_limit < math.inf else _STRIDE_WITHOUT_LIMIT
        self._target = standing.upper_bound - spare % stride
        self._root.transcript.plant(self._target)
        self._deal([root_node(self._root.graph, standing.upper_bound)])

    def _deal(self, pile: list[Node]) -> None:
        """Start the pile's next turn. Its nodes nearest the root fill any vacant places."""
        held = self._piles * sum(
            array.nbytes for node in pile for array in (*node.graph, node.mass)
        )
        needed = int(held / _MEMORY_SHARE) + self._crew.size * trial_bytes(pile[-1].graph)
        self._root.budget.require_memory(needed, "the search", "two-way-search")
        self._target = max(self._target, self._root.standing.length + 1)
        vacant = self._piles - len(self._turns) - 1
        given = min(vacant, len(pile) - 1)
        allowance = _SHORT_TURN
        if given == vacant:
            allowance = min(_LONG_TURN, allowance + self._work // _TURNS_TO_DOUBLE)
        terms = (self._target, allowance, self._rounding, self._root.budget.stop)
        for part in (pile[given:], *([node] for node in pile[:given])):
            pen = self._root.transcript.pen()
            self._turns.append(self._crew.start(partial(_take_turn, part, *terms, pen)))


def _take_turn(
    pile: list[Node], target: int, allowance: int, rounding: bool, stop: StopFlag, pen: Pen
) -> Explored:
    best, nodes, work = np.empty(0, np.uint32), 0, 0
    steps = [np.empty(0, np.uint8)]
    while pile and work < allowance and not stop[0]:
        explored = explore(
            pile.pop(), max(target, len(best) + 1), allowance - work, rounding, pen, stop
        )
        pile += explored.open_nodes
        steps.append(explored.steps)
        best = max(best, explored.best, key=len)
        nodes, work = nodes + explored.nodes, work + explored.work
    return Explored(pile, best, nodes, work, np.concatenate(steps))
