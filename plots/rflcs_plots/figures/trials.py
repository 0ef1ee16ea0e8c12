"""The figures of a tuning: the trials' scores in their order, and against each tuned option."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from rflcs_plots.defaults import is_wide
from rflcs_plots.escape import wrapped
from rflcs_plots.figures.axes import format_ticks, name_categories
from rflcs_plots.figures.chart import Chart, Curve
from rflcs_plots.figures.legend import draw_legend
from rflcs_plots.figures.marks import LineOptions
from rflcs_plots.figures.panels import draw_heading, split
from rflcs_plots.grid import option_setting, setting_text
from rflcs_plots.labels import metric_label
from rflcs_plots.specs import Better, FigureSpec, is_number

_DOT: LineOptions = {"marker": "o", "markersize": 4, "linestyle": "none"}
_LOOKS: dict[str, LineOptions] = {
    "dropped early": _DOT | {"color": "0.55", "markerfacecolor": "none"},
    "complete": _DOT | {"color": "#0072B2"},
    "best so far": {"color": "#D55E00", "drawstyle": "steps-post"},
    "winner": _DOT | {"color": "#D55E00", "marker": "*", "markersize": 11},
}
_ESTIMATES = (
    "A trial that was dropped early has an estimate, from the instances that it ran on. One that "
    "failed has no score."
)
_TITLE_POINTS = 6
_MOST_TICKS = 5


class Score(NamedTuple):
    """A trial that has a score.

    Attributes:
        number: Its place among all trials, from 1.
        setting: The value of each tuned option.
        value: The mean of the metric.
        is_complete: It ran on every training instance.
        is_winner: The tuning chose it.
    """

    number: int
    setting: Mapping[str, Any]
    value: float
    is_complete: bool
    is_winner: bool


@dataclass(frozen=True)
class TrialsChart(Chart):
    """Its curves are the kinds of trials. Each tuned option is a panel, with its own x axis.

    Attributes:
        names: For each option whose values are no numbers, the names of x = 0, 1, ...
        log_ticks: For each option whose values grow by factors, the ticks of its log axis.
    """

    names: dict[str, list[str]] = field(default_factory=dict)
    log_ticks: dict[str, list[float]] = field(default_factory=dict)


def progress_chart(title: str, metric: str, better: Better, scores: list[Score]) -> Chart:
    """Each trial's score in the order of the trials, and the best complete one so far."""
    numbers = [score.number for score in scores]
    complete = [score.value if score.is_complete else np.nan for score in scores]
    best = np.fmax if better == "higher" else np.fmin
    so_far = _curve("best so far", "", numbers, best.accumulate(complete))
    curves = [so_far, *_curves_of_trials(scores, "", numbers)]
    notes = ["Each trial's mean on the training instances, and the best so far.", _ESTIMATES]
    return TrialsChart(_spec(metric), title, "Trial", metric_label(metric), curves, notes)


def parameters_chart(
    title: str, metric: str, axes: Mapping[str, Sequence[Any]], scores: list[Score]
) -> Chart:
    """Each trial's score against each option, given all the values that the options may take."""
    curves = []
    names = {}
    log_ticks = {}
    for option, values in axes.items():
        xs = [score.setting[option] for score in scores]
        if not all(map(is_number, values)):
            names[option] = [_name(value) for value in values]
            xs = [names[option].index(_name(value)) for value in xs]
        elif _grow_by_factors(values):
            step = math.ceil(len(values) / _MOST_TICKS)
            log_ticks[option] = sorted(values)[::step]
        curves += _curves_of_trials(scores, option, xs)
    notes = [
        "Each trial's mean on the training instances, against each of its options. The other "
        "options vary too.",
        _ESTIMATES,
    ]
    labels = ", ".join(axes), metric_label(metric)
    return TrialsChart(
        _spec(metric), title, *labels, curves, notes, names=names, log_ticks=log_ticks
    )


def _grow_by_factors(values: Sequence[float]) -> bool:
    """Whether most of them would crowd into the first quarter of a linear axis."""
    return min(values) > 0 and statistics.median(values) < max(values) / 4


def _spec(metric: str) -> FigureSpec:
    return FigureSpec(name="tuning", y=metric)


def _name(value: Any) -> str:
    return setting_text(option_setting(value))


def _curves_of_trials(scores: list[Score], panel: str, xs: Sequence[float]) -> list[Curve]:
    points = pd.DataFrame(scores).assign(x=xs)
    kinds = {
        "dropped early": points[~points["is_complete"]],
        "complete": points[points["is_complete"]],
        "winner": points[points["is_winner"]],
    }
    return [
        _curve(label, panel, own["x"], own["value"]) for label, own in kinds.items() if len(own)
    ]


def _curve(label: str, panel: str, xs: Any, ys: Any) -> Curve:
    return Curve(label, "", label, pd.DataFrame({"x": xs, "y": ys}), panel=panel)


def draw_trials(axes: Axes, chart: TrialsChart) -> None:
    """Draw the chart on the axes, or on a panel for each option in their place."""
    if chart.is_wide:
        panels = split(axes, chart, len(chart.panels), _TITLE_POINTS, share_x=False)
        draw_heading(panels, chart.title, _TITLE_POINTS)
    else:
        panels = [axes]
        axes.set_title(wrapped(chart.title, 64))
    for panel, option in zip(panels, chart.panels, strict=True):
        curves = [curve for curve in chart.curves if curve.panel == option]
        for curve in curves:
            panel.plot(curve.numbers("x"), curve.numbers("y"), **_LOOKS[curve.label])
        panel.set_xlabel(wrapped(option or chart.x_label, 40))
        panel.grid()
        _set_x_scale(panel, chart, option)

    scores = np.concatenate([curve.numbers("y") for curve in chart.curves])
    if np.nanmin(scores) > 0 and is_wide(scores.tolist()):
        panels[0].set_yscale("log")
    format_ticks(panels[0].yaxis)
    labels = dict.fromkeys(curve.label for curve in chart.curves)
    entries = [(Line2D([], [], **_LOOKS[label]), label) for label in labels]
    draw_legend(panels, chart, entries)


def _set_x_scale(axes: Axes, chart: TrialsChart, option: str) -> None:
    if option in chart.names:
        name_categories(axes, chart.names[option])
    elif ticks := chart.log_ticks.get(option):
        axes.set_xscale("log")
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.set_xticks([], minor=True)
    else:
        xs = np.concatenate([line.get_xdata() for line in axes.lines])
        are_whole = not (xs % 1).any()
        axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5], integer=are_whole))
        format_ticks(axes.xaxis)
