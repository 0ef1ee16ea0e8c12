"""Mean ranks, with bars that join the solvers which the paired tests do not tell apart.

The bars do not come from the ranks, as they do in Demšar's critical-difference diagram. A test on
mean ranks depends on the other solvers, and is blunted by ties, which lengths have often.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy

from rflcs_plots.escape import wrapped
from rflcs_plots.figures.chart import Chart, Curve
from rflcs_plots.figures.style import POINTS_AN_INCH, Style, figure_of, fitted
from rflcs_plots.labels import (
    conditions_notes,
    count_of,
    metric_in_text,
    p_is,
    ranking_notes,
    too_few_note,
)
from rflcs_plots.metrics import sense
from rflcs_plots.rank_tests import DECIMALS, friedman_p
from rflcs_plots.runs import SEQUENCES_ID
from rflcs_plots.significance import LEVEL, paired_tests
from rflcs_plots.specs import FigureSpec
from rflcs_plots.standings import among_rivals
from rflcs_plots.summary import scores

_NAME_CHARACTERS = 48
_LINE_HEIGHT = 1.25  # in font sizes
_GAP_LINES = 0.5  # between two names
_BAR_POINTS = 8  # from one bar to the next


@dataclass(frozen=True)
class RanksChart(Chart):
    """It has a curve for each solver, from the best, whose one point has the mean rank as x.

    Attributes:
        bars: For each bar, the solvers that it joins.
    """

    bars: list[list[str]] = field(default_factory=list)


def ranks_chart(runs: pd.DataFrame, spec: FigureSpec) -> Chart:
    """Rank the solvers of one problem on the instances that they share."""
    all_scores = scores(runs, spec.y, spec.better)
    table = among_rivals(all_scores)
    x_label = f"Mean rank by {metric_in_text(spec.y)}"
    conditions = conditions_notes(runs, [spec.y])
    if table.empty or len(table.columns) < 2:
        note = "Ranks need two solvers that have the same problem and instances."
        return Chart(spec, "", x_label, "", curves=[], notes=[note, *conditions])

    ranks = _ranks(table)
    mean_ranks = ranks.mean().sort_values(kind="stable")
    curves = []
    for row, solver in enumerate(mean_ranks.index):
        point = pd.DataFrame({"x": [mean_ranks[solver]], "y": [row], "unfinished": False})
        curves.append(Curve(solver, solver, solver, point))
    tests = paired_tests(all_scores)  # the very tests of a table on these runs

    first = "highest" if sense(spec.y, spec.better) > 0 else "lowest"
    notes = [
        f"Mean ranks over the {count_of(len(ranks), 'instance')} that all these solvers were "
        f"given; rank 1 has the {first} value. Friedman's test gives {p_is(friedman_p(ranks))}.",
        "A bar joins, at its dots, solvers that Wilcoxon's signed-rank test with Holm's "
        f"correction does not tell apart at the {LEVEL:.0%} level.",
    ]
    if too_few := too_few_note(tests["instances"].max(), len(tests)):
        notes.append(too_few)
    if others := [solver for solver in runs["solver"].unique() if solver not in table]:
        notes.append(f"Left out, with another problem or no value: {', '.join(others)}.")
    notes += ranking_notes(runs, [spec.y]) + conditions
    bars = _bars(mean_ranks.index.tolist(), tests)
    return RanksChart(spec, "", x_label, "", curves, notes, bars=bars)


def _ranks(table: pd.DataFrame) -> pd.DataFrame:
    """Each solver's rank on each pair of sequences. Tied solvers share the mean of their ranks."""
    on_instances = table.round(DECIMALS).rank(axis="columns")
    on_sequences = on_instances.groupby(SEQUENCES_ID).mean()
    return on_sequences.round(DECIMALS).rank(axis="columns")


def _bars(solvers: list[str], tests: pd.DataFrame) -> list[list[str]]:
    """Groups of solvers, such that two share a group exactly if the tests do not tell them apart.

    A group may skip a solver that is ranked between its members.
    """
    undecided = tests[tests["p_holm"] > LEVEL]
    alike = {frozenset(pair) for pair in zip(undecided["a"], undecided["b"], strict=True)}
    bars: list[list[str]] = []
    for place, first in enumerate(solvers):
        for second in solvers[place + 1 :]:
            is_joined = any(first in bar and second in bar for bar in bars)
            if {first, second} in alike and not is_joined:
                bars.append(_grown([first, second], solvers, alike))
    return bars


def _grown(group: list[str], solvers: Sequence[str], alike: set[frozenset[str]]) -> list[str]:
    """The group with every solver that is like all of its members, in the order of `solvers`."""
    members = set(group)
    for solver in solvers:
        if all({solver, member} in alike for member in members):
            members.add(solver)
    return [solver for solver in solvers if solver in members]


def draw_ranks(axes: Axes, chart: RanksChart, styles: Mapping[str, Style]) -> None:
    """Draw a row for each solver: its name, its dots on the bars, and a marker at its mean rank."""
    ranks = [curve.numbers("x")[0] for curve in chart.curves]
    names = [
        f"{wrapped(curve.label, fitted(chart, _NAME_CHARACTERS))} ({rank:.2f})"
        for curve, rank in zip(chart.curves, ranks, strict=True)
    ]
    rows = _place_rows(axes, chart, names)
    count = len(rows)
    margin = 0.04 * (count - 1)
    axes.set_xlim(1 - margin, count + margin)
    for curve, rank, row in zip(chart.curves, ranks, rows, strict=True):
        style = styles[curve.style_key]
        axes.plot([1 - margin, rank], [row, row], color=style.colour)
        axes.plot(rank, row, color=style.colour, marker=style.marker, clip_on=False)

    labels = [curve.label for curve in chart.curves]
    _draw_bars(axes, chart.bars, dict(zip(labels, rows, strict=True)))
    axes.set_yticks(rows, names)
    axes.tick_params(axis="y", length=0, pad=_BAR_POINTS * (len(chart.bars) + 0.75))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.tick_top()
    axes.xaxis.set_label_position("top")
    axes.grid(axis="x")
    axes.spines[:].set_visible(False)
    axes.spines["top"].set(visible=True, bounds=(1, count))
    axes.set_title(wrapped(chart.title, fitted(chart, 64)), y=1, pad=4 * rcParams["font.size"])


def _place_rows(axes: Axes, chart: Chart, names: list[str]) -> list[float]:
    """Give each name as many lines as it has, and return the y of each one's middle."""
    heights = [len(name.splitlines()) + _GAP_LINES for name in names]
    axes.set_ylim(sum(heights), -_GAP_LINES)
    figure = figure_of(axes)
    needed = (sum(heights) + _GAP_LINES) * _LINE_HEIGHT * rcParams["font.size"] / POINTS_AN_INCH
    if not chart.spec.size or figure.get_figheight() < needed:
        figure.set_figheight(needed)
    bottoms = accumulate(heights)
    return [bottom - height / 2 for bottom, height in zip(bottoms, heights, strict=True)]


def _draw_bars(axes: Axes, bars: list[list[str]], row_of: dict[str, float]) -> None:
    """Draw the bars upright, between the names and the axes. Close ranks cannot hide them there."""
    for place, bar in enumerate(bars):
        shift = -_BAR_POINTS * (len(bars) - place)
        left_of_axes = offset_copy(
            axes.get_yaxis_transform(), figure_of(axes), x=shift, units="points"
        )
        rows = [row_of[solver] for solver in bar]
        axes.plot([0] * len(rows), rows, "k-o", markersize=4, transform=left_of_axes, clip_on=False)
