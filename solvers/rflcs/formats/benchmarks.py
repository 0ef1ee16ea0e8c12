"""The formats of public benchmarks, each with a header of two counts.

The RFLCS benchmark then has a line of length and a line of integers for each sequence, and the
multi-string LCS benchmark a line `length string`. The filled LCS benchmark has three strings.
"""

import re
from collections.abc import Sequence

import numpy as np

from rflcs.encoding import Symbols
from rflcs.errors import shorten
from rflcs.formats import plain
from rflcs.formats.document import Document, Line, title_length
from rflcs.instance import Record, Source, numbered
from rflcs.jit import Longs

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
_ROW = re.compile(r"([0-9]+(?:\.[0-9]+)?(?:E\+[0-9]+)?)(?:\s+|[\s,;]+)(?![0-9,;.+-]+$)(\S{4,})")
# Anything but a list of numbers, or more digits than a token would have.
_NOT_NUMBERS = re.compile(r'[^-+.0-9\s,;"]|[0-9]{20}')
_WORDS = re.compile(r"[^-+0-9\s,;]")
_COUNTS = "the number of sequences and the alphabet size"
_SAMPLE_ROWS = 6


def _line_after_header(document: Document) -> Line | None:
    """The line by which the two formats are told apart."""
    lines = document.data_lines
    start = title_length(lines, lambda line: _is_header(line) or not _WORDS.search(line.text))
    if start is None or not _is_header(lines[start]) or start + 1 == len(lines):
        return None
    return lines[start + 1]


def _counts(line: Line) -> list[int]:
    return list(map(int, re.findall("[0-9]+", line.text)[:2]))


def _split_length(line: Line) -> tuple[int, str] | None:
    """The number that begins the line, and the text after it."""
    found = _LENGTH.match(line.text)
    return (int(found[1]), line.text[found.end() :]) if found else None


def _check_length(document: Document, line: Line, stated: int, found: int) -> None:
    if stated != found:
        raise document.error(line, f"the stated length is {stated}, but {found} symbols follow")


def _records(document: Document, header: Line, sequences: Sequence[Symbols]) -> list[Record]:
    count, alphabet = _counts(header)
    if count != len(sequences):
        cause = f"the header states {count} sequences, but the file has {len(sequences)}"
        raise document.error(header, cause)
    return numbered(sequences, alphabet)


def _is_header(line: Line) -> bool:
    return HEADER.fullmatch(line.text) is not None


def recognises_rflcs(document: Document) -> bool:
    line = _line_after_header(document)
    return line is not None and _stated_length(line) is not None


def read_rflcs(document: Document) -> list[Record]:
    header, *lines = document.body(_is_header, _COUNTS)
    count, alphabet = _counts(header)
    # With two lines a sequence none is wrapped, so a wrong length cannot swallow the next one.
    unwrapped = len(lines) == 2 * count and all(map(_stated_length, lines[::2]))
    sequences, at = [], 0
    while at < len(lines):
        stated = _stated_length(lines[at])
        if stated is None:
            cause = f"expected a sequence's length alone on its line, not {shorten(lines[at].text)}"
            raise document.error(lines[at], cause)
        start, parts, found = at, [np.empty(0, np.int64)], 0
        while found < stated and at + 1 < len(lines) and not (unwrapped and at > start):
            at += 1
            parts.append(_integers(document, lines[at], alphabet))
            found += len(parts[-1])
        _check_length(document, lines[start], stated, found)
        sequences.append(np.concatenate(parts))
        at += 1
    return _records(document, header, sequences)


def _stated_length(line: Line) -> int | None:
    parts = _split_length(line)
    return parts[0] if parts and not parts[1] else None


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


def recognises_multi_string(document: Document) -> bool:
    # The rows alone tell the format too, so that a damaged header gets its error.
    rows = (_ROW.fullmatch(line.text) for line in document.data_lines[:_SAMPLE_ROWS])
    if sum(float(row[1]) == len(row[2]) for row in rows if row) >= 2:
        return True
    line = _line_after_header(document)
    parts = None if line is None else _split_length(line)
    # With one line below the header, these are two sequences of tokens.
    if parts is None or len(document.data_lines) < 3:
        return False
    length, text = parts
    return _NOT_NUMBERS.search(text) is not None or len(_symbols(text)) == length > 1


def read_multi_string(document: Document) -> list[Record]:
    header, *lines = document.body(_is_header, _COUNTS)
    rows: list[list[Line]] = []  # a line that states a length, and the letters that continue it
    for line in lines:
        rows += [] if rows and line.text.isalpha() else [[]]
        rows[-1].append(line)
    sequences = []
    for line, text in ((row[0], "".join(line.text for line in row)) for row in rows):
        parts = _split_length(line._replace(text=text))
        if parts is None:
            raise document.error(line, f"expected a length and a string, not {shorten(text)}")
        sequences.append(_symbols(parts[1]))
        _check_length(document, line, parts[0], len(sequences[-1]))
    return _records(document, header, sequences)


def _symbols(text: str) -> Symbols:
    fields = Line(0, text).fields()
    return fields if len(fields) > 1 else "".join(fields)


def recognises_filled(document: Document) -> bool:
    """Three strings below a header that gives the length of the last, and enough symbols."""
    header, *strings = document.data_lines or document.lines
    if len(strings) != 3 or not _is_header(header) or any(len(s.fields()) != 1 for s in strings):
        return False
    alphabet, size = _counts(header)
    return size == len(strings[2].text) and len({*strings[0].text, *strings[1].text}) <= alphabet


def read_filled(document: Document) -> list[Record]:
    """x and y, a character a symbol. The multiset goes with y. An empty one has no line."""
    first = document.body(_is_header, "the sizes of the alphabet and of the multiset")[0]
    alphabet, size = _counts(first)
    lines = [line for line in plain.rows(document) if line.number > first.number]
    if len(lines) not in (3, 2 + bool(size)):
        raise document.error(first, f"expected x, y and the multiset, not {len(lines)} lines")
    for line in (line for line in lines if len(line.text.split()) > 1):
        raise document.error(line, "a symbol is one character here, with no spaces between")
    x, y, fill, *_ = [*(line.text for line in lines), ""]
    _check_length(document, first, size, len(fill))
    second = Source(name="sequence 2", alphabet=alphabet, fill=fill)
    return [*numbered([x], alphabet), Record(y, second)]
