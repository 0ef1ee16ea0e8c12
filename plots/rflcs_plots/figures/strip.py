"""The strip above the axes, which marks the points that have no value. It has a row a curve."""

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from rflcs_plots.figures.chart import GAVE_UP, Curve
from rflcs_plots.figures.marks import HOLLOW, Look

SKIPPED: Look = {"marker": "x", "markersize": 3.5, "markeredgewidth": 0.8, "linestyle": "none"}

_ROW_POINTS = 7.5
_MOST_POINTS = 75
_MARGIN_POINTS = 3
_GAP_POINTS = 7


def draw_strip(axes: Axes, curves: list[tuple[Curve, Look]]) -> float:
    """Returns how far it reaches above the axes, in points."""
    rows = [
        (curve.points, look)
        for curve, look in curves
        if "missing" in curve.points and not curve.level
        if curve.points["missing"].isin(GAVE_UP).any()
    ]
    if not rows:
        return 0
    step = min(_ROW_POINTS, _MOST_POINTS / len(rows))
    height = step * len(rows) + 2 * _MARGIN_POINTS
    axes_height = axes.get_window_extent().height * 72 / axes.figure.dpi
    bottom, size = 1 + _GAP_POINTS / axes_height, height / axes_height
    place: Look = {"transform": axes.transAxes, "clip_on": False}
    axes.add_artist(Rectangle((0, bottom), 1, size, facecolor="0.94", zorder=0, **place))
    axes.text(-0.012, bottom + size / 2, "unfinished", ha="right", va="center", size=8, **place)
    place["transform"] = axes.get_xaxis_transform()
    for at, (points, look) in enumerate(rows):
        y = bottom + size - (_MARGIN_POINTS + (at + 0.5) * step) / axes_height
        skipped = points["missing"] == "skipped"
        tried = points["missing"].isin(GAVE_UP) & ~skipped
        for chosen, mark in ((tried, HOLLOW), (skipped, SKIPPED)):
            if chosen.any():
                axes.plot(points["x"][chosen], [y] * chosen.sum(), **look | mark | place)
    return _GAP_POINTS + height
