"""Plain text, whose symbols are its characters, its tokens or its lines."""

import re
from itertools import chain, groupby

from rflcs.encoding import Symbols
from rflcs.formats.document import FILLER, Document, Line
from rflcs.formats.genomes.signs import SIGNS
from rflcs.formats.record import Record, numbered
from rflcs.instance import Source

# A sequence may begin with "#", so here a comment needs a space after it.
_NO_DATA = re.compile(rf"#+(\s|$)|{FILLER}")
_BRACKETED = re.compile(r"\[[^\[\]]*\]|\([^()]*\)")
_SIGNED = re.compile(rf"(?:^|[\s,;])[{re.escape(SIGNS)}]\w")


def read_characters(document: Document) -> list[Record]:
    texts = [line.text for line in _noted_rows(document)]
    return _whole(document, "".join(texts)) if document.holds_one else numbered(texts)


def read_tokens(document: Document) -> list[Record]:
    lines = _noted_rows(document)
    document.notes += sign_notes(lines)
    split = [tokens(line) for line in lines]
    return _whole(document, list(chain(*split))) if document.holds_one else numbered(split)


def read_lines(document: Document) -> list[Record]:
    """In a file of several sequences, blank lines part them."""
    if document.holds_one:
        return _whole(document, [line.text for line in document.lines])
    blocks = groupby(enumerate(document.lines), lambda item: item[1].number - item[0])
    return numbered([[line.text for _, line in block] for _, block in blocks])


def rows(document: Document) -> list[Line]:
    return [line for line in document.lines if not _NO_DATA.match(line.text)]


def tokens(line: Line) -> list[str]:
    """The fields of the line, which may be a list as a program prints it.

    >>> tokens(Line(1, "['a', 'b']")), tokens(Line(1, "a;b c"))
    (['a', 'b'], ['a', 'b', 'c'])
    """
    if _BRACKETED.fullmatch(line.text):
        inner = line.text[1:-1].strip()
        return Line(line.number, inner.replace("'", '"') if inner[:1] == "'" else inner).fields()
    return line.fields()


def sign_notes(lines: list[Line]) -> tuple[str, ...]:
    signed = any(_SIGNED.search(line.text) for line in lines)
    return ("a sign is part of its token; --format grimm reads it as a strand",) if signed else ()


def _noted_rows(document: Document) -> list[Line]:
    kept = rows(document)
    if len(kept) < len(document.lines):
        document.notes.append(f"comments and empty rows skipped: {len(document.lines) - len(kept)}")
    return kept


def _whole(document: Document, symbols: Symbols) -> list[Record]:
    return [Record(symbols, Source(name=document.stem))]
