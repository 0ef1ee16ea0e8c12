"""The table of means, as in the dissertation's appendix: a row a point, and a mean in each cell."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from rflcs_plots import best_known
from rflcs_plots.grid import (
    POINT_ID,
    SIZES,
    GridPoint,
    Setting,
    Variant,
    in_order,
    options_of,
    parameters_of,
    points_of,
    setting_text,
    variants_of,
)
from rflcs_plots.labels import (
    conditions_notes,
    count_of,
    digits_for,
    metric_label,
    number,
    usual_digits,
)
from rflcs_plots.metrics import drift, is_effort, sense
from rflcs_plots.runs import INSTANCE_ID, of_solvers, solvers_of
from rflcs_plots.specs import MetricSpec, TableSpec
from rflcs_plots.summary import LOST, has_repeats, solvers_with, status_words, summarize
from rflcs_plots.tables.table import Column, Table, best_of

_PUBLISHED = "In square brackets: the value published in table {} of the dissertation."

_SIGNS = {">=": "≥ ", "<=": "≤ ", "~": "≈ "}
_STOPPED = (
    "{} marks a mean with a run that hit the time limit or was stopped otherwise, counted with "
    "what it had reached."
)
_RANGE = "a–b is the mean length and the mean upper bound where an optimum is unproved."
_LOST = "Runs without a result are left out of the mean and named in the cell."


class _Row(NamedTuple):
    """A point, with a value of each varied option that the table has in its rows."""

    point: GridPoint
    options: dict[str, Setting]

    def value(self, name: str) -> Setting:
        return self.options.get(name, self.point.stated(name))


class _Layout:
    """Which axes make the rows of a table, and which solver fills each cell.

    Varied options that the spec's `rows` names go in the rows, and the others stay in the headings.

    Attributes:
        names: The axes in the first columns.
        fixed: The axes with one value throughout, which a note states.
        rows: The rows, in order.
    """

    def __init__(self, runs: pd.DataFrame, named: tuple[str, ...]) -> None:
        self._options = [name for name in named if name in options_of(runs)]
        self._variants = variants_of(runs)
        points = points_of(runs)
        rows = self._rows(runs, points)
        names = ["generator", "group", *SIZES, *parameters_of(points)]
        values = {name: {row.value(name) for row in rows} for name in [*named, *names]}
        if len(values["generator"]) == 1 and "generator" not in named:
            del values["generator"]
        stated = [name for name in values if values[name] != {None}]
        self.names = [
            name for name in stated if name in named or not named or len(values[name]) > 1
        ]
        self.names = self.names or stated or ["generator"]
        self.fixed = {name: rows[0].value(name) for name in stated if name not in self.names}
        self.rows = in_order(rows, [[row.value(name) for name in self.names] for row in rows])

    def keys(self) -> list[Column]:
        """The first columns, which name the rows."""
        columns = {name: [row.value(name) for row in self.rows] for name in self.names}
        return [
            Column(name, list(map(setting_text, own)), is_text=any(isinstance(v, str) for v in own))
            for name, own in columns.items()
        ]

    def columns(self, runs: pd.DataFrame, order: tuple[str, ...]) -> dict[str, list[str | None]]:
        """For each heading, the label of the variant that fills each row.

        A solver that does not vary the rows' options fills every row of its point.
        """
        families: dict[str, list[Variant]] = {}
        for label in solvers_of(runs, order):
            variant = self._variants[label]
            families.setdefault(variant.label_without(self._options), []).append(variant)
        return {heading: self._labels(family) for heading, family in families.items()}

    def places(self, labels: Sequence[str | None]) -> list[tuple[str | None, int]]:
        """The solver and point id in each row of a column."""
        return [(label, row.point.id) for label, row in zip(labels, self.rows, strict=True)]

    def _labels(self, family: list[Variant]) -> list[str | None]:
        labels = {self._own(variant): variant.label for variant in family}
        return [labels.get(tuple(row.options.items()), labels.get(())) for row in self.rows]

    def _own(self, variant: Variant) -> tuple[tuple[str, Setting], ...]:
        return tuple((key, variant.options[key]) for key in self._options if key in variant.options)

    def _rows(self, runs: pd.DataFrame, points: list[GridPoint]) -> list[_Row]:
        settings: dict[int, dict[tuple[tuple[str, Setting], ...], None]] = {}
        for label, point_id in runs[["solver", POINT_ID]].drop_duplicates().itertuples(index=False):
            if own := self._own(self._variants[label]):
                settings.setdefault(point_id, {})[own] = None
        return [_Row(point, dict(own)) for point in points for own in settings.get(point.id, [()])]


class _Result(NamedTuple):
    """A column, with the numbers behind its cells."""

    column: Column
    metric: str
    numbers: list[dict[str, Any] | None]  # a row each


class _Count(NamedTuple):
    """How many instances most cells have. They are called runs if each has just one."""

    instances: int
    noun: str


def means_table(runs: pd.DataFrame, spec: TableSpec, published: pd.DataFrame | None) -> Table:
    """The means of the spec's metrics, beside the dissertation's and the best known values."""
    layout = _Layout(runs, spec.rows)
    counts = runs.groupby(["solver", POINT_ID])[INSTANCE_ID].nunique()
    usual = _Count(int(counts.mode().max()), "instance" if has_repeats(runs) else "run")
    results = [
        _with_dissertation(one, layout, published)
        for metric in spec.metrics
        for one in _mean_columns(runs, layout, spec, metric, usual)
    ]
    against = _best_known_columns(runs, layout, spec)
    columns, data = [one.column for one in results + against], _data(layout, results + against)
    fixed = ", ".join(f"{name} = {setting_text(value)}" for name, value in layout.fixed.items())
    notes = [
        f"{spec.average.capitalize()}s of {count_of(*usual)}{f', at {fixed}' if fixed else ''}."
    ]
    metrics = [*spec.metric_names(), *(["gap"] if against else [])]
    notes += conditions_notes(runs, metrics) + _marks_notes(data)
    if any(column.published for column in columns):
        notes.append(_PUBLISHED.format(spec.published))
    if against:
        notes.append(best_known.BEST_KNOWN_NOTE)
    return Table(spec.title or spec.name, layout.keys(), columns, notes, data)


def _mean_columns(
    runs: pd.DataFrame, layout: _Layout, spec: TableSpec, metric: MetricSpec, usual: _Count
) -> Iterator[_Result]:
    """A metric's column for each solver."""
    runs, name = of_solvers(runs, metric.solvers), metric.metric
    reporting = runs[runs["solver"].isin(solvers_with(runs, name))]
    ours = layout.columns(reporting, metric.solvers or spec.solvers)
    theirs = best_known.published_runs(runs, name)
    summary = summarize(best_known.with_published(runs, name), name, spec.average)
    summary["problem"] = runs.groupby(["solver", POINT_ID])["problem"].first()
    by_place = summary.to_dict("index")
    reference = {label: [label] * len(layout.rows) for label in theirs["solver"].unique()}
    cells = {
        heading: [by_place.get(key) for key in layout.places(labels)]
        for heading, labels in (ours | reference).items()
    }
    best = [_best_in_row(row, metric) for row in zip(*map(cells.__getitem__, ours), strict=True)]
    for at, (heading, means) in enumerate(cells.items()):
        digits = metric.digits
        if digits is None:
            digits = digits_for(name, pd.Series([m["value"] for m in means if m], dtype=float))
        column = Column(
            metric.label or metric_label(name),
            [_mean_text(mean, name, digits, usual) if mean else "" for mean in means],
            heading,
            reference=heading in reference,
            best=[row[at] for row in best] if heading in ours else None,
        )
        yield _Result(column, name, [_mean_numbers(mean, name) if mean else None for mean in means])


