"""The curves of line, box and tradeoff figures and heat maps: a metric's average at each point.

Beside `x`, `y` and `unfinished`, their points have these columns:

- `solver` and `POINT_ID`: whose runs they stand for.
- `low` and `high`: the band. `lowest` and `highest`: the extremes of the instances.
- `too_few`: the instances are too few for an interval.
- `bound`: where an exact solver left a gap, the average if each length met its upper bound.
- `censored`: the true average is at least y.
- `missing`: the status that explains why there is no y.
- `shorter_limit`: a run was stopped sooner than another solver could have been.
- `text`: in a tradeoff figure, what stands beside the marker.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rflcs_plots.best_known import with_published
from rflcs_plots.figures.chart import Chart, Curve, join_remarks
from rflcs_plots.figures.curves import CurvePlan, Naming, plan_curves
from rflcs_plots.figures.fit import with_fits
from rflcs_plots.figures.limits import limit_remarks, limits_in_view
from rflcs_plots.figures.positions import Positions, default_x, plan_along_x
from rflcs_plots.grid import options_of, ordered, points_of, setting_text
from rflcs_plots.labels import axis_label, conditions_notes, count_of, metric_label
from rflcs_plots.metrics import drift, is_effort, is_time
from rflcs_plots.slices import slices
from rflcs_plots.specs import FigureSpec
from rflcs_plots.summary import LOST, half_interval, status_words, summarize

_SPREADS = {
    "interval": "{}s, in bands of their 95% intervals.",
    "deviation": "{}s, in bands of one standard deviation.",
    "quartiles": "{}s, in bands between the quartiles.",
    "range": "{}s, in bands from the lowest instance to the highest.",
    "none": "{}s.",
}
_BOXES = "A box spans the quartiles, with the median marked, and its whiskers reach the extremes."
_HOLLOW = (
    "A hollow marker has unfinished runs: those that were stopped count with what they had "
    "reached, and those without a result are left out."
)
_CENSORED = "No line joins it, and an arrow says that the true {} is higher."
_NO_MEAN = "No {} is drawn where half of the runs or more have no result."
_NO_TIME = "No time is drawn where most runs are unfinished, or half have no result."
_SHORTER_LIMIT = "Nothing is drawn where a run was stopped under a shorter limit than others had."
_STARRED = "A value marked * has unfinished runs, which count with what they had reached."

_FEWEST_FOR_INTERVAL = 3  # that of two instances is 13 times their distance, and fills the axes
_MOST_LOG_HALF_INTERVAL = 5  # values that are all positive stay below it
_CAUSES = (*LOST, "infeasible")  # of a point without a value


def means_chart(runs: pd.DataFrame, spec: FigureSpec) -> Chart:
    """The average of `spec.y` along `spec.x`."""
    x = spec.x or default_x(runs, spec.curves)
    spec = spec.model_copy(update={"x": x, "spread": _spread(spec)})
    shown = with_published(runs, spec.y)
    plans = plan_along_x(shown, _with_rows(runs, spec))
    naming = Naming(plans, spec)
    positions = Positions(spec, plans)
    averages = _averages(shown, spec)
    limits = limit_remarks(runs)

    curves = []
    without_x = 0
    for plan in plans:
        points = _points(plan, averages, x=positions.of(plan)).sort_values("x", ignore_index=True)
        has_x = points["x"].notna()
        # A solver that does not vary x is the same at every x.
        horizontal = len(points) == 1 and not has_x.any() and _lacks_an_axis(plan, spec)
        if not horizontal and not has_x.all():
            without_x += (~has_x).sum()
            points = points[has_x]
        own_limits = [limits.get(member.variant.label) for member in plan.members]
        curve = naming.curve(plan, points)._replace(
            remark=join_remarks(*own_limits, _why_missing(points)),
            joined=positions.may_join(plan),
            horizontal=horizontal,
        )
        curves.append(curve)

    chart = Chart(
        spec,
        naming.title,
        x_label=axis_label(x),
        y_label=metric_label(spec.y),
        curves=curves,
        time_limits=limits_in_view(runs) if spec.y == "seconds" else [],
        categories=positions.categories,
    )
    chart = replace(chart, notes=_notes(chart))
    if without_x:
        left_out = f"{x} has no value at {count_of(without_x, 'point')}, which the figure lacks."
        chart = replace(chart, warnings=[left_out])
    if spec.fit:
        chart = with_fits(chart, shown)
    return replace(chart, notes=chart.notes + conditions_notes(runs, [spec.y]))


def tradeoff_chart(runs: pd.DataFrame, spec: FigureSpec) -> Chart:
    """One metric against another, with a marker for each solver at each point.

    A line joins the values of a varied option.
    """
    y, x = spec.metric_names()
    log_x = spec.log_x if "log_x" in spec.model_fields_set else is_time(x)
    spec = spec.model_copy(update={"spread": _spread(spec), "log_x": log_x})
    option = next((name for name in options_of(runs) if name != spec.curves), None)
    plans = plan_curves(runs, spec, option)
    naming = Naming(plans, spec)
    averages = _averages(runs, spec)
    averages["x"] = summarize(runs, x, spec.average)["value"]
    averages["y"] = averages["y"].where(averages["x"].notna())
    curves = [_tradeoff_curve(plan, naming, averages, option or "") for plan in plans]
    chart = Chart(
        spec,
        naming.title,
        x_label=metric_label(x),
        y_label=metric_label(y),
        curves=curves,
        time_limits=limits_in_view(runs) if x == "seconds" else [],
    )
    return replace(chart, notes=_notes(chart) + conditions_notes(runs, [x, y]))


def _tradeoff_curve(plan: CurvePlan, naming: Naming, averages: pd.DataFrame, option: str) -> Curve:
    """A marker for each value of the option, in their order, with the value beside it."""
    values = [member.variant.options.get(option) for member in plan.members]
    texts = [setting_text(value) for value in values]
    in_order = [values.index(value) for value in ordered(values)]
    points = _points(plan, averages, text=texts).iloc[in_order]
    remark = join_remarks(option if any(texts) else "", _why_missing(points))
    drawn = points.dropna(subset="y").reset_index(drop=True)
    return naming.curve(plan, drawn)._replace(remark=remark, joined=len(values) > 1)


def _points(plan: CurvePlan, averages: pd.DataFrame, **columns: list) -> pd.DataFrame:
    """The averages of the plan's members, with more columns."""
    rows: list[Any] = [averages.index.get_loc(member.key) for member in plan.members]
    return averages.iloc[rows].reset_index().assign(**columns)


