"""Figures of one solution over its two sequences, and of the similarity of many sequences."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray
from scipy import sparse

from rflcs_plots.escape import one_line, wrapped

Segments: TypeAlias = Sequence[tuple[int, int]]

_SETTINGS = {
    "font.size": 9,
    "text.parse_math": False,
    "pdf.fonttype": 42,
    "savefig.dpi": 300,
    "svg.hashsalt": "rflcs",
}
_WIDTH_INCHES = 6.5  # the text of a page
_TITLE_CHARACTERS = 75
_SOLUTION_COLOUR = "#D55E00"

# The dot plot.
_MOST_DOTS = 300_000  # beyond this, matches are counted in cells and never listed
_CELLS = 250
_MOST_LABELLED_SYMBOLS = 40
_MOST_MARKED_MATCHES = 5_000
_MOST_CHROMOSOMES = 100
_NARROWEST_NAMED_CHROMOSOME = 0.022  # of the axis
_MATCH_COLOUR = "#3D5A73"
_SEGMENT_COLOUR = "#009E73"
_MOST_NAMED_SEGMENTS = 12
_AXES_POINTS = 400
_MARGIN = 0.012  # of the axis, so that no dot hides under the frame

# The two-row diagram.
_MOST_SYMBOLS_IN_ROWS = 64
_ROW_POINTS = 400
_CHARACTER_WIDTH = 0.7  # of the font size
_CHOSEN = {"color": _SOLUTION_COLOUR, "fontweight": "bold"}
_NOT_CHOSEN = {"color": "0.35", "fontweight": "normal"}

# The similarity matrix. With more sequences than these, it drops numbers, names and rules.
_MOST_WRITTEN = 16
_MOST_WITH_LENGTHS = 9
_MOST_NAMES = 45
_MOST_RULED = 60
# From white to blue for a pair as given, and to vermilion for one that is longer reversed.
_FORWARD_COLOURS = ["white", "#0072B2"]
_TWO_WAY_COLOURS = ["#B84F00", *_FORWARD_COLOURS]


@dataclass(frozen=True, eq=False)
class Track:
    """A sequence as the figures need it.

    Attributes:
        name: Its name on the axis.
        symbols: Its symbols, for labels.
        codes: Small non-negative integers, equal where the symbols of two tracks are.
        chromosomes: The positions of each chromosome, if it is a genome.
    """

    name: str
    symbols: Sequence | NDArray
    codes: NDArray
    chromosomes: Mapping[str, range] = field(default_factory=dict)

    def labels(self) -> list[str]:
        return [_clipped(str(symbol), 15) or "␣" for symbol in self.symbols]


class Pairs(NamedTuple):
    """The results of comparing all pairs of sequences, as square arrays.

    Attributes:
        names: The sequences' names.
        similarity: From 0 to 1, and NaN for a pair that was not solved.
        lengths: The length of each pair's solution.
        proved: Whether that is proved optimal.
        reversed: Whether it has one of the sequences reversed.
    """

    names: Sequence[str]
    similarity: NDArray
    lengths: NDArray
    proved: NDArray
    reversed: NDArray


def save_solution(
    path: Path, x: Track, y: Track, matches: NDArray, title: str, segments: Segments = ()
) -> None:
    """Draw a solution as a path through the dot plot, and for short sequences also as two rows.

    Args:
        path: The file, whose extension gives the format.
        x, y: The two sequences.
        matches: The solution, as pairs of positions in x and y.
        title: The text above the figure.
        segments: The start and the end of each segment of y that the solution reverses.

    Raises:
        OSError: The file cannot be written.
        ValueError: Matplotlib has no such format.
    """
    with _style():
        solution_figure(x, y, matches, title, segments).savefig(path, metadata=_undated(path))


def save_similarity(path: Path, pairs: Pairs, title: str) -> None:
    """Draw a similarity matrix as a heat map.

    Args:
        path: The file, whose extension gives the format.
        pairs: The matrix.
        title: The text above the figure.

    Raises:
        OSError: The file cannot be written.
        ValueError: Matplotlib has no such format.
    """
    with _style():
        similarity_figure(pairs, title).savefig(path, metadata=_undated(path))


def solution_figure(
    x: Track, y: Track, matches: NDArray, title: str, segments: Segments = ()
) -> Figure:
    """The dot plot and, if the sequences are short, the two-row diagram below it."""
    short = max(len(x.codes), len(y.codes)) <= _MOST_SYMBOLS_IN_ROWS
    heights = [6.2, 1.7] if short else [6.5]
    figure = Figure((_WIDTH_INCHES, sum(heights)), layout="constrained")
    figure.suptitle(wrapped(title, _TITLE_CHARACTERS))
    panels = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    matches = np.reshape(matches, (-1, 2))
    _draw_segments(panels[0], y, matches, segments)
    _draw_dot_plot(panels[0], x, y, matches)
    if short:
        _draw_rows(panels[1], x, y, matches)
    return figure


def similarity_figure(pairs: Pairs, title: str) -> Figure:
    """The similarity matrix as a heat map."""
    figure = Figure((_WIDTH_INCHES, 5.9), layout="constrained")
    figure.suptitle(wrapped(title, _TITLE_CHARACTERS))
    _draw_similarity(figure.subplots(), pairs)
    return figure


def _undated(path: Path) -> dict[str, None]:
    """Metadata without a date, so that the same drawing gives the same file."""
    return {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}.get(path.suffix.lower(), {})


@contextmanager
def _style() -> Iterator[None]:
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        yield


def _clipped(text: str, width: int) -> str:
    """Text shortened in the middle, since identifiers differ at their ends.

    >>> _clipped("ENSG00000187634", 8), _clipped("gene", 8)
    ('ENS…7634', 'gene')
    """
    text = one_line(text)
    if len(text) <= width:
        return text
    head = text[: (width - 1) // 2]
    tail = text[-(width // 2) :]
    return f"{head}…{tail}"


def _draw_dot_plot(axes: Axes, x: Track, y: Track, matches: NDArray) -> None:
    """A dot for each match, and the solution as a path through them."""
    alphabet = 1 + int(max(x.codes.max(initial=0), y.codes.max(initial=0)))
    total = int(np.bincount(x.codes, minlength=alphabet) @ np.bincount(y.codes, minlength=alphabet))
    spacing = _AXES_POINTS / max(len(x.codes), len(y.codes), 1)
    # Dots may overlap their neighbours on a diagonal, as long as they cover little of the plot.
    size = max(np.clip(0.4 * spacing, 1.0, 7), min(2.8, 90 / max(total, 1) ** 0.5))
    if total <= _MOST_DOTS:
        _scatter(axes, x, y, alphabet, size=size)
    else:
        _shade(axes, x, y, alphabet)
    in_x, in_y = matches.T + 1
    axes.plot(
        in_x,
        in_y,
        color=_SOLUTION_COLOUR,
        linewidth=0.7,
        marker="o" if len(matches) <= _MOST_MARKED_MATCHES else "",
        markersize=max(1.3 * size, 2.2),
        markeredgewidth=0,
        clip_on=False,
        in_layout=False,
        zorder=3,
        label=f"solution ({len(matches):,} of {total:,} matches)",
    )
    _label_sequence_axis(axes, "x", x)
    _label_sequence_axis(axes, "y", y)
    scale = max(1, 3.5 / size)
    axes.figure.legend(loc="outside lower center", ncols=3, frameon=False, markerscale=scale)


def _draw_segments(axes: Axes, y: Track, matches: NDArray, segments: Segments) -> None:
    """A box round the matches of each reversed segment, with the symbols at its ends."""
    in_x, in_y = matches.T
    for number, (start, end) in enumerate(segments):
        rows = in_x[(start <= in_y) & (in_y < end)]
        left = rows.min() + 0.5
        width = np.ptp(rows) + 1
        box = Rectangle(
            (left, start + 0.5),
            width,
            end - start,
            facecolor=(_SEGMENT_COLOUR, 0.15),
            edgecolor=_SEGMENT_COLOUR,
            label="reversed segment" if number == 0 else "",
        )
        axes.add_patch(box)
        if len(segments) > _MOST_NAMED_SEGMENTS:
            continue
        ends = " – ".join(_clipped(str(y.symbols[at]), 15) for at in (start, end - 1))
        middle = (start + end + 1) / 2
        if rows.mean() > in_x.max() / 2:  # there is more room on the left
            _write_beside(axes, ends, (left, middle), offset=-4)
        else:
            _write_beside(axes, ends, (left + width, middle), offset=4)


def _write_beside(axes: Axes, text: str, point: tuple[float, float], offset: int) -> None:
    """Text on a pale ground, `offset` points to the right of a point, or else to its left."""
    axes.annotate(
        text,
        point,
        (offset, 0),
        textcoords="offset points",
        fontsize=7,
        ha="left" if offset > 0 else "right",
        va="center",
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
    )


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
    """The density of matches in a grid of cells, where there are too many for dots."""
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


def _label_sequence_axis(axes: Axes, which: Literal["x", "y"], track: Track) -> None:
    length = len(track.codes)
    margin = _MARGIN * length
    axis = axes.xaxis if which == "x" else axes.yaxis
    set_limits = axes.set_xlim if which == "x" else axes.set_ylim
    set_limits(0.5 - margin, max(length, 1) + 0.5 + margin)
    title = f"{which}: {_clipped(track.name, 60)}"
    if length <= _MOST_LABELLED_SYMBOLS:
        labels = track.labels()
        upright = which == "y" or sum(map(len, labels)) <= 50
        axis.set_ticks(range(1, length + 1), labels, rotation=0 if upright else 90)
    else:
        title += " (gene order)" if track.chromosomes else " (position)"
        axis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
        axis.set_major_formatter("{x:,.0f}")
    axis.set_label_text(title)
    if 1 < len(track.chromosomes) <= _MOST_CHROMOSOMES:
        _mark_chromosomes(axes, which, track)


def _mark_chromosomes(axes: Axes, which: Literal["x", "y"], track: Track) -> None:
    rule = axes.axvline if which == "x" else axes.axhline
    middles = {}
    for name, span in track.chromosomes.items():
        rule(span.start + 0.5, color="0.85", linewidth=0.5, zorder=1)
        if len(span) >= _NARROWEST_NAMED_CHROMOSOME * len(track.codes):
            middles[(span.start + span.stop + 1) / 2] = _clipped(name, 6)
    if which == "x":
        opposite = axes.secondary_xaxis("top")
        opposite.set_xlabel("chromosome", fontsize=8)
    else:
        opposite = axes.secondary_yaxis("right")
        opposite.set_ylabel("chromosome", fontsize=8)
    rotation = 90 if which == "x" else 0
    opposite.set_ticks(list(middles), list(middles.values()), fontsize=6.5, rotation=rotation)
    opposite.tick_params(length=0)


def _draw_rows(axes: Axes, x: Track, y: Track, matches: NDArray) -> None:
    """One sequence above the other, and a line between matched symbols."""
    width = max(len(x.codes), len(y.codes), 12)
    room = _ROW_POINTS / width
    size = min(12, 0.9 * room)
    widest = max(map(len, x.labels() + y.labels()), default=1)
    rotation = 0
    if widest * size * _CHARACTER_WIDTH > room:
        rotation = 90
        size = min(size, 8)
    indent = (width - max(len(x.codes), len(y.codes))) / 2
    in_x, in_y = matches.T.tolist()
    rows = (("x", x, in_x, 1.0, "bottom"), ("y", y, in_y, 0.0, "top"))
    for name, track, chosen, height, anchor in rows:
        style = {"ha": "center", "va": anchor}
        axes.text(indent - 1, height, name, style, fontsize=11, fontstyle="italic")
        for at, label in enumerate(track.labels()):
            emphasis = _CHOSEN if at in chosen else _NOT_CHOSEN
            axes.text(
                indent + at, height, label, style | emphasis, fontsize=size, rotation=rotation
            )
    for i, j in matches:
        axes.plot([indent + i, indent + j], [0.94, 0.06], color=_SOLUTION_COLOUR, linewidth=1.2)
    axes.set(xlim=(-1.5, width), ylim=(-0.4, 1.4))
    axes.set_axis_off()


def _draw_similarity(axes: Axes, pairs: Pairs) -> None:
    count = len(pairs.names)
    # The diagonal is always 1, and would take the colours away from genomes that share little.
    similarity = np.where(np.eye(count, dtype=bool), np.nan, pairs.similarity)
    highest = np.nan_to_num(similarity).max() or 1.0
    _draw_colours(axes, similarity, pairs.reversed, highest)
    _label_matrix(axes, pairs.names)
    solved = ~np.isnan(similarity)
    written = count <= _MOST_WRITTEN
    unproved = "* not proved optimal" if written else "some values are not proved optimal"
    keys = {
        "length in brackets": count <= _MOST_WITH_LENGTHS,
        "r longer with one sequence reversed": written and pairs.reversed.any(),
        unproved: (solved & ~pairs.proved).any(),
    }
    axes.set_xlabel(";  ".join(key for key, needed in keys.items() if needed), fontsize=8)
    if not written:
        return
    for row, column in np.argwhere(solved):
        colour = "white" if similarity[row, column] > 0.72 * highest else "black"
        style = {"ha": "center", "va": "center", "color": colour}
        axes.text(column, row, _cell_text(pairs, row, column), style, fontsize=min(9, 85 / count))


def _cell_text(pairs: Pairs, row: int, column: int) -> str:
    text = f"{pairs.similarity[row, column]:.2f}"
    if not pairs.proved[row, column]:
        text += "*"
    if pairs.reversed[row, column]:
        text += "r"
    if len(pairs.names) <= _MOST_WITH_LENGTHS:
        text += f"\n({pairs.lengths[row, column]:,})"
    return text


def _draw_colours(axes: Axes, similarity: NDArray, reversed: NDArray, highest: float) -> None:
    two_ways = bool(reversed.any())
    colours = LinearSegmentedColormap.from_list(
        "similarity", _TWO_WAY_COLOURS if two_ways else _FORWARD_COLOURS
    )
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


def _label_matrix(axes: Axes, names: Sequence[str]) -> None:
    shown = range(0, len(names), 1 + (len(names) - 1) // _MOST_NAMES)
    labels = [_clipped(names[at], 36) for at in shown]
    size = min(9, 260 / len(shown))
    axes.set_xticks(shown, labels, rotation=45, ha="right", rotation_mode="anchor", fontsize=size)
    axes.set_yticks(shown, labels, fontsize=size)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    if len(names) > _MOST_RULED:
        return
    width = min(1.5, 12 / len(names))
    for border in np.arange(len(names) - 1) + 0.5:
        axes.axhline(border, color="white", linewidth=width)
        axes.axvline(border, color="white", linewidth=width)
