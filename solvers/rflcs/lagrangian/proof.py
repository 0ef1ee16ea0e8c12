"""The proof that lowers the bound: one tree for each target, searched in rounds by the crew."""

from functools import partial

from rflcs.lagrangian.crew import Crew
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.tree import Explored, Node, explore, root_node

# A tree is two to three times the size of that for the next target up. Leaving out two targets
# in three, the trees that only lower the bound add about a tenth to the last one.
_TARGET_STRIDE = 3
_LONGEST_ROUND = 1_500_000  # work: a few milliseconds
_MEMORY_SHARE = 0.4


class Proof:
    """Each thread has a pile of open nodes, and the piles are evened out between rounds."""

    def __init__(self, root: Root, crew: Crew, *, rounding: bool) -> None:
        self._root, self._crew, self._rounding = root, crew, rounding
        self._piles: list[list[Node]] = [[] for _ in range(crew.size)]
        self._target = 0

    def advance(self, allowance: float) -> None:
        """Search until about this much work is done, or the standing is settled."""
        standing = self._root.standing
        while allowance > 0 and not standing.settled:
            if not any(self._piles):
                self._plant()
            self._target = max(self._target, standing.length + 1)
            allowance -= self._round()
            if any(self._piles):
                self._share_out()
                self._check_memory()
            else:
                standing.rule_out(self._target)

    def _plant(self) -> None:
        standing = self._root.standing
        spare = standing.upper_bound - standing.length - 1
        self._target = standing.upper_bound - spare % _TARGET_STRIDE
        self._piles[0].append(root_node(self._root.graph, standing.upper_bound))

    def _round(self) -> int:
        busy = [pile for pile in self._piles if pile]
        # While a thread has nothing to do, the others branch once and share.
        allowance = _LONGEST_ROUND if len(busy) == len(self._piles) else 1
        done = self._crew.run([partial(self._work, pile, allowance) for pile in busy])
        for explored in done:
            self._root.offer(explored.best)
            self._root.standing.stats["nodes"] += explored.nodes
        return sum(explored.work for explored in done)

    def _work(self, pile: list[Node], allowance: int) -> Explored:
        stop, total = self._root.budget.stop, None
        target, nodes, work = self._target, 0, 0
        while total is None or (pile and work < allowance and not stop[0]):
            explored = explore(pile.pop(), target, allowance - work, self._rounding, stop)
            pile += explored.open_nodes
            nodes, work = nodes + explored.nodes, work + explored.work
            if total is None or len(explored.best) > len(total.best):
                total, target = explored, max(target, len(explored.best) + 1)
        return Explored(pile, total.best, nodes, work)

    def _share_out(self) -> None:
        """Move the nodes nearest the root, which hold the most work, to the shortest piles."""
        while True:
            shortest, longest = min(self._piles, key=len), max(self._piles, key=len)
            if len(longest) <= len(shortest) + 1:
                return
            shortest.insert(0, longest.pop(0))

    def _check_memory(self) -> None:
        held = sum(array.nbytes for pile in self._piles for node in pile for array in node.graph)
        self._root.budget.require_memory(int(held / _MEMORY_SHARE), "the search", "two-way-search")
