"""Arranges two genomes of several chromosomes, by their content alone.

A block is the best solution of one chromosome of each, in any direction and rotation. Blocks are
taken in turn, and each is kept if some order and direction of the chromosomes puts it in line with
those kept before. That is so while they form a forest in which a chromosome meets another that
has further blocks only at their facing ends, as overlapping contigs do.
"""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np

from rflcs import clock
from rflcs.comparison.arrangement import Arrangement, Chromosome, positions_of
from rflcs.comparison.rotations import Deadline, RotationSearch
from rflcs.jit import Longs

Key: TypeAlias = tuple[int, int]  # 0 for x or 1 for y, and a chromosome's number there


class _Block(NamedTuple):
    ends: tuple[Key, Key]
    reversed: bool
    matches: Longs  # in each chromosome's own direction, and in the order of x's


def arrange(
    genomes: Sequence[Arrangement], codes: Sequence[Longs], deadline: Deadline
) -> list[list[Chromosome]]:
    """Arrange both genomes.

    The longest blocks come first. A second arrangement starts with the pairs of an assignment of
    greatest total length. The one with the longer solution wins.

    Args:
        genomes: The chromosomes of x and of y.
        codes: The symbol at each position as given.
        deadline: After it, a block is only one shared gene.

    Returns:
        The chromosomes of each, in their new order, direction and rotation.
    """
    linear_sum_assignment = clock.late_import("scipy.optimize").linear_sum_assignment
    blocks = sorted(_blocks(genomes, codes, deadline), key=lambda block: -len(block.matches))
    lengths = np.zeros([len(genome) for genome in genomes], np.int64)
    for block in blocks:
        lengths[block.ends[0][1], block.ends[1][1]] = len(block.matches)
    pairs = set(zip(*linear_sum_assignment(lengths, maximize=True), strict=True))
    assigned = sorted(blocks, key=lambda b: (b.ends[0][1], b.ends[1][1]) not in pairs)

    def length(arranged: list[list[Chromosome]]) -> int:
        x, y = (own[positions_of(genome)] for own, genome in zip(codes, arranged, strict=True))
        return deadline.solve(x, y, "auto", 0.5).length

    return max((_Forest(genomes, order).arranged() for order in (assigned, blocks)), key=length)


def _blocks(
    genomes: Sequence[Arrangement], codes: Sequence[Longs], deadline: Deadline
) -> Iterator[_Block]:
    """For each pair of chromosomes that share a symbol."""

    @cache  # contigs that share a few genes by chance have the same few patterns
    def best(x: tuple[int, ...], y: tuple[int, ...], *circular: bool) -> tuple[bool, list[Longs]]:
        pair = [Chromosome("", np.arange(len(s)), c) for s, c in zip((x, y), circular, strict=True)]
        found = RotationSearch((np.array(x), np.array(y)), pair, deadline).run((False, True))
        rows, columns = found.result.matches.T
        return found.y.reversed, [found.x.genes[rows], found.y.genes[columns]]

    places: list[dict[int, dict[int, list[int]]]] = [defaultdict(dict), defaultdict(dict)]
    for side, genome in enumerate(genomes):
        for number, chromosome in enumerate(genome):
            for at, code in enumerate(codes[side][chromosome.genes].tolist()):
                places[side][code].setdefault(number, []).append(at)
    shared = defaultdict(list)
    for code in sorted(places[0]):
        for pair in product(places[0][code], places[1][code]):
            shared[pair].append(code)
    for pair, common in sorted(shared.items(), key=lambda item: (-len(item[1]), item[0])):
        ends = (0, pair[0]), (1, pair[1])
        genes = [sorted(at for c in common for at in places[side][c][n]) for side, n in ends]
        if len(common) == 1 or deadline.share() == 0:
            first = np.array([[places[side][common[0]][n][0] for side, n in ends]])
            yield from (_Block(ends, way, first) for way in (False, True))
            continue
        own = [genomes[side][n] for side, n in ends]
        names: dict[int, int] = {}
        x, y = (
            tuple(
                names.setdefault(c, len(names)) for c in codes[s][own[s].genes[genes[s]]].tolist()
            )
            for s in (0, 1)
        )
        way, (rows, columns) = best(x, y, own[0].circular, own[1].circular)
        if len(rows) > 0:
            yield _Block(ends, way, np.c_[np.take(genes[0], rows), np.take(genes[1], columns)])


