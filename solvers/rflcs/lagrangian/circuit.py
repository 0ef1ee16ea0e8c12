"""The heaviest path of several subgraphs at once, as a list of two-way maxima over `Lanes`."""

from typing import NamedTuple

import numpy as np

from rflcs.kernels import kernel
from rflcs.lagrangian.branching import Points
from rflcs.lagrangian.graph import Graph, Indices
from rflcs.lagrangian.lanes import LaneArray, Lanes, clamp, lanewise, larger, spread

NO_PATH = -1e30
CORNER = 0.25  # the width at which the parabola needs no factor
_DEAD_END, _SINK, _FIRST_GATE = 0, 1, 2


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
def wire(graph: Graph, points: Points) -> Circuit:
    """Lanes 2k and 2k + 1 get the paths above point k, and the others. There is no dead end."""
    tails, heads, symbols, ranks, _, prices = graph
    edges, bars = len(tails), len(prices)
    crossed, crossings = np.zeros(edges, np.bool_), 0
    for point in range(len(points)):
        cut = np.uint32(points[point, 0])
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
            for point in range(len(points)):
                if tail <= points[point, 0] < heads[edge]:
                    firsts[count], seconds[count] = offered, _DEAD_END
                    rows[count] = bars + 2 * point + (ranks[tail] >= points[point, 1])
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
def heaviest(circuit: Circuit, weights: LaneArray, outputs: LaneArray) -> Lanes:
    """The weight of each lane's heaviest path."""
    firsts, seconds, rows, _ = circuit
    outputs[_DEAD_END], outputs[_SINK] = spread(NO_PATH), spread(0)
    for step in range(_FIRST_GATE, len(rows)):
        gate = np.uint64(step)
        outputs[gate] = larger(outputs[firsts[gate]], outputs[seconds[gate]]) + weights[rows[gate]]
    return outputs[-1]


@lanewise
def soften(circuit: Circuit, weights: LaneArray, outputs: LaneArray, shares: LaneArray) -> Lanes:
    """Like `heaviest`, but where two inputs are within `CORNER` a parabola rounds the maximum.

    Fills in each gate's share: the derivative of its output by its first input.
    """
    firsts, seconds, rows, _ = circuit
    outputs[_DEAD_END], outputs[_SINK] = spread(NO_PATH), spread(0)
    for step in range(_FIRST_GATE, len(rows)):
        gate = np.uint64(step)
        first, second, weight = outputs[firsts[gate]], outputs[seconds[gate]], weights[rows[gate]]
        lead = clamp(first + CORNER - second, 0, 2 * CORNER)
        outputs[gate] = larger(first + weight, second + weight + lead * lead)
        shares[gate] = 2 * lead
    return outputs[-1]


@lanewise
def flow(circuit: Circuit, shares: LaneArray, mass: LaneArray, usage: LaneArray) -> None:
    """Send one path from the source, split by the shares. Fills in what passes each gate and row.

    A row's usage is the derivative of the softened weight by the row's own.
    """
    firsts, seconds, rows, _ = circuit
    for place in range(len(mass)):
        mass[place] = spread(0)
    for row in range(len(usage)):
        usage[row] = spread(0)
    mass[-1] = spread(1)
    for step in range(len(rows) - _FIRST_GATE):
        gate = np.uint64(len(rows) - 1 - step)
        whole, first, second, row = mass[gate], firsts[gate], seconds[gate], rows[gate]
        part = whole * shares[gate]
        mass[first] += part
        mass[second] += whole - part
        usage[row] += whole
