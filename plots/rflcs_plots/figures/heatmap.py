"""Draws a chart's curves as the rows of a heat map."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LogNorm, Normalize

from rflcs_plots.escape import wrapped
from rflcs_plots.figures.axes import format_ticks, x_text
from rflcs_plots.figures.chart import Chart, Curve
from rflcs_plots.figures.style import figure_of, fitted, text_points

_CELL_INCHES = (0.5, 0.24)
_LEAST_INCHES = (3.5, 1.6)
# Beyond these, cells shrink and lose their numbers.
_MOST_COLUMNS = 20
_MOST_ROWS = 40
_BAR_GAP_INCHES = 0.1
_BAR_INCHES = 0.14
_DARK_BELOW = 0.55  # on the scale of colours
_SHORT_CAUSES = {
    "time_limit": "time",
    "memory_limit": "memory",
    "unavailable": "unavail.",
    "infeasible": "infeas.",
}


def draw_heatmap(axes: Axes, chart: Chart) -> None:
    """Draw the cells and a colour bar, and size the figure to fit them unless it has a size."""
    xs = chart.x_values or [0]
    rows = [row for curve in chart.curves for row in _rows(curve, xs)]
    axes.set_title(wrapped(chart.title, fitted(chart, 64)))
    if not chart.spec.size:
        cells = np.minimum((len(xs), len(rows)), (_MOST_COLUMNS, _MOST_ROWS))
        figure_of(axes).set_size_inches(*np.maximum(cells * _CELL_INCHES, _LEAST_INCHES))
    norm = _draw_colours(axes, chart, np.array([row.numbers("y") for row in rows]))

    has_room_for_text = len(xs) <= _MOST_COLUMNS and len(rows) <= _MOST_ROWS
    if has_room_for_text:
        row_names = [row.label for row in rows]
        for place, row in enumerate(rows):
            _write_cells(axes, place, row.points, norm)
    else:
        row_names = [row.legend for row in rows]
    _label_cells(axes, [x_text(chart, x) for x in xs], [wrapped(name, 64) for name in row_names])


def _rows(curve: Curve, xs: list[float]) -> Iterator[Curve]:
    """The curve with a point at each x. Points that share an x go into rows of their own."""
    points = curve.points
    if curve.horizontal:
        yield curve._replace(points=points.iloc[[0] * len(xs)])
        return
    for _, own in points.groupby(points.groupby("x").cumcount()):
        yield curve._replace(points=own.set_index("x").reindex(xs))


def _draw_colours(axes: Axes, chart: Chart, values: np.ndarray) -> Normalize:
    """Draw the cells and the colour bar, and return the scale of the colours."""
    spec = chart.spec
    scale = LogNorm if spec.log_y and (values > 0).any() else Normalize
    norm = scale(spec.y_min, spec.y_max)
    mesh = axes.pcolormesh(values, cmap=colormaps["viridis"].with_extremes(bad="0.93"), norm=norm)
    figure = figure_of(axes)
    width = figure.get_figwidth()
    beside = axes.inset_axes((1 + _BAR_GAP_INCHES / width, 0, _BAR_INCHES / width, 1))
    bar = figure.colorbar(mesh, cax=beside)
    bar.set_label(wrapped(chart.y_label, 48))
    format_ticks(bar.ax.yaxis)
    return norm


def _label_cells(axes: Axes, columns: list[str], rows: list[str]) -> None:
    axes.invert_yaxis()
    axes.set_ylabel("")
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    axes.tick_params("x", labelrotation=90 if max(map(len, columns)) > 6 else 0)
    _set_labels(axes.xaxis, columns, _MOST_COLUMNS)
    _set_labels(axes.yaxis, rows, _MOST_ROWS)


def _set_labels(axis: Axis, labels: list[str], most: int) -> None:
    step = math.ceil(len(labels) / most)
    axis.set_ticks(np.arange(0.5, len(labels), step), labels[::step])


def _write_cells(axes: Axes, row: int, points: pd.DataFrame, norm: Normalize) -> None:
    """Write each cell's value, or why it has none, in a colour that shows against the cell."""
    cells = zip(points["y"], points["unfinished"], points["missing"].fillna(""), strict=True)
    for column, (value, unfinished, missing) in enumerate(cells):
        if pd.isna(value):
            text = _SHORT_CAUSES.get(missing, missing)
            is_dark = False
        else:
            text = _value_text(value, unfinished)
            is_dark = bool(np.ma.filled(norm(value), 1) < _DARK_BELOW)
        axes.text(
            column + 0.5,
            row + 0.5,
            text,
            ha="center",
            va="center",
            size=text_points(7),
            color="white" if is_dark else "black",
            in_layout=False,
        )


def _value_text(value: float, unfinished: bool) -> str:
    text = f"{value:.0f}" if value >= 100 else f"{value:.3g}"
    return f"{text}*" if unfinished else text
