"""`read_instance` and `read_sequences`: from files to what the solvers take."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from rflcs.errors import InputError, listing, shorten
from rflcs.formats import alignments, plain
from rflcs.formats.detection import STREAM_READERS, known_format
from rflcs.formats.document import Document, Line
from rflcs.formats.files import read_files
from rflcs.formats.genomes import grimm
from rflcs.formats.genomes.names import with_matched_names
from rflcs.formats.loading import FilePath
from rflcs.formats.selection import Choice, Chromosomes, keep_chromosomes, pick_two
from rflcs.instance import Instance, Record, Source

# Formats whose one word for a gene is as often an id of its own as a name that others share.
_NAMED_BY_ID = {"bed": "BED", "gene-list": "a gene list"}
_UPPER_CASE = ("fasta", *alignments.FORMATS)
CUT_NOTE = "circular, cut"
_LISTED_CUTS = 5


def read_instance(
    path: FilePath,
    second_path: FilePath | None = None,
    *,
    format: str | None = None,
    pick: Sequence[Choice] | None = None,
    chromosomes: Chromosomes = None,
    second_chromosomes: Chromosomes = None,
    families: FilePath | None = None,
    features: str | Sequence[str] | None = None,
) -> Instance:
    """Read two sequences from one file, or one from each of two.

    Args:
        path, second_path: The files. "-" is standard input.
        format: The name of their format. By default it is detected.
        pick: Two names, or numbers from 1, where there are more than two sequences.
        chromosomes: Keep only these chromosomes, joined in this order.
        second_chromosomes: The same for the second genome, if they differ.
        families: A file of gene families. The symbol of a gene is then its family.
        features: Keep only the genes of an annotation that have a feature of these types.

    Returns:
        The two sequences, as records.

    Raises:
        InputError: A file cannot be read, or could be read in two ways. The message names the
            file, the line and the cause.
    """
    paths = [path] if second_path is None else [path, second_path]
    picked = pick_two(read_files(paths, format, families, features), pick)
    if second_chromosomes is None:
        second_chromosomes = chromosomes
    if families is None:
        picked = _check_names(picked)
    x, y = _ready(picked, [chromosomes, second_chromosomes])
    return Instance(x, y)


def read_sequences(
    *paths: FilePath,
    format: str | None = None,
    chromosomes: Chromosomes = None,
    families: FilePath | None = None,
    features: str | Sequence[str] | None = None,
) -> list[Record]:
    """Read every sequence of some files.

    Args:
        *paths: The files.
        format, chromosomes, families, features: As for `read_instance`.

    Returns:
        Each sequence, as a record.

    Raises:
        InputError: As for `read_instance`.
    """
    if not paths:
        raise InputError("give at least one file")
    files = read_files(paths, format, families, features)
    records = [record for file in files for record in file.records]
    if families is None:
        records = _check_names(records)
    return _ready(records, [chromosomes] * len(records))


def read_literals(
    texts: Sequence[str], format: str | None, chromosomes: Sequence[Chromosomes]
) -> list[Record]:
    """Sequences that are typed out: tokens if any has separators, and otherwise characters.

    >>> [record.symbols for record in read_literals(["a,bc", "bc"], None, [None, None])]
    [['a', 'bc'], ['bc']]
    """
    lines = [Line(1, unicodedata.normalize("NFC", text)) for text in texts]
    if not format:
        has_separators = any(len(plain.tokens(line)) > 1 for line in lines)
        format = "tokens" if has_separators else "characters"
    format = known_format(format)
    records = [_literal(line, f"literal {at}", format) for at, line in enumerate(lines, 1)]
    return _ready(records, chromosomes)


def _literal(line: Line, name: str, format: str) -> Record:
    source = Source(name=name, format=format)
    if format == "characters":
        return Record(line.text, source)
    if format == "tokens":
        return Record(plain.tokens(line), source).noted(*plain.sign_notes([line]))
    if format == "grimm":
        document = Document(name, line.text, holds_one=True)
        record = grimm.read(document)[0].by_names()
        return record.with_source(format=format).noted(*document.notes)
    raise InputError(f"a literal is read as characters, tokens or grimm, not as {format}")


def _ready(records: list[Record], chromosomes: Sequence[Chromosomes]) -> list[Record]:
    """With only the chromosomes that are wanted, and with symbols that can be compared."""
    records = list(map(keep_chromosomes, records, chromosomes))
    records = list(map(_with_cuts_noted, with_matched_names(records)))
    if any(record.source.format in _UPPER_CASE for record in records):
        records = list(map(_in_upper_case, records))
    are_integers = [isinstance(record.symbols, np.ndarray) for record in records]
    if any(are_integers) and not all(are_integers):  # so that 7 matches the token "7"
        records = [Record(list(map(str, record)), record.source) for record in records]
    return records


def _in_upper_case(record: Record) -> Record:
    symbols = record.symbols
    if not isinstance(symbols, str) or symbols == symbols.upper():
        return record
    upper = Record(symbols.upper(), record.source)
    return upper.noted("lower case read as upper case, as in the others")


def _with_cuts_noted(record: Record) -> Record:
    source = record.source
    if not source.circular:
        return record
    cuts = []
    for name in source.circular:
        chromosome = f"chromosome {name} " if len(source.chromosomes) > 1 else ""
        first = record[source.chromosomes[name].start]
        cuts.append(f"{chromosome}before {shorten(str(first))}")
    origin = "at base 1" if source.format in STREAM_READERS else "where the file starts it"
    return record.noted(f"{CUT_NOTE} {origin}: {listing(cuts, _LISTED_CUTS)}")


def _check_names(records: list[Record]) -> list[Record]:
    """Annotations that have no name in common most likely name their genes by ids."""
    formats = {record.source.format for record in records}
    if len(records) < 2 or formats.isdisjoint([*_NAMED_BY_ID, *STREAM_READERS]):
        return records
    names = list(map(set, with_matched_names(records)))
    if sum(map(len, names)) > len(set().union(*names)):
        return records
    cause = "no gene name is in two genomes; give the genes' families with --families FILE"
    for record in records:
        kind = _NAMED_BY_ID.get(record.source.format)
        if kind and all(map(_has_digit, record)):
            raise InputError(f"{record.source.file} is {kind}, and {cause}")
    return [record.noted(cause) for record in records]


def _has_digit(name: object) -> bool:
    return any(map(str.isdigit, str(name)))
