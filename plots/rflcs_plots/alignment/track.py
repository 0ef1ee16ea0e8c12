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
        return [clipped(str(symbol), 10) or "␣" for symbol in self.symbols]


def clipped(text: str, width: int) -> str:
    """
    >>> clipped("chromosome", 6), clipped("gene", 6)
    ('chrom…', 'gene')
    """
    text = one_line(text)
    return text if len(text) <= width else text[: width - 1] + "…"
