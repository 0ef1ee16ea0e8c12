"""Strong branching: both sides of several pivots are bounded at once, one in each SIMD lane.

The longest paths of all sides are one circuit of two-way maxima, which is smoothed and minimised.
This only advises the search, which bounds the chosen sides exactly. It cannot make an answer wrong.
"""

import math
from typing import NamedTuple

import numpy as np

from rflcs.lagrangian.branching import Pivots
from rflcs.lagrangian.descent import FIRST_RATE, LONGEST_MOVE, descend, new_descent, weigh
from rflcs.lagrangian.graph import UNIT, Graph, Indices, Masses
from rflcs.lagrangian.simd import (
    LANES,
    WIDTH,
    LaneArray,
    Lanes,
    broadcast,
    clamp,
    if_less,
    lane,
    larger,
    with_lane,
)
from rflcs.runtime.jit import Ints, StopFlag, empty, full, inline, kernel, should_stop

NO_PATH = -1e30
CORNER = 0.25  # the width at which the parabola needs no factor
_DEAD_END, _SINK, _FIRST_GATE = 0, 1, 2
MOST_PIVOTS = WIDTH // 2
_COOLING = 1.15  # the softness falls from this much above the given one to this much below
_EXCESS = 0.9  # about how far the smoothed weight lies above the true one after a step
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
    tails, heads, symbols, ranks = graph.tails, graph.heads, graph.symbols, graph.column_ranks
    edges = len(tails)
    bars = len(graph.multipliers)  # the first of the rows that bar a lane
    crossed, crossings = full(edges, False, np.bool_), 0
    for pivot in range(len(pivots)):
        cut = np.uint32(pivots[pivot, 0])
        for place in range(edges):
            crosses = (tails[place] <= cut) & (heads[place] > cut)
            crossed[place] |= crosses
            crossings += crosses
    room = _FIRST_GATE + edges + crossings
    firsts, seconds = empty(room, np.uint32), empty(room, np.uint32)
    rows, gates = empty(room, np.uint32), empty(len(symbols), np.uint32)
    gates[-1] = _SINK
    count = np.uint32(_FIRST_GATE)
    held = np.uint32(_DEAD_END)  # the gate for the tail's edges so far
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
    return _by_depth(Circuit(firsts[:count], seconds[:count], rows[:count], gates))


@inline
def _by_depth(circuit: Circuit) -> Circuit:
    """The same circuit, with its gates sorted by their depth.

    Neighbouring gates then seldom wait for each other, which makes a pass far faster.
    """
    firsts, seconds, rows, gates = circuit
    count = len(rows)
    depths = full(count, 0, np.uint32)
    next_place = full(count + 1, 0, np.uint32)  # by depth
    for step in range(_FIRST_GATE, count):
        gate = np.uint64(step)
        depth = max(depths[firsts[gate]], depths[seconds[gate]]) + np.uint32(1)
        depths[gate] = depth
        next_place[depth] += 1
    place = _FIRST_GATE
    for level in range(1, depths[count - 1] + 1):
        place, next_place[level] = place + next_place[level], place
    places = empty(count, np.uint32)
    places[_DEAD_END], places[_SINK] = _DEAD_END, _SINK
    ordered = Circuit(
        empty(count, np.uint32), empty(count, np.uint32), empty(count, np.uint32), gates
    )
    for step in range(_FIRST_GATE, count):
        gate = np.uint64(step)
        own = places[gate] = next_place[depths[gate]]
        next_place[depths[gate]] += 1
        ordered.firsts[own] = places[firsts[gate]]
        ordered.seconds[own] = places[seconds[gate]]
        ordered.rows[own] = rows[gate]
    for vertex in range(len(gates)):
        gates[vertex] = places[gates[vertex]]
    return ordered


@inline
def longest_paths(circuit: Circuit, weights: LaneArray, outputs: LaneArray) -> Lanes:
    """The weight of each lane's heaviest path."""
    firsts, seconds, rows, _ = circuit
    outputs[_DEAD_END], outputs[_SINK] = broadcast(NO_PATH), broadcast(0)
    for step in range(_FIRST_GATE, len(rows)):
        gate = np.uint64(step)
        outputs[gate] = larger(outputs[firsts[gate]], outputs[seconds[gate]]) + weights[rows[gate]]
    return outputs[-1]


@inline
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
        outputs[gate] = larger(first, second + lead * lead) + weight
        shares[gate] = 2 * lead
    return outputs[-1]


