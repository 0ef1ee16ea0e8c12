"""Draws one curve, in the manner of each kind of figure."""

import math
from typing import Any, TypeAlias

from matplotlib.axes import Axes
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path

from rflcs_plots.figures.chart import Curve
from rflcs_plots.figures.style import Style, other_marker

Look: TypeAlias = dict[str, Any]

HOLLOW: Look = {"linestyle": "none", "markerfacecolor": "white", "zorder": 3}
DOTTED: Look = {"linestyle": (0, (1, 1.5)), "linewidth": 1.1}
OVERLAID: Look = DOTTED | {"marker": "+", "markersize": 6}
PALE: Look = {"marker": "", "alpha": 0.4, "linewidth": 2.2}
_SHAFT_AND_HEAD = [(0, 0.2), (0, 1), (-0.2, 0.7), (0, 1), (0.2, 0.7)]
ARROW: Look = {
    "marker": MarkerStyle(Path(_SHAFT_AND_HEAD, [1, 2, 1, 2, 2]), fillstyle="none"),
    "markersize": 22,
    "markeredgewidth": 0.8,
    "linestyle": "none",
    "clip_on": False,
}

_WHISKER: Look = {"marker": "_", "markevery": [1], "linewidth": 0.7}
_DASHES = ("-", (0, (5, 2)), (0, (6, 1.5, 1.5, 1.5)))
_MARKER_SIZES = {"*": 7.5, "D": 4.2, "s": 4.5, "P": 5.8, "X": 5.8}
_MOST_MARKERS = 24


def look_of(curve: Curve, style: Style) -> Look:
    """A dash has a marker of its own too, for the points that no line joins."""
    marker = other_marker(style.marker, curve.dash)
    look = {
        "color": style.colour,
        "marker": "" if curve.level else marker,
        "markersize": _MARKER_SIZES.get(marker, 5),
        "linestyle": _DASHES[curve.dash] if curve.joined or curve.level else "none",
        "linewidth": 1.3,
    }
    return look | DOTTED if curve.level and curve.points["unfinished"].any() else look


def draw_level(axes: Axes, curve: Curve, look: Look, band_alpha: float) -> None:
    """With unfinished runs it has at its ends the marks of such a point."""
    ends: Look = {"transform": axes.get_yaxis_transform(), "color": look["color"]}
    for point in curve.points.dropna(subset="y").to_dict("records"):
        axes.axhline(point["y"], **look)
        axes.update_datalim([(0, point["y"])], updatex=False)
        xs, ys = [0.02, 0.98], [point["y"]] * 2
        if point["unfinished"]:
            axes.plot(xs, ys, marker="o", markersize=5, **ends | HOLLOW)
        elif "low" in point:
            axes.axhspan(point["low"], point["high"], fc=look["color"], alpha=band_alpha)
        if point.get("floor"):
            axes.plot(xs, ys, **ends | ARROW)
        if not math.isnan(point["bound"]):
            for x in xs:
                axes.plot([x, x], [point["y"], point["bound"]], **ends | _WHISKER)


def draw_means(axes: Axes, curve: Curve, look: Look, band_alpha: float, *, effort: bool) -> None:
    """An unfinished point's effort is no measurement, so it is part of no line or band."""
    points, colour = curve.points, look["color"]
    measured = points.copy()
    measured.loc[points["unfinished"] & effort, ["y", "low", "high"]] = math.nan
    drawn = measured["y"].notna()
    if drawn.any():
        _draw_spread(axes, curve._replace(points=measured), colour, band_alpha)
        every = math.ceil(len(points) / _MOST_MARKERS) if curve.joined and drawn.all() else 1
        axes.plot(measured["x"], measured["y"], markevery=every, **look)
    if not (unproved := points.dropna(subset="bound")).empty:
        axes.vlines(unproved["x"], unproved["y"], unproved["bound"], color=colour, linewidth=0.7)
        axes.plot(unproved["x"], unproved["bound"], "_", color=colour)
    points = points.dropna(subset="y")
    if not (floors := points[points["floor"]]).empty:
        axes.plot(floors["x"], floors["y"], color=colour, **ARROW)
    if not (unfinished := points[points["unfinished"]]).empty:
        axes.plot(unfinished["x"], unfinished["y"], **look | HOLLOW)


def _draw_spread(axes: Axes, curve: Curve, colour: str, alpha: float) -> None:
    """A band along the line, and a bar at each point that no line reaches."""
    points = alone = curve.points
    if curve.joined and points["low"].notna().any():
        axes.fill_between(points["x"], points["low"], points["high"], fc=colour, alpha=alpha)
        alone = points[points["y"].shift(1).isna() & points["y"].shift(-1).isna()]
    if not (alone := alone.dropna(subset="low")).empty:
        axes.vlines(alone["x"], alone["low"], alone["high"], color=colour, alpha=0.3, linewidth=4)


def draw_steps(axes: Axes, curve: Curve, look: Look, *, stairs: bool) -> None:
    count = len(curve.points)
    marked = list(range(count - 1, -1, -max(1, count // 8)))
    style = "steps-post" if stairs else "default"
    axes.plot(curve.points["x"], curve.points["y"], drawstyle=style, markevery=marked, **look)


def draw_progress(axes: Axes, curve: Curve, look: Look, until: float) -> None:
    """If every run finished, its result stands for all later times too."""
    points = curve.points
    if points.empty:
        return
    last = points.tail(1)
    stopped = bool(last["unfinished"].any())
    axes.plot(last["x"], last["y"], **look | (HOLLOW if stopped else {"zorder": 3}))
    points = points.iloc[[*range(len(points)), -1]].copy()
    if not stopped:
        points["x"] = [*curve.points["x"], until]
    line: Look = look | {"marker": "", "drawstyle": "steps-post"}
    complete, bounded = points[~points["lacking"]], points.dropna(subset="bound")
    axes.plot(complete["x"], complete["y"], **line)
    axes.plot(bounded["x"], bounded["bound"], **line | PALE)
    # The climb from 0 may leave the axes: it would flatten the rest.
    early, view = points.head(points["lacking"].sum() + 1), axes.dataLim.frozen()
    if len(early) > 1:
        axes.plot(early["x"], early["y"], **line | DOTTED)
        axes.dataLim.intervaly = view.intervaly
