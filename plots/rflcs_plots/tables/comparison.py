"""The comparison table, with a row a solver, and the table of each pair's wins and losses."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from rflcs_plots import best_known
from rflcs_plots.labels import (
    conditions_notes,
    count_of,
    digits_for,
    metric_label,
    number,
    ranking_notes,
)
from rflcs_plots.metrics import is_effort, sense, values_of
from rflcs_plots.runs import GAP, INSTANCE_ID, PROVED, of_solvers, solvers_of
from rflcs_plots.significance import LEVEL
from rflcs_plots.specs import Average, MetricSpec, TableSpec
from rflcs_plots.summary import (
    LOST,
    attempted,
    by_instance,
    mean_with_interval,
    on_shared_instances,
    paired_wins,
    par2,
    solved,
    status_counts,
)
from rflcs_plots.tables.paired import TEST, star, tests_of
from rflcs_plots.tables.table import Column, Table, best_of

_CRITERIA = {"length": ("longer", "shorter"), "seconds": ("faster", "slower")}
_AVERAGES = {"mean": "Means, with their 95% intervals,", "median": "Medians, with their quartiles,"}
_MEANS = (
    "{} over the {} that all solvers were given. PAR2 is the mean time with every unfinished run "
    "at twice the limit. Runs and Unfinished count all of a solver's runs, and the other counts "
    "are of instances."
)
_UNFINISHED = (
    "A run that hit the time limit counts with what it had reached. An instance on which a solver "
    "has no result is left out of every solver's mean, which then says how many remain."
)
_PAIRS = "A win is an instance on which a solver was strictly better than another of its problem."
_STARS = f"A * marks {{}} at the {LEVEL:.0%} level, by {TEST}."


class _Result(NamedTuple):
    """A column, with the columns of numbers that stand for it in the CSV for scripts."""

    column: Column
    numbers: dict[str, Any]


def comparison_tables(runs: pd.DataFrame, spec: TableSpec) -> dict[str, Table]:
    """The comparison under "", and under "-pairs" the wins and losses if any solvers meet."""
    solvers = solvers_of(runs, spec.solvers)
    shared = on_shared_instances(attempted(runs))
    wins = {m: paired_wins(runs, m).reindex(index=solvers, columns=solvers) for m in _CRITERIA}
    criteria = {name: MetricSpec(metric=name) for name in _CRITERIA}
    tests = {own: tests_of(runs, solvers, own) for own in {*spec.metrics, *criteria.values()}}
    paired = any(matrix.notna().any(axis=None) for matrix in wins.values())
    against_published = list(_against_best_known(best_known.comparable(runs), solvers))
    results = _results(runs, shared, solvers, spec, wins, tests) + against_published

    metrics = list(dict.fromkeys([*_CRITERIA, *spec.metric_names()]))
    notes = [_MEANS.format(_AVERAGES[spec.average], count_of(_instances(shared), "instance"))]
    if not solved(runs).all():
        notes.append(_UNFINISHED)
    if paired:
        notes += [_PAIRS, _STARS.format("a solver that is significantly worse than the best")]
        notes += ranking_notes(runs, metrics)
    if against_published:
        notes.append(best_known.BEST_KNOWN_NOTE)
    notes += conditions_notes(runs, ["gap"])

    numbers = {name: values for result in results for name, values in result.numbers.items()}
    data = pd.DataFrame({"solver": solvers} | numbers)
    title, keys = spec.title or spec.name, [Column("Solver", solvers, is_text=True)]
    tables = {"": Table(title, keys, [result.column for result in results], notes, data)}
    if paired:
        p_holm = {name: _p_matrix(tests[own], solvers) for name, own in criteria.items()}
        pairs = [column for m in wins for column in _pair_columns(m, wins[m], p_holm[m])]
        notes = [_PAIRS, _STARS.format("a difference that is significant")]
        notes += ranking_notes(runs, list(_CRITERIA)) + conditions_notes(runs)
        title += ": each row against each column"
        tables["-pairs"] = Table(title, keys, pairs, notes, _pair_data(wins))
    return tables


def _results(
    runs: pd.DataFrame,
    shared: pd.DataFrame,
    solvers: list[str],
    spec: TableSpec,
    wins: dict[str, pd.DataFrame],
    tests: dict[MetricSpec, pd.DataFrame],
) -> list[_Result]:
    """The columns of every comparison. Counts are of all runs, and means of the `shared` ones."""
    own, own_shared = _by_solver(runs, solvers), _by_solver(shared, solvers)
    proved = [by_instance(part, part["status"].isin(PROVED), "all").sum() for part in own]
    with_gaps = _by_solver(_with_values(shared, "gap"), solvers)
    gaps = [by_instance(part, part[GAP]).agg(spec.average) for part in with_gaps]
    gap = _with_best(_numbers(metric_label("gap"), "gap_percent", gaps, 2), gaps, own, -1)
    times = [par2(part) for part in own_shared]
    penalized = _numbers("PAR2 (s)", "par2", times, digits_for("seconds", pd.Series(times)))
    unfinished = Column("Unfinished", [status_counts(part, LOST) for part in own], is_text=True)
    counts = {f"status_{name}": [(part["status"] == name).sum() for part in own] for name in LOST}
    return [
        _numbers("Runs", "runs", [len(part) for part in own], 0),
        *(_averages(shared, solvers, m, spec.average, tests[m]) for m in spec.metrics),
        *([] if "gap" in spec.metric_names() else [gap]),
        _numbers("Proved", "proved", proved, 0),
        _with_best(penalized, times, own, -1),
        *(_totals(metric, matrix) for metric, matrix in wins.items()),
        _Result(unfinished, counts),
        _numbers("Shared", "shared", list(map(_instances, own_shared)), 0),
    ]


def _instances(runs: pd.DataFrame) -> int:
    return runs[INSTANCE_ID].nunique()


def _by_solver(runs: pd.DataFrame, solvers: list[str]) -> list[pd.DataFrame]:
    groups = dict(iter(runs.groupby("solver")))
    return [groups.get(solver, runs[:0]) for solver in solvers]


def _with_values(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """The runs on the instances where every solver that reports the metric has a value."""
    return on_shared_instances(runs[values_of(runs, metric).notna()])


def _numbers(header: str, name: str, values: list[Any], digits: int) -> _Result:
    return _Result(Column(header, [number(value, digits) for value in values]), {name: values})


def _with_best(result: _Result, values: list[Any], own: list[pd.DataFrame], sense: int) -> _Result:
    """The column with its best cells marked, given each solver's value and runs."""
    problems = [frozenset(part["problem"].unique()) for part in own]
    return result._replace(column=result.column._replace(best=best_of(values, problems, sense)))


