"""The multi-string LCS benchmark: a header of two counts, then `length string` for each sequence.

Any character or byte may be a symbol, so the stated lengths say where a string ends. Only if they
fit no such reading is the file read as lines, whose strings may be wrapped or split into tokens.
"""

import re
from contextlib import suppress

from rflcs.encoding import Symbols
from rflcs.errors import InputError, shorten
from rflcs.formats import benchmarks
from rflcs.formats.decoding import as_windows_1252, decode_and_name_encoding, encoding_notes
from rflcs.formats.document import MAX_TITLE_LINES, Document, Line, title_note
from rflcs.instance import Record, numbered

# For the reading by stated lengths, in which commas, quotes and spaces mean nothing.
_NO_DATA = r"(?:[ \t,;]*+(?:#[^\r\n]*+|```\w*+)?(?:\r\n?+|\n))*+[ \t]*+"
_TITLE = r"(?=[^\r\n]*[A-Za-z]{3})[^\r\n]*+"
_TOP = re.compile(
    rf"(?P<titles>(?:{_NO_DATA}{_TITLE}){{0,{MAX_TITLE_LINES}}}?){_NO_DATA}"
    rf"(?<![^\r\n \t])(?P<header>{benchmarks.HEADER.pattern})(?P<line_end>\r\n?|\n)",
    re.IGNORECASE,
)
_LENGTH = re.compile(rf"{_NO_DATA}([0-9]{{1,18}})[\t ,;]")
_END = re.compile(rf"{_NO_DATA}(?:#.*|```|\x1a)?\Z")
_ROW_END = re.compile(r"[ \t]*(?:[\r\n]|\x1a?\Z)")
_NUMBERS = re.compile(r"[0-9]+(?:[ \t][0-9]+)+")
_PRINTABLE_CHARACTERS = 94
_TOP_BYTES = 2**16

# For the reading as lines.
_ROW = re.compile(r"([0-9]+(?:\.[0-9]+)?(?:E\+[0-9]+)?)(?:\s+|[\s,;]+)(?![0-9,;.+-]+$)(\S{4,})")
# Anything but a list of numbers, or more digits than a token would have.
_NOT_NUMBERS = re.compile(r'[^-+.0-9\s,;"]|[0-9]{20}')
_SAMPLE_ROWS = 6


def read(document: Document) -> list[Record]:
    return _by_stated_lengths(document) or _by_lines(document)


def fits_stated_lengths(document: Document) -> bool:
    """Whether it is in this format for certain. The file need not be text."""
    return _by_stated_lengths(document) is not None


def recognises(document: Document) -> bool:
    """Whether its lines look like this format."""
    # The rows alone tell the format too, so that a damaged header gets its error.
    rows = [_ROW.fullmatch(line.text) for line in document.data_lines[:_SAMPLE_ROWS]]
    if sum(float(row[1]) == len(row[2]) for row in rows if row) >= 2:
        return True
    line = benchmarks.line_after_header(document)
    parts = None if line is None else benchmarks.split_length(line.text)
    # With one line below the header, these are two sequences of tokens.
    if parts is None or len(document.data_lines) < 3:
        return False
    length, text = parts
    return _NOT_NUMBERS.search(text) is not None or len(_symbols(text)) == length > 1


def _by_stated_lengths(document: Document) -> list[Record] | None:
    """The strings, if the stated lengths count exactly their characters, or else their bytes."""
    data = document.content
    if isinstance(data, str) or not _may_fit(data[:_TOP_BYTES]):
        return None
    if not data.isascii() or b"\0" in data:
        with suppress(InputError):
            text, encoding = decode_and_name_encoding(data, document.name)
            if encoding != "Windows-1252" and (records := _fit(text)):
                return [record.noted(*encoding_notes(encoding)) for record in records]
    records = _fit(data.decode("latin-1"))
    if not records:
        return None
    return records if data.isascii() else list(map(_as_bytes, records))


def _as_bytes(record: Record) -> Record:
    shown = Record(as_windows_1252(str(record)), record.source)
    return shown.noted("each byte is a symbol, shown as in Windows-1252")


def _may_fit(top: bytes) -> bool:
    """A quick look, which the zeros and the marks of UTF-16 do not disturb."""
    text = top.replace(b"\0", b"").decode("latin-1").lstrip("\xef\xbb\xbf\xfe\xff")
    found = _TOP.match(text)
    return found is not None and _LENGTH.match(text, found.end()) is not None


def _fit(text: str) -> list[Record] | None:
    top = _TOP.match(text)
    if top is None:
        return None
    count, alphabet = benchmarks.counts(top["header"])
    strings = []
    at = top.end()
    while length := _LENGTH.match(text, at):
        at = length.end() + int(length[1])
        if at > len(text) or not _ROW_END.match(text, at):
            return None
        string = text[length.end() : at]
        # A row that is too short must not be made up with the end of its line.
        has_line_end = "\n" in string or "\r" in string
        may_have_one = alphabet > _PRINTABLE_CHARACTERS and text.startswith(top["line_end"], at)
        if has_line_end and not may_have_one:
            return None
        strings.append(string)
    if len(strings) != count or not _END.match(text, at) or all(map(_NUMBERS.fullmatch, strings)):
        return None
    notes = _title_notes(top["titles"])
    return [record.noted(*notes) for record in numbered(strings, alphabet)]


def _title_notes(above_header: str) -> list[str]:
    notes = []
    for number, text in enumerate(map(str.strip, above_header.splitlines()), 1):
        if text and text[0] not in "#,;`":
            notes.append(title_note(Line(number, text)))
    return notes


def _by_lines(document: Document) -> list[Record]:
    header, *lines = benchmarks.body(document)
    rows: list[list[Line]] = []  # a line that states a length, and the letters that continue it
    for line in lines:
        if rows and line.text.isalpha():
            rows[-1].append(line)
        else:
            rows.append([line])
    sequences = []
    for row in rows:
        text = "".join(line.text for line in row)
        parts = benchmarks.split_length(text)
        if parts is None:
            raise document.error(row[0], f"expected a length and a string, not {shorten(text)}")
        stated, string = parts
        sequences.append(_symbols(string))
        benchmarks.check_length(document, row[0], stated, len(sequences[-1]))
    return benchmarks.counted_records(document, header, sequences)


def _symbols(text: str) -> Symbols:
    fields = Line(0, text).fields()
    return fields if len(fields) > 1 else "".join(fields)
