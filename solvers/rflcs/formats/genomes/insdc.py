"""GenBank and EMBL, which Biopython parses, a record at a time.

It gets each record's lines as they are, up to where the bases or the contigs begin. The bases of
one chromosome would take gigabytes, and no gene order needs them.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from rflcs.formats import biopython
from rflcs.formats.genomes.annotation import NAMED_RNAS, Annotation, Wanted
from rflcs.formats.genomes.genome import Gene, Part
from rflcs.formats.loading import Stream


class _Syntax(NamedTuple):
    """How the lines of a format begin.

    Attributes:
        signature: A first line that tells the format.
        after_features: The keywords of the bases, or of the contigs that stand for them.
        no_bases: A line that ends the features of a record without either.
    """

    first: str
    signature: re.Pattern[str]
    features: str
    after_features: tuple[str, ...]
    no_bases: str


_SYNTAXES = {
    "genbank": _Syntax(
        first="LOCUS ",
        signature=re.compile(r"LOCUS {2,}\S|LOCUS .* (bp|aa)\b"),
        features="FEATURES  ",
        after_features=("ORIGIN", "CONTIG"),
        no_bases="ORIGIN",
    ),
    "embl": _Syntax(
        first="ID   ",
        signature=re.compile(r"ID {3}\S.*;"),
        features="FT   ",
        after_features=("SQ   ", "CO   "),
        no_bases="SQ   Sequence",
    ),
}
_IDS = ("locus_tag", "old_locus_tag", "protein_id", "transcript_id")
_PROKKA = re.compile(r"Annotated using prokka|ab initio prediction:Prodigal")
_RUN_TOGETHER = re.compile(r"LOCUS +(?P<name_and_length>\S+) bp\b(?P<rest>.*)")
_SOURCE_LENGTH = re.compile(r"\n +source +1\.\.([0-9]+)")
_TOP_LINES = 20  # a release file of GenBank has a preamble of ten


def recognise(top: str) -> str | None:
    lines = top.split("\n", _TOP_LINES)[:_TOP_LINES]
    for format, syntax in _SYNTAXES.items():
        if any(map(syntax.signature.match, lines)):
            return format
    return None


def read(stream: Stream, wanted: Wanted, format: str) -> Annotation:
    ids = ", ".join(f"/{key}" for key in (*_IDS, "db_xref", "gene"))
    annotation = Annotation(stream.name, "/gene", ids, wanted.types)
    for number, text in _records(stream, _SYNTAXES[format]):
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
        for feature in record.features:
            if feature.type != "source":
                annotation.seen_types.add(feature.type)
            if not wanted.takes(feature.type):
                continue
            if feature.location is None:
                cause = f"a {feature.type} feature of this record has a location that is not valid"
                raise stream.error(number, cause)
            if parts := _parts(feature.location):
                sequence.found.append(_gene(feature, parts, wanted))
    return annotation


def _records(stream: Stream, syntax: _Syntax) -> Iterator[tuple[int, str]]:
    """The first line's number and the text of each record.

    Biopython would pass over a record whose first or last line is damaged, so that is checked here.
    """
    lines: list[str] = []
    first = 0
    past_features = False
    for number, line in enumerate(stream.lines(), 1):
        if line.startswith(syntax.first):
            if lines:
                break
            lines = [line]
            first = number
            past_features = False
        elif not lines:
            if line.startswith(syntax.features):
                raise stream.error(number, f"no line {syntax.first.strip()} begins this record")
        elif line.startswith("//"):
            if not past_features:  # Biopython refuses a record of nothing but features
                lines.append(syntax.no_bases)
            yield first, "\n".join([*lines, "//\n"])
            lines = []
        elif not past_features and line.strip():
            lines.append(line)
            past_features = line.startswith(syntax.after_features)
    if lines:
        raise stream.error(first, "no line // ends this record; the file may be cut short")
    if not first:
        raise stream.error(1, f"no line {syntax.first.strip()} begins a record")


def _free_name(record: Any, annotation: Annotation) -> str:
    """Unsubmitted records have a placeholder for an accession, often all the same one."""
    is_placeholder = not re.search(r"[0-9]", record.id.partition(".")[0])
    name = record.name if is_placeholder else record.id
    return f"{name}({len(annotation.sequences) + 1})" if name in annotation.sequences else name


def _with_valid_locus(text: str) -> str:
    """Prokka leaves no space between a long name and the length, which Biopython refuses."""
    locus = _RUN_TOGETHER.match(text)
    length = _SOURCE_LENGTH.search(text)
    if locus is None or length is None:
        return text
    name = locus["name_and_length"].removesuffix(length[1])
    topology = "circular" if "circular" in locus["rest"] else "linear"
    return f"LOCUS       {name} {length[1]} bp DNA {topology} UNK 01-JAN-1980{text[locus.end() :]}"


def _parts(location: Any) -> list[Part]:
    """From the gene's first base to its last. Parts on other records do not count."""
    parts = []
    for part in location.parts:
        is_known = isinstance(part.start, int) and isinstance(part.end, int)
        if is_known and not part.ref:
            parts.append(Part(int(part.start) + 1, int(part.end), part.strand or 0))
    return parts


def _gene(feature: Any, parts: list[Part], wanted: Wanted) -> Gene:
    qualifiers = feature.qualifiers

    def first(key: str) -> str | None:
        return qualifiers.get(key, [""])[0].strip() or None

    ids = [value for key in _IDS for value in qualifiers.get(key, [])]
    for reference in qualifiers.get("db_xref", []):
        if reference.startswith("GeneID:"):
            ids.append(reference.removeprefix("GeneID:"))
    kept_ids = ids[:1] + list(wanted.listed(ids))
    return Gene(
        name=first("gene"),
        ids=tuple(dict.fromkeys(kept_ids)),
        parts=parts,
        types=(feature.type,),
        links=(*qualifiers.get("locus_tag", []), first("gene")),
        rna_product=first("product") if feature.type in NAMED_RNAS else None,
    )
