"""Exact solvers that search for a maximum clique (section 6.4).

The graph has a vertex for each of the r matches, and an edge between any two that are compatible.
Its cliques are the solutions. Sets of vertices are stored as bits, 64 to a word.
"""

from typing import NamedTuple

import numpy as np

from rflcs.budget import Budget
from rflcs.counting import count_matches, shared_symbols
from rflcs.encoding import Pair
from rflcs.jit import (
    Ints,
    Longs,
    Positions,
    StopFlag,
    Words,
    inline,
    kernel,
    popcount,
    should_stop,
    trailing_zeros,
)
from rflcs.outcome import Outcome, optimal, stopped
from rflcs.structure.conflicts import compatible
from rflcs.structure.matches import Matches, list_matches, positions, select
from rflcs.structure.scores import CompatibleCounter

# --- The graph ---


_BYTES_PER_VERTEX = 64


def _words_for(vertices: int) -> int:
    return (vertices + 63) // 64


def _list_vertices(pair: Pair, budget: Budget, search_bytes: int) -> tuple[Matches, Ints]:
    """The matches and their degrees, if the graph and the search on it fit in the budget."""
    count = count_matches(pair)
    needed = count * (8 * _words_for(count) + _BYTES_PER_VERTEX) + search_bytes
    budget.require_memory(needed, f"the graph of {count:,} matches", "lagrangian")
    matches = list_matches(pair, budget)
    return matches, CompatibleCounter(pair, budget.stop).count(matches, np.ones(count, np.bool_))


def _adjacency_matrix(matches: Matches, order: Ints, stop: StopFlag) -> Words:
    """A row of bits for each vertex; vertex v is the match `order[v]`. Incomplete if stopped."""
    graph = np.zeros((len(order), _words_for(len(order))), np.uint64)
    _fill_rows(select(matches, order), graph, stop)
    return graph


def _clique_positions(matches: Matches, order: Ints, clique: Ints) -> Positions:
    return positions(matches, np.sort(order[clique]))


@inline
def _is_edge(graph: Words, row: int, vertex: int) -> bool:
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


# --- Östergård ---


def clique_ostergard(pair: Pair, budget: Budget) -> Outcome:
    """Find an RFLCS as a maximum clique, by Östergård's algorithm.

    Guarantee: optimal.

    Solves the graphs on the last 1, 2, 3, ... vertices, in the order of a greedy colouring. Each
    new vertex can add at most one to the largest clique, and the earlier answers bound the later
    searches. The stat `nodes` counts the nodes of all searches.

    Time exponential in r, space r^2 / 8 bytes.
    Source: section 6.4; Östergård, "A fast algorithm for the maximum clique problem" (2002).

    >>> import rflcs
    >>> rflcs.solve("zxxxxxxabcdef", "abcdefz", "clique-ostergard").subsequence
    'abcdef'
    """
    levels = shared_symbols(pair) + 2
    matches, degrees = _list_vertices(pair, budget, 8 * levels * _words_for(count_matches(pair)))
    order = _colouring_order(matches, degrees, budget.stop)
    clique, nodes = _ostergard_search(
        _adjacency_matrix(matches, order, budget.stop), levels, budget.stop
    )
    outcome = stopped if budget.stop[0] else optimal
    return outcome(_clique_positions(matches, order, clique), nodes=nodes)


@kernel
def _colouring_order(matches: Matches, degrees: Ints, stop: StopFlag) -> Ints:
    """Order the vertices by a greedy colouring, with the first colour at the end.

    Colours are filled one at a time. Of the vertices that may still take the current colour, the
    next is the one with the most uncoloured neighbours.
    """
    count = len(degrees)
    order = np.zeros(count, np.int32)
    forbidden_colour = np.zeros(count, np.int32)  # the last colour given to a neighbour
    colour = 1
    while count and not should_stop(stop):
        highest = -1
        for vertex in range(len(degrees)):
            highest = max(highest, degrees[vertex] if forbidden_colour[vertex] != colour else -1)
        if highest < 0:
            colour += 1
            continue
        chosen = 0
        while degrees[chosen] != highest or forbidden_colour[chosen] == colour:
            chosen += 1
        count -= 1
        order[count], degrees[chosen] = chosen, -1
        for vertex in range(len(degrees)):
            neighbour = compatible(matches, chosen, vertex)
            degrees[vertex] -= neighbour
            forbidden_colour[vertex] = colour if neighbour else forbidden_colour[vertex]
    return order


