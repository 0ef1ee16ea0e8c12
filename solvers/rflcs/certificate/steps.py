"""The steps of a certificate as bytes, made inside the search's kernels."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rflcs.arrays import Longs
from rflcs.kernels import kernel
from rflcs.lagrangian.bound import UNIT
from rflcs.lagrangian.branching import Point
from rflcs.lagrangian.graph import Graph, Indices

Steps: TypeAlias = NDArray[np.uint8]

REDUCE, RELAX, SIEVE, LINK, PRICE, PLANT, BRANCH, CONCLUDE, END = range(1, 10)
ROOT, TRUNK = 0, 1  # the labels of the whole graph, and of the first node of a tree
PRICE_UNIT = 1 << 15
_HEADER_BYTES = 32


class Pen(NamedTuple):
    """What one turn needs to write its steps. Without a certificate it writes nothing."""

    slots: Indices  # by match number: the place of its symbol in a list of prices
    width: int  # of such a list; 0 without a certificate
    next_label: Longs  # one element


@kernel
def new_steps() -> list[Steps]:
    return [np.empty(0, np.uint8)]


@kernel
def note_branch(
    steps: list[Steps], pen: Pen, label: int, target: int, graph: Graph, point: Point
) -> int:
    """Returns the label of the child above the point. The other child has the next one."""
    child = pen.next_label[0]
    pen.next_label[0] += 2
    if pen.width > 0:
        pivot = 0
        while graph.column_ranks[pivot] != point.rank:
            pivot += 1
        step = _blank_step(BRANCH, label, target, 24)
        fields = step[_HEADER_BYTES:].view(np.int64)
        # The source has the match number -1, modulo 2^32.
        fields[0] = np.uint32(graph.match_numbers[point.vertex] + 1)
        fields[1], fields[2] = np.uint32(graph.match_numbers[pivot] + 1), child
        steps.append(step)
    return child


@kernel
def note_prices(steps: list[Steps], pen: Pen, label: int, target: int, graph: Graph) -> None:
    """The node has new prices, which the checker bounds and eliminates by."""
    if pen.width > 0:
        by_symbol = np.empty(len(graph.prices), np.uint16)
        for symbol in range(len(by_symbol)):
            price = min(UNIT, max(0, int(graph.prices[symbol] * UNIT + 0.5)))
            by_symbol[symbol] = price * PRICE_UNIT // UNIT
        step = _blank_step(PRICE, label, target, 2 * pen.width)
        prices = step[_HEADER_BYTES:].view(np.uint16)
        for vertex in range(1, len(graph.symbols) - 1):
            prices[pen.slots[graph.match_numbers[vertex]]] = by_symbol[graph.symbols[vertex]]
        steps.append(step)


@kernel
def root_prices(pen: Pen, target: int, graph: Graph) -> Steps:
    steps = new_steps()
    note_prices(steps, pen, int(np.int64(ROOT)), target, graph)
    return steps[-1]


@kernel
def _blank_step(kind: int, label: int, target: int, size: int) -> Steps:
    step = np.zeros(_HEADER_BYTES + size, np.uint8)
    header = step[:_HEADER_BYTES].view(np.int64)
    header[0], header[1], header[2], header[3] = kind, label, target, size
    return step


@kernel
def joined(steps: list[Steps]) -> Steps:
    size = 0
    for step in steps:
        size += len(step)
    whole, size = np.empty(size, np.uint8), 0
    for step in steps:
        part = whole[size : size + len(step)]
        for place in range(len(step)):
            part[place] = step[place]
        size += len(step)
    return whole
