"""Östergård's maximum clique algorithm on the graph of compatible matches (section 6.4)."""

import numpy as np

from rflcs.arrays import Ints, Longs, StopFlag, Words
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.enumeration.graph import adjacency, clique_positions, list_vertices, words_for
from rflcs.kernels import inline, kernel, popcount, should_stop, trailing_zeros
from rflcs.outcome import Outcome, optimal, stopped
from rflcs.structure.conflicts import compatible
from rflcs.structure.counting import count_matches, shared_symbols
from rflcs.structure.matches import Matches


def clique_ostergard(pair: Pair, budget: Budget) -> Outcome:
    """Exact: solve the graphs on the last 1, 2, 3, ... vertices, each answer bounding the next.

    A new vertex can add at most one to the largest clique, so each step looks for just that.
    Vertices are in the order of a greedy colouring. Exponential time, and r^2 / 8 bytes for r
    matches. Stat: `nodes`. Source: section 6.4; Östergård, "A fast algorithm for the maximum
    clique problem" (2002).

    >>> import rflcs
    >>> rflcs.solve("zxxxxxxabcdef", "abcdefz", "clique-ostergard").subsequence
    'abcdef'
    """
    levels = shared_symbols(pair) + 2
    matches, degrees = list_vertices(pair, budget, 8 * levels * words_for(count_matches(pair)))
    order = _colouring_order(matches, degrees, budget.stop)
    clique, nodes = _search(adjacency(matches, order, budget.stop), levels, budget.stop)
    conclude = stopped if budget.stop[0] else optimal
    return conclude(clique_positions(matches, order, clique), nodes=nodes)


@kernel
def _colouring_order(matches: Matches, degrees: Ints, stop: StopFlag) -> Ints:
    """Fill one colour after another, from the back of the order.

    The next vertex is the one with the most uncoloured neighbours that the colour still allows.
    """
    count = len(degrees)
    order = np.zeros(count, np.int32)
    barred_from = np.zeros(count, np.int32)  # the last colour given to a neighbour
    colour = 1
    while count and not should_stop(stop):
        highest = -1
        for vertex in range(len(degrees)):
            highest = max(highest, degrees[vertex] if barred_from[vertex] != colour else -1)
        if highest < 0:
            colour += 1
            continue
        chosen = 0
        while degrees[chosen] != highest or barred_from[chosen] == colour:
            chosen += 1
        count -= 1
        order[count], degrees[chosen] = chosen, -1
        for vertex in range(len(degrees)):
            neighbour = compatible(matches, chosen, vertex)
            degrees[vertex] -= neighbour
            barred_from[vertex] = colour if neighbour else barred_from[vertex]
    return order


@kernel
def _search(graph: Words, levels: int, stop: StopFlag) -> tuple[Ints, int]:
    count, words = graph.shape
    largest_from = np.zeros(count, np.int32)  # the largest clique among a vertex and all later
    candidates = np.empty((levels, words), np.uint64)  # one set for each size of the clique
    candidates[0] = 0
    remaining, first_word = np.zeros(levels, np.int64), np.zeros(levels, np.int64)
    clique, best = np.zeros(levels, np.int32), np.zeros(levels, np.int32)
    record = nodes = 0
    for root in range(count - 1, -1, -1):
        candidates[0, root >> 6] |= np.uint64(1) << np.uint64(root & 63)
        size, vertex = 0, root
        while vertex >= 0:
            if should_stop(stop):
                return best[:record], nodes
            nodes += 1
            clique[size] = vertex
            remaining[size + 1] = _narrow(candidates, size, graph, vertex)
            size += 1
            first_word[size] = vertex >> 6
            if size > record:
                record = size
                for place in range(size):
                    best[place] = clique[place]
                break
            vertex = -1
            while size and vertex < 0:
                if size + remaining[size] > record:
                    vertex = _take_first(candidates, size, first_word)
                    remaining[size] -= 1
                if vertex < 0 or size + largest_from[vertex] <= record:
                    size, vertex = size - 1, -1
        largest_from[root] = record
    return best[:record], nodes


@inline
def _narrow(candidates: Words, size: int, graph: Words, vertex: int) -> int:
    """Make the next level's candidates the neighbours of the vertex, and count them."""
    count = 0
    for word in range(np.uint64(vertex >> 6), np.uint64(graph.shape[1])):
        candidates[size + 1, word] = common = candidates[size, word] & graph[vertex, word]
        count += popcount(common)
    return count


@inline
def _take_first(candidates: Words, size: int, first_word: Longs) -> int:
    word = first_word[size]
    while candidates[size, word] == 0:
        word += 1
    first_word[size], bits = word, candidates[size, word]
    candidates[size, word] = bits & (bits - np.uint64(1))
    return 64 * word + trailing_zeros(bits)
