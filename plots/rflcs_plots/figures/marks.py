"""Draws one curve: its line, band and markers, and the marks of unfinished runs."""

import math
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path

from rflcs_plots.escape import wrapped
from rflcs_plots.figures.chart import Curve
from rflcs_plots.figures.style import Style, other_marker, text_points

LineOptions: TypeAlias = dict[str, Any]  # matplotlib's keywords for a line

HOLLOW: LineOptions = {"linestyle": "none", "markerfacecolor": "white", "zorder": 3}
DOTTED: LineOptions = {"linestyle": (0, (1, 1.5)), "linewidth": 1.1}
PALE: LineOptions = {"marker": "", "alpha": 0.4, "linewidth": 2.2}
FITTED: LineOptions = {"marker": "", "linestyle": (0, (4, 2)), "linewidth": 0.9}
BOUND: LineOptions = {"marker": "_", "markersize": 6, "linestyle": "none"}
_SHAFT_AND_HEAD = Path(
    [(0, 0.2), (0, 1), (-0.2, 0.7), (0, 1), (0.2, 0.7)],
    [Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.LINETO],
)
ARROW: LineOptions = {
    "marker": MarkerStyle(_SHAFT_AND_HEAD, fillstyle="none"),
    "markersize": 22,
    "markeredgewidth": 0.8,
    "linestyle": "none",
    "clip_on": False,
}
_WHISKER: LineOptions = BOUND | {"linestyle": "-", "markevery": [1], "linewidth": 0.7}

_DASHES = ("-", (0, (5, 2)), (0, (6, 1.5, 1.5, 1.5)))
_MARKER_SCALES = {"*": 1.5, "D": 0.84, "s": 0.9, "P": 1.16, "X": 1.16}  # so all look as large
_MOST_MARKERS = 24
_MARKERS_ON_STEPS = 8
_ENDS = (0.02, 0.98)  # of a level line, as shares of the axes' width


def line_options(curve: Curve, style: Style) -> LineOptions:
    """How a curve is drawn. Each dash has its own marker too, for points that no line joins."""
    marker = other_marker(style.marker, curve.dash)
    options = {
        "color": style.colour,
        "marker": marker,
        "markersize": _MARKER_SCALES.get(marker, 1) * rcParams["lines.markersize"],
        "linestyle": _DASHES[curve.dash],
        "linewidth": rcParams["lines.linewidth"],
    }
    if curve.horizontal:
        options["marker"] = ""
        if curve.flags("unfinished").any():
            options |= DOTTED
    elif not curve.joined:
        options["linestyle"] = "none"
    return options


def draw_level(axes: Axes, curve: Curve, options: LineOptions, band_alpha: float) -> None:
    """An average that holds for every x. The marks of unfinished runs go at both its ends."""
    if not curve.has_values:
        return
    (point,) = curve.points.to_dict("records")
    y = point["y"]
    colour = options["color"]
    axes.axhline(y, **options)
    axes.update_datalim([(0, y)], updatex=False)
    across: LineOptions = {"transform": axes.get_yaxis_transform(), "color": colour}
    if point["unfinished"]:
        axes.plot(_ENDS, [y, y], marker="o", markersize=5, **across | HOLLOW)
    elif not math.isnan(point.get("low", math.nan)):
        axes.axhspan(point["low"], point["high"], facecolor=colour, alpha=band_alpha)
    if point.get("censored"):
        axes.plot(_ENDS, [y, y], **across | ARROW)
    if not math.isnan(point.get("bound", math.nan)):
        for x in _ENDS:
            axes.plot([x, x], [y, point["bound"]], **across | _WHISKER)


def draw_means(
    axes: Axes, curve: Curve, options: LineOptions, band_alpha: float, *, effort: bool
) -> None:
    """Averages with their band, upper bounds and marks of unfinished runs.

    If the metric is an `effort`, an unfinished point is too low, so no line or band includes it.
    """
    x = curve.numbers("x")
    y = curve.numbers("y")
    colour = options["color"]
    measured = ~np.isnan(y)
    if effort:
        measured &= ~curve.flags("unfinished")
    if measured.any():
        _draw_spread(axes, curve, measured, colour, band_alpha)
        is_one_line = curve.joined and measured.all()
        every = math.ceil(len(x) / _MOST_MARKERS) if is_one_line else 1
        axes.plot(x, np.where(measured, y, np.nan), markevery=every, **options)

    bounds = curve.numbers("bound")
    if (unproved := ~np.isnan(bounds)).any():
        axes.vlines(x[unproved], y[unproved], bounds[unproved], color=colour, linewidth=0.7)
        axes.plot(x[unproved], bounds[unproved], color=colour, **BOUND)
    law = curve.numbers("fitted")
    if (in_fit := ~np.isnan(law)).any():
        axes.plot(x[in_fit], law[in_fit], **options | FITTED)
    _draw_marks(axes, curve, options)


