"""What the chromosomes of two genomes have in common, a pair of chromosomes at a time.

A block is a longest common subsequence of one chromosome of each genome, in their best direction
and rotation, with each family counted once. It takes polynomial time, whatever the solver.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np

from rflcs.api import Request
from rflcs.budget import Budget
from rflcs.comparison.arrangement import Arrangement, Chromosome, X, Y
from rflcs.comparison.deadline import Deadline
from rflcs.comparison.search import Candidate, search
from rflcs.comparison.standard_form import Codes
from rflcs.instance import as_record
from rflcs.problem import LCS
from rflcs.registry import get_solver
from rflcs.runtime.jit import Longs, Positions

_SPARE_LINKS = 10_000  # beyond one for each gene
_BYTES_PER_PAIR = 1000

_Pair: TypeAlias = tuple[int, int]  # the numbers of a chromosome of x and of one of y


class Block(NamedTuple):
    """Each field but `reversed` and `length` has an entry for x and one for y.

    Attributes:
        chromosomes: Their numbers in their genomes.
        reversed: Whether the two run in opposite directions.
        starts: Where the block starts on each, in the chromosome's own direction.
        middles: Where its middle match lies on each.
    """

    chromosomes: tuple[int, int]
    reversed: bool
    length: int
    starts: tuple[int, int]
    middles: tuple[int, int]


class _Pattern(NamedTuple):
    """The shared genes of two chromosomes, with the families numbered as they first occur."""

    x: tuple[int, ...]
    y: tuple[int, ...]
    circle: int | None


def find_blocks(
    request: Request, genomes: Arrangement, codes: tuple[Codes, Codes], deadline: Deadline
) -> list[Block]:
    """The blocks, longest first. If time runs out, those of the least related pairs are missing.

    Raises:
        TooLargeError: They would not fit in the memory limit.
    """
    x = [_Genes(chromosome, codes[X]) for chromosome in genomes.x]
    y = [_Genes(chromosome, codes[Y]) for chromosome in genomes.y]
    aligner = _Aligner(request, deadline)
    blocks: list[Block] = []
    for pair, families in _shared_families(x, y, request):
        if deadline.stops_work():
            break
        blocks += aligner.blocks(pair, x[pair[X]], y[pair[Y]], families)
    return sorted(blocks, key=lambda block: -block.length)


class _Genes:
    """A chromosome's codes, and the places of each family on it."""

    def __init__(self, chromosome: Chromosome, codes: Codes) -> None:
        self.circular = chromosome.circular
        self.codes: list[int] = codes.read(chromosome).tolist()
        self.places: dict[int, list[int]] = {}
        for place, code in enumerate(self.codes):
            self.places.setdefault(code // 2, []).append(place)

    def places_of(self, families: list[int]) -> list[int]:
        return sorted(place for family in families for place in self.places[family])


def _shared_families(
    x: list[_Genes], y: list[_Genes], request: Request
) -> list[tuple[_Pair, list[int]]]:
    """Each pair of chromosomes with the families that link it, those with the most rare ones first.

    A family links each of its chromosomes in x with each in y. One that lies on a thousand contigs
    would make a million links, which say nothing. So only the rarest are used, up to a limit.
    """
    in_x, in_y = _chromosomes_by_family(x), _chromosomes_by_family(y)
    links = {family: len(in_x[family]) * len(in_y[family]) for family in in_x.keys() & in_y.keys()}
    rarest_first = sorted(links, key=lambda family: (links[family], family))
    totals = np.cumsum([links[family] for family in rarest_first])
    totals = totals[totals <= len(request.x) + len(request.y) + _SPARE_LINKS]

    most_pairs = min(totals.max(initial=0), len(x) * len(y))
    budget = Budget(memory_bytes=request.memory_bytes)
    budget.require_memory(most_pairs * _BYTES_PER_PAIR, "arranging the chromosomes")
    shared = defaultdict(list)
    for family in rarest_first[: len(totals)]:
        for pair in product(in_x[family], in_y[family]):
            shared[pair].append(family)

    def support(pair: _Pair) -> float:
        return sum(1 / links[family] for family in shared[pair])

    return [(pair, shared[pair]) for pair in sorted(shared, key=support, reverse=True)]


def _chromosomes_by_family(genome: list[_Genes]) -> dict[int, list[int]]:
    found = defaultdict(list)
    for number, genes in enumerate(genome):
        for family in genes.places:
            found[family].append(number)
    return found


class _Aligner:
    """Finds the block of a pair. Short contigs have the same few patterns, so it keeps each."""

    def __init__(self, request: Request, deadline: Deadline) -> None:
        self._request = request
        self._deadline = deadline
        self._known: dict[_Pattern, list[tuple[bool, Positions]]] = {}

    def blocks(self, pair: _Pair, x: _Genes, y: _Genes, shared: list[int]) -> Iterator[Block]:
        """One block, or one for each direction if they tie."""
        rows, columns = x.places_of(shared), y.places_of(shared)
        pattern = _pattern(x, rows, y, columns)
        if pattern not in self._known:
            self._known[pattern] = self._align(pattern)
        for opposite, matches in self._known[pattern]:
            start_in_y = matches[-1 if opposite else 0][Y]
            starts = rows[matches[0][X]], columns[start_in_y]
            middle_row, middle_column = matches[len(matches) // 2]
            middles = rows[middle_row], columns[middle_column]
            yield Block(pair, opposite, len(matches), starts, middles)

    def _align(self, pattern: _Pattern) -> list[tuple[bool, Positions]]:
        """For the best directions: whether y is reversed, and the matches in the order of x."""
        x, y = np.array(pattern.x), np.array(pattern.y)
        if pattern.circle is None or max(pattern.x) < 2:  # one family has no rotation to choose
            found = self._align_lines(x, y)
        else:
            found = self._align_circles(x, y, pattern.circle)
        distinct = [(opposite, _without_repeats(matches, x)) for opposite, matches in found]
        longest = max(len(matches) for _, matches in distinct)
        return [(way, matches) for way, matches in distinct if len(matches) == longest > 0]

    def _align_lines(self, x: Longs, y: Longs) -> list[tuple[bool, Positions]]:
        memory_bytes = self._request.memory_bytes
        flipped = y[::-1]
        if self._request.problem.strands:
            flipped = flipped ^ 1  # the last bit of a code is its strand
        forward, _ = self._deadline.lcs(x, y, memory_bytes)
        backward, _ = self._deadline.lcs(x, flipped, memory_bytes)
        backward = np.column_stack((backward[:, X], len(y) - 1 - backward[:, Y]))
        return [(False, forward), (True, backward)]

    def _align_circles(self, x: Longs, y: Longs, circle: int) -> list[tuple[bool, Positions]]:
        problem = LCS
        if self._request.problem.strands:
            problem = replace(LCS, strands=(_strands(x), _strands(y)))
        request = Request(
            as_record(x // 2),
            as_record(y // 2),
            problem,
            get_solver("lcs"),
            memory_bytes=self._request.memory_bytes,
        )
        whole_x, whole_y = Chromosome("", np.arange(len(x))), Chromosome("", np.arange(len(y)))
        forward = Arrangement([whole_x], [whole_y])
        candidates = [Candidate(forward, circle), Candidate(forward.with_y_flipped(), circle)]
        best = search(request, candidates, self._deadline)
        assert best.matches is not None
        return [(best.arrangement.y[0].reversed, best.matches)]


def _pattern(x: _Genes, rows: list[int], y: _Genes, columns: list[int]) -> _Pattern:
    numbers: dict[int, int] = {}

    def renumbered(code: int) -> int:
        family, on_minus = divmod(code, 2)
        return 2 * numbers.setdefault(family, len(numbers)) + on_minus

    x_codes = tuple(renumbered(x.codes[row]) for row in rows)
    y_codes = tuple(renumbered(y.codes[column]) for column in columns)
    if y.circular:
        return _Pattern(x_codes, y_codes, Y)
    return _Pattern(x_codes, y_codes, X if x.circular else None)


def _strands(codes: Longs) -> tuple[int, ...]:
    return tuple(np.where(codes % 2, -1, 1).tolist())


def _without_repeats(matches: Positions, x_codes: Longs) -> Positions:
    _, firsts = np.unique(x_codes[matches[:, X]] // 2, return_index=True)
    return matches[np.sort(firsts)]
