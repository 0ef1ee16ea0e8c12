"""`check`, and the preface by which a certificate says which arrangement it proves."""

import json
import zlib
from collections.abc import Sequence
from contextlib import suppress
from gzip import BadGzipFile, GzipFile
from typing import Any

from rflcs.api import take
from rflcs.checker import CertificateError, Verdict, check_certificate, open_certificate
from rflcs.comparison.arrangement import Arrangement, chromosomes_of, described, positions_of
from rflcs.encoding import Symbols
from rflcs.errors import InputError, unknown_name
from rflcs.gene_names import with_matched_names
from rflcs.instance import Record, as_record
from rflcs.lagrangian.certificate import NOT_CERTIFIED, Destination
from rflcs.problem import KEYWORDS, problem_of

_MAGIC = b"rflcs arrangement 1\n"
_FORMAT_1 = b"rflcs certificate 1\n"  # it is about the genes' names as their files have them
_LONGEST_PREFACE = 2**26
_GZIP_ERRORS = (EOFError, BadGzipFile, zlib.error)


class ArrangedVerdict(Verdict):
    """What is proved of one `arrangement` of the sequences."""

    arrangement: str

    def __str__(self) -> str:
        return f"arrangement: {self.arrangement}\n{super().__str__()}"


def preface(arranged: Sequence[Arrangement], *, as_given: bool) -> bytes:
    """The two lines that stand before the certificate of the arranged sequences."""
    genomes = [[[c.name, c.reversed, c.rotation] for c in genome] for genome in arranged]
    return _MAGIC + json.dumps([as_given, *genomes]).encode() + b"\n"


def check(
    x: Symbols | Record, y: Symbols | Record, certificate: Destination, **problem: Any
) -> Verdict:
    """Check a certificate that `solve` or `compare` wrote.

    Args:
        x, y: The two sequences, or records, as they were given.
        certificate: A path or a binary file. It is read once, in order.
        **problem: `at_most`, `required`, `containing` or `fill`, as they were given.

    Returns:
        The length and the upper bound that it proves, and for which arrangement.

    Raises:
        CertificateError: It proves less than it claims, or is about other sequences or another
            problem. The message names the step that fails.
        InputError: An argument is wrong.

    >>> import io, rflcs
    >>> proof = io.BytesIO()
    >>> _ = rflcs.solve("caadbd", "abacdad", certificate=proof)
    >>> print(check("caadbd", "abacdad", io.BytesIO(proof.getvalue())))
    proved: the optimum is 3
    """
    for name in problem.keys() - KEYWORDS:
        raise InputError(unknown_name("keyword", name, KEYWORDS))
    records = with_matched_names([as_record(x), as_record(y)])
    x, y = (record.symbols for record in records)
    stated = problem_of(x, y, **problem)
    if stated.reversals:
        raise InputError(NOT_CERTIFIED)
    with open_certificate(certificate) as stream:
        if _starts_with(stream, _FORMAT_1):
            x, y = ([*filter(None, of.names)] if of.names else symbols for symbols, of in records)
        if (arranged := _read_preface(stream, records)) is None:
            return check_certificate(x, y, stated, stream)
        first, second = take(x, positions_of(arranged[0])), take(y, positions_of(arranged[1]))
        verdict = ArrangedVerdict(*check_certificate(first, second, stated, stream))
    verdict.arrangement = f"x: {described(arranged[0], x)}; y: {described(arranged[1], y)}"
    return verdict


def _starts_with(stream: GzipFile, line: bytes) -> bool:
    with suppress(*_GZIP_ERRORS):  # the checker meets these too, and says so
        return stream.peek(len(line)).startswith(line)
    return False


def _read_preface(stream: GzipFile, records: Sequence[Record]) -> list[Arrangement] | None:
    if not _starts_with(stream, _MAGIC):
        return None
    try:
        stream.readline()
        as_given, *genomes = json.loads(stream.readline(_LONGEST_PREFACE))
        return [_rebuilt(r, g, as_given) for r, g in zip(records, genomes, strict=True)]
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError, *_GZIP_ERRORS):
        cause = "its arrangement is damaged, or has other chromosomes"
        raise CertificateError(f"step 0 (header) fails: {cause}") from None


def _rebuilt(record: Record, stored: list[Any], as_given: bool) -> Arrangement:
    left = {c.name: c for c in chromosomes_of(record, as_given=as_given)}
    arranged = [left.pop(name).flipped(way).cut(int(rotation)) for name, way, rotation in stored]
    if left:
        raise KeyError
    return arranged
