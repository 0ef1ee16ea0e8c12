"""What all annotations share: the order of their genes, and what a genome is."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from rflcs.errors import InputError
from rflcs.formats.document import listing, stem
from rflcs.formats.genomes.features import is_gene, joined
from rflcs.formats.genomes.genome import Gene, Genome

_LISTED_TYPES = 8


@dataclass
class Annotation:
    """The features of each sequence of a file. `names` and `ids` are as in a `Genome`."""

    file: str
    names: str
    ids: str
    types: frozenset[str] = frozenset()
    features: dict[str, list[Gene]] = field(default_factory=lambda: defaultdict(list))
    circular: set[str] = field(default_factory=set)
    organisms: dict[str, str] = field(default_factory=dict)
    seen_types: Collection[str] = ()
    notes: list[str] = field(default_factory=list)

    def genomes(self, *, holds_one: bool) -> list[Genome]:
        """The whole file, if it `holds_one` genome of one organism, or else each sequence."""
        genes = {name: self._genes(features) for name, features in self.features.items()}
        genes = {name: found for name, found in genes.items() if found}
        unknown = sorted(self.types - {name.lower() for name in self.seen_types})
        if not genes:
            seen = listing(sorted(self.seen_types), _LISTED_TYPES)
            other = (
                f", only features of the types {seen}, which --features can name" if seen else ""
            )
            raise InputError(f"{self.file} has no {' or '.join(unknown) or 'gene'}{other}")
        if unknown:
            self.notes.append(f"no feature has the type {' or '.join(unknown)}")
        if len(genes) == 1 or (holds_one and len(set(self.organisms.values())) <= 1):
            ordered = {name: genes[name] for name in sorted(genes, key=_natural_order)}
            whole = "the file" + (", with its sequences joined by name" if len(genes) > 1 else "")
            return [self._genome(stem(self.file), ordered, whole)]
        part = f"one of the file's {len(genes):,} sequences"
        return [
            self._genome(f"{name} {self.organisms.get(name, '')}".strip(), {name: found}, part)
            for name, found in genes.items()
        ]

    def _genes(self, features: list[Gene]) -> list[Gene]:
        genes = joined(features)
        if self.types:
            genes = [
                gene for gene in genes if not self.types.isdisjoint(map(str.lower, gene.types))
            ]
        return sorted(genes, key=lambda gene: (gene.start, gene.end, gene.name or "", gene.ids))

    def _genome(self, name: str, chromosomes: dict[str, list[Gene]], extent: str) -> Genome:
        notes = [*self.notes, f"taken as a genome: {extent}"]
        genome = Genome(name, chromosomes, self.circular, notes, names=self.names, ids=self.ids)
        counts = Counter(map(self._type, genome.genes())).most_common()
        genome.taken = listing((_counted(*item) for item in counts), _LISTED_TYPES)
        return genome

    def _type(self, gene: Gene) -> str:
        """The one that made it a gene."""
        return min(gene.types, key=lambda kind: (kind.lower() not in self.types, not is_gene(kind)))


def _counted(feature_type: str, count: int) -> str:
    noun = f"{feature_type} feature" if feature_type else "row"
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _natural_order(name: str) -> list[tuple[int, str]]:
    """chr2 comes before chr10."""
    parts = re.split(r"([0-9]+)", name)
    return [(len(part) if at % 2 else 0, part) for at, part in enumerate(parts)]
