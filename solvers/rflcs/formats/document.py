"""A whole file, decoded into numbered lines when they are first needed."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import NamedTuple

from rflcs.errors import InputError, shorten
from rflcs.formats.decoding import decode_and_name_encoding, encoding_notes

MAX_LINES = 4_000_000
MAX_TITLE_LINES = 5
_FIELD = re.compile(r'"([^"]*)"|([^\s,;]+)')
_ONE_CELL = re.compile(r'"([^"]*)"[,;]*')
# A spreadsheet's empty row, its note of the separator, or the fence of pasted Markdown.
FILLER = r'[\s,;"]*$|sep=.?$|```\w*$'
_NO_DATA = re.compile(f"#|{FILLER}")


class Line(NamedTuple):
    number: int
    text: str

    def fields(self) -> list[str]:
        """What lies between spaces, tabs, commas and semicolons; double quotes group.

        >>> Line(1, 'a, b;;"c d"').fields()
        ['a', 'b', 'c d']
        """
        if '"' not in self.text:
            return self.text.replace(",", " ").replace(";", " ").split()
        cells = (quoted.strip() or bare for quoted, bare in _FIELD.findall(self.text))
        return [cell for cell in cells if cell]


@dataclass
class Document:
    """What the readers of whole files start from.

    Attributes:
        content: A file's bytes, or text that was typed.
        holds_one: It comes with other files, so it is one sequence unless its format marks more.
        format_is_given: The user named the format, so it is not detected.
        notes: The readers add what they assumed, for the user.
    """

    name: str
    content: bytes | str
    holds_one: bool = False
    format_is_given: bool = False
    notes: list[str] = field(default_factory=list)

    @cached_property
    def written(self) -> list[str]:
        """Every line as it stands in the file."""
        text = self.content
        if isinstance(text, bytes):
            text, encoding = decode_and_name_encoding(text, self.name)
            self.notes += encoding_notes(encoding)
        if text.count("\n") > MAX_LINES:
            raise InputError(f"{self.name} has more than the limit of {MAX_LINES:,} lines")
        return unicodedata.normalize("NFC", text).split("\n")

    @cached_property
    def lines(self) -> list[Line]:
        """The lines that are not blank, trimmed."""
        trimmed = map(str.strip, self.written)
        lines = [Line(number, text) for number, text in enumerate(trimmed, 1) if text]
        if not lines:
            raise InputError(f"{self.name} is empty")
        return lines

    @cached_property
    def data_lines(self) -> list[Line]:
        """Without comments, and without the quotes that a spreadsheet puts round a whole line."""
        return [line for line in map(_unquoted, self.lines) if not _NO_DATA.match(line.text)]

    def untrimmed(self, line: Line) -> Line:
        """The line with the tabs at its ends, which stand for empty cells."""
        written = self.written[line.number - 1]
        return Line(line.number, written) if written.strip() == line.text else line

    def body(self, lines: list[Line], begins: Callable[[Line], bool], expected: str) -> list[Line]:
        """These lines from the one that `begins` the format. A title above it is noted."""
        start = title_length(lines, begins)
        if start is None:
            first = (lines or self.lines)[0]
            raise self.error(first, f"expected {expected}, not {shorten(first.text)}")
        for line in lines[:start]:
            self.note_title(line)
        return lines[start:]

    def note_title(self, line: Line) -> None:
        self.notes.append(title_note(line))

    def error(self, line: Line, cause: str) -> InputError:
        return InputError(f"{self.name}, line {line.number}: {cause}")


def stem(name: str) -> str:
    return PurePath(name.removesuffix(".gz")).stem


def title_length(lines: list[Line], begins: Callable[[Line], bool]) -> int | None:
    """How many lines precede the one that `begins` a format, if that is near the top."""
    for at, line in enumerate(lines[: MAX_TITLE_LINES + 1]):
        if begins(line):
            return at
    return None


def title_note(line: Line) -> str:
    return f"line {line.number} skipped as a title: {shorten(line.text)}"


def _unquoted(line: Line) -> Line:
    cell = _ONE_CELL.fullmatch(line.text)
    return line if cell is None else Line(line.number, cell[1].strip())
