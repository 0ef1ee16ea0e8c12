"""Multi-string files in which any character or byte may be a symbol.

Commas, quotes and spaces mean nothing here: the stated lengths alone say where a string ends.
"""

import re
from contextlib import suppress

from rflcs.errors import InputError
from rflcs.formats.benchmarks import HEADER
from rflcs.formats.decoding import as_windows_1252, decode_and_name_encoding
from rflcs.formats.document import MAX_TITLE_LINES, Line, title_note
from rflcs.instance import Record, numbered

_NO_DATA = r"(?:[ \t,;]*+(?:#[^\r\n]*+|```\w*+)?(?:\r\n?+|\n))*+[ \t]*+"
_TITLE = r"(?=[^\r\n]*[A-Za-z]{3})[^\r\n]*+"
_TOP = re.compile(
    rf"(?P<titles>(?:{_NO_DATA}{_TITLE}){{0,{MAX_TITLE_LINES}}}?){_NO_DATA}"
    rf"(?<![^\r\n \t])(?P<header>{HEADER.pattern})(?P<line_end>\r\n?|\n)",
    re.IGNORECASE,
)
_LENGTH = re.compile(rf"{_NO_DATA}([0-9]{{1,18}})[\t ,;]")
_END = re.compile(rf"{_NO_DATA}(?:#.*|```|\x1a)?\Z")
_ROW_END = re.compile(r"[ \t]*(?:[\r\n]|\x1a?\Z)")
_NUMBERS = re.compile(r"[0-9]+(?:[ \t][0-9]+)+")
_PRINTABLE_CHARACTERS = 94
_TOP_BYTES = 2**16


def read(data: bytes, name: str) -> list[Record] | None:
    """The strings, if the stated lengths count exactly their characters, or their bytes."""
    if not _may_fit(data[:_TOP_BYTES]):
        return None
    if not data.isascii() or b"\0" in data:
        with suppress(InputError):
            text, encoding = decode_and_name_encoding(data, name)
            if encoding != "Windows-1252" and (records := _fit(text)):
                notes = [] if encoding == "UTF-8" else [f"decoded as {encoding}"]
                return [record.noted(*notes) for record in records]
    if not (records := _fit(data.decode("latin-1"))) or data.isascii():
        return records
    note = "each byte is a symbol, shown as in Windows-1252"
    return [Record(as_windows_1252(str(r)), r.source).noted(note) for r in records]


def _may_fit(top: bytes) -> bool:
    """A quick look, which the zeros and the marks of UTF-16 do not disturb."""
    text = top.replace(b"\0", b"").decode("latin-1").lstrip("\xef\xbb\xbf\xfe\xff")
    found = _TOP.match(text)
    return found is not None and _LENGTH.match(text, found.end()) is not None


def _fit(text: str) -> list[Record] | None:
    top = _TOP.match(text)
    if top is None:
        return None
    count, alphabet = map(int, re.findall("[0-9]+", top["header"])[:2])
    strings, at = [], top.end()
    while length := _LENGTH.match(text, at):
        at = length.end() + int(length[1])
        string = text[length.end() : at]
        if at > len(text) or not _ROW_END.match(text, at):
            return None
        # A row that is too short must not be made up with the end of its line.
        breaks = "\n" in string or "\r" in string
        ended = text.startswith(top["line_end"], at)
        if breaks and not (alphabet > _PRINTABLE_CHARACTERS and ended):
            return None
        strings.append(string)
    if len(strings) != count or not _END.match(text, at) or all(map(_NUMBERS.fullmatch, strings)):
        return None
    lines = (Line(at, line.strip()) for at, line in enumerate(top["titles"].splitlines(), 1))
    notes = tuple(title_note(line) for line in lines if line.text[:1] not in "#,;`")
    return [record.noted(*notes) for record in numbered(strings, alphabet)]
