"""Steps that lower a smoothed Lagrangian bound, in each SIMD lane on its own.

They are projected L-BFGS steps (Nocedal, 1980) that remember one move, over a diagonal
preconditioner. Any multipliers give a valid bound, so nothing here can make an answer wrong.
"""

from typing import NamedTuple

from rflcs.lagrangian.bound import LEAST_MULTIPLIER
from rflcs.lagrangian.graph import UNIT, Graph
from rflcs.lagrangian.simd import LANES, LaneArray, Lanes, broadcast, clamp, if_less, larger
from rflcs.runtime.jit import empty, full, inline

FIRST_RATE, LONGEST_MOVE = 0.24, 3.0  # in units of the softness
_GAIN = 1.6  # on the rate that the last move's curvature suggests
_FASTER = 1.25  # for a multiplier whose slope keeps its sign
_LEAST_CURVATURE = 1e-9
_HELD = 1e30  # in place of the change of a slope


class Descent(NamedTuple):
    """By symbol: its multiplier, that one's last move and slope, and its preconditioner."""

    multipliers: LaneArray
    moves: LaneArray
    slopes: LaneArray
    scales: LaneArray


@inline
def new_descent(graph: Graph) -> Descent:
    count, zero = len(graph.multipliers), broadcast(0)
    multipliers, scales = empty(count, LANES), empty(count, LANES)
    for symbol in range(count):
        multiplier = graph.multipliers[symbol] / UNIT
        multipliers[symbol] = broadcast(multiplier)
        # A symbol that may occur often varies more. A negative multiplier may have far to go.
        scales[symbol] = broadcast(1 - multiplier if multiplier < 0 else 1 / graph.limits[symbol])
    return Descent(multipliers, full(count, zero, LANES), full(count, zero, LANES), scales)


@inline
def weigh(graph: Graph, multipliers: LaneArray, scale: Lanes, weights: LaneArray) -> Lanes:
    """Set the symbols' weights, times the scale. Returns what the multipliers add to the bound."""
    constant = broadcast(0)
    for symbol in range(1, len(multipliers)):
        multiplier = multipliers[symbol]
        weights[symbol] = scale * (1 - multiplier)
        constant += if_less(0, multiplier, multiplier * graph.limits[symbol], multiplier)
    return constant


@inline
def descend(
    graph: Graph, descent: Descent, usage: LaneArray, rate: Lanes, longest: Lanes, stride: Lanes
) -> Lanes:
    """Move against the slope, which follows from each symbol's usage. Returns the new rate.

    A slope is an excess of usage. `usage` is overwritten.
    """
    multipliers, moves, slopes, scales = descent
    zero, one = broadcast(0), broadcast(1)
    # With the last move s, the slope's change y over it, the free slope g and the scales D,
    # these are the products s y, s g, y D y and y D g.
    curvature = along = spread = across = zero
    for symbol in range(1, len(multipliers)):
        old, used, move = multipliers[symbol], usage[symbol], moves[symbol]
        limit = broadcast(graph.limits[symbol])
        slope, lowest = used - limit, zero
        if graph.required[symbol]:
            at_zero = used - clamp(used, one, limit)
            slope = if_less(0, old, slope, if_less(old, 0, used - one, at_zero))
            lowest = broadcast(LEAST_MULTIPLIER / UNIT)
        scales[symbol] *= if_less(slope * slopes[symbol], 0, 1, _FASTER)
        change = if_less(0, move * move, slopes[symbol] - slope, 0)
        # A multiplier is held if its slope points out of its range.
        room = if_less(0, slope, one - old, old - lowest)
        scale, free_slope = if_less(0, room, scales[symbol], 0), if_less(0, room, slope, 0)
        curvature += move * change
        along += move * free_slope
        spread += change * change * scales[symbol]
        across += change * scale * slope
        slopes[symbol], usage[symbol] = slope, if_less(0, room, change, _HELD)
    curved = if_less(_LEAST_CURVATURE, curvature, one / curvature, 0)
    rate = if_less(0, curved, _GAIN * curvature / spread, rate)
    share = along * curved
    momentum = share - rate * (across - share * spread) * curved
    for symbol in range(1, len(multipliers)):
        old, change = multipliers[symbol], usage[symbol]
        move = rate * scales[symbol] * (slopes[symbol] - share * change) + momentum * moves[symbol]
        reach = longest * larger(one, one - old)
        move = if_less(change, _HELD, stride * clamp(move, zero - reach, reach), 0)
        lowest = broadcast(LEAST_MULTIPLIER / UNIT * graph.required[symbol])
        multipliers[symbol] = clamp(old + move, lowest, one)
        moves[symbol] = multipliers[symbol] - old
    return rate
