"""Which column of a file of families holds the families, and which hold their genes.

A header tells, or else the ids that the genomes are `known` to have.
"""

import re
from typing import NamedTuple

from rflcs.errors import InputError
from rflcs.formats.document import MAX_TITLE_LINES, Document, Line
from rflcs.formats.genomes.features import unversioned
from rflcs.formats.genomes.tables import cells, heading

_FAMILY = re.compile(r"(gene)?(fam(ily)?|cluster|(ortho(logy?)?)?group|[ch]?og)(id|name)?")
_GENE = re.compile(r"(gene|feat(ure)?|protein|transcript|locus|member|id)s?(ids?|names?|tags?)?")
_SEPARATOR = re.compile(r'[\s,;"]+')


class FamilyTable(NamedTuple):
    """Each column of `members` has the species that heads it, or ""."""

    rows: list[list[str]]
    family: int
    members: dict[int, str]


def find_columns(document: Document, known: set[str]) -> FamilyTable:
    numbered = {line.number: cells(document.untrimmed(line)) for line in document.data_lines}
    for line in reversed(document.lines[: MAX_TITLE_LINES + 1]):
        rows = [row for number, row in numbered.items() if number > line.number]
        if table := _named(_titles(document, line), rows, known):
            return table
    rows = list(numbered.values())
    spaced = (row for row in rows if row and " " in row[0] and row[0] not in known)
    tabbed = any("\t" in line.text for line in document.data_lines)
    if not tabbed and any(known.intersection(words(row[0])[1:]) for row in spaced):
        rows = [line.fields() for line in document.data_lines]  # as in `name a,b,c`
    return _unnamed(document.name, rows, known)


def ids_in(cell: str, known: set[str]) -> list[str]:
    return [cell] if " " in cell and cell in known else words(cell)


def words(text: str) -> list[str]:
    """With each accession also without its version."""
    found = list(filter(None, _SEPARATOR.split(text)))
    return found + [bare for word in found if "." in word and (bare := unversioned(word)) != word]


def _titles(document: Document, line: Line) -> list[str]:
    """Empty if the line is a sentence: words between spaces, above rows of another kind."""
    text = document.untrimmed(line).text.lstrip("# ")
    titles = cells(Line(line.number, text))
    below = next((row for row in document.data_lines if row.number > line.number), line)
    same_kind = "\t" not in below.text and (len(titles) == 2 or len(titles) == len(cells(below)))
    return titles if same_kind or titles != text.rstrip().split(" ") else []


def _named(titles: list[str], rows: list[list[str]], known: set[str]) -> FamilyTable | None:
    """None if the titles are no header, but a row or a title that speaks of families."""
    headings = list(map(heading, titles))
    families = [at for at, title in enumerate(headings) if _FAMILY.fullmatch(title)]
    if not families or not known.isdisjoint(titles):
        return None
    members = {at: title for at, title in enumerate(titles) if at not in families}
    if genes := [at for at, title in enumerate(headings) if _GENE.fullmatch(title)]:
        rest = range(len(titles), max(map(len, rows), default=0))
        members = dict.fromkeys([*genes, *(rest if genes[-1] + 1 == len(titles) else ())], "")
    hit = _columns_hit(rows, known)
    borne_out = not hit or not hit.isdisjoint(members)
    filled = any(len(row) > families[0] for row in rows)
    return FamilyTable(rows, families[0], members) if members and borne_out and filled else None


def _unnamed(file: str, rows: list[list[str]], known: set[str]) -> FamilyTable:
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
            f"{file} has genes in column {min(hit) + 1}, but several columns that may be the "
            "family; add a header that names them gene and family"
        )
    members = {at: "" for at in range(max(map(len, rows), default=0)) if at != family}
    # A family may have no name but that of one of its genes.
    names = {name for row in telling for name in row[family : family + 1]}
    others = (cell for row in telling for at, cell in enumerate(row) if at != family)
    if family in hit and names.isdisjoint(words(" ".join(others))):
        members[family] = ""
    return FamilyTable(rows, family, members)


def _columns_hit(rows: list[list[str]], known: set[str]) -> set[int]:
    placed = ((at, cell) for row in rows for at, cell in enumerate(row))
    return {at for at, cell in placed if not known.isdisjoint(ids_in(cell, known))}
