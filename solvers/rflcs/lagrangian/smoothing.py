"""The smoothed bound: the heaviest path gives way to a Boltzmann distribution over all paths."""

import math
from typing import NamedTuple

import numpy as np

from rflcs.arrays import Floats
from rflcs.kernels import kernel
from rflcs.lagrangian.graph import Graph

_NEGLIGIBLE = -200.0


class Smoothed(NamedTuple):
    """The distribution at the prices `origin`, from which nearby ones follow by multiplication."""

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
        weights[vertex] = (1 - graph.prices[graph.symbols[vertex]]) / temperature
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
    return Smoothed(temperature, graph.prices.copy(), odds)


@kernel
def evaluate(
    graph: Graph, smoothed: Smoothed, prices: Floats, mass: Floats, usage: Floats
) -> float:
    """The smoothed bound up to a constant; not finite if the prices are too far from the origin.

    Fills in each vertex's probability, and each symbol's expected number of occurrences.
    """
    tails, heads, odds, size = graph.tails, graph.heads, smoothed.odds, len(graph.symbols)
    paid = 0.0
    for symbol in range(len(prices)):
        rise = prices[symbol] - smoothed.origin[symbol]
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
