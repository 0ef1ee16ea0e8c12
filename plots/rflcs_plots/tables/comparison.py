"""The comparison table, with a row for each solver."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from rflcs_plots import best_known
from rflcs_plots.grid import POINT_ID
from rflcs_plots.labels import (
    conditions_notes,
    count_of,
    digits_for,
    gap_counts,
    limits_clauses,
    metric_label,
    number,
    ranking_notes,
    split_labels_notes,
)
from rflcs_plots.metrics import FALLING, is_effort, uses_gap
from rflcs_plots.runs import INSTANCE_ID, PROVED, of_solvers, solved, solvers_of
from rflcs_plots.significance import LEVEL, significantly_worse, tests_against
from rflcs_plots.specs import MetricSpec, TableSpec
from rflcs_plots.summary import (
    LOST,
    VALUE,
    attempted,
    by_instance,
    describe,
    half_intervals_of_means,
    measure,
    on_shared_instances,
    par2,
    shorter_limits,
    status_counts,
)
from rflcs_plots.tables import cells
from rflcs_plots.tables.cells import Numbers
from rflcs_plots.tables.paired import (
    CRITERIA,
    WIN_NOTE,
    Wins,
    scores_of,
    too_few_notes,
    wins_table,
    wins_text,
)
from rflcs_plots.tables.table import Column, Table, best_of

_AVERAGES = {"mean": "Means, with their 95% intervals,", "median": "Medians, with their quartiles,"}
_COUNTS = (
    "PAR2 is the mean time with every unfinished run at twice the limit. Runs and Unfinished count "
    "all of a solver's runs, and the other counts are of instances."
)
_UNFINISHED = (
    "A run that hit the time limit counts with what it had reached. An instance on which a solver "
    "has no result is left out of every solver's mean, which then says how many remain."
)
_STAR = (
    f"A * marks a solver that is significantly worse than the best (Wilcoxon–Holm, {LEVEL:.0%})."
)


class _Result(NamedTuple):
    """A column, with the columns of numbers that stand for it in the data for scripts."""

    column: Column
    data: dict[str, list[Any]]
    tests: Sequence[pd.DataFrame] = ()  # behind its stars: a family for each best solver


class _Context(NamedTuple):
    """What all columns of a comparison are made from."""

    spec: TableSpec
    solvers: list[str]
    runs: pd.DataFrame  # of these solvers, which counts are of
    shared: pd.DataFrame  # those on the instances that all were given, which averages are of
    all_runs: pd.DataFrame  # with those of the baselines

    def in_rows(self, by_solver: pd.Series, missing: float = math.nan) -> list[Any]:
        """Each solver's value, in the order of the rows."""
        return by_solver.reindex(self.solvers, fill_value=missing).tolist()

    def count_runs(self, chosen: pd.Series) -> list[int]:
        """How many of each solver's runs are among the chosen ones."""
        return self.in_rows(chosen.groupby(self.runs["solver"]).sum())

    def problems(self) -> list[frozenset[str]]:
        """Those of each solver. Only solvers with the same ones are rivals."""
        problems = self.runs.groupby("solver")["problem"].unique()
        return [frozenset(problems[solver]) for solver in self.solvers]


def comparison_tables(runs: pd.DataFrame, spec: TableSpec) -> dict[str, Table]:
    """The comparison under "", and under "-pairs" the wins and losses if any solvers meet."""
    shown = of_solvers(runs, spec.solvers)
    solvers = solvers_of(shown, spec.solvers)
    context = _Context(spec, solvers, shown, on_shared_instances(attempted(shown)), runs)
    criteria = [Wins(shown, solvers, metric) for metric in CRITERIA]

    of_metrics = {metric: _metric_result(context, metric) for metric in spec.listed_metrics()}
    run_count = _plain_result("Runs", "runs", context.in_rows(shown["solver"].value_counts()))
    leading = [run_count, *of_metrics.values()]
    standard = _standard_results(context, criteria)
    results = leading + standard
    if spec.columns:
        printed = _asked_for(spec, of_metrics, [run_count, *standard])
        notes = _short_notes(context, printed)
    else:
        printed = leading + [one for one in standard if one.column.name not in spec.metric_names()]
        notes = _long_notes(context, printed)

    title = spec.title or spec.name
    keys = [Column("Solver", solvers, name="solver", is_text=True)]
    columns = [result.column for result in printed]
    table = Table(title, keys, columns, notes, _data(solvers, results))
    tables = {"": table.sorted_by(spec.sort, [result.column for result in results])}
    if any(len(wins.tests) for wins in criteria):
        tables["-pairs"] = wins_table(f"{title}: each row against each column", shown, criteria)
    return tables


