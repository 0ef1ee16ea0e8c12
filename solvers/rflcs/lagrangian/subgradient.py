"""The Lagrangian bound on the list of matches, with no graph, by subgradient steps.

Related sequences have one long chain and few repeats on it, and a few steps prove them. The steps
have Polyak's length and a momentum. Weights are whole numbers of `UNIT`s, so their sums are exact.
"""

import math

import numpy as np

from rflcs.jit import Floats, Ints, Mask, StopFlag, empty, full, inline, kernel, should_stop
from rflcs.lagrangian.bound import LEAST_MULTIPLIER
from rflcs.lagrangian.graph import UNIT
from rflcs.rules import Rules, within_limits
from rflcs.structure.chains import chain_ending_at, chain_through
from rflcs.structure.matches import Matches

_MOMENTUM = 0.5
_SLOWER = 0.6  # after a step that did not lower the bound
_PROGRESS = 0.8  # the share of the gap that must be reached before patience runs out


def weights_of(multipliers: Ints) -> Floats:
    return (UNIT - multipliers).astype(np.float64)


def bounds_through(matches: Matches, rules: Rules, multipliers: Ints) -> Floats:
    """For each match, a bound in `UNIT`s on the solutions that have it."""
    paid = int(np.where(multipliers > 0, rules.limits, 1) @ multipliers.astype(np.int64))
    return paid + chain_through(matches.columns, weights_of(multipliers)[matches.symbols])


def subgradient_descent(
    matches: Matches, rules: Rules, multipliers: Ints, known: int, patience: int, stop: StopFlag
) -> tuple[Ints, int]:
    """Lower the bound until it meets a solution, or `patience` steps make too little progress.

    Each time that it does make progress, it gains one more step of patience.
    The multipliers change in place. Returns the longest solution met, as match numbers, and the
    bound in `UNIT`s. A solution of length `known` is at hand already.
    """
    return _descend(
        matches, rules.limits, rules.required, rules.pattern, multipliers, known, patience, stop
    )


@kernel
def _descend(
    matches: Matches,
    limits: Ints,
    required: Mask,
    pattern: Ints,
    multipliers: Ints,
    known: int,
    patience: int,
    stop: StopFlag,
) -> tuple[Ints, int]:
    symbols, count = matches.symbols, len(limits)
    trial, direction = empty(count, np.int32), full(count, 0, np.float64)
    weights, usage = empty(len(symbols), np.float64), empty(count, np.int32)
    for symbol in range(count):
        trial[symbol] = multipliers[symbol]
    best, least, to_reach, idle, pace = empty(0, np.int32), math.inf, math.inf, 0, 1.0
    while True:
        for match in range(len(symbols)):
            weights[match] = UNIT - trial[symbols[match]]
        chain, bound = _heaviest_chain(matches, weights, limits, usage)
        for symbol in range(count):
            bound += float(trial[symbol]) * (limits[symbol] if trial[symbol] > 0 else 1)
        if bound < least:
            least = bound
            for symbol in range(count):
                multipliers[symbol] = trial[symbol]
        else:
            pace *= _SLOWER
        solution = _repaired(matches, chain, limits, required, pattern)
        if len(solution) > len(best):
            best, known = solution, max(known, len(solution))
        gap, idle = least - known * UNIT, idle + 1
        if gap < to_reach:
            to_reach, idle, patience = _PROGRESS * gap, 0, patience + (to_reach < math.inf)
        if gap < UNIT or idle >= patience or should_stop(stop):
            return best, int(least)
        _step(trial, direction, usage, limits, required, pace * (bound - known * UNIT))


@inline
def _heaviest_chain(
    matches: Matches, weights: Floats, limits: Ints, usage: Ints
) -> tuple[Ints, float]:
    """A heaviest chain and its weight. Fills in how often it has each symbol.

    Where a few predecessors tie, it takes one whose symbol is still under its limit.
    """
    columns, symbols = matches.columns, matches.symbols
    ending = chain_ending_at(columns, weights)
    for symbol in range(len(usage)):
        usage[symbol] = 0
    chain, first, weight = empty(len(columns), np.int32), len(columns), 0.0
    for match in range(len(columns)):
        weight = max(weight, ending[match])
    reach = 8 + int(2 * UNIT * len(columns) / (weight + UNIT))  # about two links of the chain
    wanted, column, tied, match = weight, 2**31, -1, len(columns) - 1
    while match >= 0:
        if ending[match] == wanted and columns[match] < column:
            if usage[symbols[match]] < limits[symbols[match]]:
                tied = match + reach  # no need to look further
                chain[first - 1] = match
            elif tied < 0:
                tied = chain[first - 1] = match
        if tied >= 0 and (match == 0 or tied - match >= reach):
            first, tied = first - 1, -1
            match = chain[first]
            usage[symbols[match]] += 1
            wanted, column = wanted - weights[match], columns[match]
        match -= 1
    return chain[first:], weight


@inline
def _repaired(matches: Matches, chain: Ints, limits: Ints, required: Mask, pattern: Ints) -> Ints:
    """The chain within the limits, with its gaps filled from the left by symbols that have room."""
    rows, columns, symbols = matches
    along, used = empty(len(chain), np.int32), full(len(limits), 0, np.int32)
    for place in range(len(chain)):
        along[place] = symbols[chain[place]]
    kept = within_limits(along, limits, required, pattern)
    if len(kept) == 0:
        return kept
    for place in range(len(kept)):
        kept[place] = chain[kept[place]]
        used[symbols[kept[place]]] += 1
    solution, length, place, row, column = empty(len(rows), np.int32), 0, 0, -1, -1
    for match in range(len(rows)):
        if place < len(kept) and match == kept[place]:
            place += 1
        elif (
            used[symbols[match]] < limits[symbols[match]]
            and rows[match] > row
            and columns[match] > column
            and (
                place == len(kept)
                or (rows[match] < rows[kept[place]] and columns[match] < columns[kept[place]])
            )
        ):
            used[symbols[match]] += 1
        else:
            continue
        solution[length], row, column = match, rows[match], columns[match]
        length += 1
    return solution[:length]


@inline
def _step(
    multipliers: Ints, direction: Floats, usage: Ints, limits: Ints, required: Mask, fall: float
) -> None:
    """Move as far as would lower the bound by `fall`, if it were linear."""
    norm = 1e-9
    for symbol in range(len(limits)):
        multiplier, used = multipliers[symbol], usage[symbol]
        if multiplier > 0 or (multiplier == 0 and used > 0):
            slope = used - limits[symbol]
        else:
            slope = used - required[symbol]
        held = (multiplier == UNIT and slope > 0) or (multiplier == 0 and slope < 0 < used)
        direction[symbol] = 0.0 if held else slope + _MOMENTUM * direction[symbol]
        norm += direction[symbol] * direction[symbol]
    for symbol in range(len(limits)):
        moved = multipliers[symbol] + fall / norm * direction[symbol]
        multipliers[symbol] = min(UNIT, max(LEAST_MULTIPLIER * required[symbol], moved))
