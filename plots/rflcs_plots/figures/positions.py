"""Which axis a figure runs along, and where on it each variant and point stands."""

import math
from collections.abc import Sequence

import pandas as pd

from rflcs_plots.figures.strands import Strand
from rflcs_plots.points import Point, Variant, options_of, points_of
from rflcs_plots.settings import Setting, ordered, setting_text
from rflcs_plots.slices import MOST_CATEGORIES, main_axis, shared_parameters, varying


def usual_x(runs: pd.DataFrame, curves: str) -> str:
    points = points_of(runs)
    x = main_axis(points, curves)
    if x == "group" and len(points) > MOST_CATEGORIES:
        return "n" if curves != "n" else "alphabet"
    generator = ["generator"] if "generator" in varying(points) else []
    sizes = ["n"] if curves == "fraction" else ["alphabet", "n"]
    sizes = [name for name in sizes if points[0].values[name] is not None]
    others = [*options_of(runs), *generator, *sizes, *points[0].parameters, "generator"]
    return x or next((name for name in others if name != curves), "n")


class Positions:
    """Numbers stand at their values. If any value is text, all are `categories`, side by side."""

    def __init__(self, x: str, strands: Sequence[Strand]) -> None:
        members = [member for strand in strands for member in strand.members]
        self._x, self._shared = x, shared_parameters([point for _, point in members])
        values = [v for v in ordered(self._value(*member) for member in members) if v is not None]
        named = any(isinstance(value, str) for value in values)
        self.categories = list(map(setting_text, values)) if named else []
        self._places = {value: at if named else float(value) for at, value in enumerate(values)}

    def of(self, strand: Strand) -> list[float]:
        """NaN for a member that does not have x."""
        values = (self._value(*member) for member in strand.members)
        return [math.nan if value is None else self._places[value] for value in values]

    def _value(self, variant: Variant, point: Point) -> Setting:
        if self._x != "generator":
            return variant.options.get(self._x, point.values.get(self._x))
        own = [name for name in point.parameters if name not in self._shared]
        words = [f"{name} = {setting_text(point.values[name])}" for name in own]
        return ", ".join([str(point.values["generator"]), *words])
