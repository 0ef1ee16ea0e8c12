"""An instance as the user has it: two sequences of their own symbols."""

from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import NamedTuple

from rflcs.encoding import Symbols


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    """Where a sequence came from, and how it was read.

    Attributes:
        ids, strands, places: For each position, if the file has them: the gene's id, its strand
            (+1, -1, or 0 if not known) and the base at its middle.
        chromosomes: The positions that each chromosome covers.
        circular: The chromosomes that the file marks as circles.
        joined: The user chose the order of the chromosomes, so they count as one.
        names: If the symbols are genes' names, each as its file has it. An RNA may have none.
        alphabet: The size that a benchmark's header states.
        fill: The multiset of a file in the format `filled`.
        notes: What the reading assumed or left out.
    """

    name: str
    file: str = ""
    format: str = ""
    ids: Sequence[str] | None = field(default=None, repr=False)
    strands: Sequence[int] | None = field(default=None, repr=False)
    places: Sequence[float] | None = field(default=None, repr=False)
    chromosomes: Mapping[str, range] = field(default_factory=dict, repr=False)
    circular: tuple[str, ...] = ()
    joined: bool = False
    names: Sequence[str | None] | None = field(default=None, repr=False)
    alphabet: int | None = None
    fill: str | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()


class Record(NamedTuple):
    """A sequence and where it came from."""

    symbols: Symbols
    source: Source

    def noted(self, *notes: str) -> "Record":
        """The record with these notes added."""
        return Record(self.symbols, replace(self.source, notes=(*self.source.notes, *notes)))


def as_record(sequence: Symbols | Record) -> Record:
    return sequence if isinstance(sequence, Record) else Record(sequence, Source(name=""))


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


@dataclass(frozen=True, eq=False)
class Instance:
    """A generated instance has no sources. `planted` has its long inversions, as y[start:end]."""

    x: Symbols
    y: Symbols
    x_source: Source | None = None
    y_source: Source | None = None
    planted: tuple[tuple[int, int], ...] = ()

    @property
    def fill(self) -> str | None:
        """The symbols that may be inserted into y, if the file says."""
        return self.y_source.fill if self.y_source else None
