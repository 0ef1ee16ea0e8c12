"""Groups runs into the curves of a figure, and names these.

A facet is something that a curve holds fixed: its solver, or the value of an axis.
"""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from rflcs_plots.figures.chart import MOST_CURVES, Curve
from rflcs_plots.grid import (
    POINT_ID,
    SIZES,
    GridPoint,
    Setting,
    Variant,
    parameter,
    points_of,
    setting_text,
    variants_of,
)
from rflcs_plots.runs import solvers_of
from rflcs_plots.slices import slices
from rflcs_plots.specs import FigureSpec
from rflcs_plots.summary import solvers_with

_DASHES = 3  # line styles that tell apart the curves of one colour
_MOST_PANELS = 12
_PLAIN = ("uniform", "files")  # generators that go without saying


class Member(NamedTuple):
    """What one marker of a curve stands for."""

    variant: Variant
    point: GridPoint

    @property
    def key(self) -> tuple[str, int]:
        """Its row in the frame from `summarize`."""
        return self.variant.label, self.point.id

    def value(self, axis: str) -> Setting:
        return self.variant.options.get(axis, self.point.values.get(axis))


class CurvePlan(NamedTuple):
    """The runs of one curve.

    Attributes:
        facets: Its facets in words: {"solver": "greedy", "n": "n = 512"}.
        members: One for each of its markers.
        joined: Whether a line joins them.
    """

    facets: dict[str, str]
    members: list[Member]
    joined: bool

    def words(self, facets: Sequence[str]) -> str:
        return ", ".join(self.facets[name] for name in facets if name in self.facets)


def plan_curves(runs: pd.DataFrame, spec: FigureSpec, x: str | None) -> list[CurvePlan]:
    """Group the runs into curves. Only x varies along one, so no two points are ever averaged."""
    present = set(zip(runs["solver"].tolist(), runs[POINT_ID].tolist(), strict=True))
    parts = slices(points_of(runs), x, spec.curves)
    plans = []
    for (solver, option), variants in _variants_by_curve(runs, spec, x).items():
        for part in parts:
            candidates = [Member(variant, point) for variant in variants for point in part.points]
            members = [member for member in candidates if member.key in present]
            if members:
                held = {spec.curves: option} | part.held
                plans.append(CurvePlan({"solver": solver} | _in_words(held), members, part.joined))
    return plans


def _variants_by_curve(
    runs: pd.DataFrame, spec: FigureSpec, x: str | None
) -> dict[tuple[str, Setting], list[Variant]]:
    """The variants that differ only in x, by the solver's name and their value of `spec.curves`."""
    variants = variants_of(runs)
    reporting = solvers_with(runs, spec.y)
    groups: dict[tuple[str, Setting], list[Variant]] = {}
    for label in dict.fromkeys([*solvers_of(runs, spec.solvers), *variants]):
        if label in reporting:
            variant = variants[label]
            solver = variant.label_without([x or "", spec.curves])
            groups.setdefault((solver, variant.options.get(spec.curves)), []).append(variant)
    return groups


def _in_words(held: dict[str, Setting]) -> dict[str, str]:
    words = {}
    for name, value in held.items():
        if value is not None:
            words[name] = str(value) if name == "generator" else f"{name} = {setting_text(value)}"
    return words


class Naming:
    """Names the curves of a figure by the facets in which they differ.

    The axis `curves` gets the colours. Whatever else differs gets dashes, or panels if there are
    too many curves for one. Where neither will do, each curve has a colour of its own.

    Attributes:
        title: The facets that all curves share.
    """

    def __init__(self, plans: Sequence[CurvePlan], spec: FigureSpec) -> None:
        self._coloured = parameter(spec.curves)
        shared, self._differing = _divide_facets(plans, self._coloured)
        self._others = [name for name in self._differing if name != self._coloured]
        coloured = [plan for plan in plans if self._has_colour(plan)]
        # Each of these is a dash or a panel.
        self._kinds = list(dict.fromkeys(plan.words(self._others) for plan in coloured))
        self._in_panels = (
            len(coloured) == len(plans) > MOST_CURVES
            and 1 < len(self._kinds) <= _MOST_PANELS
            and spec.kind != "heatmap"
        )
        self.title = plans[0].words(shared) if plans else ""

    def curve(self, plan: CurvePlan, points: pd.DataFrame) -> Curve:
        """The plan's curve, with its label, colour, dash and panel."""
        solver = plan.facets["solver"]
        label = plan.words(self._differing) or solver
        kind = plan.words(self._others)
        if self._in_panels:
            return Curve(label, solver, plan.facets[self._coloured], points, panel=kind)
        if self._has_colour(plan) and len(self._kinds) <= _DASHES:
            dash = self._kinds.index(kind)
            return Curve(label, solver, plan.facets[self._coloured], points, dash)
        return Curve(label, solver, label, points)

    def _has_colour(self, plan: CurvePlan) -> bool:
        return self._coloured in self._differing and self._coloured in plan.facets


def _divide_facets(plans: Sequence[CurvePlan], coloured: str) -> tuple[list[str], list[str]]:
    """The facets that go in the title, and those that go in the curves' labels."""
    used = [name for plan in plans for name in plan.facets]
    in_order = dict.fromkeys(["solver", "generator", *SIZES, *used])
    names = [name for name in in_order if name in used]

    def tells_apart(name: str) -> bool:
        if name == coloured != "solver":
            return True
        return len({plan.facets.get(name) for plan in plans}) > 1

    in_labels = [name for name in names if tells_apart(name)] or ["solver"]
    in_title = [name for name in names if name not in in_labels]
    if "generator" in in_title and plans[0].facets["generator"] in _PLAIN:
        in_title.remove("generator")
    return in_title, in_labels
