"""Whether a file has a gene a row, and then its separator and what each column holds."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from rflcs.errors import InputError
from rflcs.formats.document import MAX_TITLE_LINES, Document, Line
from rflcs.formats.genomes.genome import SIGNS
from rflcs.formats.genomes.tables import SEPARATORS, Row, heading, is_missing, split_rows

IS_CIRCULAR = {"1": False, "1.0": False, "linear": False, "2": True, "2.0": True, "circular": True}
INTEGER = re.compile(rf"[{re.escape(SIGNS)}]?[0-9]+(\.0)?")
GROUPED = re.compile(r"[0-9]+|[0-9]{1,3}([,.'\s][0-9]{3})+")
DECIMAL = re.compile(r"[-+]?[0-9]+([.,][0-9]+)?([eE][-+]?[0-9]{1,2})?")
STRAND = re.compile(rf"[{re.escape(SIGNS)}]|[{re.escape(SIGNS)}]?[01](\.0+)?(E\+00)?")

_HEADINGS = {
    "gene_id": re.compile(r"(gene)?(stable)?(id|name|symbol)?|locus(tag)?"),
    "name": re.compile(r"(gene)?(name|symbol)"),
    "family": re.compile(r"(signed)?(gene)?fam(ily)?(id|name)?"),
    "chromosome": re.compile(r"chr(om(osome)?)?(scaffold)?(id|name)?"),
    "kind": re.compile(r"(chr(om(osome)?)?)?type|topology"),
    "start": re.compile(r"(gene|chrom|tx)?(start|begin)(pos(ition)?|coord(inate)?|bp)?"),
    "end": re.compile(r"(gene|chrom|tx)?(end|stop)(pos(ition)?|coord(inate)?|bp)?"),
    "strand": re.compile(r"strand|orientation"),
}
# These count only where no column has the usual heading.
_OTHER_HEADINGS = {
    "family": re.compile(r"(orthogroup|cluster|[ch]?og)(id|name)?"),
    "chromosome": re.compile(r"(scaffold|contig|replicon)(id|name)?|seq(id|names?)"),
    "start": re.compile(r"(gene)?(pos(ition)?|coord(inate)?|order)"),
}
_SPECIES = re.compile(r"(species|genome|organism|taxon|strain|isolate)(id|name)?")
_BROWSER_LINE = re.compile(r"(track|browser)\s")
_SAMPLE_ROWS, _LONGEST_ROW = 50, 5000


class Layout(NamedTuple):
    """The column of each thing that the table has. Several may name the `species` together."""

    gene_id: int | None = None
    family: int | None = None
    chromosome: int | None = None
    kind: int | None = None
    start: int | None = None
    end: int | None = None
    name: int | None = None
    strand: int | None = None
    species: tuple[int, ...] = ()

    @property
    def columns(self) -> set[int]:
        """Those that every row must reach."""
        return {column for column in self[:-2] if isinstance(column, int)} | set(self.species)


class Shape(NamedTuple):
    format: str
    separator: str
    layout: Layout
    header: Line | None = None


BED = Layout(chromosome=0, start=1, end=2, gene_id=3, strand=5)
DCJ = Layout(gene_id=0, family=1, chromosome=2, kind=3)
_LIST = Layout(gene_id=0, strand=1, start=2, end=3, chromosome=5)
_MCSCANX = Layout(chromosome=0, gene_id=1, start=2, end=3)


def data_lines(document: Document) -> list[Line]:
    return [line for line in document.data_lines if not _BROWSER_LINE.match(line.text)]


def recognise(document: Document) -> Shape | None:
    """The shape that a header or the file's extension names, or else that most rows fit."""
    by_name = {".bed": "bed", ".dcj": "gene-table"}
    format = next((name for end, name in by_name.items() if document.has_extension(end)), None)
    shapes = _shapes(document)
    if format and not (shapes and shapes[0][1].header):
        return shape_of(document, format)
    return next((shape for share, shape in shapes if share >= 0.5), None)


def shape_of(document: Document, format: str) -> Shape:
    """The best of this format, even if no row fits it: reading will then name the fault."""
    shapes = (shape for _, shape in _shapes(document, format) if shape.format == format)
    usual = {"bed": BED, "gene-table": DCJ, "gene-list": _LIST}[format]
    return next(shapes, Shape(format, " ", usual))


def _shapes(document: Document, given: str | None = None) -> list[tuple[float, Shape]]:
    """Each with the share of the first rows that fit it, the best first."""
    found = []
    for separator, rows, comment in _samples(document):
        if header := _header(comment + rows, separator, len(comment)):
            same = header.layout._replace(name=None, strand=BED.strand) == BED
            bed = same and given != "gene-table" and (given or document.has_extension(".bed"))
            found.append((2.0, header._replace(format="bed", layout=BED) if bed else header))
        for format, layout, fitting in _WITHOUT_HEADER:
            count = fitting(rows, separator)
            placed = sum(_has_extent(row, layout) for row in rows) if given == format else 0
            found.append((max(count, placed) / len(rows), Shape(format, separator, layout)))
    return sorted(found, key=lambda item: -item[0])


