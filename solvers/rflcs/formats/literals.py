"""Sequences typed out in full, as on a command line."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from rflcs.errors import InputError
from rflcs.formats.detection import known_format
from rflcs.formats.document import Document, Line
from rflcs.formats.genomes import grimm
from rflcs.formats.genomes.symbols import to_records
from rflcs.formats.plain import sign_notes, tokens
from rflcs.formats.record import Record
from rflcs.instance import Source


def read_literals(texts: Sequence[str], format: str | None = None) -> list[Record]:
    """Tokens if any text has separators, and otherwise characters.

    >>> [record.symbols for record in read_literals(["a,bc", "bc"])]
    [['a', 'bc'], ['bc']]
    """
    lines = [Line(1, unicodedata.normalize("NFC", text)) for text in texts]
    if format is None:
        format = "tokens" if any(len(tokens(line)) > 1 for line in lines) else "characters"
    format = known_format(format)
    records = [_record(line, f"literal {at}", format) for at, line in enumerate(lines, 1)]
    return [Record(symbols, replace(source, format=format)) for symbols, source in records]


def _record(line: Line, name: str, format: str) -> Record:
    if format == "characters":
        return Record(line.text, Source(name=name))
    if format == "tokens":
        return Record(tokens(line), Source(name=name, notes=sign_notes([line])))
    if format == "grimm":
        return to_records(grimm.read(Document(name, [line], holds_one=True)), None, name)[0]
    raise InputError(f"a literal is read as characters, tokens or grimm, not as {format}")
