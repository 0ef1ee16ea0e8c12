"""Genomes as a table, a gene a row: its id, signed family, chromosome and chromosome type."""

import re
from collections import defaultdict

from rflcs.formats.document import Document, Line, shorten
from rflcs.formats.genomes.columns import (
    Layout,
    Row,
    check_widths,
    filled_width,
    named_layout,
    split_rows,
    usual_width,
)
from rflcs.formats.genomes.genome import Gene, Genome
from rflcs.formats.genomes.signs import SIGNS, family
from rflcs.formats.genomes.tables import cells, is_missing, positions

_COLUMNS = "gene id, signed family, chromosome, chromosome type"
_WIDTH = 4
_IS_CIRCULAR = {"1": False, "1.0": False, "linear": False, "2": True, "2.0": True, "circular": True}
_NUMBER = re.compile(rf"[{re.escape(SIGNS)}]?[0-9]+(\.0)?")
# As a name, each of these would fail to match the same family in another file.
_REFORMATTED = re.compile(r"\([\d,.]+\)|[\d,.]+-|\d{1,3}([,.\s]\d{3})+|\d\.\d+E\+\d+")
_SAMPLE_ROWS = 50


def recognises(document: Document) -> bool:
    sample = document.data_lines[:_SAMPLE_ROWS]
    if document.has_extension(".dcj") or any(map(_header, sample)):
        return True
    rows = [row for row in map(_cells, sample) if _is_gene(row)]
    # A few lines of four small numbers are more likely to be sequences of tokens.
    named = [row for row in rows if _is_family_number(row[1]) and not _NUMBER.fullmatch(row[0])]
    if len(named) < len(rows) or len(rows) < 3:
        rows = [row for row in rows if len(row) == _WIDTH]
    return len(rows) >= (1 if len(named) >= len(rows) else 5) and 2 * len(rows) >= len(sample)


def read(document: Document) -> list[Genome]:
    layout, rows = _layout_and_rows(document)
    by_species: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if layout.species is not None and is_missing(row.at(layout.species)):
            raise document.error(row.line, "the gene has no species")
        by_species[row.at(layout.species)].append(row)
    if len(by_species) == 1:
        return [_genome(document, document.stem, layout, rows)]
    document.notes.append(f"taken as a genome: each species in column {(layout.species or 0) + 1}")
    return [_genome(document, name, layout, rows) for name, rows in by_species.items()]


def _layout_and_rows(document: Document) -> tuple[Layout, list[Row]]:
    lines = document.body(_begins_table, f"the columns {_COLUMNS}")
    rows = [Row(row.line, _respaced(row.line, row.cells)) for row in split_rows(document, lines)]
    if (layout := named_layout(rows[0].cells)) is None:
        width = max(_WIDTH, usual_width(rows))
        layout = _unnamed_layout(document, rows, width)
        check_widths(document, rows, layout, width, f" ({_COLUMNS})")
        return layout, rows
    header = rows[0]
    # Tables that are joined end to end repeat their header.
    rows = [row for row in rows if row.cells != header.cells]
    if not rows:
        raise document.error(header.line, "no gene follows the header")
    if all(filled_width(row) == filled_width(header) + 1 for row in rows) and all(
        row.cells[0].isdecimal() for row in rows
    ):
        rows = [Row(line, found[1:]) for line, found in rows]  # R's row numbers have no heading
    check_widths(document, rows, layout, filled_width(header))
    if not any(row.at(layout.kind).lower() in _IS_CIRCULAR for row in rows):
        layout = layout._replace(kind=None)  # the type of something else
    return layout, rows


def _unnamed_layout(document: Document, rows: list[Row], width: int) -> Layout:
    """The four usual columns, wherever among further ones they stand."""
    sample = [row.cells for row in rows[:_SAMPLE_ROWS] if len(row.cells) >= width]
    fitting = [at for at in range(width - _WIDTH + 1) if all(_is_gene(row[at:]) for row in sample)]
    numbered = [at for at in fitting if all(_is_family_number(row[at + 1]) for row in sample)]
    named = [at for at in numbered if not any(_NUMBER.fullmatch(row[at]) for row in sample)]
    first, *others = named or numbered or fitting or [0]
    if others:
        raise document.error(rows[0].line, f"add a header to say which columns are the {_COLUMNS}")
    if width > _WIDTH:
        document.notes.append(f"only columns {first + 1} to {first + _WIDTH} of {width} are read")
    return Layout(*range(first, first + _WIDTH))