@kernel
def _ostergard_search(graph: Words, levels: int, stop: StopFlag) -> tuple[Ints, int]:
    count, words = graph.shape
    largest_from = np.zeros(count, np.int32)  # the largest clique among a vertex and all later
    candidates = np.empty((levels, words), np.uint64)  # one set for each size of the clique
    candidates[0] = 0
    remaining, first_word = np.zeros(levels, np.int64), np.zeros(levels, np.int64)
    clique, best = np.zeros(levels, np.int32), np.zeros(levels, np.int32)
    best_size = nodes = 0
    for root in range(count - 1, -1, -1):
        candidates[0, root >> 6] |= np.uint64(1) << np.uint64(root & 63)
        size, vertex = 0, root
        while vertex >= 0:
            if should_stop(stop):
                return best[:best_size], nodes
            nodes += 1
            clique[size] = vertex
            remaining[size + 1] = _intersect_neighbours(candidates, size, graph, vertex)
            size += 1
            first_word[size] = vertex >> 6
            if size > best_size:
                best_size = size
                for place in range(size):
                    best[place] = clique[place]
                break
            vertex = -1
            while size and vertex < 0:
                if size + remaining[size] > best_size:
                    vertex = _take_first(candidates, size, first_word)
                    remaining[size] -= 1
                if vertex < 0 or size + largest_from[vertex] <= best_size:
                    size, vertex = size - 1, -1
        largest_from[root] = best_size
    return best[:best_size], nodes


@inline
def _intersect_neighbours(candidates: Words, size: int, graph: Words, vertex: int) -> int:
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


# --- Konc and Janežič ---


_T_LIMIT = 0.025  # the paper's T_limit


class _Levels(NamedTuple):
    """The candidates for each size of the clique, in rising order of their colours."""

    vertices: Ints
    colours: Ints
    counts: Ints


class _Workspace(NamedTuple):
    sets: Words  # a row for each colour: the vertices that may not have it
    vertices: Ints
    keys: Ints
    starts: Ints


def _new_workspace(count: int) -> _Workspace:
    sets = np.empty((count, _words_for(count)), np.uint64)
    return _Workspace(sets, *(np.empty(count + 2, np.int32) for _ in range(3)))


def clique_konc_janezic(pair: Pair, budget: Budget) -> Outcome:
    """Find an RFLCS as a maximum clique, by Konc and Janežič's algorithm MaxCliqueDyn.

    Guarantee: optimal.

    A branch-and-bound in which the number of colours in a greedy colouring of the candidates
    bounds their largest clique. Near the root, where it pays, the candidates are first sorted by
    degree. The stat `nodes` counts the nodes of the search.

    Time exponential in r, space about r^2 / 4 bytes.
    Source: section 6.4; Konc and Janežič, "An improved branch and bound algorithm for the maximum
    clique problem" (2007).

    >>> import rflcs
    >>> rflcs.solve("zxxxxxxabcdef", "abcdefz", "clique-konc-janezic").subsequence
    'abcdef'
    """
    count, depth = count_matches(pair), shared_symbols(pair) + 2
    matches, degrees = _list_vertices(pair, budget, 8 * count * (depth + _words_for(count)))
    order = np.argsort(-degrees, kind="stable").astype(np.int32)
    shape = (depth, count)
    levels = _Levels(
        np.empty(shape, np.int32), np.empty(shape, np.int32), np.zeros(depth, np.int32)
    )
    levels.vertices[0], levels.counts[0] = np.arange(count), count
    levels.colours[0] = np.minimum(np.arange(count), degrees.max(initial=0)) + 1
    graph = _adjacency_matrix(matches, order, budget.stop)
    clique, nodes = _konc_janezic_search(graph, levels, _new_workspace(count), budget.stop)
    outcome = stopped if budget.stop[0] else optimal
    return outcome(_clique_positions(matches, order, clique), nodes=nodes)


