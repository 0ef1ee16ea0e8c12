"""The bytes of a file or of standard input, unpacked and within the size limit."""

import gzip
import io
import os
import sys
import zlib
from typing import TypeAlias

from rflcs.errors import InputError
from rflcs.memory import MEGABYTE, describe_bytes

FilePath: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 64 * MEGABYTE
STANDARD_INPUT = "-"
_GZIP_MARK = b"\x1f\x8b"


def load(path: FilePath) -> tuple[bytes, str]:
    """The content, and the name by which messages call it."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a path must be a str or a Path, not {type(path).__name__}")
    name = "standard input" if path == STANDARD_INPUT else os.fspath(path)
    data = _read(path, name)
    _check_size(len(data), name)
    if data.startswith(_GZIP_MARK):
        data = _unpack(data, name)
        _check_size(len(data), f"{name}, unpacked,")
    return data, name


def _read(path: FilePath, name: str) -> bytes:
    try:
        if path == STANDARD_INPUT:
            return sys.stdin.buffer.read(MAX_BYTES + 1)
        with open(path, "rb") as file:
            _check_size(os.fstat(file.fileno()).st_size, name)
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from None


def _unpack(data: bytes, name: str) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            return file.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name} is a damaged gzip file: {error}") from None


def _check_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name} is larger than the limit of {describe_bytes(MAX_BYTES)}")
