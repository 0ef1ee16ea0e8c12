"""Writes a certificate's file: its header, the steps as they come, and the solution."""

import io
import os
import secrets
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock
from typing import BinaryIO, NamedTuple, TypeAlias

import numpy as np

from rflcs.certificates.steps import END, by_first_occurrence, encoded_step
from rflcs.encoding import Pair
from rflcs.errors import InputError, RflcsError
from rflcs.rules import Rules
from rflcs.runtime.jit import Positions

Destination: TypeAlias = str | os.PathLike[str] | BinaryIO

CERTIFYING_SOLVERS = ("auto", "lagrangian", "two-way-search")
NOT_CERTIFIED = "there are no certificates for reversals"
_MAGIC = b"rflcs certificate 3\n"
_GZIP = 16 + zlib.MAX_WBITS


class Prefaced(NamedTuple):
    """A destination, and the bytes that go before the certificate."""

    preface: bytes
    destination: Destination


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
        claim = encoded_step(END, 0, upper_bound + 1, solution.astype("<u4").tobytes())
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


def _header(pair: Pair, rules: Rules) -> bytes:
    both = np.concatenate((pair.x, pair.y))
    listed = by_first_occurrence(both)
    numbers = np.full(pair.alphabet, len(listed))
    numbers[listed] = np.arange(len(listed))
    stated = (rules.limits[listed], rules.required[listed], numbers[rules.pattern])
    problem = np.concatenate((*stated, *(rules.strands or ())))
    of_sequences = zlib.crc32(numbers[both].astype("<u4").data)
    of_problem = zlib.crc32(problem.astype("<u4").data)
    return _MAGIC + struct.pack("<4q", len(pair.x), len(pair.y), of_sequences, of_problem)
