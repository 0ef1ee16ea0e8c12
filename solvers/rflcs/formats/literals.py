"""Sequences and symbols typed out in full, as on a command line or in a config."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rflcs.encoding import Symbols
from rflcs.errors import InputError
from rflcs.formats.detection import known_format
from rflcs.formats.document import Document, Line
from rflcs.formats.genomes import grimm
from rflcs.formats.plain import sign_notes, tokens
from rflcs.instance import Record, Source
from rflcs.result import plain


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
        return grimm.read(Document(name, [line], holds_one=True))[0].record()
    raise InputError(f"a literal is read as characters, tokens or grimm, not as {format}")


def typed_problem(typed: Mapping[str, Any], *sequences: Symbols) -> dict[str, Any]:
    """Turn the keywords of a problem, with their symbols as people type them, into `solve`'s.

    Args:
        typed: The keywords. A list of symbols may be one text, parted by commas or spaces. Where
            every symbol of the sequences is a letter, it needs neither.
        sequences: A word stands for their symbol that is written like it.

    Returns:
        The keywords, with symbols of the sequences' own kind.

    >>> typed_problem({"containing": "ac", "at_most": {"b": 2}}, "abc", "cb")
    {'containing': ['a', 'c'], 'at_most': {'b': 2}}
    >>> typed_problem({"required": "12, 7"}, [3, 12], [12])
    {'required': [12, 7]}
    """
    if not any(isinstance(value, str | list | Mapping) for value in typed.values()):
        return dict(typed)
    known = {str(symbol): plain(symbol) for symbol in set().union(*sequences)}
    letters = all(isinstance(symbol, str) and len(symbol) == 1 for symbol in known.values())
    numbers = not any(isinstance(symbol, str) for symbol in known.values())

    def symbol(word: Any) -> Any:
        text = unicodedata.normalize("NFC", str(word))
        return known.get(text, int(text) if numbers and re.fullmatch(r"-?\d+", text) else text)

    def symbols(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {symbol(word): limit for word, limit in value.items()}
        if isinstance(value, str):
            words = re.findall(r"[^,\s]+", unicodedata.normalize("NFC", value))
            value = list("".join(words)) if letters else words
        return list(map(symbol, value)) if isinstance(value, list) else value

    return {name: symbols(value) for name, value in typed.items()}
