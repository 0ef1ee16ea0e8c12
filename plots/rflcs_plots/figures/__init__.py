"""Figures: `make_chart` works out the curves, and `render_all` draws them into files.

- `chart`: a figure as data. `curves`, `positions` and `limits` help to make one.
- `means`, with `fit` and `overlay`; `performance`; `anytime`: the charts that consist of curves.
  `lines` draws them, with `marks`, `panels`, `axes` and `legend`, or `heatmap` does.
- `ranks`, `scatter` and `trials`: each makes and draws a chart of its own.
- `page` and `style`: a figure's size and looks.
"""

import hashlib
import io
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from rflcs.runtime.source import source_digest
from rflcs_plots.figures.anytime import anytime_chart
from rflcs_plots.figures.chart import MOST_CURVES, Chart
from rflcs_plots.figures.means import means_chart, tradeoff_chart, with_positive_bands
from rflcs_plots.figures.overlay import with_overlay
from rflcs_plots.figures.page import draw, drawing
from rflcs_plots.figures.performance import cactus_chart, profile_chart
from rflcs_plots.figures.ranks import ranks_chart
from rflcs_plots.figures.scatter import scatter_chart
from rflcs_plots.figures.style import Style, assign_styles
from rflcs_plots.specs import FigureSpec

__all__ = ["EXTENSIONS", "draw", "make_chart", "make_figure", "render_all"]

_CHARTS = {
    "line": means_chart,
    "box": means_chart,
    "heatmap": means_chart,
    "tradeoff": tradeoff_chart,
    "cactus": cactus_chart,
    "profile": profile_chart,
    "ranks": ranks_chart,
    "scatter": scatter_chart,
    "anytime": anytime_chart,
}
_WITH_ROWS = ("heatmap", "ranks")  # these name each curve in place, and need no colours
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
    chart = _CHARTS[spec.kind](runs, spec)
    if published is not None and spec.kind == "line":
        chart = with_overlay(chart, runs, published)
    if chart.spec.log_y and spec.kind in ("line", "tradeoff"):
        chart = with_positive_bands(chart)
    return replace(
        chart,
        title=chart.title if spec.title is None else spec.title,
        x_label=spec.x_label or chart.x_label,
        y_label=spec.y_label or chart.y_label,
        warnings=chart.warnings + _warnings(chart),
    )


def _warnings(chart: Chart) -> list[str]:
    spec = chart.spec
    found = []
    if spec.overlay and spec.kind != "line":
        found.append("`overlay` draws nothing, since only a line figure has room for it.")
    if spec.guides and chart.categories:
        found.append("`guides` draws nothing, since x is not a number.")
    colours = len({curve.style_key for curve in chart.curves})
    if colours > MOST_CURVES and spec.kind not in _WITH_ROWS:
        found.append(
            f"{colours} curves are more than can be told apart. Choose at most {MOST_CURVES} with "
            "`solvers` or `where`."
        )
    return found


def make_figure(
    runs: pd.DataFrame, spec: FigureSpec, published: pd.DataFrame | None = None
) -> Figure:
    """Draw one figure, as a report would. What a report would warn of is a `UserWarning`.

    Args:
        runs: The runs that `select` gives for the spec.
        spec: The figure's declaration.
        published: The dissertation's values, which a line figure draws beside ours.

    Returns:
        A matplotlib figure, which the caller may change and save.
    """
    chart = make_chart(runs, spec, published)
    for warning in chart.warnings:
        warnings.warn(warning, stacklevel=2)
    return draw(chart, _styles_of([chart]))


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
        stamp = _fingerprint(chart, styles)
        is_current = all(stamp.encode() in files.get(extension, b"") for extension in EXTENSIONS)
        rendered.append(files if is_current else _render(chart, styles, stamp))
    return rendered


def _styles_of(charts: list[Chart]) -> dict[str, Style]:
    return assign_styles([curve.style_key for curve in chart.curves] for chart in charts)


def _render(chart: Chart, styles: Mapping[str, Style], stamp: str) -> dict[str, bytes]:
    """The files by extension: the same bytes for the same chart, whatever the user's settings."""
    figure = draw(chart, styles)
    files = {}
    with drawing(chart):
        for extension, metadata in _UNDATED.items():
            content = io.BytesIO()
            figure.savefig(content, format=extension, metadata=metadata | {"Keywords": stamp})
            files[extension] = content.getvalue()
    return files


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
