"""GenBank and EMBL, which Biopython parses, a record at a time and without its bases."""

import re
from collections.abc import Iterator
from typing import Any

from rflcs.formats import biopython
from rflcs.formats.genomes.annotation import Annotation
from rflcs.formats.genomes.features import Wanted
from rflcs.formats.genomes.genome import Gene
from rflcs.formats.loading import Stream

_BEGINNINGS = {"genbank": "LOCUS ", "embl": "ID   "}
_SIGNATURES = {
    "genbank": re.compile(r"LOCUS {2,}\S|LOCUS .* (bp|aa)\b"),
    "embl": re.compile(r"ID {3}\S.*;"),
}
_BASES = ("ORIGIN", "SQ   ")
_IDS = ("locus_tag", "old_locus_tag", "protein_id", "transcript_id")
_TOP_LINES = 20  # a release file of GenBank has a preamble of ten


def recognise(top: str) -> str | None:
    lines = top.split("\n", _TOP_LINES)[:_TOP_LINES]
    return next(
        (name for name, begins in _SIGNATURES.items() if any(map(begins.match, lines))), None
    )


def read(stream: Stream, wanted: Wanted, format: str) -> Annotation:
    ids = ", ".join(f"/{key}" for key in (*_IDS, "db_xref", "gene"))
    seen: set[str] = set()
    annotation = Annotation(stream.name, "/gene", ids, wanted.types, seen_types=seen)
    for number, text in _records(stream, _BEGINNINGS[format]):
        records = biopython.parse(text, format, f"{stream.name}, the record from line {number}")
        if len(records) != 1:
            raise stream.error(number, "this record is damaged")
        (record,) = records
        name = _free_name(record, annotation)
        if organism := record.annotations.get("organism", "").strip(". "):
            annotation.organisms[name] = organism
        if record.annotations.get("topology") == "circular":
            annotation.circular.add(name)
        seen.update(feature.type for feature in record.features if feature.type != "source")
        for feature in filter(lambda feature: wanted.takes(feature.type), record.features):
            if feature.location is None:
                cause = f"a {feature.type} feature of this record has a location that is not valid"
                raise stream.error(number, cause)
            if extent := _extent(feature.location, len(record)):
                annotation.features[name].append(_gene(feature, extent, wanted))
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
    return f"{name}({len(annotation.features) + 1})" if name in annotation.features else name


def _extent(location: Any, length: int) -> tuple[int, int] | None:
    """A feature that runs over the origin begins before it. Parts on other records do not count."""
    parts = [part for part in location.parts if not part.ref]
    known = [(part.start, part.end) for part in parts if isinstance(part.start, int)]
    spans = sorted((int(start) + 1, int(end)) for start, end in known if isinstance(end, int))
    if not spans:
        return None
    end = max(end for _, end in spans)
    if len(spans) > 1 and spans[0][0] == 1 and end == length:
        # An mRNA's exons fill its record too, but there the file lists base 1 first or last.
        inner = [part.start for part in (parts[1:] if location.strand != -1 else parts[:-1])]
        if 0 in inner:
            gap = max(range(1, len(spans)), key=lambda at: spans[at][0] - spans[at - 1][1])
            return spans[gap][0], length + spans[gap - 1][1]
    return spans[0][0], end


def _gene(feature: Any, extent: tuple[int, int], wanted: Wanted) -> Gene:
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
    return Gene(name, kept, *extent, (feature.type,), (*tags, name))
