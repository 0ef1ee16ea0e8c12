"""The greedy choice of the match with the fewest conflicts (section 4.3.2)."""

import numpy as np

from rflcs.arrays import Ints, Mask
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.heuristics.ending import conclude
from rflcs.kernels import kernel
from rflcs.outcome import Outcome
from rflcs.structure.conflicts import CompatibleCounter, compatible
from rflcs.structure.matches import Matches, list_matches

_BYTES_PER_MATCH = 24


def min_conflicts(pair: Pair, budget: Budget) -> Outcome:
    """Take the match with the fewest conflicts, remove those conflicts, and repeat.

    Within a factor (d + 2) / 2 of the optimum, where d is the mean degree of the conflict graph
    (Halldórsson and Radhakrishnan, 1994). Of equal matches it takes the one earliest in x, then
    latest in y. The dissertation (4.3.2) updates its counts pair by pair; two sweeps a choice give
    the same counts in O(L (r + n) + r sqrt(n)) time and O(r + n) space, for r matches and a
    solution of length L.

    >>> import rflcs
    >>> rflcs.solve("zxxxxxxabcdef", "abcdefz", "min-conflicts").subsequence
    'abcdef'
    """
    matches = list_matches(pair, budget, bytes_per_match=_BYTES_PER_MATCH, better_solver="greedy")
    counter = CompatibleCounter(pair, budget.stop)
    # Among the matches that remain, the fewest conflicts means the most compatible partners.
    partners = counter.count(matches, np.ones(len(matches.rows), np.bool_))
    chosen = []
    while len(partners) and not budget.stop[0]:
        best = int(partners.argmax())
        chosen.append((matches.rows[best], matches.columns[best]))
        removed = _in_conflict_with(matches, best)
        matches, partners = _compact(matches, partners, counter.count(matches, removed), removed)
    return conclude(budget, chosen)


@kernel
def _in_conflict_with(matches: Matches, chosen: int) -> Mask:
    conflicts = np.empty(len(matches.rows), np.bool_)
    for match in range(len(conflicts)):
        conflicts[match] = not compatible(matches, match, chosen)
    return conflicts


@kernel
def _compact(matches: Matches, partners: Ints, lost: Ints, removed: Mask) -> tuple[Matches, Ints]:
    """Close the gaps in place, and take the lost partners off the counts."""
    rows, columns, symbols = matches
    kept = 0
    for match in range(len(rows)):
        if not removed[match]:
            rows[kept], columns[kept], symbols[kept] = rows[match], columns[match], symbols[match]
            partners[kept] = partners[match] - lost[match]
            kept += 1
    return Matches(rows[:kept], columns[:kept], symbols[:kept]), partners[:kept]
