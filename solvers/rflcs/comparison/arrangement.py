"""An arrangement of a genome: the order of its chromosomes, and the direction and cut of each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby
from typing import Any, Self, TypeAlias

import numpy as np

from rflcs.encoding import Symbols
from rflcs.instance import Record
from rflcs.jit import Longs

_PLAIN_FORMATS = ("tokens", "lines")  # whose words may be genes, with --families


@dataclass(frozen=True, eq=False)
class Chromosome:
    """A chromosome as it is read: `genes` has their positions in the sequence as given."""

    name: str
    genes: Longs
    circular: bool = False
    reversed: bool = False
    rotation: int = 0  # the number of genes by which its cut has moved on

    def flipped(self, wanted: bool = True) -> Self:
        if not wanted:
            return self
        rotation = -self.rotation % max(1, len(self.genes))
        return replace(self, genes=self.genes[::-1], reversed=not self.reversed, rotation=rotation)

    def cut(self, at: int) -> Self:
        """The circle, read from its gene number `at`."""
        rotation = int(self.rotation + at) % max(1, len(self.genes))
        return replace(self, genes=np.roll(self.genes, -at), rotation=rotation)

    def uncut(self) -> Self:
        return self.cut(-self.rotation)


Arrangement: TypeAlias = Sequence[Chromosome]


def is_genome(record: Record) -> bool:
    """Whether its file gives genes on chromosomes, whose strand and order mean nothing."""
    return bool(record.source.chromosomes) and record.source.format not in _PLAIN_FORMATS


def chromosomes_of(record: Record, *, as_given: bool) -> list[Chromosome]:
    """Each with its genes in the order of their places. As given, the whole sequence is one."""
    symbols, source = record
    found = []
    for name, span in (source.chromosomes or {"": range(len(symbols))}).items():
        genes, circular = np.arange(span.start, span.stop), name in source.circular
        if source.places is not None and not as_given:
            genes = _by_place(record, span, circular)
        found.append(Chromosome(name, genes, circular))
    if len(found) > 1 and (as_given or source.joined):
        return [Chromosome(",".join(source.chromosomes), positions_of(found))]
    return found


def _by_place(record: Record, span: range, circular: bool) -> Longs:
    """Genes with one place go by name, from the side whose neighbours come first by name."""
    places = record.source.places or ()
    by_place = sorted(span, key=lambda at: (places[at], str(record.symbols[at]).casefold()))
    groups = [list(group) for _, group in groupby(by_place, places.__getitem__)]
    names = [[str(record.symbols[at]).casefold() for at in group] for group in groups]

    def neighbours(at: int, step: int) -> Iterator[list[str]]:
        for other in range(at + step, at + step * len(groups), step):
            yield names[other % len(groups)] if circular or 0 <= other < len(groups) else []

    for at in (at for at, group in enumerate(groups) if len(group) > 1):
        sides = zip(neighbours(at, -1), neighbours(at, 1), strict=True)
        if next((before > after for before, after in sides if before != after), False):
            groups[at].reverse()
    return np.array(list(chain(*groups)), np.int64)


def positions_of(arrangement: Arrangement) -> Longs:
    """For each position of the arranged sequence, its position as given."""
    return np.concatenate([chromosome.genes for chromosome in arrangement])


def flips_of(arrangement: Arrangement) -> Longs:
    """For each position of the arranged sequence, -1 if it is reversed and else 1."""
    return np.concatenate([np.full(len(c.genes), 1 - 2 * c.reversed) for c in arrangement])


def in_standard_form(
    genomes: Sequence[Arrangement], contents: Sequence[Longs]
) -> tuple[list[list[Chromosome]], bool]:
    """Direct, cut and order chromosomes by their content, so that no later tie depends on a file.

    Args:
        genomes: The chromosomes of x and of y.
        contents: For each position as given, twice the rank of its symbol; plus 1 on the minus
            strand, where strands matter. Negative where they do not.

    Returns:
        The chromosomes of each, and whether y comes before x.
    """
    keyed = [
        sorted((_least_reading(c, content) for c in genome), key=lambda item: item[0])
        for genome, content in zip(genomes, contents, strict=True)
    ]
    first, second = ([key for key, _ in genome] for genome in keyed)
    return [[chromosome for _, chromosome in genome] for genome in keyed], second < first


def _least_reading(chromosome: Chromosome, content: Longs) -> tuple[Any, Chromosome]:
    readings = []
    for way in (chromosome, chromosome.flipped()):
        codes = content[way.genes]
        codes = np.where(codes < 0, codes, codes ^ way.reversed).tolist()
        at = _least_rotation(codes) if way.circular else 0
        readings.append(((way.circular, codes[at:] + codes[:at]), way.cut(at)))
    return min(readings, key=lambda item: item[0])


def _least_rotation(codes: list[int]) -> int:
    """Where the lexicographically least rotation starts, in linear time.

    >>> _least_rotation([1, 0, 1, 0, 0])
    3
    """
    size, first, second, same = len(codes), 0, 1, 0
    while second < size and same < size:
        one, other = codes[(first + same) % size], codes[(second + same) % size]
        if one < other:
            second += same + 1
        elif one > other:
            first, second = max(first + same + 1, second), max(first + same + 1, second) + 1
        same = same + 1 if one == other else 0
    return first if first < size else 0


def described(arrangement: Arrangement, symbols: Symbols) -> str:
    """The arrangement in words. Positions count from 1.

    >>> two = [Chromosome("X", np.arange(3)).cut(1).flipped(), Chromosome("2", np.arange(3, 5))]
    >>> described(two, "abcde"), described(two[1:], "abcde")
    ('X reversed from position 1 (a), 2', 'forward')
    """
    words = []
    for chromosome in arrangement:
        way = "reversed" if chromosome.reversed else "forward" * (len(arrangement) == 1)
        if chromosome.rotation:
            way += f" from position {chromosome.genes[0] + 1} ({symbols[chromosome.genes[0]]})"
        words.append(" ".join([chromosome.name * (len(arrangement) > 1), *way.split()]).strip())
    return ", ".join(words)
