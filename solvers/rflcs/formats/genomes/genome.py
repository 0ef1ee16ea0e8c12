"""Genes and genomes as the readers find them, and the records that they become."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple, TypeAlias

from rflcs.errors import shorten
from rflcs.formats.document import Document, Line
from rflcs.formats.genomes.earlier_names import known_as_then
from rflcs.formats.genomes.names import known_as
from rflcs.instance import Record, Source, spans

SIGNS = "+-−–"  # word processors turn a hyphen into a minus sign or a dash


class Part(NamedTuple):
    """Bases from 1, with the end included. The strand is +1, -1, or 0 if it is not known."""

    start: float
    end: float
    strand: int = 0


@dataclass(slots=True, eq=False)
class Gene:
    """A gene, or a feature that may yet turn out to be part of one.

    Attributes:
        name: As its file writes it.
        place: Its middle, which no other strand or origin moves past another gene's.
        types: Those of its features.
        links: Overlapping features that have one of these in common are one gene.
        rna_product: The product, if it is a tRNA, an rRNA or a tmRNA.
        description: A `Name` that only repeats the product, as Bakta writes it.
    """

    name: str | None = None
    ids: tuple[str, ...] = ()
    strand: int = 0
    place: float | None = None
    parts: list[Part] = field(default_factory=list)
    types: tuple[str, ...] = ()
    links: tuple[Hashable, ...] = ()
    locus_tag: str | None = None
    rna_product: str | None = None
    description: str | None = None

    @property
    def whole(self) -> bool:
        """Whether one of its features is a gene, and not only a transcript or a CDS."""
        return any(map(is_gene, self.types))


GeneSymbols: TypeAlias = Mapping[Gene, str | None]  # None for a gene that is left out


def is_gene(feature_type: str) -> bool:
    return feature_type.lower().endswith("gene")


@dataclass
class Genome:
    """The genes of each chromosome, by their starts or as they are listed.

    Attributes:
        taken: For messages, what the reader took as a gene.
        names, ids: For messages, where it looked for these.
        names_are_families: What it took as a gene's name is a table's column of families.
    """

    name: str
    chromosomes: dict[str, list[Gene]]
    circular: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    taken: str = ""
    names: str = ""
    ids: str = "the name"
    names_are_families: bool = False
    by_prokka: bool = False

    @property
    def lacking(self) -> str:
        """What a gene without a name lacks, for messages."""
        return "family" if self.names_are_families else "name"

    def genes(self) -> Iterator[Gene]:
        return chain.from_iterable(self.chromosomes.values())

    def by_names(self) -> Record:
        """The record whose symbols are the genes' names."""
        written = {gene: gene.name for gene in self.genes()}
        names = earlier = written
        if not self.names_are_families:
            names = {gene: self._name(gene, known_as, gene.description) for gene in written}
            earlier = {gene: self._name(gene, known_as_then, None) for gene in written}
        record = self._record(names)
        record = record.with_source(names=record.symbols)
        if not names == earlier == written:
            as_written = [gene.name for gene in earlier if earlier[gene]]
            record = record.with_source(earlier=self._record(earlier).with_source(names=as_written))
        if self.taken:
            record = record.noted(*self._taken_notes(f"the name ({self.names})"))
        if self.taken or len(record) < len(names):
            record = record.noted(_left_out(self.lacking, len(record), len(names)))
        return record

    def by_families(self, families: GeneSymbols, earlier: GeneSymbols, file: str) -> Record:
        """The record whose symbols are the families in `file`. Version 0.3 found the `earlier`."""
        record = self._record(families, with_ids=True)
        if earlier != families:
            record = record.with_source(earlier=self._record(earlier))
        notes = self._taken_notes(f"the family in {file}")
        return record.noted(*notes, _left_out("family", len(record), len(families)))

    def _name(
        self, gene: Gene, rule: Callable[..., str | None], description: str | None
    ) -> str | None:
        is_locus_tag = gene.rna_product and gene.name == gene.locus_tag  # as NCBI's Name may be
        name = None if is_locus_tag or gene.name == description else gene.name
        return rule(name, gene.rna_product, by_prokka=self.by_prokka)

    def _taken_notes(self, symbol: str) -> list[str]:
        notes = [f"taken as genes, by position: {self.taken}"] if self.taken else []
        return [*notes, f"taken as the symbol: {symbol}"]

    def _record(self, symbols: GeneSymbols, *, with_ids: bool = False) -> Record:
        """Of the genes that have a symbol."""
        kept = {}
        for name, genes in self.chromosomes.items():
            if with_symbol := list(filter(symbols.get, genes)):
                kept[name] = with_symbol
        genes = list(chain.from_iterable(kept.values()))
        ids = None
        if with_ids or any(gene.ids for gene in genes):
            ids = [gene.ids[0] if gene.ids else gene.name or "" for gene in genes]
        strands = [gene.strand for gene in genes]
        places = [gene.place for gene in genes if gene.place is not None]
        source = Source(
            name=self.name,
            ids=ids,
            strands=strands if any(strands) else None,
            places=places or None,
            chromosomes=spans(kept),
            circular=tuple(name for name in kept if name in self.circular),
            notes=tuple(self.notes),
        )
        return Record([symbols[gene] for gene in genes], source)


def _left_out(lacking: str, kept: int, total: int) -> str:
    return f"genes with no {lacking}, left out: {total - kept:,} of {total:,}"


def signed(document: Document, line: Line, written: str) -> tuple[str, int]:
    """A gene's name, and the strand that its sign gives."""
    if written[0] not in SIGNS:
        return written, 1
    sign, name = written[0], written[1:]
    if not name or name[0] in SIGNS:
        raise document.error(line, f"{shorten(written)} is not a gene: one sign, then its name")
    return name, 1 if sign == "+" else -1