def _best_in_row(row: Sequence[dict[Any, Any] | None], metric: MetricSpec) -> list[bool]:
    """A cell that leaves out runs, or has the work of stopped ones, may only seem the best."""
    name, means = metric.metric, [mean or {} for mean in row]
    values, problems = ([mean.get(key) for mean in means] for key in ("value", "problem"))
    return [
        top and not mean["lost"] and not (mean["stopped"] and is_effort(name))
        for top, mean in zip(
            best_of(values, problems, sense(name, metric.better)), means, strict=True
        )
    ]


def _with_dissertation(ours: _Result, layout: _Layout, published: pd.DataFrame | None) -> _Result:
    """The column with the dissertation's values for its solver and metric, if there are any."""
    if published is None:
        return ours
    own = published["series"].eq(ours.column.solver) & published["metric"].eq(ours.metric)
    by_size = {(row["n"], row["alphabet"]): row for row in published[own].to_dict("records")}
    rows = [by_size.get(row.point.dissertation_sizes()) for row in layout.rows]
    texts = [_published_text(row, ours.metric) if row else "" for row in rows]
    if not any(texts):
        return ours
    numbers = [
        (mean or {}) | _published_numbers(row) if row else mean
        for mean, row in zip(ours.numbers, rows, strict=True)
    ]
    return _Result(ours.column._replace(published=texts), ours.metric, numbers)


