"""Adds the dissertation's values to a line figure."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rflcs_plots.figures.chart import Chart, Curve
from rflcs_plots.grid import POINT_ID, SIZES, GridPoint, points_of
from rflcs_plots.specs import FigureSpec

_MOST_OVERLAID = 3
_MOST_LINEAR_RATIO = 5
_DOTTED = "Dotted lines are the values published in table {}."
_BESIDE = "On the right are the values published in table {}."
_THEIR_HOLLOW = "A hollow one had unfinished runs."


def with_overlay(chart: Chart, runs: pd.DataFrame, published: pd.DataFrame) -> Chart:
    """Add the published curves: in a panel of their own if they are many or unfinished."""
    spec = chart.spec
    values = published[published["metric"] == spec.y].dropna(subset="value")
    theirs = _published_curves(chart, runs, values)
    if not theirs:
        if not spec.overlay:  # it was asked of the whole report, and not of this figure
            return chart
        return replace(chart, warnings=[*chart.warnings, _why_nothing(spec, runs, values)])

    if not spec.log_y and _differ_in_magnitude(chart.curves, theirs):
        # With log x too, a power of n is a straight line.
        log_x = spec.log_x or spec.x == "n"
        spec = spec.model_copy(update={"log_y": True, "log_x": log_x, "y_min": None, "y_max": None})
    unfinished = any(curve.flags("unfinished").any() for curve in theirs)
    apart = not chart.is_wide and (len(theirs) > _MOST_OVERLAID or unfinished)
    notes = [*chart.notes, (_BESIDE if apart else _DOTTED).format(spec.published)]
    if unfinished:
        notes.append(_THEIR_HOLLOW)
    return replace(chart, spec=spec, published=theirs, published_apart=apart, notes=notes)


def _published_curves(chart: Chart, runs: pd.DataFrame, values: pd.DataFrame) -> list[Curve]:
    """For each of our curves, the published values at its points, if there are any."""
    grid = {point.id: point for point in points_of(runs)}
    curves = []
    for curve in chart.curves:
        if not curve.horizontal:
            points = _published_points(curve, grid, values)
            if not points.empty:
                curves.append(curve._replace(points=points))
    return curves


def _published_points(
    curve: Curve, grid: dict[int, GridPoint], values: pd.DataFrame
) -> pd.DataFrame:
    key = ["series", *SIZES]
    places = [
        (solver, *grid[point].dissertation_sizes(), x)
        for solver, point, x in curve.points[["solver", POINT_ID, "x"]].itertuples(index=False)
    ]
    ours = pd.DataFrame(places, columns=[*key, "x"]).dropna()
    rows = values.drop_duplicates(key).merge(ours, on=key)
    rows = rows.reindex(columns=["x", "value", "value_high", "relation"])
    points = {
        "x": rows["x"],
        "y": rows["value"],
        "bound": rows["value_high"],
        "unfinished": rows["relation"].isin([">=", "<=", "range"]),
        "censored": rows["relation"] == ">=",
    }
    return pd.DataFrame(points).sort_values("x", ignore_index=True)


def _why_nothing(spec: FigureSpec, runs: pd.DataFrame, values: pd.DataFrame) -> str:
    """Says what the published table has, which the figure lacks."""
    start = f"`overlay` draws nothing, since table {spec.published} has"
    if values.empty:
        return f"{start} no values of {spec.y}."
    ours = values[values["series"].isin(runs["solver"])]
    if ours.empty:
        return f"{start} only the solvers {', '.join(values['series'].unique())}."
    for size in SIZES:
        if not ours[size].isin(runs[size].dropna().tolist()).any():
            sizes = ", ".join(str(value) for value in sorted(ours[size].unique()))
            return f"{start} values only at {size} = {sizes}."
    return f"{start} no values at the figure's points."


def _differ_in_magnitude(ours: list[Curve], theirs: list[Curve]) -> bool:
    """Whether values from another machine would flatten ours on a linear axis, or ours theirs."""
    our_top = _highest(ours)
    their_top = _highest(theirs)
    return not our_top / _MOST_LINEAR_RATIO <= their_top <= _MOST_LINEAR_RATIO * our_top


def _highest(curves: list[Curve]) -> float:
    return np.fmax.reduce([y for curve in curves for y in curve.numbers("y")])
