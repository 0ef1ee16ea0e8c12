"""Picking two of many sequences, and some of a genome's chromosomes."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, TypeAlias

from rflcs.errors import InputError, listing, shorten
from rflcs.formats.files import File
from rflcs.instance import Record, Source, spans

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
        if len(records) < wanted:
            raise InputError(_only_one(records[0].source))
        if len(records) > wanted:
            advice = "choose by name or number with --pick A B"
            if sum(len(file.records) for file in files) <= MAX_COMPARED_SEQUENCES:
                advice += ", or use --all-pairs"
            raise InputError(f"{_contents(records)}; {doubt or advice}")
    return [record for file in files for record in file.records]


def _only_one(source: Source) -> str:
    message = f"{source.file}, read as {source.format}, holds one sequence; give a second file"
    if len(source.chromosomes) < 2:
        return message
    first, second, *_ = source.chromosomes
    return (
        f"{message}. If its chromosomes ({listing(source.chromosomes, _LISTED_SEQUENCES)}) are of "
        f"two genomes, give --pick 1 1 --chromosomes {first},... --second-chromosomes {second},..."
    )


def keep_chromosomes(record: Record, wanted: Chromosomes) -> Record:
    """The genome cut down to these chromosomes, joined in the order given."""
    if wanted is None:
        return record
    source = record.source
    if not source.chromosomes:
        origin = source.file or source.name
        raise InputError(f"{origin}, read as {source.format}, has no chromosomes")
    if isinstance(wanted, str) or not isinstance(wanted, Iterable):
        wanted = str(wanted).split(",")
    names = [_chromosome(record, str(choice).strip()) for choice in wanted]
    if not names or len(set(names)) < len(names):
        raise InputError(f"pick at least one chromosome, and none twice, not {wanted!r}")
    return _with_only(record, names).noted(f"only chromosomes {', '.join(names)}")


def _with_only(record: Record, names: list[str]) -> Record:
    source = record.source
    kept = {name: source.chromosomes[name] for name in names if name in source.chromosomes}
    positions = list(chain.from_iterable(kept.values()))

    def cut(values: Sequence[Any] | None) -> list[Any] | None:
        return None if values is None else [values[at] for at in positions]

    return Record([record[at] for at in positions], source).with_source(
        ids=cut(source.ids),
        strands=cut(source.strands),
        places=cut(source.places),
        names=cut(source.names),
        earlier=None if source.earlier is None else _with_only(source.earlier, names),
        joined=True,
        chromosomes=spans(kept),
        circular=tuple(name for name in kept if name in source.circular),
    )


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
    """Those of exactly this name or, if there are none, those that it names more loosely."""
    for is_named in (str.__eq__, _is_name_or_first_word, _is_accession_or_organism):
        found = [record for record in records if is_named(name, record.source.name)]
        if found:
            return found
    return []


def _is_name_or_first_word(name: str, title: str) -> bool:
    title = title.lower()
    return name.lower() == title or [name.lower()] == title.split()[:1]


def _is_accession_or_organism(name: str, title: str) -> bool:
    """The accession counts without its version, and an underscore as a space."""
    found = re.fullmatch(r"([a-z]\w*[0-9])(?:\.[0-9]+)? (.*[a-z].*)", title.lower())
    if found is None:
        return False
    return name.lower().replace("_", " ") in [part.replace("_", " ") for part in found.groups()]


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
