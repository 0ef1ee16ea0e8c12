"""The scales and ticks of a figure's axes."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from rflcs_plots.escape import wrapped
from rflcs_plots.figures.chart import Chart
from rflcs_plots.figures.style import characters_an_inch
from rflcs_plots.grid import MOST_CATEGORIES
from rflcs_plots.numerals import share_of_n

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_POWERS_FROM_DECADES = 2.5
_NAME_CHARACTERS = 32


def tick_text(value: float) -> str:
    """A number as a tick shows it.

    >>> [tick_text(value) for value in (0, 0.00025, 2048, 30000, 2.5e6)]
    ['0', '0.00025', '2048', '30,000', '2.5M']
    """
    if abs(value) >= 1e6:
        return f"{value / 1e6:,.7g}M"
    text = f"{value:,.9f}" if abs(value) >= 1e4 else f"{value:.9f}"
    return text.rstrip("0").rstrip(".")


def x_text(chart: Chart, value: float) -> str:
    """The name of a position along x: a category, a share of n, or a number."""
    if chart.categories:
        return wrapped(chart.categories[int(value)], _NAME_CHARACTERS)
    if chart.spec.x == "fraction":
        fraction = Fraction(value).limit_denominator()  # undoes the rounding to a float
        return share_of_n(fraction) if 0 < fraction.numerator < 100 else f"{value:.3g}n"
    if chart.spec.x_is_arithmetic and value % 1:
        return f"{value:.4g}"
    return tick_text(value)


def set_scales(axes: Axes, chart: Chart) -> None:
    """Set scales, limits and ticks, after the curves are drawn. A log axis needs a value > 0."""
    spec = chart.spec
    if spec.log_x and any(x > 0 for x in chart.x_values) and not chart.categories:
        axes.set_xscale("log", nonpositive="mask")
    if spec.log_y and any((one.numbers("y") > 0).any() for one in chart.curves + chart.published):
        axes.set_yscale("log", nonpositive="mask")
    axes.autoscale_view()
    low, high = _y_range(axes, chart)
    if low < high:
        axes.set_ylim(low, high)
    format_ticks(axes.xaxis)
    format_ticks(axes.yaxis)
    _place_x_ticks(axes, chart)


def _y_range(axes: Axes, chart: Chart) -> tuple[float, float]:
    """The range that the spec asks for, or else that of the data, from 0 if they come near it."""
    spec = chart.spec
    low, high = axes.get_ylim()
    if axes.get_yscale() == "linear":
        lowest_value = min(panel.dataLim.y0 for panel in axes.figure.axes)
        if spec.kind == "profile":
            low = -0.02
            high = 1.03
        elif 0 <= lowest_value < high / 5:
            low = -0.02 * high
    if spec.y_min is not None:
        low = spec.y_min
    if spec.y_max is not None:
        high = spec.y_max
    return low, high


def _place_x_ticks(axes: Axes, chart: Chart) -> None:
    """At the grid's own values if they fit, and else at round numbers."""
    xs = chart.x_values
    kind = chart.spec.kind
    are_whole = kind == "cactus" or (kind == "line" and all(x % 1 == 0 for x in xs))
    are_plain = kind == "line" and (are_whole or not chart.spec.x_is_arithmetic)
    if chart.categories:
        name_categories(axes, chart.categories)
    elif are_plain and _have_room(axes, chart, xs):
        axes.set_xticks(xs, [x_text(chart, x) for x in xs])
    elif axes.get_xscale() == "log":
        thin_log_ticks(axes, chart)
    elif are_whole:
        widest = len(tick_text(max(xs, default=0))) + 2
        most = np.clip(int(_tick_characters(axes)) // widest, 2, 7)
        axes.xaxis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 2.5, 5, 10]))


def thin_log_ticks(axes: Axes, chart: Chart) -> None:
    """Drop ticks from a log x axis until their labels do not touch."""
    low, high = axes.get_xlim()
    if math.log10(high / low) >= _POWERS_FROM_DECADES:
        return
    for locator in (LogLocator(subs=(1, 3)), LogLocator()):
        ticks = [tick for tick in axes.get_xticks() if low <= tick <= high]
        if len(ticks) < 2 or _have_room(axes, chart, ticks):
            return
        fewer = [tick for tick in locator.tick_values(low, high) if low <= tick <= high]
        axes.set_xticks(fewer if len(fewer) > 1 else ticks[::2])


def name_categories(axes: Axes, categories: list[str]) -> None:
    """Name x = 0, 1, 2 and so on: with a line for each part of a name, or else slanted."""
    count = len(categories)
    places = range(0, count, math.ceil(count / MOST_CATEGORIES))
    names = [wrapped(categories[place], _NAME_CHARACTERS) for place in places]
    stacked = [name.replace(", ", "\n") for name in names]
    room = _tick_characters(axes) / len(places) + 0.5
    axes.set_xlim(-0.5, count - 0.5)
    if all(len(line) <= room for name in stacked for line in name.splitlines()):
        axes.set_xticks(places, stacked)
        return
    for panel in axes.get_shared_x_axes().get_siblings(axes):
        panel.set_xticks(places, names, rotation=45, ha="right", rotation_mode="anchor")


def _tick_characters(axes: Axes) -> float:
    """How many characters fit along the x axis."""
    return axes.get_window_extent().width / axes.figure.dpi * characters_an_inch()


def format_ticks(axis: Axis) -> None:
    """Plain numbers as ticks, or powers of ten on a log axis that spans several."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: tick_text(value)))
    if axis.get_scale() != "log":
        return
    low, high = axis.get_view_interval()
    decades = math.log10(high / low)
    axis.set_minor_locator(NullLocator())
    if decades < 1:
        axis.set_major_locator(MaxNLocator(6))
    elif decades < _POWERS_FROM_DECADES:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    else:
        axis.set_major_locator(LogLocator(numticks=_most_powers(axis)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: _power_of_ten(value)))


def _most_powers(axis: Axis) -> int:
    """A small figure has room for fewer than the usual ten."""
    return min(10, max(3, 2 * axis.get_tick_space()))


def _power_of_ten(value: float) -> str:
    return "10" + str(round(math.log10(value))).translate(_SUPERSCRIPTS)


def _have_room(axes: Axes, chart: Chart, xs: list[float]) -> bool:
    """Whether the labels of ticks at these x would not touch."""
    if axes.get_xscale() == "log" and xs[0] <= 0:
        return False
    scale = math.log if axes.get_xscale() == "log" else float
    left, right = map(scale, axes.get_xlim())
    characters_a_unit = _tick_characters(axes) / (right - left)
    for first, second in pairwise(xs):
        room = (scale(second) - scale(first)) * characters_a_unit
        needed = (len(x_text(chart, first)) + len(x_text(chart, second))) / 2 + 1
        if room < needed:
            return False
    return True
