"""Exact solvers that search for a maximum clique (section 6.4).

The graph has a vertex for each of the r matches, and an edge between any two that are compatible.
Its cliques are the solutions. Sets of vertices are stored as bits, 64 to a word. The kernels index
with unsigned numbers where that pays, since numba then does not check for negative ones.
"""

from typing import NamedTuple

import numpy as np

from rflcs.budget import Budget
from rflcs.counting import count_matches, shared_symbols
from rflcs.encoding import Pair
from rflcs.outcome import Outcome, optimal, stopped
from rflcs.runtime.jit import (
    Ints,
    Longs,
    StopFlag,
    Words,
    inline,
    kernel,
    popcount,
    should_stop,
    trailing_zeros,
)
from rflcs.structure.conflicts import compatible
from rflcs.structure.matches import Matches, list_matches, positions, select
from rflcs.structure.scores import CompatibleCounter

# --- The graph ---


_BYTES_PER_VERTEX = 64  # beside its row of the adjacency matrix
_NO_VERTEX = -1


def _words_for(vertices: int) -> int:
    return (vertices + 63) // 64


def _bytes_per_set(vertices: int) -> int:
    return 8 * _words_for(vertices)


def _search_depth(pair: Pair) -> int:
    """Count the levels that a search needs: one for each size of clique from 0, and a spare one."""
    return shared_symbols(pair) + 2


def _list_vertices(pair: Pair, budget: Budget, search_bytes: int) -> tuple[Matches, Ints]:
    """List the matches and their degrees, if the graph and the search on it fit in the budget."""
    count = count_matches(pair)
    graph_bytes = count * (_bytes_per_set(count) + _BYTES_PER_VERTEX)
    purpose = f"the graph of {count:,} matches"
    budget.require_memory(graph_bytes + search_bytes, purpose, "lagrangian")
    matches = list_matches(pair, budget)
    every_match = np.ones(count, np.bool_)
    degrees = CompatibleCounter(pair, budget.stop).count(matches, every_match)
    return matches, degrees


def _adjacency_matrix(matches: Matches, order: Ints, stop: StopFlag) -> Words:
    """Build the graph in which vertex v is the match `order[v]`. A stop leaves it incomplete."""
    graph = np.zeros((len(order), _words_for(len(order))), np.uint64)
    _fill_rows(select(matches, order), graph, stop)
    return graph


def _outcome(matches: Matches, clique: Ints, nodes: int, budget: Budget) -> Outcome:
    """Make the outcome of a search, whose clique is given as indices of the matches."""
    chain = positions(matches, np.sort(clique))
    if budget.stop[0]:
        return stopped(chain, nodes=nodes)
    return optimal(chain, nodes=nodes)


@inline
def _bit_of(vertex: int) -> np.uint64:
    """Return the vertex's bit within its word, which is the word `vertex >> 6`."""
    return np.uint64(1) << np.uint64(vertex & 63)


@inline
def _contains(sets: Words, row: int, vertex: int) -> bool:
    """Say whether the set in this row holds the vertex."""
    word = sets[np.uint64(row), np.uint64(vertex >> 6)]
    return bool((word >> np.uint64(vertex & 63)) & np.uint64(1))


@inline
def _copy_clique(clique: Ints, size: int, target: Ints) -> None:
    for place in range(size):
        target[place] = clique[place]


@kernel
def _fill_rows(vertices: Matches, graph: Words, stop: StopFlag) -> None:
    for vertex in range(len(graph)):
        if should_stop(stop):
            return
        for word in range(graph.shape[1]):
            first_vertex = np.uint64(64 * word)
            bits_in_use = np.uint64(min(64, len(graph) - 64 * word))
            bits = np.uint64(0)
            for bit in range(bits_in_use):
                is_edge = compatible(vertices, vertex, first_vertex + bit)
                bits |= np.uint64(is_edge) << bit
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
    depth = _search_depth(pair)
    search_bytes = depth * _bytes_per_set(count_matches(pair))
    matches, degrees = _list_vertices(pair, budget, search_bytes)
    order = _colouring_order(matches, degrees, budget.stop)
    graph = _adjacency_matrix(matches, order, budget.stop)
    clique, nodes = _ostergard_search(graph, depth, budget.stop)
    return _outcome(matches, order[clique], nodes, budget)


