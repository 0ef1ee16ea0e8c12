"""Strong branching: both sides of several pivots are bounded at once, one in each SIMD lane.

The longest paths of all sides are one circuit of two-way maxima, which is smoothed and minimised.
This only advises the search, which bounds the chosen sides exactly. It cannot make an answer wrong.
"""

import math
from typing import NamedTuple

import numpy as np

from rflcs.jit import Floats, StopFlag, kernel, should_stop
from rflcs.lagrangian.branching import Pivots
from rflcs.lagrangian.graph import Graph, Indices
from rflcs.lagrangian.simd import (
    WIDTH,
    LaneArray,
    Lanes,
    broadcast,
    clamp,
    empty_lanes,
    full_lanes,
    if_less,
    lane,
    lanewise,
    larger,
    with_lane,
)

NO_PATH = -1e30
CORNER = 0.25  # the width at which the parabola needs no factor
_DEAD_END, _SINK, _FIRST_GATE = 0, 1, 2
MOST_PIVOTS = WIDTH // 2
PASSES = 9
# A soft maximum is quick to minimise and a sharp one gives a tight bound, so the softness falls
# with the gap between a node's bound and the target.
_SHARPEST, _SOFTEST, _SOFTNESS_PER_GAP = 0.06, 0.32, 0.06
_FIRST_RATE, _LONGEST_MOVE = 0.15, 0.67  # of a multiplier, in units of the softness
_MOMENTUM, _FASTER, _SLOWER = 0.5, 1.2, 0.6
_EARLY_LOOK, _NEARLY_CLOSED = 6, 1.5  # the passes left, and the gap, at which a node may be done
_LAST_STRIDE = 0.7  # no later move can take back an overshoot


class Circuit(NamedTuple):
    """Gate g gives the larger of the outputs of two earlier gates, plus the weight in its row.

    A vertex's gate gives the heaviest path from it to the sink, so the last gate is the source's.
    The rows are those of the symbols, then one for each lane, which bars the way to that lane.
    """

    firsts: Indices
    seconds: Indices
    rows: Indices
    gates: Indices  # by vertex


@kernel
def build_circuit(graph: Graph, pivots: Pivots) -> Circuit:
    """Lanes 2k and 2k + 1 get the paths above pivot k, and the others. There is no dead end."""
    tails, heads, symbols, ranks, _, multipliers = graph
    edges, bars = len(tails), len(multipliers)
    crossed, crossings = np.zeros(edges, np.bool_), 0
    for pivot in range(len(pivots)):
        cut = np.uint32(pivots[pivot, 0])
        for place in range(edges):
            crosses = (tails[place] <= cut) & (heads[place] > cut)
            crossed[place] |= crosses
            crossings += crosses
    room = _FIRST_GATE + edges + crossings
    firsts, seconds = np.empty(room, np.uint32), np.empty(room, np.uint32)
    rows, gates = np.empty(room, np.uint32), np.empty(len(symbols), np.uint32)
    gates[-1], count, held = _SINK, np.uint32(_FIRST_GATE), np.uint32(_DEAD_END)
    for step in range(edges):
        edge = np.uint64(edges - 1 - step)
        tail, offered = tails[edge], gates[heads[edge]]
        if crossed[edge]:
            for pivot in range(len(pivots)):
                if tail <= pivots[pivot, 0] < heads[edge]:
                    firsts[count], seconds[count] = offered, _DEAD_END
                    rows[count] = bars + 2 * pivot + (ranks[tail] >= pivots[pivot, 1])
                    offered, count = count, np.uint32(count + 1)
        # Written without branches, which could not be predicted.
        ends = (edge == 0) | (tails[edge - np.uint64(edge > 0)] != tail)
        needed = ends | (held != _DEAD_END)
        firsts[count], seconds[count], rows[count] = offered, held, symbols[tail] * ends
        gates[tail] = count
        held = np.uint32((count if needed else offered) * (not ends))
        count = np.uint32(count + needed)
    return Circuit(firsts[:count], seconds[:count], rows[:count], gates)


@lanewise
def longest_paths(circuit: Circuit, weights: LaneArray, outputs: LaneArray) -> Lanes:
    """The weight of each lane's heaviest path."""
    firsts, seconds, rows, _ = circuit
    outputs[_DEAD_END], outputs[_SINK] = broadcast(NO_PATH), broadcast(0)
    for step in range(_FIRST_GATE, len(rows)):
        gate = np.uint64(step)
        outputs[gate] = larger(outputs[firsts[gate]], outputs[seconds[gate]]) + weights[rows[gate]]
    return outputs[-1]


@lanewise
def smoothed_longest_paths(
    circuit: Circuit, weights: LaneArray, outputs: LaneArray, shares: LaneArray
) -> Lanes:
    """Like `longest_paths`, but where two inputs are within `CORNER` a parabola rounds the maximum.

    Fills in each gate's share: the derivative of its output by its first input.
    """
    firsts, seconds, rows, _ = circuit
    outputs[_DEAD_END], outputs[_SINK] = broadcast(NO_PATH), broadcast(0)
    for step in range(_FIRST_GATE, len(rows)):
        gate = np.uint64(step)
        first, second, weight = outputs[firsts[gate]], outputs[seconds[gate]], weights[rows[gate]]
        lead = clamp(first + CORNER - second, 0, 2 * CORNER)
        outputs[gate] = larger(first + weight, second + weight + lead * lead)
        shares[gate] = 2 * lead
    return outputs[-1]


