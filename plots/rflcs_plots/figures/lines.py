"""Draws the figures that consist of curves: their panels, limits, strips and legend."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from rflcs_plots.escape import wrapped
from rflcs_plots.figures import marks
from rflcs_plots.figures.axes import set_scales
from rflcs_plots.figures.chart import GAVE_UP, Chart, Curve
from rflcs_plots.figures.legend import Entry, draw_legend, in_legend_order, legend_text
from rflcs_plots.figures.marks import LineOptions
from rflcs_plots.figures.panels import draw_heading, split
from rflcs_plots.figures.style import POINTS_AN_INCH, Style, fitted, text_points
from rflcs_plots.metrics import is_effort
from rflcs_plots.numerals import evaluate

_TITLE_POINTS = 6  # above whatever is below it

_OVERLAID: LineOptions = marks.DOTTED | {"marker": "+", "markersize": 6}
_SKIPPED: LineOptions = {
    "marker": "x",
    "markersize": 3.5,
    "markeredgewidth": 0.8,
    "linestyle": "none",
}
_LIMIT: LineOptions = {"color": "0.45", "linestyle": (0, (3, 3)), "linewidth": 0.8}
_GUIDE: LineOptions = marks.DOTTED | {"color": "0.3"}
_GUIDE_POINTS = 200

_COVERED_SHARE = 1 / 3  # of a curve's segments, from which it is drawn wider
_LAYER_POINTS = 2.2  # how much wider a curve is than an equal one that lies on it
_MOST_LAYER_POINTS = 9

_STRIP_ROW_POINTS = 7.5
_STRIP_MOST_POINTS = 75
_STRIP_MARGIN_POINTS = 3
_STRIP_GAP_POINTS = 7


class _Styled(NamedTuple):
    curve: Curve
    options: LineOptions


class _Panel(NamedTuple):
    title: str
    curves: list[_Styled]
    published: list[_Styled]


def draw_lines(axes: Axes, chart: Chart, styles: Mapping[str, Style]) -> None:
    """Draw the chart on the axes, or on panels in their place."""
    panels = _panels(chart, styles)
    strip_points = max(_strip_points(_in_strip(panel.curves)) for panel in panels)
    above_axes = strip_points + _TITLE_POINTS
    all_axes = split(axes, chart, len(panels), above_axes) if chart.is_wide else [axes]
    for own_axes, panel in zip(all_axes, panels, strict=True):
        _draw_panel(own_axes, chart, panel)

    first = all_axes[0]
    if chart.has_values or chart.published or strip_points:
        set_scales(first, chart)
    else:
        first.set(xticks=[])
    if not chart.has_values and not chart.published:
        first.set(yticks=[])
        first.text(0.5, 0.5, "Nothing was measured", ha="center", transform=first.transAxes)

    if chart.is_wide:
        for own_axes, panel in zip(all_axes, panels, strict=True):
            own_axes.set_title(wrapped(panel.title, 40), pad=above_axes, size=text_points(9))
        draw_heading(all_axes, chart.title, above_axes)
    else:
        first.set_title(wrapped(chart.title, fitted(chart, 64)), pad=above_axes)
    draw_legend(all_axes, chart, _legend_entries(chart, styles) + _legend_keys(chart))


def _panels(chart: Chart, styles: Mapping[str, Style]) -> list[_Panel]:
    ours = [_styled(curve, styles) for curve in chart.curves]
    theirs = [_styled(curve, styles) for curve in chart.published]
    if chart.published_apart:
        return [_Panel("This run", ours, []), _Panel("Published", [], theirs)]
    dotted = [_Styled(curve, options | _OVERLAID) for curve, options in theirs]
    panels = []
    for title in chart.panels:
        own = [one for one in ours if one.curve.panel == title]
        own_dotted = [one for one in dotted if one.curve.panel == title]
        panels.append(_Panel(title, own, own_dotted))
    return panels


def _styled(curve: Curve, styles: Mapping[str, Style]) -> _Styled:
    return _Styled(curve, marks.line_options(curve, styles[curve.style_key]))


def _draw_panel(axes: Axes, chart: Chart, panel: _Panel) -> None:
    axes.update_datalim([(x, 1) for x in chart.x_values], updatey=False)
    step = _dodge_step(chart, panel.curves)
    ours = _layered(_dodged(chart, panel.curves, step))
    if len(chart.x_values) == 1 and chart.spec.kind == "line":
        # The shifted markers stay near their one tick.
        (x,) = chart.x_values
        reach = step * len(ours)
        axes.update_datalim([(x - reach, 1), (x + reach, 1)], updatey=False)
    band_alpha = 0.15 if len(ours) < 5 else 0.09
    # Ours in reverse, since best known values come last among them and must hide no solver.
    for curve, options in [*panel.published, *reversed(ours)]:
        if curve.horizontal:
            marks.draw_level(axes, curve, options, band_alpha)
        elif chart.spec.kind == "box":
            marks.draw_boxes(axes, curve, options, width=0.8 * step)
        elif chart.spec.kind in ("line", "tradeoff"):
            marks.draw_means(axes, curve, options, band_alpha, effort=is_effort(chart.spec.y))
        elif chart.spec.kind == "anytime":
            marks.draw_anytime(axes, curve, options, until=max(chart.x_values, default=0))
        else:
            marks.draw_steps(axes, curve, options, stairs=chart.spec.kind == "profile")
    if panel.curves:
        _draw_limits(axes, chart)
        _draw_guides(axes, chart)
    _draw_strip(axes, _in_strip(panel.curves))
    axes.grid(rcParams["axes.grid"] or "axes.grid" not in chart.spec.style)


def _dodge_step(chart: Chart, curves: list[_Styled]) -> float:
    """The distance between neighbouring curves at one position, where they are shifted apart."""
    count = max(1, sum(not one.curve.horizontal for one in curves))
    if chart.spec.kind == "box":
        return 0.7 / count
    if chart.categories:
        return min(0.7 / count, 0.15)
    only_x = max(chart.x_values, default=0)
    return (only_x or 1) / 20 / count


def _dodged(chart: Chart, curves: list[_Styled], step: float) -> list[_Styled]:
    """Shift markers sideways at categories, or if there is only one x, so that none is hidden."""
    if chart.spec.kind not in ("line", "box"):
        return curves
    dodged = list(curves)
    with_x = [index for index, one in enumerate(curves) if not one.curve.horizontal]
    for place, index in enumerate(with_x):
        curve, options = curves[index]
        if len(chart.x_values) == 1 or (chart.categories and not curve.joined):
            shift = step * (place + 0.5 - len(with_x) / 2)
            points = curve.points.assign(x=curve.points["x"] + shift)
            dodged[index] = _Styled(curve._replace(points=points), options)
    return dodged


def _layered(curves: list[_Styled]) -> list[_Styled]:
    """Widen each curve that runs under earlier ones, so that it shows on both sides of them."""
    segments = [_segments(one.curve) for one in curves]
    layers: list[int] = []
    for own in segments:
        layer = 0
        for earlier, earlier_layer in zip(segments, layers, strict=False):
            if own and len(own & earlier) >= _COVERED_SHARE * len(own):
                layer = max(layer, earlier_layer + 1)
        layers.append(layer)
    step = min(_LAYER_POINTS, _MOST_LAYER_POINTS / max([1, *layers]))
    return [_widened(one, step * layer) for one, layer in zip(curves, layers, strict=True)]


def _segments(curve: Curve) -> set[tuple]:
    """Each point with the next, so that curves which only cross have nothing in common."""
    xs = np.nan_to_num(curve.numbers("x")).round(9)
    ys = curve.numbers("y").round(9)
    places = [(x, y) for x, y in zip(xs, ys, strict=True) if not math.isnan(y)]
    return {tuple(places)} if len(places) == 1 else set(pairwise(places))


def _widened(styled: _Styled, points: float) -> _Styled:
    options = styled.options.copy()
    options["linewidth"] += points
    options["markersize"] += 1.5 * points
    return _Styled(styled.curve, options)


def _draw_limits(axes: Axes, chart: Chart) -> None:
    """A line at each time limit. If there are several, each has its value beside it."""
    time_is_x = chart.spec.kind in ("anytime", "tradeoff")
    for limit in chart.time_limits:
        if time_is_x:
            axes.axvline(limit, zorder=1, **_LIMIT)
            end: LineOptions = {"xy": (limit, 0), "xycoords": axes.get_xaxis_transform()}
        else:
            axes.axhline(limit, zorder=1, **_LIMIT)
            end = {"xy": (1, limit), "xycoords": axes.get_yaxis_transform()}
        axes.update_datalim([(limit, limit)], updatex=time_is_x, updatey=not time_is_x)
        if len(chart.time_limits) > 1:
            end |= {"xytext": (-2, 2), "textcoords": "offset points", "ha": "right"}
            axes.annotate(f"{limit:g} s", size=text_points(7), color=_LIMIT["color"], **end)


def _draw_guides(axes: Axes, chart: Chart) -> None:
    """A dotted line for each of the spec's `guides`, with its label above its right end."""
    if chart.categories or not chart.x_values:
        return
    left, right = chart.x_values[0], chart.x_values[-1]
    spaced = np.geomspace if chart.spec.log_x and left > 0 else np.linspace
    xs = spaced(left, right, _GUIDE_POINTS)
    above: LineOptions = {"xytext": (0, 2), "textcoords": "offset points", "ha": "right"}
    for label, formula in chart.spec.guides.items():
        ys = np.broadcast_to(evaluate(formula, {"x": xs}, np.float64), xs.shape)
        axes.plot(xs, ys, zorder=1, **_GUIDE)
        # The line may leave the range of y before it reaches the right end.
        shown = np.flatnonzero(np.isfinite(ys) & _is_in_range(ys, chart))
        if len(shown) > 0:
            end = (xs[shown[-1]], ys[shown[-1]])
            axes.annotate(label, end, size=text_points(7), color=_GUIDE["color"], **above)


