"""One sequence of a file."""

from collections.abc import Mapping, Sequence, Sized
from itertools import accumulate
from typing import NamedTuple

from rflcs.encoding import Symbols
from rflcs.instance import Source


class Record(NamedTuple):
    """A sequence and where it came from."""

    symbols: Symbols
    source: Source


def numbered(sequences: Sequence[Symbols], alphabet: int | None = None) -> list[Record]:
    """Records for a format that gives its sequences no names."""
    return [
        Record(symbols, Source(name=f"sequence {number}", alphabet=alphabet))
        for number, symbols in enumerate(sequences, 1)
    ]


def spans(chromosomes: Mapping[str, Sized]) -> dict[str, range]:
    """The positions that each chromosome covers once they are joined."""
    ends = accumulate(map(len, chromosomes.values()))
    return {
        name: range(end - len(genes), end)
        for (name, genes), end in zip(chromosomes.items(), ends, strict=True)
    }
