"""What the two benchmark formats share: a header `count alphabet`, and stated lengths."""

import re
from typing import NamedTuple

from rflcs.formats.document import Document, Line, title_length

_NUMBER = r'"?([0-9]{1,100})"?'
_GAP = r"(?:[^\S\r\n]|[,;])"
# `3 4`, or with names, as in `|S|=3 Sigma=4 |P|=9 k=5`.
HEADER = re.compile(
    rf"(?:\|S\| ?= ?)?{_NUMBER}{_GAP}+(?:\|?Sigma\|? ?= ?)?{_NUMBER}"
    rf"(?:{_GAP}+[A-Za-z|]+ ?= ?[0-9.]+)*{_GAP}*",
    re.IGNORECASE,
)
_LENGTH = re.compile(rf"{_NUMBER}(?:[\s,;]+|$)")


class Header(NamedTuple):
    line: Line
    sequences: int
    alphabet: int


def line_after_header(document: Document) -> Line | None:
    """The line by which the two formats are told apart."""
    lines = document.data_lines
    start = title_length(lines, lambda line: _is_header(line) or _is_numbers(line))
    if start is None or not _is_header(lines[start]) or start + 1 == len(lines):
        return None
    return lines[start + 1]


def read_header(document: Document) -> tuple[Header, list[Line]]:
    """The header and the lines below it."""
    first, *rest = document.body(_is_header, "the number of sequences and the alphabet size")
    sequences, alphabet = map(int, re.findall("[0-9]+", first.text)[:2])
    return Header(first, sequences, alphabet), rest


def split_length(line: Line) -> tuple[int, str] | None:
    """The number that begins the line, and the text after it."""
    found = _LENGTH.match(line.text)
    return (int(found[1]), line.text[found.end() :]) if found else None


def check_length(document: Document, line: Line, stated: int, found: int) -> None:
    if stated != found:
        raise document.error(line, f"the stated length is {stated}, but {found} symbols follow")


def check_count(document: Document, header: Header, found: int) -> None:
    if header.sequences != found:
        cause = f"the header states {header.sequences} sequences, but the file has {found}"
        raise document.error(header.line, cause)


def _is_header(line: Line) -> bool:
    return HEADER.fullmatch(line.text) is not None


def _is_numbers(line: Line) -> bool:
    return re.fullmatch(r"[-+0-9\s,;]+", line.text) is not None
