"""`--plot`. Matplotlib is imported only here and only on use, as it is slow to load."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rflcs import InputError
from rflcs.encoding import encode
from rflcs.formats.record import Record

_EXTENSIONS = (".png", ".pdf", ".svg")


def check_plot_path(path: Path) -> None:
    """Fail before the solve, not after it."""
    if path.suffix.lower() not in _EXTENSIONS:
        raise InputError(f"--plot takes a name that ends in {', '.join(_EXTENSIONS)}, not {path}")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: it is a folder, or permission is denied")


def plot_solution(path: Path, pair: Sequence[Record], matches: np.ndarray, title: str) -> None:
    sys.stdout.flush()
    from rflcs_plots.alignment import Track, save_solution

    encoded = encode(pair[0].symbols, pair[1].symbols)
    x, y = (
        Track(source.name, symbols, codes, source.chromosomes)
        for (symbols, source), codes in zip(pair, (encoded.x, encoded.y), strict=True)
    )
    save_solution(path, x, y, matches, title)


def plot_similarity(
    path: Path, names: Sequence[str], similarity: np.ndarray, proved: np.ndarray, title: str
) -> None:
    sys.stdout.flush()
    from rflcs_plots.alignment import save_similarity

    save_similarity(path, names, similarity, proved, title)
