"""The families of genes: OrthoFinder's table, a table of gene and family, or a family a line."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rflcs.errors import InputError
from rflcs.formats.document import Document, shorten
from rflcs.formats.genomes.family_columns import find_columns, ids_in, words
from rflcs.formats.genomes.features import unversioned
from rflcs.formats.genomes.genome import Gene, Genome
from rflcs.formats.genomes.tables import cells, is_missing
from rflcs.formats.loading import FilePath, load


@dataclass
class Families:
    """For each id, its families, each with the heading of the column that lists it there."""

    file: str
    members: dict[str, set[tuple[str, str]]]
    species: list[str]

    def of(self, genome: Genome) -> dict[Gene, set[str]]:
        """By a gene's ids, or else its name; in the column that is named as the genome, if any."""
        own = _named_alike(self.species, genome.name)
        found = {gene: (self._find(ids, own) for ids in _tries(gene)) for gene in genome.genes()}
        return {gene: next(filter(None, families), set()) for gene, families in found.items()}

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
        self.words = {word for line in self._document.data_lines for word in words(line.text)}
        self.words.update(cell for line in self._document.data_lines for cell in cells(line))

    def families(self, genomes: Sequence[Genome]) -> Families:
        genes = (gene for genome in genomes for gene in genome.genes())
        known = self.words.intersection(n for gene in genes for ids in _tries(gene) for n in ids)
        rows, family, columns = find_columns(self._document, known)
        members = defaultdict(set)
        for row in rows:
            name = row[family].removesuffix(":") if family < len(row) else ""
            for at, cell in enumerate(() if is_missing(name) else row):
                for word in ids_in(cell, known) if at in columns else ():
                    members[word].add((name, columns[at]))
        if not members:
            raise InputError(f"{self._document.name} lists no gene with a family")
        return Families(self._document.name, members, list(filter(None, columns.values())))


def _tries(gene: Gene) -> Iterator[Sequence[str]]:
    """What to look a gene up by, in turn."""
    names = [gene.name] if gene.name else []
    yield gene.ids
    yield names
    yield [unversioned(name) for name in (*gene.ids, *names)]


def _named_alike(species: list[str], name: str) -> str | None:
    """The one heading that is this name, or else that has the same part before a dot."""
    short = name.partition(".")[0].lower()
    alike = [title for title in species if title.partition(".")[0].lower() == short]
    return name if name in species else alike[0] if len(alike) == 1 else None
