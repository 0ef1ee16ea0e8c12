"""The formats of public benchmarks, each with a header of two counts.

The RFLCS benchmark then has a line of length and a line of integers for each sequence. The filled
LCS benchmark has three strings. `multi_string.py` has a third such format.
"""

import re
from collections.abc import Sequence

import numpy as np

from rflcs.encoding import Symbols
from rflcs.errors import shorten
from rflcs.formats import plain
from rflcs.formats.document import Document, Line, title_length
from rflcs.instance import Record, numbered
from rflcs.runtime.jit import Longs

_NUMBER = r'"?([0-9]{1,100})"?'
_GAP = r"(?:[^\S\r\n]|[,;])"
# `3 4`, or with names, as in `|S|=3 Sigma=4 |P|=9 k=5`.
HEADER = re.compile(
    rf"(?:\|S\| ?= ?)?{_NUMBER}{_GAP}+(?:\|?Sigma\|? ?= ?)?{_NUMBER}"
    rf"(?:{_GAP}+[A-Za-z|]+ ?= ?[0-9.]+)*{_GAP}*",
    re.IGNORECASE,
)
_LENGTH = re.compile(rf"{_NUMBER}(?:[\s,;]+|$)")
_SEPARATOR = re.compile(r'[^\S ]|[,;"]')
# Nineteen digits may not fit in 64 bits.
_NOT_A_SYMBOL = re.compile(r"[^0-9 ]|[0-9]{19}")
_WORDS = re.compile(r"[^-+0-9\s,;]")


# --- The header and the stated lengths ---


def _is_header(line: Line) -> bool:
    return HEADER.fullmatch(line.text) is not None


def counts(header: str) -> tuple[int, int]:
    first, second, *_ = re.findall("[0-9]+", header)
    return int(first), int(second)


def body(document: Document) -> list[Line]:
    """The lines from the header on."""
    expected = "the number of sequences and the alphabet size"
    return document.body(document.data_lines, _is_header, expected)


def line_after_header(document: Document) -> Line | None:
    """The line by which the formats are told apart. Only lines with words may be a title."""
    lines = document.data_lines
    start = title_length(lines, lambda line: _is_header(line) or not _WORDS.search(line.text))
    if start is None or not _is_header(lines[start]) or start + 1 == len(lines):
        return None
    return lines[start + 1]


def split_length(text: str) -> tuple[int, str] | None:
    """The number that begins the text, and the text after it."""
    found = _LENGTH.match(text)
    return (int(found[1]), text[found.end() :]) if found else None


def check_length(document: Document, line: Line, stated: int, found: int) -> None:
    if stated != found:
        raise document.error(line, f"the stated length is {stated}, but {found} symbols follow")


def counted_records(document: Document, header: Line, sequences: Sequence[Symbols]) -> list[Record]:
    """The records, if they are as many as the header states."""
    count, alphabet = counts(header.text)
    if count != len(sequences):
        cause = f"the header states {count} sequences, but the file has {len(sequences)}"
        raise document.error(header, cause)
    return numbered(sequences, alphabet)


# --- The RFLCS benchmark ---


def recognises_rflcs(document: Document) -> bool:
    line = line_after_header(document)
    return line is not None and _stated_length(line) is not None


def read_rflcs(document: Document) -> list[Record]:
    header, *lines = body(document)
    count, alphabet = counts(header.text)
    # With two lines a sequence none is wrapped, so a wrong length cannot swallow the next one.
    unwrapped = len(lines) == 2 * count and all(map(_stated_length, lines[::2]))
    sequences = []
    unread = iter(lines)
    for first in unread:
        stated = _stated_length(first)
        if stated is None:
            cause = f"expected a sequence's length alone on its line, not {shorten(first.text)}"
            raise document.error(first, cause)
        parts = [np.empty(0, np.int64)]
        found = 0
        while found < stated and (line := next(unread, None)):
            parts.append(_integers(document, line, alphabet))
            found += len(parts[-1])
            if unwrapped:
                break
        check_length(document, first, stated, found)
        sequences.append(np.concatenate(parts))
    return counted_records(document, header, sequences)


def _stated_length(line: Line) -> int | None:
    """The number, if it is alone on its line."""
    found = _LENGTH.fullmatch(line.text)
    return int(found[1]) if found else None


def _integers(document: Document, line: Line, alphabet: int) -> Longs:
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


# --- The filled LCS benchmark ---


def recognises_filled(document: Document) -> bool:
    """Three strings below a header that gives the length of the last, and enough symbols."""
    if len(document.data_lines) != 4:
        return False
    header, x, y, fill = document.data_lines
    if not _is_header(header) or any(len(line.fields()) != 1 for line in (x, y, fill)):
        return False
    alphabet, size = counts(header.text)
    return size == len(fill.text) and len(set(x.text + y.text)) <= alphabet


def read_filled(document: Document) -> list[Record]:
    """x and y, a character a symbol. The multiset goes with y. An empty one has no line."""
    expected = "the sizes of the alphabet and of the multiset"
    header = document.body(document.data_lines, _is_header, expected)[0]
    alphabet, size = counts(header.text)
    lines = [line for line in plain.rows(document) if line.number > header.number]
    if len(lines) == 2 and size == 0:
        lines.append(Line(0, ""))
    if len(lines) != 3:
        raise document.error(header, f"expected x, y and the multiset, not {len(lines)} lines")
    for line in lines:
        if len(line.text.split()) > 1:
            raise document.error(line, "a symbol is one character here, with no spaces between")
    x, y, fill = (line.text for line in lines)
    check_length(document, header, size, len(fill))
    first, second = numbered([x, y], alphabet)
    return [first, second.with_source(fill=fill)]
