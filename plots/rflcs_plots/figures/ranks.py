"""Friedman's mean ranks, as Demšar's critical-difference diagram."""

from collections.abc import Mapping

import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rflcs_plots.escape import wrapped
from rflcs_plots.figures.chart import Chart, Curve
from rflcs_plots.figures.style import Style, fitted
from rflcs_plots.labels import conditions_notes, count_of, metric_label, p_text, ranking_notes
from rflcs_plots.metrics import sense
from rflcs_plots.significance import LEVEL, ranking
from rflcs_plots.specs import FigureSpec
from rflcs_plots.summary import scores

_ROW_INCHES = 0.22
_BAR_ROWS = 0.45  # the height that a bar takes


def ranks_chart(runs: pd.DataFrame, spec: FigureSpec) -> Chart:
    """Rank the solvers of one problem on the instances that they share."""
    table = scores(runs, spec.y, spec.better)
    present = table.notna().groupby("problem").any()
    if len(present):
        table = table[table.columns[max(present.to_numpy(), key=sum)]].dropna()
    title, x_label = spec.title or "", spec.x_label or f"Mean rank by {_measure(spec.y)}"
    conditions = conditions_notes(runs, [spec.y])
    if table.empty or table.shape[1] < 2:
        note = "Ranks need two solvers that have the same problem and instances."
        return Chart(spec, title, x_label, "", [], [note, *conditions])

    result = ranking(table)
    curves = [
        Curve(name, name, name, pd.DataFrame({"x": [rank], "y": [row], "unfinished": False}))
        for row, (name, rank) in enumerate(zip(result.ranks.index, result.ranks, strict=True), 1)
    ]
    p = p_text(result.p)
    notes = [
        f"Mean ranks over the {count_of(result.instances, 'instance')} that all these solvers were "
        f"given; rank 1 has the {'highest' if sense(spec.y, spec.better) > 0 else 'lowest'} value. "
        f"Friedman's test gives p {p if p.startswith('<') else f'= {p}'}. A bar joins solvers that "
        f"are not told apart at the {LEVEL:.0%} level: all of them if that test fails, and else "
        f"those within Nemenyi's critical difference (CD) of {result.critical_difference:.2f}."
    ]
    if others := [name for name in runs["solver"].unique() if name not in table]:
        notes.append(f"Left out, with another problem or no value: {', '.join(others)}.")
    notes += ranking_notes(runs, [spec.y]) + conditions
    return Chart(spec, title, x_label, "", curves, notes, ranking=result)


def _measure(metric: str) -> str:
    label = metric_label(metric).removesuffix(" (s)").removesuffix(" (%)")
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def draw_ranks(figure: Figure, axes: Axes, chart: Chart, styles: Mapping[str, Style]) -> None:
    """Draw a scale of ranks, the bars below it, and a line from each rank to its solver's name."""
    assert chart.ranking is not None
    groups, count = chart.ranking.groups(), len(chart.curves)
    rows = [_BAR_ROWS * len(groups) + 0.8 + at for at in range(count)]
    left, right = 1 - 0.04 * (count - 1), count + 0.04 * (count - 1)
    for curve, row in zip(chart.curves, rows, strict=True):
        rank, colour = curve.points["x"].iloc[0], styles[curve.style_key].colour
        axes.plot([rank, rank, left], [0, row, row], color=colour, clip_on=False)
    for at, ends in enumerate(groups, 1):
        width = 2.5 * rcParams["lines.linewidth"]
        axes.plot(ends, [_BAR_ROWS * at] * 2, color="black", lw=width, marker="s", ms=width, mew=0)

    # With few instances, the critical difference is longer than the scale.
    difference, bottom = chart.ranking.critical_difference, rows[-1] + 1.5
    fits = difference <= count - 1
    if fits:
        axes.plot([1, 1 + difference], [bottom] * 2, color="black", marker="|", clip_on=False)
    axes.text(1, bottom - 0.2, f" CD = {difference:.2f}", va="bottom")

    names = [
        f"{wrapped(c.label, fitted(chart, 48))} ({c.points['x'].iloc[0]:.2f})" for c in chart.curves
    ]
    axes.set(xlim=(left, right), ylim=(bottom + 0.2, 0))
    axes.set_yticks(rows, names)
    axes.tick_params(axis="y", length=0)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.tick_top()
    axes.xaxis.set_label_position("top")
    axes.spines[:].set_visible(False)
    axes.spines["top"].set(visible=True, bounds=(1, count))
    axes.set_title(wrapped(chart.title, fitted(chart, 64)), y=1, pad=4 * rcParams["font.size"])
    if not chart.spec.size:
        figure.set_figheight(_ROW_INCHES * bottom)
