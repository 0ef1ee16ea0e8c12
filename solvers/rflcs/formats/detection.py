"""The formats by name, and which of them a file is in."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from rflcs.errors import InputError, unknown_name
from rflcs.formats import alignments, benchmarks, fasta, plain
from rflcs.formats.document import Document
from rflcs.formats.genomes import gene_rows, gff, grimm, insdc, layouts
from rflcs.formats.genomes.annotation import Annotation, Wanted
from rflcs.formats.genomes.genome import Genome
from rflcs.formats.loading import Stream
from rflcs.instance import Record

# These get the whole file.
READERS: dict[str, Callable[[Document], list[Record] | list[Genome]]] = {
    "benchmark": benchmarks.read_rflcs,
    "multi-string": benchmarks.read_multi_string,
    "filled": benchmarks.read_filled,
    "fasta": fasta.read,
    **{n: partial(alignments.read, format=n) for n in (*alignments.BEGINNINGS, *alignments.PHYLIP)},
    "grimm": grimm.read,
    **{name: partial(gene_rows.read, format=name) for name in ("gene-table", "gene-list", "bed")},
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
    "fasta": fasta.has_headings,
    "benchmark": benchmarks.recognises_rflcs,
    "multi-string": benchmarks.recognises_multi_string,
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
    return insdc.recognise(top) or gff.recognise(top)


def detect(documents: Sequence[Document]) -> list[str]:
    """The format of each document."""
    marked = [_marked_format(document) for document in documents]
    unmarked = [document for document, name in zip(documents, marked, strict=True) if not name]
    plain_format = plain.detect(unmarked)
    return [name or plain_format for name in marked]


def _marked_format(document: Document) -> str | None:
    top = "\n".join(line.text for line in document.lines[:3])
    for kind, signature in _UNSUPPORTED.items():
        if signature.match(top):
            raise document.error(document.lines[0], f"this is {kind}")
    if benchmarks.recognises_filled(document):  # it begins as PHYLIP does
        return "filled"
    recognised = (name for name, recognises in _RECOGNISERS.items() if recognises(document))
    found = alignments.recognise(document) or next(recognised, None)
    if found == "fasta":
        fasta.check_unambiguous(document)
    if found in (None, "benchmark") and (shape := layouts.recognise(document)):
        return shape.format if found is None or shape.header else found
    return found
