"""Whether a file has a gene a row, and then its separator and what each column holds."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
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
_SAMPLE_ROWS = 50
_LONGEST_ROW = 5000
_HEADER_FIT = 2.0  # above any share of rows, so a header wins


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
        needed = self._replace(strand=None)
        return {column for column in needed if isinstance(column, int)} | set(self.species)


class Shape(NamedTuple):
    """A way to read a table. `fit` is the share of its first rows that bear it out."""

    format: str
    separator: str
    layout: Layout
    header: Line | None = None
    fit: float = 0


BED = Layout(chromosome=0, start=1, end=2, gene_id=3, strand=5)
DCJ = Layout(gene_id=0, family=1, chromosome=2, kind=3)
_LIST = Layout(gene_id=0, strand=1, start=2, end=3, chromosome=5)
_MCSCANX = Layout(chromosome=0, gene_id=1, start=2, end=3)
_FORMATS = {BED: "bed", DCJ: "gene-table", _LIST: "gene-list", _MCSCANX: "gene-list"}


def data_lines(document: Document) -> Iterator[Line]:
    return (line for line in document.data_lines if not _BROWSER_LINE.match(line.text))


def rows_of(document: Document, lines: list[Line], shape: Shape) -> list[Row]:
    """BED has no quoting. But with commas or semicolons, a spreadsheet has saved it as CSV."""
    quoting = shape.format != "bed" or shape.separator in ",;"
    return split_rows(document, lines, shape.separator, quoting=quoting)


def recognise(document: Document) -> Shape | None:
    """The shape that a header or the file's extension names, or else that most rows fit."""
    best = max(_shapes(document, None), key=lambda shape: shape.fit, default=None)
    format = _by_extension(document)
    if format and not (best and best.header):
        return shape_of(document, format)
    return best if best and best.fit >= 0.5 else None


def shape_of(document: Document, format: str) -> Shape:
    """The best of this format, even if no row fits it: reading will then name the fault."""
    shapes = [shape for shape in _shapes(document, format) if shape.format == format]
    usual = next(layout for layout, name in _FORMATS.items() if name == format)
    return max(shapes, key=lambda shape: shape.fit, default=Shape(format, " ", usual))


def _by_extension(document: Document) -> str | None:
    extension = document.name.lower().removesuffix(".gz").rpartition(".")[2]
    return {"bed": "bed", "dcj": "gene-table"}.get(extension)


def _shapes(document: Document, given: str | None) -> Iterator[Shape]:
    """For each separator that occurs, the shape that a header names and that of each format."""
    top = list(map(_shortened, islice(data_lines(document), _SAMPLE_ROWS)))
    if not top:
        return
    for separator in SEPARATORS:
        if separator != " " and not any(separator in line.text for line in top):
            continue
        with suppress(InputError):  # quotes that do not close rule this separator out
            if headed := _header(document, top, separator):
                yield _as_bed_if_it_is(headed, given or _by_extension(document))
        for layout, format in _FORMATS.items():
            shape = Shape(format, separator, layout)
            with suppress(InputError):
                rows = rows_of(document, top, shape)
                yield shape._replace(fit=_count_fitting(rows, shape, given) / len(rows))


def _shortened(line: Line) -> Line:
    return Line(line.number, line.text[:_LONGEST_ROW])


def _as_bed_if_it_is(headed: Shape, format: str | None) -> Shape:
    has_columns_of_bed = headed.layout._replace(name=None, strand=BED.strand) == BED
    if has_columns_of_bed and format == "bed":
        return headed._replace(format="bed", layout=BED)
    return headed


def _count_fitting(rows: list[Row], shape: Shape, given: str | None) -> int:
    placed = [row for row in rows if _has_extent(row, shape.layout)]
    if given == shape.format:
        return len(placed)
    fitting = [row for row in placed if _fits(row, shape.layout, shape.separator)]
    if shape.layout is not DCJ or len(fitting) >= 5:
        return len(fitting)
    # A few short lines of numbers are more likely to be sequences of tokens.
    if not all(map(has_id_and_number, fitting)):
        return 0
    return len(fitting) if len(fitting) >= 3 else sum(row.width == 4 for row in fitting)