def _asked_for(
    spec: TableSpec, of_metrics: dict[MetricSpec, _Result], standard: list[_Result]
) -> list[_Result]:
    """The spec's `columns` that have anything to show."""
    counts = {result.column.name: result for result in standard}
    printed = []
    for asked in spec.listed_columns():
        result = counts.get(asked.metric) if spec.is_count(asked) else of_metrics[asked]
        if result and any(result.column.cells):
            column = result.column._replace(header=asked.label or result.column.header)
            printed.append(result._replace(column=column))
    return printed


def _data(solvers: list[str], results: list[_Result]) -> pd.DataFrame:
    """The numbers for scripts. A name that is taken by other numbers gets a suffix."""
    data = pd.DataFrame({"solver": solvers})
    for result in results:
        for name, values in result.data.items():
            free_name = name
            copy = 1
            while free_name in data:
                copy += 1
                free_name = f"{name}_{copy}"
            data[free_name] = values
    return data


def _instances(runs: pd.DataFrame) -> int:
    return runs[INSTANCE_ID].nunique()


def _measured_by_all(context: _Context, metric: MetricSpec) -> pd.DataFrame:
    """The measured runs on the instances where every solver that has the metric has a value."""
    runs = measure(of_solvers(context.shared, metric.solvers), metric, context.all_runs)
    return on_shared_instances(runs[runs[VALUE].notna()])


def _numbers_by_solver(
    context: _Context, runs: pd.DataFrame, metric: MetricSpec
) -> list[Numbers | None]:
    """`describe` for each solver, over all points at once."""
    summary = describe(runs.assign(**{POINT_ID: 0}), metric).droplevel(POINT_ID)
    by_solver = summary.to_dict("index")
    return [by_solver.get(solver) for solver in context.solvers]


def _metric_result(context: _Context, metric: MetricSpec) -> _Result:
    """Each solver's average and its spread. A star marks one that is worse than the best."""
    runs = _measured_by_all(context, metric)
    rows = _numbers_by_solver(context, runs, metric)
    values = list(map(cells.shown_value, rows))
    digits = cells.digits_of(metric, values)
    spreads = _spreads(context, runs, metric, rows)
    best = _best(context, metric, rows, digits)
    tests = _tests_against_best(context, metric, best)
    worse = {solver for family in tests for solver in significantly_worse(family)}

    shared_instances = _instances(context.shared)
    texts = []
    for position, (solver, numbers) in enumerate(zip(context.solvers, rows, strict=True)):
        spread = [column[position] for column in spreads.values()]
        text = _average_text(numbers, spread, metric, digits)
        if text and solver in worse:
            text += "*"
        if text and numbers and numbers["instances"] < shared_instances:
            text += f" ({count_of(numbers['instances'], 'instance')})"
        texts.append(text)

    name = metric.formula
    data = {name: _field(rows, "value", math.nan)}
    data |= {f"{name}_{part}": column for part, column in spreads.items()}
    data[f"{name}_instances"] = _field(rows, "instances", 0)
    data[f"{name}_stopped"] = _field(rows, "stopped", 0)
    data[f"{name}_worse"] = [int(solver in worse) for solver in context.solvers]
    header = cells.header_of(metric, context.spec)
    return _Result(Column(header, texts, "", metric.metric, values, best=best), data, tests)


def _field(rows: list[Numbers | None], name: str, default: float) -> list[Any]:
    return [numbers[name] if numbers else default for numbers in rows]


