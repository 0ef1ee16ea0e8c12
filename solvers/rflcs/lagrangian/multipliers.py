"""The root's Lagrange multipliers, by projected L-BFGS steps on a smoothed bound.

The smoothing replaces the heaviest path with a Boltzmann distribution over all paths. L-BFGS is
Nocedal's (1980), over a diagonal preconditioner. Any multipliers in [0, 1] give a valid bound, so
nothing here can make an answer wrong.
"""

import math
from typing import NamedTuple

import numpy as np

from rflcs.jit import Floats, Longs, StopFlag, inline, kernel, reduction, should_stop
from rflcs.lagrangian.graph import Graph

_NEGLIGIBLE = -200.0
_DEPTH = 6
_LARGEST_GAIN = 10.0
_LONGEST_MOVE = 2.0  # of one multiplier in one step, in temperatures
_LEAST_FALL = 0.02  # of the bound in one step, in temperatures
_LEAST_PASSES = 4
_SHORTEST_STEP = 0.05


class Smoothed(NamedTuple):
    """The distribution at the multipliers `origin`. Nearby ones follow by multiplication."""

    temperature: float
    origin: Floats
    odds: Floats  # by edge


@kernel
def smooth(graph: Graph, temperature: float) -> Smoothed:
    """Each edge gets exp(weight / temperature), rescaled by potentials so that sums stay in range.

    Potentials cancel along every path, so a rough log-sum-exp is enough for them.
    """
    tails, heads = graph.tails, graph.heads
    weights = np.empty(len(graph.symbols))
    for vertex in range(len(weights)):
        weights[vertex] = (1 - graph.multipliers[graph.symbols[vertex]]) / temperature
    potential = np.full(len(weights), -1e30)
    potential[0] = 0
    for edge in range(len(tails)):
        head = heads[edge]
        held, offered = potential[head], potential[tails[edge]] + weights[head]
        potential[head] = max(max(held, offered), 0.5 * (held + offered) + 0.9)
    odds = np.empty(len(tails))
    for edge in range(len(tails)):
        odds[edge] = potential[tails[edge]] + weights[heads[edge]] - potential[heads[edge]]
    for edge in range(len(tails)):
        # (1 + x / 4096) ** 4096 stands in for exp(x), as it runs in vector lanes.
        power = 1 + odds[edge] / 4096 if odds[edge] > _NEGLIGIBLE else 0.0
        for _ in range(12):
            power *= power
        odds[edge] = power
    return Smoothed(temperature, graph.multipliers.copy(), odds)


@kernel
def evaluate(
    graph: Graph, smoothed: Smoothed, multipliers: Floats, mass: Floats, usage: Floats
) -> float:
    """The smoothed bound up to a constant; infinite if the multipliers are far from the origin.

    Fills in each vertex's probability, and each symbol's expected number of occurrences.
    """
    tails, heads, odds, size = graph.tails, graph.heads, smoothed.odds, len(graph.symbols)
    paid = 0.0
    for symbol in range(len(multipliers)):
        rise = multipliers[symbol] - smoothed.origin[symbol]
        usage[symbol] = math.exp(-rise / smoothed.temperature) if rise != 0 else 1.0
        paid += rise
    for vertex in range(size):
        mass[vertex] = usage[graph.symbols[vertex]]
    before, after = np.zeros(size), np.zeros(size)
    before[0] = after[size - 1] = 1
    last = len(tails) - 1
    for edge in range(len(tails)):
        tail = tails[edge]
        before[heads[edge]] += before[tail] * (mass[tail] * odds[edge])
        back = np.uint64(last - edge)
        head = heads[back]
        after[tails[back]] += after[head] * (mass[head] * odds[back])
    total = before[size - 1]
    if not 1e-280 < total < 1e280:
        return math.inf
    share = 1 / total
    for vertex in range(size):
        mass[vertex] *= before[vertex] * share * after[vertex]
    for symbol in range(len(usage)):
        usage[symbol] = 0
    for vertex in range(size):
        usage[graph.symbols[vertex]] += mass[vertex]
    return paid + smoothed.temperature * math.log(total)


class History(NamedTuple):
    """The latest moves and the changes of gradient that they caused, in a ring."""

    moves: Floats
    changes: Floats
    curvatures: Floats
    gain: Floats  # one element: the factor on the preconditioner
    length: Longs  # one element: moves remembered since the last reset


@inline
def new_history(size: int) -> History:
    return History(
        np.empty((_DEPTH, size)),
        np.empty((_DEPTH, size)),
        np.empty(_DEPTH),
        np.ones(1),
        np.zeros(1, np.int64),
    )


