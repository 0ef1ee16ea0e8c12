"""Picking two of many sequences, and some of a genome's chromosomes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeAlias

from rflcs.errors import InputError
from rflcs.formats.document import shorten
from rflcs.formats.record import Record, genome

Choice: TypeAlias = str | int
Chromosomes: TypeAlias = Choice | Sequence[Choice] | None

_LISTED_SEQUENCES = 6
_LISTED_CHROMOSOMES = 50


def pick_two(files: Sequence[list[Record]], pick: Sequence[Choice] | None) -> list[Record]:
    """Both sequences from one file, or one from each of two."""
    if pick is not None:
        if isinstance(pick, str) or not isinstance(pick, Sequence) or len(pick) != 2:
            raise InputError(f"pick must be two names or numbers, not {pick!r}")
        return [_find(files[0], pick[0]), _find(files[-1], pick[1])]
    wanted = 2 // len(files)
    for records in files:
        source = records[0].source
        if len(records) < wanted:
            raise InputError(
                f"{source.file}, read as {source.format}, holds one sequence; give a second file"
            )
        if len(records) > wanted:
            raise InputError(
                f"{_contents(records)}; choose by name or number with --pick A B, "
                "or use --all-pairs"
            )
    return [record for records in files for record in records]


def keep_chromosomes(record: Record, wanted: Chromosomes) -> Record:
    """The genome cut down to these chromosomes, joined in the order given."""
    if wanted is None:
        return record
    symbols, source = record
    if not source.chromosomes:
        raise InputError(
            f"{source.file or source.name}, read as {source.format}, has no chromosomes"
        )
    if isinstance(wanted, str) or not isinstance(wanted, Iterable):
        wanted = str(wanted).split(",")
    names = [_chromosome(record, str(choice).strip()) for choice in wanted]
    if not names or len(set(names)) < len(names):
        raise InputError(f"pick at least one chromosome, and none twice, not {wanted!r}")
    spans = {name: source.chromosomes[name] for name in names}
    ids = source.ids
    kept = genome(
        source.name,
        {name: [symbols[at] for at in span] for name, span in spans.items()},
        None
        if ids is None
        else {name: ids[span.start : span.stop] for name, span in spans.items()},
    )
    notes = (*source.notes, f"only chromosomes {', '.join(names)}")
    changes = replace(kept.source, file=source.file, format=source.format, notes=notes)
    return Record(kept.symbols, changes)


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
    raise InputError(f"there is no sequence {choice!r}: {_contents(records)}")


def _named(records: list[Record], name: str) -> list[Record]:
    """Those of exactly this name, or else those whose name or its first word is it in any case."""

    def loosely(title: str) -> bool:
        return name.lower() in (title.lower(), *title.lower().split()[:1])

    exact = [record for record in records if record.source.name == name]
    return exact or [record for record in records if loosely(record.source.name)]


def _chromosome(record: Record, choice: str) -> str:
    known = record.source.chromosomes
    if choice in known:
        return choice
    for name in known:
        if name.lower().removeprefix("chr") == choice.lower().removeprefix("chr"):
            return name
    raise InputError(
        f"{record.source.file}: {shorten(record.source.name)} has no chromosome {choice!r}, "
        f"only {_listing(known, _LISTED_CHROMOSOMES)}"
    )


def _contents(records: list[Record]) -> str:
    source = records[0].source
    names = (f"{at} {shorten(record.source.name)}" for at, record in enumerate(records, 1))
    count = "one sequence" if len(records) == 1 else f"{len(records):,} sequences"
    listing = "" if source.name == "sequence 1" else f" ({_listing(names, _LISTED_SEQUENCES)})"
    return f"{source.file}, read as {source.format}, holds {count}{listing}"


def _listing(names: Iterable[str], most: int) -> str:
    listed = list(names)
    return ", ".join(listed[:most]) + (", ..." if len(listed) > most else "")