def named_layout(titles: list[str]) -> Layout | None:
    """The layout, if the titles name two of the gene, its family and its place."""
    headings = list(map(heading, titles))
    found: dict[str, int] = {}
    for table in (_HEADINGS, _OTHER_HEADINGS):
        for name, pattern in table.items():
            for at, title in enumerate(headings):
                if title and pattern.fullmatch(title):
                    found.setdefault(name, at)
    has_place = "chromosome" in found or "start" in found
    if sum(["gene_id" in found, "family" in found, has_place]) < 2:
        return None
    species = tuple(at for at, title in enumerate(headings) if _SPECIES.fullmatch(title))
    return Layout(**found, species=species)


def _header(document: Document, top: list[Line], separator: str) -> Shape | None:
    """The last row near the top that names the columns of those below it. It may be a comment."""
    comment = split_rows(document, _comment_above(document, top[0]), separator)
    rows = comment + split_rows(document, top, separator)
    for at in reversed(range(min(len(rows), MAX_TITLE_LINES + 2))):
        titles = rows[at].cells
        layout = named_layout(titles)
        if layout is None:
            continue
        is_usual = None not in (layout.family, layout.chromosome) and at >= len(comment)
        if is_usual or _is_borne_out(layout, titles, rows[at + 1 : at + 3], separator):
            first = next(row.line for row in rows if row.cells == titles)
            return Shape("gene-table", separator, layout, first, _HEADER_FIT)
    return None


def _comment_above(document: Document, line: Line) -> list[Line]:
    """The line right above it, without its "#", if there is one."""
    above = [other for other in document.lines[:_SAMPLE_ROWS] if other.number < line.number]
    if not above:
        return []
    return [_shortened(Line(above[-1].number, above[-1].text.lstrip("# ")))]


def _is_borne_out(layout: Layout, titles: list[str], below: list[Row], separator: str) -> bool:
    """Any line of words may hold two of the headings, so the rows below must fit them."""
    if separator == " " and (len(below) < 2 or 2 * len(layout.columns) <= len(titles)):
        return False
    for row in below:
        fits = max(layout.columns) < len(row.cells) and row.width <= len(titles)
        if not fits or named_layout(row.cells):
            return False
    return bool(below)


def is_number(cell: str) -> bool:
    return bool(GROUPED.fullmatch(cell) or DECIMAL.fullmatch(cell))


def _has_extent(row: Row, layout: Layout) -> bool:
    if layout.start is None:
        return row.at(layout.kind).lower() in IS_CIRCULAR
    wide = " " not in row.at(0) if layout is BED else len(row.cells) > max(layout.columns)
    return wide and is_number(row.at(layout.start)) and is_number(row.at(layout.end))


def _fits(row: Row, layout: Layout, separator: str) -> bool:
    """Whether a row with the layout's positions or type can hardly be anything else."""
    if layout is DCJ:
        return row.width == len(DCJ.columns) or has_id_and_number(row)
    if layout is _MCSCANX:
        return separator == "\t" and row.width == 4 and not is_number(row.at(1))
    if layout is _LIST:
        named = not is_number(row.at(0)) and not all(map(is_number, row.cells[4:]))
        return named and STRAND.fullmatch(row.at(1)) is not None
    if row.at(5) in ("+", "-", ".") and (row.at(4) == "." or is_number(row.at(4))):
        return True
    if is_number(row.at(3)) or row.at(3).lower() in IS_CIRCULAR:
        return False
    return (separator == "\t" and len(row.cells) > 3) or row.at(0).lower().startswith("chr")


def has_id_and_number(row: Row) -> bool:
    numbered = INTEGER.fullmatch(row.at(DCJ.family)) or is_missing(row.at(DCJ.family))
    return bool(numbered) and not INTEGER.fullmatch(row.at(DCJ.gene_id))
