"""The dissertation's values in a line figure."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rflcs_plots.figures.chart import Chart, Curve
from rflcs_plots.figures.strands import Strand
from rflcs_plots.points import SIZES

_MOST_OVERLAID = 3
_DWARFS = 5
_DOTTED = "Dotted lines are the values published in table {}."
_BESIDE = "On the right are the values published in table {}."
_THEIR_HOLLOW = "A hollow one had unfinished runs."


def published_points(
    published: pd.DataFrame, metric: str, strand: Strand, xs: list[float]
) -> pd.DataFrame:
    key = ["series", *SIZES]
    ours = [(variant.label, *point.sizes_if_plain()) for variant, point in strand.members]
    rows = published[published["metric"] == metric].dropna(subset="value").drop_duplicates(key)
    rows = rows.merge(pd.DataFrame(ours, columns=key).assign(x=xs).dropna(), on=key)
    rows = rows.reindex(columns=["x", "value", "value_high", "relation"])
    points = {
        "x": rows["x"],
        "y": rows["value"],
        "low": np.nan,
        "high": np.nan,
        "bound": rows["value_high"],
        "unfinished": rows["relation"].isin([">=", "<=", "range"]),
        "floor": rows["relation"] == ">=",
        "missing": "",
    }
    return pd.DataFrame(points).sort_values("x", ignore_index=True)


def with_overlay(chart: Chart, theirs: list[Curve]) -> Chart:
    """They get a panel of their own where they could be mistaken for ours, or would hide them."""
    if not theirs:
        return chart
    spec = chart.spec
    if not spec.log_y and _dwarfed(chart.curves, theirs):
        # A power of n stays a straight line.
        scales = {"log_y": True, "log_x": spec.log_x or spec.x == "n", "y_min": None, "y_max": None}
        spec = spec.model_copy(update=scales)
    unfinished = any(curve.points["unfinished"].any() for curve in theirs)
    beside = len(theirs) > _MOST_OVERLAID or unfinished
    notes = [(_BESIDE if beside else _DOTTED).format(spec.published), *[_THEIR_HOLLOW] * unfinished]
    return replace(chart, spec=spec, published=theirs, beside=beside, notes=chart.notes + notes)


def _dwarfed(ours: list[Curve], theirs: list[Curve]) -> bool:
    """Whether values from another machine would flatten ours on a linear axis, or ours theirs."""
    our, their = (pd.Series([c.points["y"].max() for c in side]).max() for side in (ours, theirs))
    return not our / _DWARFS <= their <= _DWARFS * our
