"""What FASTA and GRIMM share: each sequence stands below a line `>name`."""

from typing import NamedTuple

from rflcs.formats.document import Document, Line, shorten, title_length


class Section(NamedTuple):
    name: str
    lines: list[Line]


def has_headings(document: Document) -> bool:
    return title_length(document.data_lines, _is_heading) is not None


def sequence_lines(document: Document) -> list[Line]:
    """The lines below the first heading that are neither headings nor comments."""
    lines = document.data_lines[title_length(document.data_lines, _is_heading) :]
    return [line for line in lines if line.text[0] not in ">;"]


def sections(document: Document) -> list[Section]:
    headings: list[Line] = []
    found: list[Section] = []
    for line in document.body(_is_heading, "a line '>name'"):
        if _is_heading(line):
            headings.append(line)
            found.append(Section(line.text[1:].strip(" \t,;") or f"sequence {len(headings)}", []))
        elif not line.text.startswith(";"):
            found[-1].lines.append(line)
    for heading, section in zip(headings, found, strict=True):
        if not section.lines:
            raise document.error(heading, f"no sequence follows {shorten(heading.text)}")
    return found


def _is_heading(line: Line) -> bool:
    return line.text.startswith(">")
