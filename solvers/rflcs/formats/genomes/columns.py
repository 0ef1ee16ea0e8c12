"""The columns of a table of genes: where they stand, and its rows cut to fit them."""

import re
from collections import Counter
from typing import NamedTuple

from rflcs.formats.document import Document, Line
from rflcs.formats.genomes.tables import cells, heading

_HEADINGS = {
    "gene_id": re.compile(r"(gene)?(stable)?(id|name)?|genesymbol|locus(tag)?"),
    "family": re.compile(r"(signed)?(gene)?fam(ily)?(id|name)?"),
    "chromosome": re.compile(r"chr(om(osome)?)?(scaffold)?(id|name)?"),
    "kind": re.compile(r"(chr(om(osome)?)?)?type|topology"),
    "start": re.compile(
        r"(gene|chrom|tx)?(start|begin|pos(ition)?|coord(inate)?|order|rank)(pos(ition)?|bp)?"
    ),
    "end": re.compile(r"(gene|chrom|tx)?(end|stop)(pos(ition)?|bp)?"),
    "species": re.compile(r"(species|genome|organism|taxon|strain)(id|name)?"),
}
# These count only where no column has the usual heading.
_OTHER_HEADINGS = {
    "family": re.compile(r"(orthogroup|cluster|[ch]?og)(id|name)?"),
    "chromosome": re.compile(r"(scaffold|contig|replicon)(id|name)?|seq(id|names?)"),
}


class Layout(NamedTuple):
    """The column of each thing that the table has."""

    gene_id: int | None = None
    family: int | None = None
    chromosome: int | None = None
    kind: int | None = None
    start: int | None = None
    end: int | None = None
    species: int | None = None


class Row(NamedTuple):
    line: Line
    cells: list[str]

    def at(self, column: int | None) -> str:
        return "" if column is None else self.cells[column]


def named_layout(titles: list[str]) -> Layout | None:
    """The layout, if the titles name what the genes are and where they lie."""
    headings = list(enumerate(map(heading, titles)))
    found = {
        name: at
        for table in (_OTHER_HEADINGS, _HEADINGS)
        for name, pattern in table.items()
        for at, title in reversed(headings)
        if title and pattern.fullmatch(title)
    }
    placed = "chromosome" in found or "start" in found
    enough = (
        (placed or {"gene_id", "species"} <= found.keys())
        if "family" in found
        else placed and "gene_id" in found
    )
    return Layout(**found) if enough else None


def split_rows(document: Document, lines: list[Line]) -> list[Row]:
    """Without the empty columns that a spreadsheet may leave before the first."""
    rows = [Row(line, cells(document.untrimmed(line))) for line in lines]
    margin = min(next((at for at, cell in enumerate(row.cells) if cell), 0) for row in rows)
    return [Row(line, found[margin:]) for line, found in rows] if margin else rows


def usual_width(rows: list[Row]) -> int:
    """The number of columns that most rows fill."""
    return Counter(map(filled_width, rows)).most_common(1)[0][0]


def filled_width(row: Row) -> int:
    return max((at for at, cell in enumerate(row.cells, 1) if cell), default=0)


def check_widths(
    document: Document, rows: list[Row], layout: Layout, width: int, named: str = ""
) -> None:
    """Each row reaches the last column that is read, and fills none beyond the `width`."""
    needed = 1 + max(column for column in layout if column is not None)
    for row in rows:
        if len(row.cells) < needed or (len(row.cells) > width and filled_width(row) > width):
            found = len(row.cells) if len(row.cells) < needed else filled_width(row)
            raise document.error(row.line, f"expected {width} columns{named}, found {found}")
