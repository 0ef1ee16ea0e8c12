"""The columns of a table of genes, as its header names them."""

import re
from typing import NamedTuple

from rflcs.formats.document import Document
from rflcs.formats.genomes.tables import Row, heading

_HEADINGS = {
    "gene_id": re.compile(r"(gene)?(stable)?(id|name|symbol)?|locus(tag)?"),
    "name": re.compile(r"(gene)?(name|symbol)"),
    "family": re.compile(r"(signed)?(gene)?fam(ily)?(id|name)?"),
    "chromosome": re.compile(r"chr(om(osome)?)?(scaffold)?(id|name)?"),
    "kind": re.compile(r"(chr(om(osome)?)?)?type|topology"),
    "start": re.compile(r"(gene|chrom|tx)?(start|begin)(pos(ition)?|coord(inate)?|bp)?"),
    "end": re.compile(r"(gene|chrom|tx)?(end|stop)(pos(ition)?|coord(inate)?|bp)?"),
}
# These count only where no column has the usual heading.
_OTHER_HEADINGS = {
    "family": re.compile(r"(orthogroup|cluster|[ch]?og)(id|name)?"),
    "chromosome": re.compile(r"(scaffold|contig|replicon)(id|name)?|seq(id|names?)"),
    "start": re.compile(r"(gene)?(pos(ition)?|coord(inate)?|order)"),
}
_SPECIES = re.compile(r"(species|genome|organism|taxon|strain|isolate)(id|name)?")
_LONGEST_HEADER = 200


class Layout(NamedTuple):
    """The column of each thing that the table has. Several may name the `species` together."""

    gene_id: int | None = None
    family: int | None = None
    chromosome: int | None = None
    kind: int | None = None
    start: int | None = None
    end: int | None = None
    name: int | None = None
    species: tuple[int, ...] = ()

    @property
    def columns(self) -> set[int]:
        return {column for column in self[:-1] if isinstance(column, int)} | set(self.species)


def named_layout(titles: list[str]) -> Layout | None:
    """The layout, if the titles name two of the gene, its family and its place."""
    headings = list(enumerate(map(heading, titles[:_LONGEST_HEADER])))
    found = {
        name: at
        for table in (_OTHER_HEADINGS, _HEADINGS)
        for name, pattern in table.items()
        for at, title in reversed(headings)
        if title and pattern.fullmatch(title)
    }
    if ("gene_id" in found) + ("family" in found) + bool({"chromosome", "start"} & {*found}) < 2:
        return None
    return Layout(**found, species=tuple(at for at, title in headings if _SPECIES.fullmatch(title)))


def check_widths(
    document: Document, rows: list[Row], layout: Layout, width: int | None, named: str = ""
) -> None:
    """Each row reaches the last column that is read, and fills none beyond a given `width`."""
    needed = 1 + max(layout.columns)
    for row in rows:
        if len(row.cells) < needed or (width and len(row.cells) > width < row.width):
            cause = f"expected {width or needed} columns{named}, found {row.width}"
            raise document.error(row.line, cause)
