"""A table as CSV or Markdown."""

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
    rule = ["---" if is_text else "---:" for is_text in block.is_text]
    rows = [[escape.markdown(cell) for cell in row] for row in (block.headers, *block.rows)]
    lines = [f"| {' | '.join(row)} |" for row in (rows[0], rule, *rows[1:])]
    heading = [f"**{escape.markdown(block.heading)}**", ""] if block.heading.strip() else []
    return "\n".join(heading + lines)
