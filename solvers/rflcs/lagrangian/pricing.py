"""Better prices, by projected quasi-Newton steps on the smoothed bound.

Any prices in [0, 1] give a valid bound, so nothing here can make an answer wrong.
"""

import math
from typing import NamedTuple

import numpy as np

from rflcs.arrays import Floats, StopFlag
from rflcs.kernels import inline, kernel, should_stop
from rflcs.lagrangian.graph import Graph
from rflcs.lagrangian.quasi_newton import apply_inverse_hessian, new_history, remember
from rflcs.lagrangian.smoothing import evaluate, smooth

_LONGEST_MOVE = 2.0  # of one price in one step, in temperatures
_LEAST_FALL = 0.02  # of the bound in one step, in temperatures
_LEAST_PASSES = 4
_SHORTEST_STEP = 0.05


class Pricing(NamedTuple):
    mass: Floats  # each vertex's probability of being on the path
    coverage: float  # about the least that any prices can make the bound
    passes: int


@kernel
def improve_prices(
    graph: Graph, temperature: float, most_passes: int, target: float, stop: StopFlag
) -> Pricing:
    """Change the graph's prices in place. Gives up once no prices can bring it under the target."""
    prices, count, size = graph.prices, len(graph.prices), len(graph.symbols)
    smoothed, history = smooth(graph, temperature), new_history(count)
    mass, usage = np.zeros(size), np.zeros(count)
    new_mass, new_usage, new_prices = np.empty(size), np.empty(count), np.empty(count)
    direction, scale = np.empty(count), np.empty(count)
    value = evaluate(graph, smoothed, prices, mass, usage)
    passes, step = 1, 1.0
    while passes < most_passes and value < math.inf and not should_stop(stop):
        if step == 1:
            if passes >= _LEAST_PASSES and _coverage(usage) > target:
                break
            _free_excess(prices, usage, temperature, direction, scale)
            apply_inverse_hessian(history, scale, direction)
        _move(prices, direction, scale, _LONGEST_MOVE * temperature, step, new_prices)
        fall = value - evaluate(graph, smoothed, new_prices, new_mass, new_usage)
        passes += 1
        if fall > 0:
            for symbol in range(count):
                move = direction[symbol] = new_prices[symbol] - prices[symbol]
                usage[symbol] = usage[symbol] - new_usage[symbol] if move != 0 else 0.0
                prices[symbol] = new_prices[symbol]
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
    return Pricing(mass, _coverage(usage), passes)


@inline
def _coverage(usage: Floats) -> float:
    """The value of the distribution as a solution of the relaxation, which is the bound's dual."""
    total = 0.0
    for symbol in range(1, len(usage)):
        total += min(1.0, usage[symbol])
    return total


@inline
def _free_excess(
    prices: Floats, usage: Floats, temperature: float, excess: Floats, scale: Floats
) -> None:
    """The negative gradient and its preconditioner; both 0 for a price held at 0 or 1."""
    for symbol in range(len(prices)):
        over = usage[symbol] - 1
        held = ((prices[symbol] <= 0) & (over <= 0)) | ((prices[symbol] >= 1) & (over >= 0))
        excess[symbol] = 0.0 if held else over
        scale[symbol] = 0.0 if held else temperature / (0.5 + usage[symbol])


@inline
def _move(
    prices: Floats, direction: Floats, scale: Floats, longest: float, step: float, moved: Floats
) -> None:
    for symbol in range(len(prices)):
        move = step * min(longest, max(-longest, direction[symbol])) if scale[symbol] > 0 else 0.0
        moved[symbol] = min(1.0, max(0.0, prices[symbol] + move))
