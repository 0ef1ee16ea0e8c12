"""The numbers printed in the dissertation's appendices.

Source: Christian Tjandraatmadja, "O problema da subsequência comum máxima sem repetições",
MSc dissertation, IME-USP, 2010, appendices A to C. The swapped columns of C.1 are put right.
"""

from functools import cache
from pathlib import Path

import pandas as pd

from rflcs.errors import InputError

PUBLISHED_FILE = Path(__file__).with_name("published.csv")


@cache
def _all_values() -> pd.DataFrame:
    return pd.read_csv(PUBLISHED_FILE).fillna({"note": ""})


def published_values(table: str | None = None) -> pd.DataFrame:
    """One row for each printed cell of `table`, or of all tables.

    `series` is the solver's label in the shipped configs. `relation` is `=`, `>=` (a run hit the
    limit), `<=`, `range` (mean lower bound `value` to mean upper bound `value_high`) or `missing`.

    >>> published_values("C.8/n60").series.unique().tolist()
    ['enumeration', 'enumeration-bb']
    """
    values = _all_values()
    if table is None:
        return values.copy()
    if table not in set(values.table):
        known = ", ".join(values.table.unique())
        raise InputError(f"the dissertation has no table {table!r}; it has {known}")
    return values[values.table == table].reset_index(drop=True)
