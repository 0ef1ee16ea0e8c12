"""`read_instance`: from files to an instance."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rflcs.errors import InputError
from rflcs.formats.detection import READERS, detect, known_format
from rflcs.formats.document import Document
from rflcs.formats.loading import STANDARD_INPUT, FilePath, load
from rflcs.formats.record import Record
from rflcs.formats.selection import Choice, Chromosomes, keep_chromosomes, pick_two
from rflcs.instance import Instance


def read_instance(
    path: FilePath,
    second_path: FilePath | None = None,
    *,
    format: str | None = None,
    pick: Sequence[Choice] | None = None,
    chromosomes: Chromosomes = None,
    second_chromosomes: Chromosomes = None,
) -> Instance:
    """Read two sequences from one file, or one from each of two. "-" is standard input.

    The format is detected unless `format` names it. Where there are more than two sequences,
    `pick` gives two names, or numbers from 1. `chromosomes` keeps only those of both genomes,
    or of the first if there are `second_chromosomes`. Whatever cannot be read, or could be read
    in two ways, is an `InputError` that names the file, the line and the cause.
    """
    paths = [path] if second_path is None else [path, second_path]
    picked = pick_two(read_files(paths, format), pick)
    wanted = (chromosomes, chromosomes if second_chromosomes is None else second_chromosomes)
    x, y = comparable(list(map(keep_chromosomes, picked, wanted)))
    return Instance(x.symbols, y.symbols, x.source, y.source)


def read_files(paths: Sequence[FilePath], format: str | None = None) -> list[list[Record]]:
    """The sequences of each file."""
    given = None if format is None else known_format(format)
    if paths.count(STANDARD_INPUT) > 1:
        raise InputError("standard input can be read only once")
    documents = [Document.from_bytes(*load(path), holds_one=len(paths) > 1) for path in paths]
    formats = [given] * len(documents) if given else detect(documents)
    return [
        _read(document, name, detected=not given)
        for document, name in zip(documents, formats, strict=True)
    ]


def comparable(records: list[Record]) -> list[Record]:
    """The records in one kind of symbol, so that the integer 7 matches the token "7"."""
    if len({isinstance(record.symbols, np.ndarray) for record in records}) == 1:
        return records
    return [Record(list(map(str, symbols)), source) for symbols, source in records]


def _read(document: Document, format: str, *, detected: bool) -> list[Record]:
    try:
        records = READERS[format](document)
    except InputError as error:
        hint = f" (read as {format}; --format names another)" if detected else ""
        raise InputError(f"{error}{hint}") from None
    if not records:
        raise InputError(f"{document.name}, read as {format}, holds no sequence")
    return [
        Record(
            symbols,
            replace(
                source, file=document.name, format=format, notes=(*document.notes, *source.notes)
            ),
        )
        for symbols, source in records
    ]