def _averages(
    shared: pd.DataFrame,
    solvers: list[str],
    metric: MetricSpec,
    average: Average,
    tests: pd.DataFrame,
) -> _Result:
    """Each solver's average and spread. A cell says so if it leaves out shared instances."""
    name = metric.metric
    own = _by_solver(_with_values(of_solvers(shared, metric.solvers), name), solvers)
    if average == "mean":
        parts, form = ["", "_interval"], "{} ± {}"
        rows = [list(mean_with_interval(part, name)) for part in own]
    else:
        parts, form = ["", "_q1", "_q3"], "{} ({}–{})"
        each = (by_instance(part, values_of(part, name)) for part in own)
        rows = [values.quantile([0.5, 0.25, 0.75]).tolist() for values in each]
    frame = pd.DataFrame(rows, columns=[name + part for part in parts], dtype=float)
    digits = digits_for(name, frame[name]) if metric.digits is None else metric.digits

    problems = [frozenset(part["problem"].unique()) for part in own]
    best = best_of(frame[name].round(digits).tolist(), problems, sense(name, metric.better))
    # The work of a stopped run is too low, so it makes no solver the best.
    best = [
        top and (not is_effort(name) or bool(solved(part).all()))
        for top, part in zip(best, own, strict=True)
    ]
    beaten = _beaten_by(tests, [solver for solver, top in zip(solvers, best, strict=True) if top])
    texts = []
    for solver, part, row in zip(solvers, own, rows, strict=True):
        cells, count = [number(value, digits) for value in row], _instances(part)
        text = form.format(*cells) if all(cells) else cells[0]
        fewer = f" ({count_of(count, 'instance')})" if 0 < count < _instances(shared) else ""
        texts.append(text + "*" * (bool(text) and solver in beaten) + fewer)
    numbers = {str(key): frame[key] for key in frame}
    column = Column(metric.label or metric_label(name), texts, best=best)
    return _Result(column, numbers | {f"{name}_instances": pd.Series(map(_instances, own))})


def _beaten_by(tests: pd.DataFrame, leaders: list[str]) -> set[str]:
    """The solvers that are significantly worse than one of the leaders."""
    decided = tests[tests["p_holm"] <= LEVEL]
    first_wins = decided["effect"] > 0
    winners, losers = (
        decided["a"].where(first_wins, decided["b"]),
        decided["b"].where(first_wins, decided["a"]),
    )
    return set(losers[winners.isin(leaders)])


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


def _p_matrix(tests: pd.DataFrame, solvers: list[str]) -> pd.DataFrame:
    half = tests.pivot(index="a", columns="b", values="p_holm").reindex(
        index=solvers, columns=solvers
    )
    return half.fillna(half.T)


def _pair_columns(metric: str, wins: pd.DataFrame, p_holm: pd.DataFrame) -> list[Column]:
    def cells(rival: str) -> list[str]:
        rows = zip(wins[rival], wins.T[rival], p_holm[rival], strict=True)
        return [_wins_and_losses(won, lost) + star(p) for won, lost, p in rows]

    return [
        Column(_header(metric), cells(rival), rival)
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
