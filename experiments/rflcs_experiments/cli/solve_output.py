"""What `rflcs solve` shows: its progress, and its result as text, JSON or a plot."""

import json
import shutil
import sys
import threading
import time
from argparse import Namespace
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from rflcs import Result
from rflcs.comparison.all_pairs import Matrix
from rflcs.comparison.pair import Comparison
from rflcs.encoding import encode
from rflcs.formats.record import Record
from rflcs.problem import LCS, RFLCS, Problem
from rflcs.registry import Solver

_NAMES = ("x", "y")
_SIMILARITY_DIVISORS = {RFLCS: "the smaller number of distinct symbols", LCS: "the shorter length"}
_WIDEST_PADDING = 40
_REDRAW_SECONDS = 0.2


def show_pair(
    pair: Sequence[Record], answer: Comparison, solver: Solver, arguments: Namespace
) -> None:
    """Print the solution for two sequences in the user's own symbols, and plot it if asked.

    Args:
        pair: The sequences, as they were read.
        answer: What `compare` found.
        solver: The solver that the user named.
        arguments: The parsed flags of `rflcs solve`.
    """
    problem = solver.default
    if arguments.json:
        print(json.dumps(_pair_as_dict(pair, answer)))
    else:
        print(_pair_as_text(pair, answer, problem, arguments.try_reverse))
    if arguments.plot is not None:
        sys.stdout.flush()  # the result need not wait for matplotlib
        _plot_pair(arguments.plot, pair, answer, problem)


def _pair_as_dict(pair: Sequence[Record], answer: Comparison) -> dict[str, Any]:
    fields = answer.best.to_dict()
    fields["interrupted"] = answer.interrupted
    fields["direction"] = answer.direction
    if answer.reversed is not None:
        fields["directions"] = {
            way: {"length": result.length, "upper_bound": result.upper_bound}
            for way, result in (("forward", answer.forward), ("reversed", answer.reversed))
        }
    for side, (name, record) in enumerate(zip(_NAMES, pair, strict=True)):
        fields[name] = _record_as_dict(record)
        if any(answer.circles):
            fields[name]["starts"] = answer.starts[side]
        if record.source.ids is not None:
            fields[name]["matched_ids"] = [
                record.source.ids[at] for at in answer.best.matches[:, side]
            ]
    return fields


def _pair_as_text(
    pair: Sequence[Record], answer: Comparison, problem: Problem, try_reverse: bool
) -> str:
    """The table of positions comes first, so that a long one cannot push the answer off screen."""
    best = answer.best
    lines = [_position_table(pair, best), ""] if best.length else []
    lines += [f"{name}: {_describe(item)}" for name, item in zip(_NAMES, pair, strict=True)]
    lines.append(f"solver: {best.solver}, {best.seconds:.3f} s{_stop_reason(answer)}")
    if try_reverse:
        lines.append(f"direction: {_direction(answer)}")
    if any(answer.circles):
        lines.append(f"rotation: {_rotation(pair, answer)}")
    elif any(source.circular for _, source in pair):
        lines.append("rotation: none tried; --circular tries every cut")
    lines.append(f"subsequence: {_subsequence(best)}")
    plain_lcs = " (plain LCS: symbols may repeat)" if problem == LCS else ""
    lines.append(f"length: {_verdict(best)}{plain_lcs}")
    return "\n".join(lines)


def _position_table(pair: Sequence[Record], result: Result) -> str:
    columns = [["symbol", *(_quoted(symbol) for symbol in result.subsequence or ())]]
    for name, (_, source), positions in zip(_NAMES, pair, result.matches.T.tolist(), strict=True):
        columns.append([f"{name} position", *(str(at + 1) for at in positions)])
        if len(source.chromosomes) > 1:
            owners = [chromosome for chromosome, span in source.chromosomes.items() for _ in span]
            columns.append([f"{name} chromosome", *(owners[at] for at in positions)])
        if source.ids is not None:
            columns.append([f"{name} gene", *(source.ids[at] for at in positions)])
    return _aligned(list(zip(*columns, strict=True)))


