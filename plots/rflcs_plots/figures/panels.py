"""Divides a figure into a grid of panels."""

import math

import numpy as np
from matplotlib.axes import Axes

from rflcs_plots.escape import wrapped
from rflcs_plots.figures.chart import Chart
from rflcs_plots.figures.style import AXES_INCHES, POINTS_AN_INCH, figure_of, text_points

_MOST_COLUMNS = 3
_WIDTH_INCHES = {1: AXES_INCHES[0], 2: 3.4, 3: 2.6}  # of a panel, by the number of columns
_SMALL_HEIGHT_INCHES = 2.2
_GAP_INCHES = 0.3
_TEXT_INCHES = 0.55  # between two rows, for the ticks and label of one and the title of the next
_SHORTEST_SIDE_INCHES = 0.5
_TITLE_LINE_PT = 14  # the height of a line of a panel's title, in printer's points


def split(
    axes: Axes, chart: Chart, count: int, title_gap_pt: float, *, share_x: bool = True
) -> list[Axes]:
    """Put panels with a common y axis in place of the axes, and size the figure to hold them.

    Args:
        axes: The axes to replace, which must fill their figure. The panels get their labels.
        chart: If its spec has a `size`, the figure keeps that size, unless a panel would be tiny.
        count: The number of panels.
        title_gap_pt: The room for marks between a panel's top and its title, in printer's points.
        share_x: Whether they have a common x axis too.

    Returns:
        The panels, row by row.
    """
    rows = math.ceil(count / _MOST_COLUMNS)
    columns = math.ceil(count / rows)
    figure = figure_of(axes)
    shape = np.array([columns, rows])
    gap = np.array([_GAP_INCHES, _TEXT_INCHES + title_gap_pt / POINTS_AN_INCH])
    all_gaps = gap * (shape - 1)
    if chart.spec.size:
        inches = ((figure.get_size_inches() - all_gaps) / shape).clip(_SHORTEST_SIDE_INCHES)
    else:
        height = AXES_INCHES[1] if count <= 2 else _SMALL_HEIGHT_INCHES
        inches = np.array([_WIDTH_INCHES[columns], height])
    figure_width, figure_height = inches * shape + all_gaps
    figure.set_size_inches(figure_width, figure_height)
    wspace, hspace = gap / inches
    grid = figure.add_gridspec(
        rows, columns, left=0, bottom=0, right=1, top=1, wspace=wspace, hspace=hspace
    )

    panels: list[Axes] = []
    for place in range(count):
        first = panels[0] if panels else None
        panel = figure.add_subplot(grid[place], sharex=first if share_x else None, sharey=first)
        if place % columns == 0:
            panel.set_ylabel(axes.get_ylabel())
        else:
            panel.tick_params(labelleft=False)
        if place + columns >= count:  # no panel is below it
            panel.set_xlabel(axes.get_xlabel())
        panels.append(panel)
    axes.remove()
    return panels


def draw_heading(panels: list[Axes], title: str, title_gap_pt: float) -> None:
    """Write a title above all the panels and their own titles."""
    first = panels[0]
    middle = 0.5 / first.get_position().width  # of the figure, in widths of the first panel
    title_lines = max(len(panel.get_title().splitlines()) for panel in panels)
    first.annotate(
        wrapped(title, 90),
        (middle, 1),
        xycoords="axes fraction",
        xytext=(0, title_gap_pt + _TITLE_LINE_PT * title_lines),
        textcoords="offset points",
        ha="center",
        size=text_points(10),
    )
