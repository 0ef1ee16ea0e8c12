"""Tables: `make_tables` fills in the cells, and `FORMATS` writes them out."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from rflcs_plots.specs import TableSpec
from rflcs_plots.tables.comparisons import comparison_tables
from rflcs_plots.tables.formats import to_csv, to_data_csv, to_markdown
from rflcs_plots.tables.latex import to_latex
from rflcs_plots.tables.means import means_table
from rflcs_plots.tables.table import Table

FORMATS = {"csv": to_csv, "md": to_markdown, "tex": to_latex}


def formats_of(table: Table) -> dict[str, Callable[[Table], str]]:
    """`FORMATS`, and the CSV for scripts if the table has that form."""
    return {**FORMATS, **({} if table.data is None else {"data.csv": to_data_csv})}


def make_tables(
    runs: pd.DataFrame, spec: TableSpec, published: pd.DataFrame | None = None
) -> dict[str, Table]:
    """The tables of the selected runs, by what each adds to the spec's name."""
    if spec.kind == "comparison":
        tables = comparison_tables(runs, spec)
    else:
        tables = {"": means_table(runs, spec, published)}
    if spec.caption:
        tables[""] = replace(tables[""], notes=[spec.caption, *tables[""].notes])
    return tables
