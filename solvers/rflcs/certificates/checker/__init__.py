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

from rflcs.certificates.checker.replay import CertificateError, Replay, Rules, require
from rflcs.errors import InputError
from rflcs.runtime.jit import Ints, Longs, Mask

__all__ = ["CertificateError", "Verdict", "check_certificate", "open_certificate"]

_FORMATS = {b"rflcs certificate %d\n" % version: version for version in (1, 2, 3)}
_STEPS = {
    1: "reduce",
    2: "relax",
    3: "sieve",
    4: "link",
    5: "price",
    6: "plant",
    7: "branch",
    8: "conclude",
    9: "end",
    10: "split",
    11: "focus",
    12: "demands",
    13: "sets",
}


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
        first, second = _as_list(x), _as_list(y)
        code = {symbol: number for number, symbol in enumerate(dict.fromkeys(first + second))}
    except TypeError as error:
        raise InputError(f"x and y must be sequences of hashable symbols: {error}") from None
    in_x, in_y = Counter(first), Counter(second)
    instance = _Instance(
        x=np.array([code[symbol] for symbol in first], np.int32),
        y=np.array([code[symbol] for symbol in second], np.int32),
        rules=_rules(problem, in_x, in_y, code),
        on_minus=[np.less(signs, 0) for signs in problem.strands or ()],
    )
    length, bound = _follow(stream, instance)
    if bound == 0 and instance.rules.demands().any():
        return Verdict(0, -1)
    inserted = (in_x & Counter(problem.fill)).total()
    return Verdict(length + inserted, bound + inserted)


class _Instance(NamedTuple):
    """The symbols are numbered by their first occurrence. `on_minus` is empty without strands."""

    x: Ints
    y: Ints
    rules: Rules
    on_minus: list[Mask]


def _as_list(sequence: Iterable[Hashable]) -> list[Hashable]:
    return list(sequence.tolist() if isinstance(sequence, np.ndarray) else sequence)


def _rules(
    problem: Statement, in_x: Counter[Hashable], in_y: Counter[Hashable], code: dict[Hashable, int]
) -> Rules:
    """The rules, with one more code for all the symbols that x lacks.

    An inserted symbol can match any position of x that has it, and leaves one fewer for y.
    """

    def coded(symbols: Iterable[Hashable]) -> Longs:
        codes = [code[symbol] if symbol in in_x else len(code) for symbol in symbols]
        return np.array(codes, np.int64)

    limits = np.zeros(len(code) + 1, np.int64)
    for symbol, left_for_y in (in_x - Counter(problem.fill)).items():
        stated = problem.limits.get(symbol, problem.at_most)
        limits[code[symbol]] = min(left_for_y, in_y[symbol], stated)
    required = np.zeros(len(limits), np.bool_)
    required[coded(problem.required)] = True
    return Rules(limits, required, coded(problem.containing))


def _follow(stream: gzip.GzipFile, instance: _Instance) -> tuple[int, int]:
    """Replay the steps. Returns the length of the solution, and the bound that is proved."""
    number, name = 0, "header"
    longest_body = 9 * len(instance.x) + len(instance.y) + 24
    try:
        replay = _start(stream, instance)
        while True:
            number += 1
            name = "unknown"
            kind, label, target, size = struct.unpack("<4q", _read(stream, 32))
            require(kind in _STEPS, "there is no such kind of step")
            name = _STEPS[kind]
            require(0 <= target <= len(instance.x) + 1, "the target is out of range")
            require(0 <= size <= longest_body, "the size is out of range")
            body = _read(stream, size)
            if name == "end":
                length = replay.end(target, body)
                require(not stream.read(1), "more follows the last step")
                return length, target - 1
            # A step is about the sequences, or else about the list of matches that is in focus.
            subject = replay if hasattr(replay, name) else replay.part()
            getattr(subject, name)(label, target, body)
    except (CertificateError, EOFError, gzip.BadGzipFile, zlib.error) as error:
        reason = "the certificate is cut short" if isinstance(error, EOFError) else error
        raise CertificateError(f"step {number:,} ({name}) fails: {reason}") from None


def _start(stream: gzip.GzipFile, instance: _Instance) -> Replay:
    """Read the header, which must be about this instance."""
    x, y, rules, on_minus = instance
    version = _FORMATS.get(_read(stream, 20), 0)
    require(version, "this is no certificate of format 1, 2 or 3")
    sequences = struct.unpack("<3q", _read(stream, 24))
    require(sequences == (len(x), len(y), _checksum(x, y)), "it is about other sequences")
    if version == 1:  # which knows only the RFLCS
        shared = np.isin(np.arange(len(rules.limits)), np.intersect1d(x, y))
        same = (rules.limits == shared).all() and not rules.demands().any() and not on_minus
    else:
        (checksum,) = struct.unpack("<q", _read(stream, 8))
        same = checksum == _checksum(
            rules.limits[:-1], rules.required[:-1], rules.pattern, *on_minus
        )
    require(same, "it is about another problem")
    if version >= 3:  # where the symbols of the pattern have negative multipliers too
        rules = rules._replace(required=rules.demands() > 0)
    x_strands, y_strands = on_minus or (False, False)
    return Replay(2 * x + x_strands, 2 * y + y_strands, rules)


def _read(stream: gzip.GzipFile, size: int) -> bytes:
    data = stream.read(size)
    require(len(data) == size, "the certificate is cut short")
    return data


def _checksum(*arrays: np.ndarray) -> int:
    return zlib.crc32(np.concatenate(arrays).astype("<u4").data)
