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


def read(document: Document) -> list[Record]:
    return [_record(document, section) for section in sections(document)]


def check_unambiguous(document: Document) -> None:
    """Refuse to guess where the lines could as well be the names of genes."""
    lines = sequence_lines(document)
    doubtful = [line for line in lines if not _LINE.fullmatch(line.text)]
    if doubtful and not any(_NOT_A_RESIDUE.search(line.text) for line in doubtful):
        cause = "these may be letters or gene names; give --format fasta or --format grimm"
        raise document.error(doubtful[0], cause)
    for line in doubtful:
        if len(words := line.fields()) > 1 and any(map(_GENE_NAME.fullmatch, words)):
            raise document.error(line, "these are not letters; for gene names give --format grimm")


def _record(document: Document, section: Section) -> Record:
    for line in section.lines:
        if wrong := _NOT_A_RESIDUE.search(line.text):
            raise document.error(line, f"{wrong[0]!r} is not a letter, a gap or a stop")
    return residues(section.name, "".join("".join(line.text for line in section.lines).split()))


def residues(name: str, written: str) -> Record:
    letters = written.translate(_GAPS_AND_STOPS)
    notes = []
    if len(letters) < len(written):
        notes.append(f"gaps and stops left out: {len(written) - len(letters):,}")
    if letters != letters.upper():
        notes.append("lower case read as upper case")
    return Record(letters.upper(), Source(name=name, notes=tuple(notes)))
