"""A scatter plot of one solver against another, with a marker for each instance."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from rflcs_plots.escape import wrapped
from rflcs_plots.figures.axes import format_ticks, thin_log_ticks
from rflcs_plots.figures.chart import Chart, Curve
from rflcs_plots.figures.legend import draw_legend
from rflcs_plots.figures.style import Style, figure_of, fitted, text_points
from rflcs_plots.grid import POINT_ID, ordered, points_of, setting_text
from rflcs_plots.labels import conditions_notes, count_of, metric_label
from rflcs_plots.metrics import is_effort, is_time, sense
from rflcs_plots.rank_tests import DECIMALS
from rflcs_plots.runs import INSTANCE_ID, solvers_of
from rflcs_plots.specs import FigureSpec
from rflcs_plots.standings import COMMON_LIMIT_NOTE, under_common_limit, values_by_instance

_BEYOND = 0.08  # how far the band of losers lies beyond the values, as a share of their range
_MOST_AREA = 9  # of a marker that stands for many instances, in plain markers


@dataclass(frozen=True)
class ScatterChart(Chart):
    """Its points have the first solver's value as x, and the second's as y.

    The value of a loser, which is unfinished or has no result, is infinite. `instances` counts
    the instances at each point.
    """


def scatter_chart(runs: pd.DataFrame, spec: FigureSpec) -> Chart:
    """The metric of two solvers, on the instances that both have."""
    solvers = solvers_of(runs, spec.solvers)
    if len(solvers) != 2:
        warning = f"a scatter plot needs `solvers` to name two, but it has {', '.join(solvers)}."
        return Chart(spec, "", "", "", curves=[], warnings=[warning])
    compared = under_common_limit(runs, spec.y)
    # Over all problems, so that an LCS can be held against an RFLCS.
    values = values_by_instance(compared, spec.y, spec.better).groupby(INSTANCE_ID).first()
    pairs = values.reindex(columns=solvers).dropna().set_axis(["x", "y"], axis="columns")
    x_label, y_label = [f"{metric_label(spec.y)}: {solver}" for solver in solvers]
    if not np.isfinite(pairs).any(axis=None):
        warning = f"{' and '.join(solvers)} have no value of {spec.y} on a common instance."
        return Chart(spec, "", x_label, y_label, curves=[], warnings=[warning])

    asks_for_scale = spec.model_fields_set & {"log_x", "log_y"}
    logarithmic = spec.log_x or spec.log_y if asks_for_scale else is_time(spec.y)
    spec = spec.model_copy(update={"log_x": logarithmic, "log_y": logarithmic})
    curves = _curves(runs, spec, pairs)
    notes = [_tally(pairs, solvers, spec)]
    if any((curve.numbers("instances") > 1).any() for curve in curves):
        notes.append("A larger marker stands for several instances.")
    if compared is not runs:
        notes.append(COMMON_LIMIT_NOTE)
    return ScatterChart(
        spec, "", x_label, y_label, curves, notes + conditions_notes(runs, [spec.y])
    )


def _curves(runs: pd.DataFrame, spec: FigureSpec, pairs: pd.DataFrame) -> list[Curve]:
    """One curve, or one for each value of the axis that `curves` names."""
    if spec.curves == "solver":
        return [_curve("", pairs)]
    value_at = {point.id: point.stated(spec.curves) for point in points_of(runs)}
    point_ids = runs.groupby(INSTANCE_ID)[POINT_ID].first()
    values = [value_at[point_id] for point_id in point_ids[pairs.index]]
    curves = []
    for value in ordered(values):
        label = f"{spec.curves} = {setting_text(value)}" if value is not None else "others"
        curves.append(_curve(label, pairs[[own == value for own in values]]))
    return curves


def _curve(label: str, pairs: pd.DataFrame) -> Curve:
    points = pairs.value_counts(sort=False).reset_index(name="instances")
    points["unfinished"] = np.isinf(points["x"]) | np.isinf(points["y"])
    return Curve(label, "", label, points, joined=False)


def _tally(pairs: pd.DataFrame, solvers: list[str], spec: FigureSpec) -> str:
    """On how many instances each solver does better."""
    first, second = solvers
    direction = sense(spec.y, spec.better)
    merits = (pairs if direction > 0 else -pairs).round(DECIMALS)
    first_wins = (merits["x"] > merits["y"]).sum()
    second_wins = (merits["y"] > merits["x"]).sum()
    better = "better" if direction else "lower"
    return (
        f"Of the {count_of(len(pairs), 'instance')} that both were given, {first} is {better} on "
        f"{first_wins:,}, and {second} on {second_wins:,}. On the diagonal they are equal."
    )


def draw_scatter(axes: Axes, chart: ScatterChart, styles: Mapping[str, Style]) -> None:
    """Draw the markers on square axes with one scale. Losers lie in a band beyond all values."""
    if not chart.spec.size:
        figure = figure_of(axes)
        figure.set_figwidth(figure.get_figheight())
    values = np.concatenate([curve.numbers(side) for curve in chart.curves for side in "xy"])
    loser_at = _set_scale(axes, chart, values)
    axes.plot([0, 1], [0, 1], transform=axes.transAxes, color="0.6", linewidth=0.8, zorder=1)
    axes.grid()
    axes.set_title(wrapped(chart.title, fitted(chart, 48)))

    entries = []
    for curve in chart.curves:
        style = styles[curve.style_key]
        x = np.nan_to_num(curve.numbers("x"), posinf=loser_at, neginf=loser_at)
        y = np.nan_to_num(curve.numbers("y"), posinf=loser_at, neginf=loser_at)
        areas = rcParams["lines.markersize"] ** 2 * curve.numbers("instances").clip(max=_MOST_AREA)
        axes.scatter(x, y, areas, style.colour, marker=style.marker, alpha=0.55, linewidths=0)
        if curve.label:
            sample = Line2D([], [], color=style.colour, marker=style.marker, linestyle="none")
            entries.append((sample, curve.label))
    draw_legend([axes], chart, entries)


def _set_scale(axes: Axes, chart: Chart, values: np.ndarray) -> float:
    """Give both axes the same scale and range, and return the place of a loser on them."""
    spec = chart.spec
    finite = values[np.isfinite(values)]
    # A log axis would hide a value of zero.
    scale = "log" if spec.log_y and finite.min() > 0 else "linear"
    axes.set(xscale=scale, yscale=scale)
    lowest = finite.min() if spec.y_min is None else spec.y_min
    highest = finite.max() if spec.y_max is None else spec.y_max

    # The rest is worked out on the axis's own scale, on which equal steps look equal.
    to_scale = axes.xaxis.get_transform()
    low, high = to_scale.transform(np.sort([lowest, highest]))
    step = _BEYOND * (high - low or 1)
    losers_are_low = np.isneginf(values).any()
    loser = low - 1.5 * step if losers_are_low else high + 1.5 * step
    shown = [low, high, loser] if np.isinf(values).any() else [low, high]
    from_scale = to_scale.inverted().transform
    view = from_scale(np.array([min(shown) - step / 2, max(shown) + step / 2]))
    axes.set(xlim=view, ylim=view)
    format_ticks(axes.xaxis)
    format_ticks(axes.yaxis)
    if scale == "log":
        thin_log_ticks(axes, chart)

    band = from_scale(np.array([loser - step / 2, loser, loser + step / 2]))
    if np.isinf(values).any():
        _draw_band(axes, band, "unfinished" if is_effort(spec.y) else "no result")
    return band[1]


def _draw_band(axes: Axes, band: np.ndarray, name: str) -> None:
    """Shade and name the place of losers. It has no ticks, since they have no value."""
    start, middle, end = band
    low, high = axes.get_xlim()
    ticks = [tick for tick in axes.get_xticks() if low <= tick <= high]
    axes.set_xticks([tick for tick in ticks if not start <= tick <= end])
    axes.set_yticks(axes.get_xticks())
    axes.axvspan(start, end, color="0.94", linewidth=0, zorder=0)
    axes.axhspan(start, end, color="0.94", linewidth=0, zorder=0)
    text: dict[str, Any] = {"size": text_points(7), "color": "0.35", "va": "center", "ha": "center"}
    axes.text(0.2, middle, name, transform=axes.get_yaxis_transform(), **text)
    axes.text(middle, 0.2, name, transform=axes.get_xaxis_transform(), rotation=90, **text)
