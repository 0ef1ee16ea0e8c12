"""The rows and cells of a table, however a spreadsheet or a program saved it."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from rflcs.formats.document import Document, Line
from rflcs.formats.loading import MAX_BYTES

SEPARATORS = "\t;, "  # a space stands for any run of spaces and tabs

# How R, pandas, spreadsheets, databases and people write that there is no value.
_MISSING = re.compile(r"(?i)|[-.?–—]|--|#?n[/.]?a\.?|<na>|nan|null|none|\\n|#[a-z/0]+[!?]")
_QUOTED_CELL = re.compile(r'"([^"]*)"')


class Row(NamedTuple):
    line: Line
    cells: list[str]

    def at(self, column: int | None) -> str:
        return "" if column is None or column >= len(self.cells) else self.cells[column]

    @property
    def width(self) -> int:
        """Up to the last cell that is filled."""
        return max((at for at, cell in enumerate(self.cells, 1) if cell), default=0)


def split_rows(
    document: Document, lines: Sequence[Line], separator: str, *, quoting: bool = True
) -> list[Row]:
    """The cells of each row, without the empty columns that a spreadsheet may leave on the left.

    Args:
        document: The file that has the lines.
        lines: The rows.
        separator: One of `SEPARATORS`.
        quoting: Whether a cell in quotes may hold separators and line ends, as in CSV. If not,
            a quote is a character like any other, unless a pair of them encloses a whole cell.

    Raises:
        InputError: A cell's quotes do not close.
    """
    texts = [document.untrimmed(line).text.strip(" ") for line in lines]
    if separator == " ":
        texts = [text.replace("\t", " ").strip() for text in texts]
    reader = csv.reader(
        (f"{text}\n" for text in texts),
        delimiter=separator,
        skipinitialspace=True,
        quoting=csv.QUOTE_MINIMAL if quoting else csv.QUOTE_NONE,
    )
    rows = []
    start = 0
    with _cells_of_any_length():
        for cells in reader:
            if reader.line_num == len(lines) and cells and cells[-1].endswith("\n"):
                raise document.error(lines[start], "a cell's quotes do not close")
            rows.append(Row(lines[start], list(map(str.strip if quoting else _unquoted, cells))))
            start = reader.line_num
    margin = min(map(_first_filled, rows), default=0)
    return [Row(row.line, row.cells[margin:]) for row in rows] if margin else rows


@contextmanager
def _cells_of_any_length() -> Iterator[None]:
    """A family may have many genes. The limit belongs to the whole program, so it is put back."""
    earlier = csv.field_size_limit(MAX_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(earlier)


def _unquoted(cell: str) -> str:
    quoted = _QUOTED_CELL.fullmatch(cell.strip())
    return (quoted[1] if quoted else cell).strip()


def _first_filled(row: Row) -> int:
    return next((at for at, cell in enumerate(row.cells) if cell), 0)


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def heading(cell: str) -> str:
    """
    >>> heading("Gene start (bp)"), heading("#chrom")
    ('genestart', 'chrom')
    """
    return re.sub(r"\([^()]*\)|[\s_.#/-]", "", cell.lower())
