"""Picking two of many sequences, and some of a genome's chromosomes."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from rflcs.errors import InputError, listing, shorten
from rflcs.formats.files import File
from rflcs.instance import Record, spans

Choice: TypeAlias = str | int
Chromosomes: TypeAlias = Choice | Sequence[Choice] | None

MAX_COMPARED_SEQUENCES = 1000
_LISTED_SEQUENCES = 6
_LISTED_CHROMOSOMES = 50


def pick_two(files: Sequence[File], pick: Sequence[Choice] | None) -> list[Record]:
    """Both sequences from one file, or one from each of two."""
    if pick is not None:
        if isinstance(pick, str) or not isinstance(pick, Sequence) or len(pick) != 2:
            raise InputError(f"pick must be two names or numbers, not {pick!r}")
        return [_find(files[0].records, pick[0]), _find(files[-1].records, pick[1])]
    wanted = 2 // len(files)
    for records, doubt in files:
        source = records[0].source
        if len(records) < wanted:
            raise InputError(
                f"{source.file}, read as {source.format}, holds one sequence; give a second file"
            )
        if len(records) > wanted:
            advice = "choose by name or number with --pick A B"
            if sum(len(file.records) for file in files) <= MAX_COMPARED_SEQUENCES:
                advice += ", or use --all-pairs"
            raise InputError(f"{_contents(records)}; {doubt or advice}")
    return [record for file in files for record in file.records]


def keep_chromosomes(record: Record, wanted: Chromosomes) -> Record:
    """The genome cut down to these chromosomes, joined in the order given."""
    if wanted is None:
        return record
    symbols, source = record.symbols, record.source
    if not source.chromosomes:
        raise InputError(
            f"{source.file or source.name}, read as {source.format}, has no chromosomes"
        )
    if isinstance(wanted, str) or not isinstance(wanted, Iterable):
        wanted = str(wanted).split(",")
    names = [_chromosome(record, str(choice).strip()) for choice in wanted]
    if not names or len(set(names)) < len(names):
        raise InputError(f"pick at least one chromosome, and none twice, not {wanted!r}")
    kept = {name: source.chromosomes[name] for name in names}
    positions = [at for span in kept.values() for at in span]

    def cut(values: Sequence[Any] | None) -> list[Any] | None:
        return None if values is None else [values[at] for at in positions]

    changed = replace(
        source,
        ids=cut(source.ids),
        strands=cut(source.strands),
        places=cut(source.places),
        names=cut(source.names),
        joined=True,
        chromosomes=spans(kept),
        circular=tuple(name for name in names if name in source.circular),
        notes=(*source.notes, f"only chromosomes {', '.join(names)}"),
    )
    return Record([symbols[at] for at in positions], changed)


def _find(records: list[Record], choice: Choice) -> Record:
    named = _named(records, choice) if isinstance(choice, str) else []
    if len(named) > 1:
        cause = f"has {len(named)} sequences named {choice!r}; pick one by its number"
        raise InputError(f"{records[0].source.file} {cause}")
    if named:
        return named[0]
    for number, record in enumerate(records, 1):
        if str(number) == str(choice).removeprefix("#"):
            return record
    # A file that comes with another is one genome, but its sequences can still be picked by name.
    if len(records) == 1 and choice in records[0].source.chromosomes and not str(choice).isdigit():
        return keep_chromosomes(records[0], [choice]).with_source(name=str(choice))
    raise InputError(f"there is no sequence {choice!r}: {_contents(records)}")


def _named(records: list[Record], name: str) -> list[Record]:
    """Those of exactly this name, or else of this name or first word in any case, or else of
    this accession without its version, or of this organism after it.
    """
    wanted = name.lower()
    tests: list[Callable[[str], bool]] = [
        lambda title: title == name,
        lambda title: wanted in (title.lower(), *title.lower().split()[:1]),
        lambda title: wanted.replace("_", " ") in _accession_and_organism(title.lower()),
    ]
    found = ([record for record in records if test(record.source.name)] for test in tests)
    return next(filter(None, found), [])


def _accession_and_organism(title: str) -> tuple[str, ...]:
    found = re.fullmatch(r"([a-z]\w*[0-9])(?:\.[0-9]+)? (.*[a-z].*)", title)
    return tuple(part.replace("_", " ") for part in found.groups()) if found else ()


def _chromosome(record: Record, choice: str) -> str:
    known = record.source.chromosomes
    if choice in known:
        return choice
    for name in known:
        if name.lower().removeprefix("chr") == choice.lower().removeprefix("chr"):
            return name
    raise InputError(
        f"{record.source.file}: {shorten(record.source.name)} has no chromosome {choice!r}, "
        f"only {listing(known, _LISTED_CHROMOSOMES)}"
    )


def _contents(records: list[Record]) -> str:
    source = records[0].source
    names = (f"{at} {shorten(record.source.name)}" for at, record in enumerate(records, 1))
    count = "one sequence" if len(records) == 1 else f"{len(records):,} sequences"
    listed = "" if source.name == "sequence 1" else f" ({listing(names, _LISTED_SEQUENCES)})"
    return f"{source.file}, read as {source.format}, holds {count}{listed}"
