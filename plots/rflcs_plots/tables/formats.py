"""A table as CSV, Markdown or LaTeX."""

import csv
import io

from rflcs_plots import escape
from rflcs_plots.tables.table import Block, Table


def to_csv(table: Table) -> str:
    """One header line and the cells alone; published values have columns of their own."""
    columns = []
    for column in table.keys + table.columns:
        columns.append([column.full_header, *column.cells])
        if column.published is not None:
            columns.append([f"{column.full_header}, published", *column.published])
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [escape.spreadsheet(cell) for cell in row] for row in zip(*columns, strict=True)
    )
    return text.getvalue()


def to_markdown(table: Table) -> str:
    return f"### {escape.markdown(table.title)}\n\n{markdown_body(table)}\n"


def markdown_body(table: Table) -> str:
    parts = [_markdown_block(block) for block in table.blocks()]
    return "\n\n".join([*parts, escape.markdown(" ".join(table.notes))]).strip()


def _markdown_block(block: Block) -> str:
    rule = ["---"] * block.keys + ["---:"] * (len(block.headers) - block.keys)
    rows = [[escape.markdown(cell) for cell in row] for row in (block.headers, *block.rows)]
    lines = [f"| {' | '.join(row)} |" for row in (rows[0], rule, *rows[1:])]
    heading = [f"**{escape.markdown(block.heading)}**", ""] if block.heading.strip() else []
    return "\n".join(heading + lines)


def to_latex(table: Table) -> str:
    """A `table` float. A block that is wider than the page shrinks to fit."""
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}",
        r"\begin{table}[htbp]",
        r"\centering\small",
        rf"\caption{{{escape.latex(table.title)}}}",
        *(line for block in table.blocks() for line in _latex_block(block)),
        rf"\parbox{{\linewidth}}{{\footnotesize {escape.latex(' '.join(table.notes))}}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _latex_block(block: Block) -> list[str]:
    values = len(block.headers) - block.keys
    rows = [" & ".join(map(escape.latex, row)) + r" \\" for row in (block.headers, *block.rows)]
    heading = rf"\multicolumn{{{values}}}{{c}}{{{escape.latex(block.heading)}}} \\"
    return [
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{'l' * block.keys}{'r' * values}}}",
        r"\toprule",
        *(["& " * block.keys + heading] if block.heading else []),
        rows[0],
        r"\midrule",
        *rows[1:],
        r"\bottomrule",
        r"\end{tabular}}\par\medskip",
    ]
