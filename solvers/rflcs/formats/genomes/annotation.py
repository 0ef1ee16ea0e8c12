"""What all annotations share: which features are one gene, where it lies, and what a genome is."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from rflcs.errors import InputError, listing
from rflcs.formats.document import stem
from rflcs.formats.genomes.families import id_forms
from rflcs.formats.genomes.genome import Gene, Genome, Part, is_gene

NAMED_RNAS = ("tRNA", "rRNA", "tmRNA")  # whose product may stand for their name
_PRODUCT = re.compile(r"cds|.*(rna|transcript|gene_segment)", re.IGNORECASE)
_WIDEST_INTRON = 10_000  # between the parts that a feature of the type gene lists
_LISTED_TYPES = 8


class Wanted(NamedTuple):
    """The feature `types` that the user asked for, and the ids that the families list."""

    types: frozenset[str]
    ids: Collection[str]

    def takes(self, feature_type: str) -> bool:
        is_product = _PRODUCT.fullmatch(feature_type) is not None
        return is_gene(feature_type) or is_product or feature_type.lower() in self.types

    def listed(self, ids: Iterable[str | None]) -> tuple[str, ...]:
        """Those that the families list, in the form that they have there."""
        if not self.ids:
            return ()
        found = (next(filter(self.ids.__contains__, id_forms(one)), None) for one in ids if one)
        return tuple(dict.fromkeys(filter(None, found)))


def feature_types(features: str | Sequence[str] | None) -> frozenset[str]:
    """The types that the keyword `features` names, in lower case."""
    listed = features if isinstance(features, list | tuple | set) else str(features).split(",")
    names = frozenset(str(name).strip().lower() for name in listed)
    if not names or "" in names:
        raise InputError(f"features must be types such as CDS or tRNA, not {features!r}")
    return frozenset() if features is None else names


class Features:
    """The features of one sequence, some of which are found to belong to one gene."""

    def __init__(self) -> None:
        self.found: list[Gene] = []
        self.length = 0  # of a circle
        self._owners: dict[Gene, Gene] = {}

    def owner(self, feature: Gene) -> Gene:
        while feature in self._owners:
            feature = self._owners[feature]
        return feature

    def join(self, first: Gene, second: Gene) -> None:
        """A gene, or else the first, has the say on the name, the id and the place."""
        first, second = sorted(
            map(self.owner, (first, second)), key=lambda g: g.whole, reverse=True
        )
        if first is not second:
            self._owners[second] = first
            first.parts += second.parts if first.whole == second.whole else []
            first.name, first.product = first.name or second.name, first.product or second.product
            first.ids = tuple(dict.fromkeys(first.ids + second.ids))
            first.types = tuple(dict.fromkeys(first.types + second.types))
            first.links = tuple(dict.fromkeys(first.links + second.links))

    def genes(self) -> list[Gene]:
        """Each with its place, in the order of their starts."""
        self._join_overlapping()
        order = {}
        for gene in (feature for feature in self.found if feature not in self._owners):
            stretches = self._stretches(gene)
            start, end, gene.strand = max(stretches, key=lambda part: part.end - part.start)
            gene.place = (start + end) / 2 % (self.length or math.inf)
            order[gene] = min(stretches)[:2], gene.name or "", gene.ids
        return sorted(order, key=order.__getitem__)

    def _join_overlapping(self) -> None:
        """A feature joins one that it overlaps and is linked to, unless both are genes."""
        pieces = [
            (piece, feature)
            for feature in self.found
            if feature not in self._owners
            for piece in self._cut(self._stretches(feature))
        ]
        pieces.sort(key=lambda item: (item[0].start, not item[1].whole, -item[0].end))
        furthest: dict[Hashable, tuple[float, Gene]] = {}
        for piece, feature in pieces:
            whole, implied = self.owner(feature).whole, (feature.name, piece[:2])
            for end, other in filter(None, map(furthest.get, feature.links + implied)):
                if end >= piece.start and not (whole and self.owner(other).whole):
                    self.join(other, feature)
                    break
            for link in filter(None, feature.links + implied if whole else feature.links):
                if link not in furthest or furthest[link][0] < piece.end:
                    furthest[link] = piece.end, feature

    def _cut(self, parts: list[Part]) -> list[Part]:
        """With any part that runs past the origin cut in two."""
        if not (length := self.length):
            return parts
        pieces = (
            Part(max(1, start - turn), min(length, end - turn), strand)
            for start, end, strand in parts
            for turn in (0, length)
        )
        return [piece for piece in pieces if piece.start <= piece.end] or parts

    def _stretches(self, gene: Gene) -> list[Part]:
        """The shortest stretch that covers a gene or, if it is trans-spliced, each of its parts.

        One that runs over the origin ends past the length.
        """
        if len(parts := self._cut(gene.parts)) == 1:
            return parts
        ordered = sorted(parts)
        reached = list(accumulate((part.end for part in ordered), max))
        starts = [
            *(part.start for part in ordered[1:]),
            ordered[0].start + (self.length or math.inf),
        ]
        gaps = sorted((start - reached[at], at) for at, start in enumerate(starts))
        (inner, _), (outer, at) = gaps[-2:]
        far = inner == outer or (inner > _WIDEST_INTRON and gene.whole)
        if not far and len({part.strand for part in parts}) == 1:
            if at + 1 == len(parts):
                return [ordered[0]._replace(end=reached[at])]
            return [ordered[at + 1]._replace(end=reached[at] + self.length)]
        first, last = ordered[0], max(ordered, key=lambda part: part.end)
        if (first.start, first.strand, last.end) != (1, last.strand, self.length):
            return parts
        over = last._replace(end=self.length + first.end)
        return list(dict.fromkeys(over if part in (first, last) else part for part in parts))


@dataclass
class Annotation:
    """The features of each sequence of a file. `names` and `ids` are as in a `Genome`."""

    file: str
    names: str
    ids: str
    types: frozenset[str] = frozenset()
    sequences: dict[str, Features] = field(default_factory=lambda: defaultdict(Features))
    organisms: dict[str, str] = field(default_factory=dict)
    seen_types: Collection[str] = ()
    notes: list[str] = field(default_factory=list)
    by_prokka: bool = False

    def genomes(self, *, holds_one: bool) -> list[Genome]:
        """The whole file, if it `holds_one` genome of one organism, or else each sequence."""
        genes = {
            name: list(filter(self._has_type, f.genes())) for name, f in self.sequences.items()
        }
        genes = {name: found for name, found in genes.items() if found}
        unknown = " or ".join(sorted(self.types - {name.lower() for name in self.seen_types}))
        if not genes:
            seen = listing(sorted(self.seen_types), _LISTED_TYPES)
            other = f", only features of the types {seen}, which --features can name"
            raise InputError(f"{self.file} has no {unknown or 'gene'}{other if seen else ''}")
        if unknown:
            self.notes.append(f"no feature has the type {unknown}")
        if len(genes) == 1 or (holds_one and len(set(self.organisms.values())) <= 1):
            ordered = {name: genes[name] for name in sorted(genes, key=_natural_order)}
            return [self._genome(stem(self.file), ordered, "the file")]
        part = f"one of the file's {len(genes):,} sequences"
        return [
            self._genome(f"{name} {self.organisms.get(name, '')}".strip(), {name: found}, part)
            for name, found in genes.items()
        ]

    def _has_type(self, gene: Gene) -> bool:
        return not self.types or not self.types.isdisjoint(map(str.lower, gene.types))

    def _genome(self, name: str, chromosomes: dict[str, list[Gene]], extent: str) -> Genome:
        circular = {name for name in chromosomes if self.sequences[name].length}
        notes = [*self.notes, f"taken as a genome: {extent}"]
        genome = Genome(name, chromosomes, circular, notes, names=self.names, ids=self.ids)
        counts = Counter(map(self._type, genome.genes())).most_common()
        counted = (f"{count:,} {kind}{'s' * (count != 1)}" for kind, count in counts)
        genome.taken, genome.by_prokka = listing(counted, _LISTED_TYPES), self.by_prokka
        return genome

    def _type(self, gene: Gene) -> str:
        """What made it a gene."""
        kind = min(gene.types, key=lambda kind: (kind.lower() not in self.types, not is_gene(kind)))
        return f"{kind} feature" if kind else "row"


def _natural_order(name: str) -> list[tuple[int, str]]:
    """chr2 comes before chr10."""
    parts = re.split(r"([0-9]+)", name)
    return [(len(part) if at % 2 else 0, part) for at, part in enumerate(parts)]
