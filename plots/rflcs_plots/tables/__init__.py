"""Tables: `make_tables` computes the cells, and `formats_of` gives the writers of their files.

- `means`, `comparison` and `paired`: the three kinds of table.
- `rows`: the rows of a table of means.
- `cells`: how a metric is headed, printed and explained.
- `table` and `files`: a finished table, and its CSV, Markdown and LaTeX.
"""

from dataclasses import replace

import pandas as pd

from rflcs_plots.specs import TableSpec
from rflcs_plots.tables.comparison import comparison_tables
from rflcs_plots.tables.files import FORMATS, formats_of
from rflcs_plots.tables.means import means_table
from rflcs_plots.tables.paired import tests_table
from rflcs_plots.tables.table import Table

__all__ = ["FORMATS", "formats_of", "make_tables"]


def make_tables(
    runs: pd.DataFrame, spec: TableSpec, published: pd.DataFrame | None = None
) -> dict[str, Table]:
    """Compute a table of means, a comparison, or a table of tests.

    Args:
        runs: The runs that `select` gives for the spec.
        spec: The table's declaration.
        published: The dissertation's values, which a table of means shows beside ours.

    Returns:
        The tables, by what each adds to the spec's name: "", and for a comparison also "-pairs".
    """
    if spec.kind == "comparison":
        tables = comparison_tables(runs, spec)
    elif spec.kind == "tests":
        tables = {"": tests_table(runs, spec)}
    else:
        tables = {"": means_table(runs, spec, published)}
    if spec.caption:
        tables[""] = replace(tables[""], notes=[spec.caption, *tables[""].notes])
    return {suffix: replace(table, name=spec.name + suffix) for suffix, table in tables.items()}