def _lacks_an_axis(plan: CurvePlan, spec: FigureSpec) -> bool:
    return any(plan.members[0].value(axis) is None for axis in spec.x_axes())


def _spread(spec: FigureSpec) -> str:
    if spec.spread:
        return spec.spread
    return "interval" if spec.average == "mean" else "quartiles"


def _with_rows(runs: pd.DataFrame, spec: FigureSpec) -> FigureSpec:
    """A heat map has a cell for every point, so sizes that form no grid get a row each."""
    if spec.kind != "heatmap" or spec.x != "n" or spec.curves != "solver":
        return spec
    is_grid = all(part.joined for part in slices(points_of(runs), "n"))
    return spec if is_grid else spec.model_copy(update={"curves": "alphabet"})


def _averages(runs: pd.DataFrame, spec: FigureSpec) -> pd.DataFrame:
    """The columns of the curves' points but x, for each solver and point id.

    An average is left out where it would show only a time limit, or only the easy instances.
    """
    cells = summarize(runs, spec.y, spec.average)
    total = cells["count"] + cells["lost"]
    shorter_limit = cells["stopped_at"].notna()
    hidden = shorter_limit | (2 * cells["lost"] >= total)
    if is_time(spec.y):
        hidden |= 2 * (cells["stopped"] + cells["lost"]) > total
    causes = cells[list(_CAUSES)].assign(time_limit=cells["time_limit"] + cells["stopped"])
    main_cause = causes.idxmax(axis="columns")
    stopping_lowers = is_effort(spec.y) and drift(spec.y) > 0
    low, high = _band(cells, spec)
    columns = {
        "y": cells["value"].mask(hidden),
        "low": low.mask(hidden),
        "high": high.mask(hidden),
        "too_few": cells["instances"] < _FEWEST_FOR_INTERVAL,
        "lowest": cells["lowest"],
        "highest": cells["highest"],
        "bound": cells["bound"].mask(hidden | (spec.kind == "box")),
        "unfinished": cells["unfinished"] + cells["lost"] > 0,
        "censored": (cells["stopped"] > 0) & stopping_lowers,
        "missing": main_cause.where(hidden & causes.any(axis="columns"), ""),
        "shorter_limit": shorter_limit,
    }
    return pd.DataFrame(columns)


