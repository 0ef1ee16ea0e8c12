"""A figure as data, before it is drawn, and how runs are grouped into its curves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from rflcs_plots.grid import (
    POINT_ID,
    SIZES,
    GridPoint,
    Setting,
    Variant,
    parameter,
    points_of,
    setting_text,
    slices,
    variants_of,
)
from rflcs_plots.labels import all_limits, limit_words, limits_by_solver
from rflcs_plots.metrics import is_time
from rflcs_plots.runs import solvers_of
from rflcs_plots.significance import Ranking
from rflcs_plots.specs import FigureSpec
from rflcs_plots.summary import solvers_with

# Why a point may have no value. "unavailable" is not among them: it says nothing about the point.
GAVE_UP = ("time_limit", "memory_limit", "error", "skipped")

_DASHES = 3  # line styles that tell apart the curves of one colour
_PLAIN = ("uniform", "files")  # generators that go without saying

_NEAR = 0.8  # a run that takes this share of its time limit came near it


class Curve(NamedTuple):
    """One curve of a figure, or one row of a heat map.

    Attributes:
        label: Its name in the legend.
        solver: The solver that it belongs to.
        style_key: What its colour and marker stand for.
        points: A frame with `x`, `y` and `unfinished`. A line figure adds `low` and `high` (the
            band), `bound`, `censored` (the true mean is at least y) and `missing` (the status
            that explains why there is no y). An anytime figure adds `bound` and `no_solution`
            (some run has none yet). A box adds `lowest` and `highest`, a tradeoff figure each
            marker's `text`, and a fit its `fitted` values.
        dash: The number of its line style.
        remark: Follows the label in brackets.
        joined: Whether a line joins its points.
        horizontal: It has one point, which holds for every x.
    """

    label: str
    solver: str
    style_key: str
    points: pd.DataFrame
    dash: int = 0
    remark: str = ""
    joined: bool = True
    horizontal: bool = False

    @property
    def legend(self) -> str:
        return f"{self.label} ({self.remark})" if self.remark else self.label


@dataclass(frozen=True)
class Chart:
    """All that a figure shows.

    Attributes:
        spec: Its declaration, with the defaults filled in.
        title, x_label, y_label: Its text.
        curves: Ours, with those of each solver in the order of the grid.
        notes: Sentences for the caption.
        time_limits: The limits to draw as lines.
        categories: The names of x = 0, 1, ..., if x is not a number.
        published: The dissertation's curves.
        two_panels: These have a panel of their own.
        ranking: What a figure of ranks shows.
    """

    spec: FigureSpec
    title: str
    x_label: str
    y_label: str
    curves: list[Curve]
    notes: list[str] = field(default_factory=list)
    time_limits: list[float] = field(default_factory=list)
    categories: list[str] = field(default_factory=list)
    published: list[Curve] = field(default_factory=list)
    two_panels: bool = False
    ranking: Ranking | None = None

    @property
    def has_values(self) -> bool:
        return any(curve.points["y"].notna().any() for curve in self.curves)

    def has(self, column: str) -> bool:
        """Whether any point that is drawn has something in this column."""
        curves = [curve for curve in self.curves + self.published if column in curve.points]
        return any(curve.points[column][curve.points["y"].notna()].any() for curve in curves)

    def legend_order(self) -> list[Curve]:
        """The solvers from the one that ends highest to the lowest, then those that draw nothing.

        A solver's own curves keep the order of the grid, so that sizes ascend. If the colours
        stand for an axis, all curves do, and so do boxes.
        """
        if self.spec.kind == "box" or (self.spec.kind == "line" and self.spec.curves != "solver"):
            return self.curves
        by_height = sorted(self.curves, key=self._last_heights, reverse=True)
        solvers = list(dict.fromkeys(curve.solver for curve in by_height))
        return sorted(self.curves, key=lambda curve: solvers.index(curve.solver))

    def _last_heights(self, curve: Curve) -> list[float]:
        """The curve's values from right to left. A time that it did not finish is infinite."""
        heights = curve.points["y"]
        if self.spec.kind == "line" and is_time(self.spec.y) and heights.notna().any():
            heights = heights.mask(curve.points["missing"].isin(GAVE_UP), np.inf)
        drawn = heights.dropna().tolist()[::-1]
        if drawn and self.spec.kind == "profile":
            # Of profiles that end at one height, the first to reach it is the best.
            return [drawn[0], -curve.points["x"][heights == drawn[0]].min()]
        return drawn


