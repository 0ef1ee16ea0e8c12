"""Exact solvers that decompose the RFLCS into plain LCS problems (sections 6.1 and 6.2).

Once a symbol occurs only once in one sequence, no common subsequence can repeat it. So it is enough
to try every way to keep one occurrence of each symbol. The lengths are m and n, and a symbol's occ
is its count in the sequence where it is rarer.
"""

from typing import NamedTuple

import numpy as np

from rflcs.budget import Budget
from rflcs.counting import occ_by_symbol
from rflcs.encoding import Pair
from rflcs.heuristics.approximations import Choices, lcs_of_choice, list_choices, reserve_lcs
from rflcs.heuristics.selection import first_of_each_symbol
from rflcs.lcs.thresholds import lcs_by_thresholds
from rflcs.outcome import Outcome, optimal, stopped
from rflcs.runtime.jit import Ints, Longs, Mask, StopFlag, inline, kernel, should_stop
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
    if budget.stop[0]:
        return stopped(best, subproblems=subproblems)
    return optimal(best, subproblems=subproblems)


@kernel
def _try_all(x: Ints, y: Ints, choices: Choices, stop: StopFlag) -> tuple[Ints, int]:
    """Return the longest LCS over all choices, and the number of choices tried."""
    kept = np.zeros(len(choices.counts), np.int64)  # the occurrence that each symbol keeps
    best = lcs_of_choice(x, y, choices, kept, stop)
    subproblems = 1
    while _advance(kept, choices.counts) and not should_stop(stop):
        chain = lcs_of_choice(x, y, choices, kept, stop)
        subproblems += 1
        if len(chain) > len(best):
            best = chain
    return best, subproblems


@inline
def _advance(kept: Longs, counts: Longs) -> bool:
    """Step to the next choice, as an odometer does, and say whether there was one."""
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
# The queue stores these numbers for a subproblem. The first four are from its `_Evaluation`.
_FIELDS = range(5)
_BOUND, _SYMBOL, _CHOICES, _SIDE, _NEXT_CHILD = _FIELDS
_X, _Y = range(2)  # the two sides of a `_Concatenation`


class _Concatenation(NamedTuple):
    """The two sequences, laid end to end."""

    symbols: Ints  # x, then y
    border: int  # where y starts
    alphabet: int


class _Side(NamedTuple):
    """What a subproblem keeps of one sequence."""

    symbols: Ints
    positions: Ints  # of those symbols, in the concatenation
    counts: Ints  # how often each symbol of the alphabet occurs


class _Evaluation(NamedTuple):
    """A subproblem's solution and bound, which meet if no symbol is left to branch on."""

    solution: Ints
    bound: int
    symbol: int  # the one to branch on, which has the smallest occ above 1
    choices: int  # its occ
    side: int  # where it is rarer: _X or _Y


class _Queue(NamedTuple):
    """A circular queue of the subproblems that still have children to visit."""

    kept: Mask  # a row for each slot
    fields: Ints  # likewise
    breadth: int  # From this size on, the search is depth-first.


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
    reduced = preprocess(pair)
    root = reduced.pair
    queue = _new_queue(root, budget)
    both = _Concatenation(np.concatenate((root.x, root.y)), len(root.x), root.alphabet)
    best, bound, nodes = _search(both, queue, budget.stop)
    rows = reduced.x_positions[best[:, 0]]
    columns = reduced.y_positions[best[:, 1]]
    chain = np.column_stack((rows, columns))
    if bound > len(chain):
        return stopped(chain, bound, nodes=nodes)
    return optimal(chain, nodes=nodes)


def _new_queue(pair: Pair, budget: Budget) -> _Queue:
    """Make the longest queue that the budget allows, with spare slots for one dive to a leaf."""
    positions = len(pair.x) + len(pair.y)
    node_bytes = positions + 4 * len(_FIELDS)
    symbols_to_branch_on = int(np.count_nonzero(occ_by_symbol(pair) > 1))
    depth = symbols_to_branch_on + 1
    needed = reserve_lcs(pair, budget, "lagrangian") + depth * node_bytes
    budget.require_memory(needed, f"a search {depth:,} levels deep", "lagrangian")

    spare_bytes = min(budget.memory_bytes - needed, _MAX_QUEUE_BYTES)
    breadth = spare_bytes // node_bytes
    slots = breadth + depth
    kept = np.empty((slots, positions), np.bool_)
    fields = np.empty((slots, len(_FIELDS)), np.int32)
    return _Queue(kept, fields, breadth)


