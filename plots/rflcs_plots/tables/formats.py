"""A table as CSV or Markdown."""

import csv
import io

import pandas as pd

from rflcs_plots import escape
from rflcs_plots.tables.table import Block, Table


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
    """Whole numbers without a decimal point, and text that a spreadsheet leaves as text."""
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
    parts = [_markdown_block(block) for block in table.blocks()]
    return "\n\n".join([*parts, escape.markdown(" ".join(table.notes))]).strip()


def _markdown_block(block: Block) -> str:
    rule = ["---" if is_text else "---:" for is_text in block.is_text]
    rows = [[escape.markdown(cell) for cell in row] for row in (block.headers, *block.rows)]
    lines = [f"| {' | '.join(row)} |" for row in (rows[0], rule, *rows[1:])]
    heading = [f"**{escape.markdown(block.heading)}**", ""] if block.heading.strip() else []
    return "\n".join(heading + lines)
