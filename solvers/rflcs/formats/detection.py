"""The formats by name, and which of them a file is in."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from rflcs.errors import InputError, unknown_name
from rflcs.formats import alignments, benchmark, fasta, multi_string, plain, plain_detection
from rflcs.formats.document import Document
from rflcs.formats.genomes import (
    gene_list,
    gene_table,
    gene_table_layout,
    gff,
    gff_rows,
    grimm,
    insdc,
)
from rflcs.formats.genomes.annotation import Annotation
from rflcs.formats.genomes.features import Wanted
from rflcs.formats.genomes.genome import Genome
from rflcs.formats.loading import Stream
from rflcs.formats.record import Record

# These get the whole file.
READERS: dict[str, Callable[[Document], list[Record] | list[Genome]]] = {
    "benchmark": benchmark.read,
    "multi-string": multi_string.read,
    "fasta": fasta.read,
    **{name: partial(alignments.read, format=name) for name in alignments.BEGINNINGS},
    "grimm": grimm.read,
    "gene-table": gene_table.read,
    "gene-list": gene_list.read,
    "bed": gene_list.read_bed,
    "characters": plain.read_characters,
    "tokens": plain.read_tokens,
    "lines": plain.read_lines,
}
# These get a line at a time, so their files may have any size.
STREAM_READERS: dict[str, Callable[[Stream, Wanted], Annotation]] = {
    "genbank": partial(insdc.read, format="genbank"),
    "embl": partial(insdc.read, format="embl"),
    "gff3": partial(gff.read, gtf=False),
    "gtf": partial(gff.read, gtf=True),
}
FORMATS = (*STREAM_READERS, *READERS)

_OTHER_NAMES = {"gff": "gff3", "gb": "genbank", "gbk": "genbank"}
# The first that recognises a file wins.
_RECOGNISERS = {
    "grimm": grimm.recognises,
    "fasta": fasta.recognises,
    "benchmark": lambda file: benchmark.recognises(file) and not gene_table_layout.header(file),
    "multi-string": multi_string.recognises,
    "bed": gene_list.recognises_bed,
    "gene-table": gene_table_layout.recognises,
    "gene-list": gene_list.recognises,
}
# What would otherwise pass for plain text, by its first three lines.
_UNSUPPORTED = {
    "FASTQ, which is not read; convert it to FASTA": re.compile(r"@.*\n[A-Za-z]+\n\+"),
    "SAM, which is not read; convert it to FASTA": re.compile(r"@(HD\tVN|SQ\tSN):"),
    "MSF, which is not read; convert it to FASTA": re.compile(r"PileUp\n|!![AN]A_MULTIPLE_AL"),
    "MAF, which is not read; convert it to FASTA": re.compile(r"##maf\b"),
    "MEGA, which is not read; convert it to FASTA": re.compile(r"(?i)#mega\n"),
    "VCF, which holds variants and no sequences": re.compile(r"##fileformat=VCF"),
    "HTML or XML, which is not read": re.compile(r"(?i)<(\?xml |!DOCTYPE |html[ >])"),
    "a table of families; give it with --families": re.compile(r"(Orthogroup|HOG\tOG)\t"),
}


def known_format(name: str) -> str:
    canonical = str(name).strip().lower()
    canonical = _OTHER_NAMES.get(canonical, canonical)
    if canonical not in FORMATS:
        raise InputError(unknown_name("format", name, FORMATS))
    return canonical


def detect_streamed(stream: Stream) -> str | None:
    top = stream.top
    return insdc.recognise(top) or gff_rows.recognise(top)


def detect(documents: Sequence[Document]) -> list[str]:
    """The format of each document."""
    marked = [_marked_format(document) for document in documents]
    unmarked = [document for document, name in zip(documents, marked, strict=True) if not name]
    plain_format = plain_detection.detect(unmarked)
    return [name or plain_format for name in marked]


def _marked_format(document: Document) -> str | None:
    top = "\n".join(line.text for line in document.lines[:3])
    for kind, signature in _UNSUPPORTED.items():
        if signature.match(top):
            raise document.error(document.lines[0], f"this is {kind}")
    recognised = (name for name, recognises in _RECOGNISERS.items() if recognises(document))
    found = alignments.recognise(document) or next(recognised, None)
    if found == "fasta":
        fasta.check_unambiguous(document)
    return found
