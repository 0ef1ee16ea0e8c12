"""Decomposition into easy subproblems with branch-and-bound (section 6.2, Algorithm 7)."""

from collections import deque
from typing import NamedTuple

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.enumeration.subproblem import Branching, examine, keep_one
from rflcs.heuristics.lcs_rr import reserve_lcs
from rflcs.outcome import Outcome, no_matches, optimal, stopped
from rflcs.structure.counting import shared_symbols, symbol_counts
from rflcs.structure.preprocessing import Reduced, preprocess

_MOST_QUEUED_BYTES = 2**28
_BYTES_PER_NODE = 1024
_BYTES_PER_POSITION = 8


class _Node(NamedTuple):
    """A subproblem that was not pruned, and which of its children comes next."""

    part: Reduced
    bound: int
    branching: Branching
    child: int


def enumeration_bb(pair: Pair, budget: Budget) -> Outcome:
    """Exact: fix the occurrence of one symbol at a time, and drop what cannot beat the best.

    Each subproblem is preprocessed (5.5), bounded above by its LCS and its number of symbols,
    and below by `lcs-rr`. The search is breadth-first and branches on the symbol with the fewest
    choices. It turns depth-first while its queue is full, so that space stays polynomial; time
    is exponential. Stat: `nodes`. Source: section 6.2.

    >>> import rflcs
    >>> rflcs.solve("abaacab", "bcbacba", "enumeration-bb").length
    3
    """
    root = preprocess(pair)
    search = _Search(budget, shared_symbols(root.pair))
    capacity = _queue_capacity(root.pair, budget)
    search.visit(root)
    while search.queue and not budget.stop[0]:
        search.visit_child(0 if len(search.queue) < capacity else -1)
    if budget.stop[0]:
        return stopped(search.best, search.upper_bound(), nodes=search.nodes)
    return optimal(search.best, nodes=search.nodes)


class _Search:
    def __init__(self, budget: Budget, symbols: int) -> None:
        self._budget = budget
        self._root_bound = symbols
        self.queue: deque[_Node] = deque()
        self.best = no_matches()
        self.nodes = 0

    def visit(self, part: Reduced) -> None:
        x, y, alphabet = part.pair
        bound, chain, *branching = examine(x, y, alphabet, self._budget.stop)
        if self._budget.stop[0]:
            bound = self._root_bound  # its LCS may be unfinished
        elif self.nodes == 0:
            self._root_bound = bound
        self.nodes += 1
        if len(chain) > len(self.best):
            rows, columns = part.x_positions[chain[:, 0]], part.y_positions[chain[:, 1]]
            self.best = np.column_stack((rows, columns))
            self._budget.report(len(self.best), self._root_bound)
        if bound > len(self.best):
            self.queue.append(_Node(part, bound, Branching(*branching), 0))

    def visit_child(self, end: int) -> None:
        """Visit the next child of the node at this end of the queue."""
        part, bound, branching, child = self.queue[end]
        promising = bound > len(self.best)
        if promising and child + 1 < branching.choices:
            self.queue[end] = _Node(part, bound, branching, child + 1)
        else:
            del self.queue[end]
        if promising:
            self.visit(keep_one(part, branching, child))

    def upper_bound(self) -> int:
        return max([len(self.best), *(node.bound for node in self.queue)])


def _queue_capacity(pair: Pair, budget: Budget) -> int:
    """How long the queue may grow breadth-first, with room left for one dive to a leaf."""
    node_bytes = _BYTES_PER_NODE + _BYTES_PER_POSITION * (len(pair.x) + len(pair.y))
    depth = int(np.count_nonzero(np.minimum(*symbol_counts(pair)) > 1))
    needed = reserve_lcs(pair, budget, "lagrangian") + (depth + 1) * node_bytes
    budget.require_memory(needed, f"a search {depth:,} levels deep", "lagrangian")
    return min(budget.memory_bytes - needed, _MOST_QUEUED_BYTES) // node_bytes