def _draw_spread(axes: Axes, curve: Curve, measured: np.ndarray, colour: str, alpha: float) -> None:
    """A band along the line, and a bar at each measured point that no band reaches."""
    x = curve.numbers("x")
    low = curve.numbers("low")
    in_band = measured & ~np.isnan(low)
    if not in_band.any():
        return
    high = curve.numbers("high")
    alone = in_band
    if curve.joined:
        axes.fill_between(x, low, high, where=in_band, facecolor=colour, alpha=alpha)
        neighbours = np.convolve(in_band, [1, 0, 1])[1:-1]
        alone = in_band & (neighbours == 0)
    if alone.any():
        axes.vlines(x[alone], low[alone], high[alone], color=colour, alpha=0.3, linewidth=4)


def draw_boxes(axes: Axes, curve: Curve, options: LineOptions, width: float) -> None:
    """The quartiles as a box, the median as a line with the curve's marker, and the extremes."""
    points = curve.points.dropna(subset="y")
    if points.empty:
        return
    parts = {"y": "med", "low": "q1", "high": "q3", "lowest": "whislo", "highest": "whishi"}
    boxes: Any = points.rename(columns=parts).to_dict("records")
    line = {"color": options["color"], "linewidth": 1}
    lines: Any = dict.fromkeys(("boxprops", "whiskerprops", "capprops", "medianprops"), line)
    axes.bxp(boxes, points["x"], widths=width, showfliers=False, manage_ticks=False, **lines)
    axes.plot(points["x"], points["y"], **options)
    _draw_marks(axes, curve, options)


def _draw_marks(axes: Axes, curve: Curve, options: LineOptions) -> None:
    """The marks of unfinished runs, and any text beside the markers."""
    x = curve.numbers("x")
    y = curve.numbers("y")
    colour = options["color"]
    if "text" in curve.points:
        beside: LineOptions = {"xytext": (4, -4), "textcoords": "offset points", "va": "top"}
        for text, place in zip(curve.points["text"], zip(x, y, strict=True), strict=True):
            axes.annotate(wrapped(text, 24), place, size=text_points(7), color=colour, **beside)
    drawn = ~np.isnan(y)
    if (censored := drawn & curve.flags("censored")).any():
        axes.plot(x[censored], y[censored], color=colour, **ARROW)
    if (unfinished := drawn & curve.flags("unfinished")).any():
        axes.plot(x[unfinished], y[unfinished], **options | HOLLOW)


def draw_steps(axes: Axes, curve: Curve, options: LineOptions, *, stairs: bool) -> None:
    """A curve of a cactus plot, or with `stairs` of a profile."""
    count = len(curve.points)
    every = max(1, count // _MARKERS_ON_STEPS)
    from_the_last = list(range(count - 1, -1, -every))
    axes.plot(
        curve.numbers("x"),
        curve.numbers("y"),
        drawstyle="steps-post" if stairs else "default",
        markevery=from_the_last,
        **options,
    )


def draw_anytime(axes: Axes, curve: Curve, options: LineOptions, until: float) -> None:
    """Length and bound against time. If every run finished, the lines go on to `until`."""
    points = curve.points
    if points.empty:
        return
    end = points.tail(1)
    if end["unfinished"].any():
        axes.plot(end["x"], end["y"], **options | HOLLOW)
    else:
        axes.plot(end["x"], end["y"], zorder=3, **options)
        points = pd.concat([points, end.assign(x=until)])
    line: LineOptions = options | {"marker": "", "drawstyle": "steps-post"}
    complete = points[~points["no_solution"]]
    axes.plot(complete["x"], complete["y"], **line)
    bounded = points.dropna(subset="bound")
    axes.plot(bounded["x"], bounded["bound"], **line | PALE)
    climb = points.head(points["no_solution"].sum() + 1)
    if points["no_solution"].any():
        # The climb from 0 does not widen the y axis, as that would flatten the rest.
        view = axes.dataLim.frozen()
        axes.plot(climb["x"], climb["y"], **line | DOTTED)
        axes.dataLim.intervaly = view.intervaly
