"""The curves of line, box and tradeoff figures and heat maps: a metric's average at each point."""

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
    metric_label,
)
from rflcs_plots.metrics import drift, is_effort, is_time
from rflcs_plots.significance import power_law
from rflcs_plots.specs import NO_LIMIT, FigureSpec
from rflcs_plots.summary import LOST, half_interval, status_words, summarize

_SPREADS = {
    "interval": "{}s, in bands of their 95% intervals.",
    "deviation": "{}s, in bands of one standard deviation.",
    "quartiles": "{}s, in bands between the quartiles.",
    "range": "{}s, in bands from the lowest instance to the highest.",
    "none": "{}s.",
}
_BOXES = "A box spans the quartiles, with the median marked, and its whiskers reach the extremes."
_FIT = (
    "A dashed line is a power law, fitted by least squares to the logarithms of a curve's positive "
    "points whose runs all finished. The exponents, with their 95% intervals: {}."
)
_NO_FIT = "none, as it has fewer than three such points along a numeric axis"
_HOLLOW = (
    "A hollow marker has unfinished runs: those that were stopped count with what they had "
    "reached, and those without a result are left out."
)
_CENSORED = "No line joins it, and an arrow says that the true {} is higher."
_NO_MEAN = "No {} is drawn where half of the runs or more have no result."
_NO_TIME = "No time is drawn where most runs are unfinished, or half have no result."
_STARRED = "A value marked * has unfinished runs, which count with what they had reached."

_CAUSES = (*LOST, "infeasible")  # of a point without a value

_MOST_OVERLAID = 3
_MOST_LINEAR_RATIO = 5
_DOTTED = "Dotted lines are the values published in table {}."
_BESIDE = "On the right are the values published in table {}."
_THEIR_HOLLOW = "A hollow one had unfinished runs."


def means_chart(runs: pd.DataFrame, spec: FigureSpec, published: pd.DataFrame | None) -> Chart:
    """The mean of `spec.y` along `spec.x`, with the dissertation's values if they are given."""
    x = spec.x or _default_x(runs, spec.curves)
    spec = spec.model_copy(update={"x": x, "spread": _spread(spec)})
    shown = with_published(runs, spec.y)
    plans = plan_curves(shown, _with_rows(runs, spec), x)
    title, names = name_curves(plans, spec.curves)
    positions = _Positions(x, plans, evenly=spec.kind == "box")
    plotted, limits = _plotted(shown, spec.y, spec), limit_remarks(runs)
    curves, theirs = [], []
    for plan, (label, key, dash) in zip(plans, names, strict=True):
        xs = positions.of(plan)
        rows = plotted.loc[[(variant.label, point.id) for variant, point in plan.members]]
        points = rows.assign(x=xs).sort_values("x", ignore_index=True)
        horizontal = bool(points["x"].isna().all())
        remarks = [limits.get(variant.label) for variant, _ in plan.members]
        remark = ", ".join(filter(None, dict.fromkeys([*remarks, _why_missing(points)])))
        joined = plan.joined and positions.in_order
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
    chart = replace(chart, notes=_notes(chart))
    chart = _with_fits(chart) if spec.fit else chart
    chart = replace(chart, notes=chart.notes + conditions_notes(runs, [spec.y]))
    return _with_overlay(chart, [curve for curve in theirs if not curve.points.empty])


def tradeoff_chart(runs: pd.DataFrame, spec: FigureSpec) -> Chart:
    """One metric against another, with a marker for each solver at each point.

    A line joins the values of a varied option.
    """
    y, x = spec.metric_names()
    log_x = spec.log_x or (is_time(x) and "log_x" not in spec.model_fields_set)
    spec = spec.model_copy(update={"spread": _spread(spec), "log_x": log_x})
    option = next((name for name in options_of(runs) if name != spec.curves), "")
    plans = plan_curves(runs, spec, option or None)
    title, names = name_curves(plans, spec.curves)
    plotted, along = _plotted(runs, y, spec), summarize(runs, x, spec.average)["value"]
    plotted = plotted.assign(x=along, y=plotted["y"].where(along.notna()))
    curves = []
    for plan, (label, key, dash) in zip(plans, names, strict=True):
        points = plotted.loc[[(variant.label, point.id) for variant, point in plan.members]]
        values = [variant.options.get(option) for variant, _ in plan.members]
        points = points.assign(text=list(map(setting_text, values)))
        points = points.iloc[[values.index(value) for value in ordered(values)]]
        remark = ", ".join(filter(None, [option * any(points["text"]), _why_missing(points)]))
        points = points.dropna(subset="y").reset_index(drop=True)
        curves.append(
            Curve(label, plan.facets["solver"], key, points, dash, remark, len(values) > 1)
        )
    chart = Chart(
        spec,
        title if spec.title is None else spec.title,
        spec.x_label or metric_label(x),
        spec.y_label or metric_label(y),
        curves,
        time_limits=limits_in_view(runs) if x == "seconds" else [],
    )
    return replace(chart, notes=_notes(chart) + conditions_notes(runs, [x, y]))


def _spread(spec: FigureSpec) -> str:
    return spec.spread or ("interval" if spec.average == "mean" else "quartiles")


