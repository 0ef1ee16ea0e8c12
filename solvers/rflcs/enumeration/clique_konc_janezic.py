"""Konc and Janežič's maximum clique algorithm on the graph of compatible matches (section 6.4)."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Ints, StopFlag, Words
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.enumeration.colouring import Scratch, new_scratch, sort_by_colour, sort_by_degree
from rflcs.enumeration.graph import adjacency, clique_positions, is_edge, list_vertices, words_for
from rflcs.kernels import inline, kernel, should_stop
from rflcs.outcome import Outcome, optimal, stopped
from rflcs.structure.counting import count_matches, shared_symbols

_SORTED_SHARE = 0.025  # the paper's T_limit


class _Levels(NamedTuple):
    """The candidates for each size of the clique, in rising order of their colours."""

    vertices: Ints
    colours: Ints
    counts: Ints


def clique_konc_janezic(pair: Pair, budget: Budget) -> Outcome:
    """Exact: branch-and-bound in which a greedy colouring of the candidates bounds their clique.

    Candidates whose colour is too low to branch on keep their order. Near the root, where it
    pays, they are first sorted by degree. Exponential time, and about r^2 / 4 bytes for r
    matches. Stat: `nodes`. Source: section 6.4; MaxCliqueDyn of Konc and Janežič, "An improved
    branch and bound algorithm for the maximum clique problem" (2007).

    >>> import rflcs
    >>> rflcs.solve("zxxxxxxabcdef", "abcdefz", "clique-konc-janezic").subsequence
    'abcdef'
    """
    count, depth = count_matches(pair), shared_symbols(pair) + 2
    matches, degrees = list_vertices(pair, budget, 8 * count * (depth + words_for(count)))
    order = np.argsort(-degrees, kind="stable").astype(np.int32)
    shape = (depth, count)
    levels = _Levels(
        np.empty(shape, np.int32), np.empty(shape, np.int32), np.zeros(depth, np.int32)
    )
    levels.vertices[0], levels.counts[0] = np.arange(count), count
    levels.colours[0] = np.minimum(np.arange(count), degrees.max(initial=0)) + 1
    graph = adjacency(matches, order, budget.stop)
    clique, nodes = _search(graph, levels, new_scratch(count), budget.stop)
    conclude = stopped if budget.stop[0] else optimal
    return conclude(clique_positions(matches, order, clique), nodes=nodes)


@kernel
def _search(graph: Words, levels: _Levels, scratch: Scratch, stop: StopFlag) -> tuple[Ints, int]:
    depth = len(levels.counts)
    clique, best = np.zeros(depth, np.int32), np.zeros(depth, np.int32)
    # steps[s] counts the expansions made from sizes up to s, as of the last visit to s.
    steps, inherited = np.zeros(depth, np.int64), np.zeros(depth, np.int64)
    size = record = nodes = 0
    while size >= 0 and not should_stop(stop):
        last = levels.counts[size] - 1
        if last < 0 or size + levels.colours[size, last] <= record:
            size -= 1
            continue
        levels.counts[size], clique[size] = last, levels.vertices[size, last]
        if size == record:
            record += 1
            for place in range(record):
                best[place] = clique[place]
        count = _narrow(graph, levels, size, clique[size])
        if count == 0:
            continue
        nodes += 1
        candidates = levels.vertices[size + 1, :count]
        if steps[size] < _SORTED_SHARE * nodes:
            sort_by_degree(graph, candidates, scratch, stop)
        steps[size] += 1
        size += 1
        sort_by_colour(graph, candidates, levels.colours[size], record - size + 1, scratch, stop)
        steps[size] += steps[size - 1] - inherited[size]
        inherited[size] = steps[size - 1]
    return best[:record], nodes


@inline
def _narrow(graph: Words, levels: _Levels, size: int, vertex: int) -> int:
    """Make the next level's candidates the neighbours of the vertex, and count them."""
    count = 0
    for slot in range(levels.counts[size]):
        levels.vertices[size + 1, count] = other = levels.vertices[size, slot]
        count += is_edge(graph, vertex, other)
    levels.counts[size + 1] = count
    return count
