"""An arrangement of two genomes: the order of the chromosomes, and each one's direction and cut."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from rflcs.api import Request, take
from rflcs.encoding import Symbols
from rflcs.instance import Record, as_record
from rflcs.runtime.jit import Longs, Positions

X, Y = 0, 1  # the two sides, as columns of a solution's matches
INSERTED = -1  # the position in y of a symbol that `fill` inserts

_PLAIN_FORMATS = ("tokens", "lines")  # whose words may be genes, with --families


@dataclass(frozen=True, eq=False)
class Chromosome:
    """A chromosome, read in one direction and from one cut.

    Attributes:
        genes: The positions of its genes in the sequence as given, in the order of this reading.
        rotation: The number of genes by which the cut of a circle has moved on.
    """

    name: str
    genes: Longs
    circular: bool = False
    reversed: bool = False
    rotation: int = 0

    def flipped(self) -> "Chromosome":
        """The chromosome, read from its other end."""
        rotation = -self.rotation % max(1, len(self.genes))
        return Chromosome(self.name, self.genes[::-1], self.circular, not self.reversed, rotation)

    def cut(self, at: int) -> "Chromosome":
        """The circle, read from its gene number `at`."""
        if at == 0:
            return self
        rotation = int(self.rotation + at) % max(1, len(self.genes))
        return replace(self, genes=np.roll(self.genes, -at), rotation=rotation)

    def cut_before(self, gene: int) -> "Chromosome":
        """The circle, read from the gene that has this position as given."""
        return self.cut(int(np.argmax(self.genes == gene)))

    def uncut(self) -> "Chromosome":
        """The circle, cut where its file cuts it."""
        return self.cut(-self.rotation)


Chromosomes: TypeAlias = Sequence[Chromosome]


class Arrangement(NamedTuple):
    """The chromosomes of x and of y, each in the order in which they are joined."""

    x: Chromosomes
    y: Chromosomes

    @property
    def has_several(self) -> bool:
        """Whether either genome has more than one chromosome."""
        return len(self.x) > 1 or len(self.y) > 1

    def exchanged(self) -> "Arrangement":
        return Arrangement(self.y, self.x)

    def flipped(self) -> "Arrangement":
        """Both genomes, read from their other ends. This changes no optimum but a pattern's."""
        return Arrangement(flipped(self.x), flipped(self.y))

    def with_y_flipped(self) -> "Arrangement":
        return Arrangement(self.x, flipped(self.y))

    def with_only(self, side: int, chromosome: Chromosome) -> "Arrangement":
        """The arrangement in which one side is just this chromosome."""
        return self._replace(x=[chromosome]) if side == X else self._replace(y=[chromosome])

    def as_given(self, matches: Positions) -> Positions:
        """Matches that count along this arrangement, as positions in the sequences as given."""
        return _looked_up(matches, positions_of(self.x), positions_of(self.y))

    def along(self, matches: Positions) -> Positions:
        """The inverse of `as_given`, with the matches in the order of the arranged x."""
        moved = _looked_up(matches, positions_of(self.x).argsort(), positions_of(self.y).argsort())
        return moved[moved[:, X].argsort()]


def _looked_up(matches: Positions, in_x: Longs, in_y: Longs) -> Positions:
    in_y = np.append(in_y, INSERTED)  # as the last entry, it is looked up as itself
    return np.column_stack((in_x[matches[:, X]], in_y[matches[:, Y]]))


def without_inserted(matches: Positions) -> Positions:
    return matches[matches[:, Y] != INSERTED]


def flipped(genome: Chromosomes) -> list[Chromosome]:
    return [chromosome.flipped() for chromosome in reversed(genome)]


def positions_of(genome: Chromosomes) -> Longs:
    """For each position of the arranged sequence, its position as given."""
    return np.concatenate([chromosome.genes for chromosome in genome])


def strands_along(genome: Chromosomes, strands: Sequence[int]) -> Longs:
    """The strand at each position of the arranged sequence. A reversed chromosome flips its own."""
    signs = [-1 if chromosome.reversed else 1 for chromosome in genome]
    sizes = [len(chromosome.genes) for chromosome in genome]
    return np.asarray(strands, np.int64)[positions_of(genome)] * np.repeat(signs, sizes)


def rearranged(request: Request, arrangement: Arrangement) -> Request:
    """The same request, about the arranged sequences."""
    problem = request.problem
    if problem.strands:
        x_strands = strands_along(arrangement.x, problem.strands[X])
        y_strands = strands_along(arrangement.y, problem.strands[Y])
        problem = replace(problem, strands=(tuple(x_strands.tolist()), tuple(y_strands.tolist())))
    x = _in_order(request.x, positions_of(arrangement.x))
    y = _in_order(request.y, positions_of(arrangement.y))
    return replace(request, x=x, y=y, problem=problem)


def _in_order(record: Record, positions: Longs) -> Record:
    if np.array_equal(positions, np.arange(len(record))):
        return record
    return as_record(take(record.symbols, positions))


def is_genome(record: Record) -> bool:
    """Whether its file gives genes on chromosomes, whose strand and order mean nothing."""
    return bool(record.source.chromosomes) and record.source.format not in _PLAIN_FORMATS


def is_taken_as_given(x: Record, y: Record, asked: bool) -> bool:
    """Two plain sequences always are."""
    return asked or not (is_genome(x) or is_genome(y))


def described(genome: Chromosomes, symbols: Symbols) -> str:
    """The arrangement of a genome in words. Positions count from 1.

    >>> two = [Chromosome("X", np.arange(3)).cut(1).flipped(), Chromosome("2", np.arange(3, 5))]
    >>> described(two, "abcde"), described(two[1:], "abcde")
    ('X reversed from position 1 (a), 2', 'forward')
    """
    phrases = []
    for chromosome in genome:
        words = [chromosome.name] if len(genome) > 1 else []
        if chromosome.reversed:
            words.append("reversed")
        elif len(genome) == 1:
            words.append("forward")
        if chromosome.rotation:
            first = chromosome.genes[0]
            words.append(f"from position {first + 1} ({symbols[first]})")
        phrases.append(" ".join(words))
    return ", ".join(phrases)