def _with_fits(chart: Chart) -> Chart:
    """Add a power law to each curve, and its exponent to the legend and the caption."""
    curves, exponents = [], []
    for curve in chart.curves:
        x, y = curve.points["x"], curve.points["y"]
        usable = (x > 0) & (y > 0) & ~curve.points["unfinished"]
        if chart.categories or x[usable].nunique() < 3:
            curves.append(curve)
            exponents.append(f"{curve.label}, {_NO_FIT}")
            continue
        factor, exponent, half = power_law(x[usable], y[usable])
        words = f"{exponent:.2f} ± {half:.2f}"
        remark = ", ".join(filter(None, [f"exponent {words}", curve.remark]))
        points = curve.points.assign(fitted=factor * x[usable] ** exponent)
        curves.append(curve._replace(points=points, remark=remark))
        exponents.append(f"{curve.label}, {words}")
    return replace(chart, curves=curves, notes=[*chart.notes, _FIT.format("; ".join(exponents))])


def _with_rows(runs: pd.DataFrame, spec: FigureSpec) -> FigureSpec:
    """A heat map has a cell for every point, so sizes that form no grid get a row each."""
    if spec.kind != "heatmap" or spec.x != "n" or spec.curves != "solver":
        return spec
    grid = all(part.joined for part in slices(points_of(runs), "n"))
    return spec if grid else spec.model_copy(update={"curves": "alphabet"})


def _plotted(runs: pd.DataFrame, metric: str, spec: FigureSpec) -> pd.DataFrame:
    """The columns of `Curve.points` but x, for each solver and point id.

    An average is left out where it would show only the time limit, or only the easy instances.
    """
    rows = summarize(runs, metric, spec.average)
    total, cut_short = rows["count"] + rows["lost"], rows["stopped"] + rows["lost"]
    hidden = (2 * rows["lost"] >= total) | (is_time(metric) & (2 * cut_short > total))
    causes = rows[list(_CAUSES)].assign(time_limit=rows["time_limit"] + rows["stopped"])
    y = rows["value"].mask(hidden)
    low, high = _band(rows, y, spec)
    return pd.DataFrame(
        {
            "y": y,
            "low": low,
            "high": high,
            "lowest": rows["lowest"],
            "highest": rows["highest"],
            "bound": rows["bound"].mask(hidden | (spec.kind == "box")),
            "unfinished": rows["unfinished"] + rows["lost"] > 0,
            "censored": (rows["stopped"] > 0) & (is_effort(metric) and drift(metric) > 0),
            "missing": causes.idxmax(axis=1).where(hidden & causes.any(axis=1), ""),
        }
    )


def _band(rows: pd.DataFrame, y: pd.Series, spec: FigureSpec) -> tuple[pd.Series, pd.Series]:
    """Its two ends, which stay within the range of the instances."""
    if spec.spread == "quartiles":
        return rows["q1"].where(y.notna()), rows["q3"].where(y.notna())
    width = {
        "interval": half_interval(
            rows["deviation"], rows["instances"], rows["instances"] - 1
        ).fillna(0),
        "deviation": rows["deviation"].fillna(0),
        "range": np.inf,
    }.get(str(spec.spread), 0.0)
    return (y - width).clip(lower=rows["lowest"]), (y + width).clip(upper=rows["highest"])


def _why_missing(points: pd.DataFrame) -> str:
    """For the legend, the causes of missing points that the strip above the axes does not show."""
    missing = points["missing"][points["missing"] != ""]
    nothing_drawn = len(missing) == len(points)
    if not nothing_drawn:
        missing = missing[~missing.isin(["time_limit", "skipped"])]
    causes = ", ".join(status_words(status) for status in _CAUSES if status in set(missing))
    return (
        f"{causes} at {count_of(len(missing), 'point')}" if causes and not nothing_drawn else causes
    )


def _notes(chart: Chart) -> list[str]:
    kind, average = chart.spec.kind, chart.spec.average
    spread = _SPREADS["none" if kind == "heatmap" else str(chart.spec.spread)]
    notes = [_BOXES if kind == "box" else spread.format(average.capitalize())]
    if kind == "heatmap":
        return [*notes, _STARRED] if chart.has("unfinished") else notes
    if chart.has("unfinished"):
        notes += [_HOLLOW, _CENSORED.format(average)] if chart.has("censored") else [_HOLLOW]
    if any(curve.points["missing"].isin(LOST).any() for curve in chart.curves):
        notes.append(_NO_TIME if is_time(chart.spec.y) else _NO_MEAN.format(average))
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
    """Where points stand along x.

    Attributes:
        categories: The values' names, if they stand at 0, 1, 2, ... since one is text, or `evenly`.
        in_order: Whether a line may join them.
    """

    def __init__(self, x: str, plans: Sequence[CurvePlan], *, evenly: bool) -> None:
        members = [member for plan in plans for member in plan.members]
        self._x, self._shared = x, shared_parameters([point for _, point in members])
        values = [v for v in ordered(self._value(*member) for member in members) if v is not None]
        texts = {value for value in values if isinstance(value, str)}
        named, self.in_order = evenly or bool(texts), not evenly and texts <= {NO_LIMIT}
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
