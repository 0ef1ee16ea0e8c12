"""One genome as a table, a gene a row: its id, signed family, chromosome and chromosome type."""

import re
from collections import defaultdict

from rflcs.formats.document import Document, Line, shorten
from rflcs.formats.genes import SIGNS, family
from rflcs.formats.record import Record, genome

_COLUMNS = "gene id, signed family, chromosome, chromosome type"
_CHROMOSOME_TYPES = frozenset({"1", "2", "linear", "circular"})
# What a header calls each column, in the standard order.
_HEADINGS = (r"^(?!.*(fam|chr|type)).*(id|gene|name)", r"fam", r"^(?!.*type).*chr", r"type")
_STANDARD_ORDER = [0, 1, 2, 3]
_NUMBER = re.compile(rf"[{re.escape(SIGNS)}]?[0-9]+")
_SAMPLE_ROWS = 50


def recognises(document: Document) -> bool:
    sample = document.data_lines[:_SAMPLE_ROWS]
    if any(map(_column_order, sample[:1])):
        return True
    rows = [row for row in map(_cells, sample) if _is_gene(row)]
    # A few lines of four small numbers are more likely to be sequences of tokens.
    named = all(_NUMBER.fullmatch(row[1]) and not _NUMBER.fullmatch(row[0]) for row in rows)
    enough = 1 if named or ".dcj" in document.name.lower() else 5
    return len(rows) >= enough and 2 * len(rows) >= len(sample)


def read(document: Document) -> list[Record]:
    lines = document.body(_begins_table, f"the columns {_COLUMNS}")
    order = _column_order(lines[0])
    if order is not None:
        document.notes.append(f"line {lines[0].number} read as the header")
        if len(lines) == 1:
            raise document.error(lines[0], "no gene follows the header")
    families, ids = defaultdict(list), defaultdict(list)
    for line in lines[order is not None :]:
        gene_id, gene, chromosome, _ = _row(document, line, order or _STANDARD_ORDER)
        families[chromosome].append(family(document, line, gene))
        ids[chromosome].append(gene_id)
    return [genome(document.stem, families, ids)]


def _row(document: Document, line: Line, order: list[int]) -> list[str]:
    cells = _cells(line)
    if len(cells) != len(order):
        raise document.error(line, f"expected 4 columns ({_COLUMNS}), found {len(cells)}")
    row = [cells[column] for column in order]
    if not _is_gene(row):
        cause = f"the chromosome type is {shorten(row[3])}, not 1 (linear) or 2 (circular)"
        raise document.error(line, cause)
    return row


def _cells(line: Line) -> list[str]:
    """The fields, but cells that tabs, commas or semicolons part may hold spaces."""
    cells = line.fields()
    if len(cells) > len(_STANDARD_ORDER):
        spaced = [cell.strip(' "') for cell in re.split(r"[\t,;]", line.text.strip(",;"))]
        if len(spaced) == len(_STANDARD_ORDER) and all(spaced):
            return spaced
    return cells


def _is_gene(row: list[str]) -> bool:
    return len(row) == len(_STANDARD_ORDER) and row[3].lower() in _CHROMOSOME_TYPES


def _begins_table(line: Line) -> bool:
    """A damaged first row begins the table too, or it would be lost as a title."""
    cells = _cells(line)
    damaged = 1 < len(cells) < 6 and 2 * sum(map(bool, map(_NUMBER.fullmatch, cells))) >= len(cells)
    return _is_gene(cells) or damaged or _column_order(line) is not None


def _column_order(line: Line) -> list[int] | None:
    """Where each column stands, if the line is a header that names all four."""
    cells = [cell.lower() for cell in _cells(line)]
    if len(cells) != len(_STANDARD_ORDER) or _is_gene(cells):
        return None
    order = [at for name in _HEADINGS for at, cell in enumerate(cells) if re.search(name, cell)]
    return order if sorted(order) == _STANDARD_ORDER else None
