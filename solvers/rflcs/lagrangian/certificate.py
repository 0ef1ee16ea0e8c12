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

from rflcs.encoding import Pair
from rflcs.errors import InputError, RflcsError
from rflcs.jit import Ints, Longs, Mask, Positions
from rflcs.lagrangian.graph import Graph
from rflcs.rules import Rules
from rflcs.structure.preprocessing import Reduced

Destination: TypeAlias = str | os.PathLike[str] | BinaryIO

CERTIFYING_SOLVERS = ("auto", "lagrangian", "two-way-search")
NOT_CERTIFIED = "there are no certificates for reversals"
_MAGIC = b"rflcs certificate 3\n"
_GZIP = 16 + zlib.MAX_WBITS
REDUCE, RELAX, SIEVE, LINK, PRICE, PLANT, BRANCH, CONCLUDE, END = range(1, 10)
SPLIT, FOCUS, DEMANDS, SETS = range(10, 14)
ROOT, TREE_ROOT = 0, 1  # the labels of the whole graph, and of the first node of a tree


class Prefaced(NamedTuple):
    """A destination, and the bytes that go before the certificate."""

    preface: bytes
    destination: Destination


class ProofLog:
    """Where the search records its steps, if `write` is given. The search is the same without."""

    def __init__(self, write: Callable[[bytes], None] | None = None) -> None:
        self._write = write
        self._focus = 0  # the part that the last steps were about
        self.labels = count(2, 2)  # of pairs of nodes or of parts; any thread may draw one

    @property
    def wanted(self) -> bool:
        return self._write is not None

    def demands(self, only: bool) -> None:
        """The steps from here on ask only whether the demands can be met, or no longer do."""
        self.add(_step(DEMANDS, only, 0))

    def reduce(self, pair: Pair, part: Reduced) -> None:
        """Only this part of the input matters from here on."""
        self._keep(REDUCE, pair, part)

    def sets(self, target: int) -> None:
        """The search over sets has found that no solution reaches the target."""
        self.add(_step(SETS, 0, target))

    def relax(self, pair: Pair, part: Reduced, required: Mask) -> "PartLog":
        """The steps up to the next relaxation are about this part of the reduced pair."""
        self._keep(RELAX, pair, part)
        self._focus = 0
        listed = _in_order(part.pair.x) if self.wanted else np.empty(0, np.int64)
        return PartLog(self, 0, listed, required)

    def add(self, steps: bytes, part: int | None = None) -> None:
        """Write steps. Those about a list of matches name its `part`."""
        if self._write is None:
            return
        if part is not None and part != self._focus:
            self._focus = part
            steps = _step(FOCUS, part, 0) + steps
        self._write(steps)

    def _keep(self, kind: int, pair: Pair, part: Reduced) -> None:
        if self.wanted:
            kept = np.zeros(len(pair.x) + len(pair.y), np.bool_)
            kept[part.x_positions] = kept[len(pair.x) + part.y_positions] = True
            self.add(_step(kind, 0, 0, np.packbits(kept).tobytes()))


class PartLog:
    """The steps about one list of matches: a relaxation's, or a part of it that was split off.

    A tree's threads make their steps with `multipliers` and `branch`, and the search adds them in
    a fixed order. Without a certificate all steps are empty.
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
            self.add(_step(SIEVE, 0, target, self._packed(multipliers)))

    def link(self) -> None:
        """The matches that passed the sieve have become the root's graph."""
        self.add(_step(LINK, 0, 0))

    def plant(self, target: int) -> None:
        """A new tree starts from the root's graph."""
        self.add(_step(PLANT, 0, target))

    def conclude(self, target: int) -> None:
        """The tree has no open node left that may reach the target."""
        self.add(_step(CONCLUDE, 0, target))

    def split(self, first: Ints, second: Ints) -> list["PartLog"]:
        """The root's symbols fall into these two lists. Each part numbers its own from 0."""
        label, listed = next(self._proof.labels), self._listed
        in_second = np.packbits(np.isin(listed, second))
        self.add(_step(SPLIT, label, 0, in_second.tobytes()))
        logs = []
        for side, codes in enumerate((first, second)):
            own = np.searchsorted(codes, listed[np.isin(listed, codes)])
            logs.append(PartLog(self._proof, label + side, own, self._required[codes]))
        return logs

    def multipliers(self, label: int, target: int, graph: Graph, multipliers: Ints) -> bytes:
        """The node has new multipliers, which the checker bounds and eliminates by."""
        if not self._proof.wanted:
            return b""
        by_code = np.zeros(len(self._required), np.int32)
        by_code[graph.codes[1:]] = multipliers[1:]
        return _step(PRICE, label, target, self._packed(by_code))

    def branch(
        self, label: int, target: int, graph: Graph, vertex: int, rank: int
    ) -> tuple[bytes, int]:
        """The step, and the label of the child above the pivot. The other has the next label."""
        if not self._proof.wanted:
            return b"", 0
        child = next(self._proof.labels)
        cut = _vertex_of_root(graph, vertex)
        pivot = _vertex_of_root(graph, int(np.argmax(graph.column_ranks == rank)))
        return _step(BRANCH, label, target, struct.pack("<3q", cut, pivot, child)), child

    def _packed(self, by_code: Ints) -> bytes:
        multipliers = by_code[self._listed]
        positive = np.maximum(multipliers, 0)
        negative = np.maximum(-multipliers[self._required[self._listed]], 0)
        return positive.astype("<u2").tobytes() + negative.astype("<u4").tobytes()


