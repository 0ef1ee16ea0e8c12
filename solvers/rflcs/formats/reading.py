"""`read_instance` and `read_sequences`: from files to what the solvers take."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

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
_UPPER_CASE = ("fasta", *alignments.BEGINNINGS, *alignments.PHYLIP)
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
        The two sequences, with their sources.

    Raises:
        InputError: A file cannot be read, or could be read in two ways. The message names the
            file, the line and the cause.
    """
    paths = [path] if second_path is None else [path, second_path]
    picked = pick_two(read_files(paths, format, families, features), pick)
    wanted = (chromosomes, chromosomes if second_chromosomes is None else second_chromosomes)
    if families is None:
        picked = _check_names(with_matched_names(picked))
    x, y = _ready(list(map(keep_chromosomes, picked, wanted)))
    return Instance(x.symbols, y.symbols, x.source, y.source)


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
        Each sequence, with its source.

    Raises:
        InputError: As for `read_instance`.
    """
    if not paths:
        raise InputError("give at least one file")
    files = read_files(paths, format, families, features)
    records = [record for file in files for record in file.records]
    if families is None:
        records = _check_names(with_matched_names(records))
    return _ready([keep_chromosomes(record, chromosomes) for record in records])


def read_literals(
    texts: Sequence[str], format: str | None, chromosomes: Sequence[Chromosomes]
) -> list[Record]:
    """Sequences that are typed out: tokens if any has separators, and otherwise characters.

    >>> [record.symbols for record in read_literals(["a,bc", "bc"], None, [None, None])]
    [['a', 'bc'], ['bc']]
    """
    lines = [Line(1, unicodedata.normalize("NFC", text)) for text in texts]
    by_default = "tokens" if any(len(plain.tokens(line)) > 1 for line in lines) else "characters"
    format, records = known_format(format or by_default), []
    for number, line in enumerate(lines, 1):
        record = Record(line.text, Source(name=f"literal {number}"))
        if format == "grimm":
            record = grimm.read(Document(record.source.name, [line], holds_one=True))[0].record()
        elif format == "tokens":
            record = Record(plain.tokens(line), record.source).noted(*plain.sign_notes([line]))
        elif format != "characters":
            raise InputError(f"a literal is read as characters, tokens or grimm, not as {format}")
        records.append(Record(record.symbols, replace(record.source, format=format)))
    return _ready(list(map(keep_chromosomes, with_matched_names(records), chromosomes)))


def _ready(records: list[Record]) -> list[Record]:
    """With a note of each cut, and in one kind of symbol, so that 7 matches the token "7"."""
    if any(record.source.format in _UPPER_CASE for record in records):
        records = list(map(_in_upper_case, records))
    records = [_with_cuts(record) if record.source.circular else record for record in records]
    if len({isinstance(record.symbols, np.ndarray) for record in records}) <= 1:
        return records
    return [Record(list(map(str, record)), record.source) for record in records]


def _in_upper_case(record: Record) -> Record:
    symbols, source = record.symbols, record.source
    if not isinstance(symbols, str) or symbols == symbols.upper():
        return record
    return Record(symbols.upper(), source).noted("lower case read as upper case, as in the others")


def _with_cuts(record: Record) -> Record:
    symbols, source = record.symbols, record.source
    cuts = [
        (f"chromosome {name} " if len(source.chromosomes) > 1 else "")
        + f"before {shorten(str(symbols[source.chromosomes[name].start]))}"
        for name in source.circular
    ]
    origin = "at base 1" if source.format in STREAM_READERS else "where the file starts it"
    return record.noted(f"{CUT_NOTE} {origin}: {listing(cuts, _LISTED_CUTS)}")


def _check_names(records: list[Record]) -> list[Record]:
    """Annotations that have no name in common most likely name their genes by ids."""
    annotated = [r for r in records if r.source.format in (*_NAMED_BY_ID, *STREAM_READERS)]
    if not annotated or len(records) < 2:
        return records
    names = [set(record.symbols) for record in records]
    if sum(map(len, names)) > len(set().union(*names)):
        return records
    advice = "give the genes' families with --families FILE"
    for record in annotated:
        symbols, source = record.symbols, record.source
        numbered = all(any(map(str.isdigit, str(name))) for name in symbols)
        if numbered and (kind := _NAMED_BY_ID.get(source.format)):
            raise InputError(
                f"{source.file} is {kind}, and no gene name is in two genomes; {advice}"
            )
    return [record.noted(f"no gene name is in two genomes; {advice}") for record in records]
