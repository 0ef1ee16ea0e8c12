"""The heat map of a similarity matrix."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from numpy.typing import NDArray

from rflcs_plots.alignment.track import clipped

_MOST_WRITTEN = 16
_MOST_WITH_LENGTHS = 9
_MOST_NAMES = 45
_MOST_RULED = 60
# From white to blue for a pair as given, and to vermilion for one that is longer reversed.
_FORWARD, _REVERSED = ["white", "#0072B2"], ["#B84F00"]


class Pairs(NamedTuple):
    """Square arrays. A `similarity` runs from 0 to 1, and is NaN for a pair that was not solved."""

    names: Sequence[str]
    similarity: NDArray
    lengths: NDArray
    proved: NDArray
    reversed: NDArray


def draw_similarity(axes: Axes, pairs: Pairs) -> None:
    count = len(pairs.names)
    # The diagonal is always 1, and would take the colours away from genomes that share little.
    similarity = np.where(np.eye(count, dtype=bool), np.nan, pairs.similarity)
    highest = np.nan_to_num(similarity).max() or 1.0
    _draw_colours(axes, similarity, pairs.reversed, highest)
    _label_axes(axes, pairs.names)
    solved = ~np.isnan(similarity)
    written = count <= _MOST_WRITTEN
    unproved = "* not proved optimal" if written else "some values are not proved optimal"
    keys = {
        "length in brackets": count <= _MOST_WITH_LENGTHS,
        "r longer with one sequence reversed": written and pairs.reversed.any(),
        unproved: (solved & ~pairs.proved).any(),
    }
    axes.set_xlabel(";  ".join(key for key, needed in keys.items() if needed), fontsize=8)
    for cell in map(tuple, np.argwhere(solved & written)):
        text = f"{similarity[cell]:.2f}{'' if pairs.proved[cell] else '*'}"
        text += "r" if pairs.reversed[cell] else ""
        text += f"\n({pairs.lengths[cell]:,})" if count <= _MOST_WITH_LENGTHS else ""
        colour = "white" if similarity[cell] > 0.72 * highest else "black"
        style = {"ha": "center", "va": "center", "color": colour}
        axes.text(cell[1], cell[0], text, style, fontsize=min(9, 85 / count))


def _draw_colours(axes: Axes, similarity: NDArray, reversed: NDArray, highest: float) -> None:
    two_ways = bool(reversed.any())
    colours = LinearSegmentedColormap.from_list("similarity", _REVERSED * two_ways + _FORWARD)
    image = axes.imshow(
        np.where(reversed, -similarity, similarity),
        cmap=colours.with_extremes(bad="0.88"),
        vmin=-highest if two_ways else 0,
        vmax=highest,
        interpolation="nearest",
    )
    label = "←  reversed        similarity        as given  →" if two_ways else "similarity"
    bar = axes.figure.colorbar(image, ax=axes, shrink=0.7, label=label)
    bar.ax.yaxis.set_major_formatter(lambda value, _: f"{abs(value):.3g}")


def _label_axes(axes: Axes, names: Sequence[str]) -> None:
    shown = range(0, len(names), 1 + (len(names) - 1) // _MOST_NAMES)
    labels = [clipped(names[at], 36) for at in shown]
    size = min(9, 260 / len(shown))
    axes.set_xticks(shown, labels, rotation=45, ha="right", rotation_mode="anchor", fontsize=size)
    axes.set_yticks(shown, labels, fontsize=size)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    for border in np.arange(len(names) - 1) + 0.5 if len(names) <= _MOST_RULED else ():
        for rule in (axes.axhline, axes.axvline):
            rule(border, color="white", linewidth=min(1.5, 12 / len(names)))
