"""Genomes with a gene a row: gene tables, BED, and the lists of synteny tools."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from itertools import filterfalse

from rflcs.errors import shorten
from rflcs.formats.document import MAX_TITLE_LINES, Document, stem
from rflcs.formats.genomes import layouts
from rflcs.formats.genomes.annotation import Annotation
from rflcs.formats.genomes.genome import SIGNS, Gene, Genome, Part, signed
from rflcs.formats.genomes.layouts import BED, DCJ, IS_CIRCULAR, Layout, Shape, is_number
from rflcs.formats.genomes.tables import Row, is_missing

# As a name, each of these would fail to match the same family in another file.
_REFORMATTED = re.compile(r"\([\d,.]+\)|[\d,.]+-|\d{1,3}([,.\s]\d{3})+|\d\.\d+E\+\d+")
_FLY_GENES = ("na", "nan")
_INFLUENZA_GENES = frozenset({"HA", "NP", "M1", "NS1", "PB2"})  # beside these, NA is a gene


def read(document: Document, format: str) -> list[Genome]:
    shape = layouts.shape_of(document, format)
    layout, rows = _below_header(document, shape) if shape.header else _plain(document, shape)
    rows = _placed(document, rows, layout)
    if format == "gene-table":
        return _table(document, rows, layout)
    annotation = _annotation(document, rows, layout)
    return annotation.genomes(holds_one=document.holds_one or format == "gene-list")


def _annotation(document: Document, rows: list[Row], layout: Layout) -> Annotation:
    """Overlapping rows of one name, such as the transcripts of a BED file, are one gene."""
    assert layout.gene_id is not None
    column = f"column {layout.gene_id + 1}"
    annotation = Annotation(document.name, column, column)
    chromosomes = _labels([row.at(layout.chromosome) for row in rows])
    names = _names([row.at(layout.gene_id) for row in rows])
    parts = _parts(document, rows, layout)
    for name, chromosome, part in zip(names, chromosomes, parts, strict=True):
        if layout == BED:  # which counts from 0
            part = part._replace(start=part.start + 1)
        gene = Gene(name, parts=[part], types=("",), links=(name,))
        annotation.sequences[chromosome].found.append(gene)
    return annotation


def _plain(document: Document, shape: Shape) -> tuple[Layout, list[Row]]:
    """The rows of a file without a header. A damaged first row must not be lost as a title."""
    rows = layouts.rows_of(document, list(layouts.data_lines(document)), shape)
    for _ in range(min(MAX_TITLE_LINES, len(rows) - 1)):
        if _may_be_gene(rows[0], shape.layout):
            break
        document.note_title(rows.pop(0).line)
    if not rows:
        raise document.error(document.lines[0], "no gene follows")
    if shape.layout == BED and all(row.width == 3 for row in rows):
        raise document.error(rows[0].line, "this BED file has no fourth column to name its genes")
    _check_widths(document, rows, shape.layout, None)
    if shape.layout == DCJ:
        _check_four_columns(document, rows)
    return shape.layout, rows


def _may_be_gene(row: Row, layout: Layout) -> bool:
    numbers = sum(is_number(cell.lstrip(SIGNS)) for cell in row.cells)
    return numbers >= 2 or _has_chromosome_type(row, layout.kind)


def _has_chromosome_type(row: Row, column: int | None) -> bool:
    return row.at(column).lower() in IS_CIRCULAR


def _check_four_columns(document: Document, rows: list[Row]) -> None:
    """A longer row that ends in a type has had a cell split in two. Any other ends in a remark."""
    for row in rows:
        if row.width <= 4:
            continue
        is_split = row.width != rows[0].width and _has_chromosome_type(row, row.width - 1)
        if is_split or not layouts.has_id_and_number(row):
            columns = "gene id, signed family, chromosome, chromosome type"
            cause = f"expected 4 columns ({columns}), found {row.width}; a header can name others"
            raise document.error(row.line, cause)


def _below_header(document: Document, shape: Shape) -> tuple[Layout, list[Row]]:
    header = shape.header
    assert header
    lines = list(layouts.data_lines(document))
    for line in lines[:MAX_TITLE_LINES]:
        if line.number < header.number:
            document.note_title(line)
    below = [line for line in lines if line.number > header.number]
    titles, *rows = layouts.rows_of(document, [header, *below], shape)
    layout = BED if shape.format == "bed" else layouts.named_layout(titles.cells) or shape.layout
    rows = [row for row in rows if row.cells != titles.cells]  # as in tables joined end to end
    if not rows:
        raise document.error(header, "no gene follows the header")
    if all(row.width == titles.width + 1 and row.cells[0].isdecimal() for row in rows):
        rows = [Row(row.line, row.cells[1:]) for row in rows]  # R's row numbers have no heading
    _check_widths(document, rows, layout, None if layout == BED else titles.width)
    # These headings may mean something else, such as the type of a gene or a taxonomic order.
    if not any(_has_chromosome_type(row, layout.kind) for row in rows):
        layout = layout._replace(kind=None)
    if "order" in titles.at(layout.start).lower() and not is_number(rows[0].at(layout.start)):
        layout = layout._replace(start=None)
    return layout, rows


def _check_widths(document: Document, rows: list[Row], layout: Layout, width: int | None) -> None:
    """Each row reaches the last column that is read, and fills none beyond a given `width`."""
    needed = 1 + max(layout.columns)
    for row in rows:
        if len(row.cells) < needed or (width and len(row.cells) > width < row.width):
            raise document.error(row.line, f"expected {width or needed} columns, found {row.width}")


def _placed(document: Document, rows: list[Row], layout: Layout) -> list[Row]:
    """Those with a value in each column that says where a gene lies."""
    columns = [at for at in (layout.chromosome, layout.start, layout.end) if at is not None]
    lacking = {row.line for row in rows if any(is_missing(row.cells[at]) for at in columns)}
    if len(lacking) == len(rows):
        empty = next(at for at in columns if is_missing(rows[0].cells[at]))
        raise document.error(rows[0].line, f"column {empty + 1} has no value to place the gene")
    if lacking:
        count = f"{len(lacking):,}, the first on line {min(lacking).number}"
        document.notes.append(f"genes with no chromosome or position, left out: {count}")
    return [row for row in rows if row.line not in lacking]


def _table(document: Document, rows: list[Row], layout: Layout) -> list[Genome]:
    ordering = layout.end if layout.start is None else layout.start
    if ordering is not None:
        document.notes.append(f"genes ordered by the position in column {ordering + 1}")
    elif layout.chromosome is None:
        document.notes.append("no column places the genes, so they are in the order of the rows")
    by_species = defaultdict(list)
    written = [" ".join(filterfalse(is_missing, map(row.at, layout.species))) for row in rows]
    for name, row in zip(_labels(written), rows, strict=True):
        by_species[name].append(row)
    if len(by_species) == 1:
        return [_genome(document, stem(document.name), layout, rows)]
    if "" in by_species:
        raise document.error(by_species[""][0].line, "the gene has no species, but others have")
    document.notes.append(f"taken as a genome: one of the table's {len(by_species):,} species")
    return [_genome(document, name, layout, rows) for name, rows in by_species.items()]


def _genome(document: Document, name: str, layout: Layout, rows: list[Row]) -> Genome:
    column = next(at for at in (layout.family, layout.name, layout.gene_id) if at is not None)
    genome = Genome(name, defaultdict(list), names=f"column {column + 1}")
    genome.ids = genome.names if layout.gene_id is None else f"column {layout.gene_id + 1}"
    genome.names_are_families = layout.family is not None
    names = _names([row.cells[column] for row in rows], of_genes=layout.family is None)
    has_signs = layout == DCJ or any(name[0] in SIGNS for name in names if name)
    chromosomes = _labels([row.at(layout.chromosome) or "1" for row in rows])
    parts = _parts(document, rows, layout)
    for row, written, chromosome, part in zip(rows, names, chromosomes, parts, strict=True):
        own_id = row.at(layout.gene_id)
        gene = Gene(ids=(own_id,) if own_id else (), parts=[part])
        if written:
            unsigned, sign = signed(document, row.line, written)
            gene.name = _family(document, row, unsigned)
            gene.strand = part.strand or (sign if has_signs else 0)
        if (layout.start, layout.end) != (None, None):
            gene.place = (part.start + part.end) / 2
        genome.chromosomes[chromosome].append(gene)
        if _is_on_circle(document, row, layout):
            genome.circular.add(chromosome)
    for genes in genome.chromosomes.values():
        genes.sort(key=lambda gene: gene.parts[0].start)
    return genome


def _is_on_circle(document: Document, row: Row, layout: Layout) -> bool:
    kind = row.at(layout.kind)
    if is_missing(kind):
        return False
    if kind.lower() not in IS_CIRCULAR:
        cause = f"the chromosome type is {shorten(kind)}, not 1 (linear) or 2 (circular)"
        raise document.error(row.line, cause)
    return IS_CIRCULAR[kind.lower()]


def _family(document: Document, row: Row, name: str) -> str:
    if _REFORMATTED.fullmatch(name):
        cause = f"{shorten(name)} is a number that a spreadsheet reformatted; save it as digits"
        raise document.error(row.line, cause)
    return name.removesuffix(".0") if layouts.INTEGER.fullmatch(name) else name


def _names(cells: list[str], *, of_genes: bool = True) -> list[str | None]:
    """None for no value. Some genes are named like one."""
    genes: list[str] = []
    if of_genes:
        genes += _FLY_GENES
        if not _INFLUENZA_GENES.isdisjoint(cells):
            genes.append("NA")
    return [None if is_missing(cell) and cell not in genes else cell for cell in cells]


def _parts(document: Document, rows: list[Row], layout: Layout) -> list[Part]:
    """With only a start or an end, a gene lies there. With neither, all lie at 0."""
    columns = [at for at in (layout.start, layout.end) if at is not None]
    positions = [_positions(document, rows, at) for at in columns] or [[0.0] * len(rows)]
    parts = []
    for row, one, other in zip(rows, positions[0], positions[-1], strict=True):
        parts.append(Part(min(one, other), max(one, other), _strand(row.at(layout.strand))))
    return parts


def _strand(cell: str) -> int:
    """Synteny tools write 1 and 0."""
    if not layouts.STRAND.fullmatch(cell):
        return {"plus": 1, "forward": 1, "minus": -1, "reverse": -1}.get(cell.lower(), 0)
    return 1 if cell[0] in "+1" else -1


def _positions(document: Document, rows: Sequence[Row], column: int) -> list[float]:
    """Whole numbers, perhaps in groups of three digits, or else numbers with a decimal mark."""
    if all(layouts.GROUPED.fullmatch(row.at(column)) for row in rows):
        return [float(re.sub(r"[^0-9]", "", row.at(column))) for row in rows]
    for row in rows:
        if not is_number(row.at(column)):
            raise document.error(row.line, f"{shorten(row.at(column))} is not a position")
    for row in rows:
        if not layouts.DECIMAL.fullmatch(row.at(column)):
            cause = f"{shorten(row.at(column))} is not written as the rest are"
            raise document.error(row.line, cause)
    return [float(row.at(column).replace(",", ".")) for row in rows]


def _labels(written: Sequence[str]) -> list[str]:
    """Each as it is first spelled, so that a slip makes no extra chromosome or species.

    >>> _labels(["X", "1.0", "x", "1"])
    ['X', '1', 'X', '1']
    """
    first: dict[str, str] = {}
    spelled = {}
    for cell in dict.fromkeys(written):
        label = re.sub(r"^([0-9]+)\.0$", r"\1", cell)
        key = " ".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".")
        spelled[cell] = first.setdefault(key, label)
    return [spelled[cell] for cell in written]
