"""The table of means, as in the dissertation's appendix: a row a point, and a mean in each cell."""

from typing import Any, NamedTuple

import pandas as pd

from rflcs_plots import best_known
from rflcs_plots.grid import POINT_ID, setting_text
from rflcs_plots.labels import conditions_notes, count_of, number, usual_digits
from rflcs_plots.metrics import is_of_instance
from rflcs_plots.runs import INSTANCE_ID, of_solvers
from rflcs_plots.specs import MetricSpec, TableSpec
from rflcs_plots.summary import (
    CELL,
    LOST,
    describe,
    has_repeats,
    measure,
    solvers_with,
    status_words,
)
from rflcs_plots.tables import cells
from rflcs_plots.tables.cells import Numbers
from rflcs_plots.tables.rows import Layout, with_merged_points, with_merged_variants
from rflcs_plots.tables.table import Column, Table, best_of

_PUBLISHED = "In square brackets: the value published in table {} of the dissertation."
_STOPPED = (
    "{} marks a mean with a run that hit the time limit or was stopped otherwise, counted with "
    "what it had reached."
)
_STOPPED_SOONER = "A cell that was stopped under a shorter limit than its neighbours has no mean."
_RANGE = "a–b runs between the lengths found and their upper bounds, where an optimum is unproved."
_LOST = "Runs without a result are left out of the mean and named in the cell."
_COUNTS_A_SOLVER = 4  # the gap, proofs, new records and new proofs


class _Result(NamedTuple):
    """A column, with the data for scripts behind each of its cells."""

    column: Column
    metric: str  # its name in the data
    data: list[dict[str, Any] | None]


class _Count(NamedTuple):
    """How many instances most cells have. They are called runs if each has just one."""

    instances: int
    noun: str


class _Context(NamedTuple):
    """What all columns of a table are made from."""

    spec: TableSpec
    runs: pd.DataFrame  # of the solvers that it shows
    all_runs: pd.DataFrame  # with those of the baselines
    layout: Layout
    usual: _Count


def means_table(runs: pd.DataFrame, spec: TableSpec, published: pd.DataFrame | None) -> Table:
    """The means of the spec's metrics, beside the dissertation's and the best known values."""
    runs, spec = with_merged_variants(runs, spec)
    all_runs, points = with_merged_points(runs, spec)
    runs = of_solvers(all_runs, spec.solvers)
    layout = Layout(runs, points, spec.rows)
    context = _Context(spec, runs, all_runs, layout, _usual_count(runs))

    of_metrics = {
        metric: _metric_results(context, metric, published) for metric in spec.listed_metrics()
    }
    results = [result for own in of_metrics.values() for result in own]
    counts = _count_results(context)
    if spec.columns:
        printed = _asked_for(spec, of_metrics, counts)
    else:
        printed = results + _usual_counts(context, counts)

    table = Table(
        title=spec.title or spec.name,
        keys=list(map(layout.column_of, _printed_axes(layout, spec))),
        columns=[result.column for result in printed],
        notes=_notes(context, printed),
        data=_data(layout, results + counts),
        in_one_block=bool(spec.columns),
    )
    unprinted = [result.column for result in counts]
    unprinted += map(layout.column_of, spec.sorting_axes())
    return table.sorted_by(spec.sort, unprinted)


def _printed_axes(layout: Layout, spec: TableSpec) -> list[str]:
    """A table that asks for its columns has only the axes in `rows`, if these name each row."""
    named = [axis for axis in layout.axes if axis in spec.rows]
    if spec.columns and named and layout.tell_rows_apart(named):
        return named
    return layout.axes


def _usual_count(runs: pd.DataFrame) -> _Count:
    instances = runs.groupby(CELL)[INSTANCE_ID].nunique()
    return _Count(int(instances.mode().max()), "instance" if has_repeats(runs) else "run")


