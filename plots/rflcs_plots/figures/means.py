"""The curves of a line figure or heat map: the mean of a metric along an axis."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rflcs_plots.figures.chart import Chart, Curve
from rflcs_plots.metrics import AXIS_LABELS, count_of, metric_label
from rflcs_plots.runs import POINT, points_of, solvers_of
from rflcs_plots.slices import Slice, fraction_of, main_axis, slices
from rflcs_plots.specs import FigureSpec, Spread
from rflcs_plots.summary import LOST, half_interval, rows_of, solvers_with, status_words, summarize

DASHES = 3
_BANDS = {
    "interval": "Bands show the 95% interval of the mean, cut to the range of the runs.",
    "deviation": "Bands show one standard deviation either way, cut to the range of the runs.",
    "range": "Bands show the range of the runs.",
    "none": "",
}
_HOLLOW = (
    "A hollow marker has unfinished runs: those that hit the time limit count with what they had "
    "reached, and those without a result are left out."
)
_STARRED = "A value marked * has unfinished runs."
_OVERLAY = "Dotted lines show the values published in table {} of the dissertation."


def means_chart(runs: pd.DataFrame, spec: FigureSpec, published: pd.DataFrame | None) -> Chart:
    points = points_of(runs)
    other = {"n": "alphabet", "alphabet": "n", "fraction": "n"}.get(spec.curves)
    x = spec.x or other or main_axis(points)
    spec = spec.model_copy(update={"x": x})
    parts = slices(points, spec.x or "n", spec.curves)
    reporting = solvers_with(runs, spec.y)
    solvers = [solver for solver in solvers_of(runs, spec.solvers) if solver in reporting]
    summary = summarize(runs, spec.y)
    curves = []
    for solver_at, solver in enumerate(solvers):
        own = rows_of(summary, solver)
        for part_at, part in enumerate(parts):
            if not (rows := own[own.index.isin(part.points)]).empty:
                names = _names(spec, solver, part, (solver_at, part_at), (len(solvers), len(parts)))
                theirs = _published(published, spec, solver, part)
                curves.append(
                    Curve(*names[:2], _points(rows, spec), names[2], _remark(rows), theirs)
                )
    shared = [parts[0].label] if len(parts) == 1 and spec.curves == "solver" else []
    shared += solvers if len(solvers) == 1 and not shared else []
    title = ", ".join(filter(None, shared)) if spec.title is None else spec.title
    labels = spec.x_label or AXIS_LABELS[x], spec.y_label or metric_label(spec.y)
    if _dwarfed(curves):
        spec = spec.model_copy(update={"log_y": True, "y_min": None, "y_max": None})
    chart = Chart(spec, title, *labels, curves, time_limit=_limit_hit(runs, spec))
    return replace(chart, notes=_notes(chart))


def _names(
    spec: FigureSpec, solver: str, part: Slice, at: tuple[int, int], counts: tuple[int, int]
) -> tuple[str, str, int]:
    """A curve's label, style key and dash. What the spec calls `curves` gets the colours."""
    solvers, parts = counts
    if parts == 1 and spec.curves == "solver":
        return solver, solver, 0
    if solvers == 1:
        return part.label, part.label, 0
    label = f"{solver}, {part.label}"
    if spec.curves == "solver":
        return (label, solver, at[1]) if parts <= DASHES else (label, label, 0)
    return (label, part.label, at[0]) if solvers <= DASHES else (label, label, 0)


def _x_values(rows: pd.DataFrame, spec: FigureSpec) -> list[float]:
    if spec.x == "fraction":
        return [float(fraction_of(point)) for point in rows.index]
    return rows.index.get_level_values(spec.x or "n").tolist()


def _points(rows: pd.DataFrame, spec: FigureSpec) -> pd.DataFrame:
    width = _half_width(rows, spec.spread)
    return pd.DataFrame(
        {
            "x": _x_values(rows, spec),
            "y": rows["mean"],
            "low": np.maximum(rows["mean"] - width, rows["lowest"]),
            "high": np.minimum(rows["mean"] + width, rows["highest"]),
            "bound": rows["bound"],
            "unfinished": (rows["stopped"] + rows["lost"] > 0) | rows["bound"].notna(),
            "missing": rows[list(LOST)].idxmax(axis=1).where(rows["lost"] > 0, ""),
        }
    ).sort_values("x", ignore_index=True)


def _half_width(rows: pd.DataFrame, spread: Spread) -> pd.Series | float:
    if spread == "interval":
        return half_interval(rows["deviation"], rows["count"], rows["count"] - 1).fillna(0)
    if spread == "deviation":
        return rows["deviation"].fillna(0)
    return np.inf if spread == "range" else 0.0


def _remark(rows: pd.DataFrame) -> str:
    """Why points are missing from a curve."""
    empty = rows[rows["count"] == 0]
    causes = ", ".join(status_words(status) for status in LOST if empty[status].any())
    if not causes or len(empty) == len(rows):
        return causes
    return f"{causes} at {count_of(len(empty), 'point')}"


def _published(
    published: pd.DataFrame | None, spec: FigureSpec, solver: str, part: Slice
) -> pd.DataFrame | None:
    if published is None:
        return None
    rows = published[(published["series"] == solver) & (published["metric"] == spec.y)]
    rows = rows.dropna(subset="value").drop_duplicates(POINT).set_index(POINT)
    rows = rows[rows.index.isin(part.points)]
    points = pd.DataFrame({"x": _x_values(rows, spec), "y": rows["value"]})
    return None if rows.empty else points.sort_values("x", ignore_index=True)


def _dwarfed(curves: list[Curve]) -> bool:
    """Whether published values, from another machine, would flatten ours on a linear axis."""
    theirs = [curve.published["y"].max() for curve in curves if curve.published is not None]
    ours = pd.Series([curve.points["y"].max() for curve in curves]).max()
    return bool(theirs) and not ours / 5 <= max(theirs) <= 5 * ours


def _notes(chart: Chart) -> list[str]:
    spec, curves, unfinished = chart.spec, chart.curves, chart.has_unfinished_points
    if spec.kind == "heatmap":
        return ["Cells are means.", *([_STARRED] if unfinished else [])]
    notes = ["Points are means.", _BANDS[spec.spread], _HOLLOW if unfinished else ""]
    if any(curve.points["bound"].notna().any() for curve in curves):
        notes.append("A whisker reaches up to the mean upper bound of an unproved length.")
    if any(curve.published is not None for curve in curves):
        notes.append(_OVERLAY.format(spec.published))
    return list(filter(None, notes))


def _limit_hit(runs: pd.DataFrame, spec: FigureSpec) -> float | None:
    limits = runs["time_limit"][runs["status"] == "time_limit"].dropna().unique()
    return float(limits[0]) if spec.y == "seconds" and len(limits) == 1 else None
