"""One genome as a table, a gene a row: its id, signed family, chromosome and chromosome type."""

import re
from collections import defaultdict
from typing import NamedTuple

from rflcs.formats.document import Document, Line, shorten
from rflcs.formats.genes import SIGNS, family
from rflcs.formats.record import Record, genome

_COLUMNS = "gene id, signed family, chromosome, chromosome type"
_CHROMOSOME_TYPES = frozenset({"1", "2", "1.0", "2.0", "linear", "circular"})
_HEADINGS = {
    "gene_id": re.compile(r"(gene)?(id|name)?"),
    "family": re.compile(r"(signed)?(gene)?fam(ily)?(id|name)?"),
    "chromosome": re.compile(r"chr(om(osome)?)?(id|name)?"),
    "kind": re.compile(r"(chr(om(osome)?)?)?type"),
}
_NUMBER = re.compile(rf"[{re.escape(SIGNS)}]?[0-9]+(\.0)?")
# As a name, each of these would fail to match the same family in another file.
_REFORMATTED = re.compile(r"\([\d,.]+\)|[\d,.]+-|\d{1,3}([,.\s]\d{3})+|\d\.\d+E\+\d+")
_SAMPLE_ROWS = 50


class _Layout(NamedTuple):
    """The number of columns, and where those that matter stand."""

    width: int
    family: int
    chromosome: int
    gene_id: int | None = None
    kind: int | None = None


_STANDARD = _Layout(width=4, gene_id=0, family=1, chromosome=2, kind=3)


def recognises(document: Document) -> bool:
    sample = document.data_lines[:_SAMPLE_ROWS]
    if document.name.lower().endswith((".dcj", ".dcj.gz")) or any(map(_header, sample)):
        return True
    rows = [row for row in map(_cells, sample) if _is_gene(row)]
    # A few lines of four small numbers are more likely to be sequences of tokens.
    named = all(_NUMBER.fullmatch(row[1]) and not _NUMBER.fullmatch(row[0]) for row in rows)
    return len(rows) >= (1 if named else 5) and 2 * len(rows) >= len(sample)


def read(document: Document) -> list[Record]:
    lines = document.body(_begins_table, f"the columns {_COLUMNS}")
    header = _header(lines[0])
    if header and len(lines) == 1:
        raise document.error(lines[0], "no gene follows the header")
    layout = header or _STANDARD
    families, ids = defaultdict(list), defaultdict(list)
    for line in lines[1:] if header else lines:
        row = _row(document, line, layout)
        families[row[layout.chromosome]].append(_family(document, line, row[layout.family]))
        if layout.gene_id is not None:
            ids[row[layout.chromosome]].append(row[layout.gene_id])
    return [genome(document.stem, families, ids or None)]


def _row(document: Document, line: Line, layout: _Layout) -> list[str]:
    row = _cells(line)
    needed = [column for column in layout[1:] if column is not None]
    if not max(needed) < len(row) <= layout.width or not all(row[column] for column in needed):
        named = f" ({_COLUMNS})" if layout == _STANDARD else ""
        found = sum(map(bool, row))
        raise document.error(line, f"expected {layout.width} columns{named}, found {found}")
    if layout.kind is not None and row[layout.kind].lower() not in _CHROMOSOME_TYPES:
        kind = shorten(row[layout.kind])
        raise document.error(line, f"the chromosome type is {kind}, not 1 (linear) or 2 (circular)")
    return row


def _family(document: Document, line: Line, gene: str) -> str:
    name = family(document, line, gene)
    if _REFORMATTED.fullmatch(name):
        cause = f"{shorten(gene)} is a number that a spreadsheet reformatted; save it as digits"
        raise document.error(line, cause)
    return name.removesuffix(".0") if _NUMBER.fullmatch(name) else name


def _cells(line: Line) -> list[str]:
    """Cells that tabs, semicolons or commas part may be empty or hold spaces."""
    delimiter = next((mark for mark in "\t;," if mark in line.text), None)
    if delimiter is None:
        return line.fields()
    cells = line.cells(delimiter)
    tabs_and_spaces = delimiter == "\t" and len(cells) < len(line.fields()) == _STANDARD.width
    return line.fields() if tabs_and_spaces or len(cells) == 1 else cells


def _is_gene(row: list[str]) -> bool:
    return len(row) == _STANDARD.width and row[3].lower() in _CHROMOSOME_TYPES


def _begins_table(line: Line) -> bool:
    """A damaged first row begins the table too, or it would be lost as a title."""
    cells = _cells(line)
    numbers = sum(_NUMBER.fullmatch(cell) is not None for cell in cells)
    return _is_gene(cells) or _header(line) is not None or 2 * numbers >= max(3, len(cells))


def _header(line: Line) -> _Layout | None:
    """The layout, if the line names at least the family and the chromosome."""
    if "fam" not in line.text.lower():
        return None
    cells = [re.sub(r"[\s_.-]", "", cell.lower()) for cell in _cells(line)]
    columns = {
        name: at
        for at, cell in reversed(list(enumerate(cells)))
        for name, heading in _HEADINGS.items()
        if cell and heading.fullmatch(cell)
    }
    return _Layout(len(cells), **columns) if {"family", "chromosome"} <= columns.keys() else None