def _spreads(
    context: _Context, runs: pd.DataFrame, metric: MetricSpec, rows: list[Numbers | None]
) -> dict[str, list[float]]:
    """The interval of each solver's mean, or the quartiles around its median."""
    if metric.over_instances == "mean":
        halves = half_intervals_of_means(runs, metric)
        return {"interval": [halves.get(solver, math.nan) for solver in context.solvers]}
    if metric.over_instances == "median":
        return {quartile: _field(rows, quartile, math.nan) for quartile in ("q1", "q3")}
    return {}


def _average_text(
    numbers: Numbers | None, spread: list[float], metric: MetricSpec, digits: int
) -> str:
    """Such as "12.5 ± 0.3", "≥ 7.1 ± 0.2" or "3.0 (2.0–4.0)"."""
    if numbers is None or pd.isna(numbers["value"]):
        return ""
    if cells.was_stopped_sooner(numbers):
        return cells.stopped_text(numbers["stopped_at"])
    # Solvers are compared by the solutions that they reached, so only their work gets a sign.
    relation = cells.relation_of(numbers, metric) if is_effort(metric.metric) else ""
    text = cells.value_text(relation, numbers["value"], math.nan, digits)
    match [number(end, digits) for end in spread if pd.notna(end)]:
        case [half_interval]:
            return f"{text} ± {half_interval}"
        case [first_quartile, third_quartile]:
            return f"{text} ({first_quartile}–{third_quartile})"
    return text


def _best(
    context: _Context, metric: MetricSpec, rows: list[Numbers | None], digits: int
) -> list[bool]:
    """Which solvers have the best value as it is printed. The work of stopped runs is too low."""
    values = [round(value, digits) for value in _field(rows, "value", math.nan)]
    leads = best_of(values, context.problems(), cells.sense_of(metric))
    best = []
    for lead, numbers in zip(leads, rows, strict=True):
        if not lead or numbers is None or cells.was_stopped_sooner(numbers):
            best.append(False)
        else:
            best.append(not cells.has_unfinished_work(numbers, metric))
    return best


def _tests_against_best(
    context: _Context, metric: MetricSpec, best: list[bool]
) -> list[pd.DataFrame]:
    if not any(best):
        return []
    table = scores_of(context.runs, context.solvers, metric)
    leaders = [solver for solver, is_best in zip(context.solvers, best, strict=True) if is_best]
    return [tests_against(table, leader) for leader in leaders]


def _standard_results(context: _Context, criteria: list[Wins]) -> list[_Result]:
    """The columns that follow the metrics. Counts are of all runs, and means of shared ones."""
    runs = context.runs
    proved = by_instance(runs, runs["status"].isin(PROVED), "all").groupby("solver").sum()
    shared = context.shared.groupby("solver")[INSTANCE_ID].nunique()
    return [
        _gap_result(context),
        _plain_result("Proved", "proved", context.in_rows(proved)),
        _par2_result(context),
        *map(_wins_result, criteria),
        _unfinished_result(context),
        _plain_result("Shared", "shared", context.in_rows(shared, missing=0)),
        *_best_known_results(context),
    ]


def _plain_result(header: str, name: str, values: list[Any], digits: int = 0) -> _Result:
    texts = [number(value, digits) for value in values]
    return _Result(Column(header, texts, name=name, values=values), {name: values})


def _lowest_is_best(
    context: _Context, name: str, values: list[float], digits: int, runs: pd.DataFrame
) -> Column:
    """The column of a standard metric, without the values of solvers that were stopped sooner."""
    stopped_at = context.in_rows(shorter_limits(runs).groupby(runs["solver"]).max())
    texts = []
    shown = []
    for value, limit in zip(values, stopped_at, strict=True):
        texts.append(number(value, digits) if pd.isna(limit) else cells.stopped_text(limit))
        shown.append(value if pd.isna(limit) else math.nan)
    best = best_of(shown, context.problems(), FALLING)
    return Column(metric_label(name), texts, name=name, values=shown, best=best)


def _gap_result(context: _Context) -> _Result:
    metric = MetricSpec(metric="gap", over_instances=context.spec.average)
    runs = _measured_by_all(context, metric)
    gaps = _field(_numbers_by_solver(context, runs, metric), "value", math.nan)
    return _Result(_lowest_is_best(context, "gap", gaps, 2, runs), {"gap_percent": gaps})


