"""GFF3 and GTF, a line at a time. Only genes are kept, so memory does not grow with exons."""

import re
import sys
from collections import defaultdict
from urllib.parse import unquote

from rflcs.formats.genomes import gff_rows
from rflcs.formats.genomes.annotation import Annotation
from rflcs.formats.genomes.features import Wanted, is_gene
from rflcs.formats.genomes.genome import Gene
from rflcs.formats.loading import Stream

# A transcript or a CDS may have the first two for its gene, but its Name is its own.
_NAMES = ("gene", "gene_name", "Name", "name")
_IDS = ("ID", "gene_id", "locus_tag", "transcript_id", "protein_id", "Name")
_KEYS = "|".join(dict.fromkeys((*_NAMES, *_IDS, "Parent", "geneID")))
_GFF3_ATTRIBUTE = re.compile(rf'; *({_KEYS})="*([^;"]*)')
_GTF_ATTRIBUTE = re.compile(rf'; *({_KEYS}) +"*([^;"]*)')
_GFF3_IDENTITY = re.compile(r"^ID=[^;]+;Parent=[^;]+")
_GTF_IDENTITY = re.compile(r'^gene_id "[^"]+";.*? transcript_id "[^"]+"')
# In GTF these may be all that there is of a gene.
_MINOR_PART = re.compile(r"exon|.*utr|.*_codon", re.IGNORECASE)
# A feature whose parent is one of these is a gene of its own.
_CONTAINERS = frozenset({"operon", "region", "chromosome", "contig", "scaffold", "supercontig"})


def read(stream: Stream, wanted: Wanted, *, gtf: bool) -> Annotation:
    taken: dict[str, bool] = {}
    looked_for = ", ".join(_NAMES[:3]), ", ".join((*_IDS, *_NAMES[:2]))
    annotation = Annotation(stream.name, *looked_for, wanted.types, seen_types=taken)
    sequences: dict[str, _Sequence] = defaultdict(lambda: _Sequence(wanted))
    find = (_GTF_ATTRIBUTE if gtf else _GFF3_ATTRIBUTE).findall
    identify = (_GTF_IDENTITY if gtf else _GFF3_IDENTITY).search
    latest: dict[str, tuple[str, str, Gene]] = {}  # the sequence, identity and gene of each type
    for number, row in gff_rows.rows(stream, annotation.notes):
        kind = row[2]
        if kind not in taken:
            taken[kind] = wanted.takes(kind) or (gtf and _MINOR_PART.fullmatch(kind) is not None)
        if taken[kind]:
            extent = gff_rows.extent(stream, number, row)
            identity = found[0] if (found := identify(row[8])) else ""
            before = latest.get(kind)
            if identity and before and before[1] == identity and before[0] == row[0]:
                before[2].cover(*extent)  # most rows are further pieces of the feature before
                continue
            attributes = dict(find(";" + row[8].lstrip('"')))
            if gtf and not attributes and len(row[8].split()) == 1:
                if not is_gene(kind):
                    continue
                attributes["gene_id"] = row[8].strip()  # as AUGUSTUS writes it
            gene = sequences[row[0].strip()].add(kind, extent, attributes, number, gtf=gtf)
            latest[kind] = row[0], identity, gene
        elif kind != "exon":
            if "ircular=true" in row[8]:
                annotation.circular.add(unquote(row[0].strip()))
            if kind in _CONTAINERS and (own := dict(find(";" + row[8])).get("ID")):
                sequences[row[0].strip()].containers.add(own)
    for name, sequence in sequences.items():
        annotation.features[unquote(name)] += sequence.genes.values()
    if repeated := sum(sequence.repeated for sequence in sequences.values()):
        annotation.notes.append(f"gene rows that repeat an id, taken as its parts: {repeated:,}")
    return annotation


class _Sequence:
    """The genes of one sequence, by the id at their top. A part may come before its parent."""

    def __init__(self, wanted: Wanted) -> None:
        self.genes: dict[str, Gene] = {}
        self.containers: set[str] = set()
        self.repeated = 0
        self._parents: dict[str, str] = {}
        self._wanted = wanted

    def add(
        self, kind: str, extent: tuple[int, int], values: dict[str, str], line: int, *, gtf: bool
    ) -> Gene:
        if gtf:
            own, parent = "", values.get("gene_id") or values.get("transcript_id", "")
        else:
            own, parent = values.get("ID", ""), values.get("Parent", "").partition(",")[0]
        own, parent = own.strip(), parent.strip()
        if is_gene(kind) or parent in self.containers:
            own, parent = parent if gtf else own, ""
        top = parent or own or f"\t{line}"
        while top in self._parents:
            top = self._parents[top]
        gene = self.genes.get(top)
        if gene is None or not parent:
            feature = self._feature(kind, extent, values, parent and top)
            gene = self.genes.setdefault(top, feature)
            if gene is not feature:
                self.repeated += is_gene(kind) and kind in gene.types
                gene.absorb(feature, leading=True)
        else:
            self._extend(gene, kind, extent, values)
        if parent and own not in ("", top) and kind != "CDS":
            self._parents[own] = sys.intern(top)
            if own in self.genes:
                gene.absorb(self.genes.pop(own))
        return gene

    def _feature(
        self, kind: str, extent: tuple[int, int], values: dict[str, str], top: str
    ) -> Gene:
        """A gene as its first row has it. `top` is the id of a parent that has had no row."""
        values = {key: unquote(value.strip()) for key, value in values.items()}
        ids = [found for found in (unquote(top), *map(values.get, _IDS[:-1])) if found]
        listed = self._wanted.listed([*ids, values.get("Name")])
        links = tuple(map(values.get, ("locus_tag", "gene_id", "geneID", "gene", "gene_name")))
        name = next(filter(None, map(values.get, _NAMES[:2] if top else _NAMES)), None)
        return Gene(name, tuple(dict.fromkeys((*ids[:1], *listed))), *extent, (kind,), links)

    def _extend(
        self, gene: Gene, kind: str, extent: tuple[int, int], values: dict[str, str]
    ) -> None:
        """What `Gene.absorb` does, at the speed that millions of rows need."""
        gene.cover(*extent)
        if kind not in gene.types:
            gene.types += (kind,)
        if gene.name is None:
            gene.name = unquote(values.get("gene") or values.get("gene_name", "")).strip() or None
        if self._wanted.ids:
            listed = self._wanted.listed(map(values.get, _IDS))
            gene.ids += tuple(found for found in listed if found not in gene.ids)
