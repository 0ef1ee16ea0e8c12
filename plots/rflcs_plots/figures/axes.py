"""Scales and ticks."""

import math
from fractions import Fraction
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from rflcs_plots.figures.chart import Chart
from rflcs_plots.slices import share_of_n

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_TICK_CHARACTERS = 56  # fit side by side under the axes


def tick_text(value: float) -> str:
    """
    >>> [tick_text(value) for value in (0, 0.00025, 2048, 30000, 2.5e6)]
    ['0', '0.00025', '2048', '30,000', '2.5M']
    """
    if abs(value) >= 1e6:
        return f"{value / 1e6:,.7g}M"
    return f"{value:{',' if abs(value) >= 1e4 else ''}.9f}".rstrip("0").rstrip(".")


def x_text(chart: Chart, value: float) -> str:
    if chart.spec.x != "fraction":
        return tick_text(value)
    fraction = Fraction(value).limit_denominator(100)
    exact = fraction and math.isclose(fraction, value)
    return share_of_n(fraction) if exact else f"{value:.3g}n"


def x_values(chart: Chart) -> list[float]:
    return sorted({x for curve in chart.curves for x in curve.points["x"]})


def set_scales(axes: Axes, chart: Chart) -> None:
    """Call once the data is drawn. A log axis needs something positive to show."""
    spec, xs = chart.spec, x_values(chart)
    if spec.log_x and any(x > 0 for x in xs):
        axes.set_xscale("log", nonpositive="mask")
    if spec.log_y and any((curve.points["y"] > 0).any() for curve in chart.curves):
        axes.set_yscale("log", nonpositive="mask")
    axes.autoscale_view()
    low, high = axes.get_ylim()
    if axes.get_yscale() == "linear" and 0 <= axes.dataLim.y0 < high / 5:
        low = -0.02 * high
    if spec.kind == "profile" and axes.get_yscale() == "linear":
        low, high = -0.02, 1.03
    low = low if spec.y_min is None else spec.y_min
    high = high if spec.y_max is None else spec.y_max
    if low < high:
        axes.set_ylim(low, high)
    for axis in (axes.xaxis, axes.yaxis):
        format_ticks(axis)
    if spec.kind == "line" and _have_room(axes, chart, xs):
        axes.set_xticks(xs, [x_text(chart, x) for x in xs])
    elif spec.kind != "profile" and spec.x != "fraction" and axes.get_xscale() == "linear":
        axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 2.5, 5, 10]))


def format_ticks(axis: Axis) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: tick_text(value)))
    if axis.get_scale() != "log":
        return
    low, high = axis.get_view_interval()
    decades = math.log10(high / low)
    axis.set_minor_locator(NullLocator())
    if decades < 1:
        axis.set_major_locator(MaxNLocator(6))
    elif decades < 2.5:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    else:
        axis.set_major_locator(LogLocator(numticks=10))
        axis.set_major_formatter(FuncFormatter(lambda value, _: _power_of_ten(value)))


def _power_of_ten(value: float) -> str:
    return "10" + str(round(math.log10(value))).translate(_SUPERSCRIPTS)


def _have_room(axes: Axes, chart: Chart, xs: list[float]) -> bool:
    """Whether the grid's own sizes can be the ticks without touching."""
    if not xs or (axes.get_xscale() == "log" and xs[0] <= 0):
        return False
    scale = math.log if axes.get_xscale() == "log" else float
    left, right = map(scale, axes.get_xlim())
    return all(
        (scale(second) - scale(first)) / (right - left) * _TICK_CHARACTERS
        >= (len(x_text(chart, first)) + len(x_text(chart, second))) / 2 + 1
        for first, second in pairwise(xs)
    )