def _subsequence(result: Result) -> str:
    if result.subsequence is None or result.length == 0:
        return "none" if result.upper_bound else "none, as the sequences have no symbol in common"
    symbols = result.subsequence
    return symbols if isinstance(symbols, str) else " ".join(map(_quoted, symbols))


def _quoted(symbol: object) -> str:
    """A symbol as text, in quotes if it is empty or has spaces."""
    text = str(symbol)
    return text if text.split() == [text] else json.dumps(text, ensure_ascii=False)


def _verdict(result: Result) -> str:
    if result.status == "optimal":
        return f"{result.length}, proved optimal"
    return f"{result.length}, not proved; the optimum is at most {result.upper_bound}"


def _stop_reason(answer: Comparison) -> str:
    if answer.interrupted:
        return ", interrupted"
    return ", stopped at the time limit" if answer.best.status == "time_limit" else ""


def _rotation(pair: Sequence[Record], answer: Comparison) -> str:
    starts = [
        f"{name} from position {at + 1} ({_quoted(symbols[at])})"
        for name, (symbols, _), positions in zip(_NAMES, pair, answer.starts, strict=True)
        for at in positions
    ]
    best = "the best of all" if answer.best.status == "optimal" else "the best found"
    return f"{', '.join(starts) or 'as given'}, {best}"


def _direction(answer: Comparison) -> str:
    if answer.reversed is None:
        return "forward; interrupted before y reversed was tried"
    forward, backward = answer.forward, answer.reversed
    outcome = "a tie, shown forward" if forward.length == backward.length else answer.direction
    lengths = [
        f"{way} {result.length}"
        + ("" if result.status == "optimal" else f" to {result.upper_bound}")
        for way, result in (("forward", forward), ("y reversed", backward))
    ]
    return f"{outcome} ({', '.join(lengths)})"


def _plot_pair(path: Path, pair: Sequence[Record], answer: Comparison, problem: Problem) -> None:
    from rflcs_plots.alignment import Track, save_solution

    title = f"{'LCS' if problem == LCS else 'RFLCS'} of length {_verdict(answer.best)}"
    if answer.direction == "reversed":
        title += ", y reversed"
    if any(answer.circles):
        title += ", over all rotations"
    encoded = encode(pair[0].symbols, pair[1].symbols)
    x, y = (
        Track(source.name, symbols, codes, source.chromosomes)
        for (symbols, source), codes in zip(pair, (encoded.x, encoded.y), strict=True)
    )
    save_solution(path, x, y, answer.best.matches, title)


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
    problem = solver.default
    meaning = f"{solver.problem.upper()} length over {_SIMILARITY_DIVISORS[problem]}"
    if arguments.circular:
        meaning += ", at the best rotation"
    if arguments.json:
        print(json.dumps({**_matrix_as_dict(records, matrix, solver), "interrupted": interrupted}))
    else:
        print(_matrix_as_text(records, matrix, solver, meaning))
    if arguments.plot is not None:
        sys.stdout.flush()
        _plot_matrix(arguments.plot, records, matrix, meaning)


def _matrix_as_dict(records: Sequence[Record], matrix: Matrix, solver: Solver) -> dict[str, Any]:
    def listed(values: np.ndarray) -> list[list[Any]]:
        cells = values.astype(object)
        cells[~matrix.solved] = None
        return cells.tolist()

    return {
        "sequences": [_record_as_dict(record) for record in records],
        "lengths": listed(matrix.lengths),
        "upper_bounds": listed(matrix.upper_bounds),
        "similarity": listed(matrix.similarity),
        "directions": listed(np.where(matrix.reversed, "reversed", "forward")),
        "solver": solver.name,
    }