@inline
def backpropagate(
    circuit: Circuit, symbols: Indices, shares: LaneArray, mass: LaneArray, usage: LaneArray
) -> None:
    """Send one path from the source, split by the shares, and fill in the gates' masses.

    A symbol's usage is the derivative of the softened weight by the symbol's own.
    """
    firsts, seconds, rows, gates = circuit
    for place in range(len(mass)):
        mass[place] = broadcast(0)
    for row in range(len(usage)):
        usage[row] = broadcast(0)
    mass[-1] = broadcast(1)
    for step in range(len(rows) - _FIRST_GATE):
        gate = np.uint64(len(rows) - 1 - step)
        whole, first, second = mass[gate], firsts[gate], seconds[gate]
        part = whole * shares[gate]
        mass[first] += part
        mass[second] += whole - part
    for vertex in range(len(gates)):
        usage[symbols[vertex]] += mass[gates[vertex]]


def strong_branching_bytes(graph: Graph) -> int:
    """The most memory that `strong_branch` takes."""
    return 80 * len(graph.tails) + 12 * len(graph.symbols) + 200 * len(graph.multipliers)


class Effort(NamedTuple):
    """A soft maximum is quick to minimise, and a sharp one gives a tight bound."""

    softness: float
    passes: int


class Choice(NamedTuple):
    """The place of the chosen pivot, and new values for the side above it and for the other."""

    best: int
    multipliers: tuple[Ints, Ints]
    mass: tuple[Masses, Masses]


@kernel
def strong_branch(
    graph: Graph, circuit: Circuit, pivots: int, effort: Effort, target: int, stop: StopFlag
) -> Choice:
    """Lower each side's smoothed bound, from the graph's multipliers on, and choose a pivot.

    With no pivot, both sides are the whole graph.
    """
    count, zero = len(graph.multipliers), broadcast(0)
    descent = new_descent(graph)
    weights, usage = full(count + WIDTH, zero, LANES), empty(count + WIDTH, LANES)
    for side in range(WIDTH):
        weights[count + side] = with_lane(zero, side, NO_PATH)
    outputs, shares = empty(len(circuit.rows), LANES), empty(len(circuit.rows), LANES)
    rate, longest = broadcast(FIRST_RATE * effort.softness), LONGEST_MOVE * effort.softness
    multipliers = descent.multipliers
    soft = sharp = zero  # by lane, the smoothed bound and the true one
    for done in range(1, effort.passes + 1):
        cooled = 1 / _COOLING + (_COOLING - 1 / _COOLING) * (done - 1) / (effort.passes - 1)
        scale = broadcast(CORNER * cooled / effort.softness)
        soft = weigh(graph, multipliers, scale, weights)
        soft += smoothed_longest_paths(circuit, weights, outputs, shares) / scale
        backpropagate(circuit, graph.symbols, shares, outputs, usage)
        last = done == effort.passes or should_stop(stop)
        stride = broadcast(_LAST_STRIDE if last else 1.0)
        rate = descend(graph, descent, usage, rate, broadcast(longest), stride)
        if pivots > 0 and (last or _closes(pivots, soft - _EXCESS / scale, target)):
            sharp = weigh(graph, multipliers, broadcast(1), weights)
            sharp += longest_paths(circuit, weights, shares)
            last |= _closes(pivots, sharp, target)
        if last:
            break
    best, gates = _best_pivot(pivots, soft, sharp, target), circuit.gates
    lowered = empty(count, np.int32), empty(count, np.int32)
    mass = empty(len(gates), np.float32), empty(len(gates), np.float32)
    for symbol in range(count):
        lowered[0][symbol] = lane(multipliers[symbol], 2 * best) * UNIT
        lowered[1][symbol] = lane(multipliers[symbol], 2 * best + 1) * UNIT
    for vertex in range(len(gates)):
        mass[0][vertex] = lane(outputs[gates[vertex]], 2 * best)
        mass[1][vertex] = lane(outputs[gates[vertex]], 2 * best + 1)
    return Choice(best, lowered, mass)


@inline
def _closes(pivots: int, bounds: Lanes, target: int) -> bool:
    """Whether both sides of some pivot are under the target."""
    for pivot in range(pivots):
        if lane(bounds, 2 * pivot) < target and lane(bounds, 2 * pivot + 1) < target:
            return True
    return False


@inline
def _best_pivot(pivots: int, soft: Lanes, sharp: Lanes, target: int) -> int:
    """The one with the least work left, where a subtree grows exponentially with its bound."""
    # (1 + x / 64) ** 64 stands in for exp(x), whose last bit depends on the processor.
    sizes = clamp(1 + (soft - lane(soft, 0)) * (1 / 64), 0.5, 1.5)
    for _ in range(6):
        sizes *= sizes
    sizes = if_less(sharp, target, 0, sizes)
    best, least = 0, math.inf
    for pivot in range(pivots):
        size = lane(sizes, 2 * pivot) + lane(sizes, 2 * pivot + 1)
        if size < least:
            best, least = pivot, size
    return best
