"""An instance as the user has it: two sequences of their own symbols."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from numpy.typing import NDArray

Symbols: TypeAlias = str | bytes | NDArray[Any] | Sequence[Hashable]


@dataclass(frozen=True, eq=False)
class Instance:
    x: Symbols
    y: Symbols