def _is_in_range(ys: np.ndarray, chart: Chart) -> np.ndarray:
    low = -math.inf if chart.spec.y_min is None else chart.spec.y_min
    high = math.inf if chart.spec.y_max is None else chart.spec.y_max
    return (low <= ys) & (ys <= high)


def _in_strip(curves: list[_Styled]) -> list[_Styled]:
    """The curves that have a row in the strip above the axes."""
    return [one for one in curves if _has_row_in_strip(one.curve)]


def _has_row_in_strip(curve: Curve) -> bool:
    return not curve.horizontal and bool(curve.missing_for(*GAVE_UP).any())


def _strip_points(rows: list[_Styled]) -> float:
    """How far the strip reaches above the axes."""
    if not rows:
        return 0
    height = min(_STRIP_ROW_POINTS * len(rows), _STRIP_MOST_POINTS)
    return _STRIP_GAP_POINTS + height + 2 * _STRIP_MARGIN_POINTS


def _draw_strip(axes: Axes, rows: list[_Styled]) -> None:
    """Mark the points that have no value in a strip above the axes, with a row for each curve."""
    if not rows:
        return
    # Heights are shares of the axes' height, so the strip lies above 1.
    point = axes.figure.dpi / POINTS_AN_INCH / axes.get_window_extent().height
    bottom = 1 + _STRIP_GAP_POINTS * point
    top = 1 + _strip_points(rows) * point
    outside: LineOptions = {"transform": axes.transAxes, "clip_on": False}
    axes.add_artist(Rectangle((0, bottom), 1, top - bottom, facecolor="0.94", zorder=0, **outside))
    if axes.get_position().x0 == 0:
        middle = (bottom + top) / 2
        axes.text(
            -0.012, middle, "unfinished", ha="right", va="center", size=text_points(8), **outside
        )

    outside["transform"] = axes.get_xaxis_transform()
    margin = _STRIP_MARGIN_POINTS * point
    row_height = (top - bottom - 2 * margin) / len(rows)
    for place, (curve, options) in enumerate(rows):
        y = top - margin - (place + 0.5) * row_height
        skipped = curve.missing_for("skipped")
        tried = curve.missing_for(*GAVE_UP) & ~skipped
        for chosen, mark in ((tried, marks.HOLLOW), (skipped, _SKIPPED)):
            if chosen.any():
                xs = curve.numbers("x")[chosen]
                axes.plot(xs, [y] * len(xs), **options | mark | outside)


