"""The heat map of a similarity matrix."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from numpy.typing import NDArray

from rflcs_plots.alignment.track import clipped

_MOST_WRITTEN = 16
_MOST_NAMES = 45


def draw_similarity(
    axes: Axes, names: Sequence[str], similarity: NDArray, proved: NDArray, reversed: NDArray | None
) -> None:
    # The diagonal is always 1, and would take the colours away from genomes that share little.
    similarity = np.where(np.eye(len(names), dtype=bool), np.nan, similarity)
    highest = np.nan_to_num(similarity).max() or 1.0
    colours = colormaps["viridis"].with_extremes(bad="0.93")
    image = axes.imshow(similarity, cmap=colours, vmin=0, vmax=highest, interpolation="nearest")
    axes.figure.colorbar(image, ax=axes, shrink=0.7, label="similarity")
    shown = range(0, len(names), 1 + (len(names) - 1) // _MOST_NAMES)
    labels = [clipped(names[at], 28) for at in shown]
    axes.set_xticks(shown, labels, rotation=90)
    axes.set_yticks(shown, labels)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    solved = ~np.isnan(similarity)
    written = len(names) <= _MOST_WRITTEN
    if (solved & ~proved).any():
        axes.set_xlabel("* not proved optimal" if written else "some values are not proved optimal")
    for row, column in np.argwhere(solved & written):
        value = similarity[row, column]
        dark = value < 0.55 * highest
        axes.text(
            column,
            row,
            f"{value:.2f}" + ("" if proved[row, column] else "*"),
            {"ha": "center", "va": "center", "color": "white" if dark else "black"},
            fontsize=9 if len(names) <= 10 else 6.5,
        )