@kernel
def _konc_janezic_search(
    graph: Words, levels: _Levels, workspace: _Workspace, stop: StopFlag
) -> tuple[Ints, int]:
    depth = len(levels.counts)
    clique, best = np.zeros(depth, np.int32), np.zeros(depth, np.int32)
    # steps[s] counts the expansions made from sizes up to s, as of the last visit to s.
    steps, inherited = np.zeros(depth, np.int64), np.zeros(depth, np.int64)
    size = best_size = nodes = 0
    while size >= 0 and not should_stop(stop):
        last = levels.counts[size] - 1
        if last < 0 or size + levels.colours[size, last] <= best_size:
            size -= 1
            continue
        levels.counts[size], clique[size] = last, levels.vertices[size, last]
        if size == best_size:
            best_size += 1
            for place in range(best_size):
                best[place] = clique[place]
        count = _list_neighbours(graph, levels, size, clique[size])
        if count == 0:
            continue
        nodes += 1
        candidates = levels.vertices[size + 1, :count]
        if steps[size] < _T_LIMIT * nodes:
            _sort_by_degree(graph, candidates, workspace, stop)
        steps[size] += 1
        size += 1
        _sort_by_colour(
            graph, candidates, levels.colours[size], best_size - size + 1, workspace, stop
        )
        steps[size] += steps[size - 1] - inherited[size]
        inherited[size] = steps[size - 1]
    return best[:best_size], nodes


@inline
def _list_neighbours(graph: Words, levels: _Levels, size: int, vertex: int) -> int:
    """Make the next level's candidates the neighbours of the vertex, and count them."""
    count = 0
    for slot in range(levels.counts[size]):
        levels.vertices[size + 1, count] = other = levels.vertices[size, slot]
        count += _is_edge(graph, vertex, other)
    levels.counts[size + 1] = count
    return count


@kernel
def _sort_by_degree(graph: Words, vertices: Ints, workspace: _Workspace, stop: StopFlag) -> None:
    """Sort the vertices by decreasing degree among themselves. Incomplete if stopped."""
    members = workspace.sets[0]
    members[:] = 0
    for vertex in vertices:
        members[vertex >> 6] |= np.uint64(1) << np.uint64(vertex & 63)
    for slot, vertex in enumerate(vertices):
        if should_stop(stop):
            return
        degree = 0
        for word in range(len(members)):
            degree += popcount(members[word] & graph[vertex, word])
        workspace.keys[slot] = len(vertices) - degree
    _sort_by_keys(vertices, len(vertices), workspace)


@kernel
def _sort_by_colour(
    graph: Words,
    vertices: Ints,
    colours: Ints,
    min_colour: int,
    workspace: _Workspace,
    stop: StopFlag,
) -> None:
    """Colour the vertices greedily, from 1, and sort them by colour. Incomplete if stopped.

    Those below `min_colour` will never be branched on. They get 0, and so keep their order.
    """
    forbidden, used = workspace.sets, 0
    for slot, vertex in enumerate(vertices):
        if should_stop(stop):
            return
        colour = 0
        while colour < used and _is_edge(forbidden, colour, vertex):
            colour += 1
        if colour == used:
            forbidden[colour, :] = 0
            used += 1
        for word in range(graph.shape[1]):
            forbidden[colour, word] |= graph[vertex, word]
        workspace.keys[slot] = colour + 1 if colour + 1 >= min_colour else 0
    _sort_by_keys(vertices, used, workspace)
    slot = 0
    for colour in range(used + 1):
        while slot < workspace.starts[colour]:
            colours[slot] = colour
            slot += 1


@inline
def _sort_by_keys(vertices: Ints, highest: int, workspace: _Workspace) -> None:
    """A stable counting sort in place. Afterwards `starts[k]` is where key k + 1 starts."""
    _, unsorted, keys, starts = workspace
    for key in range(highest + 2):
        starts[key] = 0
    for slot, vertex in enumerate(vertices):
        unsorted[slot] = vertex
        starts[keys[slot] + 1] += 1
    for key in range(highest):
        starts[key + 1] += starts[key]
    for slot in range(len(vertices)):
        vertices[starts[keys[slot]]] = unsorted[slot]
        starts[keys[slot]] += 1
