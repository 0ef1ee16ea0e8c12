"""Writes certificates. `rflcs.checker` reads them, and docs/certificates.md has the format."""

import io
import os
import secrets
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from threading import Lock
from typing import BinaryIO, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rflcs.encoding import Pair
from rflcs.errors import InputError, RflcsError
from rflcs.jit import Ints, Longs, Positions, kernel
from rflcs.lagrangian.bound import UNIT
from rflcs.lagrangian.branching import Pivot
from rflcs.lagrangian.graph import Graph, Indices
from rflcs.structure.matches import Matches
from rflcs.structure.preprocessing import Reduced

Steps: TypeAlias = NDArray[np.uint8]
Destination: TypeAlias = str | os.PathLike[str] | BinaryIO

CERTIFYING_SOLVERS = ("auto", "lagrangian", "two-way-search")
_MAGIC = b"rflcs certificate 1\n"
_GZIP = 16 + zlib.MAX_WBITS
REDUCE, RELAX, SIEVE, LINK, PRICE, PLANT, BRANCH, CONCLUDE, END = range(1, 10)
ROOT, TREE_ROOT = 0, 1  # the labels of the whole graph, and of the first node of a tree
PRICE_UNIT = 1 << 15
_HEADER_BYTES = 32


class StepWriter(NamedTuple):
    """What one turn needs to write its steps. Without a certificate it writes nothing."""

    slots: Indices  # by match number: the place of its symbol in a list of multipliers
    width: int  # of such a list; 0 without a certificate
    next_label: Longs  # one element


@kernel
def new_steps() -> list[Steps]:
    return [np.empty(0, np.uint8)]


@kernel
def write_branch(
    steps: list[Steps], writer: StepWriter, label: int, target: int, graph: Graph, pivot: Pivot
) -> int:
    """Returns the label of the child above the pivot. The other child has the next one."""
    child = writer.next_label[0]
    writer.next_label[0] += 2
    if writer.width > 0:
        at_rank = 0
        while graph.column_ranks[at_rank] != pivot.rank:
            at_rank += 1
        step = _blank_step(BRANCH, label, target, 24)
        fields = step[_HEADER_BYTES:].view(np.int64)
        # The source has the match number -1, modulo 2^32.
        fields[0] = np.uint32(graph.match_numbers[pivot.vertex] + 1)
        fields[1], fields[2] = np.uint32(graph.match_numbers[at_rank] + 1), child
        steps.append(step)
    return child


@kernel
def write_multipliers(
    steps: list[Steps], writer: StepWriter, label: int, target: int, graph: Graph
) -> None:
    """The node has new multipliers, which the checker bounds and eliminates by."""
    if writer.width > 0:
        by_symbol = np.empty(len(graph.multipliers), np.uint16)
        for symbol in range(len(by_symbol)):
            multiplier = min(UNIT, max(0, int(graph.multipliers[symbol] * UNIT + 0.5)))
            by_symbol[symbol] = multiplier * PRICE_UNIT // UNIT
        step = _blank_step(PRICE, label, target, 2 * writer.width)
        multipliers = step[_HEADER_BYTES:].view(np.uint16)
        for vertex in range(1, len(graph.symbols) - 1):
            multipliers[writer.slots[graph.match_numbers[vertex]]] = by_symbol[
                graph.symbols[vertex]
            ]
        steps.append(step)


@kernel
def _root_multipliers(writer: StepWriter, target: int, graph: Graph) -> Steps:
    steps = new_steps()
    write_multipliers(steps, writer, int(np.int64(ROOT)), target, graph)
    return steps[-1]


@kernel
def _blank_step(kind: int, label: int, target: int, size: int) -> Steps:
    step = np.zeros(_HEADER_BYTES + size, np.uint8)
    header = step[:_HEADER_BYTES].view(np.int64)
    header[0], header[1], header[2], header[3] = kind, label, target, size
    return step


@kernel
def joined(steps: list[Steps]) -> Steps:
    size = 0
    for step in steps:
        size += len(step)
    whole, size = np.empty(size, np.uint8), 0
    for step in steps:
        part = whole[size : size + len(step)]
        for place in range(len(step)):
            part[place] = step[place]
        size += len(step)
    return whole


