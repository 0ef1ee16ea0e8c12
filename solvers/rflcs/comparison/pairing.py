"""Arranges two genomes of several chromosomes, by their content alone.

The blocks of `blocks.py` are taken in turn. Each is kept if some order and direction of the
chromosomes puts it in line with those kept before. That is so while they form a forest, in which
two chromosomes that both have further blocks meet only at their facing ends, as contigs overlap.
"""

from bisect import insort
from typing import NamedTuple

import numpy as np

from rflcs.api import Request
from rflcs.comparison.arrangement import Arrangement, Chromosome, X, Y
from rflcs.comparison.blocks import Block, find_blocks
from rflcs.comparison.deadline import Deadline
from rflcs.comparison.standard_form import codes_of
from rflcs.runtime import clock

_AT_START, _INSIDE, _AT_END = -1, 0, 1


def paired(request: Request, genomes: Arrangement, deadline: Deadline) -> Arrangement:
    """Order, turn and cut the chromosomes of both genomes.

    One arrangement starts with the one-to-one pairing of greatest total length, and another with
    the longest blocks. The one whose LCS has more families wins.

    Raises:
        TooLargeError: The blocks would not fit in the memory limit.
    """
    codes = codes_of(request)

    def families_in_lcs(arrangement: Arrangement) -> int:
        x, y = codes[X].read_all(arrangement.x), codes[Y].read_all(arrangement.y)
        matches, _ = deadline.lcs(x, y, request.memory_bytes)
        return len(np.unique(x[matches[:, X]] // 2))

    with deadline.catching_ctrl_c():
        with deadline.share(3 / 4) as own:  # blocks are of no use without time to join them
            blocks = find_blocks(request, genomes, codes, own)
        by_length = _Forest(genomes, blocks, deadline).arrangement()
        if not blocks or deadline.stops_work():
            return by_length
        partners = _best_partners(blocks, len(genomes.x), len(genomes.y))
        blocks.sort(key=lambda block: block.chromosomes not in partners)
        by_partners = _Forest(genomes, blocks, deadline).arrangement()
        return max(by_partners, by_length, key=families_in_lcs)
    return genomes


def _best_partners(blocks: list[Block], x_count: int, y_count: int) -> set[tuple[int, int]]:
    """The one-to-one pairing of chromosomes whose blocks have the greatest total length."""
    sparse = clock.late_import("scipy.sparse")
    csgraph = clock.late_import("scipy.sparse.csgraph")
    # The matching must cover x, so each of its chromosomes also gets a partner that adds nothing.
    # A weight of 0 would be no edge, so all weights are 1 more than the length.
    weights = {block.chromosomes: 1 + block.length for block in blocks}
    weights |= {(number, y_count + number): 1 for number in range(x_count)}
    ends = np.array(list(weights), np.int32)
    graph = sparse.csr_array((list(weights.values()), (ends[:, X], ends[:, Y])))
    in_x, in_y = csgraph.min_weight_full_bipartite_matching(graph, maximize=True)
    return set(zip(in_x.tolist(), in_y.tolist(), strict=True))


class _Edge(NamedTuple):
    """A kept block, as one of its two chromosomes sees it."""

    middle: int
    block: int
    other: int  # the chromosome at its other end


class _Forest:
    """The blocks that are kept. The chromosomes are its vertices, numbered from x on into y."""

    def __init__(self, genomes: Arrangement, blocks: list[Block], deadline: Deadline) -> None:
        self._chromosomes = [*genomes.x, *genomes.y]
        self._x_count = len(genomes.x)
        self._blocks = blocks
        self._edges: list[list[_Edge]] = [[] for _ in self._chromosomes]  # by their middles
        self._cuts: dict[int, int] = {}
        self._trees = [[vertex] for vertex in range(len(self._chromosomes))]  # of each vertex
        self._kept: list[int] = []
        for number in range(len(blocks)):
            if deadline.stops_work():
                break
            self._add(number)

    def _ends(self, number: int) -> tuple[int, int]:
        in_x, in_y = self._blocks[number].chromosomes
        return in_x, self._x_count + in_y

    def _add(self, number: int) -> None:
        """Keep a block, if it closes no cycle and leaves all the blocks in line."""
        block, ends = self._blocks[number], self._ends(number)
        if self._trees[ends[X]] is self._trees[ends[Y]]:
            return
        cuts, added = {}, {}
        for side, vertex in enumerate(ends):
            chromosome = self._chromosomes[vertex]
            # A circle is cut before its first block.
            cut = self._cuts.get(vertex, block.starts[side] if chromosome.circular else 0)
            middle = (block.middles[side] - cut) % len(chromosome.genes)
            cuts[vertex] = cut
            added[vertex] = _Edge(middle, number, ends[1 - side])
            insort(self._edges[vertex], added[vertex])
        # The new block may have displaced one from an end, or made a leaf an inner chromosome.
        affected = {number} | self._outermost(ends[X]) | self._outermost(ends[Y])
        if all(map(self._in_line, affected)):
            self._cuts |= cuts
            self._kept.append(number)
            self._join_trees(*ends)
        else:
            for vertex, edge in added.items():
                self._edges[vertex].remove(edge)

    def _outermost(self, vertex: int) -> set[int]:
        """The two blocks at either end of a chromosome."""
        edges = self._edges[vertex]
        return {edge.block for edge in edges[:2] + edges[-2:]}

    def _join_trees(self, one: int, other: int) -> None:
        smaller, larger = sorted((self._trees[one], self._trees[other]), key=len)
        larger += smaller
        for vertex in smaller:
            self._trees[vertex] = larger

    def _in_line(self, number: int) -> bool:
        in_x, in_y = self._ends(number)
        if self._is_leaf(in_x) or self._is_leaf(in_y):
            return True
        x_end, y_end = self._end_of(number, in_x), self._end_of(number, in_y)
        if _INSIDE in (x_end, y_end):
            return False
        return (x_end == y_end) == self._blocks[number].reversed

    def _is_leaf(self, vertex: int) -> bool:
        return len(self._edges[vertex]) == 1

    def _end_of(self, number: int, vertex: int) -> int:
        """Where a block lies among those of a chromosome that has several."""
        edges = self._edges[vertex]
        if edges[0].block == number:
            return _AT_START
        return _AT_END if edges[-1].block == number else _INSIDE

    def arrangement(self) -> Arrangement:
        """The trees, in the order of their first blocks. Chromosomes in none come last."""
        turned: dict[int, bool] = {}  # in their new order: whether each chromosome is flipped
        for number in self._kept:
            vertex = self._ends(number)[X]
            if vertex not in turned:
                turned |= self._laid_out(vertex)
        for vertex in range(len(self._chromosomes)):
            turned.setdefault(vertex, False)
        x: list[Chromosome] = []
        y: list[Chromosome] = []
        for vertex, flip in turned.items():
            chromosome = self._chromosomes[vertex].cut(self._cuts.get(vertex, 0))
            genome = x if vertex < self._x_count else y
            genome.append(chromosome.flipped() if flip else chromosome)
        return Arrangement(x, y)

    def _laid_out(self, member: int) -> dict[int, bool]:
        """The chromosomes of a tree in order, and whether each is flipped.

        Without its leaves the tree is a path, which is walked from one end.
        """
        inner = [vertex for vertex in self._trees[member] if not self._is_leaf(vertex)]
        path_ends = [vertex for vertex in inner if len(self._path_edges(vertex)) <= 1]
        first = min(path_ends, default=member)
        onward = [self._end_of(edge.block, first) for edge in self._path_edges(first)]
        turned = {first: onward == [_AT_START]}
        waiting = [first]
        for vertex in waiting:
            edges = self._edges[vertex]
            for edge in reversed(edges) if turned[vertex] else edges:
                if edge.other not in turned:
                    turned[edge.other] = turned[vertex] != self._blocks[edge.block].reversed
                    waiting.append(edge.other)
        return turned

    def _path_edges(self, vertex: int) -> list[_Edge]:
        return [edge for edge in self._edges[vertex] if not self._is_leaf(edge.other)]
