"""An instance as the user has it: two sequences of their own symbols."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rflcs.encoding import Symbols


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    """Where a sequence came from, and how it was read.

    `ids` has a gene id for each position, if the file has them. `chromosomes` gives the positions
    that each chromosome covers, and `circular` names those that the file marks as circles.
    `alphabet` is the size that a benchmark's header states. `notes` are what the reading assumed
    or left out.
    """

    name: str
    file: str = ""
    format: str = ""
    ids: Sequence[str] | None = field(default=None, repr=False)
    chromosomes: Mapping[str, range] = field(default_factory=dict, repr=False)
    circular: tuple[str, ...] = ()
    alphabet: int | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Instance:
    """Two sequences, and what else their file or their generator says.

    A generated instance has no sources, and `planted` has its long inversions, as y[start:end].
    `fill` is the multiset of a file in the format `filled`.
    """

    x: Symbols
    y: Symbols
    x_source: Source | None = None
    y_source: Source | None = None
    planted: tuple[tuple[int, int], ...] = ()
    fill: Sequence[str] | None = None
