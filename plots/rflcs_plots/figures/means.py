"""The curves of a line figure or heat map: the mean of a metric along an axis."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rflcs_plots.best_known import with_published
from rflcs_plots.figures.chart import (
    Chart,
    Curve,
    CurvePlan,
    limit_remarks,
    limits_in_view,
    name_curves,
    plan_curves,
)
from rflcs_plots.grid import (
    MOST_CATEGORIES,
    SIZES,
    GridPoint,
    Setting,
    Variant,
    main_axis,
    options_of,
    ordered,
    points_of,
    setting_text,
    shared_parameters,
    slices,
    varying,
)
from rflcs_plots.labels import (
    axis_label,
    conditions_notes,
    count_of,
    is_effort,
    is_time,
    metric_label,
)
from rflcs_plots.specs import FigureSpec, Spread
from rflcs_plots.summary import LOST, half_interval, status_words, summarize

_SPREADS = {
    "interval": "Means, in bands of their 95% intervals.",
    "deviation": "Means, in bands of one standard deviation.",
    "range": "Means, in bands from the lowest run to the highest.",
    "none": "Means.",
}
_HOLLOW = (
    "A hollow marker has unfinished runs: those that were stopped count with what they had "
    "reached, and those without a result are left out."
)
_CENSORED = "No line joins it, and an arrow says that the true mean is higher."
_NO_MEAN = "No mean is drawn where half of the runs or more have no result."
_NO_TIME = "No time is drawn where most runs are unfinished, or half have no result."
_STARRED = "A value marked * has unfinished runs, which count with what they had reached."

_MOST_OVERLAID = 3
_MOST_LINEAR_RATIO = 5
_DOTTED = "Dotted lines are the values published in table {}."
_BESIDE = "On the right are the values published in table {}."
_THEIR_HOLLOW = "A hollow one had unfinished runs."


def means_chart(runs: pd.DataFrame, spec: FigureSpec, published: pd.DataFrame | None) -> Chart:
    """The mean of `spec.y` along `spec.x`, with the dissertation's values if they are given."""
    x = spec.x or _default_x(runs, spec.curves)
    spec = spec.model_copy(update={"x": x})
    shown = with_published(runs, spec.y)
    plans = plan_curves(shown, _with_rows(runs, spec), x)
    title, names = name_curves(plans, spec.curves)
    positions = _Positions(x, plans)
    plotted, limits = _plotted_means(summarize(shown, spec.y), spec), limit_remarks(runs)
    curves, theirs = [], []
    for plan, (label, key, dash) in zip(plans, names, strict=True):
        xs = positions.of(plan)
        rows = plotted.loc[[(variant.label, point.id) for variant, point in plan.members]]
        points = rows.assign(x=xs).sort_values("x", ignore_index=True)
        horizontal = bool(points["x"].isna().all())
        remarks = [limits.get(variant.label) for variant, _ in plan.members]
        remark = ", ".join(filter(None, dict.fromkeys([*remarks, _why_missing(points)])))
        joined = plan.joined and not positions.categories
        curve = Curve(label, plan.facets["solver"], key, points, dash, remark, joined, horizontal)
        curves.append(curve)
        if published is not None and not horizontal:
            theirs.append(curve._replace(points=_published_points(published, spec.y, plan, xs)))
    chart = Chart(
        spec,
        title if spec.title is None else spec.title,
        spec.x_label or axis_label(x),
        spec.y_label or metric_label(spec.y),
        curves,
        time_limits=limits_in_view(runs) if spec.y == "seconds" else [],
        categories=positions.categories,
    )
    chart = replace(chart, notes=_notes(chart) + conditions_notes(runs))
    return _with_overlay(chart, [curve for curve in theirs if not curve.points.empty])


def _with_rows(runs: pd.DataFrame, spec: FigureSpec) -> FigureSpec:
    """A heat map has a cell for every point, so sizes that form no grid get a row each."""
    if spec.kind != "heatmap" or spec.x != "n" or spec.curves != "solver":
        return spec
    grid = all(part.joined for part in slices(points_of(runs), "n"))
    return spec if grid else spec.model_copy(update={"curves": "alphabet"})


def _plotted_means(rows: pd.DataFrame, spec: FigureSpec) -> pd.DataFrame:
    """The columns of `Curve.points`, from those of `summarize`.

    A mean is left out where it would show only the time limit, or only the easy instances.
    """
    total, cut_short = rows["count"] + rows["lost"], rows["stopped"] + rows["lost"]
    hidden = (2 * rows["lost"] >= total) | (is_time(spec.y) & (2 * cut_short > total))
    causes = rows[list(LOST)].assign(time_limit=rows["time_limit"] + rows["stopped"])
    unfinished = rows["unfinished"] + rows["lost"] > 0
    censored = (rows["stopped"] > 0) & is_effort(spec.y)
    y, width = rows["mean"].mask(hidden), _half_width(rows, spec.spread)
    return pd.DataFrame(
        {
            "y": y,
            "low": np.maximum(y - width, rows["lowest"]),
            "high": np.minimum(y + width, rows["highest"]),
            "bound": rows["bound"].mask(hidden),
            "unfinished": unfinished,
            "censored": censored,
            "missing": causes.idxmax(axis=1).where(hidden & (cut_short > 0), ""),
        }
    )


