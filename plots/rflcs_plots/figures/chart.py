"""A figure as data, before it is drawn."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from rflcs_plots.specs import FigureSpec

# Why a point may have no value. A solver that is not installed is no sign of a hard point.
GAVE_UP = ("time_limit", "memory_limit", "error", "skipped")

MOST_CURVES = 12  # so many can each have a colour and a marker of their own


class Curve(NamedTuple):
    """One curve of a figure, or one row of a heat map.

    Attributes:
        label: Its name, which no other curve of the figure has.
        solver: The solver that it belongs to.
        style_key: What its colour and marker stand for, such as the label of its solver.
        points: A frame with `x`, `y` and `unfinished`, which is true where a run was stopped. It
            may have `missing`, the status that left a point without a value. Each kind of figure
            adds its own columns.
        dash: The number of its line style.
        remark: Follows the label in brackets.
        joined: Whether a line joins its points.
        horizontal: It has one point, which holds for every x.
        panel: The title of its panel, if the figure has too many curves for one.
    """

    label: str
    solver: str
    style_key: str
    points: pd.DataFrame
    dash: int = 0
    remark: str = ""
    joined: bool = True
    horizontal: bool = False
    panel: str = ""

    @property
    def legend(self) -> str:
        return f"{self.label} ({self.remark})" if self.remark else self.label

    @property
    def has_values(self) -> bool:
        return bool(np.isfinite(self.numbers("y")).any())

    def numbers(self, column: str) -> np.ndarray:
        """A column of its points. Where it lacks one, all values are NaN."""
        if column not in self.points:
            return np.full(len(self.points), np.nan)
        return self.points[column].to_numpy(float)

    def flags(self, column: str) -> np.ndarray:
        """Which points have a value in the column that is true, or a number other than zero."""
        return np.nan_to_num(self.numbers(column)) != 0

    def missing_for(self, *causes: str) -> np.ndarray:
        """Which points have no value for one of these causes."""
        if "missing" not in self.points:
            return np.zeros(len(self.points), bool)
        return np.isin(self.points["missing"].tolist(), causes)


@dataclass(frozen=True)
class Chart:
    """All that a figure shows.

    Attributes:
        spec: Its declaration, with the defaults filled in.
        title, x_label, y_label: Its text.
        curves: The curves of the record's runs. A solver's curves follow the order of its points.
        notes: Sentences for the caption.
        warnings: Sentences on the keys of the spec that had no effect.
        time_limits: The limits to draw as lines.
        categories: The names of x = 0, 1, ..., if x is not a number.
        published: The curves that Tjandraatmadja's dissertation published, to compare with.
        published_apart: These have a panel of their own.
    """

    spec: FigureSpec
    title: str
    x_label: str
    y_label: str
    curves: list[Curve]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    time_limits: list[float] = field(default_factory=list)
    categories: list[str] = field(default_factory=list)
    published: list[Curve] = field(default_factory=list)
    published_apart: bool = False

    @property
    def has_values(self) -> bool:
        return any(curve.has_values for curve in self.curves)

    @property
    def panels(self) -> list[str]:
        """The titles of the panels of our curves. A single panel has an empty one."""
        return list(dict.fromkeys(curve.panel for curve in self.curves)) or [""]

    @property
    def is_wide(self) -> bool:
        """Whether it has panels side by side."""
        return self.published_apart or len(self.panels) > 1

    @cached_property
    def x_values(self) -> list[float]:
        """The distinct x of `curves`, in order."""
        xs = np.unique([x for curve in self.curves for x in curve.numbers("x")])
        return xs[~np.isnan(xs)].tolist()

    def has(self, column: str) -> bool:
        """Whether any point that is drawn has a true or non-zero value in this column."""
        for curve in self.curves + self.published:
            if column in curve.points and curve.flags(column)[~np.isnan(curve.numbers("y"))].any():
                return True
        return False


def join_remarks(*remarks: str | None) -> str:
    """The distinct remarks that are not empty, with commas between them.

    >>> join_remarks("no proof", None, "limit 2 s", "", "no proof")
    'no proof, limit 2 s'
    """
    return ", ".join(dict.fromkeys(remark for remark in remarks if remark))
