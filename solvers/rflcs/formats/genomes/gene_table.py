"""Genomes as a table, a gene a row: its id, signed family, chromosome and chromosome type."""

import re
from collections import defaultdict

from rflcs.formats.document import Document, shorten
from rflcs.formats.genomes.columns import Layout
from rflcs.formats.genomes.gene_table_layout import IS_CIRCULAR, NUMBER, layout_and_rows
from rflcs.formats.genomes.genome import Gene, Genome
from rflcs.formats.genomes.signs import family
from rflcs.formats.genomes.tables import Row, is_missing, labels, placed_rows, positions

# As a name, each of these would fail to match the same family in another file.
_REFORMATTED = re.compile(r"\([\d,.]+\)|[\d,.]+-|\d{1,3}([,.\s]\d{3})+|\d\.\d+E\+\d+")


def read(document: Document) -> list[Genome]:
    layout, rows = layout_and_rows(document)
    ordering = layout.end if layout.start is None else layout.start
    rows = placed_rows(document, rows, (layout.chromosome, ordering))
    if ordering is not None:
        document.notes.append(f"genes ordered by the position in column {ordering + 1}")
    elif layout.chromosome is None:
        document.notes.append("no column places the genes, so they are in the order of the rows")
    by_species = defaultdict(list)
    species = labels([_species(row, layout) for row in rows])
    for name, row in zip(species, rows, strict=True):
        by_species[name].append(row)
    if len(by_species) == 1:
        return [_genome(document, document.stem, layout, rows, ordering)]
    if "" in by_species:
        raise document.error(by_species[""][0].line, "the gene has no species, but others have")
    document.notes.append(f"taken as a genome: one of the table's {len(by_species):,} species")
    return [_genome(document, name, layout, rows, ordering) for name, rows in by_species.items()]


def _species(row: Row, layout: Layout) -> str:
    return " ".join(row.cells[at] for at in layout.species if not is_missing(row.cells[at]))


def _genome(
    document: Document, name: str, layout: Layout, rows: list[Row], ordering: int | None
) -> Genome:
    symbol = next(at for at in (layout.family, layout.name, layout.gene_id) if at is not None)
    circular: set[str] = set()
    genome = Genome(name, defaultdict(list), circular, names=f"column {symbol + 1}")
    genome.ids = genome.names if layout.gene_id is None else f"column {layout.gene_id + 1}"
    genome.lacking = "name" if layout.family is None else "family"
    starts = [0.0] * len(rows) if ordering is None else positions(document, rows, ordering)
    chromosomes = labels([row.at(layout.chromosome) or "1" for row in rows])
    for row, start, chromosome in zip(rows, starts, chromosomes, strict=True):
        ids = (gene_id,) if (gene_id := row.at(layout.gene_id)) else ()
        genome.chromosomes[chromosome].append(Gene(_symbol(document, row, symbol), ids, start))
        if _is_circular(document, row, layout):
            circular.add(chromosome)
    for genes in genome.chromosomes.values():
        genes.sort(key=lambda gene: gene.start)
    return genome


def _symbol(document: Document, row: Row, column: int) -> str | None:
    written = row.cells[column]
    if is_missing(written) or is_missing(name := family(document, row.line, written)):
        return None
    if _REFORMATTED.fullmatch(name):
        cause = f"{shorten(written)} is a number that a spreadsheet reformatted; save it as digits"
        raise document.error(row.line, cause)
    return name.removesuffix(".0") if NUMBER.fullmatch(name) else name


def _is_circular(document: Document, row: Row, layout: Layout) -> bool:
    kind = row.at(layout.kind)
    if kind.lower() not in IS_CIRCULAR and not is_missing(kind):
        cause = f"the chromosome type is {shorten(kind)}, not 1 (linear) or 2 (circular)"
        raise document.error(row.line, cause)
    return IS_CIRCULAR.get(kind.lower(), False)
