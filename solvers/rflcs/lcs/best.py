"""The solver `lcs`, which chooses between thresholds and the bit-parallel algorithm."""

import math

import numpy as np

from rflcs.budget import Budget
from rflcs.counting import count_matches
from rflcs.encoding import Pair
from rflcs.jit import Ints, Positions, StopFlag
from rflcs.lcs.bit_parallel import align_in_band, band_steps, length_in_band
from rflcs.lcs.common import lcs_solver
from rflcs.lcs.thresholds import LINK_BYTES, lcs_by_thresholds
from rflcs.outcome import no_matches
from rflcs.structure.matches import MAX_LISTED_MATCHES

# The time of the thresholds for one match, in crossings of a strip by a row.
_STEPS_PER_MATCH = 2
_FIRST_TRIAL_SLACK = 1024
_TRIAL_GROWTH = 16
_TRIAL_SHARE = 0.25  # the most that a trial band may cost, of the best plan so far


@lcs_solver
def lcs(pair: Pair, budget: Budget) -> Positions:
    """Find an LCS by thresholds if matches are few, and by the bit-parallel algorithm otherwise.

    The common prefix and suffix are matched first. Narrow bands around the diagonal then give a
    lower bound q on the length, and no LCS leaves the band that skips m - q symbols of x.

    Time at worst that of `bit_parallel`, and close to linear on similar sequences. The thresholds
    are used only if they fit in a quarter of the memory limit; otherwise space is O(n).
    Source: the band is after Ukkonen (1985).
    """
    x, y = pair.x, pair.y
    prefix = _common_prefix(x, y)
    suffix = _common_prefix(x[prefix:][::-1], y[prefix:][::-1])
    x_end, y_end = len(x) - suffix, len(y) - suffix
    middle = Pair(x[prefix:x_end], y[prefix:y_end], pair.alphabet)
    matches = _align(middle, budget) + prefix if len(middle.x) else no_matches()
    return np.concatenate((_diagonal(0, 0, prefix), matches, _diagonal(x_end, y_end, suffix)))


def warm_up() -> None:
    """Compile both methods, whichever small instances would choose."""
    pair, budget = Pair(np.zeros(2, np.int32), np.zeros(2, np.int32), 1), Budget()
    lcs_by_thresholds(*pair, budget.stop)
    align_in_band(pair, 2, budget)


def _common_prefix(shorter: Ints, longer: Ints) -> int:
    differs = shorter != longer[: len(shorter)]
    return int(differs.argmax()) if differs.any() else len(shorter)


def _diagonal(row: int, column: int, length: int) -> Ints:
    steps = np.arange(length, dtype=np.int32)
    return np.column_stack((steps + row, steps + column))


def _align(pair: Pair, budget: Budget) -> Positions:
    matches = count_matches(pair)
    links_fit = matches <= min(MAX_LISTED_MATCHES, budget.memory_bytes // (4 * LINK_BYTES))
    threshold_steps = _STEPS_PER_MATCH * matches if links_fit else math.inf
    slack = _sufficient_slack(pair, threshold_steps, budget.stop)
    if threshold_steps < band_steps(pair, slack):
        return lcs_by_thresholds(*pair, budget.stop)
    return align_in_band(pair, slack, budget)


def _sufficient_slack(pair: Pair, threshold_steps: float, stop: StopFlag) -> int:
    """An upper bound on the symbols of x that an LCS skips, from trials in cheap, narrow bands."""
    slack, trial = len(pair.x), _FIRST_TRIAL_SLACK
    while band_steps(pair, trial) <= _TRIAL_SHARE * min(threshold_steps, band_steps(pair, slack)):
        slack = min(slack, len(pair.x) - length_in_band(pair, trial, stop))
        trial *= _TRIAL_GROWTH
    return slack
