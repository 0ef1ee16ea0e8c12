"""Joins the records of several machines or people into a new one."""

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import permutations
from pathlib import Path
from typing import Any

from rflcs import InputError
from rflcs_experiments.record.contradictions import Claim, ContradictionError, exceeded_bounds
from rflcs_experiments.record.experiment import Entry, Experiment, Point
from rflcs_experiments.record.files import located, name_of
from rflcs_experiments.record.history import FILE_NAME, History, encode_line, existing_history
from rflcs_experiments.record.reuse import Conditions, conditions_of, disagreement
from rflcs_experiments.record.runs import Line, RunKey
from rflcs_experiments.record.snapshots import Snapshot
from rflcs_experiments.record.upgrade import FORMAT

_WITHOUT_RESULT = ("error", "unavailable", "skipped")
_RUN_AGAIN = (
    "Run one of them again, to match the other or under another name; "
    "runs that can be reused are kept"
)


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
    content = b"".join(map(encode_line, _merged_lines(histories, out)))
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
    for history in everyone:
        for name, snapshot in history.snapshots.items():
            yield snapshot.line(name)
        for folder, outputs in history.outputs.items():
            yield {"outputs": outputs, "in": _as_seen_from(out, folder, history)}
    for name in dict.fromkeys(name for history in everyone for name in history.experiments):
        holders = {f: history for f, history in histories.items() if name in history.experiments}
        _check_snapshots(name, holders)
        parts = {f: Experiment(**history.experiments[name]) for f, history in holders.items()}
        merged = _merged_experiment(name, parts)
        if merged.origin:
            first = next(iter(holders.values()))
            merged.origin.folder = _as_seen_from(out, merged.origin.folder, first)
        yield {"experiment": merged.stored()}
    for key in dict.fromkeys(key for history in everyone for key in history.runs):
        yield from _merged_run(key, histories)


def _as_seen_from(out: Path, name: str, history: History) -> str:
    """The new record's name for a config's folder, if that is found."""
    folder = located([name], history.folder.resolve()).get(name)
    return name if folder is None else name_of(folder, out.resolve())


def _check_snapshots(name: str, histories: Mapping[Path, History]) -> None:
    """The runs of one experiment must have been made with the same files in all records."""
    earlier: dict[str, list[tuple[Path, Snapshot]]] = defaultdict(list)
    for folder, history in histories.items():
        counting = set(history.experiments[name]["snapshots"]) & history.snapshots.keys()
        for snapshot in map(history.snapshots.__getitem__, counting):
            for other_folder, other in earlier[snapshot.owner]:
                if other_folder != folder and snapshot.contradicts(other):
                    raise ContradictionError(
                        f"the experiment {name!r} has different versions of a file that its runs "
                        f"depend on, in {other_folder} and in {folder}. {_RUN_AGAIN}"
                    )
            earlier[snapshot.owner].append((folder, snapshot))


def _merged_experiment(name: str, parts: Mapping[Path, Experiment]) -> Experiment:
    """One experiment with all their points, seeds and solvers. The rest is the first one's."""
    first = next(iter(parts.values()))
    _check_equal(name, "time limits", {f: f"{e.time_limit:g} s" for f, e in parts.items()})
    _check_equal(name, "memory limits", {f: e.memory_limit or "none" for f, e in parts.items()})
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
            "snapshots": set().union(*(part.snapshots for part in parts.values())),
            "legacy": any(part.legacy for part in parts.values()),
            "memory_share": min(part.memory_share for part in parts.values()),
            "figures": _by_name([spec for part in parts.values() for spec in part.figures]),
            "tables": _by_name([spec for part in parts.values() for spec in part.tables]),
        }
    )


def _check_equal(name: str, what: str, values: Mapping[Path, Any]) -> None:
    if len(set(values.values())) > 1:
        listed = " and ".join(f"{value} in {folder}" for folder, value in values.items())
        message = f"the experiment {name!r} has different {what}: {listed}"
        raise ContradictionError(f"{message}. {_RUN_AGAIN}")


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
    kept: dict[Conditions, tuple[Path, Line]] = {}
    for folder, history in histories.items():
        latest = {conditions_of(line, history): line for line in history.runs.get(key, ())}
        for conditions, line in latest.items():
            for other_conditions, (other_folder, other) in kept.items():
                if other_folder == folder or other_conditions.files != conditions.files:
                    continue
                if how := disagreement(line, other):
                    raise ContradictionError(f"{other_folder} and {folder} {how}, {_where(key)}")
            _, rival = kept.get(conditions, (None, None))
            if rival is None or rival["status"] in _WITHOUT_RESULT:
                kept[conditions] = folder, line
    # The later of two lines is preferred, so the first record's come last.
    for folder in reversed(list(histories)):
        yield from (line for source, line in kept.values() if source == folder)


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
        if not history.experiments_counting(line.get("snapshots", ())):
            continue
        values = {"bound": -1} if line["status"] == "infeasible" else line
        if key.solver in own and key.point in stated and "instance" in line and field in values:
            yield Claim(line["instance"], stated[key.point] or own[key.solver], values[field], key)


def _where(key: RunKey) -> str:
    return f"for {key.solver} on {key.point}, seed {key.seed}, run {key.run}"
