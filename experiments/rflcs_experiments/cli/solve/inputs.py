"""The sequences that the arguments name, and the account of how they were read."""

import os
import sys
from argparse import ArgumentParser, Namespace, _MutuallyExclusiveGroup
from collections.abc import Collection
from typing import Any

from rflcs import InputError, read_instance
from rflcs.formats.detection import FORMATS
from rflcs.formats.literals import read_literals
from rflcs.formats.loading import STANDARD_INPUT
from rflcs.formats.reading import read_sequences, ready
from rflcs.formats.record import Record
from rflcs.formats.selection import keep_chromosomes

_READING_FLAGS = ("format", "chromosomes", "families", "features")


def add_arguments(parser: ArgumentParser) -> _MutuallyExclusiveGroup:
    """The files and the flags that `read_pair` needs. Returns the group of `--pick`."""
    parser.add_argument(
        "inputs",
        nargs="*",
        metavar="FILE",
        help="one file with both sequences, or one file each; - is standard input",
    )
    group = parser.add_argument_group("input")
    add = group.add_argument
    add("--literal", action="store_true", help="the arguments are the sequences themselves")
    add("--format", metavar="NAME", help=f"{', '.join(FORMATS)} (default: detected)")
    add("--families", metavar="FILE", help="a table of gene families, which become the symbols")
    add("--features", metavar="TYPE,...", help="only genes with these features, such as CDS")
    add("--chromosomes", metavar="A,B,...", help="only these chromosomes, in this order")
    add("--second-chromosomes", metavar="A,B,...", help="other ones for the second genome")
    several = group.add_mutually_exclusive_group()
    several.add_argument(
        "--pick", nargs=2, metavar=("A", "B"), help="two sequences, by name or number from 1"
    )
    return several


def read_pair(arguments: Namespace) -> list[Record]:
    if arguments.literal:
        if len(arguments.inputs) != 2 or arguments.pick:
            raise InputError("--literal takes exactly two sequences, or more with --all-pairs")
        second = arguments.second_chromosomes or arguments.chromosomes
        return _literals(arguments, [arguments.chromosomes, second])
    paths = _paths(arguments)
    if len(paths) > 2:
        raise InputError(
            f"give one file or two, not {len(paths)}; more genomes need --all-pairs, "
            "and a table of families goes after --families"
        )
    instance = read_instance(
        *paths,
        pick=arguments.pick,
        second_chromosomes=arguments.second_chromosomes,
        **{name: getattr(arguments, name) for name in _READING_FLAGS},
    )
    assert instance.x_source
    assert instance.y_source
    return [Record(instance.x, instance.x_source), Record(instance.y, instance.y_source)]


def read_all(arguments: Namespace) -> list[Record]:
    if arguments.second_chromosomes is not None:
        raise InputError("--all-pairs has no second genome; use --chromosomes")
    if arguments.literal:
        return _literals(arguments, [arguments.chromosomes] * len(arguments.inputs))
    flags = {name: getattr(arguments, name) for name in _READING_FLAGS}
    return read_sequences(*_paths(arguments), **flags)


def _literals(arguments: Namespace, chromosomes: list[str | None]) -> list[Record]:
    if arguments.families is not None or arguments.features is not None:
        raise InputError("--families and --features are for files, not for --literal")
    records = read_literals(arguments.inputs, arguments.format)
    return ready(list(map(keep_chromosomes, records, chromosomes)))


def describe(record: Record, said: Collection[str] = ()) -> str:
    """One line, and one more for each note that is not `said` elsewhere."""
    symbols, source = record
    size = counted(len(symbols), "gene" if source.chromosomes else "symbol")
    if source.chromosomes:
        size += f" on {counted(len(source.chromosomes), 'chromosome')}"
    origin = f" from {source.file}" if source.file else ""
    notes = "".join(f"\n    {note}" for note in source.notes if note not in said)
    return f"{source.name}{origin}, read as {source.format}: {size}{notes}"


def to_dict(record: Record) -> dict[str, Any]:
    symbols, source = record
    return {
        "name": source.name,
        "file": source.file,
        "format": source.format,
        "length": len(symbols),
        "chromosomes": list(source.chromosomes),
        "circular": list(source.circular),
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
