"""The match bound of section 4.3.3, with both of its parts: LCS lengths and symbol counts."""

import numpy as np

from rflcs.arrays import Ints, StopFlag
from rflcs.kernels import inline, kernel, should_stop
from rflcs.structure.matches import Matches
from rflcs.structure.tally import add_key, keys_below, new_tally


@kernel
def match_bounds(matches: Matches, alphabet: int, stop: StopFlag) -> Ints:
    """For each match, an upper bound on the solutions that hold it. Incomplete if stopped.

    Each side of the match adds the lesser of its LCS length and its number of other shared
    symbols. The matches must be all those of two sequences, or of parts of them.
    """
    bounds = np.ones(len(matches.rows), np.int32)
    left, right = 2**31, 0
    for column in matches.columns:
        left, right = min(left, column), max(right, column)
    if left <= right:
        for backwards in (False, True):
            _add_one_side(matches, alphabet, left, right, backwards, bounds, stop)
    return bounds


@inline
def _add_one_side(
    matches: Matches,
    alphabet: int,
    left: int,
    right: int,
    backwards: bool,
    bounds: Ints,
    stop: StopFlag,
) -> None:
    count, width = len(bounds), right - left + 1
    # The thresholds of Hunt and Szymanski, and how many of them lie in the columns before each.
    thresholds = np.full(width + 1, width, np.int32)
    lcs_before = np.zeros(width + 1, np.int32)
    first_columns, first_column = new_tally(width), np.full(alphabet, width, np.int32)
    direction = -1 if backwards else 1
    for step in range(count):
        match = count - 1 - step if backwards else step
        column = right - matches.columns[match] if backwards else matches.columns[match] - left
        symbol, lcs = matches.symbols[match], lcs_before[column]
        other_symbols = keys_below(first_columns, column) - (first_column[symbol] < column)
        bounds[match] += min(lcs, other_symbols)
        for later in range(np.uint64(column + 1), np.uint64(thresholds[lcs] + 1)):
            lcs_before[later] = lcs + 1
        thresholds[lcs] = column
        if step + 1 == count or matches.rows[match + direction] != matches.rows[match]:
            if first_column[symbol] == width:
                first_column[symbol] = column
                add_key(first_columns, column)
            if should_stop(stop):
                return
