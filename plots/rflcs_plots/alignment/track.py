"""A sequence as the drawings need it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from numpy.typing import NDArray

from rflcs_plots.escape import one_line

SOLUTION_COLOUR = "#D55E00"


@dataclass(frozen=True, eq=False)
class Track:
    """`codes` are small non-negative integers, equal where the `symbols` of two tracks are."""

    name: str
    symbols: Sequence | NDArray
    codes: NDArray
    chromosomes: Mapping[str, range] = field(default_factory=dict)

    def labels(self) -> list[str]:
        return [clipped(str(symbol), 15) or "␣" for symbol in self.symbols]


def clipped(text: str, width: int) -> str:
    """Cut in the middle, since identifiers differ at their ends.

    >>> clipped("ENSG00000187634", 8), clipped("gene", 8)
    ('ENS…7634', 'gene')
    """
    text = one_line(text)
    head, tail = (width - 1) // 2, width // 2
    return text if len(text) <= width else f"{text[:head]}…{text[-tail:]}"
