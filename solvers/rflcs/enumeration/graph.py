"""The complement of the conflict graph (section 6.4), whose cliques are the solutions."""

import numpy as np

from rflcs.arrays import Ints, Positions, StopFlag, Words
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import inline, kernel, should_stop
from rflcs.structure.conflicts import CompatibleCounter, compatible
from rflcs.structure.counting import count_matches
from rflcs.structure.matches import Matches, list_matches, positions, select

_BYTES_PER_VERTEX = 64


def words_for(vertices: int) -> int:
    return (vertices + 63) // 64


def list_vertices(pair: Pair, budget: Budget, search_bytes: int) -> tuple[Matches, Ints]:
    """The matches and their degrees, if the graph and the search on it fit in the budget."""
    count = count_matches(pair)
    needed = count * (8 * words_for(count) + _BYTES_PER_VERTEX) + search_bytes
    budget.require_memory(needed, f"the graph of {count:,} matches", "lagrangian")
    matches = list_matches(pair, budget)
    return matches, CompatibleCounter(pair, budget.stop).count(matches, np.ones(count, np.bool_))


def adjacency(matches: Matches, order: Ints, stop: StopFlag) -> Words:
    """A row of bits for each vertex; vertex v is the match `order[v]`. Incomplete if stopped."""
    graph = np.zeros((len(order), words_for(len(order))), np.uint64)
    _fill_rows(select(matches, order), graph, stop)
    return graph


def clique_positions(matches: Matches, order: Ints, clique: Ints) -> Positions:
    return positions(matches, np.sort(order[clique]))


@inline
def is_edge(graph: Words, row: int, vertex: int) -> bool:
    word = graph[np.uint64(row), np.uint64(vertex >> 6)]
    return bool(word >> np.uint64(vertex & 63) & np.uint64(1))


@kernel
def _fill_rows(vertices: Matches, graph: Words, stop: StopFlag) -> None:
    for vertex in range(len(graph)):
        if should_stop(stop):
            return
        for word in range(graph.shape[1]):
            first, bits = np.uint64(64 * word), np.uint64(0)
            for bit in range(np.uint64(min(64, len(graph) - 64 * word))):
                bits |= np.uint64(compatible(vertices, vertex, first + bit)) << bit
            graph[vertex, word] = bits
