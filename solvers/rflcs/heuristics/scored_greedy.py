"""The greedy heuristics that choose a match by a score (sections 4.3.2 and 4.3.3).

The longer length is n, there are r matches, and an LCS has length p.
"""

from typing import Literal, NamedTuple

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.heuristics.selection import greedy_outcome, take_in_order
from rflcs.outcome import Outcome, no_matches
from rflcs.runtime.jit import Ints, Mask, Words, inline, kernel
from rflcs.structure.conflicts import compatible
from rflcs.structure.matches import Matches, list_matches, list_occurrences, positions
from rflcs.structure.scores import CompatibleCounter, match_bounds

# --- Fewest conflicts first (section 4.3.2) ---


_MIN_CONFLICTS_BYTES_PER_MATCH = 24


def min_conflicts(pair: Pair, budget: Budget) -> Outcome:
    """Build a solution by always taking the match with the fewest conflicts.

    Guarantee: at least 2 / (d + 2) of the optimum, where d is the mean degree of the conflict
    graph (Halldórsson and Radhakrishnan, 1994).

    After each choice the matches in conflict with it are removed. Ties go to the match earliest
    in x, then latest in y. The dissertation updates the counts of conflicts pair by pair; two
    sweeps for each choice give the same counts sooner.

    Time O(p (r + n) + r sqrt(n)), space O(r + n).
    Source: section 4.3.2.

    >>> import rflcs
    >>> rflcs.solve("zxxxxxxabcdef", "abcdefz", "min-conflicts").subsequence
    'abcdef'
    """
    matches = list_matches(
        pair, budget, bytes_per_match=_MIN_CONFLICTS_BYTES_PER_MATCH, better_solver="greedy"
    )
    counter = CompatibleCounter(pair, budget.stop)
    # Among the matches that remain, the fewest conflicts means the most compatible partners.
    every_match = np.ones(len(matches.rows), np.bool_)
    partners = counter.count(matches, every_match)
    chosen = []
    while len(partners) and not budget.stop[0]:
        best = int(partners.argmax())
        chosen.append((matches.rows[best], matches.columns[best]))
        removed = _in_conflict_with(matches, best)
        lost_partners = counter.count(matches, removed)
        matches, partners = _delete_matches(matches, partners, lost_partners, removed)
    return greedy_outcome(budget, chosen)


@kernel
def _in_conflict_with(matches: Matches, chosen: int) -> Mask:
    """Mark the chosen match, and all that conflict with it."""
    conflicts = np.empty(len(matches.rows), np.bool_)
    for match in range(len(conflicts)):
        conflicts[match] = not compatible(matches, match, chosen)
    return conflicts


@kernel
def _delete_matches(
    matches: Matches, partners: Ints, lost_partners: Ints, removed: Mask
) -> tuple[Matches, Ints]:
    """Delete the removed matches in place, and return the others with their new counts."""
    kept = 0
    for match in range(len(removed)):
        if not removed[match]:
            _move_match(matches, match, kept)
            partners[kept] = partners[match] - lost_partners[match]
            kept += 1
    return _slice_matches(matches, 0, kept), partners[:kept]


@inline
def _move_match(matches: Matches, source: int, target: int) -> None:
    matches.rows[target] = matches.rows[source]
    matches.columns[target] = matches.columns[source]
    matches.symbols[target] = matches.symbols[source]


@inline
def _slice_matches(matches: Matches, start: int, end: int) -> Matches:
    return Matches(matches.rows[start:end], matches.columns[start:end], matches.symbols[start:end])


# --- Highest match bound first (section 4.3.3) ---


_MATCH_BOUND_BYTES_PER_MATCH = 20


class _Subproblem(NamedTuple):
    """The matches with the indices `start:end` that lie in the columns `left:right`."""

    start: int
    end: int
    left: int
    right: int


