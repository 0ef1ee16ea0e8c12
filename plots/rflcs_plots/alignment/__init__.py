"""Drawings of a solution over its two sequences, and of the similarity of many."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure
from numpy.typing import NDArray

from rflcs_plots.alignment.dots import draw_dots
from rflcs_plots.alignment.rows import MOST_SYMBOLS, draw_rows
from rflcs_plots.alignment.similarity import Pairs, draw_similarity
from rflcs_plots.alignment.track import Track
from rflcs_plots.escape import wrapped

__all__ = [
    "Pairs",
    "Track",
    "save_similarity",
    "save_solution",
    "similarity_figure",
    "solution_figure",
]

_SETTINGS = {
    "font.size": 9,
    "text.parse_math": False,
    "pdf.fonttype": 42,
    "savefig.dpi": 300,
    "svg.hashsalt": "rflcs",
}
_WIDTH_INCHES = 6.5  # the text of a page
_TITLE_CHARACTERS = 75


def solution_figure(x: Track, y: Track, matches: NDArray, title: str) -> Figure:
    """The dot plot and, if the sequences are short, the two-row diagram below it."""
    short = max(len(x.codes), len(y.codes)) <= MOST_SYMBOLS
    heights = [6.2, 1.7] if short else [6.5]
    figure = Figure((_WIDTH_INCHES, sum(heights)), layout="constrained")
    figure.suptitle(wrapped(title, _TITLE_CHARACTERS))
    panels = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    draw_dots(panels[0], x, y, matches)
    if short:
        draw_rows(panels[1], x, y, matches)
    return figure


def similarity_figure(pairs: Pairs, title: str) -> Figure:
    figure = Figure((_WIDTH_INCHES, 5.9), layout="constrained")
    figure.suptitle(wrapped(title, _TITLE_CHARACTERS))
    draw_similarity(figure.subplots(), pairs)
    return figure


def save_solution(path: Path, x: Track, y: Track, matches: NDArray, title: str) -> None:
    with _style():
        solution_figure(x, y, matches, title).savefig(path, metadata=_undated(path))


def save_similarity(path: Path, pairs: Pairs, title: str) -> None:
    with _style():
        similarity_figure(pairs, title).savefig(path, metadata=_undated(path))


def _undated(path: Path) -> dict[str, None]:
    """So that the same drawing is the same file."""
    return {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}.get(path.suffix.lower(), {})


@contextmanager
def _style() -> Iterator[None]:
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        yield
