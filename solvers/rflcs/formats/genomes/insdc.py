"""GenBank and EMBL, which Biopython parses, a record at a time and without its bases."""

import re
from collections.abc import Iterator
from typing import Any

from rflcs.formats import biopython
from rflcs.formats.genomes.annotation import NAMED_RNAS, Annotation, Wanted
from rflcs.formats.genomes.genome import Gene, Part
from rflcs.formats.loading import Stream

_BEGINNINGS = {"genbank": "LOCUS ", "embl": "ID   "}
_SIGNATURES = {
    "genbank": re.compile(r"LOCUS {2,}\S|LOCUS .* (bp|aa)\b"),
    "embl": re.compile(r"ID {3}\S.*;"),
}
_BASES = ("ORIGIN", "SQ   ")
_IDS = ("locus_tag", "old_locus_tag", "protein_id", "transcript_id")
_PROKKA = re.compile(r"Annotated using prokka|ab initio prediction:Prodigal")
_RUN_TOGETHER = re.compile(r"LOCUS +(\S+) bp\b(.*)")
_TOP_LINES = 20  # a release file of GenBank has a preamble of ten


def recognise(top: str) -> str | None:
    lines = top.split("\n", _TOP_LINES)[:_TOP_LINES]
    found = (name for name, begins in _SIGNATURES.items() if any(map(begins.match, lines)))
    return next(found, None)


def read(stream: Stream, wanted: Wanted, format: str) -> Annotation:
    ids = ", ".join(f"/{key}" for key in (*_IDS, "db_xref", "gene"))
    seen: set[str] = set()
    annotation = Annotation(stream.name, "/gene", ids, wanted.types, seen_types=seen)
    for number, text in _records(stream, _BEGINNINGS[format]):
        annotation.by_prokka |= _PROKKA.search(text) is not None
        where = f"{stream.name}, the record from line {number}"
        records = biopython.parse(_with_valid_locus(text), format, where)
        if len(records) != 1:
            raise stream.error(number, "this record is damaged")
        (record,) = records
        name = _free_name(record, annotation)
        if organism := record.annotations.get("organism", "").strip(". "):
            annotation.organisms[name] = organism
        sequence = annotation.sequences[name]
        if record.annotations.get("topology") == "circular":
            sequence.length = len(record)
        seen.update(feature.type for feature in record.features if feature.type != "source")
        for feature in filter(lambda feature: wanted.takes(feature.type), record.features):
            if feature.location is None:
                cause = f"a {feature.type} feature of this record has a location that is not valid"
                raise stream.error(number, cause)
            if parts := _parts(feature.location):
                sequence.found.append(_gene(feature, parts, wanted))
    return annotation


def _records(stream: Stream, beginning: str) -> Iterator[tuple[int, str]]:
    """The first line's number and the text of each record."""
    lines: list[str] = []
    first, in_bases = 0, False
    for number, line in enumerate(stream.lines(), 1):
        if line.startswith(beginning):
            if lines:
                break
            first, lines, in_bases = number, [line.rstrip()], False
        elif not lines:
            if line.startswith(("FEATURES  ", "FT   ")):
                raise stream.error(number, f"no line {beginning.strip()} begins this record")
        elif line.startswith("//"):
            yield first, "\n".join([*lines, *([] if in_bases else [_no_bases(beginning)]), "//\n"])
            lines = []
        elif not in_bases and line.strip():
            lines.append(line.rstrip())
            in_bases = line.startswith(_BASES)
    if lines:
        raise stream.error(first, "no line // ends this record; the file may be cut short")
    if not first:
        raise stream.error(1, f"no line {beginning.strip()} begins a record")


def _no_bases(beginning: str) -> str:
    return _BASES[0] if beginning == _BEGINNINGS["genbank"] else "SQ   Sequence"


def _free_name(record: Any, annotation: Annotation) -> str:
    """Unsubmitted records have a placeholder for an accession, often all the same one."""
    placeholder = not re.search(r"[0-9]", record.id.partition(".")[0])
    name = record.name if placeholder else record.id
    return f"{name}({len(annotation.sequences) + 1})" if name in annotation.sequences else name


def _with_valid_locus(text: str) -> str:
    """Prokka leaves no space between a long name and the length, which Biopython refuses."""
    locus, source = _RUN_TOGETHER.match(text), re.search(r"\n +source +1\.\.([0-9]+)", text)
    if locus is None or source is None:
        return text
    name = locus[1].removesuffix(source[1])
    topology = "circular" if "circular" in locus[2] else "linear"
    return f"LOCUS       {name} {source[1]} bp DNA {topology} UNK 01-JAN-1980{text[locus.end() :]}"


def _parts(location: Any) -> list[Part]:
    """From the gene's first base to its last. Parts on other records do not count."""
    known = [p for p in location.parts if isinstance(p.start, int) and isinstance(p.end, int)]
    return [Part(int(p.start) + 1, int(p.end), p.strand or 0) for p in known if not p.ref]


def _gene(feature: Any, parts: list[Part], wanted: Wanted) -> Gene:
    values = feature.qualifiers
    name = values.get("gene", [""])[0].strip() or None
    tags = values.get("locus_tag", [])
    references = [
        reference.partition(":")[2]
        for reference in values.get("db_xref", [])
        if reference.startswith("GeneID:")
    ]
    ids = [value for key in _IDS for value in values.get(key, [])] + references
    kept = tuple(dict.fromkeys((*ids[:1], *wanted.listed(ids))))
    gene = Gene(name, kept, parts=parts, types=(feature.type,), links=(None, *tags, name))
    if feature.type in NAMED_RNAS:
        gene.product = values.get("product", [""])[0].strip() or None
    return gene
