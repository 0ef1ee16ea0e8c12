"""Genes with positions, a row each and with no header: BED, and the lists of synteny tools."""

import re
from collections.abc import Callable

from rflcs.formats.document import Document, Line
from rflcs.formats.genomes.annotation import Annotation
from rflcs.formats.genomes.columns import Layout, check_widths, named_layout, split_rows
from rflcs.formats.genomes.genome import Gene, Genome
from rflcs.formats.genomes.tables import cells, is_missing, positions

_BED = Layout(chromosome=0, start=1, end=2, gene_id=3)
# gene, strand, start, end, anything, chromosome; and MCScanX's chromosome, gene, start, end.
_LIST = Layout(gene_id=0, start=2, end=3, chromosome=5)
_SHORT_LIST = Layout(chromosome=0, gene_id=1, start=2, end=3)
_STRANDS = frozenset({"0", "1", "-1", "+1", "+", "-"})
_BROWSER_LINE = re.compile(r"(track|browser)\s")
_POSITION = re.compile(r"[0-9]{1,18}(\.0|(\.[0-9]+)?[eE]\+[0-9]{2})?")
_SAMPLE_ROWS = 50


def recognises_bed(document: Document) -> bool:
    lines = _sample(document)
    if any(named_layout(cells(line)) for line in lines[:1] if "fam" in line.text.lower()):
        return False
    if document.has_extension(".bed"):
        return True
    return _mostly(lines, _is_bed_beyond_doubt)


def recognises(document: Document) -> bool:
    return _mostly(_sample(document), lambda line: _list_layout(line) is not None)


def read_bed(document: Document) -> list[Genome]:
    document.data_lines = [
        line for line in document.data_lines if not _BROWSER_LINE.match(line.text)
    ]
    lines = document.body(_begins, "the BED columns chromosome, start, end, name")
    if all(len(list(filter(None, cells(line)))) == 3 for line in lines):
        raise document.error(lines[0], "this BED file has no fourth column to name its genes")
    return _annotation(document, lines, _BED).genomes(holds_one=document.holds_one)


def read(document: Document) -> list[Genome]:
    lines = document.body(_begins, "the columns gene, strand, start, end, _, chromosome")
    layout = next(filter(None, map(_list_layout, lines)), _LIST)
    return _annotation(document, lines, layout).genomes(holds_one=True)


def _annotation(document: Document, lines: list[Line], layout: Layout) -> Annotation:
    rows = split_rows(document, lines)
    check_widths(
        document,
        rows,
        layout,
        max(*(len(row.cells) for row in rows), 1 + max(filter(None, layout))),
    )
    column = f"column {(layout.gene_id or 0) + 1}"
    annotation = Annotation(document.name, column, column)
    needed = (layout.chromosome, layout.start, layout.end)
    placed = [row for row in rows if not any(is_missing(row.at(at)) for at in needed)]
    if unplaced := len(rows) - len(placed):
        document.notes.append(f"genes with no chromosome or position, left out: {unplaced:,}")
    starts, ends = (positions(document, [(r.line, r.at(at)) for r in placed]) for at in needed[1:])
    for row, *extent in zip(placed, starts, ends, strict=True):
        written = row.at(layout.gene_id)
        name = None if written != "NA" and is_missing(written) else written  # NA is a gene of flu
        gene = Gene(name, (), min(extent), max(extent) - (layout is _BED), ("",), (name,))
        annotation.features[row.at(layout.chromosome)].append(gene)
    return annotation


def _sample(document: Document) -> list[Line]:
    return [
        line for line in document.data_lines[:_SAMPLE_ROWS] if not _BROWSER_LINE.match(line.text)
    ]


def _mostly(lines: list[Line], fits: Callable[[Line], bool]) -> bool:
    return 2 * sum(map(fits, lines)) >= len(lines) > 0


def _cells(line: Line) -> list[str]:
    return cells(Line(line.number, line.text[:2000].strip(",;")))


def _begins(line: Line) -> bool:
    """A damaged first row begins the list too, or it would be lost as a title."""
    return sum(_POSITION.fullmatch(cell) is not None for cell in _cells(line)) >= (
        1 if "\t" in line.text else 2
    )


def _has_extent(row: list[str], at: int) -> bool:
    pair = row[at : at + 2]
    return (
        len(pair) == 2 and all(map(_POSITION.fullmatch, pair)) and float(pair[0]) < float(pair[1])
    )


def _is_bed_beyond_doubt(line: Line) -> bool:
    """Not a row of a gene table, nor a few tokens."""
    row = _cells(line)
    if not _has_extent(row, 1) or (len(row) > 3 and _POSITION.fullmatch(row[3])):
        return False
    stranded = len(row) > 5 and row[5] in ("+", "-", ".")
    tabbed = "\t" in line.text and len(row) > 3 and row[3].lower() not in ("linear", "circular")
    return stranded or tabbed or row[0].lower().startswith("chr")


def _list_layout(line: Line) -> Layout | None:
    row = _cells(line)
    if not _has_extent(row, 2):
        return None
    if len(row) >= 6 and row[1] in _STRANDS and not _POSITION.fullmatch(row[0]):
        return _LIST
    is_short = len(row) == 4 and "\t" in line.text and not _POSITION.fullmatch(row[1])
    return _SHORT_LIST if is_short else None
