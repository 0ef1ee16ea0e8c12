"""The rows and cells of a table, however a spreadsheet or a program saved it."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from rflcs.formats.document import Document, Line
from rflcs.formats.loading import MAX_BYTES

SEPARATORS = "\t;, "  # a space stands for any run of spaces and tabs

# How R, pandas, spreadsheets, databases and people write that there is no value.
_MISSING = re.compile(r"(?i)|[-.?–—]|--|#?n[/.]?a\.?|<na>|nan|null|none|\\n|#[a-z/0]+[!?]")


class Row(NamedTuple):
    line: Line
    cells: list[str]

    def at(self, column: int | None) -> str:
        return "" if column is None or column >= len(self.cells) else self.cells[column]

    @property
    def width(self) -> int:
        """Up to the last cell that is filled."""
        return max((at for at, cell in enumerate(self.cells, 1) if cell), default=0)


def split_rows(document: Document, lines: Sequence[Line], separator: str) -> list[Row]:
    """Without the empty columns that a spreadsheet may leave before the first.

    Raises:
        InputError: A cell's quotes do not close.
    """
    texts = [document.untrimmed(line).text.strip(" ") for line in lines]
    if separator == " ":
        texts = [text.replace("\t", " ").strip() for text in texts]
    csv.field_size_limit(max(MAX_BYTES, csv.field_size_limit()))  # a family may have many genes
    reader = csv.reader((f"{text}\n" for text in texts), delimiter=separator, skipinitialspace=True)
    rows, start = [], 0
    for cells in reader:
        if reader.line_num == len(lines) and cells and cells[-1].endswith("\n"):
            raise document.error(lines[start], "a cell's quotes do not close")
        rows.append(Row(lines[start], [cell.strip() for cell in cells]))
        start = reader.line_num
    firsts = (next((at for at, cell in enumerate(row.cells) if cell), 0) for row in rows)
    margin = min(firsts, default=0)
    return [Row(line, cells[margin:]) for line, cells in rows] if margin else rows


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def heading(cell: str) -> str:
    """
    >>> heading("Gene start (bp)"), heading("#chrom")
    ('genestart', 'chrom')
    """
    return re.sub(r"\([^()]*\)|[\s_.#/-]", "", cell.lower())
