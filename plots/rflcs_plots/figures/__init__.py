"""Figures: `make_chart` works out the curves, and `render_all` draws them."""

import hashlib
import io
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import matplotlib
import matplotlib.style
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from rflcs.source import source_digest
from rflcs_plots.escape import wrapped
from rflcs_plots.figures.chart import Chart
from rflcs_plots.figures.heatmap import draw_heatmap
from rflcs_plots.figures.lines import draw_lines
from rflcs_plots.figures.means import means_chart
from rflcs_plots.figures.performance import anytime_chart, cactus_chart, profile_chart
from rflcs_plots.figures.style import Style, assign_styles
from rflcs_plots.specs import FigureSpec

_AXES_INCHES = (4.7, 3.2)
_DOTS_PER_INCH = 170
_SETTINGS = {
    "font.size": 9,
    "axes.titlesize": 10,
    "legend.fontsize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titley": 1.0,
    "text.parse_math": False,  # a $ in a label is a dollar sign
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}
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
    if spec.kind == "cactus":
        return cactus_chart(runs, spec)
    if spec.kind == "profile":
        return profile_chart(runs, spec)
    if spec.kind == "anytime":
        return anytime_chart(runs, spec)
    return means_chart(runs, spec, published)


def draw(chart: Chart, styles: Mapping[str, Style]) -> Figure:
    """Draw a chart. The axes fill the figure, so their size does not depend on the legend's."""
    figure = Figure(_AXES_INCHES, _DOTS_PER_INCH)
    FigureCanvasAgg(figure)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set(xlabel=wrapped(chart.x_label, 64), ylabel=wrapped(chart.y_label, 48))
    if chart.spec.kind == "heatmap" and chart.has_values:
        draw_heatmap(figure, axes, chart)
    else:
        draw_lines(figure, axes, chart, styles)
    if hasattr(Text, "set_fontfeatures"):  # a ligature makes the PDF embed the font twice
        for text in figure.findobj(Text):
            text.set_fontfeatures(("-liga",))
    return figure


def _render(chart: Chart, styles: Mapping[str, Style]) -> dict[str, bytes]:
    """The files by extension: the same bytes for the same chart, whatever the user's settings."""
    files, stamp = {}, {"Keywords": _fingerprint(chart, styles)}
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure = draw(chart, styles)
        box = figure.get_tightbbox().padded(0.08)
        for extension, metadata in _UNDATED.items():
            content = io.BytesIO()
            figure.savefig(content, format=extension, bbox_inches=box, metadata=metadata | stamp)
            files[extension] = content.getvalue()
    return files


def render_all(charts: list[Chart], earlier: list[dict[str, bytes]]) -> list[dict[str, bytes]]:
    """Draw the figures of a report, with each label in one style throughout.

    Args:
        charts: The figures.
        earlier: For each, the files that the last report wrote, by extension. Drawing is slow, so
            they are kept if they show the same.

    Returns:
        For each chart, its files by extension.
    """
    styles = assign_styles([curve.style_key for curve in chart.curves] for chart in charts)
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
