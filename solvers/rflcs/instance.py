"""Sequences as the user has them: their own symbols, and where they came from."""

from collections.abc import Hashable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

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
        names: If the symbols are genes' names, each before it was matched with other spellings.
        earlier: The record as version 0.3 read it, for its certificates, if its symbols were
            others. Its `names` are as the file writes them.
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
    names: Sequence[str] | None = field(default=None, repr=False)
    earlier: "Record | None" = field(default=None, repr=False)
    alphabet: int | None = None
    fill: str | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Record(Sequence[Hashable]):
    """What every reader returns: a sequence of symbols that knows where it came from.

    >>> record = Record("abc", Source(name="cat"))
    >>> len(record), record[1:], record == "abc"
    (3, 'bc', True)
    """

    symbols: Symbols
    source: Source

    def __len__(self) -> int:
        return len(self.symbols)

    def __getitem__(self, at: Any) -> Any:
        return self.symbols[at]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.symbols)

    def __eq__(self, other: Any) -> Any:
        return self.symbols == symbols_of(other)

    def __hash__(self) -> int:
        return hash(self.symbols)

    def __add__(self, other: Any) -> Any:
        return self.symbols + symbols_of(other)  # type: ignore[operator]

    def __str__(self) -> str:
        return str(self.symbols)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.symbols, dtype)

    def with_source(self, **changes: Any) -> "Record":
        """The record with these fields of its source changed."""
        return Record(self.symbols, replace(self.source, **changes))

    def noted(self, *notes: str) -> "Record":
        """The record with these notes added."""
        return self.with_source(notes=self.source.notes + notes)


_NO_SOURCE = Source(name="")


def as_record(sequence: Symbols) -> Record:
    return sequence if isinstance(sequence, Record) else Record(sequence, _NO_SOURCE)


def symbols_of(sequence: Symbols) -> Symbols:
    """A record's plain string, list or array. Any other sequence is returned as it is."""
    return sequence.symbols if isinstance(sequence, Record) else sequence


def numbered(sequences: Sequence[Symbols], alphabet: int | None = None) -> list[Record]:
    """Records for a format that gives its sequences no names."""
    return [
        Record(symbols, Source(name=f"sequence {number}", alphabet=alphabet))
        for number, symbols in enumerate(sequences, 1)
    ]


def spans(chromosomes: Mapping[str, Sized]) -> dict[str, range]:
    """The positions that each chromosome covers once they are joined."""
    covered = {}
    start = 0
    for name, genes in chromosomes.items():
        covered[name] = range(start, start + len(genes))
        start += len(genes)
    return covered


@dataclass(frozen=True, eq=False)
class Instance:
    """Two sequences. A reader gives records, and a generator plain arrays.

    Attributes:
        planted: The long inversions of a generated instance, as y[start:end].
    """

    x: Symbols
    y: Symbols
    planted: tuple[tuple[int, int], ...] = ()

    @property
    def x_source(self) -> Source | None:
        return self.x.source if isinstance(self.x, Record) else None

    @property
    def y_source(self) -> Source | None:
        return self.y.source if isinstance(self.y, Record) else None

    @property
    def fill(self) -> str | None:
        """The symbols that may be inserted into y, if the file says."""
        return self.y_source.fill if self.y_source else None
