"""The families of genes: a tool's table, a table of gene and family, or a family a line."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote

from rflcs.errors import InputError, shorten
from rflcs.formats.document import MAX_TITLE_LINES, Document
from rflcs.formats.genomes.genome import Gene, Genome
from rflcs.formats.genomes.tables import heading, is_missing, split_rows
from rflcs.formats.loading import FilePath, load

_FAMILY = re.compile(r"(gene)?(fam(ily)?|cluster|(ortho(logy?)?)?group|[ch]?og)(id|name)?")
_GENE = re.compile(r"(gene|feat(ure)?|protein|transcript|locus|member|id)s?(ids?|names?|tags?)?")
# The column of the family in a tool's table, by another of its headings. The rest are genomes.
_TOOLS = {"genetreeparentclade": "hog", "nonuniquegenename": "gene", "orthogroup": "orthogroup"}
_NO_GENOME = {
    "orthogroup": "orthogroup",
    "hog": "hog|og|genetreeparentclade",
    "gene": "gene|nonuniq.*|annotation|no(isolates|sequences)|qc|avg.*|.*fragment|.*groupsizenuc",
}
_WORD = re.compile(r'[^\s,;"]+')
_PREFIX = re.compile(r"^(?:gene|rna|mrna|cds|transcript)[-:](?![0-9]+$)", re.IGNORECASE)
# The version of an accession, or Panaroo's remark on a gene.
_SUFFIX = re.compile(
    r"((?:ENS[A-Z]*|[A-Z]{2}_|[A-Z]{3})[0-9]{5,})\.[0-9]+|(.+)_(?:len|stop|pseudo)"
)
_SAMPLE_ROWS = 50


@lru_cache(64)  # the rows of a gene repeat its ids
def id_forms(written: str) -> tuple[str, ...]:
    """An id, and how sequence files and OrthoFinder may write it.

    >>> id_forms("cds:XP_000001.2")
    ('cds:XP_000001.2', 'cds_XP_000001.2', 'XP_000001.2', 'XP_000001')
    """
    written = unquote(written.strip())
    bare = _PREFIX.sub("", written)
    return written, re.sub(r"[:,()]", "_", written), bare, _without_suffix(bare)


def _without_suffix(word: str) -> str:
    found = _SUFFIX.fullmatch(word)
    return found[1] or found[2] if found else word


def _words(text: str) -> set[str]:
    """The ids that a cell may list. It may also be one id with spaces in it."""
    words = _WORD.findall(text)
    return {text, *words, *map(_without_suffix, words)}


class _Table(NamedTuple):
    """Each column of `members` has the genome that heads it, or ""."""

    rows: list[list[str]]
    family: int
    members: dict[int, str]


class Families:
    """A file of families. `words` may be ids, and the genomes' ids tell its columns apart."""

    def __init__(self, path: FilePath) -> None:
        self._document = document = Document.from_bytes(*load(path))
        self.file = document.name
        texts = [re.sub(r'"[^"]*"', "", line.text) for line in document.data_lines[:_SAMPLE_ROWS]]
        marks = Counter("\t" if "\t" in text else re.sub(r"[^,;]", "", text)[:1] for text in texts)
        self._separator = max("\t,;", key=marks.__getitem__) if marks.keys() - {""} else " "
        self._rows = split_rows(document, document.data_lines, self._separator)
        self.words = {word for row in self._rows for cell in row.cells for word in _words(cell)}
        self.members: dict[str, set[tuple[str, str]]] = defaultdict(set)  # family and column
        self._species: list[str] = []

    def index(self, genomes: Sequence[Genome]) -> None:
        """Find the columns, and fill `members`."""
        genes = (gene for genome in genomes for gene in genome.genes())
        known = self.words.intersection(n for gene in genes for ids in _tries(gene) for n in ids)
        rows, family, columns = self._with_header(known) or self._without_header(known)
        self._species = list(filter(None, columns.values()))
        for row in rows:
            name = row[family].removesuffix(":") if family < len(row) else ""
            for at, cell in enumerate(() if is_missing(name) else row):
                for word in _ids_in(cell, known) if at in columns and cell else ():
                    self.members[word].add((name, columns[at]))
        if not self.members:
            raise InputError(f"{self.file} lists no gene with a family")

    def of(self, genome: Genome) -> dict[Gene, set[str]]:
        """By a gene's ids, or else its name; in the column that is named as the genome, if any."""
        short = genome.name.partition(".")[0].lower()
        alike = [title for title in self._species if title.partition(".")[0].lower() == short]
        own = genome.name if genome.name in alike else alike[0] if len(alike) == 1 else None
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

    def _with_header(self, known: set[str]) -> _Table | None:
        for line in reversed(self._document.lines[: MAX_TITLE_LINES + 1]):
            line = line._replace(text=line.text.lstrip("# "))
            if line.text.count('"') % 2 == 0:
                titles = split_rows(self._document, [line], self._separator)[0].cells
                rows = [row.cells for row in self._rows if row.line.number > line.number]
                if table := _headed(titles, rows, known):
                    return table
        return None

    def _without_header(self, known: set[str]) -> _Table:
        rows = [row.cells for row in self._rows]
        firsts = (row[0] for row in rows if row and row[0] not in known)
        if self._separator != "\t" and any(known.intersection(cell.split()[1:]) for cell in firsts):
            rows = [row.line.fields() for row in self._rows]  # as in `name a,b,c`
        telling = [row for row in rows if _columns_hit([row], known)]
        hit = _columns_hit(telling, known)
        filled = {at for row in telling for at, cell in enumerate(row) if cell}
        family = first = min(filled, default=0)
        if len(filled) == 2:
            pairs = [(row[first], row[max(filled)]) for row in telling if len(row) > max(filled)]
            repeats = [len(set(column)) < len(column) for column in zip(*pairs, strict=True)]
            if hit == {first} or (first in hit and repeats == [False, True]):
                family = max(filled)
        elif len(hit) == 1 and len(filled) > 2 and (first in hit or len({*map(len, telling)}) == 1):
            raise InputError(
                f"{self.file} has genes in column {min(hit) + 1}, but several columns that may be "
                "the family; add a header that names them gene and family"
            )
        members = {at: "" for at in range(max(map(len, rows), default=0)) if at != family}
        # A family may have no name but that of one of its genes.
        names = {name for row in telling for name in row[family : family + 1]}
        others = (cell for row in telling for at, cell in enumerate(row) if at != family)
        if family in hit and names.isdisjoint(_words(" ".join(others))):
            members[family] = ""
        return _Table(rows, family, members)


