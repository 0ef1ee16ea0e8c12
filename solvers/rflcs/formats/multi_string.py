"""The multi-string LCS benchmark: a header, then a line `length string` for each sequence."""

import re

from rflcs.encoding import Symbols
from rflcs.formats import counted
from rflcs.formats.document import Document, Line, shorten
from rflcs.formats.record import Record, numbered

_ROW = re.compile(r"([0-9]+(?:\.[0-9]+)?(?:E\+[0-9]+)?)(?:\s+|[\s,;]+)(?![0-9,;.+-]+$)(\S{4,})")
# Anything but a list of numbers, or more digits than a token would have.
_NOT_NUMBERS = re.compile(r'[^-+.0-9\s,;"]|[0-9]{20}')
_SAMPLE_ROWS = 6


def recognises(document: Document) -> bool:
    # The rows alone tell the format too, so that a damaged header gets its error.
    if sum(map(_states_its_length, document.data_lines[:_SAMPLE_ROWS])) >= 2:
        return True
    line = counted.line_after_header(document)
    parts = None if line is None else counted.split_length(line)
    # With one line below the header, these are two sequences of tokens.
    if parts is None or len(document.data_lines) < 3:
        return False
    length, text = parts
    return _NOT_NUMBERS.search(text) is not None or len(_symbols(text)) == length > 1


def read(document: Document) -> list[Record]:
    header, lines = counted.read_header(document)
    sequences = []
    for line, text in _unwrapped(lines):
        parts = counted.split_length(line._replace(text=text))
        if parts is None:
            raise document.error(line, f"expected a length and a string, not {shorten(text)}")
        sequences.append(_symbols(parts[1]))
        counted.check_length(document, line, parts[0], len(sequences[-1]))
    counted.check_count(document, header, len(sequences))
    return numbered(sequences, header.alphabet)


def _states_its_length(line: Line) -> bool:
    found = _ROW.fullmatch(line.text)
    return found is not None and float(found[1]) == len(found[2])


def _unwrapped(lines: list[Line]) -> list[tuple[Line, str]]:
    """Each line that states a length, joined to the lines of letters that continue it."""
    groups: list[list[Line]] = []
    for line in lines:
        if groups and line.text.isalpha():
            groups[-1].append(line)
        else:
            groups.append([line])
    return [(group[0], "".join(line.text for line in group)) for group in groups]


def _symbols(text: str) -> Symbols:
    fields = Line(0, text).fields()
    return fields if len(fields) > 1 else "".join(fields)
