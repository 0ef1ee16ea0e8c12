"""GFF3 and GTF, a line at a time. Only genes are kept, so memory does not grow with exons."""

import re
from collections import defaultdict
from collections.abc import Iterator
from urllib.parse import unquote

from rflcs.errors import shorten
from rflcs.formats.document import FILLER, MAX_TITLE_LINES, Line, title_note
from rflcs.formats.genomes.annotation import NAMED_RNAS, Annotation, Features, Wanted
from rflcs.formats.genomes.genome import Gene, Part, is_gene
from rflcs.formats.loading import Stream

_COLUMNS = 9
_STRANDS = {"+": 1, "-": -1, ".": 0, "?": 0}
_NO_DATA = re.compile(rf'[\s"]*(#|track |browser )|\x1a|{FILLER}')
_STRAND_AND_PHASE = re.compile(r"\s[-+.?]\s+[.012](\s|$)")
_GTF_ID = re.compile(r'(^"?|; *)(gene|transcript)_id +[^=]')
_SAMPLE_LINES = 200

# A transcript or a CDS may have the first two for its gene, but its Name is its own.
_NAMES = ("gene", "gene_name", "Name", "name")
_IDS = ("ID", "gene_id", "locus_tag", "transcript_id", "protein_id", "Name")
_LINKS = ("locus_tag", "gene_id", "geneID", "gene", "gene_name")
_KEYS = "|".join({*_NAMES, *_IDS, *_LINKS, "Parent", "Derives_from", "product", "part"})
_GFF3_ATTRIBUTE = re.compile(rf'; *({_KEYS})="*([^;"]*)')
_GTF_ATTRIBUTE = re.compile(rf'; *({_KEYS}) +"*((?<=")[^"]*|[^;]*)')
_GFF3_IDENTITY = re.compile(r"^ID=[^;]+;Parent=[^;]+")
_GTF_IDENTITY = re.compile(r'^gene_id "[^"]+";.*? transcript_id "[^"]+"')
# In GTF these may be all that there is of a gene. In GFF3 they add nothing to one.
_MINOR_PART = re.compile(r"exon|intron|.*utr|.*_codon", re.IGNORECASE)


def recognise(top: str) -> str | None:
    versioned = re.match(r'[\s"]*##gff-version', top) is not None
    if not versioned and not re.search(r"[\t ][-+.?][\t ]", top):
        return None
    lines = [line for line in top.split("\n") if not _NO_DATA.match(line)][:_SAMPLE_LINES]
    features = [row for row in map(_columns, lines) if _is_feature(row)]
    if any(_GTF_ID.search(row[8]) for row in features):
        return "gtf"
    described = [row for row in features if "=" in row[8] or row[2] in ("gene", "CDS", "exon")]
    return "gff3" if versioned or 2 * len(described) >= len(lines) > 0 else None


def read(stream: Stream, wanted: Wanted, *, gtf: bool) -> Annotation:
    taken: dict[str, bool] = {}
    ignored: set[str] = set()
    looked_for = ", ".join(_NAMES[:3]), ", ".join((*_IDS, *_NAMES[:2]))
    annotation = Annotation(stream.name, *looked_for, wanted.types, seen_types=taken)
    sequences: dict[str, _Sequence] = defaultdict(lambda: _Sequence(wanted))
    find = (_GTF_ATTRIBUTE if gtf else _GFF3_ATTRIBUTE).findall
    identify = (_GTF_IDENTITY if gtf else _GFF3_IDENTITY).search
    latest: dict[str, tuple[str, str]] = {}  # for each type, a row that told all there was to tell
    for number, row in _rows(stream, annotation.notes):
        if (kind := row[2]) not in taken:
            minor = _MINOR_PART.fullmatch(kind) is not None
            taken[kind] = wanted.takes(kind) or (gtf and minor)
            ignored |= {kind} if not taken[kind] and (minor or "match" in kind) else set()
            annotation.by_prokka |= row[1].lower().startswith(("prokka", "prodigal:"))
        if kind in ignored:
            continue
        identity = (row[0], found[0]) if (found := identify(row[8])) else None
        if identity and identity == latest.get(kind):
            continue  # most rows are further pieces of the feature before
        sequence, values = sequences[row[0].strip()], dict(find(";" + row[8].lstrip('"')))
        if not taken[kind]:
            sequence.others[values.get("ID", "")] = values.get("Parent", "")
            if "ircular=true" in row[8]:
                sequence.length = int(_part(stream, number, row).end)
            continue
        if gtf and not values and len(row[8].split()) == 1:
            if not is_gene(kind):
                continue
            values["gene_id"] = row[8].strip()  # as AUGUSTUS writes it
        add = sequence.add_gtf if gtf else sequence.add_gff3
        if add(kind, _part(stream, number, row), values) and identity:
            latest[kind] = identity
    for name, sequence in sequences.items():
        sequence.find_parents()
        annotation.sequences[unquote(name)] = sequence
    if repeated := sum(sequence.repeated for sequence in sequences.values()):
        annotation.notes.append(f"gene rows that repeat an id, taken as its parts: {repeated:,}")
    return annotation


