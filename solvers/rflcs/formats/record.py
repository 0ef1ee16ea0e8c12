"""One sequence of a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rflcs.instance import Symbols


@dataclass(frozen=True, eq=False)
class Record:
    """`ids` has an entry for each symbol. `chromosomes` gives the positions that each covers."""

    name: str
    symbols: Symbols
    ids: Sequence[str] | None = None
    chromosomes: Mapping[str, range] = field(default_factory=dict)


def numbered(sequences: Sequence[Symbols]) -> list[Record]:
    """Records for a format that gives its sequences no names."""
    return [Record(f"sequence {at}", symbols) for at, symbols in enumerate(sequences, 1)]
