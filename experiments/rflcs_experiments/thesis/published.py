"""The numbers printed in the dissertation's appendices.

Source: Christian Tjandraatmadja, "O problema da subsequência comum máxima sem repetições",
MSc dissertation, IME-USP, 2010, appendices A to C. The swapped columns of C.1 are put right.
"""

from functools import cache
from pathlib import Path

import pandas as pd

from rflcs.errors import InputError, unknown_name

PUBLISHED_FILE = Path(__file__).with_name("published.csv")
PUBLISHED_RUNS = 10  # behind every published length (1.3)


@cache
def _all_values() -> pd.DataFrame:
    return pd.read_csv(PUBLISHED_FILE).fillna({"note": ""})


def published_values(table: str | None = None) -> pd.DataFrame:
    """One row for each printed cell of a table ("C.5/n512"), of a group ("C.5") or of all tables.

    `series` is the solver's label in the shipped configs. `relation` is `=`, `>=` (a run hit the
    limit), `<=`, `range` (mean lower bound `value` to mean upper bound `value_high`) or `missing`.

    >>> published_values("C.8/n60").series.unique().tolist()
    ['enumeration', 'enumeration-bb']
    """
    values = _all_values()
    if table is None:
        return values.copy()
    chosen = values[(values.table == table) | values.table.str.startswith(f"{table}/")]
    if chosen.empty:
        raise InputError(unknown_name("published table", table, values.table.unique()))
    return chosen.reset_index(drop=True)
