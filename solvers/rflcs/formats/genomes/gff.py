"""The genes of GFF3 and GTF. Exons are not kept, so memory does not grow with them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import unquote

from rflcs.formats.genomes import gff_rows
from rflcs.formats.genomes.annotation import NAMED_RNAS, Annotation, Wanted
from rflcs.formats.genomes.features import Features
from rflcs.formats.genomes.genome import Gene, Part, is_gene
from rflcs.formats.genomes.gff_rows import ATTRIBUTES, SEQUENCE, SOURCE, TYPE
from rflcs.formats.loading import Stream

_GENE_NAMES = ("gene", "gene_name")  # on a transcript or a CDS, these still name its gene
_NAMES = (*_GENE_NAMES, "Name", "name")
_OWN_IDS = ("ID", "gene_id", "locus_tag", "transcript_id", "protein_id")
_IDS = (*_OWN_IDS, "Name")
_LINKS = ("locus_tag", "gene_id", "geneID", *_GENE_NAMES)
# The attributes that say which feature a row is a piece of.
_GFF3_IDENTITY = re.compile(r"ID=[^;]+;Parent=[^;]+")
_GTF_IDENTITY = re.compile(r'gene_id "[^"]+";.*? transcript_id "[^"]+"')
# In GTF these may be all that there is of a gene. In GFF3 they add nothing to one.
_MINOR_PART = re.compile(r"exon|intron|.*utr|.*_codon", re.IGNORECASE)

# What is done with the rows of a type.
_TAKEN, _NOTED, _IGNORED = range(3)


def read(stream: Stream, wanted: Wanted, *, gtf: bool) -> Annotation:
    # These two only tell the user, in a message, where names and ids were looked for.
    name_attributes = "gene, gene_name, Name"
    id_attributes = ", ".join(_IDS + _GENE_NAMES)
    annotation = Annotation(stream.name, name_attributes, id_attributes, wanted.types)
    attributes_of = gff_rows.gtf_attributes if gtf else gff_rows.gff3_attributes
    identity_of = (_GTF_IDENTITY if gtf else _GFF3_IDENTITY).match
    sequences: dict[str, _Sequence] = defaultdict(lambda: _Sequence(wanted))
    treatments: dict[str, int] = {}
    # For each type, the sequence and identity of the last row whose further pieces can be skipped.
    latest: dict[str, tuple[str, str]] = {}

    for number, row in gff_rows.rows(stream, annotation.notes):
        kind = row[TYPE]
        if kind not in treatments:
            treatments[kind] = _treatment(kind, wanted, gtf)
            annotation.by_prokka |= row[SOURCE].lower().startswith(("prokka", "prodigal:"))
        if treatments[kind] == _IGNORED:
            continue
        text = row[ATTRIBUTES]
        identity = identity_of(text)
        if identity and latest.get(kind) == (row[SEQUENCE], identity[0]):
            continue  # most rows are further pieces of the feature before
        sequence = sequences[row[SEQUENCE].strip()]
        values = attributes_of(text)
        if treatments[kind] == _NOTED:
            first_parent = values.get("Parent", "").partition(",")[0]
            sequence.parents_of_others[values.get("ID", "").strip()] = first_parent.strip()
            if "ircular=true" in text:  # Is_circular, in any of its spellings
                sequence.length = int(gff_rows.part_of(stream, number, row).end)
            continue
        if gtf and not values and len(text.split()) == 1:  # a bare id, as AUGUSTUS writes it
            if not is_gene(kind):
                continue
            values["gene_id"] = text.strip()
        add = sequence.add_gtf if gtf else sequence.add_gff3
        is_complete = add(kind, gff_rows.part_of(stream, number, row), values)
        if is_complete and identity:
            latest[kind] = (row[SEQUENCE], identity[0])

    annotation.seen_types.update(treatments)
    for name, sequence in sequences.items():
        sequence.find_parents()
        annotation.sequences[unquote(name)] = sequence
    if repeated := sum(sequence.repeated for sequence in sequences.values()):
        annotation.notes.append(f"gene rows that repeat an id, taken as its parts: {repeated:,}")
    return annotation


def _treatment(kind: str, wanted: Wanted, gtf: bool) -> int:
    """A row that is only noted is no gene, but may be the parent of one or mark a circle."""
    is_minor = _MINOR_PART.fullmatch(kind) is not None
    if wanted.takes(kind) or (gtf and is_minor):
        return _TAKEN
    is_alignment = "match" in kind  # such as cDNA_match
    return _IGNORED if is_minor or is_alignment else _NOTED


def _first_value(values: dict[str, str], keys: Sequence[str]) -> str | None:
    for key in keys:
        if values.get(key):
            return unquote(values[key].strip())
    return None


class _Orphan(NamedTuple):
    """What a feature needs if its parent had not been read before it."""

    parent: str
    own_name: str | None


class _Sequence(Features):
    """The genes of one chromosome or contig.

    Each `add` takes a row. It returns true if the row's gene has its extent from a row of its own,
    so that further pieces of the same feature would add nothing.

    Attributes:
        parents_of_others: The parent of each row that is no part of a gene.
        repeated: How many gene rows had the id of an earlier one.
    """

    def __init__(self, wanted: Wanted) -> None:
        super().__init__()
        self.parents_of_others: dict[str, str] = {}
        self.repeated = 0
        self._by_id: dict[str, Gene] = {}
        self._orphans: dict[Gene, _Orphan] = {}
        self._wanted = wanted

    def add_gff3(self, kind: str, part: Part, values: dict[str, str]) -> bool:
        own_id = values.get("ID", "").strip()
        parents = values.get("Parent", "")
        if kind == "CDS":  # the transcript of an operon has several genes
            parents = values.get("Derives_from", parents)
        parent = "" if is_gene(kind) else parents.partition(",")[0].strip()
        if parent in self._by_id:
            self._add_row_to(self._by_id[parent], kind, values)
            if own_id and kind != "CDS":
                self._by_id[own_id] = self._by_id[parent]
            return True
        feature = self._new(kind, part, values, _GENE_NAMES if parent else _NAMES)
        if parent:
            self._orphans[feature] = _Orphan(parent, _first_value(values, ["Name"]))
        if own_id:
            # The CDS rows of different genes may share an id, so theirs is joined to the parent's.
            key = f"{own_id}\t{parent}" if kind == "CDS" and parent else own_id
            self._file_under(key, feature)
        return False

    def add_gtf(self, kind: str, part: Part, values: dict[str, str]) -> bool:
        gene_id = values.get("gene_id") or values.get("transcript_id", "")
        transcript = f"{gene_id}\t{values.get('transcript_id')}"
        gene = None if is_gene(kind) else self._gene_of(gene_id, transcript, part)
        if gene is None:
            gene = self._new(kind, part, values, _NAMES if is_gene(kind) else _GENE_NAMES)
            if gene_id and "part" in values:  # NCBI numbers the pieces of a split gene so.
                self._file_under(gene_id, gene)
            elif gene_id:
                self._by_id[gene_id] = gene
        if is_gene(kind):
            return False
        self._by_id[transcript] = gene
        self._add_row_to(gene, kind, values)
        if not gene.whole:  # without a row of its own, a gene covers all its other rows
            so_far = gene.parts[0]
            start, end = min(so_far.start, part.start), max(so_far.end, part.end)
            gene.parts[0] = Part(start, end, part.strand)
        return gene.whole

    def _gene_of(self, gene_id: str, transcript: str, part: Part) -> Gene | None:
        """Copies of a gene may share a gene_id, so a new transcript must overlap its gene."""
        if gene_id and transcript in self._by_id:
            return self._by_id[transcript]
        gene = self._by_id.get(gene_id)
        if gene and any(own.start <= part.end and part.start <= own.end for own in gene.parts):
            return gene
        return None

    def find_parents(self) -> None:
        """For the rows that came before their parents, or whose parents are no genes."""
        for feature, (parent, own_name) in self._orphans.items():
            if self.parents_of_others.get(parent) in self._by_id:
                parent = self.parents_of_others[parent]
            if parent in self._by_id:
                self.join(self._by_id[parent], feature)
            elif parent in self.parents_of_others:
                feature.name = feature.name or own_name
            else:
                self._by_id[parent] = feature
                feature.ids = (unquote(parent), *self._wanted.listed([parent]), *feature.ids)

    def _file_under(self, own_id: str, feature: Gene) -> None:
        first = self._by_id.setdefault(own_id, feature)
        if first is not feature and first.whole and feature.whole:
            self.repeated += 1
        self.join(first, feature)

    def _new(self, kind: str, part: Part, values: dict[str, str], names: Sequence[str]) -> Gene:
        own_id = _first_value(values, _OWN_IDS)
        gene = Gene(
            name=_first_value(values, names),
            ids=(own_id,) if own_id else (),
            parts=[part],
            links=tuple(_first_value(values, [key]) for key in _LINKS),
            locus_tag=_first_value(values, ["locus_tag"]),
        )
        product = _first_value(values, ["product"])
        is_named_by_product = product == _first_value(values, ["Name"])
        if is_named_by_product and product != _first_value(values, _GENE_NAMES):
            gene.description = product
        self._add_row_to(gene, kind, values)
        self.found.append(gene)
        return gene

    def _add_row_to(self, feature: Gene, kind: str, values: dict[str, str]) -> None:
        """Add what a row says to the gene that it belongs to."""
        gene = self.owner(feature)
        if kind not in gene.types:
            gene.types += (kind,)
        if gene.name is None:
            gene.name = _first_value(values, _GENE_NAMES) or None
        if kind in NAMED_RNAS and gene.rna_product is None:
            gene.rna_product = _first_value(values, ["product"]) or None
        if self._wanted.ids:
            listed = self._wanted.listed(map(values.get, _IDS))
            gene.ids += tuple(found for found in listed if found not in gene.ids)
