"""Solving with a certificate, and taking certificates apart."""

import gzip
import io
import struct

import rflcs

_HEADER_BYTES = 52


def certified(x, y, problem=None, *, proof=None, **options):
    """The result, once the checker has confirmed both its length and its bound."""
    problem, proof = problem or {}, proof or io.BytesIO()
    result = rflcs.solve(x, y, certificate=proof, **problem, **options)
    verdict = rflcs.check(x, y, io.BytesIO(proof.getvalue()), **problem)
    assert verdict == (result.length, result.upper_bound)
    return result


def steps_of(proof):
    """The header, and each step as a list of its kind, label, target and body."""
    stream = io.BytesIO(gzip.decompress(proof.getvalue()))
    header = stream.read(_HEADER_BYTES)
    steps = []
    while fields := stream.read(32):
        *step, size = struct.unpack("<4q", fields)
        steps.append([*step, stream.read(size)])
    return header, steps


def packed(header, steps):
    """The certificate of these steps."""
    data = b"".join(struct.pack("<4q", *step[:3], len(step[3])) + step[3] for step in steps)
    return io.BytesIO(gzip.compress(header + data, 0))
