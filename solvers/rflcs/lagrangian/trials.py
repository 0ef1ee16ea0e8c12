"""Strong branching: both sides of several points are priced at once, one in each lane.

This only advises the search, which bounds the chosen sides exactly. It cannot make an answer wrong.
"""

import math
from typing import NamedTuple

import numpy as np

from rflcs.arrays import Floats, StopFlag
from rflcs.kernels import kernel, should_stop
from rflcs.lagrangian.branching import Points
from rflcs.lagrangian.circuit import CORNER, NO_PATH, flow, heaviest, soften, wire
from rflcs.lagrangian.graph import Graph, Indices
from rflcs.lagrangian.lanes import (
    WIDTH,
    LaneArray,
    Lanes,
    clamp,
    empty_lanes,
    full_lanes,
    if_less,
    lane,
    lanewise,
    spread,
    with_lane,
)

MOST_POINTS = WIDTH // 2
PASSES = 9
# A soft maximum is quick to minimise and a sharp one gives a tight bound, so the softness falls
# with the gap between a node's bound and the target.
_SHARPEST, _SOFTEST, _SOFTNESS_PER_GAP = 0.06, 0.32, 0.06
_FIRST_RATE, _LONGEST_MOVE = 0.15, 0.67  # of a price, in units of the softness
_MOMENTUM, _FASTER, _SLOWER = 0.5, 1.2, 0.6
_EARLY_LOOK, _NEARLY_CLOSED = 6, 1.5  # the passes left, and the gap, at which a node may be done
_LAST_STRIDE = 0.7  # no later move can take back an overshoot


def trial_bytes(graph: Graph) -> int:
    """The most memory that `try_points` takes."""
    return 80 * len(graph.tails) + 20 * len(graph.symbols) + 212 * len(graph.prices)


class Trials(NamedTuple):
    best: int  # the place of the chosen point
    prices: Floats  # by side and symbol
    mass: Floats  # by side and vertex: the share of the softened path that passes it


class _Descent(NamedTuple):
    """By symbol: its price, the last move and slope of that, and the factor on the next slope."""

    prices: LaneArray
    moves: LaneArray
    slopes: LaneArray
    rates: LaneArray


@kernel
def try_points(graph: Graph, points: Points, bound: float, target: int, stop: StopFlag) -> Trials:
    """Lower every side's softened bound from the graph's prices, and choose among the points."""
    circuit, count = wire(graph, points), len(graph.prices)
    softness = min(_SOFTEST, _SHARPEST + _SOFTNESS_PER_GAP * (bound - target))
    prices, rates = empty_lanes(count), full_lanes(count, _FIRST_RATE * softness)
    descent = _Descent(prices, full_lanes(count, 0), full_lanes(count, 0), rates)
    for symbol in range(count):
        prices[symbol] = spread(graph.prices[symbol])
    weights, usage = full_lanes(count + WIDTH, 0), empty_lanes(count + WIDTH)
    for side in range(WIDTH):
        weights[count + side] = with_lane(spread(0), side, NO_PATH)
    outputs, shares = empty_lanes(len(circuit.rows)), empty_lanes(len(circuit.rows))
    scale = CORNER / softness
    for left in range(PASSES, 0, -1):
        soft = _weigh(prices, scale, weights) + soften(circuit, weights, outputs, shares) * (
            1 / scale
        )
        flow(circuit, shares, outputs, usage)
        _descend(descent, usage, _LONGEST_MOVE * softness, _LAST_STRIDE if left == 1 else 1.0)
        last = left == 1 or should_stop(stop)
        if last or (left == _EARLY_LOOK and bound < target + _NEARLY_CLOSED):
            sharp = _weigh(prices, 1.0, weights) + heaviest(circuit, weights, shares)
            if last or _closes(len(points), sharp, target):
                break
    best = _best_point(len(points), soft, sharp, target)
    symbols = np.arange(count, dtype=np.uint32)
    return Trials(
        best, _both_sides(prices, symbols, best), _both_sides(outputs, circuit.gates, best)
    )


@lanewise
def _both_sides(values: LaneArray, places: Indices, point: int) -> Floats:
    sides = np.empty((2, len(places)))
    for slot, place in enumerate(places):
        sides[0, slot] = lane(values[place], 2 * point)
        sides[1, slot] = lane(values[place], 2 * point + 1)
    return sides


@lanewise
def _weigh(prices: LaneArray, scale: float, weights: LaneArray) -> Lanes:
    """Set the symbols' weights, and return the sum of their prices."""
    paid = spread(0)
    for symbol in range(1, len(prices)):
        weights[symbol] = scale * (1 - prices[symbol])
        paid += prices[symbol]
    return paid


@lanewise
def _descend(descent: _Descent, usage: LaneArray, longest: float, stride: float) -> None:
    """A step with momentum, at a rate that grows while a price's slope keeps its sign."""
    prices, moves, slopes, rates = descent
    for symbol in range(1, len(prices)):
        slope = usage[symbol] - 1
        turn, slopes[symbol] = slope * slopes[symbol], slope
        rates[symbol] *= if_less(turn, 0, _SLOWER, if_less(0, turn, _FASTER, 1))
        move = clamp(_MOMENTUM * moves[symbol] + rates[symbol] * slope, -longest, longest)
        price = clamp(prices[symbol] + stride * move, 0, 1)
        prices[symbol], moves[symbol] = price, price - prices[symbol]


@lanewise
def _closes(points: int, sharp: Lanes, target: int) -> bool:
    """Whether both sides of some point are under the target."""
    for point in range(points):
        if max(lane(sharp, 2 * point), lane(sharp, 2 * point + 1)) < target:
            return True
    return False


@lanewise
def _best_point(points: int, soft: Lanes, sharp: Lanes, target: int) -> int:
    """The one with the least work left, where a subtree grows exponentially with its bound."""
    best, least = 0, math.inf
    for point in range(points):
        size = 0.0
        for side in range(2 * point, 2 * point + 2):
            if lane(sharp, side) >= target:
                size += math.exp(lane(soft, side) - lane(soft, 0))
        if size < least:
            best, least = point, size
    return best
