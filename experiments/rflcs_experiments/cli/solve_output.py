"""What `rflcs solve` shows of one pair: its result as text, JSON or a plot."""

import json
import sys
from argparse import Namespace
from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from rflcs import Result, Source
from rflcs.api import take
from rflcs.comparison.arrangement import (
    INSERTED,
    Chromosomes,
    X,
    Y,
    described,
    is_genome,
    positions_of,
    without_inserted,
)
from rflcs.comparison.pair import Comparison
from rflcs.encoding import encode
from rflcs.errors import listing
from rflcs.instance import Record, spans
from rflcs.problem import LCS
from rflcs.registry import Solver
from rflcs.result import plain
from rflcs_experiments.cli.wording import (
    aligned,
    counted,
    notes_of,
    record_as_dict,
    record_as_text,
)

_SIDES = {X: "x", Y: "y"}
_WORDINGS = {
    "at_most": "at most {}",
    "required": "required: {}",
    "containing": "containing: {}",
    "fill": "y filled from: {}",
    "reversals": "up to {} reversal(s)",
    "strands": "strands must agree",
}
_LISTED = 12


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
        print(json.dumps(_as_dict(pair, answer)))
    else:
        print(_as_text(pair, answer, solver, keywords))
    if arguments.plot is not None:
        sys.stdout.flush()  # the result need not wait for matplotlib
        name = "Solution" if _problem(keywords) else solver.problem.upper()
        _plot(arguments.plot, pair, answer, name)


# --- JSON ---


def _as_dict(pair: Sequence[Record], answer: Comparison) -> dict[str, Any]:
    def bounds(length: int, upper_bound: int) -> dict[str, int]:
        return {"length": length, "upper_bound": upper_bound}

    fields = answer.best.to_dict() | {
        "verdict": answer.verdict,
        "by_rule": answer.by_rule,
        "interrupted": answer.interrupted,
        "direction": answer.direction,
        "shared_families": _shared(pair),
    }
    if answer.directions:
        fields["directions"] = {
            way: bounds(result.length, result.upper_bound)
            for way, result in answer.directions.items()
        }
    if answer.by_reversals:
        y = pair[Y]
        fields["by_reversals"] = [bounds(length, bound) for length, bound in answer.by_reversals]
        fields["reversed_genes"] = [
            [plain(y[first]), plain(y[last])] for first, last in _reversed_ends(answer)
        ]
    for side, name in _SIDES.items():
        fields[name] = _side_as_dict(pair[side], side, answer)
    return fields


def _side_as_dict(record: Record, side: int, answer: Comparison) -> dict[str, Any]:
    fields = record_as_dict(record)
    fields["starts"] = answer.starts[side]
    fields["notes"] = notes_of(record, rotated=_rotates(answer))
    fields["arrangement"] = [
        {"chromosome": each.name, "reversed": each.reversed, "start": int(each.genes[0])}
        for each in answer.arranged[side]
        if len(each.genes)
    ]
    if record.source.ids is not None:
        fields["matched_ids"] = _at(record.source.ids, answer.best.matches[:, side].tolist(), None)
    return fields


# --- Text ---


def _as_text(
    pair: Sequence[Record], answer: Comparison, solver: Solver, keywords: Mapping[str, Any]
) -> str:
    """The table of positions comes first, so that a long one cannot push the answer off screen."""
    best = answer.best
    has_genome = any(map(is_genome, pair))
    lines = [_position_table(pair, best), ""] if best.length else []
    for side, name in _SIDES.items():
        notes = notes_of(pair[side], rotated=_rotates(answer))
        lines.append(f"{name}: {record_as_text(pair[side], notes)}")
    if has_genome:
        in_x, in_y = len(set(pair[X])), len(set(pair[Y]))
        lines.append(f"shared families: {_shared(pair):,} of {in_x:,} in x, and of {in_y:,} in y")
    if problem := _problem(keywords):
        lines.append(f"problem: {problem}")
    lines.append(f"solver: {best.solver}, {best.seconds:.3f} s{_stop_reason(answer)}")

    both_were_tried = has_genome and not keywords["as_given"]
    lines += _arrangement(pair, answer)
    lines += _direction(answer, both_were_tried)
    lines += _rotation(pair, answer)
    has_alternatives = has_genome or answer.directions or _rotates(answer)
    if has_alternatives and keywords.get("certificate") is not None:
        lines.append("certificate: for this arrangement")
    lines += _reversals(pair[Y], answer)

    lines.append(f"subsequence: {_subsequence(best)}")
    remark = " (plain LCS: symbols may repeat)" if solver.default == LCS else ""
    lines.append(f"length: {_verdict(answer)}{remark}")
    return "\n".join(lines)


