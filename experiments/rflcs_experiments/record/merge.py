"""Joins the records of several machines or people into a new one."""

import os
from collections.abc import Iterator, Mapping
from itertools import permutations
from pathlib import Path
from typing import Any

from rflcs import InputError
from rflcs_experiments.record.contradictions import Claim, ContradictionError, exceeded_bounds
from rflcs_experiments.record.experiment import Entry, Experiment, Point, RunKey
from rflcs_experiments.record.files import located, name_of
from rflcs_experiments.record.history import (
    FILE_NAME,
    FORMAT,
    History,
    Line,
    encode_line,
    existing_history,
    merged_plan_line,
)
from rflcs_experiments.record.reuse import FINISHED, changed_files

_WITHOUT_RESULT = ("error", "unavailable", "skipped")


def merge_records(folders: list[Path], out: Path) -> None:
    """Write one record with the sessions, experiments and runs of several, or write nothing.

    Args:
        folders: The folders of results, which are only read. Where they differ, the first holds.
        out: The folder for the new record.

    Raises:
        InputError: There are fewer than two records, or `out` holds one already.
        ContradictionError: Their results or their plans contradict each other.
    """
    if len(folders) < 2:
        raise InputError("name at least two folders of results to merge")
    histories = {folder: existing_history(folder) for folder in folders}
    if (out / FILE_NAME).exists():
        raise InputError(f"{out} holds a record already: name it as an input, and a new --out")
    _check_bounds(histories)
    merged, content = History(), bytearray()
    for line in _merged_lines(histories, out):
        content += encode_line(merged.shortened(line))
        merged.add(line)
    out.mkdir(parents=True, exist_ok=True)
    draft = out / f".{FILE_NAME}.{os.getpid()}"
    try:
        draft.write_bytes(content)
        draft.rename(out / FILE_NAME)
    finally:
        draft.unlink(missing_ok=True)


def _merged_lines(histories: Mapping[Path, History], out: Path) -> Iterator[Line]:
    everyone = histories.values()
    sessions = {encode_line(s): s for history in everyone for s in history.sessions}
    for session in sorted(sessions.values(), key=lambda session: session.get("started", "")):
        yield {"format": FORMAT, "session": session}
    for pair in {encode_line(p): p for history in everyone for p in history.retimed}.values():
        yield {"retimed": pair}
    for name in dict.fromkeys(name for history in everyone for name in history.experiments):
        parts = {
            f: Experiment(**h.experiments[name])
            for f, h in histories.items()
            if name in h.experiments
        }
        merged = _merged_experiment(name, parts)
        if origin := merged.origin:
            for folder in located([origin.folder], next(iter(parts)).resolve()).values():
                origin.folder = name_of(folder, out.resolve())
        yield merged_plan_line(merged, everyone)
    for key in dict.fromkeys(key for history in everyone for key in history.runs):
        yield from _merged_run(key, histories)


def _merged_experiment(name: str, parts: Mapping[Path, Experiment]) -> Experiment:
    """One experiment with all their points, seeds and solvers. The rest is the first one's."""
    first = next(iter(parts.values()))
    _check_equal(name, "time limits", {f: f"{e.time_limit:g} s" for f, e in parts.items()})
    _check_equal(name, "memory limits", {f: e.memory_limit or "none" for f, e in parts.items()})
    files = {file: digest for part in parts.values() for file, digest in part.files.items()}
    for file in files:
        digests = {f: e.files[file] or "none" for f, e in parts.items() if file in e.files}
        _check_equal(name, "versions of a file that its runs read", digests)
    points: dict[tuple[str, int], Point] = {}
    places = {
        folder: [_add_point(p, part, points) for p in part.points] for folder, part in parts.items()
    }
    numbers = {place: number for number, place in enumerate(points)}
    entries: dict[str, Entry] = {}
    for label in dict.fromkeys(entry.label for part in parts.values() for entry in part.solvers):
        own = {
            f: entry for f, part in parts.items() for entry in part.solvers if entry.label == label
        }
        _check_equal(name, f"solvers labelled {label!r}", {f: e.key for f, e in own.items()})
        _check_equal(name, f"time limits for {label}", {f: e.time_limit for f, e in own.items()})
        covered = sorted({numbers[places[f][index]] for f, e in own.items() for index in e.points})
        # A rule that one of them lacked would hide runs that it has.
        rules = {entry.skip_harder for entry in own.values()}
        changes: dict[str, Any] = {
            "points": covered,
            "skip_harder": rules.pop() if len(rules) == 1 else None,
        }
        changes["point_limits"] = {
            numbers[places[f][at]]: limit
            for f, e in own.items()
            for at, limit in e.point_limits.items()
        }
        entries[label] = next(iter(own.values())).model_copy(update=changes)
    runs = [point.runs or 0 for point in points.values()]
    return first.model_copy(
        update={
            "points": [_without_defaults(first, point) for point in points.values()],
            "solvers": list(entries.values()),
            "planned_runs": sum(runs[index] for e in entries.values() for index in e.points),
            "files": files,
            "memory_share": min(part.memory_share for part in parts.values()),
            "figures": _by_name([spec for part in parts.values() for spec in part.figures]),
            "tables": _by_name([spec for part in parts.values() for spec in part.tables]),
        }
    )


