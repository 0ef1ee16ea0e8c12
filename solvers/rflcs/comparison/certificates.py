"""`check`, and the preface by which a certificate says which arrangement it proves."""

import json
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from gzip import BadGzipFile, GzipFile
from typing import Any

import numpy as np

from rflcs.api import Request, request_for
from rflcs.certificates.checker import (
    CertificateError,
    Verdict,
    check_certificate,
    open_certificate,
)
from rflcs.certificates.file import NOT_CERTIFIED, Destination, Prefaced
from rflcs.comparison.arrangement import Arrangement, Chromosomes, described, rearranged
from rflcs.comparison.standard_form import as_read
from rflcs.encoding import Symbols, encode
from rflcs.errors import InputError, unknown_name
from rflcs.formats.genomes import earlier_names
from rflcs.instance import Record
from rflcs.problem import KEYWORDS

_PREFACE = b"rflcs arrangement 2\n"
_EARLIER_PREFACE = b"rflcs arrangement 1\n"  # before a certificate of format 2
# By its first line, how an earlier certificate names the genes.
_EARLIER_NAMES: dict[bytes, Callable[[Sequence[Record]], list[Record]]] = {
    b"rflcs certificate 1\n": earlier_names.as_in_format_1,
    b"rflcs certificate 2\n": earlier_names.as_in_format_2,
    _EARLIER_PREFACE: earlier_names.as_in_format_2,
}
_LONGEST_PREFACE = 2**26
_GZIP_ERRORS = (EOFError, BadGzipFile, zlib.error)


class QualifiedVerdict(Verdict):
    """A verdict that may hold for less than the two sequences as they are read today.

    Attributes:
        arrangement: In words, the one arrangement that it holds for.
        has_earlier_names: It holds for the genes as an earlier release told them apart.
    """

    arrangement = ""
    has_earlier_names = False

    def __str__(self) -> str:
        lines = [super().__str__()]
        if self.arrangement:
            lines = [f"arrangement: {self.arrangement}", f"{lines[0]} for this arrangement"]
        if self.has_earlier_names:
            lines.append("this holds for the genes as an earlier release named them; solve again")
        return "\n".join(lines)


def prefaced(destination: Destination, arrangement: Arrangement, *, as_given: bool) -> Prefaced:
    """The destination, with the two lines that stand before the certificate of an arrangement."""
    stored = [as_given, _stored(arrangement.x), _stored(arrangement.y)]
    return Prefaced(_PREFACE + json.dumps(stored).encode() + b"\n", destination)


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
    for name, value in problem.items():
        if name not in KEYWORDS:
            raise InputError(unknown_name("keyword", name, KEYWORDS))
        if isinstance(value, Iterator):  # it may be needed twice
            problem[name] = list(value)
    request = request_for(x, y, **problem)
    if request.problem.reversals:
        raise InputError(NOT_CERTIFIED)
    with open_certificate(certificate) as stream:
        first_line = _peek_first_line(stream)
        has_earlier_names = False
        if first_line in _EARLIER_NAMES:
            today = request
            earlier_x, earlier_y = _EARLIER_NAMES[first_line]([today.x, today.y])
            request = request_for(earlier_x, earlier_y, **problem)
            has_earlier_names = not _have_same_matches(request, today)
        in_words = ""
        if first_line in (_PREFACE, _EARLIER_PREFACE):
            arrangement = _read_preface(stream, request)
            in_x, in_y = described(arrangement.x, request.x), described(arrangement.y, request.y)
            in_words = f"x: {in_x}; y: {in_y}"
            request = rearranged(request, arrangement)
        proved = check_certificate(request.x.symbols, request.y.symbols, request.problem, stream)
    if not (in_words or has_earlier_names):
        return proved
    verdict = QualifiedVerdict(*proved)
    verdict.arrangement, verdict.has_earlier_names = in_words, has_earlier_names
    return verdict


def _peek_first_line(stream: GzipFile) -> bytes:
    """All first lines have the same length."""
    with suppress(*_GZIP_ERRORS):  # the checker meets these too, and says so
        return stream.peek(len(_PREFACE))[: len(_PREFACE)]
    return b""


def _have_same_matches(one: Request, other: Request) -> bool:
    first, second = encode(one.x, one.y), encode(other.x, other.y)
    return np.array_equal(first.x, second.x) and np.array_equal(first.y, second.y)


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
