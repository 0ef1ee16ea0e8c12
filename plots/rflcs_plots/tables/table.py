"""A table as cells of text, and its files: CSV, Markdown and LaTeX."""

import csv
import io
import re
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import pandas as pd

from rflcs_plots import escape

_NUMERIC = re.compile(r"(?:[-–≥≤\d.,% ]|(?<=\d)e[-+])*")

# For LaTeX.
_PAGE_ROWS = 38
_BLOCK_OVERHEAD = 4  # rows' worth of rules and headers
_LONG_TEXT = 40
_COLUMN_CHARACTERS = 80  # a wider table would shrink too much in one of two columns
_BOLD = "The best values are in bold."


class Column(NamedTuple):
    """One column of a table.

    Attributes:
        header: The name of its metric or axis.
        cells: The text in each row.
        solver: The label of the solver that it is about, or another heading under `header`.
        published: The dissertation's value in each row.
        is_text: It is set flush left, and never read as a number.
        reference: It has best known values, and goes into the block of the solvers' columns.
        best: Whether each cell has the best value, which LaTeX sets in bold.
    """

    header: str
    cells: list[str]
    solver: str = ""
    published: list[str] | None = None
    is_text: bool = False
    reference: bool = False
    best: list[bool] | None = None

    @property
    def full_header(self) -> str:
        return f"{self.solver}: {self.header}" if self.solver else self.header

    def shown(self) -> list[str]:
        """The cells, each followed by its published value in square brackets."""
        pairs = zip(self.cells, self.published or [""] * len(self.cells), strict=True)
        return [f"{ours} [{theirs}]".strip() if theirs else ours for ours, theirs in pairs]


def best_of(values: Sequence[float | None], problems: Sequence[Hashable], sense: int) -> list[bool]:
    """Which values are the best among those of their problem. None is if all of them are equal.

    >>> best_of([3, 5, 5, None, 9], ["rflcs", "rflcs", "rflcs", "rflcs", "lcs"], sense=1)
    [False, True, True, False, False]
    """
    merits = [None if pd.isna(value) else round(sense * value, 10) for value in values]
    rivals: dict[Hashable, set[float]] = {problem: set() for problem in problems}
    for merit, problem in zip(merits, problems, strict=True):
        rivals[problem].update(() if merit is None else [merit])
    return [
        len(rivals[problem]) > 1 and merit == max(rivals[problem])
        for merit, problem in zip(merits, problems, strict=True)
    ]


class Block(NamedTuple):
    """The columns under one heading. Markdown and LaTeX print each block as a table."""

    heading: str
    headers: list[str]
    is_text: list[bool]
    rows: list[tuple[str, ...]]
    best: list[tuple[bool, ...]]  # as `rows`


@dataclass(frozen=True)
class Table:
    """A table before it is written to a file.

    Attributes:
        title: The text above it.
        keys: The columns that name the rows. Every block repeats them.
        columns: The other columns.
        notes: The sentences below it.
        data: The same content as numbers, for scripts.
        name: That of its files, and of its label in LaTeX.
    """

    title: str
    keys: list[Column]
    columns: list[Column]
    notes: list[str] = field(default_factory=list)
    data: pd.DataFrame | None = field(default=None, compare=False)
    name: str = "table"

    def blocks(self) -> list[Block]:
        """A block for each metric of several solvers, and one for each solver's own metrics."""
        if not any(column.solver for column in self.columns):
            return [self._block("", self.columns, "header")]
        blocks = []
        own: dict[str, list[Column]] = {}
        for metric, group in groupby(self.columns, key=lambda column: column.header):
            columns = list(group)
            ours = [column for column in columns if not column.reference]
            if len(ours) == 1:
                own.setdefault(ours[0].solver, []).extend(
                    column._replace(header=f"{metric}, published") if column.reference else column
                    for column in columns
                )
            else:
                blocks += [self._block(metric, part, "solver") for part in _by_grid(columns)]
        return blocks + [self._block(solver, own[solver], "header") for solver in own]

    def _block(self, heading: str, columns: list[Column], header: str) -> Block:
        every = self.keys + columns
        rows = list(zip(*(column.shown() for column in every), strict=True))
        best = list(zip(*(column.best or [False] * len(rows) for column in every), strict=True))
        kept = [at for at, row in enumerate(rows) if any(row[len(self.keys) :]) or not columns]
        return Block(
            heading,
            [key.header for key in self.keys] + [getattr(column, header) for column in columns],
            [column.is_text for column in every],
            [rows[at] for at in kept],
            [best[at] for at in kept],
        )


def _by_grid(columns: list[Column]) -> list[list[Column]]:
    """If most cells would be empty, split the columns into those that fill the same rows."""
    filled = [tuple(map(bool, column.cells)) for column in columns]
    if 2 * sum(map(sum, filled)) >= len(columns) * sum(map(any, zip(*filled, strict=True))):
        return [columns]
    grids: dict[tuple[bool, ...], list[Column]] = {}
    for grid, column in zip(filled, columns, strict=True):
        grids.setdefault(grid, []).append(column)
    return list(grids.values())


def table_from_frame(title: str, frame: pd.DataFrame, text: Collection[str] = ()) -> Table:
    """Make a table of cells that are ready to print.

    Args:
        title: The text above it.
        frame: The headers and cells.
        text: The columns that hold names, even if these look like numbers.

    Returns:
        A table of one block.
    """
    texts = {str(name): [str(cell) for cell in column] for name, column in frame.items()}
    columns = [
        Column(name, cells, is_text=name in text or not all(map(_NUMERIC.fullmatch, cells)))
        for name, cells in texts.items()
    ]
    return Table(title, [], columns)


