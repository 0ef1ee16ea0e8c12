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
_FORMATS = {BED: "bed", DCJ: "gene-table", _LIST: "gene-list", _MCSCANX: "gene-list"}


def data_lines(document: Document) -> Iterator[Line]:
    return (line for line in document.data_lines if not _BROWSER_LINE.match(line.text))


def recognise(document: Document) -> Shape | None:
    """The shape that a header or the file's extension names, or else that most rows fit."""
    format = _by_extension(document)
    shapes = _shapes(document)
    if format and not (shapes and shapes[0][1].header):
        return shape_of(document, format)
    return next((shape for share, shape in shapes if share >= 0.5), None)


def _by_extension(document: Document) -> str | None:
    extension = document.name.lower().removesuffix(".gz").rpartition(".")[2]
    return {"bed": "bed", "dcj": "gene-table"}.get(extension)


def shape_of(document: Document, format: str) -> Shape:
    """The best of this format, even if no row fits it: reading will then name the fault."""
    shapes = (shape for _, shape in _shapes(document, format) if shape.format == format)
    usual = next(layout for layout, name in _FORMATS.items() if name == format)
    return next(shapes, Shape(format, " ", usual))


def _shapes(document: Document, given: str | None = None) -> list[tuple[float, Shape]]:
    """Each with the share of the first rows that fit it, the best first."""
    found = []
    for separator, rows, comment in _samples(document):
        if header := _header(comment + rows, separator, len(comment)):
            same = header.layout._replace(name=None, strand=BED.strand) == BED
            bed = same and (given or _by_extension(document)) == "bed"
            found.append((2.0, header._replace(format="bed", layout=BED) if bed else header))
        for layout, format in _FORMATS.items():
            placed = [row for row in rows if _has_extent(row, layout)]
            fitting = [row for row in placed if given == format or _fits(row, layout, separator)]
            if layout is DCJ and given != format:
                # A few short lines of numbers are more likely to be sequences of tokens.
                few = 3 if all(map(has_id_and_number, fitting)) else 5
                fitting = [r for r in fitting if len(fitting) >= few or (few, r.width) == (3, 4)]
            found.append((len(fitting) / len(rows), Shape(format, separator, layout)))
    return sorted(found, key=lambda item: -item[0])


def _samples(document: Document) -> Iterator[tuple[str, list[Row], list[Row]]]:
    """For each separator that occurs: the first rows, and the comment right above them."""
    top = [Line(at, text[:_LONGEST_ROW]) for at, text in islice(data_lines(document), _SAMPLE_ROWS)]
    above = [line for line in document.lines[:_SAMPLE_ROWS] if top and line.number < top[0].number]
    comment = [Line(at, text.lstrip("# ")[:_LONGEST_ROW]) for at, text in above[-1:]]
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
        fit = [max(layout.columns) < len(r.cells) and r.width <= len(titles) for r in below]
        borne_out = any(fit) and all(fit) and not any(named_layout(row.cells) for row in below)
        if separator == " ":
            borne_out &= len(below) == 2 and 2 * len(layout.columns) > len(titles)
        if usual or borne_out:
            first = next(row.line for row in rows if row.cells == titles)
            return Shape("gene-table", separator, layout, first)
    return None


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
