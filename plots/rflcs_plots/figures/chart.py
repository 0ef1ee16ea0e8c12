"""A figure as numbers and words, before it is drawn."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from rflcs_plots.specs import FigureSpec


class Curve(NamedTuple):
    """`points` has x, y and unfinished; a line figure adds low, high, bound and missing."""

    label: str
    style_key: str  # what its colour and marker stand for
    points: pd.DataFrame
    dash: int = 0
    remark: str = ""
    published: pd.DataFrame | None = None
    joined: bool = True  # by a line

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
    time_limit: float | None = None  # drawn as a line, where a run hit it

    @property
    def has_values(self) -> bool:
        return any(curve.points["y"].notna().any() for curve in self.curves)

    @property
    def has_unfinished_points(self) -> bool:
        return any((c.points["unfinished"] & c.points["y"].notna()).any() for c in self.curves)

    def legend_order(self) -> list[Curve]:
        """From the curve that ends highest to the lowest, then those with nothing to draw.

        Curves that end together are told apart by their earlier values, or in a profile by which
        got there first.
        """

        def ending(curve: Curve) -> list[float]:
            drawn = curve.points[curve.points["y"].notna()]
            heights = drawn["y"].tolist()[::-1]
            if heights and self.spec.kind == "profile":
                return [heights[0], -drawn["x"][drawn["y"] == heights[0]].min()]
            return heights

        return sorted(self.curves, key=ending, reverse=True)