def _metric_results(
    context: _Context, metric: MetricSpec, published: pd.DataFrame | None
) -> list[_Result]:
    """A metric's column for each solver that has it, and then that of the best known values."""
    spec = context.spec
    layout = context.layout
    runs = of_solvers(context.runs, metric.solvers)
    if spec.columns and is_of_instance(metric.metric):
        return [_instance_result(context, metric, runs)]

    reporting = runs[runs["solver"].isin(solvers_with(runs, metric.metric))]
    by_place = _numbers_by_place(context, metric, reporting)
    columns = {
        heading: [by_place.get(place) for place in places]
        for heading, places in layout.places(reporting, metric.solvers or spec.solvers).items()
    }
    results = [_result(context, metric, heading, column) for heading, column in columns.items()]
    results = _with_best(results, list(columns.values()), metric)

    if metric.formula != metric.metric:  # nothing that was published is summed up in this way
        return results
    if published is not None and metric.over_instances == "mean":
        results = [_with_dissertation(result, layout, published) for result in results]
    return results + _reference_results(context, metric, runs)


def _numbers_by_place(context: _Context, metric: MetricSpec, runs: pd.DataFrame) -> dict[Any, Any]:
    summary = describe(measure(runs, metric, context.all_runs), metric)
    summary["problem"] = runs.groupby(CELL)["problem"].first()
    return summary.to_dict("index")


def _instance_result(context: _Context, metric: MetricSpec, runs: pd.DataFrame) -> _Result:
    """The one column of a metric that all solvers share, such as the best known length."""
    instances = runs.drop_duplicates([POINT_ID, INSTANCE_ID])
    instances = instances.assign(solver="", status="feasible", exact=False)
    by_place = _numbers_by_place(context, metric, instances)
    column = [by_place.get(place) for place in context.layout.places_of("")]
    return _result(context, metric, "", column)


def _reference_results(context: _Context, metric: MetricSpec, runs: pd.DataFrame) -> list[_Result]:
    """The column of the values in `best_known`, if these include the metric."""
    theirs = best_known.published_runs(runs, metric.metric)
    if theirs.empty:
        return []
    label = theirs["solver"].iloc[0]
    by_place = _numbers_by_place(context, metric, theirs)
    column = [by_place.get(place) for place in context.layout.places_of(label)]
    result = _result(context, metric, label, column)
    return [result._replace(column=result.column._replace(reference=True))]


def _result(
    context: _Context, metric: MetricSpec, heading: str, column: list[Numbers | None]
) -> _Result:
    values = list(map(cells.shown_value, column))
    digits = cells.digits_of(metric, values)
    texts = []
    data: list[dict[str, Any] | None] = []
    for numbers in column:
        texts.append(_cell_text(numbers, metric, digits, context.usual) if numbers else "")
        data.append(_cell_data(numbers, metric) if numbers else None)
    header = cells.header_of(metric, context.spec)
    return _Result(Column(header, texts, heading, metric.metric, values), metric.formula, data)


def _cell_text(numbers: Numbers, metric: MetricSpec, digits: int, usual: _Count) -> str:
    """A cell such as "≥ 12.5 (2 memory limit)"."""
    if cells.was_stopped_sooner(numbers):
        return cells.stopped_text(numbers["stopped_at"])
    causes = [status for status in (*LOST, "infeasible") if numbers[status]]
    relation = cells.relation_of(numbers, metric)
    text = cells.value_text(relation, numbers["value"], numbers["bound"], digits)
    if not text:
        return ", ".join(map(status_words, causes))
    remarks = [f"{numbers[status]} {status_words(status)}" for status in causes]
    if numbers["given"] != usual.instances:
        remarks.insert(0, count_of(numbers["given"], usual.noun))
    return f"{text} ({', '.join(remarks)})" if remarks else text


def _cell_data(numbers: Numbers, metric: MetricSpec) -> dict[str, Any]:
    return {
        "value": numbers["value"],
        "relation": cells.relation_of(numbers, metric),
        "upper": numbers["bound"],
        "deviation": numbers["deviation"],
        "instances": numbers["instances"],
        "runs": numbers["count"],
        "stopped": numbers["stopped"],
        **{f"lost_{status}": numbers[status] for status in LOST},
        "infeasible": numbers["infeasible"],
        "stopped_at": numbers["stopped_at"],
    }


