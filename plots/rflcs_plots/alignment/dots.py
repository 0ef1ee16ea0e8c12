"""The dot plot: a dot for each match, and the solution as a path through them."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray
from scipy import sparse

from rflcs_plots.alignment.track import SOLUTION_COLOUR, Track, clipped

MOST_DOTS = 300_000  # beyond this, matches are counted in cells and never listed
_CELLS = 250
_MOST_LABELLED_SYMBOLS = 40
_MOST_MARKED_MATCHES = 5_000
_MOST_CHROMOSOMES = 100
_NARROWEST_NAMED_CHROMOSOME = 0.022  # of the axis
_MATCH_COLOUR = "#3D5A73"
_AXES_POINTS = 400
_MARGIN = 0.012  # of the axis, so that no dot hides under the frame


def draw_dots(axes: Axes, x: Track, y: Track, matches: NDArray) -> None:
    alphabet = 1 + int(max(x.codes.max(initial=0), y.codes.max(initial=0)))
    total = int(np.bincount(x.codes, minlength=alphabet) @ np.bincount(y.codes, minlength=alphabet))
    spacing = _AXES_POINTS / max(len(x.codes), len(y.codes), 1)
    # Dots may overlap their neighbours on a diagonal, as long as they cover little of the plot.
    size = max(np.clip(0.4 * spacing, 1.0, 7), min(2.8, 90 / max(total, 1) ** 0.5))
    if total <= MOST_DOTS:
        _scatter(axes, x, y, alphabet, size=size)
    else:
        _shade(axes, x, y, alphabet)
    axes.plot(
        *_path(np.reshape(matches, (-1, 2)) + 1.0).T,
        color=SOLUTION_COLOUR,
        linewidth=0.7,
        marker="o" if len(matches) <= _MOST_MARKED_MATCHES else "",
        markersize=max(1.3 * size, 2.2),
        markeredgewidth=0,
        clip_on=False,
        in_layout=False,
        zorder=3,
        label=f"solution ({len(matches):,} of {total:,} matches)",
    )
    _label_axis(axes, "x", x)
    _label_axis(axes, "y", y)
    scale = max(1, 3.5 / size)
    axes.figure.legend(loc="outside lower center", ncols=2, frameon=False, markerscale=scale)


def _path(points: NDArray) -> NDArray:
    """With a gap wherever the solution wraps round a rotated circle."""
    steps = np.diff(points, axis=0)
    falling = 2 * np.count_nonzero(steps[:, 1] < 0) > len(steps)
    wraps = (steps[:, 0] < 0) | ((steps[:, 1] < 0) != falling)
    return np.insert(points, np.flatnonzero(wraps) + 1, np.nan, axis=0)


def match_counts(x: NDArray, y: NDArray, alphabet: int, cells: int) -> sparse.coo_array:
    """The number of matches in each cell of a grid, with at most `cells` along a sequence.

    >>> match_counts(np.array([0, 0, 1, 1]), np.array([0, 1]), 2, cells=2).toarray().tolist()
    [[2.0, 0.0], [0.0, 2.0]]
    """

    def symbols_by_cell(codes: NDArray) -> sparse.csr_array:
        count = max(1, min(cells, len(codes)))
        cell = np.arange(len(codes)) * count // max(1, len(codes))
        return sparse.csr_array((np.ones(len(codes)), (cell, codes)), (count, alphabet))

    return (symbols_by_cell(x) @ symbols_by_cell(y).T).tocoo()


def _scatter(axes: Axes, x: Track, y: Track, alphabet: int, size: float) -> None:
    found = match_counts(x.codes, y.codes, alphabet, max(len(x.codes), len(y.codes)))
    axes.plot(
        found.row + 1,
        found.col + 1,
        "o",
        color=_MATCH_COLOUR,
        alpha=0.7,
        markersize=size,
        markeredgewidth=0,
        rasterized=found.nnz > _MOST_MARKED_MATCHES,
        label="match",
    )


def _shade(axes: Axes, x: Track, y: Track, alphabet: int) -> None:
    counts = match_counts(x.codes, y.codes, alphabet, _CELLS).toarray()
    # Cells differ in size by one position, which would show as stripes.
    widths = [
        np.bincount(np.arange(len(track.codes)) * cells // len(track.codes))
        for track, cells in zip((x, y), counts.shape, strict=True)
    ]
    image = axes.imshow(
        (counts / np.outer(*widths)).T,
        cmap=LinearSegmentedColormap.from_list("matches", ["white", _MATCH_COLOUR]),
        norm=PowerNorm(0.5, vmin=0),
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        extent=(0.5, len(x.codes) + 0.5, 0.5, len(y.codes) + 0.5),
    )
    axes.figure.colorbar(image, ax=axes, shrink=0.6, label="share of position pairs that match")


def _label_axis(axes: Axes, which: Literal["x", "y"], track: Track) -> None:
    length = len(track.codes)
    margin = _MARGIN * length
    axis = axes.xaxis if which == "x" else axes.yaxis
    (axes.set_xlim if which == "x" else axes.set_ylim)(0.5 - margin, max(length, 1) + 0.5 + margin)
    unit = " (gene order)" if track.chromosomes else " (position)"
    axis.set_label_text(
        f"{which}: {clipped(track.name, 60)}{unit * (length > _MOST_LABELLED_SYMBOLS)}"
    )
    if length <= _MOST_LABELLED_SYMBOLS:
        labels = track.labels()
        upright = which == "y" or sum(map(len, labels)) <= 50
        axis.set_ticks(range(1, length + 1), labels, rotation=0 if upright else 90)
    else:
        axis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
        axis.set_major_formatter("{x:,.0f}")
    if 1 < len(track.chromosomes) <= _MOST_CHROMOSOMES:
        _mark_chromosomes(axes, which, track)


def _mark_chromosomes(axes: Axes, which: Literal["x", "y"], track: Track) -> None:
    rule = axes.axvline if which == "x" else axes.axhline
    middles = {}
    for name, span in track.chromosomes.items():
        rule(span.start + 0.5, color="0.85", linewidth=0.5, zorder=1)
        if len(span) >= _NARROWEST_NAMED_CHROMOSOME * len(track.codes):
            middles[(span.start + span.stop + 1) / 2] = clipped(name, 6)
    opposite = axes.secondary_xaxis("top") if which == "x" else axes.secondary_yaxis("right")
    opposite.set_ticks(list(middles), list(middles.values()), fontsize=6.5)
    opposite.tick_params(length=0)
    (opposite.set_xlabel if which == "x" else opposite.set_ylabel)("chromosome", fontsize=8)