@lanewise
def backpropagate(circuit: Circuit, shares: LaneArray, mass: LaneArray, usage: LaneArray) -> None:
    """Send one path from the source, split by the shares. Fills in what passes each gate and row.

    A row's usage is the derivative of the softened weight by the row's own.
    """
    firsts, seconds, rows, _ = circuit
    for place in range(len(mass)):
        mass[place] = broadcast(0)
    for row in range(len(usage)):
        usage[row] = broadcast(0)
    mass[-1] = broadcast(1)
    for step in range(len(rows) - _FIRST_GATE):
        gate = np.uint64(len(rows) - 1 - step)
        whole, first, second, row = mass[gate], firsts[gate], seconds[gate], rows[gate]
        part = whole * shares[gate]
        mass[first] += part
        mass[second] += whole - part
        usage[row] += whole


def strong_branching_bytes(graph: Graph) -> int:
    """The most memory that `strong_branch` takes."""
    return 80 * len(graph.tails) + 20 * len(graph.symbols) + 212 * len(graph.multipliers)


class Choice(NamedTuple):
    best: int  # the place of the chosen pivot
    multipliers: Floats  # by side and symbol
    mass: Floats  # by side and vertex: the share of the softened path that passes it


class _Descent(NamedTuple):
    """By symbol: its multiplier, that one's last move and slope, and its step size."""

    multipliers: LaneArray
    moves: LaneArray
    slopes: LaneArray
    rates: LaneArray


@kernel
def strong_branch(
    graph: Graph, pivots: Pivots, bound: float, target: int, stop: StopFlag
) -> Choice:
    """Lower each side's smoothed bound, from the graph's multipliers on, and choose a pivot."""
    circuit, count = build_circuit(graph, pivots), len(graph.multipliers)
    softness = min(_SOFTEST, _SHARPEST + _SOFTNESS_PER_GAP * (bound - target))
    multipliers, rates = empty_lanes(count), full_lanes(count, _FIRST_RATE * softness)
    descent = _Descent(multipliers, full_lanes(count, 0), full_lanes(count, 0), rates)
    for symbol in range(count):
        multipliers[symbol] = broadcast(graph.multipliers[symbol])
    weights, usage = full_lanes(count + WIDTH, 0), empty_lanes(count + WIDTH)
    for side in range(WIDTH):
        weights[count + side] = with_lane(broadcast(0), side, NO_PATH)
    outputs, shares = empty_lanes(len(circuit.rows)), empty_lanes(len(circuit.rows))
    scale = CORNER / softness
    for left in range(PASSES, 0, -1):
        soft = _weigh(multipliers, scale, weights) + smoothed_longest_paths(
            circuit, weights, outputs, shares
        ) * (1 / scale)
        backpropagate(circuit, shares, outputs, usage)
        _descend(descent, usage, _LONGEST_MOVE * softness, _LAST_STRIDE if left == 1 else 1.0)
        last = left == 1 or should_stop(stop)
        if last or (left == _EARLY_LOOK and bound < target + _NEARLY_CLOSED):
            sharp = _weigh(multipliers, 1.0, weights) + longest_paths(circuit, weights, shares)
            if last or _closes(len(pivots), sharp, target):
                break
    best = _best_pivot(len(pivots), soft, sharp, target)
    symbols = np.arange(count, dtype=np.uint32)
    return Choice(
        best, _both_sides(multipliers, symbols, best), _both_sides(outputs, circuit.gates, best)
    )


@lanewise
def _both_sides(values: LaneArray, places: Indices, pivot: int) -> Floats:
    sides = np.empty((2, len(places)))
    for slot, place in enumerate(places):
        sides[0, slot] = lane(values[place], 2 * pivot)
        sides[1, slot] = lane(values[place], 2 * pivot + 1)
    return sides


@lanewise
def _weigh(multipliers: LaneArray, scale: float, weights: LaneArray) -> Lanes:
    """Set the symbols' weights, and return the sum of their multipliers."""
    paid = broadcast(0)
    for symbol in range(1, len(multipliers)):
        weights[symbol] = scale * (1 - multipliers[symbol])
        paid += multipliers[symbol]
    return paid


@lanewise
def _descend(descent: _Descent, usage: LaneArray, longest: float, stride: float) -> None:
    """A step with momentum, at a rate that grows while a multiplier's slope keeps its sign."""
    multipliers, moves, slopes, rates = descent
    for symbol in range(1, len(multipliers)):
        slope = usage[symbol] - 1
        turn, slopes[symbol] = slope * slopes[symbol], slope
        rates[symbol] *= if_less(turn, 0, _SLOWER, if_less(0, turn, _FASTER, 1))
        move = clamp(_MOMENTUM * moves[symbol] + rates[symbol] * slope, -longest, longest)
        multiplier = clamp(multipliers[symbol] + stride * move, 0, 1)
        multipliers[symbol], moves[symbol] = multiplier, multiplier - multipliers[symbol]


@lanewise
def _closes(pivots: int, sharp: Lanes, target: int) -> bool:
    """Whether both sides of some pivot are under the target."""
    for pivot in range(pivots):
        if max(lane(sharp, 2 * pivot), lane(sharp, 2 * pivot + 1)) < target:
            return True
    return False


@lanewise
def _best_pivot(pivots: int, soft: Lanes, sharp: Lanes, target: int) -> int:
    """The one with the least work left, where a subtree grows exponentially with its bound."""
    best, least = 0, math.inf
    for pivot in range(pivots):
        size = 0.0
        for side in range(2 * pivot, 2 * pivot + 2):
            if lane(sharp, side) >= target:
                size += math.exp(lane(soft, side) - lane(soft, 0))
        if size < least:
            best, least = pivot, size
    return best
