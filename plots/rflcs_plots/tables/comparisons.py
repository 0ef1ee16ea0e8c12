"""The comparison table, a solver a row, and its companion of paired wins and losses."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from rflcs_plots import best_known
from rflcs_plots.comparison import (
    attempted,
    gap_percent,
    mean_with_interval,
    on_shared_instances,
    paired_wins,
    par2,
)
from rflcs_plots.conditions import conditions_notes
from rflcs_plots.metrics import count_of, digits_for, metric_label, number
from rflcs_plots.runs import CASE, of_solvers, solvers_of
from rflcs_plots.specs import MetricSpec, TableSpec
from rflcs_plots.summary import LOST, solved, status_counts, values_of
from rflcs_plots.tables.table import Column, Table

_CRITERIA = {"length": ("longer", "shorter"), "seconds": ("faster", "slower")}
_MEANS = (
    "Means, with their 95% intervals, over the {} that all solvers were given. Gap is the "
    "shortfall from the longest solution known. PAR2 is the mean time with every unfinished run at "
    "twice the limit. Counts are of all a solver's runs."
)
_UNFINISHED = (
    "A run that hit the time limit counts with what it had reached. An instance on which a solver "
    "has no result is left out of every solver's mean, which then says how many remain."
)
_PAIRS = "A win is an instance on which a solver was strictly better than another of its problem."
_LOSERS = (
    "A run without a result loses on length, and an unfinished run loses on time. Unavailable runs "
    "are not compared."
)


class _Filled(NamedTuple):
    column: Column
    numbers: dict[str, Any]  # columns for scripts


def comparison_tables(runs: pd.DataFrame, spec: TableSpec) -> dict[str, Table]:
    solvers = solvers_of(runs, spec.solvers)
    shared = on_shared_instances(attempted(runs))
    count, own = shared[CASE].nunique(), _each(runs, solvers)
    wins = {m: paired_wins(runs, m).reindex(index=solvers, columns=solvers) for m in _CRITERIA}
    gaps = [gap_percent(part) for part in _each(_valued(shared, "length"), solvers)]
    penalized = [par2(part) for part in _each(shared, solvers)]
    unfinished = {f"status_{name}": [(p["status"] == name).sum() for p in own] for name in LOST}
    filled = [
        _numbers("Runs", "runs", [len(part) for part in own], 0),
        *(_means(shared, solvers, metric) for metric in spec.metrics),
        _numbers("Gap (%)", "gap_percent", gaps, 2),
        _numbers("Proved", "proved", [(part["status"] == "optimal").sum() for part in own], 0),
        _numbers("PAR2 (s)", "par2", penalized, digits_for("seconds", pd.Series(penalized))),
        *(_totals(metric, matrix) for metric, matrix in wins.items()),
        _Filled(
            Column("Unfinished", [status_counts(p, LOST) for p in own], is_text=True), unfinished
        ),
        _numbers("Shared", "shared", [len(part) for part in _each(shared, solvers)], 0),
    ]
    conditions = conditions_notes(runs)
    paired = any(matrix.notna().any(axis=None) for matrix in wins.values())
    short = not solved(runs).all()
    wins_notes = [_PAIRS, *[_LOSERS] * short] * paired
    notes = [_MEANS.format(count_of(count, "instance")), *conditions, *[_UNFINISHED] * short]
    notes += wins_notes
    if against := list(_against_best_known(best_known.comparable(runs), solvers)):
        notes.append(best_known.BEST_KNOWN_NOTE)
    filled += against
    data = pd.DataFrame(
        {"solver": solvers} | {k: v for one in filled for k, v in one.numbers.items()}
    )
    title, keys = spec.title or spec.name, [Column("Solver", solvers, is_text=True)]
    tables = {"": Table(title, keys, [one.column for one in filled], notes, data)}
    if paired:
        pairs = [column for metric in wins for column in _pair_columns(metric, wins[metric])]
        title += ": each row against each column"
        tables["-pairs"] = Table(title, keys, pairs, wins_notes + conditions, _pair_data(wins))
    return tables


def _each(runs: pd.DataFrame, solvers: list[str]) -> list[pd.DataFrame]:
    groups = dict(iter(runs.groupby("solver")))
    return [groups.get(solver, runs[:0]) for solver in solvers]


def _valued(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """A solver that has the metric nowhere takes no instance from the others."""
    return on_shared_instances(runs[values_of(runs, metric).notna()])


def _numbers(header: str, name: str, values: list[Any], digits: int) -> _Filled:
    return _Filled(Column(header, [number(value, digits) for value in values]), {name: values})


def _means(shared: pd.DataFrame, solvers: list[str], metric: MetricSpec) -> _Filled:
    name = metric.metric
    own = _each(_valued(of_solvers(shared, metric.solvers), name), solvers)
    means, halves = zip(*(mean_with_interval(part, name) for part in own), strict=True)
    digits = digits_for(name, pd.Series(means)) if metric.digits is None else metric.digits
    texts, count = [], shared[CASE].nunique()
    for part, *pair in zip(own, means, halves, strict=True):
        fewer = f" ({count_of(len(part), 'instance')})" if 0 < len(part) < count else ""
        texts.append(" ± ".join(filter(None, (number(value, digits) for value in pair))) + fewer)
    numbers = {name: means, f"{name}_interval": halves, f"{name}_instances": list(map(len, own))}
    return _Filled(Column(metric.label or metric_label(name), texts), numbers)


def _against_best_known(runs: pd.DataFrame, solvers: list[str]) -> Iterator[_Filled]:
    standings = best_known.standings(runs, ["solver"]).reindex(solvers)
    totals = best_known.proof_times(runs).reindex(solvers)
    for name, values in standings[["new_records", "new_proofs"]].join(totals).items():
        header, digits = best_known.STANDINGS[str(name)]
        if values.notna().any():
            yield _numbers(header, str(name), values.tolist(), digits)


def _header(metric: str) -> str:
    return "–".join(_CRITERIA[metric]).capitalize()


def _record(wins: float, losses: float) -> str:
    return "" if pd.isna(wins) else f"{wins:.0f}–{losses:.0f}"


def _totals(metric: str, wins: pd.DataFrame) -> _Filled:
    totals = [wins.sum(axis=axis, min_count=1).tolist() for axis in ("columns", "index")]
    numbers = dict(zip(_CRITERIA[metric], totals, strict=True))
    return _Filled(Column(_header(metric), list(map(_record, *totals))), numbers)


def _pair_columns(metric: str, wins: pd.DataFrame) -> list[Column]:
    return [
        Column(_header(metric), list(map(_record, wins[rival], wins.T[rival])), rival)
        for rival in wins.columns
        if wins[rival].notna().any()
    ]


def _pair_data(wins: dict[str, pd.DataFrame]) -> pd.DataFrame:
    pairs = pd.MultiIndex.from_product([wins["length"].index] * 2, names=["solver", "rival"])
    counts = {
        word: side.to_numpy().ravel()
        for metric, matrix in wins.items()
        for word, side in zip(_CRITERIA[metric], (matrix, matrix.T), strict=True)
    }
    return pd.DataFrame(counts, pairs).dropna(how="all").reset_index()
