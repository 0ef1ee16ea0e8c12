"""The rows of a table of means: a point each, or a point and values of varied options."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from rflcs_plots.points import (
    CELL,
    SIZES,
    Point,
    Variant,
    options_of,
    parameters_of,
    points_of,
    variants_of,
)
from rflcs_plots.runs import solvers_of
from rflcs_plots.settings import Setting, in_order, setting_text
from rflcs_plots.tables.table import Column


class Row(NamedTuple):
    point: Point
    options: dict[str, Setting]

    def value(self, name: str) -> Setting:
        return self.options.get(name, self.point.stated(name))


class Layout:
    """The options among `named` go in the rows, and the rest of a variant's label in a column."""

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
        columns = {name: [row.value(name) for row in self.rows] for name in self.names}
        return [
            Column(name, list(map(setting_text, own)), is_text=any(isinstance(v, str) for v in own))
            for name, own in columns.items()
        ]

    def columns(self, runs: pd.DataFrame, order: tuple[str, ...]) -> dict[str, list[str | None]]:
        """For each heading, the label that fills each row. Without the options, it fills all."""
        families: dict[str, list[Variant]] = {}
        for label in solvers_of(runs, order):
            variant = self._variants[label]
            families.setdefault(variant.label_without(self._options), []).append(variant)
        return {heading: self._labels(family) for heading, family in families.items()}

    def places(self, labels: Sequence[str | None]) -> list[tuple[str | None, int]]:
        """A column's solver and cell in each row."""
        return [(label, row.point.cell) for label, row in zip(labels, self.rows, strict=True)]

    def _labels(self, family: list[Variant]) -> list[str | None]:
        labels = {self._own(variant): variant.label for variant in family}
        return [labels.get(tuple(row.options.items()), labels.get(())) for row in self.rows]

    def _own(self, variant: Variant) -> tuple[tuple[str, Setting], ...]:
        return tuple((key, variant.options[key]) for key in self._options if key in variant.options)

    def _rows(self, runs: pd.DataFrame, points: list[Point]) -> list[Row]:
        settings: dict[int, dict[tuple[tuple[str, Setting], ...], None]] = {}
        for label, cell in runs[["solver", CELL]].drop_duplicates().itertuples(index=False):
            if own := self._own(self._variants[label]):
                settings.setdefault(cell, {})[own] = None
        return [Row(point, dict(own)) for point in points for own in settings.get(point.cell, [()])]