@kernel
def _colouring_order(matches: Matches, degrees: Ints, stop: StopFlag) -> Ints:
    """Order the vertices by a greedy colouring, with the first colour at the end.

    Colours are filled one at a time. Of the vertices that may still take the current colour, the
    next is the one with the most uncoloured neighbours. `degrees` is overwritten with the number
    of those, and is negative for a vertex that has its colour.
    """
    uncoloured = len(degrees)
    order = np.zeros(len(degrees), np.int32)
    forbidden_colour = np.zeros(len(degrees), np.int32)  # the last colour given to a neighbour
    colour = 1
    # The two loops over all vertices select values without a branch, and so become vector code.
    while uncoloured and not should_stop(stop):
        highest = -1
        for vertex in range(len(degrees)):
            degree = degrees[vertex] if forbidden_colour[vertex] != colour else -1
            highest = max(highest, degree)
        if highest < 0:
            colour += 1
            continue
        chosen = 0
        while degrees[chosen] != highest or forbidden_colour[chosen] == colour:
            chosen += 1
        uncoloured -= 1
        order[uncoloured] = chosen
        degrees[chosen] = -1
        for vertex in range(len(degrees)):
            is_neighbour = compatible(matches, chosen, vertex)
            degrees[vertex] -= is_neighbour
            forbidden_colour[vertex] = colour if is_neighbour else forbidden_colour[vertex]
    return order


@kernel
def _ostergard_search(graph: Words, depth: int, stop: StopFlag) -> tuple[Ints, int]:
    """Return the largest clique found, and the number of nodes.

    Each vertex in turn, from the last, is the root of a depth-first search among the later ones.
    The *candidates* at a size are the vertices that could join the clique of that size.
    """
    count, words = graph.shape
    largest_from = np.zeros(count, np.int32)  # the largest clique among a vertex and all later
    candidates = np.empty((depth, words), np.uint64)
    candidates[0] = 0
    candidate_count = np.zeros(depth, np.int64)
    first_word = np.zeros(depth, np.int64)  # No candidate lies in an earlier word.
    clique = np.zeros(depth, np.int32)
    best = np.zeros(depth, np.int32)
    best_size = 0
    nodes = 0
    for root in range(count - 1, -1, -1):
        candidates[0, root >> 6] |= _bit_of(root)
        size = 0
        vertex = root
        while vertex != _NO_VERTEX:
            if should_stop(stop):
                return best[:best_size], nodes
            nodes += 1
            clique[size] = vertex
            candidate_count[size + 1] = _intersect_neighbours(candidates, size, graph, vertex)
            size += 1
            first_word[size] = vertex >> 6
            if size > best_size:
                best_size = size
                _copy_clique(clique, size, best)
                break  # One more vertex cannot add more than one to the largest clique.

            # Take the next candidate, and backtrack from each level that cannot beat the best.
            vertex = _NO_VERTEX
            while size > 0 and vertex == _NO_VERTEX:
                if size + candidate_count[size] > best_size:
                    vertex = _take_first(candidates, size, first_word)
                    candidate_count[size] -= 1
                if vertex == _NO_VERTEX or size + largest_from[vertex] <= best_size:
                    size -= 1
                    vertex = _NO_VERTEX
        largest_from[root] = best_size
    return best[:best_size], nodes


@inline
def _intersect_neighbours(candidates: Words, size: int, graph: Words, vertex: int) -> int:
    """Pass the candidates that are neighbours of the vertex to the next level, and count them."""
    count = 0
    for word in range(np.uint64(vertex >> 6), np.uint64(graph.shape[1])):
        common = candidates[size, word] & graph[vertex, word]
        candidates[size + 1, word] = common
        count += popcount(common)
    return count


@inline
def _take_first(candidates: Words, size: int, first_word: Longs) -> int:
    """Remove the first candidate at this size, which must exist, and return it."""
    word = first_word[size]
    while candidates[size, word] == 0:
        word += 1
    first_word[size] = word
    bits = candidates[size, word]
    candidates[size, word] = bits & (bits - np.uint64(1))  # This clears the lowest bit.
    return 64 * word + trailing_zeros(bits)


# --- Konc and Janežič ---


# The paper's T_limit. A level sorts by degree while it has made less than this share of all steps.
_T_LIMIT = 0.025


class _Levels(NamedTuple):
    """The vertices that could join the clique, for each size that the clique has on the way.

    Those at a size are `vertices[size, :counts[size]]`, in rising order of their `colours`.
    """

    vertices: Ints
    colours: Ints
    counts: Ints


def _new_levels(depth: int, degrees: Ints) -> _Levels:
    """Make all vertices the candidates of the empty clique."""
    count = len(degrees)
    levels = _Levels(
        vertices=np.empty((depth, count), np.int32),
        colours=np.empty((depth, count), np.int32),
        counts=np.zeros(depth, np.int32),
    )
    levels.vertices[0] = np.arange(count)
    levels.counts[0] = count
    # The first k vertices need at most k colours, and no graph more than its highest degree + 1.
    levels.colours[0] = np.minimum(np.arange(count), degrees.max(initial=0)) + 1
    return levels


class _Workspace(NamedTuple):
    """The working space of the two sorts."""

    sets: Words  # sets of vertices, one to a row
    unsorted: Ints
    keys: Ints  # the sort key of each vertex in `unsorted`
    starts: Ints  # the counters of the counting sort


