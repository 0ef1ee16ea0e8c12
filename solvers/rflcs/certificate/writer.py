"""A certificate's file: its header, its compressed steps and its claim."""

import io
import os
import secrets
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock
from typing import BinaryIO, TypeAlias

import numpy as np

from rflcs.arrays import Positions
from rflcs.certificate.steps import END
from rflcs.certificate.transcript import by_first_occurrence, step
from rflcs.encoding import Pair
from rflcs.errors import InputError, RflcsError

Destination: TypeAlias = str | os.PathLike[str] | BinaryIO

CERTIFYING_SOLVERS = ("auto", "lagrangian", "two-way-search")
_MAGIC = b"rflcs certificate 1\n"
_GZIP = 16 + zlib.MAX_WBITS


class Writer:
    """Steps may come from any thread. Those of a search left behind come too late to count."""

    def __init__(self, file: BinaryIO, pair: Pair) -> None:
        self._file, self._lock, self._closed = file, Lock(), False
        # Prices repeat in no pattern but runs, and looking for others costs thrice the time.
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
        claim = step(END, upper_bound + 1, solution.astype("<u4").tobytes())
        with _explained():
            self._file.write(self._deflate.compress(claim) + self._deflate.flush())
            self._file.flush()

    def close(self) -> None:
        with self._lock:
            self._closed = True


@contextmanager
def certifying(destination: Destination | None, solver: str, pair: Pair) -> Iterator[Writer | None]:
    """A writer, if a certificate is wanted."""
    if destination is None:
        yield None
        return
    if solver not in CERTIFYING_SOLVERS:
        raise InputError(f"{solver} writes no certificate; {', '.join(CERTIFYING_SOLVERS)} do")
    with _opened(destination) as file:
        writer = Writer(file, pair)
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
