"""What `rflcs solve` shows: its result as text, JSON or a plot."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from rflcs import Result, Source
from rflcs.api import take
from rflcs.comparison.all_pairs import Matrix
from rflcs.comparison.arrangement import described, is_genome, positions_of
from rflcs.comparison.pair import Comparison
from rflcs.encoding import encode
from rflcs.errors import listing
from rflcs.formats.reading import CUT_NOTE
from rflcs.instance import Record, spans
from rflcs.problem import LCS, RFLCS
from rflcs.registry import Solver
from rflcs.result import plain

_NAMES = ("x", "y")
_SIMILARITY_DIVISORS = {RFLCS: "the smaller number of distinct symbols", LCS: "the shorter length"}
_WORDINGS = {
    "at_most": "at most {}",
    "required": "required: {}",
    "containing": "containing: {}",
    "fill": "y filled from: {}",
    "reversals": "up to {} reversal(s)",
    "strands": "strands must agree",
}
_LISTED = 12
_WIDEST_PADDING = 40


def show_pair(
    pair: Sequence[Record],
    answer: Comparison,
    solver: Solver,
    keywords: Mapping[str, Any],
    arguments: Namespace,
) -> None:
    """Print the solution for two sequences in the user's own symbols, and plot it if asked.

    Args:
        pair: The sequences, as they were read.
        answer: What `compare` found.
        solver: The solver that the user named.
        keywords: Those that `compare` was given.
        arguments: The parsed flags of `rflcs solve`.
    """
    if arguments.json:
        print(json.dumps(_pair_as_dict(pair, answer)))
    else:
        print(_pair_as_text(pair, answer, solver, keywords))
    if arguments.plot is not None:
        sys.stdout.flush()  # the result need not wait for matplotlib
        name = solver.problem.upper() if not _rules(keywords) else "Solution"
        _plot_pair(arguments.plot, pair, answer, name)


def _pair_as_dict(pair: Sequence[Record], answer: Comparison) -> dict[str, Any]:
    def bounds(length: int, upper_bound: int) -> dict[str, int]:
        return {"length": length, "upper_bound": upper_bound}

    fields: dict[str, Any] = answer.best.to_dict() | {"interrupted": answer.interrupted}
    fields |= {"direction": answer.direction, "shared_families": _shared(pair)}
    if ways := answer.directions:
        fields["directions"] = {way: bounds(r.length, r.upper_bound) for way, r in ways.items()}
    if answer.by_reversals:
        fields["by_reversals"] = [bounds(*each) for each in answer.by_reversals]
        fields["reversed_genes"] = [
            [plain(pair[1].symbols[at]) for at in ends] for ends in _reversed_ends(answer)
        ]
    for side, (name, record) in enumerate(zip(_NAMES, pair, strict=True)):
        fields[name] = _record_as_dict(record) | {"starts": answer.starts[side]}
        fields[name]["notes"] = _notes(record, _rotates(answer))
        fields[name]["arrangement"] = [
            {"chromosome": c.name, "reversed": c.reversed, "start": int(c.genes[0])}
            for c in answer.arranged[side]
            if len(c.genes)
        ]
        if (ids := record.source.ids) is not None:
            matched = answer.best.matches[:, side]
            fields[name]["matched_ids"] = [ids[at] if at >= 0 else None for at in matched]
    return fields


def _pair_as_text(
    pair: Sequence[Record], answer: Comparison, solver: Solver, keywords: Mapping[str, Any]
) -> str:
    """The table of positions comes first, so that a long one cannot push the answer off screen."""
    best = answer.best
    lines = [_position_table(pair, best), ""] if best.length else []
    for name, record in zip(_NAMES, pair, strict=True):
        lines.append(f"{name}: {_describe(record, _notes(record, _rotates(answer)))}")
    if genomes := any(map(is_genome, pair)):
        x, y = (len({*record.symbols}) for record in pair)
        lines.append(f"shared families: {_shared(pair):,} of {x:,} in x, and of {y:,} in y")
    lines += [f"problem: {rules}"] if (rules := _rules(keywords)) else []
    lines.append(f"solver: {best.solver}, {best.seconds:.3f} s{_stop_reason(answer)}")
    lines += _arrangement(pair, answer, genomes and not keywords["as_given"])
    if keywords.get("certificate") is not None and genomes:
        lines.append("certificate: for this arrangement")
    lines += _reversals(pair[1], answer)
    lines.append(f"subsequence: {_subsequence(best)}")
    plain_lcs = " (plain LCS: symbols may repeat)" if solver.default == LCS else ""
    lines.append(f"length: {_verdict(best)}{plain_lcs}")
    return "\n".join(lines)


def _shared(pair: Sequence[Record]) -> int:
    return len({*pair[0].symbols} & {*pair[1].symbols})


def _rotates(answer: Comparison) -> bool:
    return any(chromosome.circular for genome in answer.arranged for chromosome in genome)


def _rules(keywords: Mapping[str, Any]) -> str:
    """How the problem differs from the RFLCS, in words."""
    words = []
    for name, wording in _WORDINGS.items():
        if (value := keywords.get(name)) is not None:
            if isinstance(value, Mapping):
                value = [f"{symbol}={limit}" for symbol, limit in value.items()]
            shown = listing(map(_quoted, value), _LISTED) if isinstance(value, list) else value
            words.append(wording.format(shown))
    return "; ".join(words)


def _position_table(pair: Sequence[Record], result: Result) -> str:
    symbols = [pair[0].symbols[at] for at in result.matches[:, 0]]
    columns = [["symbol", *map(_quoted, symbols)]]
    for name, (_, source), positions in zip(_NAMES, pair, result.matches.T.tolist(), strict=True):
        shown = (str(at + 1) if at >= 0 else "inserted" for at in positions)
        columns.append([f"{name} position", *shown])
        owners = _owners(source) if len(source.chromosomes) > 1 else None
        for title, values in (("chromosome", owners), ("gene", source.ids)):
            if values is not None:
                columns.append([f"{name} {title}", *(values[at] * (at >= 0) for at in positions)])
    return _aligned(list(zip(*columns, strict=True)))


def _owners(source: Source) -> list[str]:
    """The chromosome of each position."""
    return [chromosome for chromosome, span in source.chromosomes.items() for _ in span]


def _subsequence(result: Result) -> str:
    if result.subsequence is None:
        return "none" if result.status == "infeasible" else "none found"
    if result.length == 0:
        return "none"
    symbols = result.subsequence
    return symbols if isinstance(symbols, str) else " ".join(map(_quoted, symbols))


def _quoted(symbol: object) -> str:
    """A symbol as text, in quotes if it is empty or has spaces."""
    text = str(symbol)
    return text if text.split() == [text] else json.dumps(text, ensure_ascii=False)


def _verdict(result: Result) -> str:
    if result.status == "optimal":
        return f"{result.length}, proved optimal"
    if result.status == "infeasible":
        return "none, proved infeasible"
    if result.subsequence is None:
        return f"none, stopped before a first solution; any is at most {result.upper_bound} long"
    return f"{result.length}, not proved; the optimum is at most {result.upper_bound}"


def _stop_reason(answer: Comparison) -> str:
    if answer.interrupted:
        return ", interrupted"
    return ", stopped at the time limit" if answer.best.status == "time_limit" else ""


def _arrangement(pair: Sequence[Record], answer: Comparison, by_default: bool) -> list[str]:
    """The lines that say in which arrangement the sequences were solved."""
    x, y = (described(genome, r.symbols) for genome, r in zip(answer.arranged, pair, strict=True))
    lines = []
    if several := sum(map(len, answer.arranged)) > 2:
        lines += [
            "arrangement, by content, for which the length holds:",
            f"    x: {x}",
            f"    y: {y}",
        ]
    if answer.directions:
        forward, backward = answer.directions.values()
        outcome = "reversed" if backward.length > forward.length else "forward"
        outcome = "a tie, shown forward" if forward.length == backward.length else outcome
        lengths = f"forward {_range(forward.length, forward.upper_bound)}, y reversed "
        lines.append(
            f"direction: {outcome} ({lengths}{_range(backward.length, backward.upper_bound)})"
        )
    elif not several and (by_default or answer.direction == "reversed"):
        lines.append(f"direction: {answer.direction}; both were tried")
    if _rotates(answer) and not several:
        starts = [
            f"{name} from position {at + 1} ({_quoted(symbols[at])})"
            for name, (symbols, _), positions in zip(_NAMES, pair, answer.starts, strict=True)
            for at in positions
        ]
        best = "the best of all" if answer.best.status == "optimal" else "the best found"
        best = "the best without reversals" if answer.by_reversals else best
        lines.append(f"rotation: {', '.join(starts) or 'as given'}, {best}")
    return lines


def _range(length: int, upper_bound: int) -> str:
    if upper_bound < 0:
        return "infeasible"
    return str(length) if length == upper_bound else f"{length} to {upper_bound}"


def _reversed_ends(answer: Comparison) -> list[tuple[int, int]]:
    """The first and the last position of each reversed segment, along y as given."""
    order = positions_of(answer.arranged[1]).tolist()
    return [(order[start], order[end - 1]) for start, end in answer.best.reversed]


def _reversals(y: Record, answer: Comparison) -> list[str]:
    if len(answer.by_reversals) < 2:
        return []
    rows = [(str(number), _range(*each)) for number, each in enumerate(answer.by_reversals)]
    lines = [_aligned([("reversals", "length"), *rows])]
    for ends in _reversed_ends(answer):
        ids = [f"{y.source.ids[at]}, " if y.source.ids else "" for at in ends]
        genes = (
            f"{_quoted(y.symbols[at])} ({i}position {at + 1})"
            for at, i in zip(ends, ids, strict=True)
        )
        lines.append(f"reversed in y: {' to '.join(genes)}")
    return lines


def _plot_pair(path: Path, pair: Sequence[Record], answer: Comparison, name: str) -> None:
    """The axes have the sequences as they were solved."""
    from rflcs_plots.alignment import Track, save_solution

    best, encoded = answer.best, encode(pair[0].symbols, pair[1].symbols)
    title = f"{name} of length {_verdict(best)}" if best.length else f"Length: {_verdict(best)}"
    if best.reversed:
        title += f", with {_counted(len(best.reversed), 'reversal')}"
    tracks, matches = [], best.matches[best.matches[:, 1] >= 0]
    for side, ((symbols, source), genome) in enumerate(zip(pair, answer.arranged, strict=True)):
        order, owners, label = positions_of(genome), _owners(source), source.name
        if len(genome) > 1:
            label += ", arranged"
            borders = spans({c.name + "−" * c.reversed: c.genes for c in genome})
        else:
            way = described(genome, symbols)
            label += "" if way == "forward" else f", {way}"
            runs = groupby(order.tolist(), owners.__getitem__) if owners else ()
            borders = spans({owner: list(run) for owner, run in runs})
        tracks.append(
            Track(label, take(symbols, order), (encoded.x, encoded.y)[side][order], borders)
        )
        matches[:, side] = np.argsort(order)[matches[:, side]]
    save_solution(path, tracks[0], tracks[1], matches, title, best.reversed)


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
    meaning = f"{solver.problem.upper()} length over {_SIMILARITY_DIVISORS[solver.default]}"
    if arguments.at_most is not None:
        meaning = "length over the smaller of the two sequences' lengths with themselves"
    if arguments.circular:
        meaning += ", at the best rotation"
    if arguments.json:
        print(json.dumps({**_matrix_as_dict(records, matrix, solver), "interrupted": interrupted}))
    if not arguments.try_reverse:  # the strand that a genome was deposited on means nothing
        matrix = replace(matrix, reversed=np.zeros_like(matrix.reversed))
    if not arguments.json:
        rotates = arguments.circular or not arguments.as_given
        print(_matrix_as_text(records, matrix, solver, meaning, rotates))
    sys.stdout.flush()
    names = [record.source.name for record in records]
    if len(set(names)) < len(names):
        names = [f"{number}: {name}" for number, name in enumerate(names, 1)]
    if arguments.csv is not None:
        _write_csv(arguments.csv, names, matrix)
    if arguments.plot is not None:
        from rflcs_plots.alignment import Pairs, save_similarity

        pairs = Pairs(names, matrix.similarity, matrix.lengths, matrix.proved, matrix.reversed)
        save_similarity(arguments.plot, pairs, meaning)


def _write_csv(path: Path, names: list[str], matrix: Matrix) -> None:
    import pandas as pd

    from rflcs_plots.escape import spreadsheet

    labels = list(map(spreadsheet, names))
    pd.DataFrame(matrix.similarity, labels, labels).to_csv(path, lineterminator="\n")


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
        "shared_families": listed(matrix.shared),
        "directions": listed(np.where(matrix.reversed, "reversed", "forward")),
        "solver": solver.name,
    }


def _matrix_as_text(
    records: Sequence[Record], matrix: Matrix, solver: Solver, meaning: str, rotates: bool
) -> str:
    unsolved = ~matrix.solved
    unproved = ~matrix.proved & ~unsolved
    marks = np.char.add(np.where(unproved, "*", ""), np.where(matrix.reversed, "r", ""))
    legend = {
        "* not proved optimal": unproved,
        "r longer with one sequence reversed": matrix.reversed,
        "- interrupted before this pair": unsolved,
    }

    def table(values: np.ndarray, shown: Callable[[Any], str], marks: Any = marks) -> str:
        numbers = [str(number) for number in range(1, len(records) + 1)]
        cells = np.where(unsolved, "-", np.char.add(np.vectorize(shown)(values), marks)).tolist()
        rows = [[number, *row] for number, row in zip(numbers, cells, strict=True)]
        return _aligned([["", *numbers], *rows])

    notes = [_notes(record, rotates) for record in records]
    common = [note for note in notes[0] if all(note in own for own in notes)]
    lines = [
        f"{at + 1}: {_describe(record, [note for note in notes[at] if note not in common])}"
        for at, record in enumerate(records)
    ]
    lines += ["each:", *(f"    {note}" for note in common)] if common else []
    if any(map(is_genome, records)):
        title = "shared families; each genome's own are on the diagonal"
        lines += ["", title, table(matrix.shared, str, "")]
    lines += ["", f"length, by {solver.name}", table(matrix.lengths, str)]
    lines += ["", f"similarity: {meaning}", table(matrix.similarity, "{:.3f}".format), ""]
    lines += [key for key, where in legend.items() if where.any()]
    if matrix.proved.all():
        several = rotates and any(len(s.chromosomes) > 1 and not s.joined for _, s in records)
        lines.append("every length is proved optimal" + several * " for its pair's arrangement")
    return "\n".join(lines)


def _notes(record: Record, rotated: bool) -> list[str]:
    """Where a circle is cut is of no interest if it is rotated."""
    return [note for note in record.source.notes if not (rotated and note.startswith(CUT_NOTE))]


def _describe(record: Record, notes: Sequence[str]) -> str:
    """How a sequence was read: one line, and one more for each note."""
    symbols, source = record
    size = _counted(len(symbols), "gene" if source.chromosomes else "symbol")
    if source.chromosomes:
        size += f" on {_counted(len(source.chromosomes), 'chromosome')}"
    origin = f" from {source.file}" if source.file else ""
    return "\n    ".join([f"{source.name}{origin}, read as {source.format}: {size}", *notes])


def _record_as_dict(record: Record) -> dict[str, Any]:
    symbols, source = record
    return {
        "name": source.name,
        "file": source.file,
        "format": source.format,
        "length": len(symbols),
        "families": len({*symbols}),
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
