"""The two-row diagram: one sequence above the other, and a line between matched symbols."""

from matplotlib.axes import Axes
from numpy.typing import NDArray

from rflcs_plots.alignment.track import SOLUTION_COLOUR, Track

MOST_SYMBOLS = 64
_ROW_POINTS = 400
_CHARACTER_WIDTH = 0.7  # of the font size


def draw_rows(axes: Axes, x: Track, y: Track, matches: NDArray) -> None:
    width = max(len(x.codes), len(y.codes), 12)
    room = _ROW_POINTS / width
    size = min(12, 0.9 * room)
    widest = max(map(len, x.labels() + y.labels()), default=1)
    upright = widest * size * _CHARACTER_WIDTH <= room
    indent = (width - max(len(x.codes), len(y.codes))) / 2
    for name, track, height, column in (("x", x, 1.0, 0), ("y", y, 0.0, 1)):
        chosen = {int(match[column]) for match in matches}
        style = {"ha": "center", "va": "bottom" if name == "x" else "top"}
        axes.text(indent - 1, height, name, style, fontsize=11, fontstyle="italic")
        for at, label in enumerate(track.labels()):
            axes.text(
                indent + at,
                height,
                label,
                style,
                fontsize=size if upright else min(size, 8),
                rotation=0 if upright else 90,
                color=SOLUTION_COLOUR if at in chosen else "0.35",
                fontweight="bold" if at in chosen else "normal",
            )
    for i, j in matches:
        axes.plot([indent + i, indent + j], [0.94, 0.06], color=SOLUTION_COLOUR, linewidth=1.2)
    axes.set(xlim=(-1.5, width), ylim=(-0.4, 1.4))
    axes.set_axis_off()
