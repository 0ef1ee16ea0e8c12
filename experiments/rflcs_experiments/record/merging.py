"""Joins the records of several machines or people into a new one."""

import os
from collections.abc import Iterator, Mapping
from itertools import permutations
from pathlib import Path

from rflcs import InputError
from rflcs_experiments.record.contradictions import Claim, ContradictionError, exceeded_bounds
from rflcs_experiments.record.experiment import Experiment, RunKey
from rflcs_experiments.record.history import (
    FILE_NAME,
    FORMAT,
    History,
    Line,
    encode_line,
    existing_history,
)
from rflcs_experiments.record.serving import FINISHED
from rflcs_experiments.record.uniting import united

_WITHOUT_RESULT = ("error", "unavailable", "skipped")


def merge_records(folders: list[Path], out: Path) -> None:
    """Nothing is written unless all of it can be."""
    if len(folders) < 2:
        raise InputError("name at least two folders of results to merge")
    histories = {folder: existing_history(folder) for folder in folders}
    if (out / FILE_NAME).exists():
        raise InputError(f"{out} holds a record already: name it as an input, and a new --out")
    _check_bounds(histories)
    content = b"".join(map(encode_line, _merged_lines(histories)))
    out.mkdir(parents=True, exist_ok=True)
    draft = out / f".{FILE_NAME}.{os.getpid()}"
    try:
        draft.write_bytes(content)
        draft.rename(out / FILE_NAME)
    finally:
        draft.unlink(missing_ok=True)


def _merged_lines(histories: Mapping[Path, History]) -> Iterator[Line]:
    everyone = histories.values()
    sessions = {encode_line(s): s for history in everyone for s in history.sessions}
    for session in sorted(sessions.values(), key=lambda session: session.get("started", "")):
        yield {"format": FORMAT, "session": session}
    for name in sorted({name for history in everyone for name in history.outputs}):
        yield {"output": name}
    for name in dict.fromkeys(name for history in everyone for name in history.experiments):
        parts = {
            f: Experiment(**h.experiments[name])
            for f, h in histories.items()
            if name in h.experiments
        }
        yield {"experiment": united(parts).stored()}
    for key in dict.fromkeys(key for history in everyone for key in history.runs):
        yield from _once(key, histories)


def _once(key: RunKey, histories: Mapping[Path, History]) -> Iterator[Line]:
    """Of the records that have a run under the same limits, the first with a result holds."""
    kept: dict[tuple[object, ...], tuple[Path, Line]] = {}
    for folder, history in histories.items():
        for limits, line in {_limits(line): line for line in history.runs.get(key, ())}.items():
            for other_folder, other in kept.values():
                if other_folder != folder and (clash := _clash(key, line, other)):
                    raise ContradictionError(f"{other_folder} and {folder} {clash}, {_where(key)}")
            if limits not in kept or kept[limits][1]["status"] in _WITHOUT_RESULT:
                kept[limits] = folder, line
    # The later of two lines is preferred, so the first record's come last.
    order = list(histories)
    for _, line in sorted(kept.values(), key=lambda pair: -order.index(pair[0])):
        yield line


def _limits(line: Line) -> tuple[object, ...]:
    return line.get("limit"), line.get("mb_limit") if line["status"] == "memory_limit" else None


def _clash(key: RunKey, line: Line, other: Line) -> str | None:
    if len({line.get("instance"), other.get("instance")} - {None}) > 1:
        return "have different instances"
    # A library solver that ends by itself is repeatable. A user's need not be.
    repeatable = ":" not in key.solver and line.get("code") == other.get("code")
    ended = all(each["status"] in FINISHED for each in (line, other))
    if repeatable and ended and line.get("length") != other.get("length"):
        return f"have the lengths {other.get('length')} and {line.get('length')}"
    return None


def _check_bounds(histories: Mapping[Path, History]) -> None:
    """No length of one record may pass a bound that another has for the instance."""
    for folder, other in permutations(histories, 2):
        lengths, bounds = _claims(histories[other], "length"), _claims(histories[folder], "bound")
        for length, bound in exceeded_bounds(lengths, bounds):
            raise ContradictionError(
                f"{other} has the length {length.value}, {_where(length.origin)}, but in "
                f"{folder} {bound.origin.solver} claims that none is above {bound.value}"
            )


def _claims(history: History, field: str) -> Iterator[Claim]:
    """The `length` or the `bound` of each run's latest line."""
    entries = (entry for stored in history.experiments.values() for entry in stored["solvers"])
    problems = {entry["key"]: entry["problem"] for entry in entries}
    for key, (*_, line) in history.runs.items():
        if key.solver in problems and line.keys() >= {"instance", "length", field}:
            yield Claim(line["instance"], problems[key.solver], line[field], key)


def _where(key: RunKey) -> str:
    return f"for {key.solver} on {key.point}, seed {key.seed}, run {key.run}"