def _with_best(
    results: list[_Result], columns: list[list[Numbers | None]], metric: MetricSpec
) -> list[_Result]:
    """The solvers' columns of one metric, with the best cells of each row marked."""
    sense = cells.sense_of(metric)
    rows = [_best_in_row(row, metric, sense) for row in zip(*columns, strict=True)]
    marked = []
    for position, result in enumerate(results):
        best = [row[position] for row in rows]
        marked.append(result._replace(column=result.column._replace(best=best)))
    return marked


def _best_in_row(row: tuple[Numbers | None, ...], metric: MetricSpec, sense: int) -> list[bool]:
    """A cell that leaves out runs, or has the work of stopped ones, may only seem the best."""
    problems = [numbers["problem"] if numbers else None for numbers in row]
    most_instances = max((numbers["given"] for numbers in row if numbers), default=0)
    values = [numbers["value"] if numbers else None for numbers in row]

    def is_reliable(numbers: Numbers | None) -> bool:
        if numbers is None or cells.was_stopped_sooner(numbers):
            return False
        is_complete = numbers["given"] == most_instances and not numbers["lost"]
        return is_complete and not cells.has_unfinished_work(numbers, metric)

    leads = best_of(values, problems, sense)
    return [lead and is_reliable(numbers) for lead, numbers in zip(leads, row, strict=True)]


def _with_dissertation(ours: _Result, layout: Layout, published: pd.DataFrame) -> _Result:
    """The column with the dissertation's values for its solver and metric, if there are any."""
    is_ours = published["series"].eq(ours.column.solver) & published["metric"].eq(ours.metric)
    by_size = {
        (cell["n"], cell["alphabet"]): cell for cell in published[is_ours].to_dict("records")
    }
    digits = usual_digits(ours.metric)
    texts = []
    data = []
    for row, our_data in zip(layout.rows, ours.data, strict=True):
        cell = by_size.get(row.point.dissertation_sizes())
        if cell is None:
            texts.append("")
            data.append(our_data)
            continue
        texts.append(cells.value_text(cell["relation"], cell["value"], cell["value_high"], digits))
        their_data = {
            "published": cell["value"],
            "published_relation": "" if cell["relation"] == "=" else cell["relation"],
            "published_upper": cell["value_high"],
        }
        data.append((our_data or {}) | their_data)
    if not any(texts):
        return ours
    return _Result(ours.column._replace(published=texts), ours.metric, data)


def _count_results(context: _Context) -> list[_Result]:
    """Each solver's gap, proofs and new records, where the table needs any of them."""
    spec = context.spec
    runs = _runs_to_count(context)
    if runs.empty:
        return []
    counts = best_known.against_published(runs, CELL, spec.average)
    if best_known.comparable(runs).empty:
        counts = counts[["proved"]]
    results = []
    for heading, places in context.layout.places(runs, spec.solvers).items():
        for name in map(str, counts):
            by_place = counts[name].dropna().to_dict()
            values = [by_place.get(place) for place in places]
            if any(value is not None for value in values):
                results.append(_count_result(name, heading, values))
    return results


def _runs_to_count(context: _Context) -> pd.DataFrame:
    """All runs if the spec names a count. Else those on published files, if it shows lengths."""
    spec = context.spec
    if any(map(spec.is_count, spec.columns)):
        return context.runs
    for metric in spec.listed_metrics():
        if metric.metric == "length":
            return best_known.comparable(of_solvers(context.runs, metric.solvers))
    return context.runs.iloc[:0]


def _count_result(name: str, heading: str, values: list[float | None]) -> _Result:
    header, digits = best_known.COLUMNS[name]
    texts = [number(value, digits) for value in values]
    data = [None if value is None else {"value": value} for value in values]
    return _Result(Column(header, texts, heading, name, values), name, data)


