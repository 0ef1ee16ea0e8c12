"""The content of a file or of standard input, unpacked: whole, or a line at a time."""

import codecs
import gzip
import io
import os
import sys
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from itertools import chain
from typing import Any, TypeAlias, cast

from rflcs.budget import MEGABYTE, describe_bytes
from rflcs.errors import InputError
from rflcs.formats.decoding import encoding_of

FilePath: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 64 * MEGABYTE
STANDARD_INPUT = "-"
_GZIP_MARK = b"\x1f\x8b"
_CHUNK_BYTES = MEGABYTE
_TOP_BYTES = 2**18
_SECONDS_WITHOUT_BAR = 1.0


class Stream:
    """An open file. Its `top` may be looked at before it is read, once, in either way."""

    def __init__(self, name: str, file: io.BufferedReader) -> None:
        self.name = name
        self._file = file
        self._content = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == _GZIP_MARK else file
        self._first = self._content.read(_TOP_BYTES)

    @cached_property
    def _encoding(self) -> str:
        return encoding_of(self._first)

    @property
    def top(self) -> str:
        return self._decoder().decode(self._first).replace("\ufeff", "")

    def whole(self) -> bytes:
        data = bytearray()
        for chunk in self._chunks():
            data += chunk
            if len(data) > MAX_BYTES:
                name = self.name if self._content is self._file else f"{self.name}, unpacked,"
                raise InputError(f"{name} is larger than the limit of {describe_bytes(MAX_BYTES)}")
        return bytes(data)

    def lines(self) -> Iterator[str]:
        """Any number of lines, without their ends. A terminal shows the progress of a slow read."""
        on_terminal = sys.stderr is not None and sys.stderr.isatty()
        chunks = self._watched_chunks() if on_terminal else self._chunks()
        decoder = self._decoder()
        rest = ""  # the start of a line that the next chunk ends
        for chunk in chain(chunks, [b""]):
            text = rest + decoder.decode(chunk, final=not chunk).replace("\ufeff", "")
            *lines, rest = unicodedata.normalize("NFC", text).split("\n")
            if len(rest) > MAX_BYTES:
                raise InputError(f"{self.name} has a line of over {describe_bytes(MAX_BYTES)}")
            yield from lines
        yield rest

    def error(self, line_number: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {line_number}: {cause}")

    def _chunks(self) -> Iterator[bytes]:
        return chain([self._first], iter(lambda: self._content.read(_CHUNK_BYTES), b""))

    def _watched_chunks(self) -> Iterator[bytes]:
        from tqdm import tqdm

        size = os.path.getsize(self.name) if os.path.isfile(self.name) else None
        style: dict[str, Any] = {"unit": "B", "unit_scale": True, "leave": False}
        with tqdm(desc=self.name, total=size, delay=_SECONDS_WITHOUT_BAR, **style) as bar:
            for chunk in self._chunks():
                yield chunk
                bar.update(self._file.tell() - bar.n if size else len(chunk))

    def _decoder(self) -> io.IncrementalNewlineDecoder:
        # The top chose the encoding. One stray byte in a remark further on is no reason to refuse.
        characters = codecs.getincrementaldecoder(self._encoding)("backslashreplace")
        return io.IncrementalNewlineDecoder(characters, translate=True)


@contextmanager
def opened(path: FilePath) -> Iterator[Stream]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a path must be a str or a Path, not {type(path).__name__}")
    name = "standard input" if path == STANDARD_INPUT else os.fspath(path)
    try:
        with ExitStack() as stack:
            file: io.BufferedReader
            if path == STANDARD_INPUT:
                file = io.BufferedReader(cast(io.RawIOBase, sys.stdin.buffer))
                stack.callback(file.detach)
            else:
                file = stack.enter_context(open(path, "rb"))
            yield Stream(name, file)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{name} is a damaged gzip file: {error}") from None
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from None
