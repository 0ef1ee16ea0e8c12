"""Checks a certificate against two sequences, in integers, with none of the solvers' code.

docs/certificates.md has the format, and the reason why each step is sound.
"""

import gzip
import os
import struct
import zlib
from collections.abc import Hashable, Iterable
from typing import BinaryIO, NamedTuple

import numpy as np

from rflcs.checker.replay import CertificateError, Replay, require
from rflcs.errors import InputError

__all__ = ["CertificateError", "Verdict", "check"]

_MAGIC = b"rflcs certificate 1\n"
_STEPS = ("reduce", "relax", "sieve", "link", "price", "plant", "branch", "conclude", "end")


class Verdict(NamedTuple):
    """A solution of this length exists, and none is longer than the bound."""

    length: int
    upper_bound: int

    def __str__(self) -> str:
        if self.length == self.upper_bound:
            return f"proved: the optimum is {self.length}"
        return f"proved: the optimum is at least {self.length} and at most {self.upper_bound}"


def check(
    x: Iterable[Hashable], y: Iterable[Hashable], certificate: str | os.PathLike[str] | BinaryIO
) -> Verdict:
    """Check a certificate that `solve` wrote.

    Args:
        x, y: The two sequences.
        certificate: A path or a binary file. It is read once, in order.

    Returns:
        The length and the upper bound that it proves.

    Raises:
        CertificateError: It proves less than it claims. The message names the step that fails.
        InputError: An argument has the wrong type.

    >>> import io, rflcs
    >>> proof = io.BytesIO()
    >>> _ = rflcs.solve("caadbd", "abacdad", certificate=proof)
    >>> print(check("caadbd", "abacdad", io.BytesIO(proof.getvalue())))
    proved: the optimum is 3
    """
    try:
        first, second = (s.tolist() if isinstance(s, np.ndarray) else s for s in (x, y))
        symbols = [*first]
        length_of_x = len(symbols)
        symbols += second
        code = {symbol: number for number, symbol in enumerate(dict.fromkeys(symbols))}
    except TypeError as error:
        raise InputError(f"x and y must be sequences of hashable symbols: {error}") from None
    codes = np.fromiter(map(code.__getitem__, symbols), np.int32, len(symbols))
    is_path = isinstance(certificate, str | os.PathLike)
    if not is_path and not (hasattr(certificate, "read") and certificate.read(0) == b""):
        raise InputError(f"certificate must be a path or a binary file, not {certificate!r}")
    with gzip.open(certificate) as stream:
        return _follow(stream, codes, length_of_x)


def _follow(stream: gzip.GzipFile, codes: np.ndarray, length_of_x: int) -> Verdict:
    number, name = 0, "header"

    def read(size: int) -> bytes:
        data = stream.read(size)
        require(len(data) == size, "the certificate is cut short")
        return data

    try:
        require(read(len(_MAGIC)) == _MAGIC, "this is no certificate of format 1")
        fingerprint = (length_of_x, len(codes) - length_of_x, zlib.crc32(codes.astype("<i4").data))
        require(struct.unpack("<3q", read(24)) == fingerprint, "it is about other sequences")
        replay = Replay(codes[:length_of_x], codes[length_of_x:])
        while True:
            number, name = number + 1, "unknown"
            kind, label, target, size = struct.unpack("<4q", read(32))
            require(1 <= kind <= len(_STEPS), "there is no such kind of step")
            name = _STEPS[kind - 1]
            require(0 <= target <= length_of_x + 1, "the target is out of range")
            require(0 <= size <= 8 * length_of_x + len(codes) + 24, "the size is out of range")
            body = read(size)
            if name == "end":
                verdict = Verdict(replay.end(target, body), target - 1)
                require(not stream.read(1), "more follows the last step")
                return verdict
            getattr(replay, name)(label, target, body)
    except (CertificateError, EOFError, gzip.BadGzipFile, zlib.error) as error:
        reason = "the certificate is cut short" if isinstance(error, EOFError) else error
        raise CertificateError(f"step {number:,} ({name}) fails: {reason}") from None