class ProofLog:
    """Where the search records its steps, if `write` is given. The search is the same without."""

    def __init__(self, write: Callable[[bytes], None] | None = None) -> None:
        self._write = write
        self._slots, self._width = np.empty(0, np.uint32), 0
        self._turns = count(1)

    @property
    def wanted(self) -> bool:
        return self._write is not None

    def reduce(self, pair: Pair, part: Reduced) -> None:
        """Only this part of the input matters from here on."""
        self._keep(REDUCE, pair, part)

    def relax(self, pair: Pair, part: Reduced) -> None:
        """The steps up to the next relaxation are about this part of the reduced pair."""
        self._keep(RELAX, pair, part)

    def sieve(self, target: int) -> None:
        """Drop the matches that are on no chain of this length."""
        self._add(SIEVE, target)

    def link(self, pair: Pair, matches: Matches) -> None:
        """The matches that passed the sieve have become the root's graph."""
        if self.wanted:
            slots = by_first_occurrence(pair.x, pair.alphabet)
            self._slots, self._width = slots[matches.symbols], int(slots[pair.x].max()) + 1
            self._add(LINK, 0)

    def root_multipliers(self, target: int, graph: Graph) -> None:
        if self.wanted:
            self.extend(_root_multipliers(self.step_writer(), target, graph))

    def plant(self, target: int) -> None:
        """A new tree starts from the root's graph."""
        self._add(PLANT, target)

    def step_writer(self) -> StepWriter:
        """For one turn of one thread, with labels of its own."""
        return StepWriter(self._slots, self._width, np.array([next(self._turns) << 32]))

    def extend(self, noted: Steps) -> None:
        if self._write is not None:
            self._write(noted.tobytes())

    def conclude(self, target: int) -> None:
        """The tree has no open node left that may reach the target."""
        self._add(CONCLUDE, target)

    def _keep(self, kind: int, pair: Pair, part: Reduced) -> None:
        if self.wanted:
            kept = np.zeros(len(pair.x) + len(pair.y), np.bool_)
            kept[part.x_positions] = kept[len(pair.x) + part.y_positions] = True
            self._add(kind, 0, np.packbits(kept).tobytes())

    def _add(self, kind: int, target: int, body: bytes = b"") -> None:
        if self._write is not None:
            self._write(_step(kind, target, body))


@kernel
def by_first_occurrence(sequence: Ints, alphabet: int) -> Indices:
    """Numbers for the symbols that do not depend on how the input was encoded."""
    numbers, found = np.full(alphabet, alphabet, np.uint32), 0
    for symbol in sequence:
        if numbers[symbol] == alphabet:
            numbers[symbol], found = found, found + 1
    return numbers


def _step(kind: int, target: int, body: bytes) -> bytes:
    return struct.pack("<4q", kind, 0, target, len(body)) + body


class CertificateFile:
    """Steps may come from any thread. Those of a search left behind come too late to count."""

    def __init__(self, file: BinaryIO, pair: Pair) -> None:
        self._file, self._lock, self._closed = file, Lock(), False
        # Multipliers repeat only in runs, and looking for other patterns triples the time.
        self._deflate = zlib.compressobj(wbits=_GZIP, strategy=zlib.Z_RLE)
        both = np.concatenate((pair.x, pair.y))
        checksum = zlib.crc32(by_first_occurrence(both, pair.alphabet).astype("<u4")[both].data)
        self.write(_MAGIC + struct.pack("<3q", len(pair.x), len(pair.y), checksum))

    def write(self, steps: bytes) -> None:
        with self._lock, _explained():
            if not self._closed:
                self._file.write(self._deflate.compress(steps))

    def finish(self, solution: Positions, upper_bound: int) -> None:
        self.close()
        claim = _step(END, upper_bound + 1, solution.astype("<u4").tobytes())
        with _explained():
            self._file.write(self._deflate.compress(claim) + self._deflate.flush())
            self._file.flush()

    def close(self) -> None:
        with self._lock:
            self._closed = True


@contextmanager
def certifying(
    destination: Destination | None, solver: str, pair: Pair
) -> Iterator[CertificateFile | None]:
    """A writer, if a certificate is wanted."""
    if destination is None:
        yield None
        return
    if solver not in CERTIFYING_SOLVERS:
        raise InputError(f"{solver} writes no certificate; {', '.join(CERTIFYING_SOLVERS)} do")
    with _opened(destination) as file:
        writer = CertificateFile(file, pair)
        try:
            yield writer
        finally:
            writer.close()


@contextmanager
def _opened(destination: Destination) -> Iterator[BinaryIO]:
    """A regular file is written under another name, and replaced only if all went well."""
    if not isinstance(destination, str | os.PathLike):
        if isinstance(destination, io.TextIOBase) or not hasattr(destination, "write"):
            raise InputError(f"certificate must be a path or a binary file, not {destination!r}")
        yield destination
        return
    path = draft = Path(destination)
    with _explained(f" {os.fspath(destination)!r}"):
        if path.is_file() or not path.exists():
            path = path.resolve()
            draft = path.with_name(f"{path.name[:40]}.{secrets.token_hex(4)}.part")
            if path.exists():
                path.open("ab").close()  # a write-protected file is refused
        file = draft.open("wb")
    try:
        yield file
        with _explained():
            file.close()
            if draft != path:
                draft.replace(path)
    finally:
        with suppress(OSError):
            file.close()
        if draft != path:
            draft.unlink(missing_ok=True)


@contextmanager
def _explained(name: str = "") -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RflcsError(f"cannot write the certificate{name}: {error.strerror or error}") from None
