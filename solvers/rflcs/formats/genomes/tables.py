"""The cells of a table, however a spreadsheet or a program saved it."""

import re
from collections.abc import Sequence

from rflcs.formats.document import Document, Line, shorten

# How R, pandas, spreadsheets, databases and people write that there is no value.
_MISSING = re.compile(
    r"|[-.?–—]|--|#?n[/.]?a\.?|<na>|nan|null|none|\\n|#[a-z/0]+[!?]", re.IGNORECASE
)
_WHOLE_NUMBER = re.compile(r"[0-9]+|[0-9]{1,3}([,.'\s][0-9]{3})+")
_DECIMAL = re.compile(r"[-+]?[0-9]+([.,][0-9]+)?([eE][-+]?[0-9]{1,2})?")


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def cells(line: Line) -> list[str]:
    """Cells that tabs, semicolons or commas part may be empty or hold spaces.

    >>> cells(Line(1, "a b;;c")), cells(Line(1, "a b c\\t"))
    (['a b', '', 'c'], ['a', 'b', 'c'])
    """
    unquoted = re.sub(r'"[^"]*"', "x", line.text) if '"' in line.text else line.text
    for delimiter in "\t;,":
        if delimiter in unquoted.strip().strip(",;"):
            return line.cells(delimiter)
    return line.fields()


def heading(cell: str) -> str:
    """
    >>> heading("Gene start (bp)"), heading("#chrom")
    ('genestart', 'chrom')
    """
    return re.sub(r"\(.*\)|[\s_.#/-]", "", cell.lower())


def positions(document: Document, column: Sequence[tuple[Line, str]]) -> list[float]:
    """Whole numbers, perhaps in groups of three digits, or else numbers with a decimal mark."""
    if all(_WHOLE_NUMBER.fullmatch(cell) for _, cell in column):
        return [float(re.sub(r"[^0-9]", "", cell)) for _, cell in column]
    for line, cell in column:
        if not _DECIMAL.fullmatch(cell) and not _WHOLE_NUMBER.fullmatch(cell):
            raise document.error(line, f"{shorten(cell)} is not a position")
    for line, cell in column:
        if not _DECIMAL.fullmatch(cell):
            raise document.error(line, f"{shorten(cell)} is not written as the other positions are")
    return [float(cell.replace(",", ".")) for _, cell in column]
