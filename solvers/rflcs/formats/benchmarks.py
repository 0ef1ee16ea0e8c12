"""The formats of public benchmarks, each with a header of two counts.

The RFLCS benchmark then has a line of length and a line of integers for each sequence, and the
multi-string LCS benchmark a line `length string`. The filled LCS benchmark has three strings.
"""

import re
from typing import NamedTuple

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
_SAMPLE_ROWS = 6


class Header(NamedTuple):
    line: Line
    sequences: int
    alphabet: int


def _line_after_header(document: Document) -> Line | None:
    """The line by which the two formats are told apart."""
    lines = document.data_lines
    start = title_length(lines, lambda line: _is_header(line) or _is_numbers(line))
    if start is None or not _is_header(lines[start]) or start + 1 == len(lines):
        return None
    return lines[start + 1]


def _read_header(document: Document) -> tuple[Header, list[Line]]:
    """The header and the lines below it."""
    first, *rest = document.body(_is_header, "the number of sequences and the alphabet size")
    sequences, alphabet = map(int, re.findall("[0-9]+", first.text)[:2])
    return Header(first, sequences, alphabet), rest


def _split_length(line: Line) -> tuple[int, str] | None:
    """The number that begins the line, and the text after it."""
    found = _LENGTH.match(line.text)
    return (int(found[1]), line.text[found.end() :]) if found else None


def _check_length(document: Document, line: Line, stated: int, found: int) -> None:
    if stated != found:
        raise document.error(line, f"the stated length is {stated}, but {found} symbols follow")


def _check_count(document: Document, header: Header, found: int) -> None:
    if header.sequences != found:
        cause = f"the header states {header.sequences} sequences, but the file has {found}"
        raise document.error(header.line, cause)


def _is_header(line: Line) -> bool:
    return HEADER.fullmatch(line.text) is not None


def _is_numbers(line: Line) -> bool:
    return re.fullmatch(r"[-+0-9\s,;]+", line.text) is not None


def recognises_rflcs(document: Document) -> bool:
    line = _line_after_header(document)
    return line is not None and _stated_length(line) is not None


def read_rflcs(document: Document) -> list[Record]:
    header, lines = _read_header(document)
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
            parts.append(_integers(document, lines[at], header.alphabet))
            found += len(parts[-1])
        _check_length(document, lines[start], stated, found)
        sequences.append(np.concatenate(parts))
        at += 1
    _check_count(document, header, len(sequences))
    return numbered(sequences, header.alphabet)


def _is_unwrapped(lines: list[Line], header: Header) -> bool:
    return len(lines) == 2 * header.sequences and all(map(_stated_length, lines[::2]))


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
    if sum(map(_states_its_length, document.data_lines[:_SAMPLE_ROWS])) >= 2:
        return True
    line = _line_after_header(document)
    parts = None if line is None else _split_length(line)
    # With one line below the header, these are two sequences of tokens.
    if parts is None or len(document.data_lines) < 3:
        return False
    length, text = parts
    return _NOT_NUMBERS.search(text) is not None or len(_symbols(text)) == length > 1


def read_multi_string(document: Document) -> list[Record]:
    header, lines = _read_header(document)
    sequences = []
    for line, text in _unwrapped(lines):
        parts = _split_length(line._replace(text=text))
        if parts is None:
            raise document.error(line, f"expected a length and a string, not {shorten(text)}")
        sequences.append(_symbols(parts[1]))
        _check_length(document, line, parts[0], len(sequences[-1]))
    _check_count(document, header, len(sequences))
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


def recognises_filled(document: Document) -> bool:
    """Three strings below a header that gives the length of the last, and enough symbols."""
    header, *strings = document.data_lines or document.lines
    if len(strings) != 3 or not _is_header(header) or any(len(s.fields()) != 1 for s in strings):
        return False
    alphabet, size = map(int, re.findall("[0-9]+", header.text)[:2])
    return size == len(strings[2].text) and len({*strings[0].text, *strings[1].text}) <= alphabet


def read_filled(document: Document) -> list[Record]:
    """x and y, a character a symbol. The multiset goes with y. An empty one has no line."""
    first = document.body(_is_header, "the sizes of the alphabet and of the multiset")[0]
    alphabet, size = map(int, re.findall("[0-9]+", first.text)[:2])
    lines = [line for line in plain.rows(document) if line.number > first.number]
    if len(lines) not in (3, 2 + bool(size)):
        raise document.error(
            first, f"expected x, y and the multiset below, found {len(lines)} lines"
        )
    for line in (line for line in lines if len(line.text.split()) > 1):
        raise document.error(line, "a symbol is one character here, with no spaces between")
    x, y, fill, *_ = [*(line.text for line in lines), ""]
    _check_length(document, first, size, len(fill))
    second = Source(name="sequence 2", alphabet=alphabet, fill=fill)
    return [*numbered([x], alphabet), Record(y, second)]
