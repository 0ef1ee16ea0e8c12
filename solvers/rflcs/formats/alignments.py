"""Formats of sequences and alignments that Biopython parses. Their residues are read as FASTA's."""

import re
from contextlib import suppress
from typing import TypeAlias

from rflcs.errors import InputError, shorten
from rflcs.formats import biopython, fasta
from rflcs.formats.document import MAX_TITLE_LINES, Document, Line
from rflcs.instance import Record

# The line that begins each format.
_BEGINNINGS = {
    "pir": re.compile(r">(P1|F1|D[LC1]|R[LC]|N[13]|XX);"),
    "phylip": re.compile(r"[0-9]{1,18}\s+[0-9]{1,18}$"),
    "clustal": re.compile(r"CLUSTAL\b|(MUSCLE|PROBCONS|MSAPROBS|Kalign)\b.* alignment"),
    "stockholm": re.compile(r"# STOCKHOLM 1"),
    "nexus": re.compile(r"#NEXUS", re.IGNORECASE),
}
# Biopython's dialects for each name of ours.
_PHYLIP = {
    "phylip": ("phylip-relaxed", "phylip", "phylip-sequential"),
    "phylip-interleaved": ("phylip-relaxed", "phylip"),
    "phylip-sequential": ("phylip-sequential",),
}
FORMATS = tuple(_BEGINNINGS | _PHYLIP)
_PHYLIP_ROW = re.compile(r"(?![0-9]+\s)(\S+\s+|.{10})([A-Z?*.-]{4,}|[acgtun?-]{4,})[A-Za-z?*. -]*")
_NOT_A_RESIDUE = re.compile(r"[^A-Za-z*.?~-]")

_Sequences: TypeAlias = list[tuple[str, str]]  # the name of each, and its residues as written


def recognise(document: Document) -> str | None:
    # A tokens file or FASTA may begin as these two do.
    confirmations = {"pir": _is_pir, "phylip": _is_phylip}
    for format in _BEGINNINGS:
        at = _beginning(document, format)
        if at is None or at + 1 == len(document.lines):
            continue
        if format not in confirmations or confirmations[format](document, at):
            return format
    return None


def read(document: Document, format: str) -> list[Record]:
    at = _beginning(document, format.partition("-")[0])
    if at is None:
        first = document.lines[0]
        raise document.error(first, f"{shorten(first.text)} does not begin {format.upper()}")
    first = document.lines[at]
    if format not in _PHYLIP:
        sequences = _parse(document, first, format)
    else:
        sequences, *others = _phylip(document, first, format)
        if any(_residues(other) != _residues(sequences) for other in others):
            advice = "give --format phylip-interleaved or --format phylip-sequential"
            raise document.error(first, f"this can be read in two ways; {advice}")
    for name, written in sequences:
        if wrong := _NOT_A_RESIDUE.search(written):
            cause = f"{wrong[0]!r} in {shorten(name)} is not a letter, a gap or a stop"
            raise InputError(f"{document.name}: {cause}")
    for line in document.lines[:at]:
        document.note_title(line)
    return [fasta.residues(name, written) for name, written in sequences]


def _residues(sequences: _Sequences) -> list[str]:
    return [written for _, written in sequences]


def _beginning(document: Document, format: str) -> int | None:
    for at, line in enumerate(document.lines[: MAX_TITLE_LINES + 1]):
        if _BEGINNINGS[format].match(line.text):
            return at
        if line.text[0] in ">0123456789":
            break
    return None


def _is_pir(document: Document, at: int) -> bool:
    """A description follows the name, and a star ends the residues."""
    below = document.written[document.lines[at].number].strip()
    if not re.fullmatch(r"[A-Za-z-]+\*?", below):
        return True
    return not below.endswith("*") and any(line.text.endswith("*") for line in document.lines)


def _is_phylip(document: Document, at: int) -> bool:
    header, row = document.lines[at : at + 2]
    if _PHYLIP_ROW.fullmatch(row.text):
        return True
    if re.search(r"[A-Za-z]{2}", row.text):
        with suppress(InputError):
            # Names that equal the length are the stated lengths of a multi-string file.
            sequences = _phylip(document, header, "phylip")[0]
            return any(name != str(len(written)) for name, written in sequences)
    return False


def _phylip(document: Document, header: Line, format: str) -> list[_Sequences]:
    """The readings that have the stated sizes."""
    count, length = map(int, header.text.split())
    for line in document.lines:
        # Biopython would take any such line as a header, and loop for as long as it states.
        if line.number > header.number and re.fullmatch(r"[-+\d_]+\s+[-+\d_]+", line.text):
            raise document.error(line, "another alignment begins; give each in a file of its own")
    readings = []
    if 0 < count < len(document.lines):
        for dialect in _PHYLIP[format]:
            with suppress(InputError):
                sequences = _parse(document, header, dialect)
                if set(map(len, _residues(sequences))) == {length}:
                    readings.append(sequences)
    if not readings:
        cause = f"the PHYLIP header states {count} sequences of {length} letters"
        raise document.error(header, f"{cause}, which do not follow")
    return readings


def _parse(document: Document, first: Line, format: str) -> _Sequences:
    below = document.written[first.number :]
    if format.startswith("phylip"):
        below = [line for line in below if line.strip()]
    if format == "clustal":
        # Biopython needs the spaces at the end of a line of conservation, which editors remove.
        below = [line if line.strip(" \t*:.") else "" for line in below]
    text = "\n".join([first.text, *below, ""])
    records = biopython.parse(text, format, f"{document.name} is not valid {format.upper()}")
    return [(record.id, bytes(record.seq).decode("latin-1")) for record in records]