def _position_table(pair: Sequence[Record], result: Result) -> str:
    symbols = take(pair[X].symbols, result.matches[:, X])
    columns = [["symbol", *map(_quoted, symbols)]]
    for side, name in _SIDES.items():
        source = pair[side].source
        positions = result.matches[:, side].tolist()
        from_one = _at(range(1, len(pair[side]) + 1), positions, "inserted")
        columns.append([f"{name} position", *map(str, from_one)])
        if len(source.chromosomes) > 1:
            columns.append([f"{name} chromosome", *_at(_owners(source), positions, "")])
        if source.ids is not None:
            columns.append([f"{name} gene", *_at(source.ids, positions, "")])
    return aligned(list(zip(*columns, strict=True)))


def _problem(keywords: Mapping[str, Any]) -> str:
    """How the problem differs from the RFLCS, in words."""
    words = []
    for name, wording in _WORDINGS.items():
        value = keywords.get(name)
        if isinstance(value, Mapping):
            value = [f"{symbol}={limit}" for symbol, limit in value.items()]
        if isinstance(value, list):
            value = listing(map(_quoted, value), _LISTED)
        if value is not None:
            words.append(wording.format(value))
    return "; ".join(words)


def _stop_reason(answer: Comparison) -> str:
    best = answer.best
    if answer.interrupted:
        return ", interrupted"
    if best.status == "time_limit":
        return ", stopped at the time limit"
    if best.status == "feasible" and "unproved_because" in best.stats:
        return f", not proved because {best.stats['unproved_because']}"
    return ""


def _arrangement(pair: Sequence[Record], answer: Comparison) -> list[str]:
    if not answer.arranged.has_several:
        return []
    lines = ["arrangement, by content, for which the length holds:"]
    for side, name in _SIDES.items():
        lines.append(f"    {name}: {described(answer.arranged[side], pair[side])}")
    return lines


def _direction(answer: Comparison, both_were_tried: bool) -> list[str]:
    if not answer.directions:
        if both_were_tried and not answer.arranged.has_several:
            return [f"direction: {answer.direction}; both were tried"]
        return []
    forward, backward = answer.directions.values()
    if forward.length == backward.length:
        outcome = f"a tie, shown {answer.direction}"
    else:
        outcome = "forward" if forward.length > backward.length else "reversed"
    forward_range = _range(forward.length, forward.upper_bound)
    backward_range = _range(backward.length, backward.upper_bound)
    return [f"direction: {outcome} (forward {forward_range}, y reversed {backward_range})"]


def _rotation(pair: Sequence[Record], answer: Comparison) -> list[str]:
    if answer.arranged.has_several or not _rotates(answer):
        return []
    starts = []
    for side, name in _SIDES.items():
        for at in answer.starts[side]:
            starts.append(f"{name} from position {at + 1} ({_quoted(pair[side][at])})")
    if answer.by_rule:
        choice = "chosen by a rule"
    elif answer.best.status == "optimal":
        choice = "the best of all"
    else:
        choice = "the best found"
    return [f"rotation: {', '.join(starts) or 'as given'}, {choice}"]