def to_csv(table: Table) -> str:
    """One header line and the cells alone; published values have columns of their own."""
    columns = []
    for column in table.keys + table.columns:
        guard = escape.spreadsheet if column.is_text else escape.spreadsheet_number
        for suffix, cells in (("", column.cells), (", published", column.published)):
            if cells is not None:
                columns.append(
                    [escape.spreadsheet(column.full_header + suffix), *map(guard, cells)]
                )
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
    columns = [_plain(own).rename(escape.spreadsheet(str(name))) for name, own in frame.items()]
    return pd.concat(columns, axis=1).to_csv(
        index=False, float_format=float_format, lineterminator="\n"
    )


def _plain(column: pd.Series) -> pd.Series:
    if not pd.api.types.is_numeric_dtype(column):
        safe = {text: escape.spreadsheet(text) for text in column.unique() if isinstance(text, str)}
        if all(text == guarded for text, guarded in safe.items()):
            return column
        values = [safe.get(value, value) for value in column.tolist()]
        return pd.Series(values, column.index, dtype=object)
    numbers = column.dropna()
    if column.dtype.kind == "f" and ((numbers % 1 == 0) & (numbers.abs() < 2**53)).all():
        return column.astype("Int64")
    return column


def to_markdown(table: Table) -> str:
    return f"### {escape.markdown(table.title)}\n\n{markdown_body(table)}\n"


def markdown_body(table: Table) -> str:
    """The table in Markdown, with its notes but without its title."""
    parts = [_markdown_block(block) for block in table.blocks()]
    return "\n\n".join([*parts, escape.markdown(" ".join(table.notes))]).strip()


def _markdown_block(block: Block) -> str:
    rule = ["---" if is_text else "---:" for is_text in block.is_text]
    rows = [[escape.markdown(cell) for cell in row] for row in (block.headers, *block.rows)]
    lines = [f"| {' | '.join(row)} |" for row in (rows[0], rule, *rows[1:])]
    heading = [f"**{escape.markdown(block.heading)}**", ""] if block.heading.strip() else []
    return "\n".join(heading + lines)


def to_latex(table: Table) -> str:
    """A float for each page, the first with the label `tab:NAME`.

    A wide table spans both columns of a two-column page, and shrinks if it is wider still.
    """
    blocks = table.blocks()
    pages = list(_latex_pages(blocks))
    kind = "table*" if max(map(_width, blocks), default=0) > _COLUMN_CHARACTERS else "table"
    label = re.sub(r"[^\w.+=-]", lambda sign: f"-{ord(sign[0]):x}", table.name, flags=re.ASCII)
    bold = any(any(row) for block in blocks for row in block.best)
    notes = escape.latex(" ".join([*table.notes, *[_BOLD] * bold]))
    lines = [r"% Needs \usepackage{booktabs,graphicx}"]
    if len(pages) > 1:  # they all wait for the next page break, and LaTeX gives up at about 50
        lines.append(
            rf"\extrafloats{{{len(pages)}}}\advance\maxdeadcycles by {4 * len(pages)}\relax"
        )
    for at, page in enumerate(pages):
        caption = rf"\caption{{{escape.latex(table.title + (' (continued)' if at else ''))}}}"
        lines += [
            rf"\begin{{{kind}}}[htbp]",
            r"\centering\small",
            rf"\addtocounter{{table}}{{-1}}{caption}" if at else rf"{caption}\label{{tab:{label}}}",
            *(line for block in page for line in _tabular(block)),
            rf"\parbox{{\linewidth}}{{\footnotesize {notes}}}",
            rf"\end{{{kind}}}",
        ]
    return "\n".join(lines) + "\n"


def _width(block: Block) -> int:
    """In characters, with two between columns."""
    columns = zip(block.headers, *block.rows, strict=True)
    return sum(max(map(len, column)) + 2 for column in columns)


def _latex_pages(blocks: list[Block]) -> Iterator[list[Block]]:
    """The blocks on each page. A long block is cut, and long text counts as several rows."""
    page: list[Block] = []
    for block in blocks:
        longest = max((len(cell) for row in block.rows for cell in row), default=0)
        step = max(1, _PAGE_ROWS // (1 + longest // (2 * _LONG_TEXT)))
        for start in range(0, len(block.rows) or 1, step):
            rows = slice(start, start + step)
            part = block._replace(rows=block.rows[rows], best=block.best[rows])
            height = sum(len(other.rows) + _BLOCK_OVERHEAD for other in page)
            if page and (start or height + len(part.rows) > _PAGE_ROWS):
                yield page
                page = []
            page.append(part)
    yield page


def _tabular(block: Block) -> list[str]:
    def cell(text: str, best: bool = False) -> str:
        return rf"\textbf{{{escape.latex(text)}}}" if best else escape.latex(text)

    cells = [
        map(cell, block.headers),
        *(map(cell, *row) for row in zip(block.rows, block.best, strict=True)),
    ]
    rows = [" & ".join(row) + r" \\" for row in cells]
    heading = rf"\multicolumn{{{len(block.headers)}}}{{c}}{{{escape.latex(block.heading)}}} \\"
    formats = "".join(_column_format(block, at) for at in range(len(block.headers)))
    return [
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{formats}}}",
        r"\toprule",
        *([heading] if block.heading else []),
        rows[0],
        r"\midrule",
        *rows[1:],
        r"\bottomrule",
        r"\end{tabular}}\par\medskip",
    ]


def _column_format(block: Block, at: int) -> str:
    if not block.is_text[at]:
        return "r"
    return "p{8cm}" if any(len(row[at]) > _LONG_TEXT for row in block.rows) else "l"
