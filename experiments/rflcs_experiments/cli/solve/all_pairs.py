"""The output for many sequences: a matrix of lengths and one of similarities."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from rflcs.comparison.all_pairs import Matrix, MatrixInterrupted, compare_all
from rflcs.formats.record import Record
from rflcs_experiments.cli.solve import inputs
from rflcs_experiments.cli.solve.columns import aligned
from rflcs_experiments.cli.solve.drawing import plot_similarity
from rflcs_experiments.cli.solve.live import LiveLine
from rflcs_experiments.cli.solve.settings import Settings

_DIVISORS = {"rflcs": "the smaller number of distinct symbols", "lcs": "the shorter length"}


def solve_all_pairs(
    records: Sequence[Record], settings: Settings, *, as_json: bool, plot: Path | None
) -> bool:
    """Solve, print and draw. Returns whether Ctrl-C left pairs unsolved."""
    interrupted = False
    try:
        with LiveLine() as live:
            watch: dict[str, Any] = {"on_pair": live.begin_pair, "progress": live.report}
            matrix = compare_all(records, settings.solver.name, **watch, **settings.keywords)
    except MatrixInterrupted as interruption:
        matrix, interrupted = interruption.matrix, True
    problem = settings.solver.problem
    meaning = f"{problem.upper()} length over {_DIVISORS[problem]}"
    if settings.keywords["circular"]:
        meaning += ", at the best rotation"
    if as_json:
        print(json.dumps({**_to_dict(records, matrix, settings), "interrupted": interrupted}))
    else:
        print(_to_text(records, matrix, settings, meaning))
    if plot is not None:
        plot_similarity(plot, _labels(records), matrix, meaning)
    return interrupted


def _labels(records: Sequence[Record]) -> list[str]:
    names = [record.source.name for record in records]
    distinct = len(set(names)) == len(names)
    return names if distinct else [f"{number}: {name}" for number, name in enumerate(names, 1)]


def _to_dict(records: Sequence[Record], matrix: Matrix, settings: Settings) -> dict[str, Any]:
    def listed(values: np.ndarray) -> list[list[Any]]:
        cells = values.astype(object)
        cells[~matrix.solved] = None
        return cells.tolist()

    return {
        "sequences": [inputs.to_dict(record) for record in records],
        "lengths": listed(matrix.lengths),
        "upper_bounds": listed(matrix.upper_bounds),
        "similarity": listed(matrix.similarity),
        "directions": listed(np.where(matrix.reversed, "reversed", "forward")),
        "solver": settings.solver.name,
    }


def _to_text(records: Sequence[Record], matrix: Matrix, settings: Settings, meaning: str) -> str:
    unsolved = ~matrix.solved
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

    common = [n for n in records[0].source.notes if all(n in r.source.notes for r in records)]
    lines = [f"{at}: {inputs.describe(record, common)}" for at, record in enumerate(records, 1)]
    lines += ["each:", *(f"    {note}" for note in common)] if common else []
    lines += ["", f"length, by {settings.solver.name}", table(matrix.lengths, str)]
    lines += ["", f"similarity: {meaning}", table(matrix.similarity, "{:.3f}".format), ""]
    lines += [key for key, where in keys.items() if where.any()]
    if matrix.proved.all():
        lines.append("every length is proved optimal")
    return "\n".join(lines)
