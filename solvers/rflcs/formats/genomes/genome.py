"""Genes and genomes as the readers find them, and the records that they become."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from rflcs.errors import shorten
from rflcs.formats.document import Document, Line
from rflcs.formats.genomes.names import without_suffix
from rflcs.instance import Record, Source, spans

SIGNS = "+-−–"  # word processors turn a hyphen into a minus sign or a dash


class Part(NamedTuple):
    """Bases from 1, with the end included. The strand is +1, -1, or 0 if it is not known."""

    start: float
    end: float
    strand: int = 0


@dataclass(slots=True, eq=False)
class Gene:
    """`types` are those of its features. Overlapping features with a `link` in common are one.

    `place` is the middle of the gene, which no other strand or origin moves past another's.
    """

    name: str | None = None
    ids: tuple[str, ...] = ()
    strand: int = 0
    place: float | None = None
    parts: list[Part] = field(default_factory=list)
    types: tuple[str, ...] = ()
    links: tuple[Hashable, ...] = ()
    product: str | None = None  # names an RNA that has no name

    @property
    def whole(self) -> bool:
        """Whether one of its features is a gene, and not only a transcript or a CDS."""
        return any(map(is_gene, self.types))


def is_gene(feature_type: str) -> bool:
    return feature_type.lower().endswith("gene")


@dataclass
class Genome:
    """The genes of each chromosome, by their starts or as they are listed.

    For messages, `names` and `ids` say where the reader looked for them, and `taken` what it
    took as a gene. `lacking` is what a gene without a `name` lacks.
    """

    name: str
    chromosomes: dict[str, list[Gene]]
    circular: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    taken: str = ""
    names: str = ""
    ids: str = "the name"
    lacking: str = "name"
    by_prokka: bool = False

    def genes(self) -> Iterator[Gene]:
        return chain.from_iterable(self.chromosomes.values())

    def record(self, families: Mapping[Gene, str | None] | None = None, file: str = "") -> Record:
        """The symbols are the genes' names, or else their `families`, which come from `file`."""
        notes, lacking, symbol = list(self.notes), "family", f"the family in {file}"
        if (symbols := families) is None:
            lacking, symbol = self.lacking, f"the name ({self.names})"
            symbols = {gene: self._symbol(gene) for gene in self.genes()}
        kept = {name: list(filter(symbols.get, genes)) for name, genes in self.chromosomes.items()}
        kept = {name: genes for name, genes in kept.items() if genes}
        order = list(chain(*kept.values()))
        if self.taken:
            notes.append(f"taken as genes, by position: {self.taken}")
        if self.taken or file:
            notes.append(f"taken as the symbol: {symbol}")
        if self.taken or file or len(order) < len(symbols):
            left_out = f"{len(symbols) - len(order):,} of {len(symbols):,}"
            notes.append(f"genes with no {lacking}, left out: {left_out}")
        ids = [gene.ids[0] if gene.ids else gene.name or "" for gene in order]
        source = Source(
            name=self.name,
            ids=ids if file or any(gene.ids for gene in order) else None,
            strands=[gene.strand for gene in order] if any(g.strand for g in order) else None,
            places=[gene.place for gene in order if gene.place is not None] or None,
            chromosomes=spans(kept),
            circular=tuple(name for name in kept if name in self.circular),
            names=None if file else [gene.name for gene in order],
            notes=tuple(notes),
        )
        return Record([symbols[gene] for gene in order], source)

    def _symbol(self, gene: Gene) -> str | None:
        if gene.product and gene.name in (None, *gene.links[:1]):  # NCBI's Name may be a locus tag
            return gene.product
        is_name = gene.name and self.lacking == "name"
        return without_suffix(str(gene.name), self.by_prokka) if is_name else gene.name


def signed(document: Document, line: Line, written: str) -> tuple[str, int]:
    """A gene's name, and the strand that its sign gives."""
    name = written[1:] if written[0] in SIGNS else written
    if not name or name[0] in SIGNS:
        raise document.error(line, f"{shorten(written)} is not a gene: one sign, then its name")
    return name, -1 if written[0] in SIGNS[1:] else 1
