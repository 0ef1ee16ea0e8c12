"""The files of a table: CSV, Markdown and LaTeX."""

import csv
import io
import re
from collections.abc import Callable, Iterator

import pandas as pd

from rflcs_plots import escape
from rflcs_plots.tables.table import Block, Table

_LARGEST_EXACT_FLOAT = 2**53

# For LaTeX.
_PAGE_ROWS = 38
_BLOCK_OVERHEAD = 4  # rows' worth of rules and headers
_LONG_TEXT = 40
_COLUMN_CHARACTERS = 80  # a wider table would shrink too much in one of two columns
_BOLD = "The best values are in bold."


def to_csv(table: Table) -> str:
    """One header line and the cells alone; published values have columns of their own."""
    columns = []
    for column in table.keys + table.columns:
        guard = escape.spreadsheet if column.is_text else escape.spreadsheet_number
        columns.append([escape.spreadsheet(column.full_header), *map(guard, column.cells)])
        if column.published is not None:
            header = escape.spreadsheet(f"{column.full_header}, published")
            columns.append([header, *map(guard, column.published)])
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(zip(*columns, strict=True))
    return text.getvalue()


def to_data_csv(table: Table) -> str:
    assert table.data is not None
    return frame_to_csv(table.data, float_format="%.10g")


def frame_to_csv(frame: pd.DataFrame, float_format: str | None = None) -> str:
    """Write a frame as CSV that is safe to open in a spreadsheet.

    Args:
        frame: Any frame. Its index is left out.
        float_format: The format of numbers that are not whole, such as "%.10g".

    Returns:
        The text. Columns of whole numbers have no decimal point, and text is escaped.
    """
    columns = []
    for name, column in frame.items():
        is_numeric = pd.api.types.is_numeric_dtype(column)
        written = _without_needless_points(column) if is_numeric else _escaped(column)
        columns.append(written.rename(escape.spreadsheet(str(name))))
    safe = pd.concat(columns, axis="columns")
    return safe.to_csv(index=False, float_format=float_format, lineterminator="\n")


def _escaped(column: pd.Series) -> pd.Series:
    safe = {text: escape.spreadsheet(text) for text in column.unique() if isinstance(text, str)}
    if all(text == guarded for text, guarded in safe.items()):
        return column
    values = [safe.get(value, value) for value in column.tolist()]
    return pd.Series(values, column.index, dtype=object)


def _without_needless_points(column: pd.Series) -> pd.Series:
    if column.dtype.kind != "f":
        return column
    numbers = column.dropna()
    is_whole = (numbers % 1 == 0) & (numbers.abs() < _LARGEST_EXACT_FLOAT)
    return column.astype("Int64") if is_whole.all() else column


def to_markdown(table: Table) -> str:
    return f"### {escape.markdown(table.title)}\n\n{markdown_body(table)}\n"


def markdown_body(table: Table) -> str:
    """The table in Markdown, with its notes but without its title."""
    parts = [_markdown_block(block) for block in table.blocks()]
    parts.append(escape.markdown(" ".join(table.notes)))
    return "\n\n".join(parts).strip()


def _markdown_block(block: Block) -> str:
    rows = [
        list(map(escape.markdown, block.headers)),
        ["---" if is_text else "---:" for is_text in block.is_text],
    ]
    rows += [list(map(escape.markdown, row)) for row in block.rows]
    grid = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    if block.heading.strip():
        return f"**{escape.markdown(block.heading)}**\n\n{grid}"
    return grid


def to_latex(table: Table) -> str:
    """A float for each page, the first with the label `tab:NAME`.

    A wide table spans both columns of a two-column page, and shrinks if it is wider still.
    """
    blocks = table.blocks()
    pages = list(_latex_pages(blocks))
    is_wide = any(_width(block) > _COLUMN_CHARACTERS for block in blocks)
    environment = "table*" if is_wide else "table"
    notes = list(table.notes)
    if any(any(row) for block in blocks for row in block.best):
        notes.append(_BOLD)

    lines = [r"% Needs \usepackage{booktabs,graphicx}"]
    if len(pages) > 1:  # they all wait for the next page break, and LaTeX gives up at about 50
        lines.append(
            rf"\extrafloats{{{len(pages)}}}\advance\maxdeadcycles by {4 * len(pages)}\relax"
        )
    for number, page in enumerate(pages):
        lines.append(rf"\begin{{{environment}}}[htbp]")
        lines.append(r"\centering\small")
        lines.append(_caption(table, is_first=number == 0) + r"\smallskip")
        for block in page:
            lines += _tabular(block)
        lines.append(rf"\parbox{{\linewidth}}{{\footnotesize {escape.latex(' '.join(notes))}}}")
        lines.append(rf"\end{{{environment}}}")
    return "\n".join(lines) + "\n"


