"""From paths to the sequences of each file."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

from rflcs.errors import InputError, listing, shorten
from rflcs.formats import verbatim
from rflcs.formats.detection import READERS, STREAM_READERS, detect, detect_streamed, known_format
from rflcs.formats.document import Document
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
    given = None if format is None else known_format(format)
    if [*paths, families].count(STANDARD_INPUT) > 1:
        raise InputError("standard input can be read only once")
    table = None if families is None else Families(families)
    wanted = Wanted(feature_types(features), table.words if table else frozenset())
    loaded = [_load(path, given, wanted, holds_one=len(paths) > 1) for path in paths]
    documents = [item for item in loaded if isinstance(item, Document)]
    formats = iter([given] * len(documents) if given else detect(documents))
    files = [
        _parse(item, next(formats), detected=not given) if isinstance(item, Document) else item
        for item in loaded
    ]
    if wanted.types and not any(file.format in STREAM_READERS for file in files):
        raise InputError(f"{files[0].name}, read as {files[0].format}, has no types of features")
    if table is None:
        return [_finish(file, None) for file in files]
    for file in files:
        file.content = file.genomes or _as_genomes(file)
    table.index([genome for file in files for genome in file.genomes])
    return [_finish(file, table) for file in files]


def _load(
    path: FilePath, given: str | None, wanted: Wanted, *, holds_one: bool
) -> _Parsed | Document:
    """Most formats are told only once all the files are there, and stay a document until then."""
    with opened(path) as stream:
        format = given or detect_streamed(stream)
        if format in STREAM_READERS:
            with _naming(None if given else format):
                genomes = STREAM_READERS[format](stream, wanted).genomes(holds_one=holds_one)
            return _Parsed(stream.name, format, genomes)
        data = stream.whole()
    if given in (None, "multi-string") and (records := verbatim.read(data, stream.name)):
        return _Parsed(stream.name, "multi-string", records)
    return Document.from_bytes(data, stream.name, holds_one=holds_one)


def _parse(document: Document, format: str, *, detected: bool) -> _Parsed:
    with _naming(format if detected else None):
        content = READERS[format](document)
    if not content:
        raise InputError(f"{document.name}, read as {format}, holds no sequence")
    return _Parsed(document.name, format, content, document.notes, document.doubt)


@contextmanager
def _naming(detected_format: str | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        hint = f" (read as {detected_format})" if detected_format else ""
        raise InputError(f"{error}{hint}") from None


def _as_genomes(file: _Parsed) -> list[Genome]:
    """With families, plain words are the ids of genes."""
    if file.format not in ("tokens", "lines"):
        raise InputError(f"{file.name}, read as {file.format}, has no genes to put in families")
    return [
        Genome(record.source.name, {"1": [Gene(str(symbol)) for symbol in record]})
        for record in cast(list[Record], file.content)
    ]


def _finish(file: _Parsed, families: Families | None) -> File:
    records = cast(list[Record], file.content)
    if genomes := file.genomes:
        records = [_record(genome, families) for genome in genomes]
        if not any(len(record.symbols) for record in records):
            _explain_no_symbols(genomes, families, f"{file.name}, read as {file.format},")
    notes = (*file.notes, *filter(None, [file.doubt]))
    stamp: dict[str, Any] = {"file": file.name, "format": file.format}
    stamped = [r.with_source(**stamp, notes=notes + r.source.notes) for r in records]
    return File(stamped, file.doubt)


def _record(genome: Genome, families: Families | None) -> Record:
    if families is None:
        return genome.record()
    found = families.of(genome)
    if several := sum(len(names) > 1 for names in found.values()):
        genome.notes.append(f"genes in several families, put in the first by name: {several:,}")
    return genome.record({gene: min(found[gene], default=None) for gene in found}, families.file)


def _explain_no_symbols(genomes: list[Genome], families: Families | None, file: str) -> None:
    first, sample = genomes[0], [gene for genome in genomes for gene in genome.genes()][:_EXAMPLES]
    if sample and families is None:
        cause = f"{file} has no gene with a {first.lacking}: looked for {first.names}"
        if first.lacking == "name" and (ids := _examples(i for gene in sample for i in gene.ids)):
            cause += f"; give the families of its ids, such as {ids}, with --families FILE"
        raise InputError(cause)
    if sample and families:
        ids = _examples(found for gene in sample for found in (*gene.ids, gene.name) if found)
        raise InputError(
            f"{file} has no gene with a family in {families.file}: looked for {first.ids} "
            f"({ids or 'none found'}), but the families list {_examples(families.members)}"
        )


def _examples(names: Iterable[str]) -> str:
    return listing(map(shorten, dict.fromkeys(names)), _EXAMPLES)
