"""The families of genes: a tool's table, a table of gene and family, pairs, or a family a line."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias
from urllib.parse import unquote

from rflcs.errors import InputError, shorten
from rflcs.formats.document import Document
from rflcs.formats.genomes.family_columns import (
    Table,
    find_columns,
    ids_in,
    without_id_suffix,
    words_in,
)
from rflcs.formats.genomes.genome import Gene, Genome
from rflcs.formats.genomes.tables import is_missing, split_rows
from rflcs.formats.loading import FilePath, opened
from rflcs.instance import Record
from rflcs.runtime import clock

_PREFIX = re.compile(r"^(?:gene|rna|mrna|cds|transcript)[-:](?![0-9]+$)", re.IGNORECASE)
_SAMPLE_ROWS = 50


class _IdForms(NamedTuple):
    """An id, and how sequence files and OrthoFinder may write it."""

    written: str
    by_orthofinder: str
    without_prefix: str
    bare: str


@lru_cache(64)  # the rows of a gene repeat its ids
def id_forms(written: str) -> _IdForms:
    """
    >>> tuple(id_forms("cds:XP_000001.2"))
    ('cds:XP_000001.2', 'cds_XP_000001.2', 'XP_000001.2', 'XP_000001')
    """
    written = unquote(written.strip())
    without_prefix = _PREFIX.sub("", written)
    by_orthofinder = re.sub(r"[:,()]", "_", written)
    return _IdForms(written, by_orthofinder, without_prefix, without_id_suffix(without_prefix))


class _Membership(NamedTuple):
    family: str
    genome: str  # the heading of the column that lists the gene, or ""


_Members: TypeAlias = dict[str, set[_Membership]]  # by a gene's id


class Families:
    """A file of families.

    Attributes:
        words: All that may be an id. The readers keep those of a gene's ids that are among them.
        members: The families of each id, once `index` has been called.
    """

    def __init__(self, path: FilePath) -> None:
        with opened(path) as stream:
            self._document = Document(stream.name, stream.whole())
        self.file = self._document.name
        self._separator = _separator_of(self._document)
        self._rows = split_rows(self._document, self._document.data_lines, self._separator)
        self.words: set[str] = set()
        for row in self._rows:
            self.words.update(*map(words_in, row.cells))
        self.members: _Members = {}
        self._members_by_row: _Members = {}  # before any pairs are joined
        self._genomes: list[str] = []

    def index(self, genomes: Sequence[Genome]) -> None:
        """Find the columns by these genomes' ids, and fill `members`."""
        known: set[str] = set()
        for genome in genomes:
            for gene in genome.genes():
                known.update(*_keys_of(gene))
        known &= self.words
        table = find_columns(self._document, self._rows, self._separator, known)
        self._genomes = list(filter(None, table.members.values()))
        self.members = self._members_by_row = _by_row(table, known)
        if table.pair:
            self.members = _joined_pairs(table)
        if not self.members:
            raise InputError(f"{self.file} lists no gene with a family")

    def record_of(self, genome: Genome) -> Record:
        """The record whose symbols are the families of the genes."""
        found = self._families_of(genome, self.members)
        if several := sum(len(families) > 1 for families in found.values()):
            genome.notes.append(f"genes in several families, put in the first by name: {several:,}")
        symbols = earlier = _first_of_each(found)
        if self.members is not self._members_by_row:
            earlier = _first_of_each(self._families_of(genome, self._members_by_row))
        return genome.by_families(symbols, earlier, self.file)

    def _families_of(self, genome: Genome, members: _Members) -> dict[Gene, set[str]]:
        """By the first of a gene's keys that is listed."""
        column = self._column_of(genome)
        found: dict[Gene, set[str]] = {}
        for gene in genome.genes():
            for ids in _keys_of(gene):
                found[gene] = self._look_up(ids, column, members)
                if found[gene]:
                    break
        return found

    def _column_of(self, genome: Genome) -> str | None:
        """The heading that is named as the genome, perhaps with another extension."""
        if genome.name in self._genomes:
            return genome.name
        short = genome.name.partition(".")[0].lower()
        alike = [title for title in self._genomes if title.partition(".")[0].lower() == short]
        return alike[0] if len(alike) == 1 else None

    def _look_up(self, ids: Sequence[str], column: str | None, members: _Members) -> set[str]:
        all_families: set[str] = set()
        for name in ids:
            found = [each for each in members.get(name, ()) if column in (None, each.genome)]
            families = {each.family for each in found}
            columns = sorted({each.genome for each in found})
            if len(columns) > 1 and len(families) > 1:
                raise InputError(
                    f"{self.file} has a gene {shorten(name)} in both {shorten(columns[0])} and "
                    f"{shorten(columns[1])}; name each genome's file as its column"
                )
            all_families |= families
        return all_families


def _separator_of(document: Document) -> str:
    """The one that most of the first rows have: a tab, or else their first comma or semicolon."""
    votes: Counter[str] = Counter()
    for line in document.data_lines[:_SAMPLE_ROWS]:
        text = re.sub(r'"[^"]*"', "", line.text)
        if found := re.search("\t", text) or re.search("[,;]", text):
            votes[found[0]] += 1
    return max("\t,;", key=votes.__getitem__) if votes else " "


def _keys_of(gene: Gene) -> Iterator[Sequence[str]]:
    """What to look a gene up by, in turn: its ids and then its name, as written and otherwise."""
    for names in (gene.ids, [gene.name] if gene.name else []):
        yield names
        forms = map(id_forms, names)
        yield [other for each in forms for other in (each.by_orthofinder, each.bare)]


def _first_of_each(found: dict[Gene, set[str]]) -> dict[Gene, str | None]:
    return {gene: min(families, default=None) for gene, families in found.items()}


def _cell(row: list[str], at: int) -> str:
    """Without the colon that may follow a family's name."""
    return row[at].removesuffix(":") if at < len(row) else ""


def _by_row(table: Table, known: set[str]) -> _Members:
    members: _Members = defaultdict(set)
    for row in table.rows:
        family = _cell(row, table.family)
        if is_missing(family):
            continue
        for at, cell in enumerate(row):
            if cell and at in table.members:
                for word in ids_in(cell, known):
                    members[word].add(_Membership(family, table.members[at]))
    return members


def _joined_pairs(table: Table) -> _Members:
    """Pairs that share a gene are one family, which is named by one of its genes."""
    assert table.pair
    families = clock.late_import("scipy.cluster.hierarchy").DisjointSet()
    names = set()
    for row in table.rows:
        first, second = (_cell(row, at) for at in table.pair)
        if is_missing(first) or is_missing(second):
            continue
        names.add(first)
        for gene in (first, second, without_id_suffix(first), without_id_suffix(second)):
            families.add(gene)
            families.merge(first, gene)
    members: _Members = {}
    for genes in families.subsets():
        family = _Membership(min(names & genes), "")
        members |= {gene: {family} for gene in genes}
    return members