def _usual_counts(context: _Context, counts: list[_Result]) -> list[_Result]:
    """The counts that go with `metrics`, in the order that makes the fewest blocks."""
    names = list(best_known.COLUMNS)
    if "gap" in context.spec.metric_names():
        counts = [count for count in counts if count.metric != "gap_percent"]
    solvers = {count.column.solver for count in counts}
    if len(solvers) > _COUNTS_A_SOLVER:
        return sorted(counts, key=lambda count: names.index(count.metric))
    return counts


def _asked_for(
    spec: TableSpec, of_metrics: dict[MetricSpec, list[_Result]], counts: list[_Result]
) -> list[_Result]:
    """The spec's `columns` that have anything to show: the instances', then each solver's."""
    by_solver: dict[str, list[_Result]] = {"": []}
    for asked in spec.listed_columns():
        if spec.is_count(asked):
            results = [count for count in counts if count.metric == asked.metric]
        else:
            results = of_metrics[asked]
        for result in results:
            column = result.column._replace(header=asked.label or result.column.header)
            own = by_solver.setdefault(column.solver, [])
            if any(column.shown()) and not column.reference:
                own.append(result._replace(column=column))
    return [result for own in by_solver.values() for result in own]


def _data(layout: Layout, results: list[_Result]) -> pd.DataFrame:
    """The table for scripts: a row for each cell, with all the axes of its point."""
    axes = [*layout.axes, *layout.fixed]
    places = []
    records = []
    for position, row in enumerate(layout.rows):
        place = list(map(row.value, axes))
        for result in results:
            if cell := result.data[position]:
                places.append(place)
                records.append({"solver": result.column.solver, "metric": result.metric, **cell})
    data = pd.DataFrame(records, columns=None if records else ["solver", "metric", "value"])
    keys = pd.DataFrame(places, columns=axes)
    return keys.rename(columns={name: f"{name}_parameter" for name in data}).join(data)


def _notes(context: _Context, printed: list[_Result]) -> list[str]:
    spec = context.spec
    names = {result.metric for result in printed}
    metrics = spec.metric_names() + (["gap"] if "gap_percent" in names else [])
    notes = [_opening_note(context), *cells.statistics_notes(context.all_runs, spec)]
    notes += conditions_notes(context.runs, metrics, averages_repeats=cells.averages_repeats(spec))
    notes += _marks_notes([cell for result in printed for cell in result.data if cell])
    if any(result.column.published for result in printed):
        notes.append(_PUBLISHED.format(spec.published))
    if names & {"new_records", "new_proofs"}:
        notes.append(best_known.BEST_KNOWN_NOTE)
    return notes


def _opening_note(context: _Context) -> str:
    """Such as "Means of 30 runs, over all values of n, at alphabet = 8."."""
    spec = context.spec
    clauses = [f"{spec.average.capitalize()}s of {count_of(*context.usual)}"]
    if spec.average_over:
        *others, last = spec.average_over
        axes = f"{', '.join(others)} and {last}" if others else last
        clauses.append(f"over all values of {axes}")
    fixed = [f"{axis} = {setting_text(value)}" for axis, value in context.layout.fixed.items()]
    if fixed:
        clauses.append(f"at {', '.join(fixed)}")
    return ", ".join(clauses) + "."


def _marks_notes(data: list[dict[str, Any]]) -> list[str]:
    """Explain the marks that a table has, given the data of its cells."""
    with_means = [cell for cell in data if pd.isna(cell.get("stopped_at"))]
    relations = {cell.get("relation") for cell in with_means}
    relations |= {cell.get("published_relation") for cell in data}
    notes = []
    if signs := [sign.strip() for relation, sign in cells.SIGNS.items() if relation in relations]:
        notes.append(_STOPPED.format(" or ".join(signs)))
    if len(with_means) < len(data):
        notes.append(_STOPPED_SOONER)
    if "range" in relations:
        notes.append(_RANGE)
    if any(cell.get(f"lost_{status}") for cell in with_means for status in LOST):
        notes.append(_LOST)
    return notes
