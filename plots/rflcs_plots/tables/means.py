"""The table of the dissertation's appendix: a point a row, and a mean in each cell."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from rflcs_plots import best_known
from rflcs_plots.conditions import conditions_notes
from rflcs_plots.metrics import count_of, digits_for, metric_label, number
from rflcs_plots.points import CELL
from rflcs_plots.runs import of_solvers
from rflcs_plots.settings import setting_text
from rflcs_plots.specs import MetricSpec, TableSpec
from rflcs_plots.summary import solvers_with, summarize
from rflcs_plots.tables import cells
from rflcs_plots.tables.rows import Layout
from rflcs_plots.tables.table import Column, Table

_PUBLISHED = "In square brackets: the value published in table {} of the dissertation."
_GAP = "Gap is the mean shortfall from the published length."


class _Filled(NamedTuple):
    column: Column
    metric: str
    numbers: list[dict[str, Any] | None]  # a row each


def means_table(runs: pd.DataFrame, spec: TableSpec, published: pd.DataFrame | None) -> Table:
    layout = Layout(runs, spec.rows)
    usual = int(runs.groupby(["solver", CELL]).size().mode().max())
    filled = [
        _with_dissertation(one, layout, published)
        for metric in spec.metrics
        for one in _means(runs, layout, metric, metric.solvers or spec.solvers, usual)
    ]
    against = _against_best_known(runs, layout, spec)
    columns, data = [one.column for one in filled + against], _data(layout, filled + against)
    fixed = ", ".join(f"{name} = {setting_text(value)}" for name, value in layout.fixed.items())
    notes = [f"Means of {count_of(usual, 'run')}{f', at {fixed}' if fixed else ''}."]
    notes += conditions_notes(runs) + cells.marks_notes(data)
    if any(column.published for column in columns):
        notes.append(_PUBLISHED.format(spec.published))
    if against:
        notes += [_GAP, best_known.BEST_KNOWN_NOTE]
    return Table(spec.title or spec.name, layout.keys(), columns, notes, data)


def _means(
    runs: pd.DataFrame, layout: Layout, metric: MetricSpec, order: tuple[str, ...], usual: int
) -> Iterator[_Filled]:
    runs, name = of_solvers(runs, metric.solvers), metric.metric
    ours = layout.columns(runs[runs["solver"].isin(solvers_with(runs, name))], order)
    theirs = best_known.published_runs(runs, name)
    summary = summarize(best_known.with_published(runs, name), name).to_dict("index")
    reference = {label: [label] * len(layout.rows) for label in theirs["solver"].unique()}
    for heading, labels in (ours | reference).items():
        means = [summary.get(key) for key in layout.places(labels)]
        digits = metric.digits
        if digits is None:
            digits = digits_for(name, pd.Series([m["mean"] for m in means if m], dtype=float))
        texts = [cells.mean_text(mean, name, digits, usual) if mean else "" for mean in means]
        header = metric.label or metric_label(name)
        column = Column(header, texts, heading, reference=heading in reference)
        numbers = [cells.mean_numbers(mean, name) if mean else None for mean in means]
        yield _Filled(column, name, numbers)


def _with_dissertation(ours: _Filled, layout: Layout, published: pd.DataFrame | None) -> _Filled:
    if published is None:
        return ours
    own = published["series"].eq(ours.column.solver) & published["metric"].eq(ours.metric)
    by_size = {(row["n"], row["alphabet"]): row for row in published[own].to_dict("records")}
    rows = [by_size.get(row.point.sizes_if_plain()) for row in layout.rows]
    texts = [cells.published_text(row, ours.metric) if row else "" for row in rows]
    if not any(texts):
        return ours
    numbers = [
        (mean or {}) | cells.published_numbers(row) if row else mean
        for mean, row in zip(ours.numbers, rows, strict=True)
    ]
    return _Filled(ours.column._replace(published=texts), ours.metric, numbers)


def _against_best_known(runs: pd.DataFrame, layout: Layout, spec: TableSpec) -> list[_Filled]:
    lengths = [metric for metric in spec.metrics if metric.metric == "length"]
    runs = best_known.comparable(of_solvers(runs, lengths[0].solvers) if lengths else runs[:0])
    if runs.empty:
        return []
    standings, filled = best_known.standings(runs, ["solver", CELL]), []
    solvers = layout.columns(runs, spec.solvers)
    for heading, labels in solvers.items():
        for name in map(str, standings):
            header, digits = best_known.STANDINGS[name]
            known = standings[name].dropna().to_dict()
            own = [known.get(key) for key in layout.places(labels)]
            if any(value is not None for value in own):
                texts = [number(value, digits) for value in own]
                numbers = [None if value is None else {"value": value} for value in own]
                filled.append(_Filled(Column(header, texts, heading), name, numbers))
    # The fewer blocks: one for each solver, or one for each standing.
    if len(solvers) > standings.shape[1]:
        filled.sort(key=lambda one: list(standings).index(one.metric))
    return filled


def _data(layout: Layout, filled: list[_Filled]) -> pd.DataFrame:
    """A row for each cell. It names the whole point, also what the table's note says of it."""
    places, records = [], []
    for at, row in enumerate(layout.rows):
        for one in filled:
            if numbers := one.numbers[at]:
                places.append([row.value(name) for name in (*layout.names, *layout.fixed)])
                records.append({"solver": one.column.solver, "metric": one.metric, **numbers})
    keys = pd.DataFrame(places, columns=[*layout.names, *layout.fixed])
    data = pd.DataFrame(records, columns=None if records else ["solver", "metric", "value"])
    return keys.rename(columns={name: f"{name}_parameter" for name in data}).join(data)
