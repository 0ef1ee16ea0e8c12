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
_SUBJECTS = {
    "4.4": "Approximations and heuristics",
    "5.2.3": "Separation",
    "5.3": "Primal heuristics",
    "5.4": "Elimination of variables",
    "5.6": "Branch-and-cut",
    "6.2": "Enumeration",
    "6.3": "Dynamic programming over sets",
    "6.4": "Maximum clique",
    "7.11": "LCS algorithms",
    "A.1": "Odd-cycle cuts",
    "B": "Other MIP solvers",
}


def section_title(number: str) -> str:
    """
    >>> section_title("5.6"), section_title("2.1")
    ('5.6 Branch-and-cut', 'Section 2.1')
    """
    return f"{number} {_SUBJECTS[number]}" if number in _SUBJECTS else f"Section {number}"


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
