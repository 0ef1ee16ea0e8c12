"""Draws a chart's curves as the rows of a heat map."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from rflcs_plots.escape import wrapped
from rflcs_plots.figures.axes import format_ticks, x_text, x_values
from rflcs_plots.figures.chart import Chart, Curve
from rflcs_plots.figures.style import fitted, text_points

_CELL_INCHES = (0.5, 0.24)
_LEAST_INCHES = (3.5, 1.6)
_MOST_WRITTEN = (20, 40)  # columns and rows; beyond them cells shrink and lose their numbers
_SHORT_CAUSES = {
    "time_limit": "time",
    "memory_limit": "memory",
    "unavailable": "unavail.",
    "infeasible": "infeas.",
}


def draw_heatmap(figure: Figure, axes: Axes, chart: Chart) -> None:
    """Draw the cells and a colour bar, and size the figure to fit them unless it has a size."""
    xs = x_values(chart) or [0]
    rows = [_row(curve, xs) for curve in chart.curves]
    axes.set_title(wrapped(chart.title, fitted(chart, 64)))
    shape = np.array([len(xs), len(rows)])
    if not chart.spec.size:
        inches = np.maximum(np.minimum(shape, _MOST_WRITTEN) * _CELL_INCHES, _LEAST_INCHES)
        figure.set_size_inches(*inches)
    width = figure.get_figwidth()
    values = np.array([row["y"] for row in rows], float)
    logarithmic = chart.spec.log_y and (values > 0).any()
    norm = (LogNorm if logarithmic else Normalize)(chart.spec.y_min, chart.spec.y_max)
    mesh = axes.pcolormesh(values, cmap=colormaps["viridis"].with_extremes(bad="0.93"), norm=norm)
    bar = figure.colorbar(mesh, cax=axes.inset_axes((1 + 0.1 / width, 0, 0.14 / width, 1)))
    bar.set_label(wrapped(chart.y_label, 48))
    format_ticks(bar.ax.yaxis)
    written = (shape <= _MOST_WRITTEN).all()
    names = [wrapped(curve.label if written else curve.legend, 64) for curve in chart.curves]
    _label_cells(axes, [x_text(chart, x) for x in xs], names)
    for at, row in enumerate(rows if written else []):
        _write_cells(axes, at, row, norm)


def _row(curve: Curve, xs: list[float]) -> pd.DataFrame:
    if curve.horizontal:
        return curve.points.iloc[[0] * len(xs)]
    return curve.points.drop_duplicates("x").set_index("x").reindex(xs)


def _label_cells(axes: Axes, columns: list[str], rows: list[str]) -> None:
    axes.invert_yaxis()
    axes.set_ylabel("")
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    axes.tick_params("x", labelrotation=90 if max(map(len, columns)) > 6 else 0)
    for axis, labels, most in zip(
        (axes.xaxis, axes.yaxis), (columns, rows), _MOST_WRITTEN, strict=True
    ):
        step = 1 + (len(labels) - 1) // most
        axis.set_ticks(np.arange(0.5, len(labels), step), labels[::step])


def _write_cells(axes: Axes, at: int, row: pd.DataFrame, norm: Normalize) -> None:
    """Write each cell's value, or why it has none, in a colour that shows against the cell."""
    cells = zip(row["y"], row["unfinished"], row["missing"].fillna(""), strict=True)
    for column, (value, unfinished, missing) in enumerate(cells):
        if pd.isna(value):
            text, dark = _SHORT_CAUSES.get(missing, missing), False
        else:
            text = (f"{value:.0f}" if value >= 100 else f"{value:.3g}") + "*" * bool(unfinished)
            dark = bool(np.ma.filled(norm(value), 1) < 0.55)
        colour = "white" if dark else "black"
        place = column + 0.5, at + 0.5
        axes.text(
            *place,
            text,
            ha="center",
            va="center",
            size=text_points(7),
            color=colour,
            in_layout=False,
        )
