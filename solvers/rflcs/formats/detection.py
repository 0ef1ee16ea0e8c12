"""The formats by name, and which of them a file is in."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from rflcs.errors import InputError, unknown_name
from rflcs.formats import alignments, benchmarks, fasta, multi_string, plain
from rflcs.formats.document import Document
from rflcs.formats.genomes import gene_rows, gff, gff_rows, grimm, insdc, layouts
from rflcs.formats.genomes.annotation import Annotation, Wanted
from rflcs.formats.genomes.genome import Genome
from rflcs.formats.loading import Stream
from rflcs.instance import Record

# These get the whole file.
READERS: dict[str, Callable[[Document], list[Record] | list[Genome]]] = {
    "benchmark": benchmarks.read_rflcs,
    "multi-string": multi_string.read,
    "filled": benchmarks.read_filled,
    "fasta": fasta.read,
    **{name: partial(alignments.read, format=name) for name in alignments.FORMATS},
    "grimm": grimm.read,
    "gene-table": partial(gene_rows.read, format="gene-table"),
    "gene-list": partial(gene_rows.read, format="gene-list"),
    "bed": partial(gene_rows.read, format="bed"),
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
# What would otherwise pass for plain text, by its first three lines.
_UNSUPPORTED = {
    "FASTQ, which is not read; convert it to FASTA": re.compile(r"@.*\n[A-Za-z]+\n\+"),
    "SAM, which is not read; convert it to FASTA": re.compile(r"@(HD\tVN|SQ\tSN):"),
    "MSF, which is not read; convert it to FASTA": re.compile(r"PileUp\n|!![AN]A_MULTIPLE_AL"),
    "MAF, which is not read; convert it to FASTA": re.compile(r"##maf\b"),
    "MEGA, which is not read; convert it to FASTA": re.compile(r"(?i)#mega\n"),
    "VCF, which holds variants and no sequences": re.compile(r"##fileformat=VCF"),
    "HTML or XML, which is not read": re.compile(r"(?i)<(\?xml |!DOCTYPE |html[ >])"),
    "a table of families; give it with --families": re.compile(
        r'(Orthogroup|HOG\tOG)\t|"?Gene"?,"?Non-unique Gene name'
    ),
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
    plain_format = plain.detect(unmarked)
    return [name or plain_format for name in marked]


def _marked_format(document: Document) -> str | None:
    """The first format whose marks the document has. Plain text has none."""
    if multi_string.fits_stated_lengths(document):  # the only test that needs no text
        return "multi-string"
    _check_supported(document)
    if benchmarks.recognises_filled(document):  # it begins as PHYLIP does
        return "filled"
    if alignment := alignments.recognise(document):
        return alignment
    if grimm.recognises(document):  # it has FASTA's headings
        return "grimm"
    if fasta.recognises(document):
        return "fasta"
    is_benchmark = benchmarks.recognises_rflcs(document)
    if not is_benchmark and multi_string.recognises(document):
        return "multi-string"
    table = layouts.recognise(document)
    if table and (table.header or not is_benchmark):
        return table.format
    return "benchmark" if is_benchmark else None


def _check_supported(document: Document) -> None:
    top = "\n".join(line.text for line in document.lines[:3])
    for kind, signature in _UNSUPPORTED.items():
        if signature.match(top):
            raise document.error(document.lines[0], f"this is {kind}")