def _genome(document: Document, name: str, layout: Layout, rows: list[Row]) -> Genome:
    genome = Genome(name, defaultdict(list), names="a value in each row", ids="the gene id")
    ordering = layout.end if layout.start is None else layout.start
    needed = [column for column in (layout.chromosome, ordering) if column is not None]
    placed = [row for row in rows if not any(is_missing(row.cells[at]) for at in needed)]
    if not placed:
        raise document.error(
            rows[0].line, f"no gene of {shorten(name)} has a chromosome and a position"
        )
    if unplaced := len(rows) - len(placed):
        genome.notes.append(f"genes with no chromosome or position, left out: {unplaced:,}")
    genome.circular = {
        _chromosome(row, layout) for row in placed if _is_circular(document, row, layout)
    }
    genome.lacking = "name" if layout.family is None else "family"
    genes = [_gene(document, row, layout) for row in placed]
    for row, gene in zip(placed, genes, strict=True):
        genome.chromosomes[_chromosome(row, layout)].append(gene)
    if ordering is not None:
        starts = positions(document, [(row.line, row.cells[ordering]) for row in placed])
        start_of = dict(zip(genes, starts, strict=True))
        for chromosome in genome.chromosomes.values():
            chromosome.sort(key=start_of.__getitem__)
        genome.notes.append(f"genes ordered by the position in column {ordering + 1}")
    return genome


def _gene(document: Document, row: Row, layout: Layout) -> Gene:
    ids = tuple(filter(None, [row.at(layout.gene_id)]))
    written = row.at(layout.gene_id if layout.family is None else layout.family)
    if is_missing(written) or is_missing(name := family(document, row.line, written)):
        return Gene(None, ids)
    if _REFORMATTED.fullmatch(name):
        cause = f"{shorten(written)} is a number that a spreadsheet reformatted; save it as digits"
        raise document.error(row.line, cause)
    return Gene(_plain_number(name), ids)


def _chromosome(row: Row, layout: Layout) -> str:
    return _plain_number(row.at(layout.chromosome)) or "1"


def _is_circular(document: Document, row: Row, layout: Layout) -> bool:
    kind = row.at(layout.kind)
    if kind.lower() not in _IS_CIRCULAR and not is_missing(kind):
        cause = f"the chromosome type is {shorten(kind)}, not 1 (linear) or 2 (circular)"
        raise document.error(row.line, cause)
    return _IS_CIRCULAR.get(kind.lower(), False)


def _plain_number(cell: str) -> str:
    """A column with a missing value turns its whole numbers into `7.0`."""
    return cell[:-2] if cell.endswith(".0") and _NUMBER.fullmatch(cell) else cell


def _cells(line: Line) -> list[str]:
    return _respaced(line, cells(Line(line.number, line.text.strip(",;"))))


def _respaced(line: Line, row: list[str]) -> list[str]:
    """A row typed by hand may mix tabs and spaces."""
    mixed = "\t" in line.text and len(row) < _WIDTH == len(line.fields())
    return line.fields() if mixed else row


def _is_family_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None or is_missing(cell)


def _is_gene(row: list[str]) -> bool:
    return len(row) >= _WIDTH and row[3].lower() in _IS_CIRCULAR


def _begins_table(line: Line) -> bool:
    """A damaged first row begins the table too, or it would be lost as a title."""
    row = _cells(line)
    numbers = sum(_NUMBER.fullmatch(cell) is not None for cell in row)
    return _is_gene(row) or _header(line) is not None or 2 * numbers >= max(3, len(row) - 1)


def _header(line: Line) -> Layout | None:
    return named_layout(_cells(line)) if len(line.text) < 2000 else None
