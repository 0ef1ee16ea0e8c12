"""Draws a chart's curves as the rows of a heat map."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from rflcs_plots.escape import wrapped
from rflcs_plots.figures.axes import format_ticks, x_text, x_values
from rflcs_plots.figures.chart import Chart

_MOST_WRITTEN = (24, 14)  # rows and columns whose cells have room for their values
_MOST_LABELS = 24
_SHORT_CAUSES = {
    "time_limit": "time",
    "memory_limit": "memory",
    "unavailable": "unavail.",
    "skipped": "skipped",
    "error": "error",
}


def draw_heatmap(axes: Axes, chart: Chart) -> None:
    xs = x_values(chart)
    rows = [curve.points.drop_duplicates("x").set_index("x").reindex(xs) for curve in chart.curves]
    values = np.array([row["y"] for row in rows], float)
    logarithmic = chart.spec.log_y and (values > 0).any()
    norm = (LogNorm if logarithmic else Normalize)(chart.spec.y_min, chart.spec.y_max)
    colours = colormaps["viridis"].with_extremes(bad="0.93")
    mesh = axes.pcolormesh(values, cmap=colours, norm=norm)
    bar = axes.figure.colorbar(mesh, cax=axes.inset_axes((1.02, 0, 0.03, 1)))
    bar.set_label(wrapped(chart.y_label, 48))
    format_ticks(bar.ax.yaxis)
    axes.invert_yaxis()
    axes.set_ylabel("")
    axes.spines[:].set_visible(False)
    for axis, labels in (
        (axes.xaxis, [x_text(chart, x) for x in xs]),
        (axes.yaxis, [wrapped(curve.legend, 48) for curve in chart.curves]),
    ):
        step = 1 + (len(labels) - 1) // _MOST_LABELS
        axis.set_ticks(np.arange(0.5, len(labels), step), labels[::step])
    axes.tick_params(length=0)
    axes.tick_params("x", labelrotation=90 if len(xs) > 9 else 0)
    if len(rows) <= _MOST_WRITTEN[0] and len(xs) <= _MOST_WRITTEN[1]:
        for at, row in enumerate(rows):
            _write_cells(axes, at, row, norm)


def _write_cells(axes: Axes, at: int, row: pd.DataFrame, norm: Normalize) -> None:
    cells = zip(row["y"], row["unfinished"], row["missing"], strict=True)
    for column, (value, unfinished, missing) in enumerate(cells):
        if pd.isna(value):
            text, dark = _SHORT_CAUSES.get(missing, ""), False
        else:
            text = (f"{value:.0f}" if value >= 100 else f"{value:.3g}") + "*" * bool(unfinished)
            dark = bool(np.ma.filled(norm(value), 1) < 0.55)
        axes.text(
            column + 0.5,
            at + 0.5,
            text,
            ha="center",
            va="center",
            fontsize=7.5 if len(row) < 10 else 5.5,
            color="white" if dark else "black",
        )
