"""The comparison table, a solver a row, and its companion of paired wins and losses."""

import pandas as pd

from rflcs_plots.comparison import gap_percent, mean_with_interval, paired_wins, par2
from rflcs_plots.metrics import digits_for, metric_label, number
from rflcs_plots.runs import solvers_of
from rflcs_plots.specs import MetricSpec, TableSpec
from rflcs_plots.summary import LOST, status_counts
from rflcs_plots.tables.means import time_limit_words
from rflcs_plots.tables.table import Column, Table

_CRITERIA = {"length": "Longer–shorter", "seconds": "Faster–slower"}
_MEANS = (
    "Means over each solver's own runs{}, with their 95% intervals. A run that hit the time limit "
    "counts with what it had reached; runs without a result are left out. Gap is the shortfall "
    "from the longest solution in the record. PAR2 is the mean time with every unfinished run at "
    "twice the limit. Wins–losses are summed over all pairings."
)
_PAIRS = (
    "A win is an instance, given to both solvers, on which one was "
    "strictly better. A run without a result loses on length, and an unfinished run loses on time. "
    "Unavailable runs, and solvers of different problems, are not compared."
)


def comparison_tables(runs: pd.DataFrame, spec: TableSpec) -> dict[str, Table]:
    solvers = solvers_of(runs, spec.solvers)
    groups = runs.groupby("solver")
    own = [groups.get_group(solver) for solver in solvers]
    wins = {
        header: paired_wins(runs, metric).reindex(index=solvers, columns=solvers)
        for metric, header in _CRITERIA.items()
    }
    penalized = pd.Series([par2(part) for part in own])
    columns = [
        Column("Runs", [str(len(part)) for part in own]),
        *(_mean_column(own, metric) for metric in spec.metrics),
        Column("Gap (%)", [number(gap_percent(part), 2) for part in own]),
        Column("Proved", [str((part["status"] == "optimal").sum()) for part in own]),
        Column("PAR2 (s)", [number(mean, digits_for("seconds", penalized)) for mean in penalized]),
        *(_totals(header, matrix) for header, matrix in wins.items()),
        Column("Unfinished", [status_counts(part, LOST) for part in own], is_text=True),
    ]
    title, keys = spec.title or spec.name, [Column("Solver", solvers, is_text=True)]
    tables = {"": Table(title, keys, columns, [_MEANS.format(time_limit_words(runs)), _PAIRS])}
    if any(matrix.notna().any(axis=None) for matrix in wins.values()):
        pairs = [column for header in wins for column in _pair_columns(header, wins[header])]
        tables["-pairs"] = Table(f"{title}: each row against each column", keys, pairs, [_PAIRS])
    return tables


def _mean_column(own: list[pd.DataFrame], metric: MetricSpec) -> Column:
    means = [mean_with_interval(part, metric.metric) for part in own]
    digits = metric.digits
    if digits is None:
        digits = digits_for(metric.metric, pd.Series([mean for mean, _ in means]))
    cells = [" ± ".join(filter(None, (number(value, digits) for value in pair))) for pair in means]
    return Column(metric.label or metric_label(metric.metric), cells)


def _record(wins: float, losses: float) -> str:
    return "" if pd.isna(wins) else f"{wins:.0f}–{losses:.0f}"


def _totals(header: str, wins: pd.DataFrame) -> Column:
    won, lost = wins.sum(axis=1, min_count=1), wins.sum(axis=0, min_count=1)
    return Column(header, list(map(_record, won, lost)))


def _pair_columns(header: str, wins: pd.DataFrame) -> list[Column]:
    return [
        Column(header, list(map(_record, wins[rival], wins.T[rival])), rival)
        for rival in wins.columns
        if wins[rival].notna().any()
    ]
