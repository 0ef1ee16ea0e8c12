"""The rows of a table of means, and the solver that fills each of its cells."""

from collections.abc import Collection, Iterator, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

import pandas as pd

from rflcs_plots.grid import (
    POINT_ID,
    SIZES,
    GridPoint,
    Setting,
    in_order,
    options_of,
    parameter,
    parameters_of,
    points_of,
    setting_text,
    variants_of,
)
from rflcs_plots.runs import solvers_of
from rflcs_plots.specs import BUILT_IN_AXES, TableSpec
from rflcs_plots.tables.table import Column

Place: TypeAlias = tuple[str | None, int]  # a solver's label, if any fills the cell, and a point id
_Settings: TypeAlias = tuple[tuple[str, Setting], ...]  # axes, each with its value


class Row(NamedTuple):
    """A point, with a value of each varied option that the table has in its rows."""

    point: GridPoint
    options: _Settings

    def value(self, axis: str) -> Setting:
        return dict(self.options).get(axis, self.point.stated(axis))


class Layout:
    """Which axes make the rows of a table, and which solver fills each cell.

    Varied options that the spec's `rows` names go in the rows, and the others stay in the headings.

    Args:
        runs: The table's runs.
        points: Their points, and maybe others.
        named: The spec's `rows`.

    Attributes:
        axes: Those in the first columns.
        fixed: The axes with one value throughout, which a note states.
        rows: The rows, in order.
    """

    def __init__(self, runs: pd.DataFrame, points: list[GridPoint], named: Sequence[str]) -> None:
        self._row_options = [axis for axis in named if axis in options_of(runs)]
        self._variants = variants_of(runs)
        ids_with_runs = set(runs[POINT_ID])
        rows = self._unordered_rows(runs, [point for point in points if point.id in ids_with_runs])

        candidates = [*named, "generator", "group", *SIZES, *parameters_of(points)]
        values = {axis: {row.value(axis) for row in rows} for axis in candidates}
        if len(values["generator"]) == 1 and "generator" not in named:
            del values["generator"]
        stated = [axis for axis in values if values[axis] != {None}]
        needed = [axis for axis in stated if axis in named or len(values[axis]) > 1]
        if named and needed:
            self.axes = needed
        else:
            self.axes = stated or ["generator"]
        self.fixed = {axis: rows[0].value(axis) for axis in stated if axis not in self.axes}
        self.rows = in_order(rows, [list(map(row.value, self.axes)) for row in rows])

    def tell_rows_apart(self, axes: Sequence[str]) -> bool:
        """Whether no two rows have the same values on these axes."""
        distinct = {tuple(map(row.value, axes)) for row in self.rows}
        return len(distinct) == len(self.rows)

    def column_of(self, axis: str) -> Column:
        """Each row's value on an axis."""
        values = [row.value(axis) for row in self.rows]
        is_text = any(isinstance(value, str) for value in values)
        cells = list(map(setting_text, values))
        return Column(axis, cells, name=axis, values=values, is_text=is_text)

    def places(self, runs: pd.DataFrame, order: tuple[str, ...]) -> dict[str, list[Place]]:
        """For the heading of each solver of these runs, what fills each row of its column.

        A solver that does not vary the rows' options fills every row of its point.
        """
        labels_under: dict[str, dict[_Settings, str]] = {}
        for label in solvers_of(runs, order):
            heading = self._variants[label].label_without(self._row_options)
            labels_under.setdefault(heading, {})[self._settings_of(label)] = label
        places = {}
        for heading, labels in labels_under.items():
            unvaried = labels.get(())
            places[heading] = [
                (labels.get(row.options, unvaried), row.point.id) for row in self.rows
            ]
        return places

    def places_of(self, label: str) -> list[Place]:
        """The places of a column that one label fills throughout."""
        return [(label, row.point.id) for row in self.rows]

    def _settings_of(self, label: str) -> _Settings:
        """A variant's values of the options that stand in the rows."""
        options = self._variants[label].options
        return tuple((name, options[name]) for name in self._row_options if name in options)

    def _unordered_rows(self, runs: pd.DataFrame, points: list[GridPoint]) -> list[Row]:
        settings_at: dict[int, list[_Settings]] = {point.id: [] for point in points}
        for label, point_id in runs[["solver", POINT_ID]].drop_duplicates().itertuples(index=False):
            settings = self._settings_of(label)
            if settings and settings not in settings_at[point_id]:
                settings_at[point_id].append(settings)
        rows = []
        for point in points:
            rows += [Row(point, settings) for settings in settings_at[point.id] or [()]]
        return rows


def with_merged_variants(runs: pd.DataFrame, spec: TableSpec) -> tuple[pd.DataFrame, TableSpec]:
    """Merge the variants that differ only in the options of the spec's `average_over`.

    Returns:
        The runs, of which those on an instance are now repeats, and the spec with the new labels.
    """
    options = [axis for axis in spec.average_over if axis in options_of(runs)]
    if not options:
        return runs, spec
    labels = {}
    still_varied = {}
    for label, variant in variants_of(runs).items():
        labels[label] = variant.label_without(options)
        still_varied[label] = " ".join(name for name in variant.options if name not in options)
    merged = runs.assign(solver=runs["solver"].map(labels), varied=runs["solver"].map(still_varied))
    solvers = tuple(labels.get(name, name) for name in spec.solvers)
    return merged, spec.model_copy(update={"solvers": solvers})


def with_merged_points(runs: pd.DataFrame, spec: TableSpec) -> tuple[pd.DataFrame, list[GridPoint]]:
    """Merge the points that differ only along the spec's `average_over`.

    Returns:
        The runs with the ids of the merged points, and these points.
    """
    points = points_of(runs)
    merged_axes = set(map(parameter, spec.average_over))
    if merged_axes.isdisjoint([*BUILT_IN_AXES, *parameters_of(points)]):
        return runs, points

    named = [axis for axis in spec.rows if axis not in options_of(runs)]
    members: dict[_Settings, list[GridPoint]] = {}
    for point in points:
        for settings in _settings_kept(point, merged_axes, named):
            members.setdefault(settings, []).append(point)

    merged_points = []
    merged_runs = []
    for number, (settings, own_points) in enumerate(members.items()):
        parameters = tuple(axis for axis, _ in settings if axis != "generator")
        merged_points.append(GridPoint(number, parameters, dict(settings), {}, frozenset()))
        own_runs = runs[runs[POINT_ID].isin([point.id for point in own_points])]
        merged_runs.append(own_runs.assign(**{POINT_ID: number}))
    # In the runs' own order, which is that of the solvers.
    return pd.concat(merged_runs).sort_index(kind="stable", ignore_index=True), merged_points


def _settings_kept(
    point: GridPoint, merged_axes: Collection[str], named: list[str]
) -> Iterator[_Settings]:
    """What names the merged point that a point belongs to.

    Along n, an alphabet of n/4 stays n/4. So a point that was written in two ways belongs to two.
    """
    axes = ["generator", *point.parameters]
    if "group" in axes and any(size in merged_axes for size in SIZES):
        axes.remove("group")  # a group of files stands for its sizes
        axes += SIZES
    if "fraction" in named:
        axes = [axis for axis in axes if axis != "alphabet"]
    kept = [axis for axis in dict.fromkeys([*axes, *named]) if axis not in merged_axes]
    written = point.written if "n" in merged_axes else {}
    ways = [written.get(axis, [point.stated(axis)]) for axis in kept]
    for values in product(*ways):
        yield tuple(zip(kept, values, strict=True))
