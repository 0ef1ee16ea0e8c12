"""Which column of a file of families names the family, and which columns list its genes.

The ids that the genomes have are `known`. They show which columns hold genes.
"""

import re
from typing import NamedTuple

from rflcs.errors import InputError
from rflcs.formats.document import MAX_TITLE_LINES, Document, Line
from rflcs.formats.genomes.tables import Row, heading, split_rows

_FAMILY = re.compile(r"(gene)?(fam(ily)?|cluster|(ortho(logy?)?)?group|[ch]?og)(id|name)?")
_GENE = re.compile(r"(gene|feat(ure)?|protein|transcript|locus|member|id)s?(ids?|names?|tags?)?")
_WORD = re.compile(r'[^\s,;"]+')
# The version of an accession, or Panaroo's remark on a gene.
_SUFFIX = re.compile(
    r"((?:ENS[A-Z]*|[A-Z]{2}_|[A-Z]{3})[0-9]{5,})\.[0-9]+|(.+)_(?:len|stop|pseudo)"
)
_PAIR_NUMBER = re.compile(r"[0-9]+- *[0-9]+:?")  # as MCScanX numbers the pairs of a block


class _Tool(NamedTuple):
    """A tool's table has a column for each genome. These are its other headings."""

    signature: str  # the one that tells the tool
    family: str
    others: str  # a pattern


_ROARY = _Tool(
    "nonuniquegenename",
    "gene",
    "nonuniq.*|annotation|no(isolates|sequences)|qc|avg.*|.*fragment|.*groupsizenuc",
)
_TOOLS = (
    _Tool("genetreeparentclade", "hog", "og|genetreeparentclade"),
    _ROARY,
    _Tool("orthogroup", "orthogroup", "orthogroup"),
)


class Table(NamedTuple):
    """The rows of a file of families, and what their columns hold.

    Attributes:
        family: The column that names the family.
        members: The columns of genes, each with the genome that heads it, or "".
        pair: If each row only pairs two genes, their columns. The first names the family.
    """

    rows: list[list[str]]
    family: int
    members: dict[int, str]
    pair: tuple[int, int] | None = None


def without_id_suffix(word: str) -> str:
    found = _SUFFIX.fullmatch(word)
    return found[1] or found[2] if found else word


def words_in(cell: str) -> set[str]:
    """The ids that a cell may list. It may also be one id with spaces in it."""
    words = _WORD.findall(cell)
    return {cell, *words, *map(without_id_suffix, words)}


def ids_in(cell: str, known: set[str]) -> set[str]:
    return {cell} if " " in cell and cell in known else words_in(cell)


def find_columns(document: Document, rows: list[Row], separator: str, known: set[str]) -> Table:
    """By the last line near the top that is a header or, without one, by the known ids.

    Raises:
        InputError: Several columns may be the family.
    """
    for line in reversed(document.lines[: MAX_TITLE_LINES + 1]):
        text = line.text.lstrip("# ")
        if text.count('"') % 2 == 0:
            titles = split_rows(document, [Line(line.number, text)], separator)[0].cells
            below = [row.cells for row in rows if row.line.number > line.number]
            if table := _of_a_tool(titles, below) or _headed(titles, below, known):
                return table
    if separator != "\t" and any(_starts_with_name_and_gene(row, known) for row in rows):
        return _without_header(document, [row.line.fields() for row in rows], known)
    return _without_header(document, [row.cells for row in rows], known)


def _of_a_tool(titles: list[str], rows: list[list[str]]) -> Table | None:
    headings = list(map(heading, titles))
    tool = next((tool for tool in _TOOLS if tool.signature in headings), None)
    if tool is None or tool.family not in headings:
        return None
    if tool is not _ROARY and any(map(_GENE.fullmatch, headings)):  # a table of gene and family
        return None
    genomes = {}
    for at, title in enumerate(titles):
        if headings[at] != tool.family and not re.fullmatch(tool.others, headings[at]):
            genomes[at] = title
    return Table(rows, headings.index(tool.family), genomes)


