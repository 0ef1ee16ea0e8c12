"""The families of genes: OrthoFinder's table, a table of gene and family, or a family a line.

Which column holds the genes is told by a header, or else by the ids that the genomes have.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from rflcs.errors import InputError
from rflcs.formats.document import MAX_TITLE_LINES, Document, Line, shorten
from rflcs.formats.genomes.features import unversioned
from rflcs.formats.genomes.genome import Gene, Genome
from rflcs.formats.genomes.tables import cells, heading, is_missing
from rflcs.formats.loading import FilePath, load

_FAMILY = re.compile(r"(gene)?(fam(ily)?|cluster|(ortho(logy?)?)?group|[ch]?og)(id|name)?")
_GENE = re.compile(r"(gene|feat(ure)?|protein|transcript|locus|member|id)s?(ids?|names?|tags?)?")
_SEPARATOR = re.compile(r'[\s,;"]+')


@dataclass
class Families:
    """For each id, its families, each with the heading of the column that lists it there."""

    file: str
    members: dict[str, set[tuple[str, str]]]
    species: list[str]
    examples: list[str]

    def of(self, genome: Genome) -> dict[Gene, set[str]]:
        """By a gene's ids, or else its name; in the column that is named as the genome, if any."""
        own = _named_alike(self.species, genome.name)
        return {
            gene: self._find(gene.ids, own) or self._find([gene.name or ""], own)
            for gene in genome.genes()
        }

    def _find(self, ids: Sequence[str], own: str | None) -> set[str]:
        families: set[str] = set()
        for name in ids:
            found = {pair for pair in self.members.get(name, ()) if own in (None, pair[1])}
            columns = sorted({column for _, column in found})
            if len(columns) > 1 and len({family for family, _ in found}) > 1:
                raise InputError(
                    f"{self.file} has a gene {shorten(name)} in both {shorten(columns[0])} and "
                    f"{shorten(columns[1])}; name each genome's file as its column"
                )
            families.update(family for family, _ in found)
        return families


class FamilyFile:
    """A file of families whose columns are not yet told apart. `words` may be ids."""

    def __init__(self, path: FilePath) -> None:
        self._document = Document.from_bytes(*load(path))
        self.words = {word for line in self._document.data_lines for word in _words(line.text)}
        self.words.update(cell for line in self._document.data_lines for cell in cells(line))

    def families(self, genomes: Sequence[Genome]) -> Families:
        document = self._document
        genes = (gene for genome in genomes for gene in genome.genes())
        known = self.words.intersection(name for gene in genes for name in (*gene.ids, gene.name))
        top = document.lines[: MAX_TITLE_LINES + 1]
        header = next((line for line in top if _is_header(line, known)), Line(0, ""))
        lines = [line for line in document.data_lines if line.number > header.number]
        rows = [cells(document.untrimmed(line)) for line in lines]
        if header.number:
            titles = cells(document.untrimmed(header))
            family, columns, species = _named_columns(titles, max(map(len, rows), default=0))
        else:
            if any(
                known.intersection(_words(row[0])[1:])
                for row in rows
                if row and row[0] not in known
            ):
                rows = [line.fields() for line in lines]
            family, columns = self._unnamed_columns(rows, known)
            species = []
        members = defaultdict(set)
        for row in rows:
            name = row[family].removesuffix(":") if family < len(row) else ""
            for at, cell in enumerate(row if not is_missing(name) else ()):
                for word in _ids(cell, known) if at in columns else ():
                    members[word].add((name, columns[at]))
        if not members:
            raise InputError(f"{document.name} lists no gene with a family")
        return Families(document.name, members, species, list(members)[:4])

    def _unnamed_columns(
        self, rows: list[list[str]], known: set[str]
    ) -> tuple[int, dict[int, str]]:
        """The column of the families, and those of their members."""
        width = max(map(len, rows), default=0)
        rows = [row for row in rows if any(known.intersection(_ids(cell, known)) for cell in row)]
        hit = {
            at
            for row in rows
            for at, cell in enumerate(row)
            if known.intersection(_ids(cell, known))
        }
        filled = {at for row in rows for at, cell in enumerate(row) if cell}
        first = min(filled, default=0)
        family = first
        if len(filled) == 2:
            second = max(filled)
            pairs = [(row[first], row[second]) for row in rows if len(row) > second]
            repeats = [len(set(column)) < len(column) for column in zip(*pairs, strict=True)]
            if hit == {first} or (first in hit and repeats == [False, True]):
                family = second
        elif len(hit) == 1 and len(filled) > 2 and (first in hit or len(set(map(len, rows))) == 1):
            raise InputError(
                f"{self._document.name} has genes in column {min(hit) + 1}, but several columns "
                "that may be the family; add a header that names them gene and family"
            )
        columns = {at: "" for at in range(width) if at != family}
        # A line may have no name but that of its first gene.
        named = {row[family] for row in rows if family < len(row)}
        others = {
            word
            for row in rows
            for at, cell in enumerate(row)
            if at != family
            for word in _words(cell)
        }
        if family in hit and named.isdisjoint(others):
            columns[family] = ""
        return family, columns


def _is_header(line: Line, known: set[str]) -> bool:
    titles = cells(Line(line.number, line.text.lstrip("# ")))
    if line.text.startswith("#") and "\t" not in line.text and len(titles) > 2:
        return False  # a comment that speaks of families
    named = any(_FAMILY.fullmatch(heading(title)) for title in titles)
    return named and len(list(filter(None, titles))) > 1 and known.isdisjoint(titles)


def _named_columns(titles: list[str], width: int) -> tuple[int, dict[int, str], list[str]]:
    """The column of the families, those of their members, and the headings that are species."""
    family = next(at for at, title in enumerate(titles) if _FAMILY.fullmatch(heading(title)))
    genes = [at for at, title in enumerate(titles) if _GENE.fullmatch(heading(title))]
    if genes:
        rest = range(len(titles), width) if genes[-1] == len(titles) - 1 else ()
        return family, dict.fromkeys([*genes, *rest], ""), []
    columns = {
        at: title for at, title in enumerate(titles) if not _FAMILY.fullmatch(heading(title))
    }
    return family, columns, list(columns.values())


def _named_alike(species: list[str], name: str) -> str | None:
    """The one heading that is this name, or else that has the same part before a dot."""
    short = name.partition(".")[0].lower()
    alike = [title for title in species if title.partition(".")[0].lower() == short]
    return name if name in species else alike[0] if len(alike) == 1 else None


def _ids(cell: str, known: set[str]) -> list[str]:
    return [cell] if cell in known and " " in cell else _words(cell)


def _words(text: str) -> list[str]:
    """With each accession also without its version."""
    words = list(filter(None, _SEPARATOR.split(text)))
    return words + [bare for word in words if "." in word and (bare := unversioned(word)) != word]