def _par2_result(context: _Context) -> _Result:
    times = context.in_rows(par2(context.shared))
    digits = digits_for("seconds", pd.Series(times))
    column = _lowest_is_best(context, "par2", times, digits, context.shared)
    if "par2" in [metric.formula for metric in context.spec.listed_metrics()]:
        return _Result(column, {})
    return _Result(column, {"par2": times})


def _wins_result(wins: Wins) -> _Result:
    """Each solver's wins and losses, summed over its rivals."""
    won = wins.won.sum(axis="columns", min_count=1).tolist()
    lost = wins.won.sum(axis="index", min_count=1).tolist()
    win, loss = CRITERIA[wins.metric]
    column = Column(wins.header, list(map(wins_text, won, lost)), name=win, values=won)
    return _Result(column, {win: won, loss: lost})


def _unfinished_result(context: _Context) -> _Result:
    runs = context.runs
    is_unfinished = runs["status"].isin(LOST)
    words = {solver: status_counts(own) for solver, own in runs[is_unfinished].groupby("solver")}
    texts = [words.get(solver, "") for solver in context.solvers]
    totals = context.count_runs(is_unfinished)
    data = {f"status_{status}": context.count_runs(runs["status"] == status) for status in LOST}
    return _Result(Column("Unfinished", texts, "", "unfinished", totals, is_text=True), data)


def _best_known_results(context: _Context) -> list[_Result]:
    runs = best_known.comparable(context.runs)
    if runs.empty:
        return []
    news = best_known.against_published(runs, ["solver"])[["new_records", "new_proofs"]]
    counts = news.join(best_known.proof_times(runs)).reindex(context.solvers)
    results = []
    for name, values in counts.dropna(axis="columns", how="all").items():
        header, digits = best_known.COLUMNS[str(name)]
        results.append(_plain_result(header, str(name), values.tolist(), digits))
    return results


def _averages_clause(context: _Context) -> str:
    instances = count_of(_instances(context.shared), "instance")
    return f"{_AVERAGES[context.spec.average]} over the {instances} that all solvers were given"


def _star_notes(printed: list[_Result]) -> list[str]:
    """What a star means, or that none can appear."""
    families = [tests for result in printed for tests in result.tests if len(tests)]
    too_few = too_few_notes(families)
    has_star = any(map(significantly_worse, families))
    if has_star or (families and not too_few):
        return [_STAR, *too_few]
    return too_few


def _short_notes(context: _Context, printed: list[_Result]) -> list[str]:
    """One sentence on the numbers and their limits, and one on the stars."""
    clauses = [_averages_clause(context)]
    if any(uses_gap(result.column.name) for result in printed):
        proved, _, _ = gap_counts(context.shared)
        clauses.append(f"the best length known is a proved optimum on {proved:,}")
    has_counts = any(result.column.name in ("proved", "unfinished") for result in printed)
    if has_counts and _instances(context.runs) > _instances(context.shared):
        clauses.append("proofs and unfinished runs are counted on all of a solver's instances")
    clauses += [clause[0].lower() + clause[1:] for clause in limits_clauses(context.runs)]
    notes = ["; ".join(clauses) + "."]
    notes += cells.statistics_notes(context.all_runs, context.spec)
    return notes + _star_notes(printed) + split_labels_notes(context.runs)


def _long_notes(context: _Context, printed: list[_Result]) -> list[str]:
    spec = context.spec
    runs = context.runs
    filled = {result.column.name for result in printed if any(result.column.cells)}
    notes = [f"{_averages_clause(context)}. {_COUNTS}"]
    notes += cells.statistics_notes(context.all_runs, spec)
    if not solved(runs).all():
        notes.append(_UNFINISHED)
    if filled & {"longer", "faster"}:
        notes += [WIN_NOTE, *_star_notes(printed)]
        notes += ranking_notes(runs, [*CRITERIA, *spec.metric_names()])
    if "new_records" in filled:
        notes.append(best_known.BEST_KNOWN_NOTE)
    metrics = ["gap", *spec.metric_names()]
    return notes + conditions_notes(runs, metrics, averages_repeats=cells.averages_repeats(spec))