def _new_workspace(count: int) -> _Workspace:
    return _Workspace(
        sets=np.empty((count, _words_for(count)), np.uint64),
        unsorted=np.empty(count + 2, np.int32),
        keys=np.empty(count + 2, np.int32),
        starts=np.empty(count + 2, np.int32),
    )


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
    count = count_matches(pair)
    depth = _search_depth(pair)
    level_bytes = 8 * count * depth
    workspace_bytes = count * _bytes_per_set(count)
    matches, degrees = _list_vertices(pair, budget, level_bytes + workspace_bytes)
    order = np.argsort(-degrees, kind="stable").astype(np.int32)
    levels = _new_levels(depth, degrees)
    graph = _adjacency_matrix(matches, order, budget.stop)
    clique, nodes = _konc_janezic_search(graph, levels, _new_workspace(count), budget.stop)
    return _outcome(matches, order[clique], nodes, budget)


@kernel
def _konc_janezic_search(
    graph: Words, levels: _Levels, workspace: _Workspace, stop: StopFlag
) -> tuple[Ints, int]:
    """Return the largest clique found, and the number of nodes."""
    depth = len(levels.counts)
    clique = np.zeros(depth, np.int32)
    best = np.zeros(depth, np.int32)
    # These are the paper's S and S_old. steps[s] counts the steps made from the sizes up to s, as
    # of the last visit to s, and inherited[s] is the part of that which came from smaller sizes.
    steps = np.zeros(depth, np.int64)
    inherited = np.zeros(depth, np.int64)
    size = 0
    best_size = 0
    nodes = 0
    while size >= 0 and not should_stop(stop):
        # The last candidate has the highest colour, which bounds any clique among them all.
        last = levels.counts[size] - 1
        if last < 0 or size + levels.colours[size, last] <= best_size:
            size -= 1
            continue
        vertex = levels.vertices[size, last]
        levels.counts[size] = last
        clique[size] = vertex
        if size == best_size:
            best_size += 1
            _copy_clique(clique, best_size, best)
        count = _list_neighbours(graph, levels, size, vertex)
        if count == 0:
            continue

        nodes += 1
        candidates = levels.vertices[size + 1, :count]
        if steps[size] < _T_LIMIT * nodes:
            _sort_by_degree(graph, candidates, workspace, stop)
        steps[size] += 1
        size += 1
        min_colour = best_size - size + 1
        _sort_by_colour(graph, candidates, levels.colours[size], min_colour, workspace, stop)
        steps[size] += steps[size - 1] - inherited[size]
        inherited[size] = steps[size - 1]
    return best[:best_size], nodes


@inline
def _list_neighbours(graph: Words, levels: _Levels, size: int, vertex: int) -> int:
    """Pass the candidates that are neighbours of the vertex to the next level, and count them."""
    count = 0
    for slot in range(levels.counts[size]):
        # To spare a branch every candidate is copied, and the next overwrites a non-neighbour.
        candidate = levels.vertices[size, slot]
        levels.vertices[size + 1, count] = candidate
        count += _contains(graph, vertex, candidate)
    levels.counts[size + 1] = count
    return count


@kernel
def _sort_by_degree(graph: Words, vertices: Ints, workspace: _Workspace, stop: StopFlag) -> None:
    """Sort the vertices by decreasing degree among themselves, unless a stop comes first."""
    members = workspace.sets[0]
    members[:] = 0
    for vertex in vertices:
        members[vertex >> 6] |= _bit_of(vertex)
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
    """Colour the vertices greedily, from 1, and sort them by colour, unless a stop comes first.

    Those below `min_colour` will never be branched on. They get 0, and so keep their order.
    """
    forbidden = workspace.sets  # Row c holds the neighbours of the vertices of colour c + 1.
    colours_used = 0
    for slot, vertex in enumerate(vertices):
        if should_stop(stop):
            return
        row = 0
        while row < colours_used and _contains(forbidden, row, vertex):
            row += 1
        if row == colours_used:
            forbidden[row, :] = 0
            colours_used += 1
        for word in range(graph.shape[1]):
            forbidden[row, word] |= graph[vertex, word]
        colour = row + 1
        workspace.keys[slot] = colour if colour >= min_colour else 0
    _sort_by_keys(vertices, colours_used, workspace)
    slot = 0
    for colour in range(colours_used + 1):
        while slot < workspace.starts[colour]:
            colours[slot] = colour
            slot += 1


@inline
def _sort_by_keys(vertices: Ints, highest: int, workspace: _Workspace) -> None:
    """Sort the vertices in place by their keys, from 0 to `highest`, with a stable counting sort.

    Afterwards `starts[k]` is where the vertices of key k end.
    """
    unsorted = workspace.unsorted
    keys = workspace.keys
    starts = workspace.starts
    for key in range(highest + 2):
        starts[key] = 0
    for slot, vertex in enumerate(vertices):
        unsorted[slot] = vertex
        starts[keys[slot] + 1] += 1
    for key in range(highest):
        starts[key + 1] += starts[key]
    for slot in range(len(vertices)):
        key = keys[slot]
        vertices[starts[key]] = unsorted[slot]
        starts[key] += 1
