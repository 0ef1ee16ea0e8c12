"""Draws every kind of chart but the heat map and ranks: its curves, their marks, and the legend."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, TypeAlias

import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Rectangle
from matplotlib.path import Path

from rflcs_plots.escape import wrapped
from rflcs_plots.figures.axes import set_scales, x_values
from rflcs_plots.figures.chart import GAVE_UP, Chart, Curve
from rflcs_plots.figures.legend import draw_legend, legend_text
from rflcs_plots.figures.style import Style, fitted, other_marker, text_points
from rflcs_plots.metrics import is_effort

_PANEL_INCHES = 3.4
_GAP_INCHES = 0.3
_TITLE_POINTS = 6  # above whatever is below it

LineOptions: TypeAlias = dict[str, Any]  # matplotlib's keywords for a line

_HOLLOW: LineOptions = {"linestyle": "none", "markerfacecolor": "white", "zorder": 3}
_DOTTED: LineOptions = {"linestyle": (0, (1, 1.5)), "linewidth": 1.1}
_OVERLAID: LineOptions = _DOTTED | {"marker": "+", "markersize": 6}
_PALE: LineOptions = {"marker": "", "alpha": 0.4, "linewidth": 2.2}
_SHAFT_AND_HEAD = [(0, 0.2), (0, 1), (-0.2, 0.7), (0, 1), (0.2, 0.7)]
_ARROW: LineOptions = {
    "marker": MarkerStyle(Path(_SHAFT_AND_HEAD, [1, 2, 1, 2, 2]), fillstyle="none"),
    "markersize": 22,
    "markeredgewidth": 0.8,
    "linestyle": "none",
    "clip_on": False,
}

_WHISKER: LineOptions = {"marker": "_", "markersize": 6, "markevery": [1], "linewidth": 0.7}
_DASHES = ("-", (0, (5, 2)), (0, (6, 1.5, 1.5, 1.5)))
_MARKER_SIZES = {"*": 7.5, "D": 4.2, "s": 4.5, "P": 5.8, "X": 5.8}
_MOST_MARKERS = 24
_FITTED: LineOptions = {"marker": "", "linestyle": (0, (4, 2)), "linewidth": 0.9}
_COVERED_SHARE = 1 / 3
_LAYER_POINTS = 2.2  # how much wider a curve is than an equal one that lies on it
_MOST_LAYER_POINTS = 9
_WIDENED = {"linewidth": 1, "markersize": 1.5}

_SKIPPED: LineOptions = {
    "marker": "x",
    "markersize": 3.5,
    "markeredgewidth": 0.8,
    "linestyle": "none",
}

_STRIP_ROW_POINTS = 7.5
_STRIP_MOST_POINTS = 75
_STRIP_MARGIN_POINTS = 3
_STRIP_GAP_POINTS = 7

_LIMIT: LineOptions = {"color": "0.45", "linestyle": (0, (3, 3)), "linewidth": 0.8}

_LEGEND_KEY: LineOptions = {"color": "0.3"}


def draw_lines(figure: Figure, axes: Axes, chart: Chart, styles: Mapping[str, Style]) -> None:
    """Draw the chart on the axes, and add a second panel if its published curves need one."""

    def styled(curves: list[Curve]) -> list[tuple[Curve, LineOptions]]:
        return [(curve, _line_options(curve, styles[curve.style_key])) for curve in curves]

    ours, theirs = styled(chart.legend_order()), styled(chart.published)
    panels = [axes, _second_panel(figure, axes, chart)] if chart.two_panels else [axes]
    if not chart.two_panels:
        theirs = [(curve, options | _OVERLAID) for curve, options in theirs]
    _draw_curves(panels[-1], chart, theirs)
    # In reverse, since best known values come last among the curves and must not hide ours.
    _draw_curves(axes, chart, _layered(styled(chart.curves), chart)[::-1])
    _draw_limits(axes, chart)
    height = _draw_strip(axes, ours) + _TITLE_POINTS
    if chart.has_values or chart.published or height > _TITLE_POINTS:
        set_scales(axes, chart)
    else:
        axes.set(xticks=[])
    if not chart.has_values and not chart.published:
        axes.set(yticks=[])
        axes.text(0.5, 0.5, "Nothing was measured", ha="center", transform=axes.transAxes)
    for panel in panels:
        panel.grid(rcParams["axes.grid"] or "axes.grid" not in chart.spec.style)
    _draw_titles(panels, chart, height)
    entries = [(_legend_handle(chart, *own), legend_text(own[0])) for own in ours]
    draw_legend(panels[-1], chart, entries + _legend_keys(chart))


def _second_panel(figure: Figure, axes: Axes, chart: Chart) -> Axes:
    width = 2 * _PANEL_INCHES + _GAP_INCHES
    if not chart.spec.size:
        figure.set_figwidth(width)
    share = _PANEL_INCHES / width
    axes.set_position((0, 0, share, 1))
    second = figure.add_axes((1 - share, 0, share, 1), sharex=axes, sharey=axes)
    second.set_xlabel(axes.get_xlabel())
    second.tick_params(labelleft=False)
    return second


def _draw_titles(panels: list[Axes], chart: Chart, height: float) -> None:
    if not chart.two_panels:
        panels[0].set_title(wrapped(chart.title, fitted(chart, 64)), pad=height)
        return
    for panel, title in zip(panels, ("This run", "Published"), strict=True):
        panel.set_title(title, pad=height, size=text_points(9))
    panels[0].annotate(
        wrapped(chart.title, 90),
        (1 + _GAP_INCHES / _PANEL_INCHES / 2, 1),  # between the two panels
        xycoords="axes fraction",
        xytext=(0, height + 14),
        textcoords="offset points",
        ha="center",
        size=text_points(10),
    )


def _draw_curves(axes: Axes, chart: Chart, curves: list[tuple[Curve, LineOptions]]) -> None:
    kind, xs = chart.spec.kind, x_values(chart)
    alpha = 0.15 if len(chart.curves) < 5 else 0.09
    axes.update_datalim([(x, 1) for x in xs], updatey=False)
    for curve, options in curves:
        if curve.horizontal:
            _draw_horizontal(axes, curve, options, alpha)
        elif kind == "box":
            _draw_boxes(axes, _dodged(curve, chart), options, width=0.8 * _dodge_step(chart))
        elif kind in ("line", "tradeoff"):
            _draw_means(axes, _dodged(curve, chart), options, alpha, effort=is_effort(chart.spec.y))
        elif kind == "anytime":
            _draw_anytime(axes, curve, options, until=max(xs, default=0))
        else:
            _draw_steps(axes, curve, options, stairs=kind == "profile")


def _dodged(curve: Curve, chart: Chart) -> Curve:
    """Shift markers sideways at categories, or if there is only one x, so that none is hidden."""
    if curve.horizontal or chart.spec.kind not in ("line", "box"):
        return curve
    if (curve.joined or not chart.categories) and len(x_values(chart)) > 1:
        return curve
    labels = [other.label for other in chart.curves if not other.horizontal]
    offset, x = labels.index(curve.label) + 0.5 - len(labels) / 2, curve.points["x"]
    step = _dodge_step(chart) if chart.categories else x.replace(0, 1) / 20 / len(labels)
    return curve._replace(points=curve.points.assign(x=x + offset * step))


def _dodge_step(chart: Chart) -> float:
    """The distance between the curves at one category."""
    room = 0.7 / sum(not curve.horizontal for curve in chart.curves)
    return room if chart.spec.kind == "box" else min(room, 0.15)


def _layered(
    curves: list[tuple[Curve, LineOptions]], chart: Chart
) -> list[tuple[Curve, LineOptions]]:
    """Widen each curve that runs under earlier ones, so that it shows on both sides of them."""
    segments, layers = [_segments(_dodged(curve, chart)) for curve, _ in curves], list[int]()
    for own in segments:
        covering = (
            layer
            for layer, other in zip(layers, segments, strict=False)
            if own and len(own & other) >= _COVERED_SHARE * len(own)
        )
        layers.append(1 + max(covering, default=-1))
    step = min(_LAYER_POINTS, _MOST_LAYER_POINTS / max([1, *layers]))
    return [
        (
            curve,
            options | {key: options[key] + step * layer * more for key, more in _WIDENED.items()},
        )
        for (curve, options), layer in zip(curves, layers, strict=True)
    ]


def _segments(curve: Curve) -> set[tuple[Any, Any]]:
    """Each point with the next, so that curves which only cross have nothing in common."""
    points = curve.points[["x", "y"]].dropna(subset="y").astype(float).fillna(math.inf).round(9)
    places = list(points.itertuples(index=False, name=None))
    return set(pairwise(places * 2 if len(places) == 1 else places))


def _draw_limits(axes: Axes, chart: Chart) -> None:
    upright = chart.spec.kind in ("anytime", "tradeoff")
    for limit in chart.time_limits:
        (axes.axvline if upright else axes.axhline)(limit, zorder=1, **_LIMIT)
        axes.update_datalim([(limit, limit)], updatex=upright, updatey=not upright)
        if len(chart.time_limits) > 1:
            axes.annotate(
                f"{limit:g} s",
                (limit, 0) if upright else (1, limit),
                xycoords=axes.get_xaxis_transform() if upright else axes.get_yaxis_transform(),
                xytext=(-2, 2),
                textcoords="offset points",
                ha="right",
                size=text_points(7),
                color=_LIMIT["color"],
            )


def _line_options(curve: Curve, style: Style) -> LineOptions:
    """How a curve is drawn. Each dash has its own marker too, for points that no line joins."""
    marker = other_marker(style.marker, curve.dash)
    options = {
        "color": style.colour,
        "marker": "" if curve.horizontal else marker,
        "markersize": _MARKER_SIZES.get(marker, 5) * rcParams["lines.markersize"] / 5,
        "linestyle": _DASHES[curve.dash] if curve.joined or curve.horizontal else "none",
        "linewidth": rcParams["lines.linewidth"],
    }
    return options | _DOTTED if curve.horizontal and curve.points["unfinished"].any() else options


def _draw_horizontal(axes: Axes, curve: Curve, options: LineOptions, band_alpha: float) -> None:
    """A mean that holds for every x. The marks of unfinished runs go at both its ends."""
    ends: LineOptions = {"transform": axes.get_yaxis_transform(), "color": options["color"]}
    for point in curve.points.dropna(subset="y").to_dict("records"):
        axes.axhline(point["y"], **options)
        axes.update_datalim([(0, point["y"])], updatex=False)
        xs, ys = [0.02, 0.98], [point["y"]] * 2
        if point["unfinished"]:
            axes.plot(xs, ys, marker="o", markersize=5, **ends | _HOLLOW)
        elif "low" in point:
            axes.axhspan(point["low"], point["high"], fc=options["color"], alpha=band_alpha)
        if point.get("censored"):
            axes.plot(xs, ys, **ends | _ARROW)
        if not math.isnan(point["bound"]):
            for x in xs:
                axes.plot([x, x], [point["y"], point["bound"]], **ends | _WHISKER)


def _draw_means(
    axes: Axes, curve: Curve, options: LineOptions, band_alpha: float, *, effort: bool
) -> None:
    """Means with their band, upper bounds and marks of unfinished runs.

    If the metric is an `effort`, an unfinished point is too low, so no line or band includes it.
    """
    points, colour = curve.points, options["color"]
    measured = points.copy()
    measured.loc[points["unfinished"] & effort, ["y", "low", "high"]] = math.nan
    drawn = measured["y"].notna()
    if drawn.any():
        _draw_spread(axes, curve._replace(points=measured), colour, band_alpha)
        every = math.ceil(len(points) / _MOST_MARKERS) if curve.joined and drawn.all() else 1
        axes.plot(measured["x"], measured["y"], markevery=every, **options)
    if not (unproved := points.dropna(subset="bound")).empty:
        axes.vlines(unproved["x"], unproved["y"], unproved["bound"], color=colour, linewidth=0.7)
        axes.plot(unproved["x"], unproved["bound"], "_", color=colour, markersize=6)
    if "fitted" in points:
        law = points.dropna(subset="fitted")
        axes.plot(law["x"], law["fitted"], **options | _FITTED)
    _draw_marks(axes, points.dropna(subset="y"), options)


def _draw_boxes(axes: Axes, curve: Curve, options: LineOptions, width: float) -> None:
    """The quartiles as a box, the median as a line with the curve's marker, and the extremes."""
    points, line = curve.points.dropna(subset="y"), {"color": options["color"], "linewidth": 1}
    parts = {"y": "med", "low": "q1", "high": "q3", "lowest": "whislo", "highest": "whishi"}
    if not points.empty:
        axes.bxp(
            points.rename(columns=parts).to_dict("records"),  # type: ignore[arg-type]
            points["x"],
            widths=width,
            showfliers=False,
            manage_ticks=False,
            **dict.fromkeys(("boxprops", "whiskerprops", "capprops", "medianprops"), line),  # type: ignore[arg-type]
        )
        axes.plot(points["x"], points["y"], **options)
    _draw_marks(axes, points, options)


