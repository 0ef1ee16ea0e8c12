"""A figure as numbers and words, before it is drawn."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from rflcs_plots.metrics import is_time
from rflcs_plots.specs import FigureSpec

GAVE_UP = ("time_limit", "memory_limit", "error", "skipped")  # where "unavailable" says nothing


class Curve(NamedTuple):
    """`points` has x, y and `unfinished`.

    A line figure adds `low` and `high`, the band; `bound`; `floor`, where the true mean is at least
    y; and `missing`, the status for which there is no y. An anytime figure adds `bound`
    and `lacking`, where some run has no solution yet.
    """

    label: str
    style_key: str  # what its colour and marker stand for
    points: pd.DataFrame
    dash: int = 0
    remark: str = ""
    joined: bool = True  # by a line
    level: bool = False  # one point, which holds for every x

    @property
    def legend(self) -> str:
        return f"{self.label} ({self.remark})" if self.remark else self.label


@dataclass(frozen=True)
class Chart:
    spec: FigureSpec
    title: str
    x_label: str
    y_label: str
    curves: list[Curve]
    notes: list[str] = field(default_factory=list)
    time_limits: list[float] = field(default_factory=list)  # those that runs came near
    categories: list[str] = field(default_factory=list)  # the names of x = 0, 1, ..., if it has any
    published: list[Curve] = field(default_factory=list)  # the dissertation's
    beside: bool = False  # they have a panel of their own

    @property
    def has_values(self) -> bool:
        return any(curve.points["y"].notna().any() for curve in self.curves)

    def has(self, column: str) -> bool:
        """Whether any point that is drawn has something in this column."""
        curves = [curve for curve in self.curves + self.published if column in curve.points]
        return any(curve.points[column][curve.points["y"].notna()].any() for curve in curves)

    def legend_order(self) -> list[Curve]:
        """From the curve that ends highest to the lowest, then those with nothing to draw.

        Times are read at the last x, where a solver that did not finish is the slowest. Curves that
        end together are told apart by their earlier values, or in a profile by which was first.
        Where the colours stand for an axis, the curves keep its order.
        """
        if self.spec.kind == "line" and self.spec.curves != "solver":
            return self.curves

        def ending(curve: Curve) -> list[float]:
            heights = curve.points["y"]
            if self.spec.kind == "line" and is_time(self.spec.y) and heights.notna().any():
                heights = heights.mask(curve.points["missing"].isin(GAVE_UP), np.inf)
            drawn = heights.dropna().tolist()[::-1]
            if drawn and self.spec.kind == "profile":
                return [drawn[0], -curve.points["x"][heights == drawn[0]].min()]
            return drawn

        return sorted(self.curves, key=ending, reverse=True)