def _headed(titles: list[str], rows: list[list[str]], known: set[str]) -> _Table | None:
    """None if the titles are no header, but a row or a title that speaks of families."""
    headings = list(map(heading, titles))
    genes = [at for at, title in enumerate(headings) if _GENE.fullmatch(title)]
    tool = next((family for sign, family in _TOOLS.items() if sign in headings), None)
    if tool and tool in headings and (tool == "gene" or not genes):
        genomes = (at for at, h in enumerate(headings) if not re.fullmatch(_NO_GENOME[tool], h))
        return _Table(rows, headings.index(tool), {at: titles[at] for at in genomes})
    families = [at for at, title in enumerate(headings) if _FAMILY.fullmatch(title)]
    if not families or not known.isdisjoint(titles):
        return None
    members = {at: title for at, title in enumerate(titles) if at not in families}
    hit = _columns_hit(rows, known)
    if genes:
        rest = range(len(titles), max(map(len, rows), default=0))
        # An id wins over a name.
        ids = [at for at in genes if at in hit and not headings[at].endswith(("name", "names"))]
        last = genes[-1] + 1 == len(titles)  # and then further cells are genes too
        members = dict.fromkeys([*(ids or genes), *(rest if last else ())], "")
    borne_out = not hit or not hit.isdisjoint(members)
    filled = any(len(row) > families[0] for row in rows)
    return _Table(rows, families[0], members) if members and borne_out and filled else None


def _tries(gene: Gene) -> Iterator[Sequence[str]]:
    """What to look a gene up by, in turn."""
    for names in (gene.ids, [gene.name] if gene.name else []):
        yield names
        yield [form for name in names for form in id_forms(name)[1::2]]


def _ids_in(cell: str, known: set[str]) -> set[str]:
    return {cell} if " " in cell and cell in known else _words(cell)


def _columns_hit(rows: list[list[str]], known: set[str]) -> set[int]:
    placed = ((at, cell) for row in rows for at, cell in enumerate(row))
    return {at for at, cell in placed if not known.isdisjoint(_ids_in(cell, known))}
