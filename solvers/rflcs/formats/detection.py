"""The formats by name, and which of them a file is in."""

import re
from collections.abc import Callable, Sequence

from rflcs.errors import InputError, unknown_name
from rflcs.formats import benchmark, fasta, gene_table, grimm, multi_string, plain, plain_detection
from rflcs.formats.document import Document
from rflcs.formats.record import Record

READERS: dict[str, Callable[[Document], list[Record]]] = {
    "benchmark": benchmark.read,
    "multi-string": multi_string.read,
    "fasta": fasta.read,
    "grimm": grimm.read,
    "gene-table": gene_table.read,
    "characters": plain.read_characters,
    "tokens": plain.read_tokens,
    "lines": plain.read_lines,
}
# The first that recognises a file wins.
_RECOGNISERS = {
    "grimm": grimm.recognises,
    "fasta": fasta.recognises,
    "benchmark": benchmark.recognises,
    "multi-string": multi_string.recognises,
    "gene-table": gene_table.recognises,
}
# Formats of the field that would otherwise pass for plain text, by their first three lines.
_UNSUPPORTED = {
    "FASTQ": re.compile(r"@.*\n[A-Za-z]+\n\+"),
    "GenBank": re.compile(r"LOCUS {2,}"),
    "EMBL": re.compile(r"ID {3}\w+;"),
    "GFF": re.compile(r"##gff-version"),
    "Clustal": re.compile(r"CLUSTAL\b"),
}


def known_format(name: str) -> str:
    canonical = str(name).strip().lower()
    if canonical not in READERS:
        raise InputError(unknown_name("format", name, READERS))
    return canonical


def detect(documents: Sequence[Document]) -> list[str]:
    """The format of each document."""
    marked = [_marked_format(document) for document in documents]
    unmarked = [document for document, name in zip(documents, marked, strict=True) if not name]
    plain_format = plain_detection.detect(unmarked)
    return [name or plain_format for name in marked]


def _marked_format(document: Document) -> str | None:
    top = "\n".join(line.text for line in document.lines[:3])
    for name, signature in _UNSUPPORTED.items():
        if signature.match(top):
            cause = f"this is {name}, which is not read; convert it to FASTA or a gene table"
            raise document.error(document.lines[0], cause)
    found = next((name for name, recognises in _RECOGNISERS.items() if recognises(document)), None)
    if found == "fasta":
        fasta.check_unambiguous(document)
    return found
