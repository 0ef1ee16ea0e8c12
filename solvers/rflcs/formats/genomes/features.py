"""Which features of an annotation are genes, and which of them are parts of one."""

import re
from collections.abc import Collection, Hashable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from rflcs.errors import InputError
from rflcs.formats.genomes.genome import Gene

_PRODUCT = re.compile(r"cds|.*(rna|transcript|gene_segment)", re.IGNORECASE)
_PREFIX = re.compile(r"(?:gene|rna|mrna|cds|transcript)[-:](?![0-9]+$)", re.IGNORECASE)
_VERSIONED = re.compile(r"((?:ENS[A-Z]*|[A-Z]{2}_|[A-Z]{3})[0-9]{5,})\.[0-9]+")


class Wanted(NamedTuple):
    """The feature `types` that the user asked for, and the ids that the families list."""

    types: frozenset[str]
    ids: Collection[str]

    def takes(self, feature_type: str) -> bool:
        is_product = _PRODUCT.fullmatch(feature_type) is not None
        return is_gene(feature_type) or is_product or feature_type.lower() in self.types

    def listed(self, ids: Iterable[str | None]) -> tuple[str, ...]:
        """Those that the families list, as they are or as sequence files write them."""
        if not self.ids:
            return ()
        found = (next(filter(self.ids.__contains__, _forms(one)), None) for one in ids if one)
        return tuple(dict.fromkeys(filter(None, found)))


@lru_cache(64)  # the rows of a gene repeat its ids
def _forms(written: str) -> tuple[str, ...]:
    bare = written[prefix.end() :] if (prefix := _PREFIX.match(written)) else written
    return written, written.replace(":", "_"), bare, unversioned(bare) if "." in bare else bare


def feature_types(features: str | Sequence[str] | None) -> frozenset[str]:
    if features is None:
        return frozenset()
    several = isinstance(features, Iterable) and not isinstance(features, str)
    names = [
        str(name).strip().lower() for name in (features if several else str(features).split(","))
    ]
    if not names or not all(names):
        raise InputError(f"features must be types such as CDS or tRNA, not {features!r}")
    return frozenset(names)


@lru_cache(1024)
def is_gene(feature_type: str) -> bool:
    return feature_type.lower().endswith("gene")


def unversioned(accession: str) -> str:
    """
    >>> unversioned("ENSP00000354587.3"), unversioned("AT1G01010.1")
    ('ENSP00000354587', 'AT1G01010.1')
    """
    found = _VERSIONED.fullmatch(accession)
    return found[1] if found else accession


def joined(features: list[Gene]) -> list[Gene]:
    """Each feature joins an overlapping one that it is linked to, unless both are genes."""
    genes: list[Gene] = []
    latest: dict[Hashable, Gene] = {}
    for feature in sorted(features, key=lambda gene: (gene.start, not _is_whole(gene), -gene.end)):
        whole = _is_whole(feature)
        implied = (feature.name, (feature.start, feature.end))
        linked = map(latest.get, feature.links + implied)
        overlapping = (gene for gene in linked if gene and gene.end >= feature.start)
        gene = next((g for g in overlapping if not (whole and _is_whole(g))), feature)
        if gene is feature:
            genes.append(gene)
        else:
            gene.absorb(feature, leading=whole)
        for link in feature.links + implied if whole else feature.links:
            if link and (link not in latest or latest[link].end < gene.end):
                latest[link] = gene
    return genes


def _is_whole(gene: Gene) -> bool:
    return any(map(is_gene, gene.types))
