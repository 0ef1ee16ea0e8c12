"""The public RFLCS benchmark: a header, then a line of length and a line of integers each."""

import re

import numpy as np

from rflcs.formats import counted
from rflcs.formats.document import Document, Line, shorten
from rflcs.formats.record import Record, numbered
from rflcs.jit import Longs

_SEPARATOR = re.compile(r'[^\S ]|[,;"]')
# Nineteen digits may not fit in 64 bits.
_NOT_A_SYMBOL = re.compile(r"[^0-9 ]|[0-9]{19}")


def recognises(document: Document) -> bool:
    line = counted.line_after_header(document)
    return line is not None and _stated_length(line) is not None


def read(document: Document) -> list[Record]:
    header, lines = counted.read_header(document)
    # With two lines a sequence none is wrapped, so a wrong length cannot swallow the next one.
    most_lines = 1 if _is_unwrapped(lines, header) else len(lines)
    sequences, at = [], 0
    while at < len(lines):
        stated = _stated_length(lines[at])
        if stated is None:
            cause = f"expected a sequence's length alone on its line, not {shorten(lines[at].text)}"
            raise document.error(lines[at], cause)
        start, parts, found = at, [np.empty(0, np.int64)], 0
        while found < stated and at + 1 < len(lines) and at - start < most_lines:
            at += 1
            parts.append(_symbols(document, lines[at], header.alphabet))
            found += len(parts[-1])
        counted.check_length(document, lines[start], stated, found)
        sequences.append(np.concatenate(parts))
        at += 1
    counted.check_count(document, header, len(sequences))
    return numbered(sequences, header.alphabet)


def _is_unwrapped(lines: list[Line], header: counted.Header) -> bool:
    return len(lines) == 2 * header.sequences and all(map(_stated_length, lines[::2]))


def _stated_length(line: Line) -> int | None:
    parts = counted.split_length(line)
    return parts[0] if parts and not parts[1] else None


def _symbols(document: Document, line: Line, alphabet: int) -> Longs:
    text = _SEPARATOR.sub(" ", line.text)
    if _NOT_A_SYMBOL.search(text):
        wrong = next(filter(_NOT_A_SYMBOL.search, text.split()))
        raise document.error(line, f"{shorten(wrong)} is not a whole number of up to 18 digits")
    symbols = np.fromstring(text, np.int64, sep=" ")
    # Numbering from 1 is as good as numbering from 0.
    highest = int(symbols.max())
    if highest > alphabet or (highest == alphabet and symbols.min() == 0):
        raise document.error(line, f"the symbol {highest} is outside an alphabet of {alphabet}")
    return symbols
