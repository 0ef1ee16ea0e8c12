"""The curves of a line figure or heat map: the mean of a metric along an axis."""

import numpy as np
import pandas as pd

from rflcs_plots.figures.chart import Chart, Curve
from rflcs_plots.metrics import AXIS_LABELS, count_of, metric_label
from rflcs_plots.runs import POINT, points_of, solvers_of
from rflcs_plots.slices import Slice, fraction_of, main_axis, slices
from rflcs_plots.specs import Axis, FigureSpec, Spread
from rflcs_plots.summary import LOST, half_interval, rows_of, solvers_with, status_words, summarize

_DASHES = 3
_USUAL_X: dict[str, Axis] = {"n": "alphabet", "alphabet": "n", "fraction": "n"}
_SPREADS = {
    "interval": "Means, in bands of their 95% intervals.",
    "deviation": "Means, in bands of one standard deviation.",
    "range": "Means, in bands from the lowest run to the highest.",
    "none": "Means.",
}
_STARRED = "Means. A value marked * has unfinished runs."
_OVERLAY = "Dotted lines are the values published in table {}."


def means_chart(runs: pd.DataFrame, spec: FigureSpec, published: pd.DataFrame | None) -> Chart:
    points = points_of(runs)
    x = spec.x or _USUAL_X.get(spec.curves) or main_axis(points)
    spec = spec.model_copy(update={"x": x})
    parts = slices(points, x, spec.curves)
    if spec.kind == "heatmap" and not parts[0].fixed:
        parts = slices(points, x, "alphabet")
    solvers = list(filter(solvers_with(runs, spec.y).__contains__, solvers_of(runs, spec.solvers)))
    plotted, curves = _plotted(summarize(runs, spec.y), spec), []
    for solver_at, solver in enumerate(solvers):
        own = rows_of(plotted, solver)
        for part_at, part in enumerate(parts):
            if not (rows := own[own.index.isin(part.points)]).empty:
                at, counts = (solver_at, part_at), (len(solvers), len(parts))
                label, key, dash = _names(spec, solver, part, at, counts)
                theirs = _published(published, spec, solver, part)
                curve = Curve(label, key, _along_x(rows), dash, _remark(rows), theirs)
                curves.append(curve._replace(joined=bool(part.fixed)))
    if _dwarfed(curves):
        spec = spec.model_copy(update={"log_y": True, "y_min": None, "y_max": None})
    return Chart(
        spec,
        _shared(spec, solvers, parts) if spec.title is None else spec.title,
        spec.x_label or AXIS_LABELS[x],
        spec.y_label or metric_label(spec.y),
        curves,
        _notes(spec, curves),
        _limit_hit(runs, spec),
    )


def _shared(spec: FigureSpec, solvers: list[str], parts: list[Slice]) -> str:
    """What all curves have in common and their labels leave unsaid."""
    if len(parts) == 1 and spec.curves == "solver":
        return parts[0].label
    return solvers[0] if len(solvers) == 1 else ""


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
        return (label, solver, at[1]) if parts <= _DASHES else (label, label, 0)
    return (label, part.label, at[0]) if solvers <= _DASHES else (label, label, 0)


def _x_values(rows: pd.DataFrame, spec: FigureSpec) -> list[float]:
    if spec.x == "fraction":
        return [float(fraction_of(key[-2:])) for key in rows.index]
    return rows.index.get_level_values(spec.x or "n").tolist()


def _plotted(rows: pd.DataFrame, spec: FigureSpec) -> pd.DataFrame:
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
    )


def _along_x(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.sort_values("x", ignore_index=True)


def _half_width(rows: pd.DataFrame, spread: Spread) -> pd.Series | float:
    if spread == "interval":
        return half_interval(rows["deviation"], rows["count"], rows["count"] - 1).fillna(0)
    if spread == "deviation":
        return rows["deviation"].fillna(0)
    return np.inf if spread == "range" else 0.0


def _remark(rows: pd.DataFrame) -> str:
    """Why points are missing from a curve."""
    empty = rows["missing"][rows["y"].isna() & (rows["missing"] != "")].tolist()
    causes = ", ".join(status_words(status) for status in LOST if status in empty)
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
    return None if rows.empty else _along_x(points)


def _dwarfed(curves: list[Curve]) -> bool:
    """Whether published values, from another machine, would flatten ours on a linear axis."""
    theirs = [curve.published["y"].max() for curve in curves if curve.published is not None]
    ours = pd.Series([curve.points["y"].max() for curve in curves]).max()
    return bool(theirs) and not ours / 5 <= max(theirs) <= 5 * ours


def _notes(spec: FigureSpec, curves: list[Curve]) -> list[str]:
    notes = [_STARRED if spec.kind == "heatmap" else _SPREADS[spec.spread]]
    if any(curve.published is not None for curve in curves):
        notes.append(_OVERLAY.format(spec.published))
    return notes


def _limit_hit(runs: pd.DataFrame, spec: FigureSpec) -> float | None:
    limits = runs["time_limit"][runs["status"] == "time_limit"].dropna().unique()
    return float(limits[0]) if spec.y == "seconds" and len(limits) == 1 else None
