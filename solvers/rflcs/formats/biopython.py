"""Biopython's parsers, with every fault of a file as an `InputError`."""

import io
import warnings
from typing import Any

from rflcs.errors import InputError

_MOST_READS_AT_THE_END = 100
_LONGEST_CAUSE = 200


def parse(text: str, format: str, where: str) -> list[Any]:
    """The `SeqRecord`s of the text. An error begins with `where`."""
    from Bio import SeqIO

    with warnings.catch_warnings(action="ignore"):
        try:
            return list(SeqIO.parse(_Finite(text), format))
        except MemoryError:
            raise
        except Exception as error:  # the parsers raise many types, assertions among them
            cause = " ".join(str(error).split())[:_LONGEST_CAUSE] or "it is damaged or incomplete"
            raise InputError(f"{where}: {cause}") from None


class _Finite(io.StringIO):
    """Some of Biopython's parsers would read on for ever at the end of a file that is cut short."""

    _reads_at_the_end = 0

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        line = super().readline(size)
        self._reads_at_the_end += not line
        if self._reads_at_the_end > _MOST_READS_AT_THE_END:
            raise ValueError("it ends too early")
        return line