def _band(cells: pd.DataFrame, spec: FigureSpec) -> tuple[pd.Series, pd.Series]:
    """The two ends of the band around each average."""
    average = cells["value"]
    match spec.spread:
        case "quartiles":
            return cells["q1"], cells["q3"]
        case "range":
            return cells["lowest"], cells["highest"]
        case "deviation":
            half = cells["deviation"].fillna(0)
        case "interval":
            count = cells["instances"]
            half = half_interval(cells["deviation"], count, count - 1)
            half = half.where(count >= _FEWEST_FOR_INTERVAL)
        case _:
            return average, average
    low = average - half
    if spec.y.isidentifier():  # a time or a count, say, and no difference that could be negative
        low = low.mask((low < 0) & (cells["lowest"] >= 0), 0)
    return low, average + half


def with_positive_bands(chart: Chart) -> Chart:
    """The chart with bands that its log axis can show.

    The interval of a mean becomes that of its logarithm, which suits skewed times better too. Any
    other band that reaches zero ends at the lowest instance, or else at the average.
    """
    curves = []
    for curve in chart.curves:
        y = curve.points["y"].where(curve.points["y"] > 0)
        low = curve.points["low"]
        high = curve.points["high"]
        if chart.spec.spread == "interval":
            factor = np.exp(((high - y) / y).clip(upper=_MOST_LOG_HALF_INTERVAL))
            low = y / factor
            high = y * factor
        else:
            lowest = curve.points["lowest"]
            low = low.mask(low <= 0, lowest.where(lowest > 0, y))
        curves.append(curve._replace(points=curve.points.assign(low=low, high=high)))
    return replace(chart, curves=curves)


def _why_missing(points: pd.DataFrame) -> str:
    """For the legend, the causes of missing points that the strip above the axes does not show."""
    causes = [cause for cause in points["missing"].tolist() if cause]
    some_are_drawn = len(causes) < len(points)
    if some_are_drawn:
        causes = [cause for cause in causes if cause not in ("time_limit", "skipped")]
    words = ", ".join(status_words(cause) for cause in _CAUSES if cause in causes)
    if causes and some_are_drawn:
        return f"{words} at {count_of(len(causes), 'point')}"
    return words


def _notes(chart: Chart) -> list[str]:
    spec = chart.spec
    average = spec.average
    if spec.kind == "heatmap":
        notes = [_SPREADS["none"].format(average.capitalize())]
        if chart.has("unfinished"):
            notes.append(_STARRED)
    else:
        spread = _SPREADS[str(spec.spread)].format(average.capitalize())
        notes = [_BOXES if spec.kind == "box" else spread, *_notes_on_marks(chart)]
    if any(curve.flags("shorter_limit").any() for curve in chart.curves):
        notes.append(_SHORTER_LIMIT)
    return notes


def _notes_on_marks(chart: Chart) -> list[str]:
    spec = chart.spec
    notes = []
    if spec.spread == "interval" and chart.has("too_few"):
        notes.append(f"A mean of fewer than {_FEWEST_FOR_INTERVAL} instances has no band.")
    if chart.has("unfinished"):
        notes.append(_HOLLOW)
    if chart.has("censored"):
        notes.append(_CENSORED.format(spec.average))
    if any(curve.missing_for(*LOST).any() for curve in chart.curves):
        notes.append(_NO_TIME if is_time(spec.y) else _NO_MEAN.format(spec.average))
    if any(curve.horizontal for curve in chart.curves):
        notes.append(f"A level line does not vary {spec.x}.")
    return notes
