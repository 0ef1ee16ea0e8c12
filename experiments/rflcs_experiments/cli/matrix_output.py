"""What `rflcs solve --all-pairs` shows: its matrices as text, JSON, CSV or a heat map."""

import json
import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rflcs.comparison.all_pairs import Matrix
from rflcs.comparison.arrangement import is_genome
from rflcs.instance import Record
from rflcs.problem import LCS, RFLCS
from rflcs.registry import Solver
from rflcs_experiments.cli.wording import aligned, notes_of, record_as_dict, record_as_text

_SIMILARITY_DIVISORS = {RFLCS: "the smaller number of distinct symbols", LCS: "the shorter length"}


def show_matrix(
    records: Sequence[Record],
    matrix: Matrix,
    solver: Solver,
    arguments: Namespace,
    *,
    interrupted: bool,
) -> None:
    """Print the lengths and similarities of all pairs, and plot them if asked.

    Args:
        records: The sequences, as they were read.
        matrix: What `compare_all` found.
        solver: The solver that the user named.
        arguments: The parsed flags of `rflcs solve`.
        interrupted: Whether Ctrl-C left pairs unsolved.
    """
    meaning = _meaning_of_similarity(solver, arguments)
    shown = matrix
    if not arguments.try_reverse:  # the strand that a genome was deposited on means nothing
        shown = replace(matrix, reversed=np.zeros_like(matrix.reversed))
    if arguments.json:
        print(json.dumps(_as_dict(records, matrix, solver) | {"interrupted": interrupted}))
    else:
        rotated = arguments.circular or not arguments.as_given
        print(*_sequences(records, rotated), *_tables(records, shown, solver, meaning), sep="\n")
    sys.stdout.flush()
    names = _distinct_names(records)
    if arguments.csv is not None:
        _write_csv(arguments.csv, names, shown)
    if arguments.plot is not None:
        from rflcs_plots.alignment import Pairs, save_similarity

        pairs = Pairs(names, shown.similarity, shown.lengths, shown.proved, shown.reversed)
        save_similarity(arguments.plot, pairs, meaning)


def _meaning_of_similarity(solver: Solver, arguments: Namespace) -> str:
    meaning = f"{solver.problem.upper()} length over {_SIMILARITY_DIVISORS[solver.default]}"
    if arguments.at_most is not None:
        meaning = "length over the smaller of the two sequences' lengths with themselves"
    if arguments.circular:
        meaning += ", at the best rotation"
    return meaning


def _distinct_names(records: Sequence[Record]) -> list[str]:
    names = [record.source.name for record in records]
    if len(set(names)) == len(names):
        return names
    return [f"{number}: {name}" for number, name in enumerate(names, 1)]


def _write_csv(path: Path, names: list[str], matrix: Matrix) -> None:
    import pandas as pd

    from rflcs_plots.escape import spreadsheet

    labels = list(map(spreadsheet, names))
    pd.DataFrame(matrix.similarity, labels, labels).to_csv(path, lineterminator="\n")


def _as_dict(records: Sequence[Record], matrix: Matrix, solver: Solver) -> dict[str, Any]:
    def listed(values: np.ndarray) -> list[list[Any]]:
        cells = values.astype(object)
        cells[~matrix.solved] = None
        return cells.tolist()

    return {
        "sequences": [record_as_dict(record) for record in records],
        "lengths": listed(matrix.lengths),
        "upper_bounds": listed(matrix.upper_bounds),
        "by_rule": listed(matrix.by_rule),
        "similarity": listed(matrix.similarity),
        "shared_families": listed(matrix.shared),
        "directions": listed(np.where(matrix.reversed, "reversed", "forward")),
        "solver": solver.name,
    }


def _sequences(records: Sequence[Record], rotated: bool) -> list[str]:
    """How each was read. The notes that all have are given once."""
    notes = [notes_of(record, rotated=rotated) for record in records]
    in_all = set(notes[0]).intersection(*notes)
    lines = []
    for at, record in enumerate(records):
        own = [note for note in notes[at] if note not in in_all]
        lines.append(f"{at + 1}: {record_as_text(record, own)}")
    if in_all:
        lines.append("each:")
        lines += [f"    {note}" for note in notes[0] if note in in_all]
    return lines


def _tables(records: Sequence[Record], matrix: Matrix, solver: Solver, meaning: str) -> list[str]:
    unproved = matrix.solved & ~matrix.proved
    marks = np.char.add(np.where(unproved, "*", ""), np.where(matrix.reversed, "r", ""))
    lengths = np.char.add(matrix.lengths.astype(str), marks)
    similarities = np.char.add(np.char.mod("%.3f", matrix.similarity), marks)
    lines = []
    if any(map(is_genome, records)):
        title = "shared families; each genome's own are on the diagonal"
        lines += ["", title, _table(matrix.shared.astype(str), matrix)]
    lines += ["", f"length, by {solver.name}", _table(lengths, matrix)]
    lines += ["", f"similarity: {meaning}", _table(similarities, matrix), ""]
    legend = {
        "* not proved optimal": unproved,
        "r longer with one sequence reversed": matrix.reversed,
        "- interrupted before this pair": ~matrix.solved,
    }
    lines += [key for key, where in legend.items() if where.any()]
    scope = " for its pair's arrangement" if matrix.by_rule.any() else ""
    if matrix.proved.all():
        lines.append(f"every length is proved optimal{scope}")
    elif (matrix.proved & matrix.by_rule).any():
        lines.append(f"each other length is proved optimal{scope}")
    return lines


def _table(cells: np.ndarray, matrix: Matrix) -> str:
    """The cells under the sequences' numbers, with a dash for each pair that was not solved."""
    numbers = [str(number) for number in range(1, len(cells) + 1)]
    rows = [["", *numbers]]
    for number, row in zip(numbers, np.where(matrix.solved, cells, "-").tolist(), strict=True):
        rows.append([number, *row])
    return aligned(rows)
