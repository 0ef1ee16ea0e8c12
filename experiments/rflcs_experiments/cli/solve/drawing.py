"""`--plot`. Matplotlib is imported only here and only on use, as it is slow to load."""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rflcs.comparison.all_pairs import Matrix
from rflcs.encoding import encode
from rflcs.formats.record import Record


def plot_solution(path: Path, pair: Sequence[Record], matches: np.ndarray, title: str) -> None:
    sys.stdout.flush()
    from rflcs_plots.alignment import Track, save_solution

    encoded = encode(pair[0].symbols, pair[1].symbols)
    x, y = (
        Track(source.name, symbols, codes, source.chromosomes)
        for (symbols, source), codes in zip(pair, (encoded.x, encoded.y), strict=True)
    )
    save_solution(path, x, y, matches, title)


def plot_similarity(path: Path, names: Sequence[str], matrix: Matrix, title: str) -> None:
    sys.stdout.flush()
    from rflcs_plots.alignment import Pairs, save_similarity

    pairs = Pairs(names, matrix.similarity, matrix.lengths, matrix.proved, matrix.reversed)
    save_similarity(path, pairs, title)
