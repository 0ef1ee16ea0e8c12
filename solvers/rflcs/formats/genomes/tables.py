"""The rows and cells of a table, however a spreadsheet or a program saved it."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rflcs.formats.document import Document, Line, shorten

# How R, pandas, spreadsheets, databases and people write that there is no value.
_MISSING = re.compile(r"(?i)|[-.?–—]|--|#?n[/.]?a\.?|<na>|nan|null|none|\\n|#[a-z/0]+[!?]")
_DELIMITERS = "\t;,"
_WHOLE_NUMBER = re.compile(r"[0-9]+|[0-9]{1,3}([,.'\s][0-9]{3})+")
_DECIMAL = re.compile(r"[-+]?[0-9]+([.,][0-9]+)?([eE][-+]?[0-9]{1,2})?")


class Row(NamedTuple):
    line: Line
    cells: list[str]

    def at(self, column: int | None) -> str:
        return "" if column is None else self.cells[column]

    @property
    def width(self) -> int:
        """Up to the last cell that is filled."""
        return max((at for at, cell in enumerate(self.cells, 1) if cell), default=0)


def cells(line: Line, usual: str = "") -> list[str]:
    """Cells that tabs, semicolons or commas part may be empty or hold spaces.

    The `usual` one of these, that of the table's first row, is tried first.

    >>> cells(Line(1, "a b;;c")), cells(Line(1, "a b c\\t"))
    (['a b', '', 'c'], ['a', 'b', 'c'])
    """
    unquoted = re.sub(r'"[^"]*"', "x", line.text) if '"' in line.text else line.text
    inner = unquoted.strip().strip(",;")
    delimiter = next((mark for mark in usual + _DELIMITERS if mark in inner), None)
    if delimiter is None and len(line.fields()) == 1:
        delimiter = next((mark for mark in _DELIMITERS if mark in unquoted), None)
    return line.fields() if delimiter is None else line.cells(delimiter)


def split_rows(document: Document, lines: Sequence[Line]) -> list[Row]:
    """Without the empty columns that a spreadsheet may leave before the first."""
    usual = next((mark for line in lines[:1] for mark in _DELIMITERS if mark in line.text), "")
    rows = [Row(line, cells(document.untrimmed(line), usual)) for line in lines]
    firsts = (next((at for at, cell in enumerate(row.cells) if cell), 0) for row in rows)
    margin = min(firsts, default=0)
    return [Row(line, found[margin:]) for line, found in rows] if margin else rows


def placed_rows(document: Document, rows: list[Row], columns: Iterable[int | None]) -> list[Row]:
    """Those with a value in each of these columns, which say where a gene lies."""
    needed = [column for column in columns if column is not None]
    placed = [row for row in rows if not any(is_missing(row.cells[at]) for at in needed)]
    if not placed:
        empty = next(at for at in needed if is_missing(rows[0].cells[at]))
        raise document.error(rows[0].line, f"column {empty + 1} has no value to place the gene")
    if len(placed) < len(rows):
        first = next(row for row in rows if any(is_missing(row.cells[at]) for at in needed))
        document.notes.append(
            "genes with no chromosome or position, left out: "
            f"{len(rows) - len(placed):,}, the first on line {first.line.number}"
        )
    return placed


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    return bool(_WHOLE_NUMBER.fullmatch(cell) or _DECIMAL.fullmatch(cell))


def heading(cell: str) -> str:
    """
    >>> heading("Gene start (bp)"), heading("#chrom")
    ('genestart', 'chrom')
    """
    return re.sub(r"\([^()]*\)|[\s_.#/-]", "", cell.lower())


def labels(written: Sequence[str]) -> list[str]:
    """Each as it is first spelled, so that a slip makes no extra chromosome or species.

    >>> labels(["X", "1.0", "x", "1"])
    ['X', '1', 'X', '1']
    """
    first: dict[str, str] = {}
    spelled = {}
    for cell in dict.fromkeys(written):
        label = re.sub(r"^([0-9]+)\.0$", r"\1", cell)
        key = " ".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".")
        spelled[cell] = first.setdefault(key, label)
    return [spelled[cell] for cell in written]


def positions(document: Document, rows: Sequence[Row], column: int | None) -> list[float]:
    """Whole numbers, perhaps in groups of three digits, or else numbers with a decimal mark."""
    if all(_WHOLE_NUMBER.fullmatch(row.at(column)) for row in rows):
        return [float(re.sub(r"[^0-9]", "", row.at(column))) for row in rows]
    for fits, fault in ((is_number, "a position"), (_DECIMAL.fullmatch, "written as the rest are")):
        if wrong := next((row for row in rows if not fits(row.at(column))), None):
            raise document.error(wrong.line, f"{shorten(wrong.at(column))} is not {fault}")
    return [float(row.at(column).replace(",", ".")) for row in rows]
