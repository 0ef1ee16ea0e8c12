"""The solver `lcs`, which chooses between thresholds and the bit-parallel algorithm."""

import math

import numpy as np

from rflcs.budget import Budget
from rflcs.counting import count_matches
from rflcs.encoding import Pair
from rflcs.lcs.bit_parallel import align_in_band, band_steps, length_in_band
from rflcs.lcs.common import lcs_solver
from rflcs.lcs.thresholds import LINK_BYTES, lcs_by_thresholds
from rflcs.outcome import no_matches
from rflcs.runtime.jit import Ints, Positions, StopFlag
from rflcs.structure.matches import MAX_LISTED_MATCHES

# Costs are in steps. One step is the time that the bit-parallel algorithm takes for one row of one
# strip. A band's slack is the number of symbols of x that an alignment within it may skip.
_THRESHOLD_STEPS_PER_MATCH = 2
_FIRST_TRIAL_SLACK = 1024
_TRIAL_GROWTH = 16
_TRIAL_SHARE = 0.25  # A trial may cost this share of the cheapest method known so far.


@lcs_solver
def lcs(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by thresholds if matches are few, and by the bit-parallel algorithm otherwise.

    The common prefix and suffix are matched first. Narrow bands around the diagonal then give a
    lower bound q on the length, and no LCS leaves the band that skips m - q symbols of x.

    Time at worst that of `bit_parallel`, and close to linear on similar sequences. The thresholds
    are used only if they fit in a quarter of the memory limit; otherwise space is O(n).
    Source: the band is after Ukkonen (1985).
    """
    prefix = _common_prefix_length(pair.x, pair.y)
    x_rest = pair.x[prefix:]
    y_rest = pair.y[prefix:]
    suffix = _common_prefix_length(x_rest[::-1], y_rest[::-1])
    x_end = len(pair.x) - suffix
    y_end = len(pair.y) - suffix
    middle = Pair(pair.x[prefix:x_end], pair.y[prefix:y_end], pair.alphabet)

    prefix_matches = _diagonal(0, 0, prefix)
    middle_matches = _align(middle, budget) + prefix
    suffix_matches = _diagonal(x_end, y_end, suffix)
    return np.concatenate((prefix_matches, middle_matches, suffix_matches))


def warm_up() -> None:
    """Compile both methods, since a small instance would run only one of them."""
    sequence = np.zeros(2, np.int32)
    pair = Pair(sequence, sequence, alphabet=1)
    budget = Budget()
    lcs_by_thresholds(pair.x, pair.y, pair.alphabet, budget.stop)
    align_in_band(pair, len(pair.x), budget)


def _common_prefix_length(shorter: Ints, longer: Ints) -> int:
    differs = shorter != longer[: len(shorter)]
    if differs.any():
        return int(differs.argmax())
    return len(shorter)


def _diagonal(row: int, column: int, length: int) -> Ints:
    """Return `length` consecutive matches, of which the first is (row, column)."""
    steps = np.arange(length, dtype=np.int32)
    return np.column_stack((steps + row, steps + column))


def _align(pair: Pair, budget: Budget) -> Positions:
    """Find the matches of an LCS by the method that should take fewer steps."""
    if len(pair.x) == 0:
        return no_matches()
    threshold_steps = _threshold_steps(pair, budget)
    slack = _sufficient_slack(pair, threshold_steps, budget.stop)
    if threshold_steps < band_steps(pair, slack):
        return lcs_by_thresholds(pair.x, pair.y, pair.alphabet, budget.stop)
    return align_in_band(pair, slack, budget)


def _threshold_steps(pair: Pair, budget: Budget) -> float:
    """Estimate the cost of the thresholds, which is infinite if their links do not fit."""
    match_count = count_matches(pair)
    bytes_for_links = budget.memory_bytes // 4
    if match_count > MAX_LISTED_MATCHES or match_count * LINK_BYTES > bytes_for_links:
        return math.inf
    return _THRESHOLD_STEPS_PER_MATCH * match_count


def _sufficient_slack(pair: Pair, threshold_steps: float, stop: StopFlag) -> int:
    """Bound how many symbols of x an LCS skips, by trying ever wider bands while they are cheap."""
    slack = len(pair.x)
    trial_slack = _FIRST_TRIAL_SLACK
    while True:
        cheapest = min(threshold_steps, band_steps(pair, slack))
        if band_steps(pair, trial_slack) > _TRIAL_SHARE * cheapest:
            return slack
        skipped = len(pair.x) - length_in_band(pair, trial_slack, stop)
        slack = min(slack, skipped)
        trial_slack *= _TRIAL_GROWTH