def _vertex_of_root(graph: Graph, vertex: int) -> int:
    # The source has the match number -1, modulo 2^32.
    return (int(graph.match_numbers[vertex]) + 1) % 2**32


def _in_order(sequence: Ints) -> Longs:
    """The symbols by first occurrence, which does not depend on how the input was encoded."""
    symbols, firsts = np.unique(sequence, return_index=True)
    return symbols[np.argsort(firsts)].astype(np.int64)


def _step(kind: int, label: int, target: int, body: bytes = b"") -> bytes:
    return struct.pack("<4q", kind, label, target, len(body)) + body


def _header(pair: Pair, rules: Rules) -> bytes:
    both = np.concatenate((pair.x, pair.y))
    listed = _in_order(both)
    numbers = np.full(pair.alphabet, len(listed))
    numbers[listed] = np.arange(len(listed))
    stated = (rules.limits[listed], rules.required[listed], numbers[rules.pattern])
    problem = np.concatenate((*stated, *(rules.strands or ())))
    of_sequences = zlib.crc32(numbers[both].astype("<u4").data)
    of_problem = zlib.crc32(problem.astype("<u4").data)
    return _MAGIC + struct.pack("<4q", len(pair.x), len(pair.y), of_sequences, of_problem)


class CertificateFile:
    """Compresses the steps, which may come from any thread. Once it is closed, it ignores them.

    A stopped search may still be running then, on a thread that was left behind.
    """

    def __init__(self, file: BinaryIO, header: bytes) -> None:
        self._file = file
        self._lock = Lock()
        self._closed = False
        # Multipliers repeat only in runs, and looking for other patterns triples the time.
        self._deflate = zlib.compressobj(wbits=_GZIP, strategy=zlib.Z_RLE)
        self.write(header)

    def write(self, steps: bytes) -> None:
        with self._lock, _explained():
            if not self._closed:
                self._file.write(self._deflate.compress(steps))

    def finish(self, solution: Positions, upper_bound: int) -> None:
        self.close()
        claim = _step(END, 0, upper_bound + 1, solution.astype("<u4").tobytes())
        with _explained():
            self._file.write(self._deflate.compress(claim) + self._deflate.flush())
            self._file.flush()

    def close(self) -> None:
        with self._lock:
            self._closed = True


def check_certifiable(solver: str, reversing: bool) -> None:
    """Raise an `InputError` unless there can be a certificate."""
    if solver not in CERTIFYING_SOLVERS:
        raise InputError(f"{solver} writes no certificate; {', '.join(CERTIFYING_SOLVERS)} do")
    if reversing:
        raise InputError(NOT_CERTIFIED)


@contextmanager
def certifying(
    destination: Destination | Prefaced | None, solver: str, pair: Pair, rules: Rules
) -> Iterator[CertificateFile | None]:
    """A writer, if a certificate is wanted."""
    if destination is None:
        yield None
        return
    check_certifiable(solver, rules.reversals > 0)
    preface, where = destination if isinstance(destination, Prefaced) else (b"", destination)
    with _opened(where) as file:
        writer = CertificateFile(file, preface + _header(pair, rules))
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
