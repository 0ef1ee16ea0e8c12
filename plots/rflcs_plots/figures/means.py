"""The curves of a line figure or heat map: the mean of a metric along an axis."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rflcs_plots.best_known import with_published
from rflcs_plots.conditions import conditions_notes
from rflcs_plots.figures.chart import Chart, Curve
from rflcs_plots.figures.limits import limit_remarks, limits_in_view
from rflcs_plots.figures.overlay import published_points, with_overlay
from rflcs_plots.figures.positions import Positions, usual_x
from rflcs_plots.figures.strands import names_of, strands_of
from rflcs_plots.metrics import axis_label, count_of, is_effort, is_time, metric_label
from rflcs_plots.points import points_of
from rflcs_plots.slices import slices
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
_FLOORS = "No line joins it, and an arrow says that the true mean is higher."
_NO_MEAN = "No mean is drawn where half of the runs or more have no result."
_NO_TIME = "No time is drawn where most runs are unfinished, or half have no result."
_STARRED = "A value marked * has unfinished runs, which count with what they had reached."


def means_chart(runs: pd.DataFrame, spec: FigureSpec, published: pd.DataFrame | None) -> Chart:
    x = spec.x or usual_x(runs, spec.curves)
    spec = spec.model_copy(update={"x": x})
    shown = with_published(runs, spec.y)
    strands = strands_of(shown, _with_rows(runs, spec), x)
    title, names = names_of(strands, spec.curves)
    positions = Positions(x, strands)
    plotted, limits = _plotted(summarize(shown, spec.y), spec), limit_remarks(runs)
    curves, theirs = [], []
    for strand, (label, key, dash) in zip(strands, names, strict=True):
        xs = positions.of(strand)
        rows = plotted.loc[[(variant.label, point.cell) for variant, point in strand.members]]
        points = rows.assign(x=xs).sort_values("x", ignore_index=True)
        level = bool(points["x"].isna().all())
        remarks = [limits.get(variant.label) for variant, _ in strand.members]
        remark = ", ".join(filter(None, dict.fromkeys([*remarks, _why_missing(points)])))
        joined = strand.joined and not positions.categories
        curves.append(Curve(label, key, points, dash, remark, joined, level))
        if published is not None and not level:
            theirs.append(
                curves[-1]._replace(points=published_points(published, spec.y, strand, xs))
            )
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
    return with_overlay(chart, [curve for curve in theirs if not curve.points.empty])


def _with_rows(runs: pd.DataFrame, spec: FigureSpec) -> FigureSpec:
    """A heat map has a cell for every point, so sizes that form no grid get a row each."""
    if spec.kind != "heatmap" or spec.x != "n" or spec.curves != "solver":
        return spec
    grid = all(part.joined for part in slices(points_of(runs), "n"))
    return spec if grid else spec.model_copy(update={"curves": "alphabet"})


def _plotted(rows: pd.DataFrame, spec: FigureSpec) -> pd.DataFrame:
    """A mean is left out where it would show the limit, or only the instances that were easy."""
    total, cut_short = rows["count"] + rows["lost"], rows["stopped"] + rows["lost"]
    hidden = (2 * rows["lost"] >= total) | (is_time(spec.y) & (2 * cut_short > total))
    causes = rows[list(LOST)].assign(time_limit=rows["time_limit"] + rows["stopped"])
    unfinished = rows["unfinished"] + rows["lost"] > 0
    floor = (rows["stopped"] > 0) & is_effort(spec.y)
    y, width = rows["mean"].mask(hidden), _half_width(rows, spec.spread)
    return pd.DataFrame(
        {
            "y": y,
            "low": np.maximum(y - width, rows["lowest"]),
            "high": np.minimum(y + width, rows["highest"]),
            "bound": rows["bound"].mask(hidden),
            "unfinished": unfinished,
            "floor": floor,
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
    """The causes that the marks above the axes leave unsaid."""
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
        return ["Means.", *[_STARRED] * chart.has("unfinished")]
    notes = [_SPREADS[chart.spec.spread]]
    if chart.has("unfinished"):
        notes += [_HOLLOW, *[_FLOORS] * chart.has("floor")]
    if any((curve.points["missing"] != "").any() for curve in chart.curves):
        notes.append(_NO_TIME if is_time(chart.spec.y) else _NO_MEAN)
    if any(curve.level for curve in chart.curves):
        notes.append(f"A level line does not vary {chart.spec.x}.")
    return notes