def match_bound(pair: Pair, budget: Budget) -> Outcome:
    """Build a solution by always taking the match with the highest match bound.

    Guarantee: none, but the bound of the first match taken is an upper bound on the optimum.

    Each choice splits the problem into the parts before and after the match. Each part gets new
    bounds, without the symbols already used. Ties go to the match earliest in x, then latest in y.

    Time up to p times that of `match_bound_simple`, space O(r + n).
    Source: section 4.3.3.

    >>> import rflcs
    >>> rflcs.solve("zxxxxxxabcdef", "abcdefz", "match-bound").subsequence
    'abcdef'
    """
    all_matches = list_matches(
        pair, budget, bytes_per_match=_MATCH_BOUND_BYTES_PER_MATCH, better_solver="greedy"
    )
    used = np.zeros(pair.alphabet, np.bool_)
    pending = [_Subproblem(start=0, end=len(all_matches.rows), left=0, right=len(pair.y))]
    chosen: list[tuple[int, int]] = []
    upper_bound = None
    while pending:
        part = pending.pop()
        matches = _gather(all_matches, part, used)
        if len(matches.rows) == 0:
            continue
        bounds = match_bounds(matches, pair.alphabet, budget.stop)
        if budget.stop[0]:
            break
        best = int(bounds.argmax())
        if upper_bound is None:
            upper_bound = int(bounds[best])
        row = int(matches.rows[best])
        column = int(matches.columns[best])
        chosen.append((row, column))
        used[matches.symbols[best]] = True

        # Both parts may hold other matches of this row. `_gather` drops them for their symbol.
        split = part.start + best
        end = part.start + len(matches.rows)
        pending.append(_Subproblem(split + 1, end, column + 1, part.right))
        pending.append(_Subproblem(part.start, split, part.left, column))
    return greedy_outcome(budget, chosen, upper_bound)


@kernel
def _gather(matches: Matches, part: _Subproblem, used: Mask) -> Matches:
    """Move the part's matches of unused symbols to its start, in place, and return them."""
    kept = part.start
    for match in range(part.start, part.end):
        if part.left <= matches.columns[match] < part.right and not used[matches.symbols[match]]:
            _move_match(matches, match, kept)
            kept += 1
    return _slice_matches(matches, part.start, kept)


_SIMPLE_BYTES_PER_MATCH = {"position": 24, "random": 48}


def match_bound_simple(
    pair: Pair, budget: Budget, *, ties: Literal["position", "random"] = "position"
) -> Outcome:
    """Build a solution from the matches in decreasing order of match bound, computed once.

    Guarantee: none, but the highest match bound is an upper bound on the optimum.

    Takes each match that conflicts with none taken before.

    Time O(r log p + n (p + sqrt(n))), space O(r + n).
    Source: section 4.3.3, which leaves ties open.

    Args:
        pair: The two sequences.
        budget: The limits of the solve, and its seed.
        ties: The order of matches with equal bounds: "position" is earliest in x, then latest in
            y, and "random" is drawn from the seed.

    Returns:
        A solution and the upper bound.

    Raises:
        TooLargeError: The matches do not fit in the memory limit.

    >>> import rflcs
    >>> rflcs.solve("zxxxxxxabcdef", "abcdefz", "match-bound-simple").subsequence
    'abcdef'
    """
    matches = list_matches(
        pair, budget, bytes_per_match=_SIMPLE_BYTES_PER_MATCH[ties], better_solver="greedy"
    )
    bounds = match_bounds(matches, pair.alphabet, budget.stop)
    if budget.stop[0]:
        return greedy_outcome(budget, no_matches())
    highest = int(bounds.max(initial=0))
    if ties == "position":
        order = _by_falling_bound(bounds, highest)
    else:
        # Raw words are the only stream that numpy promises never to change.
        generator = np.random.PCG64(budget.seed)
        shuffled = _permutation(generator.random_raw(len(bounds)))
        order = shuffled[_by_falling_bound(bounds[shuffled], highest)]
    chain = take_in_order(matches, order, pair.alphabet, budget.stop)
    return greedy_outcome(budget, positions(matches, chain), highest)


def _by_falling_bound(bounds: Ints, highest: int) -> Ints:
    """Order the indices from the highest bound to the lowest, by a stable counting sort."""
    return list_occurrences(highest - bounds, highest).positions


@kernel
def _permutation(words: Words) -> Ints:
    """Make a random permutation by Fisher and Yates's shuffle, from a random word a place."""
    order = np.zeros(len(words), np.int32)
    for place, word in enumerate(words):
        other = word % np.uint64(place + 1)
        order[place] = order[other]
        order[other] = place
    return order
