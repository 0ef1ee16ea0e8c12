"""Draws a chart's curves on one pair of axes, or with the published ones on a second."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from rflcs_plots.escape import wrapped
from rflcs_plots.figures.axes import set_scales, x_values
from rflcs_plots.figures.chart import Chart, Curve
from rflcs_plots.figures.legend import LIMIT, draw_legend
from rflcs_plots.figures.marks import (
    OVERLAID,
    Look,
    draw_level,
    draw_means,
    draw_progress,
    draw_steps,
    look_of,
)
from rflcs_plots.figures.strip import draw_strip
from rflcs_plots.figures.style import Style
from rflcs_plots.metrics import is_effort

_PANEL_INCHES = 3.4
_GAP_INCHES = 0.3
_TITLE_POINTS = 6  # above whatever is below it


def draw_lines(figure: Figure, axes: Axes, chart: Chart, styles: Mapping[str, Style]) -> None:
    ours = [(curve, look_of(curve, styles[curve.style_key])) for curve in chart.legend_order()]
    theirs = [(curve, look_of(curve, styles[curve.style_key])) for curve in chart.published]
    panels = [axes, _second_panel(figure, axes)] if chart.beside else [axes]
    if not chart.beside:
        theirs = [(curve, look | OVERLAID) for curve, look in theirs]
    _draw_curves(panels[-1], chart, theirs)
    # Best known values come last among the curves, and must not hide ours.
    _draw_curves(axes, chart, [(c, look_of(c, styles[c.style_key])) for c in chart.curves[::-1]])
    _draw_limits(axes, chart)
    height = draw_strip(axes, ours) + _TITLE_POINTS
    if chart.has_values or chart.published or height > _TITLE_POINTS:
        set_scales(axes, chart)
    else:
        axes.set(xticks=[])
    if not chart.has_values and not chart.published:
        axes.set(yticks=[])
        axes.text(0.5, 0.5, "Nothing was measured", ha="center", transform=axes.transAxes)
    for panel in panels:
        panel.grid(color="0.9", linewidth=0.6)
    _draw_titles(panels, chart, height)
    draw_legend(panels[-1], chart, ours)


def _second_panel(figure: Figure, axes: Axes) -> Axes:
    width = 2 * _PANEL_INCHES + _GAP_INCHES
    figure.set_figwidth(width)
    share = _PANEL_INCHES / width
    axes.set_position((0, 0, share, 1))
    second = figure.add_axes((1 - share, 0, share, 1), sharex=axes, sharey=axes)
    second.set_xlabel(axes.get_xlabel())
    second.tick_params(labelleft=False)
    return second


def _draw_titles(panels: list[Axes], chart: Chart, height: float) -> None:
    if not chart.beside:
        panels[0].set_title(wrapped(chart.title, 64), pad=height)
        return
    for panel, title in zip(panels, ("This run", "Published"), strict=True):
        panel.set_title(title, pad=height, size=9)
    figure: Any = panels[0].figure
    above = offset_copy(figure.transFigure, figure, y=height + 14, units="points")
    figure.text(0.5, 1, wrapped(chart.title, 90), ha="center", size=10, transform=above)


def _draw_curves(axes: Axes, chart: Chart, curves: list[tuple[Curve, Look]]) -> None:
    kind, xs = chart.spec.kind, x_values(chart)
    alpha = 0.15 if len(chart.curves) < 5 else 0.09
    axes.update_datalim([(x, 1) for x in xs], updatey=False)
    for curve, look in curves:
        if curve.level:
            draw_level(axes, curve, look, alpha)
        elif kind == "line":
            draw_means(
                axes, _moved_aside(curve, chart), look, alpha, effort=is_effort(chart.spec.y)
            )
        elif kind == "anytime":
            draw_progress(axes, curve, look, until=max(xs, default=0))
        else:
            draw_steps(axes, curve, look, stairs=kind == "profile")


def _moved_aside(curve: Curve, chart: Chart) -> Curve:
    """At a category, or where there is only one x, the curves stand side by side."""
    if not chart.categories and len(x_values(chart)) > 1:
        return curve
    labels = [other.label for other in chart.curves if not other.level]
    offset, x = (labels.index(curve.label) + 0.5) / len(labels) - 0.5, curve.points["x"]
    room = min(0.7, 0.15 * len(labels)) if chart.categories else x.replace(0, 1) / 20
    return curve._replace(points=curve.points.assign(x=x + offset * room))


def _draw_limits(axes: Axes, chart: Chart) -> None:
    upright = chart.spec.kind == "anytime"
    for limit in chart.time_limits:
        (axes.axvline if upright else axes.axhline)(limit, zorder=1, **LIMIT)
        axes.update_datalim([(limit, limit)], updatex=upright, updatey=not upright)
        if len(chart.time_limits) > 1:
            axes.annotate(
                f"{limit:g} s",
                (limit, 0) if upright else (1, limit),
                xycoords=axes.get_xaxis_transform() if upright else axes.get_yaxis_transform(),
                xytext=(-2, 2),
                textcoords="offset points",
                ha="right",
                size=7,
                color=LIMIT["color"],
            )