class _Sequence(Features):
    """Each `add` returns whether the row went to a feature that has its place already."""

    def __init__(self, wanted: Wanted) -> None:
        super().__init__()
        self.others: dict[str, str] = {}  # the parent of each row that is no part of a gene
        self.repeated = 0
        self._by_id: dict[str, Gene] = {}
        self._waiting: dict[Gene, tuple[str, str | None]] = {}  # its parent, and its own Name
        self._wanted = wanted

    def add_gff3(self, kind: str, part: Part, values: dict[str, str]) -> bool:
        own, parents = values.get("ID", "").strip(), values.get("Parent", "")
        if kind == "CDS":  # the transcript of an operon has several genes
            parents = values.get("Derives_from", parents)
        parent = "" if is_gene(kind) else parents.partition(",")[0].strip()
        if parent in self._by_id:
            self._describe(self._by_id[parent], kind, values)
            if own and kind != "CDS":
                self._by_id[own] = self._by_id[parent]
            return True
        feature = self._new(kind, part, values, _NAMES[:2] if parent else _NAMES)
        if parent:
            self._waiting[feature] = parent, values.get("Name")
        if own:
            self._file_under(f"{own}\t{parent}" if kind == "CDS" and parent else own, feature)
        return False

    def add_gtf(self, kind: str, part: Part, values: dict[str, str]) -> bool:
        """Copies of a gene may share a gene_id, so a transcript must overlap its gene."""
        gene_id = values.get("gene_id") or values.get("transcript_id", "")
        transcript = f"{gene_id}\t{values.get('transcript_id')}"
        gene = self._by_id.get(transcript) if gene_id and not is_gene(kind) else None
        if gene is None and not is_gene(kind) and (known := self._by_id.get(gene_id)):
            overlaps = any(p.start <= part.end and part.start <= p.end for p in known.parts)
            gene = known if overlaps else None
        if gene is None:
            gene = self._new(kind, part, values, _NAMES if is_gene(kind) else _NAMES[:2])
            if "part" in values:
                self._file_under(gene_id, gene)
            elif gene_id:
                self._by_id[gene_id] = gene
        if not is_gene(kind):
            self._by_id[transcript] = gene
            self._describe(gene, kind, values)
        if not (whole := gene.whole):
            start, end, _ = gene.parts[0]
            gene.parts[0] = Part(min(start, part.start), max(end, part.end), part.strand)
        return whole and not is_gene(kind)

    def find_parents(self) -> None:
        """For the rows that came before their parents, or whose parents are no genes."""
        for feature, (parent, name) in self._waiting.items():
            if self.others.get(parent) in self._by_id:
                parent = self.others[parent]
            if parent in self._by_id:
                self.join(self._by_id[parent], feature)
            elif parent in self.others:
                feature.name = feature.name or (name and unquote(name.strip()))
            else:
                self._by_id[parent] = feature
                feature.ids = (unquote(parent), *self._wanted.listed([parent]), *feature.ids)

    def _file_under(self, own: str, feature: Gene) -> None:
        first = self._by_id.setdefault(own, feature)
        self.repeated += first is not feature and first.whole and feature.whole
        self.join(first, feature)

    def _new(self, kind: str, part: Part, values: dict[str, str], names: tuple[str, ...]) -> Gene:
        def first(keys: tuple[str, ...]) -> str | None:
            return next((unquote(values[key].strip()) for key in keys if values.get(key)), None)

        ids = tuple(filter(None, [first(_IDS[:-1])]))
        gene = Gene(first(names), ids, parts=[part], links=tuple(first((k,)) for k in _LINKS))
        self._describe(gene, kind, values)
        self.found.append(gene)
        return gene

    def _describe(self, feature: Gene, kind: str, values: dict[str, str]) -> None:
        gene = self.owner(feature)
        if kind not in gene.types:
            gene.types += (kind,)
        if gene.name is None:
            gene.name = unquote(values.get("gene") or values.get("gene_name", "")).strip() or None
        if kind in NAMED_RNAS and gene.product is None:
            gene.product = unquote(values.get("product", "")).strip() or None
        if self._wanted.ids:
            listed = self._wanted.listed(map(values.get, _IDS))
            gene.ids += tuple(found for found in listed if found not in gene.ids)


def _rows(stream: Stream, notes: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Each feature's line number and columns, up to the sequences that may end the file."""
    titles = 0
    for number, line in enumerate(stream.lines(), 1):
        row = line.split("\t", _COLUMNS - 1)
        if len(row) < _COLUMNS or not row[3].isdecimal() or line[0] in '#" ':
            if line.startswith(("##FASTA", ">")):
                return
            if _NO_DATA.match(line):
                continue
            row = _columns(line)
            if not _is_feature(row):
                if titles >= MAX_TITLE_LINES or _STRAND_AND_PHASE.search(line) or _has_extent(row):
                    expected = "9 columns, with positions in the fourth and fifth"
                    raise stream.error(number, f"expected {expected}, not {shorten(line)}")
                notes.append(title_note(Line(number, line.strip())))
                titles += 1
                continue
        titles = MAX_TITLE_LINES
        yield number, row


def _part(stream: Stream, number: int, row: list[str]) -> Part:
    try:
        start, end = sorted((int(row[3]), int(row[4])))
        return Part(float(start), float(end), _STRANDS.get(row[6].strip(), 0))
    except (ValueError, OverflowError):
        cause = f"{shorten(row[3])} and {shorten(row[4])} are not two positions"
        raise stream.error(number, cause) from None


def _columns(line: str) -> list[str]:
    """Of a row that has lost its tabs or its last column, or that a spreadsheet has quoted."""
    row = line.strip().split("\t", _COLUMNS - 1)
    if len(row) < _COLUMNS - 1:
        row = line.split(None, _COLUMNS - 1)
    row = [cell.strip().strip('"') for cell in row]
    return [*row, ""] if len(row) == _COLUMNS - 1 else row


def _is_feature(row: list[str]) -> bool:
    return len(row) == _COLUMNS and _has_extent(row) and row[6] in _STRANDS


def _has_extent(row: list[str]) -> bool:
    return len(row) > 4 and row[3].isdecimal() and row[4].isdecimal()
