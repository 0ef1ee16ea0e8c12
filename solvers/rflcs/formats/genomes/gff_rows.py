"""The nine columns that GFF3 and GTF share."""

import re
from collections.abc import Iterator

from rflcs.formats.document import FILLER, MAX_TITLE_LINES, Line, shorten, title_note
from rflcs.formats.loading import Stream

_COLUMNS = 9
_NO_DATA = re.compile(rf'[\s"]*(#|track |browser )|\x1a|{FILLER}')
_STRAND_AND_PHASE = re.compile(r"\s[-+.?]\s+[.012](\s|$)")
_GTF_ID = re.compile(r'(^"?|; *)(gene|transcript)_id +[^=]')
_SAMPLE_LINES = 200


def recognise(top: str) -> str | None:
    versioned = re.match(r'[\s"]*##gff-version', top) is not None
    if not versioned and not re.search(r"[\t ][-+.?][\t ]", top):
        return None
    lines = [line for line in top.split("\n") if not _NO_DATA.match(line)][:_SAMPLE_LINES]
    features = [row for row in map(_columns, lines) if _is_feature(row)]
    if any(_GTF_ID.search(row[8]) for row in features):
        return "gtf"
    described = [row for row in features if "=" in row[8] or row[2] in ("gene", "CDS", "exon")]
    return "gff3" if versioned or 2 * len(described) >= len(lines) > 0 else None


def rows(stream: Stream, notes: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Each feature's line number and columns, up to the sequences that may end the file."""
    titles = 0
    for number, line in enumerate(stream.lines(), 1):
        row = line.split("\t", _COLUMNS - 1)
        if len(row) < _COLUMNS or not row[3].isdecimal() or line[0] in '#" ':
            if line.startswith(("##FASTA", ">")):
                return
            if _NO_DATA.match(line):
                continue
            row = _columns(line)
            if not _is_feature(row):
                if titles >= MAX_TITLE_LINES or _STRAND_AND_PHASE.search(line) or _has_extent(row):
                    expected = "9 columns, with positions in the fourth and fifth"
                    raise stream.error(number, f"expected {expected}, not {shorten(line)}")
                notes.append(title_note(Line(number, line.strip())))
                titles += 1
                continue
        titles = MAX_TITLE_LINES
        yield number, row


def extent(stream: Stream, number: int, row: list[str]) -> tuple[int, int]:
    try:
        start, end = int(row[3]), int(row[4])
    except ValueError:
        cause = f"{shorten(row[3])} and {shorten(row[4])} are not two positions"
        raise stream.error(number, cause) from None
    return (start, end) if start <= end else (end, start)


def _columns(line: str) -> list[str]:
    """Of a row that has lost its tabs or its last column, or that a spreadsheet has quoted."""
    row = line.strip().split("\t", _COLUMNS - 1)
    if len(row) < _COLUMNS - 1:
        row = line.split(None, _COLUMNS - 1)
    row = [cell.strip().strip('"') for cell in row]
    return [*row, ""] if len(row) == _COLUMNS - 1 else row


def _is_feature(row: list[str]) -> bool:
    return len(row) == _COLUMNS and _has_extent(row) and row[6] in ("+", "-", ".", "?")


def _has_extent(row: list[str]) -> bool:
    return len(row) > 4 and row[3].isdecimal() and row[4].isdecimal()
