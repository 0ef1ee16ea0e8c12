"""The greedy heuristics that choose a match by a score (sections 4.3.2 and 4.3.3).

The longer length is n, there are r matches, and an LCS has length p.
"""

from typing import Literal

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.heuristics.selection import greedy_outcome, take_in_order
from rflcs.jit import Ints, Mask, Words, kernel
from rflcs.outcome import Outcome, no_matches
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
    partners = counter.count(matches, np.ones(len(matches.rows), np.bool_))
    chosen = []
    while len(partners) and not budget.stop[0]:
        best = int(partners.argmax())
        chosen.append((matches.rows[best], matches.columns[best]))
        removed = _in_conflict_with(matches, best)
        matches, partners = _compact(matches, partners, counter.count(matches, removed), removed)
    return greedy_outcome(budget, chosen)


@kernel
def _in_conflict_with(matches: Matches, chosen: int) -> Mask:
    conflicts = np.empty(len(matches.rows), np.bool_)
    for match in range(len(conflicts)):
        conflicts[match] = not compatible(matches, match, chosen)
    return conflicts


@kernel
def _compact(matches: Matches, partners: Ints, lost: Ints, removed: Mask) -> tuple[Matches, Ints]:
    """Delete the removed matches in place, and subtract the lost partners from the counts."""
    rows, columns, symbols = matches
    kept = 0
    for match in range(len(rows)):
        if not removed[match]:
            rows[kept], columns[kept], symbols[kept] = rows[match], columns[match], symbols[match]
            partners[kept] = partners[match] - lost[match]
            kept += 1
    return Matches(rows[:kept], columns[:kept], symbols[:kept]), partners[:kept]


# --- Highest match bound first (section 4.3.3) ---


_MATCH_BOUND_BYTES_PER_MATCH = 20
_Part = tuple[int, int, int, int]  # the matches start:end that lie in the columns left:right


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
    pending = [(0, len(all_matches.rows), 0, len(pair.y))]
    chosen: list[tuple[int, int]] = []
    upper_bound = None
    while pending:
        start, _, left, right = part = pending.pop()
        matches = _gather(all_matches, part, used)
        if not len(matches.rows):
            continue
        bounds = match_bounds(matches, pair.alphabet, budget.stop)
        if budget.stop[0]:
            break
        best = int(bounds.argmax())
        upper_bound = upper_bound or int(bounds[best])
        row, column = int(matches.rows[best]), int(matches.columns[best])
        chosen.append((row, column))
        used[matches.symbols[best]] = True
        # The others in its row go with its symbol, which is now used.
        pending.append((start + best + 1, start + len(bounds), column + 1, right))
        pending.append((start, start + best, left, column))
    return greedy_outcome(budget, chosen, upper_bound)


@kernel
def _gather(matches: Matches, part: _Part, used: Mask) -> Matches:
    """Move the part's matches of unused symbols to its start, in place, and return them."""
    rows, columns, symbols = matches
    start, end, left, right = part
    kept = start
    for match in range(start, end):
        if left <= columns[match] < right and not used[symbols[match]]:
            rows[kept], columns[kept], symbols[kept] = rows[match], columns[match], symbols[match]
            kept += 1
    return Matches(rows[start:kept], columns[start:kept], symbols[start:kept])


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
        by_falling_bound = list_occurrences(highest - bounds, highest).positions
    else:
        # Raw words are the only stream that numpy promises never to change.
        order = _permutation(np.random.PCG64(budget.seed).random_raw(len(bounds)))
        by_falling_bound = order[list_occurrences(highest - bounds[order], highest).positions]
    chain = take_in_order(matches, by_falling_bound, pair.alphabet, budget.stop)
    return greedy_outcome(budget, positions(matches, chain), highest)


@kernel
def _permutation(words: Words) -> Ints:
    """Fisher and Yates's shuffle, with a random word for each place."""
    order = np.zeros(len(words), np.int32)
    for place, word in enumerate(words):
        other = word % np.uint64(place + 1)
        order[place] = order[other]
        order[other] = place
    return order
