"""Which features of one sequence are one gene, and where that gene lies."""

import math
from collections.abc import Hashable
from itertools import accumulate
from typing import NamedTuple

from rflcs.formats.genomes.genome import Gene, Part

_WIDEST_INTRON = 10_000  # between the parts that a feature of the type gene lists


class _Piece(NamedTuple):
    """A stretch of a feature that does not run over the origin."""

    part: Part
    feature: Gene


class Features:
    """The features of one sequence, some of which are found to belong to one gene.

    Attributes:
        found: The features, as the reader adds them.
        length: That of a circle, and 0 for a linear sequence.
    """

    def __init__(self) -> None:
        self.found: list[Gene] = []
        self.length = 0
        self._owners: dict[Gene, Gene] = {}

    def owner(self, feature: Gene) -> Gene:
        """The gene that a feature has been joined to, or else the feature itself."""
        while feature in self._owners:
            feature = self._owners[feature]
        return feature

    def join(self, first: Gene, second: Gene) -> None:
        """A gene, or else the first, has the say on the name, the id and the place."""
        first, second = self.owner(first), self.owner(second)
        if first is second:
            return
        if second.whole and not first.whole:
            first, second = second, first
        self._owners[second] = first
        if first.whole == second.whole:
            first.parts += second.parts
        first.name = first.name or second.name
        first.rna_product = first.rna_product or second.rna_product
        first.description = first.description or second.description
        first.ids = tuple(dict.fromkeys(first.ids + second.ids))
        first.types = tuple(dict.fromkeys(first.types + second.types))
        first.links = tuple(dict.fromkeys(first.links + second.links))

    def genes(self) -> list[Gene]:
        """Each with its place, in the order of their starts."""
        self._join_overlapping()
        order = {}
        for gene in self._unowned():
            stretches = self._stretches(gene)
            longest = max(stretches, key=lambda part: part.end - part.start)
            gene.strand = longest.strand
            gene.place = (longest.start + longest.end) / 2 % (self.length or math.inf)
            first = min(stretches)
            order[gene] = (first.start, first.end, gene.name or "", gene.ids)
        return sorted(order, key=order.__getitem__)

    def _unowned(self) -> list[Gene]:
        return [feature for feature in self.found if feature not in self._owners]

    def _join_overlapping(self) -> None:
        """A feature joins one that it overlaps and is linked to, unless both are genes.

        A gene is also linked to any feature that has its name or exactly its extent.
        """
        pieces = [
            _Piece(part, feature)
            for feature in self._unowned()
            for part in self._cut_at_origin(self._stretches(feature))
        ]
        pieces.sort(key=lambda piece: (piece.part.start, not piece.feature.whole, -piece.part.end))
        furthest: dict[Hashable, _Piece] = {}  # for each link, the piece so far that ends last
        for piece in pieces:
            part, feature = piece
            is_whole = self.owner(feature).whole
            implied = (feature.name, (part.start, part.end))
            for earlier in filter(None, map(furthest.get, feature.links + implied)):
                both_are_genes = is_whole and self.owner(earlier.feature).whole
                if earlier.part.end >= part.start and not both_are_genes:
                    self.join(earlier.feature, feature)
                    break
            for link in filter(None, feature.links + implied if is_whole else feature.links):
                if link not in furthest or furthest[link].part.end < part.end:
                    furthest[link] = piece

    def _cut_at_origin(self, parts: list[Part]) -> list[Part]:
        """With any part that runs past the origin cut in two."""
        if not self.length:
            return parts
        pieces = []
        for part in parts:
            for turn in (0, self.length):
                start = max(1, part.start - turn)
                end = min(self.length, part.end - turn)
                if start <= end:
                    pieces.append(Part(start, end, part.strand))
        return pieces or parts

    def _stretches(self, gene: Gene) -> list[Part]:
        """The shortest stretch that covers a gene or, if it is trans-spliced, each of its parts.

        One that runs over the origin ends past the length.
        """
        parts = self._cut_at_origin(gene.parts)
        if len(parts) == 1:
            return parts
        ordered = sorted(parts)
        reached = list(accumulate((part.end for part in ordered), max))
        next_starts = [part.start for part in ordered[1:]]
        next_starts.append(ordered[0].start + (self.length or math.inf))  # round the circle
        gaps = sorted((start - reached[at], at) for at, start in enumerate(next_starts))
        outside, before_outside = gaps[-1]  # the widest gap is not part of the gene
        widest_inside, _ = gaps[-2]

        far_apart = widest_inside == outside or (widest_inside > _WIDEST_INTRON and gene.whole)
        if far_apart or len({part.strand for part in parts}) > 1:
            return self._joined_over_origin(parts)
        if before_outside + 1 == len(parts):
            return [ordered[0]._replace(end=reached[before_outside])]
        return [ordered[before_outside + 1]._replace(end=reached[before_outside] + self.length)]

    def _joined_over_origin(self, parts: list[Part]) -> list[Part]:
        """With the two parts that meet at the origin made one again."""
        first = min(parts)
        last = max(sorted(parts), key=lambda part: part.end)
        if not (first.start == 1 and last.end == self.length and first.strand == last.strand):
            return parts
        joined = last._replace(end=self.length + first.end)
        return list(dict.fromkeys(joined if part in (first, last) else part for part in parts))
