"""Genes and genomes as the readers find them, before genes become symbols."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass, field
from itertools import chain


@dataclass(slots=True, eq=False)
class Gene:
    """`types` are those of its features. Overlapping features with a `link` in common are one."""

    name: str | None = None
    ids: tuple[str, ...] = ()
    start: float = 0
    end: float = 0
    types: tuple[str, ...] = ()
    links: tuple[Hashable, ...] = ()

    def absorb(self, other: "Gene", *, leading: bool = False) -> None:
        """A `leading` feature, as a gene is to its parts, has the say on the name and the id."""
        first, second = (other, self) if leading else (self, other)
        self.name = first.name or second.name
        self.ids = tuple(dict.fromkeys(first.ids + second.ids))
        self.types = tuple(dict.fromkeys(first.types + second.types))
        self.links = tuple(dict.fromkeys(first.links + second.links))
        self.cover(other.start, other.end)

    def cover(self, start: float, end: float) -> None:
        if start < self.start:
            self.start = start
        if end > self.end:
            self.end = end


@dataclass
class Genome:
    """The genes of each chromosome, in order.

    For messages, `names` and `ids` say where the reader looked for them, and `taken` what it
    took as a gene. `lacking` is what a gene without a `name` lacks.
    """

    name: str
    chromosomes: dict[str, list[Gene]]
    circular: Collection[str] = ()
    notes: list[str] = field(default_factory=list)
    taken: str = ""
    names: str = ""
    ids: str = "the name"
    lacking: str = "name"

    def genes(self) -> Iterator[Gene]:
        return chain.from_iterable(self.chromosomes.values())
