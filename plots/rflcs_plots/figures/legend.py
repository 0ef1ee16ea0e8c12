"""The legend beside the axes: the curves, then a key to the marks that the figure uses."""

import math

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from rflcs_plots.escape import wrapped
from rflcs_plots.figures.chart import GAVE_UP, Chart, Curve
from rflcs_plots.figures.marks import ARROW, DOTTED, HOLLOW, OVERLAID, PALE, Look
from rflcs_plots.figures.strip import SKIPPED

LIMIT: Look = {"color": "0.45", "linestyle": (0, (3, 3)), "linewidth": 0.8}

_KEY: Look = {"color": "0.3"}
_ROWS = 18
_WIDTH = 34


def draw_legend(axes: Axes, chart: Chart, curves: list[tuple[Curve, Look]]) -> None:
    entries = [(_handle(chart, curve, look), _text(curve)) for curve, look in curves] + _keys(chart)
    if not entries:
        return
    # The texts are set afterwards, since matplotlib drops a label that starts with an underscore.
    legend = axes.legend(
        [handle for handle, _ in entries],
        ["label"] * len(entries),
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        ncols=math.ceil(len(entries) / max(_ROWS, 3 * math.isqrt(len(entries)))),
        frameon=False,
        borderaxespad=0,
        handlelength=2.6,
    )
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(label)


def _handle(chart: Chart, curve: Curve, look: Look) -> Line2D:
    marked = "missing" in curve.points and curve.points["missing"].isin(GAVE_UP).any()
    published = any(theirs.label == curve.label for theirs in chart.published)
    if curve.points["y"].notna().any() or (marked and not curve.level):
        return Line2D([], [], **look)
    if published:
        return Line2D([], [], **look | ({} if chart.beside else OVERLAID))
    return Line2D([], [], linestyle="none")


def _text(curve: Curve) -> str:
    if len(curve.legend) <= _WIDTH or not curve.remark:
        return wrapped(curve.legend, _WIDTH)
    return f"{wrapped(curve.label, _WIDTH)}\n{wrapped(f'({curve.remark})', _WIDTH)}"


def _keys(chart: Chart) -> list[tuple[Line2D, str]]:
    missing = {cause for curve in chart.curves for cause in curve.points.get("missing", ())}
    whisker: Look = {"marker": "_", "linestyle": "none"}
    one_limit = f", {chart.time_limits[0]:g} s" if len(chart.time_limits) == 1 else "s"
    keys = [
        (chart.has("unfinished"), HOLLOW | {"marker": "o", "markersize": 5}, "has unfinished runs"),
        (chart.has("floor"), ARROW | {"markersize": 13}, "the true mean is higher"),
        ("skipped" in missing, SKIPPED, "skipped"),
        (chart.has("bound"), whisker if chart.spec.kind == "line" else PALE, "mean upper bound"),
        (chart.has("lacking"), DOTTED, "some run has no solution"),
        (chart.time_limits, LIMIT, f"time limit{one_limit}"),
        (chart.published and not chart.beside, OVERLAID, "published"),
    ]
    return [(Line2D([], [], **_KEY | look), text) for used, look, text in keys if used]
