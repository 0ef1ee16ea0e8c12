"""What all annotations share: which features are wanted, and which sequences are one genome."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rflcs.errors import InputError, listing
from rflcs.formats.document import stem
from rflcs.formats.genomes.families import id_forms
from rflcs.formats.genomes.features import Features
from rflcs.formats.genomes.genome import Gene, Genome, is_gene

NAMED_RNAS = ("tRNA", "rRNA", "tmRNA")  # whose product may stand for their name
_PRODUCT = re.compile(r"cds|.*(rna|transcript|gene_segment)", re.IGNORECASE)
_LISTED_TYPES = 8


class Wanted(NamedTuple):
    """The feature `types` that the user asked for, and the `ids` that the families list."""

    types: frozenset[str]
    ids: Collection[str]

    def takes(self, feature_type: str) -> bool:
        is_product = _PRODUCT.fullmatch(feature_type) is not None
        return is_gene(feature_type) or is_product or feature_type.lower() in self.types

    def listed(self, ids: Iterable[str | None]) -> tuple[str, ...]:
        """Those that the families list, in the form that they have there."""
        if not self.ids:
            return ()
        found = []
        for written in filter(None, ids):
            for form in id_forms(written):
                if form in self.ids:
                    found.append(form)
                    break
        return tuple(dict.fromkeys(filter(None, found)))


def feature_types(features: str | Sequence[str] | None) -> frozenset[str]:
    """The types that the keyword `features` names, in lower case."""
    if features is None:
        return frozenset()
    listed = features if isinstance(features, list | tuple | set) else str(features).split(",")
    names = frozenset(str(name).strip().lower() for name in listed)
    if not names or "" in names:
        raise InputError(f"features must be types such as CDS or tRNA, not {features!r}")
    return names


@dataclass
class Annotation:
    """The features of each sequence of a file.

    Attributes:
        names, ids: For messages, where the reader looked for these.
        types: The types of features that a gene must have one of, if the user named any.
        seen_types: All the types that the file has.
    """

    file: str
    names: str
    ids: str
    types: frozenset[str] = frozenset()
    sequences: dict[str, Features] = field(default_factory=lambda: defaultdict(Features))
    organisms: dict[str, str] = field(default_factory=dict)
    seen_types: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    by_prokka: bool = False

    def genomes(self, *, holds_one: bool) -> list[Genome]:
        """The whole file, if it `holds_one` genome of one organism, or else each sequence."""
        genes = {}
        for name, features in self.sequences.items():
            if wanted := list(filter(self._has_type, features.genes())):
                genes[name] = wanted
        self._check_types(has_genes=bool(genes))
        if len(genes) == 1 or (holds_one and len(set(self.organisms.values())) <= 1):
            ordered = {name: genes[name] for name in sorted(genes, key=_natural_order)}
            return [self._genome(stem(self.file), ordered, "the file")]
        extent = f"one of the file's {len(genes):,} sequences"
        genomes = []
        for name, own in genes.items():
            title = f"{name} {self.organisms.get(name, '')}".strip()
            genomes.append(self._genome(title, {name: own}, extent))
        return genomes

    def _check_types(self, *, has_genes: bool) -> None:
        absent = " or ".join(sorted(self.types - set(map(str.lower, self.seen_types))))
        if not has_genes:
            cause = f"{self.file} has no {absent or 'gene'}"
            if seen := listing(sorted(self.seen_types), _LISTED_TYPES):
                cause += f", only features of the types {seen}, which --features can name"
            raise InputError(cause)
        if absent:
            self.notes.append(f"no feature has the type {absent}")

    def _has_type(self, gene: Gene) -> bool:
        return not self.types or not self.types.isdisjoint(map(str.lower, gene.types))

    def _genome(self, name: str, chromosomes: dict[str, list[Gene]], extent: str) -> Genome:
        counts = Counter(self._type(gene) for genes in chromosomes.values() for gene in genes)
        taken = []
        for kind, count in counts.most_common():
            taken.append(f"1 {kind}" if count == 1 else f"{count:,} {kind}s")
        return Genome(
            name,
            chromosomes,
            circular={name for name in chromosomes if self.sequences[name].length},
            notes=[*self.notes, f"taken as a genome: {extent}"],
            taken=listing(taken, _LISTED_TYPES),
            names=self.names,
            ids=self.ids,
            by_prokka=self.by_prokka,
        )

    def _type(self, gene: Gene) -> str:
        """What made it a gene: a type that was asked for, or else a gene's own."""
        kind = min(gene.types, key=lambda kind: (kind.lower() not in self.types, not is_gene(kind)))
        return f"{kind} feature" if kind else "row"


def _natural_order(name: str) -> list[tuple[int, str]]:
    """chr2 comes before chr10, since a shorter number is a smaller one."""
    parts = re.split(r"([0-9]+)", name)
    return [(len(part) if part.isdecimal() else 0, part) for part in parts]
