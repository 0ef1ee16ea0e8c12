"""The numbers printed in the dissertation, its errata, and which of our runs belong to each table.

Source: Christian Tjandraatmadja, "O problema da subsequência comum máxima sem repetições",
MSc dissertation, IME-USP, 2010, appendices A to C. The swapped columns of C.1 are corrected.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from rflcs.errors import InputError, unknown_name
from rflcs_plots.runs import FINISHED, POINT
from rflcs_plots.specs.common import listed

PUBLISHED_RUNS = 10  # each published length is a mean of this many runs (section 1.3)
INSTANCE = [*POINT, "run", "instance"]  # the columns that identify an instance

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

ERRATA = (
    "C.1: the columns MC (min-conflicts) and LC (s) (match-bound-simple) are swapped in five of "
    "its seven tables; only the two for alphabet n/2 are right. Our copy has them corrected, after "
    "which all 36 lengths that stand in two tables agree.",
    "4.4 calls RR-LCS and its variant the worst heuristics at both alphabets. At n/2, its own "
    "table has the variant of the simple greedy heuristic (greedy-diagonal) below rr-lcs at every "
    "n, and below rr-lcs-1 at 13 of 15.",
    "5.3: the second figure labels its axis as sequence length. It is the alphabet size.",
    "5.4 says to remove the variables whose bound is strictly greater than the incumbent's length. "
    "Lemma 5.4.1 gives smaller.",
    "Algorithm 5 builds PosY from PosX[x_i]. It must be PosX[y_j].",
)


def published_values(table: str | None = None) -> pd.DataFrame:
    """The cells of the dissertation's tables.

    Args:
        table: A table ("C.5/n512"), a group of tables ("C.5"), or None for all.

    Returns:
        A row for each printed cell. `series` is the solver's label in the shipped configs.
        `relation` is `=`, `>=` (a run hit the limit), `<=`, `range` (from the mean lower bound
        `value` to the mean upper bound `value_high`) or `missing`.

    Raises:
        InputError: There is no such table.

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


def finished_cells() -> set[tuple[str, int, int]]:
    """The series, n and alphabet of each published cell in which every run finished."""
    cells = published_values().query("metric == 'seconds' and relation == '='")
    return set(zip(cells.series, cells.n, cells.alphabet, strict=True))


@cache
def _all_values() -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name("published.csv")).fillna({"note": ""})


def section_title(number: str) -> str:
    """The heading for a section of the dissertation.

    Args:
        number: The section's number.

    Returns:
        The number, with the subject if the section has experiments.

    >>> section_title("5.6"), section_title("2.1")
    ('5.6 Branch-and-cut', 'Section 2.1')
    """
    return f"{number} {_SUBJECTS[number]}" if number in _SUBJECTS else f"Section {number}"


def comparable_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """Keep the runs on instances like the dissertation's.

    Args:
        runs: Rows of `Record.detailed`.

    Returns:
        The runs on two uniform sequences of equal length.
    """
    runs = runs[runs.generator == "uniform"].astype(dict.fromkeys(POINT, int))
    if "m" not in runs:
        return runs
    # The column `m` may also be a solver's statistic or option, and then it is no length.
    has_m = runs.parameters.str.contains(r"\bm\b")
    return runs[~has_m | (runs.m == runs.n)]


def runs_by_table(runs: pd.DataFrame, configs: Mapping[str, Any]) -> pd.DataFrame:
    """The runs at the points of the published tables that the configs name in `published`.

    The new column `table` holds the table's name. A run has a row for each table that it is in.
    """
    references = _references(configs)
    runs = comparable_runs(runs)
    if not references:
        return runs.iloc[:0].assign(table="")
    parts = []
    for table, experiments in sorted(references):
        points = published_values(table)[["table", *POINT]].drop_duplicates()
        parts.append(runs[runs.experiment.isin(experiments)].merge(points, on=POINT))
    return pd.concat(parts).drop_duplicates(["table", "solver", *INSTANCE], ignore_index=True)


def _references(configs: Mapping[str, Any]) -> set[tuple[str, tuple[str, ...]]]:
    """Each published table that a figure or table names, with the experiments that it draws on."""
    references = set()
    for name, config in configs.items():
        figures = config.get("figures") or []
        tables = config.get("tables") or []
        for spec in figures + tables:
            if spec.get("published"):
                experiments = listed(spec.get("experiments") or name)
                references.add((spec["published"], tuple(experiments)))
    return references


def ended_in_time(runs: pd.DataFrame) -> pd.Series:
    """Which runs finished before their time limit.

    The status does not tell: a stopped run is `optimal` if its last solution meets its bound.
    """
    return runs.status.isin(FINISHED) & ~(runs.seconds >= runs.time_limit)
