"""The Lagrangian bound on the list of matches, with no graph, by subgradient steps.

Related sequences have one long chain and few repeats on it, and a few steps prove them. The steps
have Polyak's length and a momentum. Weights are whole numbers of `UNIT`s, so their sums are exact.
"""

import math

import numpy as np

from rflcs.lagrangian.bound import LEAST_MULTIPLIER
from rflcs.lagrangian.graph import UNIT
from rflcs.rules import Rules, within_limits
from rflcs.runtime.jit import Floats, Ints, Mask, empty, full, inline, kernel
from rflcs.structure.chains import chain_ending_at, chain_through
from rflcs.structure.matches import Matches

_MOMENTUM = 0.5
_SLOWER = 0.6  # after a step that did not lower the bound
_FIRST_REWARD = UNIT // 4
_PROGRESS = 0.8  # the share of the gap that must be reached before patience runs out


def weights_of(multipliers: Ints) -> Floats:
    return (UNIT - multipliers).astype(np.float64)


def bounds_through(matches: Matches, rules: Rules, multipliers: Ints) -> Floats:
    """For each match, a bound in `UNIT`s on the solutions that have it."""
    constant = _constant_term(multipliers, rules.limits)
    return constant + chain_through(matches.columns, weights_of(multipliers)[matches.symbols])


class Subgradient:
    """Lowers the bound until it meets a solution, or `patience` steps make too little progress.

    Each time that it does make progress, it gains one more step of patience.

    Attributes:
        multipliers: The best so far.
        bound: Theirs, in `UNIT`s.
        solution: The longest so far, as numbers in the list of matches that it was found in.
        done: Whether further steps are of no use.
    """

    def __init__(self, rules: Rules, multipliers: Ints, patience: int) -> None:
        self.multipliers = multipliers
        self.bound = math.inf
        self.solution = np.empty(0, np.int32)
        self.done = False
        self._rules = rules
        self._trial = multipliers.copy()
        self._direction = np.zeros(len(multipliers))
        self._pace = 1.0
        self._patience = patience
        self._idle_steps = 0
        self._gap_to_reach = math.inf

    def step(self, matches: Matches, cutoff: int) -> None:
        """Bound the matches at new multipliers, and look for a solution.

        Between two steps, matches may be dropped that are in no solution longer than the cutoff.
        """
        limits, required, pattern = self._rules.limits, self._rules.required, self._rules.pattern
        bound, usage, solution = _evaluate(matches, limits, required, pattern, self._trial)
        if bound < self.bound:
            self.bound = bound
            self.multipliers = self._trial.copy()
        else:
            self._pace *= _SLOWER
        if len(solution) > len(self.solution):
            self.solution = solution
        known = max(cutoff, len(self.solution)) * UNIT
        goal = known
        if len(solution) == 0 and self._rules.has_demands:
            goal = max(known, self._worth_without_demands(usage))
        self._note_progress(self.bound - goal)
        self.done = self.bound < known + UNIT or self._idle_steps >= self._patience
        if not self.done:
            fall = self._pace * (bound - goal)
            _move(self._trial, self._direction, usage, limits, required, fall)

    def _worth_without_demands(self, usage: Ints) -> int:
        """The chain's length within the limits, less the rewards for the symbols that it lacks.

        Where the chain misses a demand, this is a far better guess at the optimum than the cutoff.
        """
        length = int(np.minimum(usage, self._rules.limits).sum())
        rewards = np.minimum(self._trial[usage == 0], 0)
        return length * UNIT + int(rewards.sum())

    def _note_progress(self, gap: float) -> None:
        self._idle_steps += 1
        if gap < self._gap_to_reach:
            if self._gap_to_reach < math.inf:
                self._patience += 1
            # Under one unit, a gap that is only guessed could go on shrinking for ever.
            self._gap_to_reach = _PROGRESS * gap if gap >= UNIT else -math.inf
            self._idle_steps = 0


@kernel
def _evaluate(
    matches: Matches, limits: Ints, required: Mask, pattern: Ints, multipliers: Ints
) -> tuple[int, Ints, Ints]:
    """The bound, how often a heaviest chain has each symbol, and a solution near that chain."""
    symbols = matches.symbols
    weights, usage = empty(len(symbols), np.float64), empty(len(limits), np.int32)
    for match in range(len(symbols)):
        weights[match] = UNIT - multipliers[symbols[match]]
    chain, weight = _heaviest_chain(matches, weights, limits, usage)
    bound = _constant_term(multipliers, limits) + int(weight)
    return bound, usage, _repaired(matches, chain, limits, required, pattern)


@kernel
def _constant_term(multipliers: Ints, limits: Ints) -> int:
    """What the multipliers add to the bound."""
    total = np.int64(0)
    for symbol, multiplier in enumerate(multipliers):
        total += np.int64(multiplier) * (limits[symbol] if multiplier > 0 else 1)
    return int(total)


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
    weight = 0.0
    for match in range(len(columns)):
        weight = max(weight, ending[match])
    reach = 8 + int(2 * UNIT * len(columns) / (weight + UNIT))  # about two links of the chain
    # The chain is filled in from its end. Its next match has the weight `wanted` up to there.
    chain, first = empty(len(columns), np.int32), len(columns)
    wanted, column = weight, 2**31
    tied = -1  # the first match that would do, if one has been met
    match = len(columns) - 1
    while match >= 0:
        if ending[match] == wanted and columns[match] < column:
            if usage[symbols[match]] < limits[symbols[match]]:
                tied = match + reach  # no need to look further
                chain[first - 1] = match
            elif tied < 0:
                tied = chain[first - 1] = match
        if tied >= 0 and (match == 0 or tied - match >= reach):
            first -= 1
            tied = -1
            match = chain[first]
            usage[symbols[match]] += 1
            wanted -= weights[match]
            column = columns[match]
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
    solution, length = empty(len(rows), np.int32), 0
    place = 0  # of the next match that was kept
    row = column = -1  # of the solution's last match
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
        solution[length] = match
        row, column = rows[match], columns[match]
        length += 1
    return solution[:length]


@kernel
def _move(
    multipliers: Ints, direction: Floats, usage: Ints, limits: Ints, required: Mask, fall: float
) -> None:
    """Move as far as would lower the bound by `fall`, if it were linear.

    A required symbol that the chain lacks may have far to go, so its reward is doubled instead.
    """
    norm = 1e-9
    for symbol in range(len(limits)):
        multiplier, used = multipliers[symbol], usage[symbol]
        if required[symbol] and used == 0 and multiplier <= 0:
            multipliers[symbol] = max(LEAST_MULTIPLIER, 2 * multiplier - _FIRST_REWARD)
            direction[symbol] = 0.0
            continue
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
