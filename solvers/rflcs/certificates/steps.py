"""Records the steps of a proof, as the exact solver takes them.

docs/certificates.md defines each step. A step's *target* is the length that it helps to rule out.
The *demands* are the required symbols and the pattern. A *part* is a list of matches that is solved
on its own: a relaxation's whole list, or one of the two into which it splits.
"""

import struct
from collections.abc import Callable
from itertools import count
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from rflcs.encoding import Pair
from rflcs.runtime.jit import Ints, Longs, Mask
from rflcs.structure.preprocessing import Reduced

REDUCE, RELAX, SIEVE, LINK, PRICE, PLANT, BRANCH, CONCLUDE, END = range(1, 10)
SPLIT, FOCUS, DEMANDS, SETS = range(10, 14)
# Labels of nodes: a part's whole graph, and the copy of it from which a tree starts.
ROOT, TREE_ROOT = 0, 1


class Graph(Protocol):
    """What a step needs to know about the graph of a node in the search's tree."""

    @property
    def codes(self) -> NDArray[np.integer]: ...
    @property
    def column_ranks(self) -> NDArray[np.integer]: ...
    @property
    def match_numbers(self) -> NDArray[np.integer]: ...


class ProofLog:
    """Where the search records its steps, if `write` is given. The search is the same without."""

    def __init__(self, write: Callable[[bytes], None] | None = None) -> None:
        self._write = write
        self._focus = 0  # the part that the last steps were about
        self.labels = count(2, 2)  # Siblings take a label and the next. Any thread may draw one.

    @property
    def wanted(self) -> bool:
        return self._write is not None

    def demands(self, only: bool) -> None:
        """Begin, or else end, the steps that ask only whether the demands can be met."""
        self.add(encoded_step(DEMANDS, only, 0))

    def reduce(self, pair: Pair, reduced: Reduced) -> None:
        """Only these positions of the input matter from here on."""
        self._keep(REDUCE, pair, reduced)

    def sets(self, target: int) -> None:
        """No solution reaches the target, as a search over sets of symbols will show."""
        self.add(encoded_step(SETS, 0, target))

    def relax(self, pair: Pair, relaxed: Reduced, required: Mask) -> "PartLog":
        """The steps up to the next relaxation are about these positions of the reduced pair."""
        self._keep(RELAX, pair, relaxed)
        self._focus = 0
        listed = by_first_occurrence(relaxed.pair.x) if self.wanted else np.empty(0, np.int64)
        return PartLog(self, 0, listed, required)

    def add(self, steps: bytes, part: int | None = None) -> None:
        """Write steps. Those about a list of matches name its `part`."""
        if self._write is None:
            return
        if part is not None and part != self._focus:
            self._focus = part
            steps = encoded_step(FOCUS, part, 0) + steps
        self._write(steps)

    def _keep(self, kind: int, pair: Pair, rest: Reduced) -> None:
        if self.wanted:
            kept = np.zeros(len(pair.x) + len(pair.y), np.bool_)
            kept[rest.x_positions] = True
            kept[len(pair.x) + rest.y_positions] = True
            self.add(encoded_step(kind, 0, 0, np.packbits(kept).tobytes()))


class PartLog:
    """The steps about one list of matches: a relaxation's, or a part of it that was split off.

    Most methods write their step. `price_step` and `branch_step` only return it: a tree's threads
    call them, and the search then adds the steps in a fixed order.
    """

    def __init__(self, proof: ProofLog, label: int, listed: Longs, required: Mask) -> None:
        self._proof = proof
        self._label = label
        self._listed = listed  # the symbols, in the certificate's order
        self._required = required

    def add(self, steps: bytes) -> None:
        self._proof.add(steps, self._label)

    def sieve(self, target: int, multipliers: Ints) -> None:
        """Drop the matches whose bound at these multipliers is under the target."""
        if self._proof.wanted:
            self.add(encoded_step(SIEVE, 0, target, self._packed(multipliers)))

    def link(self) -> None:
        """The matches that passed the sieve have become the root's graph."""
        self.add(encoded_step(LINK, 0, 0))

    def plant(self, target: int) -> None:
        """A new tree starts from the root's graph."""
        self.add(encoded_step(PLANT, 0, target))

    def conclude(self, target: int) -> None:
        """The tree has no open node left that may reach the target."""
        self.add(encoded_step(CONCLUDE, 0, target))

    def split(self, first: Ints, second: Ints) -> list["PartLog"]:
        """The root's symbols fall into these two sorted lists. Each part numbers its own from 0."""
        label, listed = next(self._proof.labels), self._listed
        in_second = np.packbits(np.isin(listed, second))
        self.add(encoded_step(SPLIT, label, 0, in_second.tobytes()))
        logs = []
        for side, codes in enumerate((first, second)):
            own = np.searchsorted(codes, listed[np.isin(listed, codes)])
            logs.append(PartLog(self._proof, label + side, own, self._required[codes]))
        return logs

    def price_step(self, label: int, target: int, graph: Graph, multipliers: Ints) -> bytes:
        """A node has new multipliers. With them the checker drops the edges under the target."""
        if not self._proof.wanted:
            return b""
        by_code = np.zeros(len(self._required), np.int32)
        by_code[graph.codes[1:]] = multipliers[1:]
        return encoded_step(PRICE, label, target, self._packed(by_code))

    def branch_step(
        self, label: int, target: int, graph: Graph, vertex: int, rank: int
    ) -> tuple[bytes, int]:
        """The step, and the label of the child above the pivot. The other has the next label."""
        if not self._proof.wanted:
            return b"", 0
        child = next(self._proof.labels)
        cut = _vertex_of_root(graph, vertex)
        pivot = _vertex_of_root(graph, int(np.argmax(graph.column_ranks == rank)))
        return encoded_step(BRANCH, label, target, struct.pack("<3q", cut, pivot, child)), child

    def _packed(self, by_code: Ints) -> bytes:
        """A multiplier is at most 2^15, and only that of a required symbol can be negative."""
        multipliers = by_code[self._listed]
        positive = np.maximum(multipliers, 0)
        negative = np.maximum(-multipliers[self._required[self._listed]], 0)
        return positive.astype("<u2").tobytes() + negative.astype("<u4").tobytes()


def _vertex_of_root(graph: Graph, vertex: int) -> int:
    # The source has the match number -1, modulo 2^32.
    return (int(graph.match_numbers[vertex]) + 1) % 2**32


def by_first_occurrence(sequence: Ints) -> Longs:
    """The symbols by first occurrence, which does not depend on how the input was encoded."""
    symbols, firsts = np.unique(sequence, return_index=True)
    return symbols[np.argsort(firsts)].astype(np.int64)


def encoded_step(kind: int, label: int, target: int, body: bytes = b"") -> bytes:
    return struct.pack("<4q", kind, label, target, len(body)) + body
