"""How figures look: matplotlib's settings, and one colour and marker for each label of a report."""

from collections.abc import Iterable, Sequence
from itertools import chain, count
from typing import Any, NamedTuple, cast

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rflcs_plots.figures.chart import Chart

AXES_INCHES = (4.7, 3.2)  # of a figure without a `size`
POINTS_AN_INCH = 72
_FONT_POINTS = 9
_SETTINGS = {
    "figure.dpi": 170,
    "font.size": _FONT_POINTS,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titley": 1.0,
    "grid.color": "0.9",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.borderaxespad": 0,
    "lines.linewidth": 1.3,
    "lines.markersize": 5,
    "text.parse_math": False,  # a $ in a label is a dollar sign
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}
_LEGEND_BESIDE = {"legend.handlelength": 2.6}
_LEGEND_BELOW = {
    "legend.handlelength": 1.8,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 0.8,
}

# Okabe and Ito's palette without its yellow, a brown, then Paul Tol's muted one. Grey is left to
# the legend's keys. No twelve colours stay apart for every eye, so each has its own marker too.
_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"),
    *("#7F4F24", "#882255", "#999933", "#332288", "#AA4499", "#117733"),
)
_MARKERS = ("o", "s", "^", "D", "v", "P", "*", "X", "<", ">", "h", "p")

# Solvers that are often compared, in the order of the palette, so that each keeps its colour from
# one report to the next. A dash skips a colour.
_FAMILIES = (
    "lcs-rr rr-lcs greedy match-bound min-conflicts match-bound-simple lcs greedy-diagonal "
    "rr-lcs-1 lagrangian rr-lcs-derandomized auto",
    "hunt-szymanski lcs-dp kuo-cross hirschberg-contours hirschberg-linear nakatsu - match-jumps "
    "match-jumps-recursive apostolico-guerra-table apostolico-guerra-compact bit-parallel",
    "enumeration enumeration-bb clique-ostergard clique-konc-janezic subset-dp distinct-symbols "
    "- branch-and-cut crossing-ip - two-way-search",
)
_USUAL_PLACES = {
    name: place for family in _FAMILIES for place, name in enumerate(family.split()) if name != "-"
}


class Style(NamedTuple):
    colour: str
    marker: str


_RESERVED = {"published": Style("#000000", "h")}


def assign_styles(figures: Iterable[Sequence[str]]) -> dict[str, Style]:
    """Given the labels of each figure, styles that differ for any two labels in one figure.

    >>> styles = assign_styles([["lcs-rr", "mine"], ["mine", "hunt-szymanski", "lcs-rr"]])
    >>> len(set(styles.values()))
    3
    """
    neighbours: dict[str, set[str]] = {}
    for labels in figures:
        for label in labels:
            neighbours.setdefault(label, set()).update(labels)
    places: dict[str, int] = {}
    usual_first = sorted(neighbours, key=lambda label: label not in _USUAL_PLACES)
    for label in usual_first:
        taken = {places[other] for other in neighbours[label] if other in places}
        wishes = chain([_USUAL_PLACES.get(label, 0)], count())
        places[label] = next(place for place in wishes if place not in taken)
    return {label: _RESERVED.get(label, _style(place)) for label, place in places.items()}


def other_marker(marker: str, dash: int) -> str:
    """The marker of a curve that shares its colour with others, given the number of its dash."""
    return _MARKERS[(_MARKERS.index(marker) + 2 * dash) % len(_MARKERS)]


def _style(place: int) -> Style:
    turn, colour = divmod(place, len(_COLOURS))
    return Style(_COLOURS[colour], _MARKERS[(colour + 5 * turn) % len(_MARKERS)])


def settings(chart: Chart) -> dict[str, Any]:
    """matplotlib's settings for a chart. A `font.size` in its style holds for all of its text."""
    style = chart.spec.style
    sizes: dict[str, Any] = {"axes.titlesize": 10, "legend.fontsize": 8.5}
    if "font.size" in style:
        sizes = dict.fromkeys(sizes, "medium")
    legend = _LEGEND_BELOW if chart.spec.size else _LEGEND_BESIDE
    return _SETTINGS | sizes | legend | style


def text_points(usual: float) -> float:
    """The size of text that is usually larger or smaller than the rest, as `settings` has it."""
    return rcParams["font.size"] if rcParams["axes.titlesize"] == "medium" else usual


def characters_an_inch() -> float:
    """Of digits side by side."""
    return 12 * _FONT_POINTS / rcParams["font.size"]


def fitted(chart: Chart, usual: int, side: int = 0) -> int:
    """How many characters fit along a figure's width (side 0) or its height (side 1)."""
    if chart.spec.size is None:
        return usual
    scale = 0.85 * chart.spec.size[side] / AXES_INCHES[side] * _FONT_POINTS / rcParams["font.size"]
    return max(12, int(usual * scale))


def figure_of(axes: Axes) -> Figure:
    """The figure of the axes, with the type that matplotlib's own annotations leave open."""
    return cast(Figure, axes.figure)
