"""Figures: `make_chart` works out the curves, and `render_all` draws them."""

import hashlib
import io
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import matplotlib
import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, BboxTransformFrom

from rflcs.source import source_digest
from rflcs_plots.escape import wrapped
from rflcs_plots.figures.chart import Chart
from rflcs_plots.figures.heatmap import draw_heatmap
from rflcs_plots.figures.lines import draw_lines
from rflcs_plots.figures.means import means_chart, tradeoff_chart
from rflcs_plots.figures.performance import anytime_chart, cactus_chart, profile_chart
from rflcs_plots.figures.ranks import draw_ranks, ranks_chart
from rflcs_plots.figures.style import AXES_INCHES, Style, assign_styles, fitted, settings
from rflcs_plots.specs import FigureSpec

_CHARTS = {
    "anytime": anytime_chart,
    "cactus": cactus_chart,
    "profile": profile_chart,
    "ranks": ranks_chart,
    "tradeoff": tradeoff_chart,
}
_MARGIN_INCHES = 0.08
_SIZED_MARGIN_INCHES = 0.02
_LEAST_AXES_INCHES = 0.5
_MOST_FITTINGS = 6
_UNDATED: dict[str, dict[str, Any]] = {"png": {}, "pdf": {"CreationDate": None}}
EXTENSIONS = tuple(_UNDATED)


def make_chart(
    runs: pd.DataFrame, spec: FigureSpec, published: pd.DataFrame | None = None
) -> Chart:
    """Compute what a figure shows.

    Args:
        runs: The runs that `select` gives for the spec.
        spec: The figure's declaration.
        published: The dissertation's values, which a line figure draws beside ours.

    Returns:
        The figure's curves and text, not yet drawn.
    """
    if spec.kind in _CHARTS:
        return _CHARTS[spec.kind](runs, spec)
    return means_chart(runs, spec, published)


def make_figure(
    runs: pd.DataFrame, spec: FigureSpec, published: pd.DataFrame | None = None
) -> Figure:
    """Draw one figure, as a report would.

    Args:
        runs: The runs that `select` gives for the spec.
        spec: The figure's declaration.
        published: The dissertation's values, which a line figure draws beside ours.

    Returns:
        A matplotlib figure, which the caller may change and save.
    """
    chart = make_chart(runs, spec, published)
    return draw(chart, _styles_of([chart]))


def draw(chart: Chart, styles: Mapping[str, Style]) -> Figure:
    """Draw a chart. Without a `size`, its axes have the usual size, however large its legend is."""
    with _drawing(chart):
        if chart.spec.size is None:
            figure = _draw(chart, styles, np.array(AXES_INCHES))
            page = figure.get_tightbbox().padded(_MARGIN_INCHES)
        else:
            figure, page = _draw_to_size(chart, styles, np.array(chart.spec.size))
        _resize(figure, page)
    return figure


@contextmanager
def _drawing(chart: Chart) -> Iterator[None]:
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
    axes.set_ylabel(wrapped(chart.y_label, fitted(chart, 40 if chart.spec.size else 48, side=1)))
    if chart.spec.kind == "heatmap" and chart.has_values:
        draw_heatmap(figure, axes, chart)
    elif chart.ranking:
        draw_ranks(figure, axes, chart, styles)
    else:
        draw_lines(figure, axes, chart, styles)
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


def _render(chart: Chart, styles: Mapping[str, Style]) -> dict[str, bytes]:
    """The files by extension: the same bytes for the same chart, whatever the user's settings."""
    figure = draw(chart, styles)
    stamp = {"Keywords": _fingerprint(chart, styles)}
    files = {}
    with _drawing(chart):
        for extension, metadata in _UNDATED.items():
            content = io.BytesIO()
            figure.savefig(content, format=extension, metadata=metadata | stamp)
            files[extension] = content.getvalue()
    return files


def _styles_of(charts: list[Chart]) -> dict[str, Style]:
    return assign_styles([curve.style_key for curve in chart.curves] for chart in charts)


def render_all(charts: list[Chart], earlier: list[dict[str, bytes]]) -> list[dict[str, bytes]]:
    """Draw the figures of a report, with each label in one style throughout.

    Args:
        charts: The figures.
        earlier: For each, the files that the last report wrote, by extension. Drawing is slow, so
            they are kept if they show the same.

    Returns:
        For each chart, its files by extension.
    """
    styles = _styles_of(charts)
    rendered = []
    for chart, files in zip(charts, earlier, strict=True):
        stamp = _fingerprint(chart, styles).encode()
        current = all(stamp in files.get(extension, b"") for extension in EXTENSIONS)
        rendered.append(files if current else _render(chart, styles))
    return rendered


def _fingerprint(chart: Chart, styles: Mapping[str, Style]) -> str:
    """A digest of all that decides a figure's pixels. Its files carry it in their metadata."""
    parts = [
        matplotlib.__version__,
        source_digest(__name__),
        repr(replace(chart, curves=[], published=[])),
    ]
    for curve in chart.curves + chart.published:
        whole = curve._asdict() | {"points": curve.points.to_dict("list")}
        parts.append(repr((whole, styles[curve.style_key])))
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:24]
