"""What lies along the x axis of a line figure, and where each point stands on it."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from rflcs_plots.figures.curves import CurvePlan, Member, plan_curves
from rflcs_plots.grid import (
    MOST_CATEGORIES,
    Setting,
    options_of,
    ordered,
    parameter,
    points_of,
    setting_text,
    shared_parameters,
    varying,
)
from rflcs_plots.numerals import evaluate
from rflcs_plots.slices import main_axis
from rflcs_plots.specs import NO_LIMIT, FigureSpec, is_number


def default_x(runs: pd.DataFrame, curves: str) -> str:
    """The parameter that varies most, or else an option, the generator or a size."""
    points = points_of(runs)
    main = main_axis(points, curves)
    if main == "group" and len(points) > MOST_CATEGORIES:
        return "alphabet" if curves == "n" else "n"
    if main:
        return main
    candidates = options_of(runs)
    if "generator" in varying(points):
        candidates.append("generator")
    sizes = ["n"] if curves == "fraction" else ["alphabet", "n"]
    candidates += [name for name in sizes if points[0].values[name] is not None]
    candidates += [*points[0].parameters, "generator"]
    return next((name for name in candidates if name != curves), "n")


def plan_along_x(runs: pd.DataFrame, spec: FigureSpec) -> list[CurvePlan]:
    """Group the runs into curves along `spec.x`.

    If x is arithmetic, the curves follow that one of its axes which gives them the most positions.
    """
    if not spec.x_is_arithmetic:
        return plan_curves(runs, spec, spec.x)

    def mean_positions(plans: list[CurvePlan]) -> float:
        counts = [len({_worked_out(spec, member) for member in plan.members}) for plan in plans]
        return sum(counts) / max(1, len(counts))

    axes = [name for name in spec.x_axes() if parameter(name) != parameter(spec.curves)]
    if not axes:
        return plan_curves(runs, spec, None)
    return max((plan_curves(runs, spec, axis) for axis in axes), key=mean_positions)


def _worked_out(spec: FigureSpec, member: Member) -> float | None:
    """The value of an x that is arithmetic, or None if it has none at this member."""
    values = {name: member.value(name) for name in spec.x_axes()}
    if not all(map(is_number, values.values())):
        return None
    numbers = {name: np.float64(value) for name, value in values.items()}
    x = evaluate(str(spec.x), numbers, np.float64)
    # Rounded, so that points which ought to share a position do.
    return float(f"{x:.12g}") if math.isfinite(x) else None


class Positions:
    """Where points stand along x.

    Attributes:
        categories: The names of the values, if these stand at 0, 1, 2 and so on. They do if one of
            them is text, and in a box figure.
    """

    def __init__(self, spec: FigureSpec, plans: Sequence[CurvePlan]) -> None:
        members = [member for plan in plans for member in plan.members]
        self._spec = spec
        self._shared = shared_parameters([member.point for member in members])
        values = [value for value in ordered(map(self._value, members)) if value is not None]
        texts = {value for value in values if isinstance(value, str)}
        self._have_order = spec.kind != "box" and texts <= {NO_LIMIT}
        self._places: dict[Setting, float] = {None: math.nan}
        if texts or spec.kind == "box":
            self.categories = [self._name(value) for value in values]
            self._places |= {value: place for place, value in enumerate(values)}
        else:
            self.categories = []
            self._places |= {value: float(value) for value in values}

    def of(self, plan: CurvePlan) -> list[float]:
        """The x of each member of a curve, and NaN for one that has none."""
        return [self._places[self._value(member)] for member in plan.members]

    def may_join(self, plan: CurvePlan) -> bool:
        """Whether a line joins the members. Arithmetic can put several of them at one x."""
        xs = [x for x in self.of(plan) if not math.isnan(x)]
        return plan.joined and self._have_order and len(set(xs)) == len(xs)

    def _value(self, member: Member) -> Setting:
        if self._spec.x_is_arithmetic:
            return _worked_out(self._spec, member)
        if self._spec.x != "generator":
            return member.value(str(self._spec.x))
        point = member.point
        own = [name for name in point.parameters if name not in self._shared]
        words = [f"{name} = {setting_text(point.values[name])}" for name in own]
        return ", ".join([str(point.values["generator"]), *words])

    def _name(self, value: Setting) -> str:
        return f"{value:.4g}" if self._spec.x_is_arithmetic else setting_text(value)
