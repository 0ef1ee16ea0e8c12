"""Checks a certificate against two sequences, in integers, with none of the solvers' code.

docs/certificates.md has the format, and the reason why each step is sound.
"""

import gzip
import os
import struct
import zlib
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import BinaryIO, NamedTuple, Protocol

import numpy as np

from rflcs.checker.replay import CertificateError, Replay, Rules, require
from rflcs.errors import InputError
from rflcs.jit import Ints, Mask

__all__ = ["CertificateError", "Verdict", "check_certificate", "open_certificate"]

_FORMATS = {b"rflcs certificate %d\n" % version: version for version in (1, 2, 3)}
_STEPS = (
    *("reduce", "relax", "sieve", "link", "price", "plant", "branch", "conclude", "end"),
    *("split", "focus", "demands", "sets"),
)


class Statement(Protocol):
    """The problem that a certificate must be about."""

    @property
    def at_most(self) -> float: ...
    @property
    def limits(self) -> Mapping[Hashable, float]: ...
    @property
    def required(self) -> Collection[Hashable]: ...
    @property
    def containing(self) -> Sequence[Hashable]: ...
    @property
    def fill(self) -> Sequence[Hashable]: ...
    @property
    def strands(self) -> tuple[Sequence[int], Sequence[int]] | None: ...


class Verdict(NamedTuple):
    """The length of a solution, or 0 without one, and a bound. A bound of -1 rules all out."""

    length: int
    upper_bound: int

    def __str__(self) -> str:
        if self.upper_bound < 0:
            return "proved: there is no solution"
        if self.length == self.upper_bound:
            return f"proved: the optimum is {self.length}"
        if self.length == 0:
            return f"proved: no solution is longer than {self.upper_bound}"
        return f"proved: the optimum is at least {self.length} and at most {self.upper_bound}"


def open_certificate(certificate: str | os.PathLike[str] | BinaryIO) -> gzip.GzipFile:
    is_path = isinstance(certificate, str | os.PathLike)
    if not is_path and not (hasattr(certificate, "read") and certificate.read(0) == b""):
        raise InputError(f"certificate must be a path or a binary file, not {certificate!r}")
    return gzip.open(certificate)


def check_certificate(
    x: Iterable[Hashable], y: Iterable[Hashable], problem: Statement, stream: gzip.GzipFile
) -> Verdict:
    """The work of `rflcs.check`."""
    try:
        first, second = ([*(s.tolist() if isinstance(s, np.ndarray) else s)] for s in (x, y))
        code = {symbol: number for number, symbol in enumerate(dict.fromkeys(first + second))}
    except TypeError as error:
        raise InputError(f"x and y must be sequences of hashable symbols: {error}") from None
    codes = [np.fromiter(map(code.__getitem__, s), np.int32, len(s)) for s in (first, second)]
    rules, inserted = _rules(problem, Counter(first), Counter(second), code)
    on_minus = [np.less(signs, 0) for signs in problem.strands or ()]
    length, bound = _follow(stream, codes[0], codes[1], rules, on_minus)
    if bound == 0 and rules.demands().any():
        return Verdict(0, -1)
    return Verdict(length + inserted, bound + inserted)


def _rules(
    problem: Statement, in_x: Counter[Hashable], in_y: Counter[Hashable], code: dict[Hashable, int]
) -> tuple[Rules, int]:
    """The rules, with one more code for all that x lacks; and how many symbols filling adds.

    An inserted symbol can match any position of x that has it, and leaves one fewer for y.
    """
    fill, limits = Counter(problem.fill), np.zeros(len(code) + 1, np.int64)
    for symbol, count in (in_x - fill).items():
        limits[code[symbol]] = min(count, in_y[symbol], problem.limits.get(symbol, problem.at_most))
    required, pattern = (
        np.array([code[symbol] if symbol in in_x else len(code) for symbol in symbols], np.int64)
        for symbols in (problem.required, problem.containing)
    )
    return Rules(limits, np.isin(np.arange(len(limits)), required), pattern), (in_x & fill).total()


def _follow(
    stream: gzip.GzipFile, x: Ints, y: Ints, rules: Rules, on_minus: list[Mask]
) -> tuple[int, int]:
    """Replay the steps. `on_minus` has the strands of x and of y, or is empty."""
    number, name = 0, "header"

    def read(size: int) -> bytes:
        data = stream.read(size)
        require(len(data) == size, "the certificate is cut short")
        return data

    try:
        version = _FORMATS.get(read(20), 0)
        require(version, "this is no certificate of format 1, 2 or 3")
        fingerprint = (len(x), len(y), _checksum(x, y))
        require(struct.unpack("<3q", read(24)) == fingerprint, "it is about other sequences")
        if version == 1:  # which knows only the RFLCS
            shared = np.isin(np.arange(len(rules.limits)), np.intersect1d(x, y))
            same = (rules.limits == shared).all() and not rules.demands().any() and not on_minus
        else:
            stated = _checksum(rules.limits[:-1], rules.required[:-1], rules.pattern, *on_minus)
            same = struct.unpack("<q", read(8)) == (stated,)
        require(same, "it is about another problem")
        if version >= 3:  # where the symbols of the pattern have negative multipliers too
            rules = rules._replace(required=rules.demands() > 0)
        x_strands, y_strands = on_minus or (False, False)
        replay = Replay(2 * x + x_strands, 2 * y + y_strands, rules)
        while True:
            number, name = number + 1, "unknown"
            kind, label, target, size = struct.unpack("<4q", read(32))
            require(1 <= kind <= len(_STEPS), "there is no such kind of step")
            name = _STEPS[kind - 1]
            require(0 <= target <= len(x) + 1, "the target is out of range")
            require(0 <= size <= 9 * len(x) + len(y) + 24, "the size is out of range")
            body = read(size)
            if name == "end":
                length = replay.end(target, body)
                require(not stream.read(1), "more follows the last step")
                return length, target - 1
            getattr(replay if hasattr(replay, name) else replay.part(), name)(label, target, body)
    except (CertificateError, EOFError, gzip.BadGzipFile, zlib.error) as error:
        reason = "the certificate is cut short" if isinstance(error, EOFError) else error
        raise CertificateError(f"step {number:,} ({name}) fails: {reason}") from None


def _checksum(*arrays: np.ndarray) -> int:
    return zlib.crc32(np.concatenate(arrays).astype("<u4").data)