def _matrix_as_text(records: Sequence[Record], matrix: Matrix, solver: Solver, meaning: str) -> str:
    unsolved = ~matrix.solved
    unproved = ~matrix.proved & ~unsolved
    marks = np.char.add(np.where(unproved, "*", ""), np.where(matrix.reversed, "r", ""))
    legend = {
        "* not proved optimal": unproved,
        "r longer with one sequence reversed": matrix.reversed,
        "- interrupted before this pair": unsolved,
    }

    def table(values: np.ndarray, shown: Callable[[Any], str]) -> str:
        numbers = [str(number) for number in range(1, len(records) + 1)]
        cells = np.where(unsolved, "-", np.char.add(np.vectorize(shown)(values), marks)).tolist()
        rows = [[number, *row] for number, row in zip(numbers, cells, strict=True)]
        return _aligned([["", *numbers], *rows])

    common = [n for n in records[0].source.notes if all(n in r.source.notes for r in records)]
    lines = [f"{at}: {_describe(record, common)}" for at, record in enumerate(records, 1)]
    lines += ["each:", *(f"    {note}" for note in common)] if common else []
    lines += ["", f"length, by {solver.name}", table(matrix.lengths, str)]
    lines += ["", f"similarity: {meaning}", table(matrix.similarity, "{:.3f}".format), ""]
    lines += [key for key, where in legend.items() if where.any()]
    if matrix.proved.all():
        lines.append("every length is proved optimal")
    return "\n".join(lines)


def _plot_matrix(path: Path, records: Sequence[Record], matrix: Matrix, title: str) -> None:
    from rflcs_plots.alignment import Pairs, save_similarity

    names = [record.source.name for record in records]
    if len(set(names)) < len(names):
        names = [f"{number}: {name}" for number, name in enumerate(names, 1)]
    pairs = Pairs(names, matrix.similarity, matrix.lengths, matrix.proved, matrix.reversed)
    save_similarity(path, pairs, title)


def _describe(record: Record, shown_elsewhere: Collection[str] = ()) -> str:
    """How a sequence was read: one line, and one more for each of its notes."""
    symbols, source = record
    size = _counted(len(symbols), "gene" if source.chromosomes else "symbol")
    if source.chromosomes:
        size += f" on {_counted(len(source.chromosomes), 'chromosome')}"
    origin = f" from {source.file}" if source.file else ""
    notes = "".join(f"\n    {note}" for note in source.notes if note not in shown_elsewhere)
    return f"{source.name}{origin}, read as {source.format}: {size}{notes}"


def _record_as_dict(record: Record) -> dict[str, Any]:
    symbols, source = record
    return {
        "name": source.name,
        "file": source.file,
        "format": source.format,
        "length": len(symbols),
        "chromosomes": list(source.chromosomes),
        "circular": list(source.circular),
        "notes": list(source.notes),
    }


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    """Rows in columns: the first is flush left, and the others flush right.

    >>> print(_aligned([["name", "n"], ["a", "100"]]))
    name    n
    a     100
    """
    widths = [min(_WIDEST_PADDING, max(map(len, column))) for column in zip(*rows, strict=True)]
    layout = "  ".join(f"{{:{'>' if at else '<'}{width}}}" for at, width in enumerate(widths))
    return "\n".join(layout.format(*row).rstrip() for row in rows)


class ProgressLine:
    """The state of a running solve, on standard error if that is a terminal. It erases itself."""

    def __init__(self) -> None:
        self._pair = ""
        self._bounds = ""
        self._started = time.monotonic()
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._redraw, name="rflcs-progress", daemon=True)

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            self._thread.start()
        return self

    def __exit__(self, *_error: object) -> None:
        self._closed.set()
        if self._thread.is_alive():
            self._thread.join()

    def set_pair(self, number: int, total: int) -> None:
        """The `on_pair` callback of `compare_all`."""
        self._pair, self._bounds = f"pair {number:,} of {total:,}", ""

    def set_bounds(self, length: int, upper_bound: int) -> None:
        """The `progress` callback of a solve."""
        self._bounds = f"length {length:,}, upper bound {upper_bound:,}"

    def _redraw(self) -> None:
        width = 0
        while not self._closed.wait(_REDRAW_SECONDS):
            seconds = time.monotonic() - self._started
            parts = (f"{seconds:.1f} s", self._pair, self._bounds or "solving")
            text = "  ".join(filter(None, parts))[: shutil.get_terminal_size().columns - 1]
            width = max(width, len(text))
            print(f"\r{text:<{width}}", end="", file=sys.stderr, flush=True)
        if width:
            # The terminal's echo of Ctrl-C takes two more columns.
            print(f"\r{'':<{width + 2}}\r", end="", file=sys.stderr, flush=True)
