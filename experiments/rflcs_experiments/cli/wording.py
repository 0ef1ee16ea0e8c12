"""How `rflcs solve` words a sequence and lays out a table, for one pair and for all pairs."""

from collections.abc import Sequence
from typing import Any

from rflcs.formats.reading import CUT_NOTE
from rflcs.instance import Record

_WIDEST_PADDING = 40


def notes_of(record: Record, *, rotated: bool) -> list[str]:
    """Where a circle is cut is of no interest if it is rotated."""
    return [note for note in record.source.notes if not (rotated and note.startswith(CUT_NOTE))]


def record_as_text(record: Record, notes: Sequence[str]) -> str:
    """How a sequence was read: one line, and one more for each note."""
    source = record.source
    size = counted(len(record), "symbol")
    if source.chromosomes:
        size = f"{counted(len(record), 'gene')} on {counted(len(source.chromosomes), 'chromosome')}"
    origin = f" from {source.file}" if source.file else ""
    return "\n    ".join([f"{source.name}{origin}, read as {source.format}: {size}", *notes])


def record_as_dict(record: Record) -> dict[str, Any]:
    source = record.source
    return {
        "name": source.name,
        "file": source.file,
        "format": source.format,
        "length": len(record),
        "families": len(set(record)),
        "chromosomes": list(source.chromosomes),
        "circular": list(source.circular),
        "notes": list(source.notes),
    }


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Rows in columns: the first is flush left, and the others flush right.

    >>> print(aligned([["name", "n"], ["a", "100"]]))
    name    n
    a     100
    """
    widths = [min(_WIDEST_PADDING, max(map(len, column))) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = list(map(str.rjust, row, widths))
        cells[0] = row[0].ljust(widths[0])
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)
