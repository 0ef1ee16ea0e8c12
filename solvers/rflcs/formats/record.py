"""One sequence of a file."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, chain
from typing import NamedTuple

from rflcs.instance import Source, Symbols


class Record(NamedTuple):
    symbols: Symbols
    source: Source


def numbered(sequences: Sequence[Symbols], alphabet: int | None = None) -> list[Record]:
    """Records for a format that gives its sequences no names."""
    return [
        Record(symbols, Source(name=f"sequence {number}", alphabet=alphabet))
        for number, symbols in enumerate(sequences, 1)
    ]


def genome(
    name: str, families: Mapping[str, Sequence], ids: Mapping[str, Sequence[str]] | None = None
) -> Record:
    """The chromosomes joined in the order of `families`, which lists the genes of each."""
    ends = accumulate(map(len, families.values()))
    spans = {
        chromosome: range(end - len(genes), end)
        for (chromosome, genes), end in zip(families.items(), ends, strict=True)
    }
    joined_ids = None if ids is None else list(chain.from_iterable(ids[c] for c in families))
    source = Source(name=name, ids=joined_ids, chromosomes=spans)
    return Record(list(chain.from_iterable(families.values())), source)
