"""The comparison table, with a row a solver, and the table of each pair's wins and losses."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from rflcs_plots import best_known
from rflcs_plots.labels import conditions_notes, count_of, digits_for, metric_label, number
from rflcs_plots.runs import INSTANCE_ID, PROVED, of_solvers, solvers_of
from rflcs_plots.specs import MetricSpec, TableSpec
from rflcs_plots.summary import (
    LOST,
    attempted,
    gap_percent,
    mean_with_interval,
    on_shared_instances,
    paired_wins,
    par2,
    solved,
    status_counts,
    values_of,
)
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


class _Result(NamedTuple):
    """A column, with the columns of numbers that stand for it in the CSV for scripts."""

    column: Column
    numbers: dict[str, Any]


def comparison_tables(runs: pd.DataFrame, spec: TableSpec) -> dict[str, Table]:
    """The comparison under "", and under "-pairs" the wins and losses if any solvers meet."""
    solvers = solvers_of(runs, spec.solvers)
    shared = on_shared_instances(attempted(runs))
    wins = {m: paired_wins(runs, m).reindex(index=solvers, columns=solvers) for m in _CRITERIA}
    paired = any(matrix.notna().any(axis=None) for matrix in wins.values())
    against_published = list(_against_best_known(best_known.comparable(runs), solvers))
    results = _results(runs, shared, solvers, spec, wins) + against_published

    conditions, wins_notes = conditions_notes(runs), [_PAIRS]
    notes = [_MEANS.format(count_of(shared[INSTANCE_ID].nunique(), "instance")), *conditions]
    if not solved(runs).all():
        notes.append(_UNFINISHED)
        wins_notes.append(_LOSERS)
    if paired:
        notes += wins_notes
    if against_published:
        notes.append(best_known.BEST_KNOWN_NOTE)

    numbers = {name: values for result in results for name, values in result.numbers.items()}
    data = pd.DataFrame({"solver": solvers} | numbers)
    title, keys = spec.title or spec.name, [Column("Solver", solvers, is_text=True)]
    tables = {"": Table(title, keys, [result.column for result in results], notes, data)}
    if paired:
        pairs = [column for metric in wins for column in _pair_columns(metric, wins[metric])]
        title += ": each row against each column"
        tables["-pairs"] = Table(title, keys, pairs, wins_notes + conditions, _pair_data(wins))
    return tables


def _results(
    runs: pd.DataFrame,
    shared: pd.DataFrame,
    solvers: list[str],
    spec: TableSpec,
    wins: dict[str, pd.DataFrame],
) -> list[_Result]:
    """The columns of every comparison. Counts are of all runs, and means of the `shared` ones."""
    own, own_shared = _by_solver(runs, solvers), _by_solver(shared, solvers)
    gaps = [gap_percent(part) for part in _by_solver(_with_values(shared, "length"), solvers)]
    penalized = [par2(part) for part in own_shared]
    unfinished = Column("Unfinished", [status_counts(part, LOST) for part in own], is_text=True)
    counts = {f"status_{name}": [(part["status"] == name).sum() for part in own] for name in LOST}
    return [
        _numbers("Runs", "runs", [len(part) for part in own], 0),
        *(_means(shared, solvers, metric) for metric in spec.metrics),
        _numbers("Gap (%)", "gap_percent", gaps, 2),
        _numbers("Proved", "proved", [part["status"].isin(PROVED).sum() for part in own], 0),
        _numbers("PAR2 (s)", "par2", penalized, digits_for("seconds", pd.Series(penalized))),
        *(_totals(metric, matrix) for metric, matrix in wins.items()),
        _Result(unfinished, counts),
        _numbers("Shared", "shared", [len(part) for part in own_shared], 0),
    ]


def _by_solver(runs: pd.DataFrame, solvers: list[str]) -> list[pd.DataFrame]:
    groups = dict(iter(runs.groupby("solver")))
    return [groups.get(solver, runs[:0]) for solver in solvers]


def _with_values(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """The runs on the instances where every solver that reports the metric has a value."""
    return on_shared_instances(runs[values_of(runs, metric).notna()])


def _numbers(header: str, name: str, values: list[Any], digits: int) -> _Result:
    return _Result(Column(header, [number(value, digits) for value in values]), {name: values})


def _means(shared: pd.DataFrame, solvers: list[str], metric: MetricSpec) -> _Result:
    """Each solver's mean and interval. A cell says so if it is over fewer instances than shared."""
    name = metric.metric
    own = _by_solver(_with_values(of_solvers(shared, metric.solvers), name), solvers)
    means, halves = zip(*(mean_with_interval(part, name) for part in own), strict=True)
    digits = digits_for(name, pd.Series(means)) if metric.digits is None else metric.digits
    texts, count = [], shared[INSTANCE_ID].nunique()
    for part, *pair in zip(own, means, halves, strict=True):
        fewer = f" ({count_of(len(part), 'instance')})" if 0 < len(part) < count else ""
        texts.append(" ± ".join(filter(None, (number(value, digits) for value in pair))) + fewer)
    numbers = {name: means, f"{name}_interval": halves, f"{name}_instances": list(map(len, own))}
    return _Result(Column(metric.label or metric_label(name), texts), numbers)


def _against_best_known(runs: pd.DataFrame, solvers: list[str]) -> Iterator[_Result]:
    against_published = best_known.against_published(runs, ["solver"]).reindex(solvers)
    totals = best_known.proof_times(runs).reindex(solvers)
    for name, values in against_published[["new_records", "new_proofs"]].join(totals).items():
        header, digits = best_known.COLUMNS[str(name)]
        if values.notna().any():
            yield _numbers(header, str(name), values.tolist(), digits)


def _header(metric: str) -> str:
    return "–".join(_CRITERIA[metric]).capitalize()


def _wins_and_losses(wins: float, losses: float) -> str:
    return "" if pd.isna(wins) else f"{wins:.0f}–{losses:.0f}"


def _totals(metric: str, wins: pd.DataFrame) -> _Result:
    """Each solver's wins and losses, summed over its rivals."""
    totals = [wins.sum(axis=axis, min_count=1).tolist() for axis in ("columns", "index")]
    numbers = dict(zip(_CRITERIA[metric], totals, strict=True))
    return _Result(Column(_header(metric), list(map(_wins_and_losses, *totals))), numbers)


def _pair_columns(metric: str, wins: pd.DataFrame) -> list[Column]:
    return [
        Column(_header(metric), list(map(_wins_and_losses, wins[rival], wins.T[rival])), rival)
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
