"""Genes with positions, a row each and with no header: BED, and the lists of synteny tools."""

import re
from collections.abc import Callable

from rflcs.formats.document import Document, Line
from rflcs.formats.genomes.annotation import Annotation
from rflcs.formats.genomes.columns import Layout, check_widths
from rflcs.formats.genomes.gene_table_layout import IS_CIRCULAR, header
from rflcs.formats.genomes.genome import Gene, Genome
from rflcs.formats.genomes.tables import (
    cells,
    is_missing,
    is_number,
    labels,
    placed_rows,
    positions,
    split_rows,
)

_BED = Layout(chromosome=0, start=1, end=2, gene_id=3)
# gene, strand, start, end, anything, chromosome; and MCScanX's chromosome, gene, start, end.
_LIST = Layout(gene_id=0, start=2, end=3, chromosome=5)
_SHORT_LIST = Layout(chromosome=0, gene_id=1, start=2, end=3)
_STRAND = re.compile(r"[-+]|[-+]?[01](\.0)?(E\+00)?")
_BROWSER_LINE = re.compile(r"(track|browser)\s")
_SAMPLE_ROWS = 50
_LONGEST_ROW = 5000


def recognises_bed(document: Document) -> bool:
    fits = document.has_extension(".bed") or _mostly(document, _is_bed_beyond_doubt)
    if not fits or (found := header(document)) is None:
        return fits
    return found[1]._replace(name=None) == _BED  # a header may say more, or otherwise


def recognises(document: Document) -> bool:
    return _mostly(document, lambda line: _list_layout(line) is not None)


def read_bed(document: Document) -> list[Genome]:
    document.data_lines = [row for row in document.data_lines if not _BROWSER_LINE.match(row.text)]
    lines = document.body(_begins, "the BED columns chromosome, start, end, name")
    if all(len(_cells(line)) == 3 for line in lines):
        raise document.error(lines[0], "this BED file has no fourth column to name its genes")
    return _annotation(document, lines, _BED).genomes(holds_one=document.holds_one)


def read(document: Document) -> list[Genome]:
    lines = document.body(_begins, "the columns gene, strand, start, end, _, chromosome")
    layout = next(filter(None, map(_list_layout, lines)), _LIST)
    return _annotation(document, lines, layout).genomes(holds_one=True)


def _annotation(document: Document, lines: list[Line], layout: Layout) -> Annotation:
    rows = split_rows(document, lines)
    check_widths(document, rows, layout, None)
    rows = placed_rows(document, rows, (layout.chromosome, layout.start, layout.end))
    column = f"column {(layout.gene_id or 0) + 1}"
    annotation = Annotation(document.name, column, column)
    chromosomes = labels([row.at(layout.chromosome) for row in rows])
    starts, ends = (positions(document, rows, at) for at in (layout.start, layout.end))
    for row, chromosome, *extent in zip(rows, chromosomes, starts, ends, strict=True):
        written = row.at(layout.gene_id)
        name = None if is_missing(written) and written != "NA" else written  # NA is a flu gene
        end = max(extent) - (layout is _BED)  # BED's end lies past the gene
        annotation.features[chromosome].append(Gene(name, (), min(extent), end, ("",), (name,)))
    return annotation


def _mostly(document: Document, fits: Callable[[Line], bool]) -> bool:
    lines = [row for row in document.data_lines[:_SAMPLE_ROWS] if not _BROWSER_LINE.match(row.text)]
    return 2 * sum(map(fits, lines)) >= len(lines) > 0


def _cells(line: Line) -> list[str]:
    return cells(Line(line.number, line.text[:_LONGEST_ROW].strip(",;")))


def _begins(line: Line) -> bool:
    """A damaged first row begins the list too, or it would be lost as a title."""
    return sum(map(is_number, _cells(line))) >= (1 if "\t" in line.text else 2)


def _has_extent(row: list[str], at: int) -> bool:
    return len(row) > at + 1 and is_number(row[at]) and is_number(row[at + 1])


def _is_bed_beyond_doubt(line: Line) -> bool:
    """Not a row of a gene table, nor a few tokens."""
    row = _cells(line)
    if not _has_extent(row, 1):
        return False
    if len(row) > 5 and row[5] in ("+", "-", ".") and (row[4] == "." or is_number(row[4])):
        return True
    if len(row) > 3 and (is_number(row[3]) or row[3].lower() in IS_CIRCULAR):
        return False
    return ("\t" in line.text and len(row) > 3) or row[0].lower().startswith("chr")


def _list_layout(line: Line) -> Layout | None:
    row = _cells(line)
    if not _has_extent(row, 2):
        return None
    if len(row) == 4 and "\t" in line.text and not is_number(row[1]):
        return _SHORT_LIST
    is_list = len(row) >= 6 and _STRAND.fullmatch(row[1]) and not is_number(row[0])
    return _LIST if is_list and not all(map(is_number, row[4:])) else None
