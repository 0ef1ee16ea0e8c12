"""The sequences that the arguments name, and the account of how they were read."""

import os
import sys
from argparse import Namespace
from typing import Any

from rflcs import InputError, read_instance
from rflcs.formats.literals import read_literals
from rflcs.formats.loading import STANDARD_INPUT
from rflcs.formats.reading import comparable, read_files
from rflcs.formats.record import Record
from rflcs.formats.selection import keep_chromosomes

MAX_COMPARED_SEQUENCES = 1000


def read_pair(arguments: Namespace) -> list[Record]:
    if arguments.literal:
        if len(arguments.inputs) != 2 or arguments.pick:
            raise InputError("--literal takes exactly two sequences, or more with --all-pairs")
        records = read_literals(arguments.inputs, arguments.format)
        wanted = (arguments.chromosomes, arguments.second_chromosomes)
        return list(map(keep_chromosomes, records, wanted))
    paths = _paths(arguments)
    if len(paths) > 2:
        raise InputError(f"give one file or two, not {len(paths)}, or use --all-pairs")
    instance = read_instance(
        *paths,
        format=arguments.format,
        pick=arguments.pick,
        chromosomes=arguments.chromosomes,
        second_chromosomes=arguments.second_chromosomes,
    )
    assert instance.x_source
    assert instance.y_source
    return [Record(instance.x, instance.x_source), Record(instance.y, instance.y_source)]


def read_all(arguments: Namespace) -> list[Record]:
    if arguments.second_chromosomes is not None:
        raise InputError("--all-pairs has no second genome; use --chromosomes")
    if arguments.literal:
        records = read_literals(arguments.inputs, arguments.format)
    else:
        files = read_files(_paths(arguments), arguments.format)
        records = [record for file in files for record in file]
    if not 2 <= len(records) <= MAX_COMPARED_SEQUENCES:
        raise InputError(
            f"--all-pairs takes 2 to {MAX_COMPARED_SEQUENCES:,} sequences, not {len(records):,}"
        )
    return comparable([keep_chromosomes(record, arguments.chromosomes) for record in records])


def describe(record: Record) -> str:
    """One line, and one more for each note."""
    symbols, source = record
    size = counted(len(symbols), "gene" if source.chromosomes else "symbol")
    if source.chromosomes:
        size += f" on {counted(len(source.chromosomes), 'chromosome')}"
    origin = f" from {source.file}" if source.file else ""
    notes = "".join(f"\n    {note}" for note in source.notes)
    return f"{source.name}{origin}, read as {source.format}: {size}{notes}"


def to_dict(record: Record) -> dict[str, Any]:
    symbols, source = record
    return {
        "name": source.name,
        "file": source.file,
        "format": source.format,
        "length": len(symbols),
        "chromosomes": list(source.chromosomes),
        "notes": list(source.notes),
    }


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _paths(arguments: Namespace) -> list[str]:
    paths = arguments.inputs
    if not paths and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("give a file, two files, or two sequences after --literal")
    if len(paths) > 1 and not any(map(_may_be_file, paths)):
        raise InputError(f"there is no file {paths[0]!r}; for typed sequences add --literal")
    return paths or [STANDARD_INPUT]


def _may_be_file(argument: str) -> bool:
    return argument == STANDARD_INPUT or os.path.lexists(argument) or os.sep in argument