def _draw_marks(axes: Axes, points: pd.DataFrame, options: LineOptions) -> None:
    """The marks of unfinished runs, and any text beside the markers."""
    colour = options["color"]
    for x, y, text in points[["x", "y", "text"]].to_numpy() if "text" in points else ():
        place: LineOptions = {"xytext": (4, -4), "textcoords": "offset points", "va": "top"}
        axes.annotate(wrapped(text, 24), (x, y), size=text_points(7), color=colour, **place)
    if not (censored := points[points["censored"]]).empty:
        axes.plot(censored["x"], censored["y"], color=colour, **_ARROW)
    if not (unfinished := points[points["unfinished"]]).empty:
        axes.plot(unfinished["x"], unfinished["y"], **options | _HOLLOW)


def _draw_spread(axes: Axes, curve: Curve, colour: str, alpha: float) -> None:
    """A band along the line, and a bar at each point that no line reaches."""
    points = alone = curve.points
    if curve.joined and points["low"].notna().any():
        axes.fill_between(points["x"], points["low"], points["high"], fc=colour, alpha=alpha)
        alone = points[points["y"].shift(1).isna() & points["y"].shift(-1).isna()]
    if not (alone := alone.dropna(subset="low")).empty:
        axes.vlines(alone["x"], alone["low"], alone["high"], color=colour, alpha=0.3, linewidth=4)