def _headed(titles: list[str], rows: list[list[str]], known: set[str]) -> Table | None:
    """None if the titles are no header, but a row or a title that speaks of families."""
    headings = list(map(heading, titles))
    families = [at for at, title in enumerate(headings) if _FAMILY.fullmatch(title)]
    if not families or not known.isdisjoint(titles):
        return None
    with_genes = _columns_with_genes(rows, known)
    members = {at: title for at, title in enumerate(titles) if at not in families}
    if any(map(_GENE.fullmatch, headings)):
        members = dict.fromkeys(_headed_as_genes(headings, rows, with_genes), "")
    is_borne_out = not with_genes or not with_genes.isdisjoint(members)
    has_families = any(len(row) > families[0] for row in rows)
    return Table(rows, families[0], members) if members and is_borne_out and has_families else None


def _headed_as_genes(headings: list[str], rows: list[list[str]], with_genes: set[int]) -> list[int]:
    """Ids win over names. If the last column is of genes, so are any further cells."""
    genes = [at for at, title in enumerate(headings) if _GENE.fullmatch(title)]
    ids = [at for at in genes if at in with_genes and not headings[at].endswith(("name", "names"))]
    further = range(len(headings), _width(rows)) if genes[-1] + 1 == len(headings) else ()
    return [*(ids or genes), *further]


def _starts_with_name_and_gene(row: Row, known: set[str]) -> bool:
    """As in `name a,b,c`, where a space parts the first two cells."""
    first = row.at(0)
    return first not in known and not known.isdisjoint(first.split()[1:])


def _without_header(document: Document, rows: list[list[str]], known: set[str]) -> Table:
    telling = [row for row in rows if _columns_with_genes([row], known)]
    with_genes = _columns_with_genes(telling, known)
    family = _family_column(document, telling, with_genes)
    members = {at: "" for at in range(_width(rows)) if at != family}

    names = {row[family] for row in telling if family < len(row)}
    other_cells = [cell for row in telling for at, cell in enumerate(row) if at != family]
    names_are_listed = not names.isdisjoint(words_in(" ".join(other_cells)))
    if family in with_genes and not names_are_listed:
        members[family] = ""  # a family may have no name but that of one of its genes

    # Where genes and families are both numbered, a family's number may be a gene's by chance.
    by_chance = names_are_listed and all(map(str.isdecimal, names))
    is_named_by_gene = family in with_genes and not by_chance
    has_no_names = is_named_by_gene or all(map(_PAIR_NUMBER.fullmatch, names))
    if has_no_names and _are_pairs(telling, with_genes):
        first, second = sorted(with_genes, key=lambda at: (at != family, at))
        return Table(rows, family, members, pair=(first, second))
    return Table(rows, family, members)


def _are_pairs(rows: list[list[str]], with_genes: set[int]) -> bool:
    """Whether two columns have genes, with at most one in each cell."""
    cells = (cell for row in rows for at, cell in enumerate(row) if cell and at in with_genes)
    return len(with_genes) == 2 and all(map(_WORD.fullmatch, cells))


def _family_column(document: Document, rows: list[list[str]], with_genes: set[int]) -> int:
    """It is the first, unless there are two columns and the first has the genes."""
    filled = {at for row in rows for at, cell in enumerate(row) if cell}
    first = min(filled, default=0)
    if len(filled) == 2:
        second = max(filled)
        pairs = [row for row in rows if len(row) > second]
        only_second_repeats = _repeats(pairs, second) and not _repeats(pairs, first)
        if first in with_genes and (second not in with_genes or only_second_repeats):
            return second
    elif len(filled) > 2 and len(with_genes) == 1:
        is_rectangular = len(set(map(len, rows))) == 1
        if first in with_genes or is_rectangular:
            raise InputError(
                f"{document.name} has genes in column {min(with_genes) + 1}, but several columns "
                "that may be the family; add a header that names them gene and family"
            )
    return first


def _repeats(rows: list[list[str]], column: int) -> bool:
    return len({row[column] for row in rows}) < len(rows)


def _width(rows: list[list[str]]) -> int:
    return max(map(len, rows), default=0)


def _columns_with_genes(rows: list[list[str]], known: set[str]) -> set[int]:
    return {
        at
        for row in rows
        for at, cell in enumerate(row)
        if not known.isdisjoint(ids_in(cell, known))
    }
