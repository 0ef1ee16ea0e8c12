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

    def absorb(self, part: "Gene") -> None:
        self.name = self.name or part.name
        self.start, self.end = min(self.start, part.start), max(self.end, part.end)
        self.ids += tuple(found for found in part.ids if found not in self.ids)
        self.types += tuple(found for found in part.types if found not in self.types)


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