def _draw_steps(axes: Axes, curve: Curve, options: LineOptions, *, stairs: bool) -> None:
    """A curve of a cactus plot, or with `stairs` of a profile."""
    count = len(curve.points)
    marked = list(range(count - 1, -1, -max(1, count // 8)))
    style = "steps-post" if stairs else "default"
    axes.plot(curve.points["x"], curve.points["y"], drawstyle=style, markevery=marked, **options)


def _draw_anytime(axes: Axes, curve: Curve, options: LineOptions, until: float) -> None:
    """Length and bound against time. If every run finished, the lines go on to `until`."""
    points = curve.points
    if points.empty:
        return
    last = points.tail(1)
    stopped = bool(last["unfinished"].any())
    axes.plot(last["x"], last["y"], **options | (_HOLLOW if stopped else {"zorder": 3}))
    points = points.iloc[[*range(len(points)), -1]].copy()
    if not stopped:
        points["x"] = [*curve.points["x"], until]
    line: LineOptions = options | {"marker": "", "drawstyle": "steps-post"}
    complete, bounded = points[~points["no_solution"]], points.dropna(subset="bound")
    axes.plot(complete["x"], complete["y"], **line)
    axes.plot(bounded["x"], bounded["bound"], **line | _PALE)
    # The climb from 0 does not widen the y axis, as that would flatten the rest.
    early, view = points.head(points["no_solution"].sum() + 1), axes.dataLim.frozen()
    if len(early) > 1:
        axes.plot(early["x"], early["y"], **line | _DOTTED)
        axes.dataLim.intervaly = view.intervaly


def _draw_strip(axes: Axes, curves: list[tuple[Curve, LineOptions]]) -> float:
    """Mark the points that have no value in a strip above the axes, with a row for each curve.

    Returns:
        How far the strip reaches above the axes, in points.
    """
    rows = [
        (curve.points, options)
        for curve, options in curves
        if "missing" in curve.points and not curve.horizontal
        if curve.points["missing"].isin(GAVE_UP).any()
    ]
    if not rows:
        return 0
    step = min(_STRIP_ROW_POINTS, _STRIP_MOST_POINTS / len(rows))
    height = step * len(rows) + 2 * _STRIP_MARGIN_POINTS
    axes_height = axes.get_window_extent().height * 72 / axes.figure.dpi
    bottom, size = 1 + _STRIP_GAP_POINTS / axes_height, height / axes_height
    place: LineOptions = {"transform": axes.transAxes, "clip_on": False}
    axes.add_artist(Rectangle((0, bottom), 1, size, facecolor="0.94", zorder=0, **place))
    axes.text(
        -0.012,
        bottom + size / 2,
        "unfinished",
        ha="right",
        va="center",
        size=text_points(8),
        **place,
    )
    place["transform"] = axes.get_xaxis_transform()
    for at, (points, options) in enumerate(rows):
        y = bottom + size - (_STRIP_MARGIN_POINTS + (at + 0.5) * step) / axes_height
        skipped = points["missing"] == "skipped"
        tried = points["missing"].isin(GAVE_UP) & ~skipped
        for chosen, mark in ((tried, _HOLLOW), (skipped, _SKIPPED)):
            if chosen.any():
                axes.plot(points["x"][chosen], [y] * chosen.sum(), **options | mark | place)
    return _STRIP_GAP_POINTS + height


def _legend_handle(chart: Chart, curve: Curve, options: LineOptions) -> Line2D:
    """The sample of a curve's line, which is blank if nothing of it is drawn."""
    marked = "missing" in curve.points and curve.points["missing"].isin(GAVE_UP).any()
    published = any(theirs.label == curve.label for theirs in chart.published)
    if curve.points["y"].notna().any() or (marked and not curve.horizontal):
        return Line2D([], [], **options)
    if published:
        return Line2D([], [], **options | ({} if chart.two_panels else _OVERLAID))
    return Line2D([], [], linestyle="none")


def _legend_keys(chart: Chart) -> list[tuple[Line2D, str]]:
    missing = {cause for curve in chart.curves for cause in curve.points.get("missing", ())}
    whisker: LineOptions = {"marker": "_", "markersize": 6, "linestyle": "none"}
    one_limit = f", {chart.time_limits[0]:g} s" if len(chart.time_limits) == 1 else "s"
    average = chart.spec.average
    keys = [
        (
            chart.has("unfinished"),
            _HOLLOW | {"marker": "o", "markersize": 5},
            "has unfinished runs",
        ),
        (chart.has("censored"), _ARROW | {"markersize": 13}, f"the true {average} is higher"),
        ("skipped" in missing, _SKIPPED, "skipped"),
        (
            chart.has("bound"),
            _PALE if chart.spec.kind == "anytime" else whisker,
            f"{average} upper bound",
        ),
        (chart.has("fitted"), _FITTED, "fitted power law"),
        (chart.has("no_solution"), _DOTTED, "some run has no solution"),
        (chart.time_limits, _LIMIT, f"time limit{one_limit}"),
        (chart.published and not chart.two_panels, _OVERLAID, "published"),
    ]
    return [(Line2D([], [], **_LEGEND_KEY | options), text) for used, options, text in keys if used]
