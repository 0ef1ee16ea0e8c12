"""A figure's legend: beside the axes, or below them if the figure has a size to keep to."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from rflcs_plots.escape import wrapped
from rflcs_plots.figures.chart import Chart, Curve

_ROWS = 18
_CHARACTERS = 34
_MOST_COLUMNS_BELOW = 5


def legend_text(curve: Curve) -> str:
    """A curve's label and remark, in lines of a legend's width."""
    if len(curve.legend) <= _CHARACTERS or not curve.remark:
        return wrapped(curve.legend, _CHARACTERS)
    parts = curve.label, f"({curve.remark})"
    return "\n".join(wrapped(part, _CHARACTERS) for part in parts)


def draw_legend(axes: Axes, chart: Chart, entries: list[tuple[Line2D, str]]) -> None:
    """Draw the entries, each a sample of a line and its text, outside the last panel's axes."""
    if not entries:
        return
    if not chart.spec.size:
        columns = math.ceil(len(entries) / max(_ROWS, 3 * math.isqrt(len(entries))))
        _legend(axes, entries, loc="upper left", bbox_to_anchor=(1.01, 1), ncols=columns)
        return
    figure = axes.figure
    around = figure.get_tightbbox()
    assert around is not None
    inches = ((around.x0 + around.x1) / 2, around.y0)
    below = (figure.dpi_scale_trans + axes.transAxes.inverted()).transform(inches)
    for columns in range(min(len(entries), _MOST_COLUMNS_BELOW), 0, -1):
        legend = _legend(
            axes, entries, loc="upper center", bbox_to_anchor=tuple(below), ncols=columns
        )
        if legend.get_window_extent().width <= 0.97 * chart.spec.size[0] * figure.dpi:
            return


def _legend(axes: Axes, entries: list[tuple[Line2D, str]], **place: Any) -> Legend:
    # The labels are set afterwards, since matplotlib drops one that starts with an underscore.
    legend = axes.legend([handle for handle, _ in entries], ["label"] * len(entries), **place)
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(label)
    return legend