@kernel
def _search(both: _Concatenation, queue: _Queue, stop: StopFlag) -> tuple[Ints, int, int]:
    """Return the best solution, an upper bound and the number of subproblems examined."""
    slots = len(queue.fields)
    front = 0
    size = 0
    kept = np.ones(len(both.symbols), np.bool_)  # the current subproblem
    parent_bound = both.alphabet
    best = np.empty((0, 2), np.int32)
    nodes = 0
    while True:
        evaluation = _evaluate(both, kept, stop)
        nodes += 1
        if len(evaluation.solution) > len(best):
            best = evaluation.solution
        if should_stop(stop):
            # This evaluation may be unfinished, so its parent's bound stands in for it.
            bound = max(parent_bound, len(best))
            for place in range(front, front + size):
                bound = max(bound, queue.fields[place % slots, _BOUND])
            return best, bound, nodes
        if evaluation.bound > len(best):
            _store(queue, (front + size) % slots, kept, evaluation)
            size += 1

        # Go on with the next child of a queued subproblem that can still beat the best.
        found_child = False
        while not found_child:
            if size == 0:
                return best, len(best), nodes
            breadth_first = size < queue.breadth
            parent = front if breadth_first else (front + size - 1) % slots
            parent_bound = queue.fields[parent, _BOUND]
            if parent_bound > len(best):
                _load_next_child(both, queue, parent, kept)
                found_child = True
            has_more_children = queue.fields[parent, _NEXT_CHILD] < queue.fields[parent, _CHOICES]
            if not found_child or not has_more_children:
                size -= 1
                if breadth_first:
                    front = (front + 1) % slots


@inline
def _store(queue: _Queue, slot: int, kept: Mask, evaluation: _Evaluation) -> None:
    for position in range(len(kept)):
        queue.kept[slot, position] = kept[position]
    fields = queue.fields[slot]
    fields[_BOUND] = evaluation.bound
    fields[_SYMBOL] = evaluation.symbol
    fields[_CHOICES] = evaluation.choices
    fields[_SIDE] = evaluation.side
    fields[_NEXT_CHILD] = 0


@inline
def _load_next_child(both: _Concatenation, queue: _Queue, slot: int, kept: Mask) -> None:
    """Put the next child of the subproblem in this slot into `kept`."""
    for position in range(len(kept)):
        kept[position] = queue.kept[slot, position]
    fields = queue.fields[slot]
    _keep_one(both, kept, fields[_SYMBOL], fields[_SIDE], fields[_NEXT_CHILD])
    fields[_NEXT_CHILD] += 1


@kernel
def _evaluate(both: _Concatenation, kept: Mask, stop: StopFlag) -> _Evaluation:
    """Preprocess the subproblem in place, bound it, and choose the symbol to branch on."""
    _preprocess(both, kept)
    x = _side(both, kept, _X)
    y = _side(both, kept, _Y)

    shared_symbols = 0
    branch_symbol = -1
    branch_side = _X
    fewest_choices = len(x.symbols) + 1
    for symbol in range(both.alphabet):
        occ = min(x.counts[symbol], y.counts[symbol])
        shared_symbols += occ > 0
        if 1 < occ < fewest_choices:
            branch_symbol = symbol
            branch_side = _X if x.counts[symbol] == occ else _Y
            fewest_choices = occ

    lcs = lcs_by_thresholds(x.symbols, y.symbols, both.alphabet, stop)
    bound = min(len(lcs), shared_symbols)
    solution = _solution_from(lcs, both, x, y)
    return _Evaluation(solution, bound, branch_symbol, fewest_choices, branch_side)


@inline
def _solution_from(lcs: Ints, both: _Concatenation, x: _Side, y: _Side) -> Ints:
    """Drop the repeats of a subproblem's LCS, in place, and give it the root's positions."""
    symbols = np.empty(len(lcs), np.int32)
    for match in range(len(lcs)):
        symbols[match] = x.symbols[lcs[match, 0]]
    first_matches = first_of_each_symbol(symbols, both.alphabet)
    for place, match in enumerate(first_matches):
        lcs[place, 0] = x.positions[lcs[match, 0]]
        lcs[place, 1] = y.positions[lcs[match, 1]] - both.border
    return lcs[: len(first_matches)]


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
    """Remove from the subproblem the positions that the rules of section 5.5 make needless."""
    x = _side(both, kept, _X)
    y = _side(both, kept, _Y)
    undecided = np.empty(both.alphabet, np.bool_)
    for symbol in range(both.alphabet):
        undecided[symbol] = min(x.counts[symbol], y.counts[symbol]) > 0
    # A symbol that is matched at an end of both sequences is decided, and stays only there.
    x_matched, y_matched = match_ends(x.symbols, y.symbols, undecided)
    for side, wanted in ((x, x_matched), (y, y_matched)):
        for index in range(len(side.symbols)):
            wanted[index] |= undecided[side.symbols[index]]
            kept[side.positions[index]] = False
        for index in shorten_repeats(side.symbols, wanted):
            kept[side.positions[index]] = True


@kernel
def _side(both: _Concatenation, kept: Mask, side: int) -> _Side:
    """Gather what the subproblem keeps of x or of y."""
    symbols = np.empty(len(kept), np.int32)
    positions = np.empty(len(kept), np.int32)
    counts = np.zeros(both.alphabet, np.int32)
    length = 0
    for position in _span(both, side):
        # To spare a branch every symbol is copied, and the next overwrites one that is not kept.
        symbol = both.symbols[position]
        symbols[length] = symbol
        positions[length] = position
        counts[symbol] += kept[position]
        length += kept[position]
    return _Side(symbols[:length], positions[:length], counts)


@inline
def _span(both: _Concatenation, side: int) -> range:
    """Return the positions of x or of y in the concatenation."""
    if side == _X:
        return range(both.border)
    return range(both.border, len(both.symbols))
