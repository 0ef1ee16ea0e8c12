"""Sequences typed out in full, as on a command line."""

import unicodedata
from collections.abc import Sequence

from rflcs.errors import InputError
from rflcs.formats.detection import known_format
from rflcs.formats.document import Document, Line
from rflcs.formats.grimm import read as read_grimm
from rflcs.formats.plain import tokens
from rflcs.formats.record import Record
from rflcs.instance import Source, Symbols


def read_literals(texts: Sequence[str], format: str | None = None) -> list[Record]:
    """Tokens if any text has separators, and otherwise characters.

    >>> [record.symbols for record in read_literals(["a,bc", "bc"])]
    [['a', 'bc'], ['bc']]
    """
    lines = [Line(1, unicodedata.normalize("NFC", text)) for text in texts]
    if format is None:
        format = "tokens" if any(len(tokens(line)) > 1 for line in lines) else "characters"
    format = known_format(format)
    names = [f"literal {number}" for number in range(1, len(lines) + 1)]
    return [
        Record(_symbols(line, name, format), Source(name=name, format=format))
        for name, line in zip(names, lines, strict=True)
    ]


def _symbols(line: Line, name: str, format: str) -> Symbols:
    if format == "characters":
        return line.text
    if format == "tokens":
        return tokens(line)
    if format == "grimm":
        return read_grimm(Document(name, [line], holds_one=True))[0].symbols
    raise InputError(f"a literal is read as characters, tokens or grimm, not as {format}")
