"""Decomposition into easy subproblems with branch-and-bound (section 6.2, Algorithm 7)."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Ints, Mask, StopFlag
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.enumeration.subproblem import Joined, Verdict, examine, keep_one
from rflcs.heuristics.lcs_rr import reserve_lcs
from rflcs.kernels import inline, kernel, should_stop
from rflcs.outcome import Outcome, optimal, stopped
from rflcs.structure.counting import symbol_counts
from rflcs.structure.preprocessing import preprocess

_MOST_QUEUED_BYTES = 2**26
_BOUND, _SYMBOL, _CHOICES, _SIDE, _NEXT_CHILD = _FIELDS = range(5)


class _Queue(NamedTuple):
    """A ring of the subproblems that were not pruned and have children left to visit."""

    kept: Mask
    fields: Ints
    breadth: int  # from this size on the search is depth-first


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
    root, rows, columns = preprocess(pair)
    queue = _new_queue(root, budget)
    joined = Joined(np.concatenate((root.x, root.y)), len(root.x), root.alphabet)
    best, bound, nodes = _search(joined, queue, budget.stop)
    chain = np.column_stack((rows[best[:, 0]], columns[best[:, 1]]))
    return optimal(chain, nodes=nodes) if bound == len(best) else stopped(chain, bound, nodes=nodes)


def _new_queue(pair: Pair, budget: Budget) -> _Queue:
    """As long as the budget allows, with room to spare for one dive to a leaf."""
    positions = len(pair.x) + len(pair.y)
    node_bytes = positions + 4 * len(_FIELDS)
    depth = int(np.count_nonzero(np.minimum(*symbol_counts(pair)) > 1)) + 1
    needed = reserve_lcs(pair, budget, "lagrangian") + depth * node_bytes
    budget.require_memory(needed, f"a search {depth:,} levels deep", "lagrangian")
    breadth = min(budget.memory_bytes - needed, _MOST_QUEUED_BYTES) // node_bytes
    slots = breadth + depth
    return _Queue(
        np.empty((slots, positions), np.bool_), np.empty((slots, len(_FIELDS)), np.int32), breadth
    )


@kernel
def _search(joined: Joined, queue: _Queue, stop: StopFlag) -> tuple[Ints, int, int]:
    """The best solution, an upper bound and the number of subproblems examined."""
    kept, slots = np.ones(len(joined.symbols), np.bool_), len(queue.fields)
    best, bound = np.empty((0, 2), np.int32), joined.alphabet
    front = size = nodes = 0
    while True:
        verdict = examine(joined, kept, stop)
        nodes += 1
        if len(verdict.solution) > len(best):
            best = verdict.solution
        if should_stop(stop):
            # This verdict may be unfinished, so its parent's bound stands in for it.
            for place in range(front, front + size):
                bound = max(bound, queue.fields[place % slots, _BOUND])
            return best, max(bound, len(best)), nodes
        if verdict.bound > len(best):
            _store(queue, (front + size) % slots, kept, verdict)
            size += 1
        bound = 0
        while bound <= len(best):
            if size == 0:
                return best, len(best), nodes
            breadth_first = size < queue.breadth
            slot = front if breadth_first else (front + size - 1) % slots
            bound = queue.fields[slot, _BOUND]
            if bound <= len(best) or _load_child(joined, queue, slot, kept):
                front, size = (front + breadth_first) % slots, size - 1


@inline
def _store(queue: _Queue, slot: int, kept: Mask, verdict: Verdict) -> None:
    for position in range(len(kept)):
        queue.kept[slot, position] = kept[position]
    fields = queue.fields[slot]
    fields[_BOUND], fields[_SYMBOL], fields[_SIDE] = verdict.bound, verdict.symbol, verdict.side
    fields[_CHOICES], fields[_NEXT_CHILD] = verdict.choices, 0


@inline
def _load_child(joined: Joined, queue: _Queue, slot: int, kept: Mask) -> bool:
    """Put the subproblem's next child in `kept`, and say whether it was the last."""
    for position in range(len(kept)):
        kept[position] = queue.kept[slot, position]
    fields = queue.fields[slot]
    keep_one(joined, kept, fields[_SYMBOL], fields[_SIDE], fields[_NEXT_CHILD])
    fields[_NEXT_CHILD] += 1
    return fields[_NEXT_CHILD] == fields[_CHOICES]