class _Forest:
    """The blocks that are kept. Each chromosome has its own in the order of their middles."""

    def __init__(self, genomes: Sequence[Arrangement], blocks: list[_Block]) -> None:
        self._genomes, self._blocks = genomes, blocks
        self._along: dict[Key, list[tuple[int, int]]] = defaultdict(list)  # middle, block's number
        self._cuts: dict[Key, int] = {}
        self._trees: dict[Key, list[Key]] = {}
        self._kept = [number for number in range(len(blocks)) if self._keep(number)]

    def _keep(self, number: int) -> bool:
        block = self._blocks[number]
        first, second = (self._trees.setdefault(key, [key]) for key in block.ends)
        if first is second:
            return False
        cuts = {key: self._cuts.get(key, self._cut_for(block, key)) for key in block.ends}
        entries: dict[Key, tuple[int, int]] = {}
        for key, places in zip(block.ends, block.matches.T.tolist(), strict=True):
            middle = (places[len(places) // 2] - cuts[key]) % len(self._chromosome(key).genes)
            insort(self._along[key], entries.setdefault(key, (middle, number)))
        # The new block may have displaced one from an end, or made a leaf an inner chromosome.
        near = {n for key in block.ends for _, n in self._along[key][:2] + self._along[key][-2:]}
        if not all(map(self._in_line, {number, *near})):
            for key, entry in entries.items():
                self._along[key].remove(entry)
            return False
        self._cuts |= cuts
        first += second
        self._trees |= dict.fromkeys(second, first)
        return True

    def _chromosome(self, key: Key) -> Chromosome:
        return self._genomes[key[0]][key[1]]

    def _cut_for(self, block: _Block, key: Key) -> int:
        """A circle is cut before its first block."""
        first = -1 if key[0] and block.reversed else 0
        return int(block.matches[first, key[0]]) * self._chromosome(key).circular

    def _in_line(self, number: int) -> bool:
        block = self._blocks[number]
        if any(len(self._along[key]) == 1 for key in block.ends):
            return True
        x_end, y_end = (self._end(key, number) for key in block.ends)
        return x_end * y_end == (1 if block.reversed else -1)

    def _end(self, key: Key, number: int) -> int:
        """-1 if the block is a chromosome's first, 1 if it is its last, and else 0."""
        return (self._along[key][-1][1] == number) - (self._along[key][0][1] == number)

    def _inner(self, key: Key) -> list[int]:
        """A chromosome's blocks with chromosomes that have further ones."""
        numbers = (number for _, number in self._along[key])
        return [n for n in numbers if len(self._along[self._blocks[n].ends[1 - key[0]]]) > 1]

    def arranged(self) -> list[list[Chromosome]]:
        """Each tree is read from one of its ends. Chromosomes in none come last."""
        ways: dict[Key, bool] = {}  # in order: whether each chromosome is reversed
        for first in (self._blocks[number].ends[0] for number in self._kept):
            if first in ways:
                continue
            tree = self._trees[first]
            ends = (k for k in tree if len(self._along[k]) > 1 and len(self._inner(k)) <= 1)
            key = min(ends, default=first)
            ways[key] = any(self._end(key, number) < 0 for number in self._inner(key))
            waiting = [key]
            for key in waiting:
                for _, number in self._along[key][:: -1 if ways[key] else 1]:
                    if (other := self._blocks[number].ends[1 - key[0]]) not in ways:
                        ways[other] = ways[key] != self._blocks[number].reversed
                        waiting.append(other)
        for side, genome in enumerate(self._genomes):
            ways = {**ways, **{(side, n): ways.get((side, n), False) for n in range(len(genome))}}
        placed = [
            (key[0], self._chromosome(key).cut(self._cuts.get(key, 0)).flipped(way))
            for key, way in ways.items()
        ]
        return [[chromosome for own, chromosome in placed if own == side] for side in (0, 1)]
