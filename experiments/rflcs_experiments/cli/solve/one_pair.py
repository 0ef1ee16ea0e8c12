"""The output for two sequences: the solution in the user's own symbols."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rflcs import Result
from rflcs.comparison.pair import Comparison, ComparisonInterrupted, compare
from rflcs.formats.record import Record
from rflcs_experiments.cli.solve import inputs
from rflcs_experiments.cli.solve.columns import aligned
from rflcs_experiments.cli.solve.drawing import plot_solution
from rflcs_experiments.cli.solve.live import LiveLine
from rflcs_experiments.cli.solve.settings import Settings

_NAMES = ("x", "y")


def solve_one_pair(
    pair: Sequence[Record], settings: Settings, *, as_json: bool, plot: Path | None
) -> bool:
    """Solve, print and draw. Returns whether Ctrl-C cut the solve short."""
    try:
        with LiveLine() as live:
            keywords = {"progress": live.report, **settings.keywords}
            answer = compare(pair[0], pair[1], settings.solver.name, **keywords)
    except ComparisonInterrupted as interruption:
        answer = interruption.comparison
    print(json.dumps(_to_dict(pair, answer)) if as_json else _to_text(pair, answer, settings))
    if plot is not None:
        way = ", y reversed" if answer.direction == "reversed" else ""
        way += ", over all rotations" if any(answer.circles) else ""
        title = f"{settings.solver.problem.upper()} of length {_verdict(answer.best)}{way}"
        plot_solution(plot, pair, answer.best.matches, title)
    return answer.interrupted


def _to_dict(pair: Sequence[Record], answer: Comparison) -> dict[str, Any]:
    fields = answer.best.to_dict()
    fields["interrupted"] = answer.interrupted
    fields["direction"] = answer.direction
    if answer.reversed is not None:
        fields["directions"] = {
            way: {"length": result.length, "upper_bound": result.upper_bound}
            for way, result in (("forward", answer.forward), ("reversed", answer.reversed))
        }
    for side, (name, record) in enumerate(zip(_NAMES, pair, strict=True)):
        fields[name] = inputs.to_dict(record)
        if any(answer.circles):
            fields[name]["starts"] = answer.starts[side]
        if record.source.ids is not None:
            fields[name]["matched_ids"] = [
                record.source.ids[at] for at in answer.best.matches[:, side]
            ]
    return fields


def _to_text(pair: Sequence[Record], answer: Comparison, settings: Settings) -> str:
    """The table of positions comes first, so that a long one cannot push the answer off screen."""
    best = answer.best
    lines = [_positions(pair, best), ""] if best.length else []
    lines += [f"{name}: {inputs.describe(item)}" for name, item in zip(_NAMES, pair, strict=True)]
    lines.append(f"solver: {best.solver}, {best.seconds:.3f} s{_stop(answer)}")
    if settings.keywords["try_reverse"]:
        lines.append(f"direction: {_direction(answer)}")
    if any(answer.circles):
        lines.append(f"rotation: {_rotation(pair, answer)}")
    elif any(source.circular for _, source in pair):
        lines.append("rotation: none tried; --circular tries every cut")
    lines.append(f"subsequence: {_spelled(best)}")
    plain_lcs = " (plain LCS: symbols may repeat)" if settings.solver.problem == "lcs" else ""
    lines.append(f"length: {_verdict(best)}{plain_lcs}")
    return "\n".join(lines)


def _positions(pair: Sequence[Record], result: Result) -> str:
    columns = [["symbol", *(_shown(symbol) for symbol in result.subsequence)]]
    for name, (_, source), positions in zip(_NAMES, pair, result.matches.T.tolist(), strict=True):
        columns.append([f"{name} position", *(str(at + 1) for at in positions)])
        if len(source.chromosomes) > 1:
            owners = [chromosome for chromosome, span in source.chromosomes.items() for _ in span]
            columns.append([f"{name} chromosome", *(owners[at] for at in positions)])
        if source.ids is not None:
            columns.append([f"{name} gene", *(source.ids[at] for at in positions)])
    return aligned(list(zip(*columns, strict=True)))


def _spelled(result: Result) -> str:
    if result.length == 0:
        return "none" if result.upper_bound else "none, as the sequences have no symbol in common"
    symbols = result.subsequence
    return symbols if isinstance(symbols, str) else " ".join(map(_shown, symbols))


def _shown(symbol: object) -> str:
    """In quotes, where spaces would hide its ends."""
    text = str(symbol)
    return text if text.split() == [text] else json.dumps(text, ensure_ascii=False)


def _verdict(result: Result) -> str:
    if result.status == "optimal":
        return f"{result.length}, proved optimal"
    return f"{result.length}, not proved; the optimum is at most {result.upper_bound}"


def _stop(answer: Comparison) -> str:
    if answer.interrupted:
        return ", interrupted"
    return ", stopped at the time limit" if answer.best.status == "time_limit" else ""


def _rotation(pair: Sequence[Record], answer: Comparison) -> str:
    starts = [
        f"{name} from position {at + 1} ({_shown(symbols[at])})"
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
