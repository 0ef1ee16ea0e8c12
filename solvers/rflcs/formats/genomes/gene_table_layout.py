"""Whether a file is a gene table, and which of its columns are which."""

import re
from collections import Counter

from rflcs.formats.document import MAX_TITLE_LINES, Document, Line
from rflcs.formats.genomes.columns import Layout, check_widths, named_layout
from rflcs.formats.genomes.signs import SIGNS
from rflcs.formats.genomes.tables import Row, cells, is_missing, is_number, split_rows

IS_CIRCULAR = {"1": False, "1.0": False, "linear": False, "2": True, "2.0": True, "circular": True}
NUMBER = re.compile(rf"[{re.escape(SIGNS)}]?[0-9]+(\.0)?")
_COLUMNS = "gene id, signed family, chromosome, chromosome type"
_WIDTH = 4
_SAMPLE_ROWS = 50
_LONGEST_ROW = 5000


def recognises(document: Document) -> bool:
    if document.has_extension(".dcj") or header(document):
        return True
    sample = document.data_lines[:_SAMPLE_ROWS]
    rows = [row for row in map(_cells, sample) if _is_gene(row)]
    # A few lines of four small numbers are more likely to be sequences of tokens.
    named = all(_is_family_number(row[1]) and not NUMBER.fullmatch(row[0]) for row in rows)
    if not named or len(rows) < 3:
        rows = [row for row in rows if len(row) == _WIDTH]
    return len(rows) >= (1 if named else 5) and 2 * len(rows) >= len(sample)


def header(document: Document) -> tuple[Line, Layout] | None:
    """The last line near the top, perhaps a comment, that names the columns of the row below."""
    data = document.data_lines[: MAX_TITLE_LINES + 3]
    above = [line for line in document.lines[:_SAMPLE_ROWS] if data and line < data[0]]
    comment = [Line(line.number, line.text.lstrip("# ")) for line in above[-1:]]
    lines = comment + data
    for at, line in reversed(list(enumerate(lines[: MAX_TITLE_LINES + 2]))):
        titles = _cells(line)
        if (layout := named_layout(titles)) is None:
            continue
        below = [_cells(row) for row in lines[at + 1 : at + 3]]
        usual = None not in (layout.family, layout.chromosome) and line not in comment
        # Any line of words may hold two of the headings, so the rows below must bear it out.
        borne_out = (
            len(below) == 2
            and all(max(layout.columns) < len(row) <= len(titles) for row in below)
            and not any(map(named_layout, below))
            and (titles != line.text.split() or 2 * len(layout.columns) > len(titles))
        )
        if usual or borne_out:
            same = (earlier for earlier in lines if _cells(earlier) == titles)
            return next(same), layout
    return None


def layout_and_rows(document: Document) -> tuple[Layout, list[Row]]:
    if (found := header(document)) is None:
        rows = _rows(document, document.body(_begins_table, f"the columns {_COLUMNS}"))
        return _unnamed_layout(document, rows), rows
    first, layout = found
    for line in document.data_lines[:MAX_TITLE_LINES]:
        if line.number < first.number:
            document.note_title(line)
    below = [line for line in document.data_lines if line.number > first.number]
    titles, *rows = _rows(document, [first, *below])
    layout = named_layout(titles.cells) or layout
    rows = [row for row in rows if row.cells != titles.cells]  # as in tables joined end to end
    if not rows:
        raise document.error(first, "no gene follows the header")
    if all(row.width == titles.width + 1 and row.cells[0].isdecimal() for row in rows):
        rows = [Row(line, found[1:]) for line, found in rows]  # R's row numbers have no heading
    check_widths(document, rows, layout, titles.width)
    # These headings may mean something else, such as the type of a gene or a taxonomic order.
    if not any(row.at(layout.kind).lower() in IS_CIRCULAR for row in rows):
        layout = layout._replace(kind=None)
    if "order" in titles.at(layout.start).lower() and not is_number(rows[0].at(layout.start)):
        layout = layout._replace(start=None)
    return layout, rows


def _unnamed_layout(document: Document, rows: list[Row]) -> Layout:
    """The four usual columns, wherever among further ones they stand."""
    width = max(_WIDTH, Counter(row.width for row in rows).most_common(1)[0][0])
    sample = [row.cells for row in rows[:_SAMPLE_ROWS] if len(row.cells) >= width]
    fitting = [at for at in range(width - _WIDTH + 1) if all(_is_gene(r[at:]) for r in sample)]
    numbered = [at for at in fitting if all(_is_family_number(row[at + 1]) for row in sample)]
    named = [at for at in numbered if not any(NUMBER.fullmatch(row[at]) for row in sample)]
    first, *others = named or numbered or fitting or [0]
    if others:
        raise document.error(rows[0].line, f"add a header to say which columns are the {_COLUMNS}")
    layout = Layout(first, first + 1, first + 2, first + 3)
    # A longer row that ends in a type has had a cell split in two. Any other ends in a remark.
    strict = [r for r in rows if r.width <= width or r.cells[r.width - 1].lower() in IS_CIRCULAR]
    check_widths(document, strict, layout, width, f" ({_COLUMNS})")
    if width > _WIDTH or len(strict) < len(rows):
        document.notes.append(f"only columns {first + 1} to {first + _WIDTH} are read")
    return layout


def _rows(document: Document, lines: list[Line]) -> list[Row]:
    return [Row(line, _respaced(line, row)) for line, row in split_rows(document, lines)]


def _cells(line: Line) -> list[str]:
    trimmed = Line(line.number, line.text[:_LONGEST_ROW].strip(",;"))
    return _respaced(trimmed, cells(trimmed))


def _respaced(line: Line, row: list[str]) -> list[str]:
    """A row typed by hand may mix tabs and spaces."""
    mixed = "\t" in line.text and len(list(filter(None, row))) < _WIDTH
    return line.fields() if mixed and _is_gene(line.fields()) else row


def _is_family_number(cell: str) -> bool:
    return NUMBER.fullmatch(cell) is not None or is_missing(cell)


def _is_gene(row: list[str]) -> bool:
    return len(row) >= _WIDTH and row[3].lower() in IS_CIRCULAR


def _begins_table(line: Line) -> bool:
    """A damaged first row begins the table too, or it would be lost as a title."""
    row = _cells(line)
    numbers = sum(NUMBER.fullmatch(cell) is not None for cell in row)
    return _is_gene(row) or 2 * numbers >= max(3, len(row) - 1)
