"""Draws a chart on a matplotlib figure whose edges just hold it, or that has the spec's size."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, BboxTransformFrom

from rflcs_plots.escape import wrapped
from rflcs_plots.figures.chart import Chart
from rflcs_plots.figures.heatmap import draw_heatmap
from rflcs_plots.figures.lines import draw_lines
from rflcs_plots.figures.ranks import RanksChart, draw_ranks
from rflcs_plots.figures.scatter import ScatterChart, draw_scatter
from rflcs_plots.figures.style import AXES_INCHES, Style, fitted, settings
from rflcs_plots.figures.trials import TrialsChart, draw_trials

_MARGIN_INCHES = 0.08
_SIZED_MARGIN_INCHES = 0.02
_LEAST_AXES_INCHES = 0.5
_MOST_FITTINGS = 6


def draw(chart: Chart, styles: Mapping[str, Style]) -> Figure:
    """Draw a chart. Without a `size`, its axes have the usual size, however large its legend is."""
    with drawing(chart):
        if chart.spec.size is None:
            figure = _draw(chart, styles, np.array(AXES_INCHES))
            page = figure.get_tightbbox().padded(_MARGIN_INCHES)
        else:
            figure, page = _draw_to_size(chart, styles, np.array(chart.spec.size))
        _resize(figure, page)
    return figure


@contextmanager
def drawing(chart: Chart) -> Iterator[None]:
    """Put the chart's matplotlib settings in place of the user's."""
    with matplotlib.style.context(["default", settings(chart)]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        yield


def _draw_to_size(
    chart: Chart, styles: Mapping[str, Style], size: np.ndarray
) -> tuple[Figure, Bbox]:
    """The figure and its page, in inches. The page outgrows `size` rather than cut off text."""
    wanted = size - 2 * _SIZED_MARGIN_INCHES
    axes_inches = 0.7 * wanted
    # Ticks and the legend's columns depend on the axes' size, so it takes a few tries.
    for _ in range(_MOST_FITTINGS):
        figure = _draw(chart, styles, axes_inches)
        content = figure.get_tightbbox()
        room = wanted - content.size
        if (abs(room) < _SIZED_MARGIN_INCHES).all():
            break
        axes_inches = (axes_inches + room).clip(_LEAST_AXES_INCHES)
    page_size = np.maximum(size, content.size)
    corner = content.p0 - (page_size - content.size) / 2
    return figure, Bbox([corner, corner + page_size])


def _draw(chart: Chart, styles: Mapping[str, Style], axes_inches: np.ndarray) -> Figure:
    """A figure that the axes fill. Their text and legend stand outside it, until `_resize`."""
    figure = Figure(tuple(axes_inches))
    FigureCanvasAgg(figure)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_xlabel(wrapped(chart.x_label, fitted(chart, 64)))
    axes.set_ylabel(wrapped(chart.y_label, fitted(chart, 40, side=1)))
    if isinstance(chart, RanksChart):
        draw_ranks(axes, chart, styles)
    elif isinstance(chart, ScatterChart):
        draw_scatter(axes, chart, styles)
    elif isinstance(chart, TrialsChart):
        draw_trials(axes, chart)
    elif chart.spec.kind == "heatmap" and chart.has_values:
        draw_heatmap(axes, chart)
    else:
        draw_lines(axes, chart, styles)
    if hasattr(Text, "set_fontfeatures"):  # a ligature makes the PDF embed the font twice
        for text in figure.findobj(Text):
            text.set_fontfeatures(("-liga",))
    return figure


def _resize(figure: Figure, page: Bbox) -> None:
    """Move the figure's edges to those of the page, in inches. All else keeps its place."""
    to_inches = Affine2D().scale(*figure.get_size_inches())
    to_page = to_inches + BboxTransformFrom(page)
    for axes in figure.axes:
        axes.set_position(axes.get_position().transformed(to_page))
    figure.set_size_inches(page.width, page.height)
