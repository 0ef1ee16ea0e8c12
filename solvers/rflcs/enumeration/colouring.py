"""The two sorts of Konc and Janežič's algorithm, on bit sets. Incomplete if stopped."""

from typing import NamedTuple

import numpy as np

from rflcs.arrays import Ints, StopFlag, Words
from rflcs.enumeration.graph import is_edge, words_for
from rflcs.kernels import inline, kernel, popcount, should_stop


class Scratch(NamedTuple):
    sets: Words  # a row for each colour: the vertices that may not have it
    vertices: Ints
    keys: Ints
    starts: Ints


def new_scratch(count: int) -> Scratch:
    sets = np.empty((count, words_for(count)), np.uint64)
    return Scratch(sets, *(np.empty(count + 2, np.int32) for _ in range(3)))


@kernel
def sort_by_degree(graph: Words, vertices: Ints, scratch: Scratch, stop: StopFlag) -> None:
    """Put first the vertices with the most neighbours among them."""
    members = scratch.sets[0]
    members[:] = 0
    for vertex in vertices:
        members[vertex >> 6] |= np.uint64(1) << np.uint64(vertex & 63)
    for slot, vertex in enumerate(vertices):
        if should_stop(stop):
            return
        degree = 0
        for word in range(len(members)):
            degree += popcount(members[word] & graph[vertex, word])
        scratch.keys[slot] = len(vertices) - degree
    _sort_by_keys(vertices, len(vertices), scratch)


@kernel
def sort_by_colour(
    graph: Words, vertices: Ints, colours: Ints, least_useful: int, scratch: Scratch, stop: StopFlag
) -> None:
    """Give each vertex in turn the lowest colour it can have, from 1, and sort by colour.

    Those below `least_useful` will never be branched on: they get 0, and so keep their order.
    """
    barred, used = scratch.sets, 0
    for slot, vertex in enumerate(vertices):
        if should_stop(stop):
            return
        colour = 0
        while colour < used and is_edge(barred, colour, vertex):
            colour += 1
        if colour == used:
            barred[colour, :] = 0
            used += 1
        for word in range(graph.shape[1]):
            barred[colour, word] |= graph[vertex, word]
        scratch.keys[slot] = colour + 1 if colour + 1 >= least_useful else 0
    _sort_by_keys(vertices, used, scratch)
    slot = 0
    for colour in range(used + 1):
        while slot < scratch.starts[colour]:
            colours[slot] = colour
            slot += 1


@inline
def _sort_by_keys(vertices: Ints, highest: int, scratch: Scratch) -> None:
    """A stable counting sort in place. Afterwards `starts[k]` is where key k + 1 starts."""
    _, unsorted, keys, starts = scratch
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
