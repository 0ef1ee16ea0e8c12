"""Exact solvers that decompose the RFLCS into plain LCS problems (sections 6.1 and 6.2).

Once a symbol occurs only once in one sequence, no common subsequence can repeat it. So it is enough
to try every way to keep one occurrence of each symbol. The lengths are m and n, and a symbol's occ
is its count in the sequence where it is rarer.
"""

from typing import NamedTuple, cast

import numpy as np

from rflcs.budget import Budget
from rflcs.counting import symbol_counts
from rflcs.encoding import Pair
from rflcs.heuristics.approximations import Choices, lcs_of_choice, list_choices, reserve_lcs
from rflcs.heuristics.selection import first_of_each_symbol
from rflcs.jit import Ints, Longs, Mask, StopFlag, inline, kernel, should_stop
from rflcs.lcs.thresholds import lcs_by_thresholds
from rflcs.outcome import Outcome, optimal, stopped
from rflcs.structure.preprocessing import match_ends, preprocess, shorten_repeats

# --- Plain enumeration (section 6.1) ---


def enumeration(pair: Pair, budget: Budget) -> Outcome:
    """Find an RFLCS as the best LCS over all ways to keep one occurrence of each symbol.

    Guarantee: optimal.

    The occurrence is chosen in the sequence where the symbol is rarer, so the number of
    subproblems is the product of all occ. The stat `subproblems` counts those solved.

    Time O((m + n) log n) for each subproblem, space O(m + n).
    Source: section 6.1, Algorithm 6.

    >>> import rflcs
    >>> result = rflcs.solve("abacb", "bacab", "enumeration")
    >>> result.length, result.stats["subproblems"]
    (3, 4)
    """
    best, subproblems = _try_all(pair.x, pair.y, list_choices(pair), budget.stop)
    return (stopped if budget.stop[0] else optimal)(best, subproblems=subproblems)


@kernel
def _try_all(x: Ints, y: Ints, choices: Choices, stop: StopFlag) -> tuple[Ints, int]:
    kept = np.zeros(len(choices.counts), np.int64)
    best, subproblems = lcs_of_choice(x, y, choices, kept, stop), 1
    while _advance(kept, choices.counts) and not should_stop(stop):
        chain = lcs_of_choice(x, y, choices, kept, stop)
        subproblems += 1
        if len(chain) > len(best):
            best = chain
    return best, subproblems


@inline
def _advance(kept: Longs, counts: Longs) -> bool:
    """Step to the next choice, as an odometer does. False after the last."""
    for symbol in range(len(kept)):
        kept[symbol] += 1
        if kept[symbol] < counts[symbol]:
            return True
        kept[symbol] = 0
    return False


# --- Branch-and-bound (section 6.2) ---
#
# A subproblem is a mask `kept` over x and y laid end to end, true at the positions that remain.


_MAX_QUEUE_BYTES = 2**26
_BOUND, _SYMBOL, _CHOICES, _SIDE, _NEXT_CHILD = _FIELDS = range(5)
# Typed constants: a plain 0 and 1 would each get a compilation of their own.
_X, _Y = cast(int, np.int64(0)), cast(int, np.int64(1))


class _Concatenation(NamedTuple):
    symbols: Ints  # x, then y
    border: int  # where y starts
    alphabet: int


class _Evaluation(NamedTuple):
    """A subproblem's solution and bound, which meet if no symbol is left to branch on."""

    solution: Ints
    bound: int
    symbol: int  # the one with the fewest choices above one
    choices: int
    side: int  # where it is rarer: _X or _Y


class _Queue(NamedTuple):
    """A circular queue of the subproblems that still have children to visit."""

    kept: Mask
    fields: Ints
    breadth: int  # from this size on the search is depth-first


def enumeration_bb(pair: Pair, budget: Budget) -> Outcome:
    """Find an RFLCS by branch-and-bound over the occurrence that each symbol keeps.

    Guarantee: optimal.

    Each subproblem is preprocessed (section 5.5). Its LCS and its number of symbols bound it from
    above, and `lcs-rr` from below. The search branches on the symbol with the fewest choices. It
    is breadth-first, but turns depth-first while its queue is full. The stat `nodes` counts the
    subproblems.

    Time exponential, space polynomial.
    Source: section 6.2, Algorithm 7.

    >>> import rflcs
    >>> rflcs.solve("abaacab", "bcbacba", "enumeration-bb").length
    3
    """
    root, rows, columns = preprocess(pair)
    queue = _new_queue(root, budget)
    both = _Concatenation(np.concatenate((root.x, root.y)), len(root.x), root.alphabet)
    best, bound, nodes = _search(both, queue, budget.stop)
    chain = np.column_stack((rows[best[:, 0]], columns[best[:, 1]]))
    return optimal(chain, nodes=nodes) if bound == len(best) else stopped(chain, bound, nodes=nodes)


def _new_queue(pair: Pair, budget: Budget) -> _Queue:
    """The longest queue that the budget allows, with spare slots for one dive to a leaf."""
    positions = len(pair.x) + len(pair.y)
    node_bytes = positions + 4 * len(_FIELDS)
    depth = int(np.count_nonzero(np.minimum(*symbol_counts(pair)) > 1)) + 1
    needed = reserve_lcs(pair, budget, "lagrangian") + depth * node_bytes
    budget.require_memory(needed, f"a search {depth:,} levels deep", "lagrangian")
    breadth = min(budget.memory_bytes - needed, _MAX_QUEUE_BYTES) // node_bytes
    slots = breadth + depth
    return _Queue(
        np.empty((slots, positions), np.bool_), np.empty((slots, len(_FIELDS)), np.int32), breadth
    )


