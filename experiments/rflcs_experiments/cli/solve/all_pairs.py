"""The output for many sequences: a matrix of lengths and one of similarities."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from rflcs.formats.record import Record
from rflcs_experiments.cli.solve import inputs
from rflcs_experiments.cli.solve.answer import find_answer
from rflcs_experiments.cli.solve.columns import aligned
from rflcs_experiments.cli.solve.drawing import plot_similarity
from rflcs_experiments.cli.solve.live import LiveLine
from rflcs_experiments.cli.solve.settings import Settings

_UNSOLVED = -1
_DIVISORS = {"rflcs": "the smaller number of distinct symbols", "lcs": "the shorter length"}


@dataclass
class _Matrix:
    """Symmetric. The diagonal holds the optimum of each sequence against itself."""

    lengths: np.ndarray
    upper_bounds: np.ndarray
    reversed: np.ndarray
    interrupted: bool = True

    @property
    def proved(self) -> np.ndarray:
        return (self.lengths == self.upper_bounds) & (self.lengths != _UNSOLVED)

    @property
    def similarity(self) -> np.ndarray:
        own = self.lengths.diagonal()
        shares = self.lengths / np.maximum(1, np.minimum.outer(own, own))
        return np.where(self.lengths == _UNSOLVED, np.nan, shares)


def solve_all_pairs(
    records: Sequence[Record], settings: Settings, *, as_json: bool, plot: Path | None
) -> bool:
    """Solve, print and draw. Returns whether Ctrl-C left pairs unsolved."""
    matrix = _solve(records, settings)
    problem = settings.solver.problem
    meaning = f"{problem.upper()} length over {_DIVISORS[problem]}"
    if as_json:
        print(json.dumps(_to_dict(records, matrix, settings)))
    else:
        print(_to_text(records, matrix, settings, meaning))
    if plot is not None:
        plot_similarity(plot, _labels(records), matrix.similarity, matrix.proved, meaning)
    return matrix.interrupted


def _labels(records: Sequence[Record]) -> list[str]:
    names = [record.source.name for record in records]
    distinct = len(set(names)) == len(names)
    return names if distinct else [f"{number}: {name}" for number, name in enumerate(names, 1)]


def _solve(records: Sequence[Record], settings: Settings) -> _Matrix:
    sequences = [record.symbols for record in records]
    lengths = np.full((len(records), len(records)), _UNSOLVED)
    repeats_allowed = settings.solver.problem == "lcs"
    np.fill_diagonal(lengths, [len(s if repeats_allowed else set(s)) for s in sequences])
    matrix = _Matrix(lengths, lengths.copy(), np.zeros(lengths.shape, bool))
    pairs = list(combinations(range(len(records)), 2))
    with suppress(KeyboardInterrupt), LiveLine() as live:
        for number, (i, j) in enumerate(pairs, 1):
            task = f"pair {number:,} of {len(pairs):,}"
            answer = find_answer(sequences[i], sequences[j], settings, live, task)
            cells = ([i, j], [j, i])
            matrix.upper_bounds[cells] = answer.best.upper_bound
            matrix.reversed[cells] = answer.direction == "reversed"
            matrix.lengths[cells] = answer.best.length
            if answer.interrupted:
                return matrix
        matrix.interrupted = False
    return matrix


def _to_dict(records: Sequence[Record], matrix: _Matrix, settings: Settings) -> dict[str, Any]:
    def listed(values: np.ndarray) -> list[list[Any]]:
        cells = values.astype(object)
        cells[matrix.lengths == _UNSOLVED] = None
        return cells.tolist()

    return {
        "sequences": [inputs.to_dict(record) for record in records],
        "lengths": listed(matrix.lengths),
        "upper_bounds": listed(matrix.upper_bounds),
        "similarity": listed(matrix.similarity),
        "directions": listed(np.where(matrix.reversed, "reversed", "forward")),
        "solver": settings.solver.name,
        "interrupted": matrix.interrupted,
    }


def _to_text(records: Sequence[Record], matrix: _Matrix, settings: Settings, meaning: str) -> str:
    unsolved = matrix.lengths == _UNSOLVED
    unproved = ~matrix.proved & ~unsolved
    marks = np.char.add(np.where(unproved, "*", ""), np.where(matrix.reversed, "r", ""))
    keys = {
        "* not proved optimal": unproved,
        "r longer with one sequence reversed": matrix.reversed,
        "- interrupted before this pair": unsolved,
    }

    def table(values: np.ndarray, shown: Callable[[Any], str]) -> str:
        numbers = [str(number) for number in range(1, len(records) + 1)]
        cells = np.where(unsolved, "-", np.char.add(np.vectorize(shown)(values), marks)).tolist()
        rows = [[number, *row] for number, row in zip(numbers, cells, strict=True)]
        return aligned([["", *numbers], *rows])

    lines = [f"{at}: {inputs.describe(record)}" for at, record in enumerate(records, 1)]
    lines += ["", f"length, by {settings.solver.name}", table(matrix.lengths, str)]
    lines += ["", f"similarity: {meaning}", table(matrix.similarity, "{:.3f}".format), ""]
    lines += [key for key, where in keys.items() if where.any()]
    if matrix.proved.all():
        lines.append("every length is proved optimal")
    return "\n".join(lines)
