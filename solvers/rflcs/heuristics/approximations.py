"""The approximation algorithms of section 4.2: remove repetitions after an LCS, or before it.

The lengths are m and n, and there are r matches. A symbol's occ is its count in the sequence where
it is rarer, and occ_max is the largest occ.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import floor
from typing import NamedTuple

import numpy as np

from rflcs.budget import Budget
from rflcs.counting import count_matches, occ_max, symbol_counts
from rflcs.encoding import Pair
from rflcs.heuristics.selection import without_repeats
from rflcs.lcs.thresholds import LINK_BYTES, lcs_by_thresholds, reserve_links
from rflcs.outcome import Outcome, feasible, no_matches, stopped
from rflcs.rules import Rules
from rflcs.runtime.jit import Ints, Longs, Mask, StopFlag, kernel
from rflcs.structure.rectangles import Heaviest, layout_of

# --- LCS, then remove repetitions (section 4.2.1) ---


def lcs_rr(pair: Pair, budget: Budget, rules: Rules) -> Outcome:
    """Approximate an RFLCS by removing the repetitions from an LCS.

    Guarantee: at least 1 / occ_max of the optimum (Proposition 4.2.1).

    Finds an LCS by thresholds, and keeps the first occurrence of each of its symbols. The length
    of the LCS is an upper bound. With reversals or strands, the LCS is the longest that they allow.
    Reversals take O(r^2 log r) time.

    Time O(n + r log n), space O(n + r).
    Source: section 4.2.1; algorithm A1 of Adi et al. (2010).

    >>> import rflcs
    >>> result = rflcs.solve("aaabc", "bcaaa", "lcs-rr")
    >>> result.subsequence, result.upper_bound
    ('a', 3)
    """
    if rules.reversals:
        layout = layout_of(pair, rules, budget, better_solver="auto")
        reversals = min(rules.reversals, len(pair.y))
        heaviest = Heaviest(layout, np.ones(pair.alphabet), reversals, budget)
        if budget.stop[0]:
            return stopped(no_matches())
        return feasible(without_repeats(pair, heaviest.solution()), int(heaviest.weight))
    letters = rules.letters(pair)
    reserve_lcs(letters, budget, "auto" if rules.strands else "greedy")
    lcs = lcs_by_thresholds(letters.x, letters.y, letters.alphabet, budget.stop)
    chain = without_repeats(pair, lcs)
    return stopped(chain) if budget.stop[0] else feasible(chain, len(lcs))


def reserve_lcs(pair: Pair, budget: Budget, better_solver: str) -> int:
    """The bytes that an LCS by thresholds needs. Raises `TooLargeError` if they do not fit."""
    # `reserve_links` alone would recommend an LCS solver, which is no answer to this problem.
    count = count_matches(pair)
    budget.require_memory(count * LINK_BYTES, f"{count:,} matches", better_solver)
    return reserve_links(pair, budget) * LINK_BYTES


# --- Remove repetitions, then LCS (section 4.2.2) ---


def rr_lcs(pair: Pair, budget: Budget) -> Outcome:
    """Approximate an RFLCS by removing repetitions at random, and then finding an LCS.

    Guarantee: at least 1 / occ_max of the optimum in expectation (Proposition 4.2.2).

    Each symbol keeps one random occurrence in the sequence where it is rarer. No common
    subsequence of what is left can repeat a symbol.

    Time O((m + n) log n), space O(m + n).
    Source: section 4.2.2; algorithm A2 of Adi et al. (2010).

    >>> import rflcs
    >>> rflcs.solve("aaabc", "bcaaa", "rr-lcs", seed=1).subsequence
    'bc'
    """
    return _remove_at_random(pair, budget, draws=pair.alphabet)


def rr_lcs_1(pair: Pair, budget: Budget) -> Outcome:
    """Approximate an RFLCS as `rr_lcs` does, with one random value for all symbols.

    Guarantee: at least 1 / occ_max of the optimum in expectation.

    Draws one v in [0, 1). Each symbol keeps its occurrence number floor(v occ), counted from 0.

    Time O((m + n) log n), space O(m + n).
    Source: section 4.2.2; algorithm A3 of Adi et al. (2010).

    >>> import rflcs
    >>> rflcs.solve("aaabc", "bcaaa", "rr-lcs-1", seed=1).subsequence
    'bc'
    """
    return _remove_at_random(pair, budget, draws=1)


def _remove_at_random(pair: Pair, budget: Budget, *, draws: int) -> Outcome:
    """Choose the occurrences at random. `draws` is 1, or the number of symbols for a value each."""
    choices = list_choices(pair)
    # Raw words are the only stream that numpy promises never to change. 32 bits make a value.
    words = np.random.PCG64(budget.seed).random_raw(draws)
    values = (words >> np.uint64(32)).astype(np.int64)
    kept = (values * choices.counts) >> 32
    chain = lcs_of_choice(pair.x, pair.y, choices, kept, budget.stop)
    if budget.stop[0]:
        return stopped(chain)
    nothing_removed = choices.counts.max(initial=0) <= 1
    return feasible(chain, len(chain) if nothing_removed else None)


def rr_lcs_derandomized(pair: Pair, budget: Budget) -> Outcome:
    """Approximate an RFLCS by the best result of `rr_lcs_1` over all its random values.

    Guarantee: always at least 1 / occ_max of the optimum, as the best is no less than the mean.

    At most min(m, n, occ_max^2) values lead to different choices, and it tries one for each. It
    ends early if a solution holds every shared symbol.

    Time O((m + n) log n) for each value, space O(m + n).
    Source: section 4.2.2.

    >>> import rflcs
    >>> rflcs.solve("caadbd", "abacdad", "rr-lcs-derandomized").length
    3
    """
    choices = list_choices(pair)
    shared = np.count_nonzero(choices.counts)
    distinct_counts = np.unique(choices.counts[choices.counts > 0])
    best = no_matches()
    for value in _breakpoints(distinct_counts.tolist()):
        kept = choices.counts * value.numerator // value.denominator
        chain = lcs_of_choice(pair.x, pair.y, choices, kept, budget.stop)
        if len(chain) > len(best):
            best = chain
        if budget.stop[0]:
            return stopped(best)
        if len(best) == shared:
            break
    return feasible(best, len(best) * occ_max(pair))


def _breakpoints(counts: list[int]) -> Iterator[Fraction]:
    """The values in [0, 1) at which a symbol with one of these counts keeps another occurrence.

    >>> [str(value) for value in _breakpoints([2, 3])]
    ['0', '1/3', '1/2', '2/3']
    """
    value = Fraction(0)
    while counts and value < 1:
        yield value
        value = min(Fraction(floor(value * count) + 1, count) for count in counts)


# --- One occurrence of each symbol, which the enumeration of section 6.1 also uses ---


class Choices(NamedTuple):
    """For each symbol, where one occurrence is to be kept: where it is rarer, or in x on a tie."""

    counts: Longs  # the dissertation's occ: how many occurrences there are to choose from
    in_x: Mask
    in_y: Mask


def list_choices(pair: Pair) -> Choices:
    in_x, in_y = symbol_counts(pair)
    return Choices(np.minimum(in_x, in_y), in_x <= in_y, in_x > in_y)


@kernel
def lcs_of_choice(x: Ints, y: Ints, choices: Choices, kept: Longs, stop: StopFlag) -> Ints:
    """The matches of an LCS, once each symbol s keeps only its occurrence number `kept[s]`.

    Occurrences count from 0. At most m + n matches are left, so this takes O((m + n) log n) time
    and linear space.
    """
    short_x, x_positions = _keep_one_occurrence(x, choices.in_x, kept)
    short_y, y_positions = _keep_one_occurrence(y, choices.in_y, kept)
    chain = lcs_by_thresholds(short_x, short_y, len(kept), stop)
    for match in range(len(chain)):
        chain[match, 0] = x_positions[chain[match, 0]]
        chain[match, 1] = y_positions[chain[match, 1]]
    return chain


@kernel
def _keep_one_occurrence(sequence: Ints, restricted: Mask, kept: Longs) -> tuple[Ints, Ints]:
    """What remains of one sequence, and the original position of each remaining symbol."""
    seen = np.zeros(len(kept), np.int32)
    symbols, positions = np.empty(len(sequence), np.int32), np.empty(len(sequence), np.int32)
    length = 0
    for position, symbol in enumerate(sequence):
        symbols[length], positions[length] = symbol, position
        length += (seen[symbol] == kept[symbol]) | (not restricted[symbol])
        seen[symbol] += 1
    return symbols[:length], positions[:length]
