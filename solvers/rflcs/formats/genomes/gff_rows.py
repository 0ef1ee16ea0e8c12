"""The syntax of GFF3 and GTF: nine columns a row, with attributes in the last."""

import re
from collections.abc import Iterator

from rflcs.errors import shorten
from rflcs.formats.document import FILLER, MAX_TITLE_LINES, Line, title_note
from rflcs.formats.genomes.genome import Part
from rflcs.formats.loading import Stream

SEQUENCE, SOURCE, TYPE, _START, _END, _SCORE, _STRAND, _PHASE, ATTRIBUTES = range(9)
_COLUMNS = 9
_STRANDS = {"+": 1, "-": -1, ".": 0, "?": 0}
_PARTIAL_MARKS = "<>"  # GenBank's, which converters leave before a position
_NO_DATA = re.compile(rf'[\s"]*(#|track |browser )|\x1a|{FILLER}')
_STRAND_AND_PHASE = re.compile(r"\s[-+.?]\s+[.012](\s|$)")
_GTF_ID = re.compile(r'(^"?|; *)(gene|transcript)_id +[^=]')
_SAMPLE_LINES = 200

_GFF3_ATTRIBUTE = re.compile(r'(?:^"*|;) *(\w+)="*([^;"]*)')
# A value in quotes may hold anything. Outside quotes, "#" begins a comment.
_GTF_ATTRIBUTE = re.compile(r'#.*|([^\s;"]+) +(?:"([^"\\]*(?:\\.[^"\\]*)*)"?|([^;]*))')
# A spreadsheet doubles the quotes of a cell, and R puts a backslash before them.
_ESCAPED_QUOTE = re.compile(r'"?\w+ +(""(?![;\s])|\\")')


def recognise(top: str) -> str | None:
    """The format, if the top of a file is GFF3 or GTF."""
    versioned = re.match(r'[\s"]*##gff-version', top) is not None
    if not versioned and not re.search(r"[\t ][-+.?][\t ]", top):
        return None
    lines = [line for line in top.split("\n") if not _NO_DATA.match(line)]
    sample = lines[:_SAMPLE_LINES]
    features = list(filter(_is_feature, map(_columns, sample)))
    if any(_GTF_ID.search(row[ATTRIBUTES]) for row in features):
        return "gtf"
    typical = sum(
        "=" in row[ATTRIBUTES] or row[TYPE] in ("gene", "CDS", "exon") for row in features
    )
    return "gff3" if versioned or 2 * typical >= len(sample) > 0 else None


def rows(stream: Stream, notes: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Each feature's line number and columns, up to the sequences that may end the file."""
    titles_left = MAX_TITLE_LINES
    for number, line in enumerate(stream.lines(), 1):
        row = line.split("\t", _COLUMNS - 1)
        is_clean = len(row) == _COLUMNS and row[_START].isdecimal() and line[0] not in '#" '
        if not is_clean:
            if line.startswith(("##FASTA", ">")):
                return
            if _NO_DATA.match(line):
                continue
            row = _columns(line)
            if not _is_feature(row):
                if not titles_left or _STRAND_AND_PHASE.search(line) or _has_extent(row):
                    raise stream.error(number, _fault(row, line))
                notes.append(title_note(Line(number, line.strip())))
                titles_left -= 1
                continue
        titles_left = 0
        yield number, row


def part_of(stream: Stream, number: int, row: list[str]) -> Part:
    try:
        start = int(row[_START].lstrip(_PARTIAL_MARKS))
        end = int(row[_END].lstrip(_PARTIAL_MARKS))
        strand = _STRANDS.get(row[_STRAND].strip(), 0)
        return Part(float(min(start, end)), float(max(start, end)), strand)
    except (ValueError, OverflowError):
        raise stream.error(number, _no_positions(row)) from None


def gff3_attributes(text: str) -> dict[str, str]:
    """
    >>> gff3_attributes("ID=g1; Name=dnaA;")
    {'ID': 'g1', 'Name': 'dnaA'}
    """
    return dict(_GFF3_ATTRIBUTE.findall(text))


def gtf_attributes(text: str) -> dict[str, str]:
    """
    >>> gtf_attributes('gene_id "g1"; note "a; gene lost"; level 2; # gene "x"')
    {'gene_id': 'g1', 'note': 'a; gene lost', 'level': '2'}
    """
    if escaped := _ESCAPED_QUOTE.match(text):
        text = text.replace(escaped[1], '"')
    return {key: quoted or bare for key, quoted, bare in _GTF_ATTRIBUTE.findall(text) if key}


def _columns(line: str) -> list[str]:
    """Of a row that has lost its tabs or its last column, or that a spreadsheet has quoted."""
    row = line.strip().split("\t", _COLUMNS - 1)
    if len(row) < _COLUMNS - 1:
        row = line.split(None, _COLUMNS - 1)
    row = [cell.strip().strip('"') for cell in row]
    return [*row, ""] if len(row) == _COLUMNS - 1 else row


def _is_feature(row: list[str]) -> bool:
    return len(row) == _COLUMNS and _has_extent(row) and row[_STRAND] in _STRANDS


def _has_extent(row: list[str]) -> bool:
    return len(row) > _END and _is_position(row[_START]) and _is_position(row[_END])


def _is_position(cell: str) -> bool:
    return cell.lstrip(_PARTIAL_MARKS).isdecimal()


def _fault(row: list[str], line: str) -> str:
    """Why a row is no feature."""
    if len(row) < _COLUMNS:
        return f"expected 9 columns, with positions in the fourth and fifth, not {shorten(line)}"
    if not _has_extent(row):
        return _no_positions(row)
    return f"{shorten(row[_STRAND])}, in the seventh column, is not a strand"


def _no_positions(row: list[str]) -> str:
    return f"{shorten(row[_START])} and {shorten(row[_END])} are not two positions"