def _reversals(y: Record, answer: Comparison) -> list[str]:
    if len(answer.by_reversals) < 2:
        return []

    def gene(at: int) -> str:
        own_id = f"{y.source.ids[at]}, " if y.source.ids else ""
        return f"{_quoted(y[at])} ({own_id}position {at + 1})"

    rows = [("reversals", "length")]
    for number, (length, bound) in enumerate(answer.by_reversals):
        rows.append((str(number), _range(length, bound)))
    lines = [aligned(rows)]
    for first, last in _reversed_ends(answer):
        lines.append(f"reversed in y: {gene(first)} to {gene(last)}")
    return lines


def _subsequence(result: Result) -> str:
    if result.subsequence is None:
        return "none" if result.status == "infeasible" else "none found"
    if result.length == 0:
        return "none"
    symbols = result.subsequence
    return symbols if isinstance(symbols, str) else " ".join(map(_quoted, symbols))


def _verdict(answer: Comparison) -> str:
    best = answer.best
    if best.status == "optimal":
        return f"{best.length}, proved {answer.verdict}"
    if best.status == "infeasible":
        return f"none, proved {answer.verdict}"
    scope = " for this arrangement" if answer.by_rule else ""
    if best.subsequence is None:
        return (
            f"none, stopped before a first solution; any is at most {best.upper_bound} long{scope}"
        )
    return f"{best.length}, not proved; the optimum is at most {best.upper_bound}{scope}"


def _range(length: int, upper_bound: int) -> str:
    if upper_bound < 0:
        return "infeasible"
    return str(length) if length == upper_bound else f"{length} to {upper_bound}"


def _quoted(symbol: object) -> str:
    """A symbol as text, in quotes if it is empty or has spaces."""
    text = str(symbol)
    return text if text.split() == [text] else json.dumps(text, ensure_ascii=False)


# --- The plot ---


def _plot(path: Path, pair: Sequence[Record], answer: Comparison, name: str) -> None:
    """The axes have the sequences as they were solved."""
    from rflcs_plots.alignment import Track, save_solution

    best = answer.best
    title = f"{name} of length {_verdict(answer)}" if best.length else f"Length: {_verdict(answer)}"
    if best.reversed:
        title += f", with {counted(len(best.reversed), 'reversal')}"
    encoded = encode(pair[X].symbols, pair[Y].symbols)
    tracks = []
    for record, genome, codes in zip(pair, answer.arranged, (encoded.x, encoded.y), strict=True):
        order = positions_of(genome)
        symbols = take(record.symbols, order)
        tracks.append(
            Track(_label(record, genome), symbols, codes[order], _borders(record, genome))
        )
    matches = answer.arranged.along(without_inserted(best.matches))
    save_solution(path, tracks[X], tracks[Y], matches, title, best.reversed)


def _label(record: Record, genome: Chromosomes) -> str:
    how = "arranged" if len(genome) > 1 else described(genome, record)
    return record.source.name if how == "forward" else f"{record.source.name}, {how}"


def _borders(record: Record, genome: Chromosomes) -> dict[str, range]:
    """The positions that each chromosome covers on the axis."""
    if len(genome) > 1:
        return spans({each.name + "−" * each.reversed: each.genes for each in genome})
    owners = _owners(record.source)  # of chromosomes that were joined into one
    if not owners:
        return {}
    runs = groupby(positions_of(genome).tolist(), owners.__getitem__)
    return spans({owner: list(run) for owner, run in runs})


# --- What several of these need ---


def _shared(pair: Sequence[Record]) -> int:
    return len(set(pair[X]) & set(pair[Y]))


def _rotates(answer: Comparison) -> bool:
    return any(chromosome.circular for genome in answer.arranged for chromosome in genome)


def _owners(source: Source) -> list[str]:
    """The chromosome of each position."""
    return [chromosome for chromosome, span in source.chromosomes.items() for _ in span]


def _at(values: Sequence[Any], positions: list[int], if_inserted: Any) -> list[Any]:
    return [if_inserted if at == INSERTED else values[at] for at in positions]


def _reversed_ends(answer: Comparison) -> list[tuple[int, int]]:
    """The first and the last position of each reversed segment, along y as given."""
    order = positions_of(answer.arranged.y).tolist()
    return [(order[start], order[end - 1]) for start, end in answer.best.reversed]
