"""The table of the dissertation's appendix: a point a row, and a mean in each cell."""

from typing import Any

import pandas as pd

from rflcs_plots.metrics import count_of, digits_for, metric_label, number, usual_digits
from rflcs_plots.runs import POINT, points_of, solvers_of
from rflcs_plots.slices import Point
from rflcs_plots.specs import MetricSpec, TableSpec
from rflcs_plots.summary import LOST, rows_of, solvers_with, status_words, summarize
from rflcs_plots.tables.table import Column, Table

_UNFINISHED = (
    "≥ or ≤ marks a mean with a run that hit the time limit, counted with what it had reached; "
    "a–b is the mean length and the mean upper bound where an optimum is unproved. Runs without a "
    "result are left out of the mean and named in the cell."
)
_PUBLISHED = "In square brackets: the value published in table {} of the dissertation."
_SIGNS = {">=": "≥ ", "<=": "≤ "}


def means_table(runs: pd.DataFrame, spec: TableSpec, published: pd.DataFrame | None) -> Table:
    points = points_of(runs)
    sizes = runs.groupby(["solver", *POINT]).size()
    usual = int(sizes.mode().max())
    columns = [
        column._replace(published=_published(published, column.solver, metric.metric, points))
        for metric in spec.metrics
        for column in _columns(runs, metric, metric.solvers or spec.solvers, points, usual)
    ]
    notes = [f"Means of {count_of(usual, 'run')}{time_limit_words(runs)}.", _UNFINISHED]
    if any(column.published for column in columns):
        notes.append(_PUBLISHED.format(spec.published))
    keys = [Column(axis, [str(point[at]) for point in points]) for at, axis in enumerate(POINT)]
    if "reps" in runs and runs["reps"].notna().any():
        reps = runs.groupby(POINT)["reps"].first()
        keys.append(Column("reps", [number(value, 0) for value in reps]))
    return Table(spec.title or spec.name, keys, columns, notes)


def time_limit_words(runs: pd.DataFrame) -> str:
    limits = runs["time_limit"][runs["time_limit"] < float("inf")]
    if limits.empty:
        return ""
    ends = " to ".join(f"{limit:g}" for limit in sorted({limits.min(), limits.max()}))
    return f", with a time limit of {ends} s"


def _columns(
    runs: pd.DataFrame, metric: MetricSpec, order: tuple[str, ...], points: list[Point], usual: int
) -> list[Column]:
    if metric.solvers:
        runs = runs[runs["solver"].isin(metric.solvers)]
    summary, reporting = summarize(runs, metric.metric), solvers_with(runs, metric.metric)
    columns = []
    for solver in filter(reporting.__contains__, solvers_of(runs, order)):
        rows = rows_of(summary, solver)
        digits = digits_for(metric.metric, rows["mean"]) if metric.digits is None else metric.digits
        cells: dict[Any, str] = {
            row.Index: _cell(row, metric.metric, digits, usual) for row in rows.itertuples()
        }
        header = metric.label or metric_label(metric.metric)
        columns.append(Column(header, [cells.get(point, "") for point in points], solver))
    return columns


def _cell(row: Any, metric: str, digits: int, usual_runs: int) -> str:
    lost = {status_words(status): getattr(row, status) for status in LOST if getattr(row, status)}
    if not row.count:
        return ", ".join(lost)
    text = number(row.mean, digits)
    if not pd.isna(row.bound):
        text += f"–{number(row.bound, digits)}"
    elif row.stopped or (row.unproved and metric == "length"):
        text = _SIGNS["<=" if metric.endswith("bound") else ">="] + text
    remarks = [f"{count} {status}" for status, count in lost.items()]
    if row.count + row.lost != usual_runs:
        remarks.insert(0, count_of(row.count + row.lost, "run"))
    return f"{text} ({', '.join(remarks)})" if remarks else text


def _published(
    published: pd.DataFrame | None, solver: str, metric: str, points: list[Point]
) -> list[str] | None:
    if published is None:
        return None
    rows = published[(published["series"] == solver) & (published["metric"] == metric)]
    texts = {(row.n, row.alphabet): _published_cell(row, metric) for row in rows.itertuples()}
    cells = [texts.get(point, "") for point in points]
    return cells if any(cells) else None


def _published_cell(row: Any, metric: str) -> str:
    ends = [number(value, usual_digits(metric)) for value in (row.value, row.value_high)]
    return _SIGNS.get(row.relation, "") + "–".join(filter(None, ends))
