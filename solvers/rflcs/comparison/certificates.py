"""`check`, and the preface by which a certificate says which arrangement it proves."""

import json
import zlib
from contextlib import suppress
from dataclasses import replace
from gzip import BadGzipFile, GzipFile
from typing import Any

from rflcs.api import Request, request_for
from rflcs.checker import CertificateError, Verdict, check_certificate, open_certificate
from rflcs.comparison.arrangement import Arrangement, Chromosomes, described, rearranged
from rflcs.comparison.standard_form import as_read
from rflcs.encoding import Symbols
from rflcs.errors import InputError, unknown_name
from rflcs.instance import as_record
from rflcs.lagrangian.certificate import NOT_CERTIFIED, Destination, Prefaced
from rflcs.problem import KEYWORDS

_MAGIC = b"rflcs arrangement 1\n"
_FORMAT_1 = b"rflcs certificate 1\n"  # it is about the genes' names as their files have them
_LONGEST_PREFACE = 2**26
_GZIP_ERRORS = (EOFError, BadGzipFile, zlib.error)


class ArrangedVerdict(Verdict):
    """What is proved of one `arrangement` of the sequences."""

    arrangement: str

    def __str__(self) -> str:
        return f"arrangement: {self.arrangement}\n{super().__str__()} for this arrangement"


def prefaced(destination: Destination, arrangement: Arrangement, *, as_given: bool) -> Prefaced:
    """The destination, with the two lines that stand before the certificate of an arrangement."""
    stored = [as_given, _stored(arrangement.x), _stored(arrangement.y)]
    return Prefaced(_MAGIC + json.dumps(stored).encode() + b"\n", destination)


def _stored(genome: Chromosomes) -> list[tuple[str, bool, int]]:
    return [(each.name, each.reversed, each.rotation) for each in genome]


def check(x: Symbols, y: Symbols, certificate: Destination, **problem: Any) -> Verdict:
    """Check a certificate that `solve` or `compare` wrote.

    Args:
        x, y: The two sequences, or records, as they were given.
        certificate: A path or a binary file. It is read once, in order.
        **problem: `at_most`, `required`, `containing`, `fill` or `strands`, as they were given.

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
    request = request_for(x, y, **problem)
    if request.problem.reversals:
        raise InputError(NOT_CERTIFIED)
    with open_certificate(certificate) as stream:
        if _starts_with(stream, _FORMAT_1):
            x, y = (
                [*filter(None, r.source.names)] if r.source.names else r
                for r in (request.x, request.y)
            )
            request = replace(request, x=as_record(x), y=as_record(y))
        if not _starts_with(stream, _MAGIC):
            return _checked(request, stream)
        arrangement = _read_preface(stream, request)
        verdict = ArrangedVerdict(*_checked(rearranged(request, arrangement), stream))
    in_x, in_y = described(arrangement.x, request.x), described(arrangement.y, request.y)
    verdict.arrangement = f"x: {in_x}; y: {in_y}"
    return verdict


def _checked(request: Request, stream: GzipFile) -> Verdict:
    return check_certificate(request.x.symbols, request.y.symbols, request.problem, stream)


def _starts_with(stream: GzipFile, line: bytes) -> bool:
    with suppress(*_GZIP_ERRORS):  # the checker meets these too, and says so
        return stream.peek(len(line)).startswith(line)
    return False


def _read_preface(stream: GzipFile, request: Request) -> Arrangement:
    try:
        stream.readline()
        as_given, x, y = json.loads(stream.readline(_LONGEST_PREFACE))
        genomes = as_read(request, as_given=as_given)
        return Arrangement(_rebuilt(genomes.x, x), _rebuilt(genomes.y, y))
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError, *_GZIP_ERRORS):
        cause = "its arrangement is damaged, or has other chromosomes"
        raise CertificateError(f"step 0 (header) fails: {cause}") from None


def _rebuilt(genome: Chromosomes, stored: list[Any]) -> Chromosomes:
    left = {chromosome.name: chromosome for chromosome in genome}
    arranged = []
    for name, is_reversed, rotation in stored:
        chromosome = left.pop(name)
        if is_reversed:
            chromosome = chromosome.flipped()
        arranged.append(chromosome.cut(int(rotation)))
    if left:
        raise ValueError("a chromosome is missing")
    return arranged
