"""Reads genomes in an order that their content decides, so that no tie depends on the deposit.

The deposit is what a file adds to a genome: the strand that it lists, where it cuts a circle, the
order of its chromosomes, and whether it is given first.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from rflcs.api import Request
from rflcs.comparison.arrangement import Arrangement, Chromosome, Chromosomes, X, Y, positions_of
from rflcs.errors import InputError
from rflcs.instance import Record
from rflcs.runtime.jit import Longs

_Content: TypeAlias = tuple[bool, list[int]]  # whether a chromosome is a circle, and its codes
_FORWARD, _BACKWARD = 1, -1


def as_read(request: Request, *, as_given: bool, circular: bool = False) -> Arrangement:
    """The chromosomes as the files have them. Only those that may be rotated are circles.

    Args:
        request: The records, and the problem.
        as_given: Each sequence is one chromosome, with its genes in the order of the file.
        circular: Rotate the circles that are marked or, if there are none, each sequence.

    Raises:
        InputError: `circular` finds nothing that it could rotate.
    """
    x_strands, y_strands = request.problem.strands or (None, None)
    x = _chromosomes_of(request.x, x_strands, as_given=as_given)
    y = _chromosomes_of(request.y, y_strands, as_given=as_given)
    if not circular:
        return Arrangement(_marked(x, False), _marked(y, False)) if as_given else Arrangement(x, y)
    for record in (request.x, request.y):
        if as_given and record.source.circular and has_several_chromosomes(record):
            name = record.source.name
            raise InputError(f"{name} has several chromosomes, so as given none is rotated")
    if any(chromosome.circular for chromosome in x + y):
        return Arrangement(x, y)
    x_is_one = not has_several_chromosomes(request.x)
    y_is_one = not has_several_chromosomes(request.y)
    if not (x_is_one or y_is_one):
        raise InputError(
            f"neither {request.x.source.name} nor {request.y.source.name} marks a chromosome as "
            "circular; choose one of each with --chromosomes"
        )
    return Arrangement(_marked(x, x_is_one), _marked(y, y_is_one))


def has_several_chromosomes(record: Record) -> bool:
    return len(record.source.chromosomes) > 1 and not record.source.joined


def _marked(genome: Chromosomes, circular: bool) -> list[Chromosome]:
    return [replace(chromosome, circular=circular) for chromosome in genome]


def _chromosomes_of(
    record: Record, strands: Sequence[int] | None, *, as_given: bool
) -> list[Chromosome]:
    source = record.source
    chromosomes = []
    for name, span in (source.chromosomes or {"": range(len(record))}).items():
        circular = name in source.circular
        if source.places is None or as_given:
            genes = np.arange(span.start, span.stop)
        else:
            genes = _Places(record, strands, span, circular).genes()
        chromosomes.append(Chromosome(name, genes, circular))
    if len(chromosomes) > 1 and (as_given or source.joined):
        return [Chromosome(",".join(source.chromosomes), positions_of(chromosomes))]
    return chromosomes


class _Places:
    """The genes of one chromosome, grouped by their places.

    Genes that share a place go by name. That order runs along the chromosome or against it, and the
    genes round the place decide which: first by their names, and then by their strands.
    """

    def __init__(
        self, record: Record, strands: Sequence[int] | None, span: range, circular: bool
    ) -> None:
        assert record.source.places is not None
        place_of = record.source.places.__getitem__
        self._symbols = record.symbols
        self._strands = strands
        self._circular = circular
        self._groups = [list(group) for _, group in groupby(sorted(span, key=place_of), place_of)]

    def genes(self) -> Longs:
        """Their positions as given, in the order of their places."""
        ordered = map(self._ordered, range(len(self._groups)))
        return np.fromiter(chain.from_iterable(ordered), np.int64)

    def _ordered(self, place: int) -> list[int]:
        group = self._groups[place]
        if len(group) == 1:
            return group
        direction = self._direction(place)
        return sorted(group, key=lambda gene: self._key(gene, direction))[::direction]

    def _direction(self, place: int) -> int:
        """The direction in which the lesser neighbours come before the place."""
        for with_strands in (False, True):
            behind = self._walk(place, _BACKWARD, with_strands)
            ahead = self._walk(place, _FORWARD, with_strands)
            for before, after in zip(behind, ahead, strict=True):
                if before != after:
                    return _FORWARD if before < after else _BACKWARD
        return _FORWARD  # the chromosome reads the same in both directions

    def _walk(self, start: int, direction: int, with_strands: bool) -> Iterator[list[Any]]:
        """The genes at each place from `start` on. There are none past the end of a line."""
        count = len(self._groups)
        for place in range(start, start + direction * count, direction):
            on_chromosome = self._circular or 0 <= place < count
            group = self._groups[place % count] if on_chromosome else []
            keys = sorted(self._key(gene, direction) for gene in group)
            yield keys if with_strands else [folded for folded, _, _ in keys]

    def _key(self, gene: int, direction: int) -> tuple[str, str, int]:
        name = str(self._symbols[gene])
        strand = self._strands[gene] * direction if self._strands else 0
        return name.casefold(), name, strand


class Codes(NamedTuple):
    """A genome's content at each position as given.

    Attributes:
        families: The rank of the symbol's name among those of both genomes.
        strands: +1 or -1, if the problem has strands.
    """

    families: Longs
    strands: Longs | None

    def read(self, chromosome: Chromosome) -> Longs:
        """Twice the family of each of its genes, plus 1 for a gene on the minus strand."""
        codes = 2 * self.families[chromosome.genes]
        if self.strands is None:
            return codes
        return codes + ((self.strands[chromosome.genes] < 0) != chromosome.reversed)

    def read_all(self, genome: Chromosomes) -> Longs:
        return np.concatenate([self.read(chromosome) for chromosome in genome])


def codes_of(request: Request) -> tuple[Codes, Codes]:
    """Those of x and of y."""
    ordered = sorted({*request.x, *request.y}, key=str)
    ranks = {symbol: rank for rank, symbol in enumerate(ordered)}

    def codes(side: int, record: Record) -> Codes:
        families = np.array([ranks[symbol] for symbol in record], np.int64)
        strands = request.problem.strands
        return Codes(families, np.array(strands[side], np.int64) if strands else None)

    return codes(X, request.x), codes(Y, request.y)


def in_standard_form(request: Request, arrangement: Arrangement) -> tuple[Arrangement, bool]:
    """Direct, cut and order the chromosomes so that each genome's content is least.

    Returns:
        That arrangement, and whether the content of y is less than that of x.
    """
    x_codes, y_codes = codes_of(request)
    x_content, x = _least_genome(arrangement.x, x_codes)
    y_content, y = _least_genome(arrangement.y, y_codes)
    return Arrangement(x, y), y_content < x_content


class _Reading(NamedTuple):
    content: _Content
    chromosome: Chromosome


def _least_genome(genome: Chromosomes, codes: Codes) -> tuple[list[_Content], list[Chromosome]]:
    readings = []
    for chromosome in genome:
        forward = _from_least_cut(chromosome, codes)
        backward = _from_least_cut(chromosome.flipped(), codes)
        readings.append(backward if backward.content < forward.content else forward)
    readings.sort(key=lambda reading: reading.content)
    contents = [reading.content for reading in readings]
    return contents, [reading.chromosome for reading in readings]


def _from_least_cut(chromosome: Chromosome, codes: Codes) -> _Reading:
    if chromosome.circular:
        chromosome = chromosome.cut(_least_rotation(codes.read(chromosome).tolist()))
    return _Reading((chromosome.circular, codes.read(chromosome).tolist()), chromosome)


def _least_rotation(codes: list[int]) -> int:
    """Where the lexicographically least rotation starts, in linear time.

    Two starts are compared until they differ. The greater is ruled out, and so is each start that
    lies in the stretch on which they agreed.

    >>> _least_rotation([1, 0, 1, 0, 0])
    3
    """
    size = len(codes)
    least, rival = 0, 1
    agreed = 0
    while rival < size and agreed < size:
        own = codes[(least + agreed) % size]
        other = codes[(rival + agreed) % size]
        if own == other:
            agreed += 1
            continue
        if own < other:
            rival += agreed + 1
        else:
            least = max(least + agreed + 1, rival)
            rival = least + 1
        agreed = 0
    return least if least < size else 0