def _samples(document: Document) -> Iterator[tuple[str, list[Row], list[Row]]]:
    """For each separator that occurs: the first rows, and the comment right above them."""
    top = [
        line for line in document.data_lines[:_SAMPLE_ROWS] if not _BROWSER_LINE.match(line.text)
    ]
    top = [line._replace(text=line.text[:_LONGEST_ROW]) for line in top]
    above = [line for line in document.lines[:_SAMPLE_ROWS] if top and line.number < top[0].number]
    comment = [line._replace(text=line.text.lstrip("# ")[:_LONGEST_ROW]) for line in above[-1:]]
    for separator in SEPARATORS:
        if top and (separator == " " or any(separator in line.text for line in top)):
            with suppress(InputError):
                rows = split_rows(document, top, separator)
                yield separator, rows, split_rows(document, comment, separator)


def named_layout(titles: list[str]) -> Layout | None:
    """The layout, if the titles name two of the gene, its family and its place."""
    headings = list(enumerate(map(heading, titles)))
    found = {
        name: at
        for table in (_OTHER_HEADINGS, _HEADINGS)
        for name, pattern in table.items()
        for at, title in reversed(headings)
        if title and pattern.fullmatch(title)
    }
    if ("gene_id" in found) + ("family" in found) + bool({"chromosome", "start"} & {*found}) < 2:
        return None
    return Layout(**found, species=tuple(at for at, title in headings if _SPECIES.fullmatch(title)))


def _header(rows: list[Row], separator: str, comments: int) -> Shape | None:
    """The last row near the top that names the columns of those below it."""
    for at, (_, titles) in reversed(list(enumerate(rows[: MAX_TITLE_LINES + 2]))):
        if (layout := named_layout(titles)) is None:
            continue
        below = rows[at + 1 : at + 3]
        usual = None not in (layout.family, layout.chromosome) and at >= comments
        # Any line of words may hold two of the headings, so the rows below must bear it out.
        borne_out = (
            len(below) == 2 - (separator != " " and len(rows) == at + 2)
            and all(
                max(layout.columns) < len(row.cells) and row.width <= len(titles) for row in below
            )
            and not any(named_layout(row.cells) for row in below)
            and (separator != " " or 2 * len(layout.columns) > len(titles))
        )
        if usual or borne_out:
            return Shape(
                "gene-table", separator, layout, next(r.line for r in rows if r.cells == titles)
            )
    return None


def is_number(cell: str) -> bool:
    return bool(GROUPED.fullmatch(cell) or DECIMAL.fullmatch(cell))


def _has_extent(row: Row, layout: Layout) -> bool:
    if layout.start is None:
        return row.at(layout.kind).lower() in IS_CIRCULAR
    wide = " " not in row.at(0) if layout is BED else len(row.cells) > max(layout.columns)
    return wide and is_number(row.at(layout.start)) and is_number(row.at(layout.end))


def _bed_rows(rows: list[Row], separator: str) -> int:
    """Those that can be neither rows of a gene table nor a few tokens."""

    def fits(row: Row) -> bool:
        if row.at(5) in ("+", "-", ".") and (row.at(4) == "." or is_number(row.at(4))):
            return True
        if is_number(row.at(3)) or row.at(3).lower() in IS_CIRCULAR:
            return False
        return (separator == "\t" and len(row.cells) > 3) or row.at(0).lower().startswith("chr")

    return sum(_has_extent(row, BED) and fits(row) for row in rows)


def _dcj_rows(rows: list[Row], _separator: str) -> int:
    """A few lines of four small numbers are more likely to be sequences of tokens."""
    genes = [row for row in rows if _has_extent(row, DCJ)]
    named = all(has_id_and_number(row) for row in genes)
    if not named or len(genes) < 3:
        genes = [row for row in genes if row.width == len(DCJ.columns)]
    return len(genes) if named or len(genes) >= 5 else 0


def has_id_and_number(row: Row) -> bool:
    family = row.at(DCJ.family)
    return not INTEGER.fullmatch(row.at(0)) and bool(
        INTEGER.fullmatch(family) or is_missing(family)
    )


def _list_rows(rows: list[Row], _separator: str) -> int:
    named = (row for row in rows if _has_extent(row, _LIST) and not is_number(row.at(0)))
    return sum(
        bool(STRAND.fullmatch(r.at(1))) and not all(map(is_number, r.cells[4:])) for r in named
    )


def _mcscanx_rows(rows: list[Row], separator: str) -> int:
    placed = (row for row in rows if _has_extent(row, _MCSCANX) and separator == "\t")
    return sum(row.width == 4 and not is_number(row.at(1)) for row in placed)


_WITHOUT_HEADER: list[tuple[str, Layout, Callable[[list[Row], str], int]]] = [
    ("bed", BED, _bed_rows),
    ("gene-table", DCJ, _dcj_rows),
    ("gene-list", _LIST, _list_rows),
    ("gene-list", _MCSCANX, _mcscanx_rows),
]