@kernel
def _search(both: _Concatenation, queue: _Queue, stop: StopFlag) -> tuple[Ints, int, int]:
    """The best solution, an upper bound and the number of subproblems examined."""
    kept, slots = np.ones(len(both.symbols), np.bool_), len(queue.fields)
    best, bound = np.empty((0, 2), np.int32), both.alphabet
    front = size = nodes = 0
    while True:
        evaluation = _evaluate(both, kept, stop)
        nodes += 1
        if len(evaluation.solution) > len(best):
            best = evaluation.solution
        if should_stop(stop):
            # This evaluation may be unfinished, so its parent's bound stands in for it.
            for place in range(front, front + size):
                bound = max(bound, queue.fields[place % slots, _BOUND])
            return best, max(bound, len(best)), nodes
        if evaluation.bound > len(best):
            _store(queue, (front + size) % slots, kept, evaluation)
            size += 1
        bound = 0
        while bound <= len(best):
            if size == 0:
                return best, len(best), nodes
            breadth_first = size < queue.breadth
            slot = front if breadth_first else (front + size - 1) % slots
            bound = queue.fields[slot, _BOUND]
            if bound <= len(best) or _load_child(both, queue, slot, kept):
                front, size = (front + breadth_first) % slots, size - 1


@inline
def _store(queue: _Queue, slot: int, kept: Mask, evaluation: _Evaluation) -> None:
    for position in range(len(kept)):
        queue.kept[slot, position] = kept[position]
    fields = queue.fields[slot]
    fields[_BOUND], fields[_SYMBOL], fields[_SIDE] = (
        evaluation.bound,
        evaluation.symbol,
        evaluation.side,
    )
    fields[_CHOICES], fields[_NEXT_CHILD] = evaluation.choices, 0


@inline
def _load_child(both: _Concatenation, queue: _Queue, slot: int, kept: Mask) -> bool:
    """Put the subproblem's next child in `kept`, and say whether it was the last."""
    for position in range(len(kept)):
        kept[position] = queue.kept[slot, position]
    fields = queue.fields[slot]
    _keep_one(both, kept, fields[_SYMBOL], fields[_SIDE], fields[_NEXT_CHILD])
    fields[_NEXT_CHILD] += 1
    return fields[_NEXT_CHILD] == fields[_CHOICES]


@kernel
def _evaluate(both: _Concatenation, kept: Mask, stop: StopFlag) -> _Evaluation:
    """Preprocess the subproblem in place, bound it, and choose the symbol to branch on."""
    _preprocess(both, kept)
    x, rows, in_x = _side(both, kept, _X)
    y, columns, in_y = _side(both, kept, _Y)
    shared, chosen, fewest, side = 0, -1, len(x) + 1, 0
    for symbol in range(both.alphabet):
        choices = min(in_x[symbol], in_y[symbol])
        shared += choices > 0
        if 1 < choices < fewest:
            chosen, fewest, side = symbol, choices, int(in_x[symbol] > choices)
    lcs = lcs_by_thresholds(x, y, both.alphabet, stop)
    spelled = np.empty(len(lcs), np.int32)
    for match in range(len(lcs)):
        spelled[match] = x[lcs[match, 0]]
    firsts = first_of_each_symbol(spelled, both.alphabet)
    for place, match in enumerate(firsts):
        lcs[place, 0], lcs[place, 1] = rows[lcs[match, 0]], columns[lcs[match, 1]] - both.border
    return _Evaluation(lcs[: len(firsts)], min(len(lcs), shared), chosen, fewest, side)


@inline
def _keep_one(both: _Concatenation, kept: Mask, symbol: int, side: int, occurrence: int) -> None:
    """Remove the symbol from one side, but for this occurrence, counted from 0."""
    seen = 0
    for position in _span(both, side):
        if both.symbols[position] == symbol and kept[position]:
            kept[position] = seen == occurrence
            seen += 1


@kernel
def _preprocess(both: _Concatenation, kept: Mask) -> None:
    x, rows, in_x = _side(both, kept, _X)
    y, columns, in_y = _side(both, kept, _Y)
    undecided = np.empty(both.alphabet, np.bool_)
    for symbol in range(both.alphabet):
        undecided[symbol] = min(in_x[symbol], in_y[symbol]) > 0
    x_matched, y_matched = match_ends(x, y, undecided)
    for sequence, origins, wanted in ((x, rows, x_matched), (y, columns, y_matched)):
        for index in range(len(sequence)):
            wanted[index] |= undecided[sequence[index]]
            kept[origins[index]] = False
        for index in shorten_repeats(sequence, wanted):
            kept[origins[index]] = True


@kernel
def _side(both: _Concatenation, kept: Mask, side: int) -> tuple[Ints, Ints, Ints]:
    """What is kept of one sequence: its symbols, their positions, and each symbol's count."""
    symbols, positions = np.empty(len(kept), np.int32), np.empty(len(kept), np.int32)
    counts = np.zeros(both.alphabet, np.int32)
    length = 0
    for position in _span(both, side):
        symbols[length], positions[length] = both.symbols[position], position
        counts[both.symbols[position]] += kept[position]
        length += kept[position]
    return symbols[:length], positions[:length], counts


@inline
def _span(both: _Concatenation, side: int) -> range:
    return range(both.border, len(both.symbols)) if side else range(both.border)
