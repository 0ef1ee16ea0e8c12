"""From paths to the sequences of each file."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, cast

from rflcs.errors import InputError, listing, shorten
from rflcs.formats import plain
from rflcs.formats.detection import READERS, STREAM_READERS, detect, detect_streamed, known_format
from rflcs.formats.document import Document, stem
from rflcs.formats.genomes.annotation import Wanted, feature_types
from rflcs.formats.genomes.families import Families
from rflcs.formats.genomes.genome import Gene, Genome
from rflcs.formats.loading import STANDARD_INPUT, FilePath, opened
from rflcs.instance import Record

_EXAMPLES = 3


class File(NamedTuple):
    """`doubt` says why plain text may be something else than these records."""

    records: list[Record]
    doubt: str = ""


@dataclass
class _Parsed:
    """What a reader found. A genome becomes a record once it is known what its symbols are."""

    name: str
    format: str
    content: list[Record] | list[Genome]
    notes: Sequence[str] = ()
    doubt: str = ""

    @property
    def genomes(self) -> list[Genome]:
        return [item for item in self.content if isinstance(item, Genome)]


def read_files(
    paths: Sequence[FilePath],
    format: str | None,
    families: FilePath | None,
    features: str | Sequence[str] | None,
) -> list[File]:
    """The arguments are those of `read_instance`."""
    given = None if format is None else known_format(format)
    if [*paths, families].count(STANDARD_INPUT) > 1:
        raise InputError("standard input can be read only once")
    table = None if families is None else Families(families)
    wanted = Wanted(feature_types(features), table.words if table else frozenset())
    files = _parse_all(paths, given, wanted)
    if wanted.types and not any(file.format in STREAM_READERS for file in files):
        raise InputError(f"{files[0].name}, read as {files[0].format}, has no types of features")
    if table is not None:
        for file in files:
            file.content = file.genomes or _as_genomes(file)
        table.index([genome for file in files for genome in file.genomes])
    folders = _telling_folders([file.name for file in files])
    return [_finish(file, table, folders.get(file.name)) for file in files]


def _parse_all(paths: Sequence[FilePath], given: str | None, wanted: Wanted) -> list[_Parsed]:
    """Most formats are told only once all the files are there, since plain text must agree."""
    loaded = [_load(path, given, wanted, holds_one=len(paths) > 1) for path in paths]
    documents = [item for item in loaded if isinstance(item, Document)]
    formats = iter([given] * len(documents) if given else detect(documents))
    return [_parse(item, next(formats)) if isinstance(item, Document) else item for item in loaded]


def _load(
    path: FilePath, given: str | None, wanted: Wanted, *, holds_one: bool
) -> _Parsed | Document:
    """An annotation is parsed as it streams by. Any other file is kept whole."""
    with opened(path) as stream:
        format = given or detect_streamed(stream)
        if format not in STREAM_READERS:
            return Document(stream.name, stream.whole(), holds_one, format_is_given=bool(given))
        with _naming(format, is_given=bool(given)):
            annotation = STREAM_READERS[format](stream, wanted)
            return _Parsed(stream.name, format, annotation.genomes(holds_one=holds_one))


def _parse(document: Document, format: str) -> _Parsed:
    with _naming(format, is_given=document.format_is_given):
        content = READERS[format](document)
    if not content:
        raise InputError(f"{document.name}, read as {format}, holds no sequence")
    is_guess = format in plain.DETECTED_FORMATS and not document.format_is_given
    doubt = plain.doubt(document) if is_guess else ""
    return _Parsed(document.name, format, content, document.notes, doubt)


@contextmanager
def _naming(format: str, *, is_given: bool) -> Iterator[None]:
    """An error says which format was detected, since that may be its cause."""
    try:
        yield
    except InputError as error:
        hint = "" if is_given else f" (read as {format})"
        raise InputError(f"{error}{hint}") from None


def _as_genomes(file: _Parsed) -> list[Genome]:
    """With families, plain words are the ids of genes."""
    if file.format not in ("tokens", "lines"):
        raise InputError(f"{file.name}, read as {file.format}, has no genes to put in families")
    genomes = []
    for record in cast(list[Record], file.content):
        genes = [Gene(str(symbol)) for symbol in record]
        genomes.append(Genome(record.source.name, {"1": genes}))
    return genomes


def _telling_folders(names: Sequence[str]) -> dict[str, str]:
    """For files of one name, such as NCBI's genomic.gff, the nearest folders that differ."""
    namesakes = defaultdict(set)
    for name in names:
        namesakes[stem(name)].add(name)
    telling: dict[str, str] = {}
    for group in namesakes.values():
        parents = [reversed(Path(os.path.abspath(name)).parent.parts) for name in group]
        for folders in zip(*parents, strict=False):
            if len(set(folders)) == len(group) > 1:
                telling.update(zip(group, folders, strict=True))
                break
    return telling


def _finish(file: _Parsed, families: Families | None, folder: str | None) -> File:
    """The records, with the file that they came from. A `folder` stands for the file's name."""
    records = cast(list[Record], file.content)
    if file.genomes:
        records = list(map(families.record_of if families else Genome.by_names, file.genomes))
        if not any(records):
            _explain_no_symbols(file, families)
    notes = (*file.notes, file.doubt) if file.doubt else tuple(file.notes)
    finished = []
    for record in records:
        name = record.source.name
        if folder and name == stem(file.name):
            name = folder
        all_notes = notes + record.source.notes
        finished.append(
            record.with_source(name=name, file=file.name, format=file.format, notes=all_notes)
        )
    return File(finished, file.doubt)


def _explain_no_symbols(file: _Parsed, families: Families | None) -> None:
    """Raise an error that says what was looked for, unless the file has no genes at all."""
    first = file.genomes[0]
    genes = [gene for genome in file.genomes for gene in genome.genes()]
    if not genes:
        return
    sample = genes[:_EXAMPLES]
    has_no_gene = f"{file.name}, read as {file.format}, has no gene"
    if families:
        tried = _examples(found for gene in sample for found in (*gene.ids, gene.name) if found)
        raise InputError(
            f"{has_no_gene} with a family in {families.file}: looked for {first.ids} "
            f"({tried or 'none found'}), but the families list {_examples(families.members)}"
        )
    cause = f"{has_no_gene} with a {first.lacking}: looked for {first.names}"
    ids = _examples(found for gene in sample for found in gene.ids)
    if ids and not first.names_are_families:
        cause += f"; give the families of its ids, such as {ids}, with --families FILE"
    raise InputError(cause)


def _examples(names: Iterable[str]) -> str:
    return listing(map(shorten, dict.fromkeys(names)), _EXAMPLES)