def _caption(table: Table, *, is_first: bool) -> str:
    if not is_first:
        title = escape.latex(f"{table.title} (continued)")
        return rf"\addtocounter{{table}}{{-1}}\caption{{{title}}}"
    label = re.sub(r"[^\w.+=-]", lambda sign: f"-{ord(sign[0]):x}", table.name, flags=re.ASCII)
    return rf"\caption{{{escape.latex(table.title)}}}\label{{tab:{label}}}"


def _width(block: Block) -> int:
    """In characters, with two between columns."""
    columns = zip(block.subheaders or block.headers, *block.rows, strict=True)
    return sum(max(map(len, column)) + 2 for column in columns)


def _latex_pages(blocks: list[Block]) -> Iterator[list[Block]]:
    """The blocks on each page. A long block is cut, and each further part starts a page."""
    page: list[Block] = []
    for block in blocks:
        for number, part in enumerate(_parts_that_fit(block)):
            height = sum(len(other.rows) + _BLOCK_OVERHEAD for other in page)
            fits = number == 0 and height + len(part.rows) <= _PAGE_ROWS
            if page and not fits:
                yield page
                page = []
            page.append(part)
    yield page


def _parts_that_fit(block: Block) -> Iterator[Block]:
    """The block in parts of at most a page. Long text counts as several rows."""
    longest = max((len(cell) for row in block.rows for cell in row), default=0)
    lines_a_row = 1 + longest // (2 * _LONG_TEXT)
    rows_a_page = max(1, _PAGE_ROWS // lines_a_row)
    for start in range(0, len(block.rows) or 1, rows_a_page):
        rows = slice(start, start + rows_a_page)
        yield block._replace(rows=block.rows[rows], best=block.best[rows])


def _tabular(block: Block) -> list[str]:
    formats = "".join(_column_format(block, column) for column in range(len(block.headers)))
    lines = [
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{formats}}}",
        r"\toprule",
        *_latex_header(block),
        r"\midrule",
    ]
    for row, best in zip(block.rows, block.best, strict=True):
        lines.append(_latex_row(list(map(_latex_cell, row, best))))
    return [*lines, r"\bottomrule", r"\end{tabular}}\par\medskip"]


def _latex_header(block: Block) -> list[str]:
    lines = []
    if block.heading:
        lines.append(_latex_row([_spanning(block.heading, len(block.headers))]))
    if block.spans:
        lines.append(_latex_row([_spanning(text, width) for text, width in block.spans]))
        first = 1
        for text, width in block.spans:
            if text:
                lines.append(rf"\cmidrule(lr){{{first}-{first + width - 1}}}")
            first += width
    headers = block.subheaders or block.headers
    return [*lines, _latex_row(list(map(escape.latex, headers)))]


def _spanning(text: str, width: int) -> str:
    return rf"\multicolumn{{{width}}}{{c}}{{{escape.latex(text)}}}"


def _latex_row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _latex_cell(text: str, is_best: bool) -> str:
    return rf"\textbf{{{escape.latex(text)}}}" if is_best else escape.latex(text)


def _column_format(block: Block, column: int) -> str:
    if not block.is_text[column]:
        return "r"
    has_long_text = any(len(row[column]) > _LONG_TEXT for row in block.rows)
    return "p{8cm}" if has_long_text else "l"


FORMATS = {"csv": to_csv, "md": to_markdown, "tex": to_latex}


def formats_of(table: Table) -> dict[str, Callable[[Table], str]]:
    """The function that writes each of a table's files, by extension."""
    if table.data is None:
        return dict(FORMATS)
    return FORMATS | {"data.csv": to_data_csv}