def _legend_entries(chart: Chart, styles: Mapping[str, Style]) -> list[Entry]:
    """An entry for each curve. Panels share theirs, with only the remarks that hold in all."""
    if len(chart.panels) == 1:
        curves = in_legend_order(chart)
    else:
        colours: dict[str, list[Curve]] = {}
        for curve in in_legend_order(chart):
            colours.setdefault(curve.style_key, []).append(curve)
        curves = [_standing_for(alike) for alike in colours.values()]
    return [(_sample(chart, _styled(curve, styles)), legend_text(curve)) for curve in curves]


def _standing_for(curves: list[Curve]) -> Curve:
    """One curve in place of those that have the same colour in different panels."""
    drawn = max(curves, key=lambda curve: curve.has_values)
    is_shared = all(curve.remark == drawn.remark for curve in curves)
    return drawn._replace(label=drawn.style_key, remark=drawn.remark if is_shared else "")


def _sample(chart: Chart, styled: _Styled) -> Line2D:
    """The sample of a curve's line, which is blank if nothing of it is drawn."""
    curve, options = styled
    if curve.has_values or _has_row_in_strip(curve):
        return Line2D([], [], **options)
    if not any(theirs.label == curve.label for theirs in chart.published):
        return Line2D([], [], linestyle="none")
    return Line2D([], [], **(options if chart.published_apart else options | _OVERLAID))


def _legend_keys(chart: Chart) -> list[Entry]:
    """The entries that explain the marks which the figure has."""
    average = chart.spec.average
    keys: dict[str, LineOptions] = {}
    if chart.has("unfinished"):
        keys["has unfinished runs"] = marks.HOLLOW | {"marker": "o", "markersize": 5}
    if chart.has("censored"):
        keys[f"the true {average} is higher"] = marks.ARROW | {"markersize": 13}
    if any(curve.missing_for("skipped").any() for curve in chart.curves):
        keys["skipped"] = _SKIPPED
    if chart.has("bound"):
        meaning = "upper bound" if chart.spec.y == "length" else "at the length's bound"
        keys[f"{average} {meaning}"] = marks.PALE if chart.spec.kind == "anytime" else marks.BOUND
    if chart.has("fitted"):
        keys["fitted power law"] = marks.FITTED
    if chart.has("no_solution"):
        keys["some run has no solution"] = marks.DOTTED
    if len(chart.time_limits) == 1:
        keys[f"time limit, {chart.time_limits[0]:g} s"] = _LIMIT
    elif chart.time_limits:
        keys["time limits"] = _LIMIT
    if chart.published and not chart.published_apart:
        keys["published"] = _OVERLAID
    grey: LineOptions = {"color": "0.3"}
    return [(Line2D([], [], **grey | options), text) for text, options in keys.items()]