def _check_equal(name: str, what: str, values: Mapping[Path, Any]) -> None:
    if len(set(values.values())) > 1:
        listed = " and ".join(f"{value} in {folder}" for folder, value in values.items())
        raise ContradictionError(
            f"the experiment {name!r} has different {what}: {listed}. Run one of them again, "
            "to match the other or under another name; runs that can be reused are kept"
        )


def _add_point(
    point: Point, part: Experiment, points: dict[tuple[str, int], Point]
) -> tuple[str, int]:
    place = (point.identity, part.seed if point.seed is None else point.seed)
    known = points.setdefault(place, point.model_copy(update={"seed": place[1], "runs": 0}))
    if known.published != point.published:
        raise ContradictionError(
            f"the records differ in the best known values of {point.source}. "
            "Run the older one again; runs that can be reused are kept"
        )
    known.runs = max(known.runs or 0, point.runs or part.runs)
    points[place] = known.joined_with(point)
    return place


def _without_defaults(experiment: Experiment, point: Point) -> Point:
    usual = {"seed": experiment.seed, "runs": experiment.runs}
    return point.model_copy(update={k: None for k in usual if getattr(point, k) == usual[k]})


def _by_name(specs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    first: dict[str, dict[str, Any]] = {}
    for spec in specs:
        first.setdefault(spec["name"], spec)
    return list(first.values())


def _merged_run(key: RunKey, histories: Mapping[Path, History]) -> Iterator[Line]:
    """Of the records that have a run under the same conditions, the first with a result holds."""
    kept: dict[tuple[object, ...], tuple[Path, Line]] = {}
    for folder, history in histories.items():
        for terms, line in {_conditions(line): line for line in history.runs.get(key, ())}.items():
            for other_folder, other in kept.values():
                if other_folder != folder and (conflict := _conflict(key, line, other)):
                    raise ContradictionError(
                        f"{other_folder} and {folder} {conflict}, {_where(key)}"
                    )
            if terms not in kept or kept[terms][1]["status"] in _WITHOUT_RESULT:
                kept[terms] = folder, line
    # The later of two lines is preferred, so the first record's come last.
    order = list(histories)
    for _, line in sorted(kept.values(), key=lambda pair: -order.index(pair[0])):
        yield line


def _conditions(line: Line) -> tuple[object, ...]:
    megabytes = line.get("mb_limit") if line["status"] == "memory_limit" else None
    return line.get("limit"), megabytes, frozenset(line.get("reads", {}).items())


def _conflict(key: RunKey, line: Line, other: Line) -> str | None:
    if line.get("reads") != other.get("reads"):  # of two versions of a generator, say
        return None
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
    plans = history.experiments.values()
    own = {entry["key"]: entry["problem"] for plan in plans for entry in plan["solvers"]}
    stated = {point["key"]: point.get("problem") for plan in plans for point in plan["points"]}
    for key, (*_, line) in history.runs.items():
        if all(changed_files(line, plan["files"]) for plan in plans):
            continue
        values = {"bound": -1} if line["status"] == "infeasible" else line
        if key.solver in own and key.point in stated and "instance" in line and field in values:
            yield Claim(line["instance"], stated[key.point] or own[key.solver], values[field], key)


def _where(key: RunKey) -> str:
    return f"for {key.solver} on {key.point}, seed {key.seed}, run {key.run}"