@kernel
def remember(history: History, move: Floats, change: Floats, scale: Floats) -> None:
    """Add a move, or forget them all if it shows no curvature."""
    slot, spread = history.length[0] % _DEPTH, 1e-300
    for i in range(len(move)):
        history.moves[slot, i], history.changes[slot, i] = move[i], change[i]
        spread += change[i] * change[i] * scale[i]
    curvature = history.curvatures[slot] = _dot(move, change)
    if curvature > 1e-12:
        history.gain[0] = min(_LARGEST_GAIN, curvature / spread)
        history.length[0] += 1
    else:
        history.length[0] = 0


@kernel
def apply_inverse_hessian(history: History, scale: Floats, vector: Floats) -> None:
    """Multiply the vector, in place, by the estimate that starts from the diagonal `scale`."""
    count = history.length[0]
    oldest, shares = max(0, count - _DEPTH), np.empty(_DEPTH)
    for number in range(count - 1, oldest - 1, -1):
        slot = number % _DEPTH
        shares[slot] = _dot(history.moves[slot], vector) / history.curvatures[slot]
        _add(vector, -shares[slot], history.changes[slot])
    gain = history.gain[0]
    for i in range(len(vector)):
        vector[i] *= gain * scale[i]
    for number in range(oldest, count):
        slot = number % _DEPTH
        share = shares[slot] - _dot(history.changes[slot], vector) / history.curvatures[slot]
        _add(vector, share, history.moves[slot])


@reduction
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@inline
def _add(vector: Floats, factor: float, other: Floats) -> None:
    for i in range(len(vector)):
        vector[i] += factor * other[i]


class Improvement(NamedTuple):
    mass: Floats  # each vertex's probability of being on the path
    coverage: float  # about the least that any multipliers can make the bound
    passes: int


@kernel
def improve_multipliers(
    graph: Graph, temperature: float, most_passes: int, target: float, stop: StopFlag
) -> Improvement:
    """Change the graph's multipliers in place. Gives up once the target is out of their reach."""
    multipliers, count, size = graph.multipliers, len(graph.multipliers), len(graph.symbols)
    smoothed, history = smooth(graph, temperature), new_history(count)
    mass, usage = np.zeros(size), np.zeros(count)
    new_mass, new_usage, new_multipliers = np.empty(size), np.empty(count), np.empty(count)
    direction, scale = np.empty(count), np.empty(count)
    value = evaluate(graph, smoothed, multipliers, mass, usage)
    passes, step = 1, 1.0
    while passes < most_passes and value < math.inf and not should_stop(stop):
        if step == 1:
            if passes >= _LEAST_PASSES and _coverage(usage) > target:
                break
            _free_excess(multipliers, usage, temperature, direction, scale)
            apply_inverse_hessian(history, scale, direction)
        _move(multipliers, direction, scale, _LONGEST_MOVE * temperature, step, new_multipliers)
        fall = value - evaluate(graph, smoothed, new_multipliers, new_mass, new_usage)
        passes += 1
        if fall > 0:
            for symbol in range(count):
                move = direction[symbol] = new_multipliers[symbol] - multipliers[symbol]
                usage[symbol] = usage[symbol] - new_usage[symbol] if move != 0 else 0.0
                multipliers[symbol] = new_multipliers[symbol]
            remember(history, direction, usage, scale)
            value, step = value - fall, 1.0
            mass, new_mass, usage, new_usage = new_mass, mass, new_usage, usage
            if passes > 2 and fall < _LEAST_FALL * temperature:
                break
        elif step > _SHORTEST_STEP:
            step *= 0.3
        elif history.length[0] > 0:
            history.length[0], step = 0, 1.0
        else:
            break
    return Improvement(mass, _coverage(usage), passes)


@inline
def _coverage(usage: Floats) -> float:
    """The value of the distribution as a solution of the relaxation, which is the bound's dual."""
    total = 0.0
    for symbol in range(1, len(usage)):
        total += min(1.0, usage[symbol])
    return total


@inline
def _free_excess(
    multipliers: Floats, usage: Floats, temperature: float, excess: Floats, scale: Floats
) -> None:
    """The negative gradient and its preconditioner; both 0 for a multiplier held at 0 or 1."""
    for symbol in range(len(multipliers)):
        over = usage[symbol] - 1
        held = ((multipliers[symbol] <= 0) & (over <= 0)) | (
            (multipliers[symbol] >= 1) & (over >= 0)
        )
        excess[symbol] = 0.0 if held else over
        scale[symbol] = 0.0 if held else temperature / (0.5 + usage[symbol])


@inline
def _move(
    multipliers: Floats,
    direction: Floats,
    scale: Floats,
    longest: float,
    step: float,
    moved: Floats,
) -> None:
    for symbol in range(len(multipliers)):
        move = step * min(longest, max(-longest, direction[symbol])) if scale[symbol] > 0 else 0.0
        moved[symbol] = min(1.0, max(0.0, multipliers[symbol] + move))