def _half_width(rows: pd.DataFrame, spread: Spread) -> pd.Series | float:
    if spread == "interval":
        return half_interval(rows["deviation"], rows["count"], rows["count"] - 1).fillna(0)
    if spread == "deviation":
        return rows["deviation"].fillna(0)
    return np.inf if spread == "range" else 0.0


def _why_missing(points: pd.DataFrame) -> str:
    """For the legend, the causes of missing points that the strip above the axes does not show."""
    missing = points["missing"][points["missing"] != ""]
    nothing_drawn = len(missing) == len(points)
    if not nothing_drawn:
        missing = missing[~missing.isin(["time_limit", "skipped"])]
    causes = ", ".join(status_words(status) for status in LOST if status in set(missing))
    return (
        f"{causes} at {count_of(len(missing), 'point')}" if causes and not nothing_drawn else causes
    )


def _notes(chart: Chart) -> list[str]:
    if chart.spec.kind == "heatmap":
        return ["Means.", _STARRED] if chart.has("unfinished") else ["Means."]
    notes = [_SPREADS[chart.spec.spread]]
    if chart.has("unfinished"):
        notes += [_HOLLOW, _CENSORED] if chart.has("censored") else [_HOLLOW]
    if any((curve.points["missing"] != "").any() for curve in chart.curves):
        notes.append(_NO_TIME if is_time(chart.spec.y) else _NO_MEAN)
    if any(curve.horizontal for curve in chart.curves):
        notes.append(f"A level line does not vary {chart.spec.x}.")
    return notes


def _default_x(runs: pd.DataFrame, curves: str) -> str:
    """The parameter that varies most, or else an option, the generator or a size."""
    points = points_of(runs)
    x = main_axis(points, curves)
    if x == "group" and len(points) > MOST_CATEGORIES:
        return "n" if curves != "n" else "alphabet"
    generator = ["generator"] if "generator" in varying(points) else []
    sizes = ["n"] if curves == "fraction" else ["alphabet", "n"]
    sizes = [name for name in sizes if points[0].values[name] is not None]
    others = [*options_of(runs), *generator, *sizes, *points[0].parameters, "generator"]
    return x or next((name for name in others if name != curves), "n")


class _Positions:
    """Where points stand along x. If any value is text, all are `categories`, at 0, 1, 2, ..."""

    def __init__(self, x: str, plans: Sequence[CurvePlan]) -> None:
        members = [member for plan in plans for member in plan.members]
        self._x, self._shared = x, shared_parameters([point for _, point in members])
        values = [v for v in ordered(self._value(*member) for member in members) if v is not None]
        named = any(isinstance(value, str) for value in values)
        self.categories = list(map(setting_text, values)) if named else []
        self._places = {value: at if named else float(value) for at, value in enumerate(values)}

    def of(self, plan: CurvePlan) -> list[float]:
        """The x of each member of a curve, and NaN for one that does not have the axis."""
        values = (self._value(*member) for member in plan.members)
        return [math.nan if value is None else self._places[value] for value in values]

    def _value(self, variant: Variant, point: GridPoint) -> Setting:
        if self._x != "generator":
            return variant.options.get(self._x, point.values.get(self._x))
        own = [name for name in point.parameters if name not in self._shared]
        words = [f"{name} = {setting_text(point.values[name])}" for name in own]
        return ", ".join([str(point.values["generator"]), *words])


def _published_points(
    published: pd.DataFrame, metric: str, plan: CurvePlan, xs: list[float]
) -> pd.DataFrame:
    """The dissertation's values at the points of one of our curves."""
    key = ["series", *SIZES]
    ours = [(variant.label, *point.dissertation_sizes()) for variant, point in plan.members]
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
        "censored": rows["relation"] == ">=",
        "missing": "",
    }
    return pd.DataFrame(points).sort_values("x", ignore_index=True)


def _with_overlay(chart: Chart, theirs: list[Curve]) -> Chart:
    """Add the dissertation's curves: in a second panel if they are many or unfinished."""
    if not theirs:
        return chart
    spec = chart.spec
    if not spec.log_y and _differ_in_magnitude(chart.curves, theirs):
        # With log x too, a power of n is a straight line.
        scales = {"log_y": True, "log_x": spec.log_x or spec.x == "n", "y_min": None, "y_max": None}
        spec = spec.model_copy(update=scales)
    unfinished = any(curve.points["unfinished"].any() for curve in theirs)
    two_panels = len(theirs) > _MOST_OVERLAID or unfinished
    notes = [(_BESIDE if two_panels else _DOTTED).format(spec.published)]
    if unfinished:
        notes.append(_THEIR_HOLLOW)
    return replace(
        chart, spec=spec, published=theirs, two_panels=two_panels, notes=chart.notes + notes
    )


def _differ_in_magnitude(ours: list[Curve], theirs: list[Curve]) -> bool:
    """Whether values from another machine would flatten ours on a linear axis, or ours theirs."""
    our, their = (pd.Series([c.points["y"].max() for c in side]).max() for side in (ours, theirs))
    return not our / _MOST_LINEAR_RATIO <= their <= _MOST_LINEAR_RATIO * our
