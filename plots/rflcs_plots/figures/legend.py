"""A figure's legend: beside the axes, or below them if the figure has a size to keep to."""

import math
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from rflcs_plots.escape import wrapped
from rflcs_plots.figures.chart import GAVE_UP, Chart, Curve
from rflcs_plots.metrics import is_time

Entry: TypeAlias = tuple[Line2D, str]  # a sample of a line, and its text

_ROWS = 18
_CHARACTERS = 34
_MOST_COLUMNS_BELOW = 5


def in_legend_order(chart: Chart) -> list[Curve]:
    """The solvers from the one that ends highest to the lowest, then those that draw nothing.

    A solver's own curves keep the order of the grid, so that sizes ascend. If the colours stand
    for an axis, all curves do, and so do boxes.
    """
    spec = chart.spec
    if spec.kind == "box" or (spec.kind == "line" and spec.curves != "solver"):
        return chart.curves
    by_height = sorted(chart.curves, key=lambda curve: _last_heights(chart, curve), reverse=True)
    solvers = list(dict.fromkeys(curve.solver for curve in by_height))
    return sorted(chart.curves, key=lambda curve: solvers.index(curve.solver))


def _last_heights(chart: Chart, curve: Curve) -> list[float]:
    """The curve's values from right to left. A time that it did not finish is infinite."""
    if not curve.has_values:
        return []
    heights = curve.numbers("y")
    if chart.spec.kind == "profile":
        # Of profiles that end at one height, the first to reach it is the best.
        reached_at = curve.numbers("x")[heights == heights[-1]].min()
        return [heights[-1], -reached_at]
    if chart.spec.kind == "line" and is_time(chart.spec.y):
        heights = np.where(curve.missing_for(*GAVE_UP), np.inf, heights)
    return [height for height in reversed(heights) if not math.isnan(height)]


def legend_text(curve: Curve) -> str:
    """A curve's label and remark, in lines of a legend's width."""
    if len(curve.legend) <= _CHARACTERS or not curve.remark:
        return wrapped(curve.legend, _CHARACTERS)
    label = wrapped(curve.label, _CHARACTERS)
    remark = wrapped(f"({curve.remark})", _CHARACTERS)
    return f"{label}\n{remark}"


def draw_legend(panels: list[Axes], chart: Chart, entries: list[Entry]) -> None:
    """Draw the entries beside the panel at the top right, or below all panels."""
    if not entries:
        return
    axes = max(panels, key=lambda panel: panel.get_position().p1.sum())
    if chart.spec.size:
        _draw_below(axes, entries, width_inches=chart.spec.size[0])
    else:
        rows = max(_ROWS, 3 * math.isqrt(len(entries)))
        columns = math.ceil(len(entries) / rows)
        _legend(axes, entries, loc="upper left", bbox_to_anchor=(1.01, 1), ncols=columns)


def _draw_below(axes: Axes, entries: list[Entry], width_inches: float) -> None:
    """Draw the legend under the middle of everything else, in as many columns as fit."""
    figure = axes.figure
    around = figure.get_tightbbox()
    assert around is not None
    inches_to_axes = figure.dpi_scale_trans + axes.transAxes.inverted()
    below = tuple(inches_to_axes.transform(((around.x0 + around.x1) / 2, around.y0)))
    for columns in range(min(len(entries), _MOST_COLUMNS_BELOW), 0, -1):
        legend = _legend(axes, entries, loc="upper center", bbox_to_anchor=below, ncols=columns)
        if legend.get_window_extent().width <= 0.97 * width_inches * figure.dpi:
            return


def _legend(axes: Axes, entries: list[Entry], **place: Any) -> Legend:
    samples, labels = zip(*entries, strict=True)
    # The labels are set afterwards, since matplotlib drops one that starts with an underscore.
    legend = axes.legend(samples, ["label"] * len(entries), **place)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    return legend