class CurvePlan(NamedTuple):
    """The runs of one curve.

    Attributes:
        facets: What it holds fixed, in words: {"solver": "greedy", "n": "n = 512"}.
        members: The variant and point behind each of its markers.
        joined: Whether a line joins them.
    """

    facets: dict[str, str]
    members: list[tuple[Variant, GridPoint]]
    joined: bool


class CurveName(NamedTuple):
    label: str
    style_key: str
    dash: int


def plan_curves(runs: pd.DataFrame, spec: FigureSpec, x: str | None) -> list[CurvePlan]:
    """Group the runs into curves. Only x varies along one, so no two points are ever averaged."""
    variants, reporting = variants_of(runs), solvers_with(runs, spec.y)
    families: dict[tuple[str, Setting], list[Variant]] = {}
    for label in dict.fromkeys([*solvers_of(runs, spec.solvers), *variants]):
        if label in reporting:
            variant = variants[label]
            name = variant.label_without([x or "", spec.curves])
            families.setdefault((name, variant.options.get(spec.curves)), []).append(variant)
    present = set(runs[["solver", POINT_ID]].drop_duplicates().itertuples(index=False, name=None))
    parts, plans = slices(points_of(runs), x, spec.curves), []
    for (name, option), family in families.items():
        for part in parts:
            members = [(v, p) for v in family for p in part.points if (v.label, p.id) in present]
            held = {spec.curves: option} | part.held
            facets = {key: _words(key, value) for key, value in held.items() if value is not None}
            if members:
                plans.append(CurvePlan({"solver": name} | facets, members, part.joined))
    return plans


def _words(name: str, value: Setting) -> str:
    return str(value) if name == "generator" else f"{name} = {setting_text(value)}"


def name_curves(plans: Sequence[CurvePlan], curves: str) -> tuple[str, list[CurveName]]:
    """A title of what all curves share, and for each a name of what sets it apart.

    The axis `curves` gets the colours, and whatever else differs gets dashes. If there are too few
    dashes, each curve has a colour of its own.
    """
    coloured = parameter(curves)
    in_title, in_labels = _divide_facets(plans, coloured)
    title = ", ".join(plans[0].facets[key] for key in in_title)

    def words(plan: CurvePlan, without: str = "") -> str:
        keys = [key for key in in_labels if key != without and key in plan.facets]
        return ", ".join(plan.facets[key] for key in keys)

    def has_colour(plan: CurvePlan) -> bool:
        return coloured in in_labels and coloured in plan.facets

    dashed = list(dict.fromkeys(words(plan, coloured) for plan in plans if has_colour(plan)))
    names = []
    for plan in plans:
        label = words(plan) or plan.facets["solver"]
        if has_colour(plan) and len(dashed) <= _DASHES:
            dash = dashed.index(words(plan, coloured))
            names.append(CurveName(label, plan.facets[coloured], dash))
        else:
            names.append(CurveName(label, label, 0))
    return title, names


def _divide_facets(plans: Sequence[CurvePlan], coloured: str) -> tuple[list[str], list[str]]:
    """The facets that go in the title, and those that go in the curves' labels."""
    used = dict.fromkeys(key for plan in plans for key in plan.facets)
    keys = [key for key in dict.fromkeys(["solver", "generator", *SIZES, *used]) if key in used]
    in_labels = [key for key in keys if len({plan.facets.get(key) for plan in plans}) > 1]
    if coloured in keys and coloured != "solver":
        in_labels = [key for key in keys if key in (*in_labels, coloured)]
    in_labels = in_labels or ["solver"]
    in_title = [key for key in keys if key not in in_labels]
    if "generator" in in_title and plans[0].facets["generator"] in _PLAIN:
        in_title.remove("generator")
    return in_title, in_labels


def limits_in_view(runs: pd.DataFrame) -> list[float]:
    """The time limits to draw: all if a run came near its own, and else none, to save room."""
    near = (runs["status"] == "time_limit") | (runs["seconds"] >= _NEAR * runs["time_limit"])
    limits = [limit for limit in all_limits(runs) if math.isfinite(limit)]
    return limits if (near & runs["time_limit"].notna()).any() else []


def limit_remarks(runs: pd.DataFrame) -> dict[str, str]:
    """Each solver's time limit for the legend, if the limits are drawn and they differ."""
    remarks = {name: f"limit {limit_words(own)}" for name, own in limits_by_solver(runs).items()}
    return remarks if len(set(remarks.values())) > 1 and limits_in_view(runs) else {}
