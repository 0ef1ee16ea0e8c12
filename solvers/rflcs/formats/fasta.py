"""FASTA: a line `>name`, then letters in either case. GRIMM has the same headings."""

import re
from typing import NamedTuple

from rflcs.errors import shorten
from rflcs.formats.document import Document, Line, title_length
from rflcs.instance import Record, Source

_NOT_A_RESIDUE = re.compile(r"[^A-Za-z*.\-\s]")
_GENE_NAME = re.compile(r"[A-Za-z]{2,}[-_]?[0-9]+[A-Za-z]?")
_GAPS_AND_STOPS = str.maketrans("", "", "-.*?~")
# Spaces between the letters are FASTA only in the customary blocks of ten.
_LINE = re.compile(r"(?:[A-Za-z*.\-]{10}\s+)*[A-Za-z*.\-]+")


class Section(NamedTuple):
    name: str
    lines: list[Line]


def is_heading(line: Line) -> bool:
    return line.text.startswith(">")


def _is_comment(line: Line) -> bool:
    return line.text.startswith(";")


def has_headings(lines: list[Line]) -> bool:
    return title_length(lines, is_heading) is not None


def sequence_lines(lines: list[Line]) -> list[Line]:
    """The lines below the first heading that are neither headings nor comments."""
    below = lines[title_length(lines, is_heading) :]
    return [line for line in below if not (is_heading(line) or _is_comment(line))]


def sections(document: Document, lines: list[Line]) -> list[Section]:
    """Each heading's name, with the lines below it."""
    headings: list[Line] = []
    found: list[Section] = []
    for line in document.body(lines, is_heading, "a line '>name'"):
        if is_heading(line):
            headings.append(line)
            name = line.text[1:].strip(" \t,;")
            found.append(Section(name or f"sequence {len(headings)}", []))
        else:
            found[-1].lines.append(line)
    for heading, section in zip(headings, found, strict=True):
        if not section.lines:
            raise document.error(heading, f"no sequence follows {shorten(heading.text)}")
    return found


def recognises(document: Document) -> bool:
    """Whether it has headings. It refuses to guess where the lines could be the names of genes."""
    if not has_headings(document.data_lines):
        return False
    lines = sequence_lines(document.data_lines)
    doubtful = [line for line in lines if not _LINE.fullmatch(line.text)]
    if doubtful and not any(_NOT_A_RESIDUE.search(line.text) for line in doubtful):
        cause = "these may be letters or gene names; give --format fasta or --format grimm"
        raise document.error(doubtful[0], cause)
    for line in doubtful:
        words = line.fields()
        if len(words) > 1 and any(map(_GENE_NAME.fullmatch, words)):
            raise document.error(line, "these are not letters; for gene names give --format grimm")
    return True


def read(document: Document) -> list[Record]:
    lines = [line for line in document.data_lines if not _is_comment(line)]
    return [_record(document, section) for section in sections(document, lines)]


def _record(document: Document, section: Section) -> Record:
    for line in section.lines:
        if wrong := _NOT_A_RESIDUE.search(line.text):
            raise document.error(line, f"{wrong[0]!r} is not a letter, a gap or a stop")
    written = "".join(line.text for line in section.lines)
    return residues(section.name, "".join(written.split()))


def residues(name: str, written: str) -> Record:
    """The letters in upper case, without gaps and stops."""
    letters = written.translate(_GAPS_AND_STOPS)
    notes = []
    if len(letters) < len(written):
        notes.append(f"gaps and stops left out: {len(written) - len(letters):,}")
    if letters != letters.upper():
        notes.append("lower case read as upper case")
    return Record(letters.upper(), Source(name=name, notes=tuple(notes)))