def _best_known_columns(runs: pd.DataFrame, layout: _Layout, spec: TableSpec) -> list[_Result]:
    """Each solver's gap, proofs and new records, if the table shows lengths on published files."""
    lengths = [metric for metric in spec.metrics if metric.metric == "length"]
    runs = best_known.comparable(of_solvers(runs, lengths[0].solvers) if lengths else runs[:0])
    if runs.empty:
        return []
    against_published, results = (
        best_known.against_published(runs, ["solver", POINT_ID], spec.average),
        [],
    )
    solvers = layout.columns(runs, spec.solvers)
    for heading, labels in solvers.items():
        for name in map(str, against_published):
            header, digits = best_known.COLUMNS[name]
            known = against_published[name].dropna().to_dict()
            own = [known.get(key) for key in layout.places(labels)]
            shown = name == "gap_percent" and "gap" in spec.metric_names()
            if not shown and any(value is not None for value in own):
                texts = [number(value, digits) for value in own]
                numbers = [None if value is None else {"value": value} for value in own]
                results.append(_Result(Column(header, texts, heading), name, numbers))
    # A block for each solver or for each of these columns, whichever makes fewer.
    if len(solvers) > against_published.shape[1]:
        results.sort(key=lambda one: list(against_published).index(one.metric))
    return results


def _data(layout: _Layout, results: list[_Result]) -> pd.DataFrame:
    """The table for scripts: a row for each cell, with all the axes of its point."""
    places, records = [], []
    for at, row in enumerate(layout.rows):
        for one in results:
            if numbers := one.numbers[at]:
                places.append([row.value(name) for name in (*layout.names, *layout.fixed)])
                records.append({"solver": one.column.solver, "metric": one.metric, **numbers})
    keys = pd.DataFrame(places, columns=[*layout.names, *layout.fixed])
    data = pd.DataFrame(records, columns=None if records else ["solver", "metric", "value"])
    return keys.rename(columns={name: f"{name}_parameter" for name in data}).join(data)


def _marks_notes(data: pd.DataFrame) -> list[str]:
    """Explains the marks that a table has, given its numbers."""
    relations = set(data.filter(regex="^(published_)?relation$").to_numpy().ravel())
    signs = " or ".join(sign.strip() for relation, sign in _SIGNS.items() if relation in relations)
    lost = bool((data.reindex(columns=[f"lost_{status}" for status in LOST]) > 0).any(axis=None))
    needed = {_STOPPED.format(signs): bool(signs), _RANGE: "range" in relations, _LOST: lost}
    return [note for note, is_needed in needed.items() if is_needed]


def _mean_text(mean: dict[Any, Any], metric: str, digits: int, usual: _Count) -> str:
    """A row of `summarize` as a cell, such as "≥ 12.5 (2 memory limit)"."""
    lost = {status_words(status): mean[status] for status in (*LOST, "infeasible") if mean[status]}
    if not mean["count"]:
        return ", ".join(lost)
    text = _cell_text(_relation(mean, metric), mean["value"], mean["bound"], digits)
    remarks = [f"{count} {status}" for status, count in lost.items()]
    if mean["given"] != usual.instances:
        remarks.insert(0, count_of(mean["given"], usual.noun))
    return f"{text} ({', '.join(remarks)})" if remarks else text


def _mean_numbers(mean: dict[Any, Any], metric: str) -> dict[str, Any]:
    return {
        "value": mean["value"],
        "relation": _relation(mean, metric),
        "upper": mean["bound"],
        "deviation": mean["deviation"],
        "instances": mean["instances"],
        "runs": mean["count"],
        "stopped": mean["stopped"],
        **{f"lost_{status}": mean[status] for status in LOST},
    }


def _published_text(row: dict[Any, Any], metric: str) -> str:
    return _cell_text(row["relation"], row["value"], row["value_high"], usual_digits(metric))


def _published_numbers(row: dict[Any, Any]) -> dict[str, Any]:
    return {
        "published": row["value"],
        "published_relation": "" if row["relation"] == "=" else row["relation"],
        "published_upper": row["value_high"],
    }


def _relation(mean: dict[Any, Any], metric: str) -> str:
    """How the true mean relates to the one shown, where runs were stopped or left a gap."""
    if not pd.isna(mean["bound"]):
        return "range"
    if mean["stopped"] or (mean["unproved"] and metric == "length"):
        return {1: ">=", -1: "<=", 0: "~"}[drift(metric)]
    return ""


def _cell_text(relation: str, low: float, high: float, digits: int) -> str:
    ends = (number(value, digits) for value in (low, high))
    return _SIGNS.get(relation, "") + "–".join(filter(None, ends))
