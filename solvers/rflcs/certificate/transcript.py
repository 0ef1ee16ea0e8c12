"""Where the search leaves its steps."""

import struct
from collections.abc import Callable
from itertools import count

import numpy as np

from rflcs.arrays import Ints
from rflcs.certificate import steps
from rflcs.certificate.steps import Pen, Steps
from rflcs.encoding import Pair
from rflcs.kernels import kernel
from rflcs.lagrangian.graph import Graph, Indices
from rflcs.structure.matches import Matches
from rflcs.structure.preprocessing import Reduced


class Transcript:
    """Without `write` it records nothing, and the search is the same."""

    def __init__(self, write: Callable[[bytes], None] | None = None) -> None:
        self._write = write
        self._slots, self._width = np.empty(0, np.uint32), 0
        self._turns = count(1)

    @property
    def wanted(self) -> bool:
        return self._write is not None

    def reduce(self, pair: Pair, part: Reduced) -> None:
        """Only this part of the input matters from here on."""
        self._keep(steps.REDUCE, pair, part)

    def relax(self, pair: Pair, part: Reduced) -> None:
        """The steps up to the next relaxation are about this part of the reduced pair."""
        self._keep(steps.RELAX, pair, part)

    def sieve(self, target: int) -> None:
        """Drop the matches that are on no chain of this length."""
        self._add(steps.SIEVE, target)

    def link(self, pair: Pair, matches: Matches) -> None:
        """The matches that passed the sieve have become the root's graph."""
        if self.wanted:
            slots = by_first_occurrence(pair.x, pair.alphabet)
            self._slots, self._width = slots[matches.symbols], int(slots[pair.x].max()) + 1
            self._add(steps.LINK, 0)

    def price_root(self, target: int, graph: Graph) -> None:
        if self.wanted:
            self.extend(steps.root_prices(self.pen(), target, graph))

    def plant(self, target: int) -> None:
        """A new tree starts from the root's graph."""
        self._add(steps.PLANT, target)

    def pen(self) -> Pen:
        """For one turn of one thread, with labels of its own."""
        return Pen(self._slots, self._width, np.array([next(self._turns) << 32]))

    def extend(self, noted: Steps) -> None:
        if self._write is not None:
            self._write(noted.tobytes())

    def conclude(self, target: int) -> None:
        """The tree has no open node left that may reach the target."""
        self._add(steps.CONCLUDE, target)

    def _keep(self, kind: int, pair: Pair, part: Reduced) -> None:
        if self.wanted:
            kept = np.zeros(len(pair.x) + len(pair.y), np.bool_)
            kept[part.x_positions] = kept[len(pair.x) + part.y_positions] = True
            self._add(kind, 0, np.packbits(kept).tobytes())

    def _add(self, kind: int, target: int, body: bytes = b"") -> None:
        if self._write is not None:
            self._write(step(kind, target, body))


@kernel
def by_first_occurrence(sequence: Ints, alphabet: int) -> Indices:
    """Numbers for the symbols that do not depend on how the input was encoded."""
    numbers, found = np.full(alphabet, alphabet, np.uint32), 0
    for symbol in sequence:
        if numbers[symbol] == alphabet:
            numbers[symbol], found = found, found + 1
    return numbers


def step(kind: int, target: int, body: bytes) -> bytes:
    return struct.pack("<4q", kind, 0, target, len(body)) + body
