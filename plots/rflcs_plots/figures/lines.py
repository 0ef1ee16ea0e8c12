"""Draws curves, and their legend beside the axes."""

import math
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from rflcs_plots.escape import wrapped
from rflcs_plots.figures.axes import set_scales, x_values
from rflcs_plots.figures.chart import Chart, Curve
from rflcs_plots.figures.style import Style

_DASHES = ("-", (0, (5, 2)), (0, (6, 1.5, 1.5, 1.5)))
_DOTTED: dict[str, Any] = {"linestyle": (0, (1, 1.5)), "linewidth": 1.1, "marker": "+"}
_LIMIT: dict[str, Any] = {"color": "0.45", "linestyle": (0, (3, 3)), "linewidth": 0.8}
_MARKER_SIZES = {"*": 7.5, "D": 4.2, "s": 4.5, "P": 5.8, "X": 5.8}
_MOST_MARKERS = 24
_LEGEND_ROWS = 18
_LEGEND_WIDTH = 34


def draw_lines(axes: Axes, chart: Chart, styles: Mapping[str, Style]) -> None:
    lone = chart.spec.kind == "line" and len(x_values(chart)) == 1
    entries = []
    for rank, curve in enumerate(chart.legend_order()):
        look = _look(curve, styles[curve.style_key])
        entries.append((_handle(curve, look), _legend_text(curve)))
        if lone:
            curve = _moved_aside(curve, (rank + 0.5) / len(chart.curves) - 0.5)
        if chart.spec.kind == "line":
            _draw_means(axes, curve, look, band_alpha=0.15 if len(chart.curves) < 5 else 0.09)
        else:
            _draw_steps(axes, curve, look, stairs=chart.spec.kind == "profile")
    if chart.time_limit is not None:
        axes.axhline(chart.time_limit, zorder=1, **_LIMIT)
    if chart.has_values or any(curve.published is not None for curve in chart.curves):
        set_scales(axes, chart)
    else:
        axes.set(xticks=[], yticks=[])
        axes.text(0.5, 0.5, "No run has a result", ha="center", transform=axes.transAxes)
    axes.grid(color="0.9", linewidth=0.6)
    _legend(axes, entries + _keys(chart))


def _look(curve: Curve, style: Style) -> dict[str, Any]:
    return {
        "color": style.colour,
        "marker": style.marker,
        "markersize": _MARKER_SIZES.get(style.marker, 5),
        "linestyle": _DASHES[curve.dash] if curve.joined else "none",
        "linewidth": 1.3,
    }


def _handle(curve: Curve, look: dict[str, Any]) -> Line2D:
    if curve.points["y"].notna().any():
        return Line2D([], [], **look)
    if curve.published is not None:
        return Line2D([], [], color=look["color"], **_DOTTED)
    return Line2D([], [], linestyle="none")


def _legend_text(curve: Curve) -> str:
    if len(curve.legend) <= _LEGEND_WIDTH or not curve.remark:
        return wrapped(curve.legend, _LEGEND_WIDTH)
    return f"{wrapped(curve.label, _LEGEND_WIDTH)}\n{wrapped(f'({curve.remark})', _LEGEND_WIDTH)}"


def _moved_aside(curve: Curve, offset: float) -> Curve:
    """Where all curves are one point at one x, they stand side by side."""
    points = curve.points.assign(x=curve.points["x"] * (1 + offset / 20))
    theirs = None if curve.published is None else curve.published.assign(x=points["x"].iloc[0])
    return curve._replace(points=points, published=theirs)


def _draw_means(axes: Axes, curve: Curve, look: dict[str, Any], band_alpha: float) -> None:
    points, colour = curve.points, look["color"]
    if curve.published is not None:
        axes.plot(curve.published["x"], curve.published["y"], color=colour, **_DOTTED)
    drawn = points["y"].notna()
    if not drawn.any():
        return
    axes.update_datalim(points[["x"]].assign(y=points["y"].mean()).to_numpy(), updatey=False)
    _draw_spread(axes, curve, colour, band_alpha)
    if not (unproved := points.dropna(subset="bound")).empty:
        axes.vlines(unproved["x"], unproved["y"], unproved["bound"], color=colour, linewidth=0.7)
        axes.plot(unproved["x"], unproved["bound"], "_", color=colour)
    every = math.ceil(len(points) / _MOST_MARKERS) if curve.joined and drawn.all() else 1
    axes.plot(points["x"], points["y"], markevery=every, **look)
    if not (unfinished := points[points["unfinished"] & drawn]).empty:
        hollow: dict[str, Any] = look | {
            "linestyle": "none",
            "markerfacecolor": "white",
            "zorder": 3,
        }
        axes.plot(unfinished["x"], unfinished["y"], **hollow)


def _draw_spread(axes: Axes, curve: Curve, colour: str, alpha: float) -> None:
    """A band along the line, and a bar at each point that no line reaches."""
    points = alone = curve.points
    if curve.joined:
        axes.fill_between(points["x"], points["low"], points["high"], fc=colour, alpha=alpha)
        alone = points[points["y"].shift(1).isna() & points["y"].shift(-1).isna()]
    if not (alone := alone.dropna(subset="y")).empty:
        axes.vlines(alone["x"], alone["low"], alone["high"], color=colour, alpha=0.3, linewidth=4)


def _draw_steps(axes: Axes, curve: Curve, look: dict[str, Any], *, stairs: bool) -> None:
    count = len(curve.points)
    marked = list(range(count - 1, -1, -max(1, count // 8)))
    style = "steps-post" if stairs else "default"
    axes.plot(curve.points["x"], curve.points["y"], drawstyle=style, markevery=marked, **look)


def _keys(chart: Chart) -> list[tuple[Line2D, str]]:
    keys = []
    if chart.has_unfinished_points:
        hollow = Line2D([], [], color="0.3", marker="o", markersize=5, mfc="white", ls="none")
        keys.append((hollow, "has unfinished runs"))
    if any("bound" in c.points and c.points["bound"].notna().any() for c in chart.curves):
        keys.append((Line2D([], [], color="0.3", marker="_", ls="none"), "mean upper bound"))
    if chart.time_limit is not None:
        keys.append((Line2D([], [], **_LIMIT), "time limit"))
    if any(curve.published is not None for curve in chart.curves):
        keys.append((Line2D([], [], color="0.3", **_DOTTED), "published"))
    return keys


def _legend(axes: Axes, entries: list[tuple[Line2D, str]]) -> None:
    if not entries:
        return
    # The texts are set afterwards, since matplotlib drops a label that starts with an underscore.
    legend = axes.legend(
        [handle for handle, _ in entries],
        ["label"] * len(entries),
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        ncols=math.ceil(len(entries) / max(_LEGEND_ROWS, 3 * math.isqrt(len(entries)))),
        frameon=False,
        borderaxespad=0,
        handlelength=2.6,
    )
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(label)
