"""Joins the records of several machines or people into a new one."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, permutations
from pathlib import Path
from typing import Any, TypeAlias

from rflcs import InputError
from rflcs_experiments.record.contradictions import Claim, ContradictionError, exceeded_bounds
from rflcs_experiments.record.experiment import Entry, Experiment, Point
from rflcs_experiments.record.files import located, name_of
from rflcs_experiments.record.history import FILE_NAME, History, encode_line, existing_history
from rflcs_experiments.record.reuse import Conditions, conditions_of, disagreement
from rflcs_experiments.record.runs import Line, RunKey
from rflcs_experiments.record.snapshots import Snapshot
from rflcs_experiments.record.upgrade import FORMAT

_Place: TypeAlias = tuple[str, int]  # a point's identity, and its seed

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
    sessions = _distinct(history.sessions for history in everyone)
    for session in sorted(sessions, key=lambda session: session.get("started", "")):
        yield {"format": FORMAT, "session": session}
    for pair in _distinct(history.retimed for history in everyone):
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


def _distinct(lists: Iterable[list[Line]]) -> list[Line]:
    by_content = {encode_line(line): line for line in chain.from_iterable(lists)}
    return list(by_content.values())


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
    points: dict[_Place, Point] = {}
    places = {}
    for folder, part in parts.items():
        places[folder] = [_add_point(point, part, points) for point in part.points]
    number_of = {place: number for number, place in enumerate(points)}
    new_numbers = {folder: [number_of[place] for place in places[folder]] for folder in parts}

    by_label: dict[str, dict[Path, Entry]] = defaultdict(dict)
    for folder, part in parts.items():
        for entry in part.solvers:
            by_label[entry.label][folder] = entry
    solvers = [_merged_entry(name, entries, new_numbers) for entries in by_label.values()]

    runs_at = [point.runs or 0 for point in points.values()]
    merged = first.model_copy()
    merged.points = [_without_defaults(first, point) for point in points.values()]
    merged.solvers = solvers
    merged.planned_runs = sum(runs_at[number] for entry in solvers for number in entry.points)
    merged.snapshots = set().union(*(part.snapshots for part in parts.values()))
    merged.legacy = any(part.legacy for part in parts.values())
    merged.memory_share = min(part.memory_share for part in parts.values())
    merged.figures = _first_of_each_name(part.figures for part in parts.values())
    merged.tables = _first_of_each_name(part.tables for part in parts.values())
    return merged


def _merged_entry(
    name: str, entries: Mapping[Path, Entry], new_numbers: Mapping[Path, list[int]]
) -> Entry:
    """One solver with the points that it has in any record.

    Args:
        name: The experiment's.
        entries: The solvers of one label.
        new_numbers: For each record, the index of each of its points in the merged experiment.
    """
    merged = next(iter(entries.values())).model_copy()
    keys = {folder: entry.key for folder, entry in entries.items()}
    limits = {folder: entry.time_limit for folder, entry in entries.items()}
    _check_equal(name, f"solvers labelled {merged.label!r}", keys)
    _check_equal(name, f"time limits for {merged.label}", limits)
    points: set[int] = set()
    merged.point_limits = {}
    for folder, entry in entries.items():
        numbers = new_numbers[folder]
        points.update(numbers[index] for index in entry.points)
        for index, limit in entry.point_limits.items():
            merged.point_limits[numbers[index]] = limit
        if entry.skip_harder != merged.skip_harder:
            merged.skip_harder = None  # a rule that one of them lacked would hide runs that it has
    merged.points = sorted(points)
    return merged


def _check_equal(name: str, what: str, values: Mapping[Path, Any]) -> None:
    if len(set(values.values())) > 1:
        listed = " and ".join(f"{value} in {folder}" for folder, value in values.items())
        message = f"the experiment {name!r} has different {what}: {listed}"
        raise ContradictionError(f"{message}. {_RUN_AGAIN}")


def _add_point(point: Point, part: Experiment, points: dict[_Place, Point]) -> _Place:
    """Add a point of one record's experiment to the merged `points`, or join it with its equal."""
    seed = part.seed if point.seed is None else point.seed
    place = (point.identity, seed)
    known = points.setdefault(place, point.model_copy(update={"seed": seed, "runs": 0}))
    if known.published != point.published:
        raise ContradictionError(
            f"the records differ in the best known values of {point.source}. "
            "Run the older one again; runs that can be reused are kept"
        )
    known.runs = max(known.runs or 0, point.runs or part.runs)
    points[place] = known.joined_with(point)
    return place


def _without_defaults(experiment: Experiment, point: Point) -> Point:
    """A point states its seed and its runs only where they are not the experiment's."""
    seed = None if point.seed == experiment.seed else point.seed
    runs = None if point.runs == experiment.runs else point.runs
    return point.model_copy(update={"seed": seed, "runs": runs})


def _first_of_each_name(lists: Iterable[list[dict[str, Any]]]) -> list[dict[str, Any]]:
    first: dict[str, dict[str, Any]] = {}
    for spec in chain.from_iterable(lists):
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
        lengths = _claims(histories[other], "length")
        bounds = _claims(histories[folder], "bound")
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
    for key, lines in history.runs.items():
        line = lines[-1]
        if not history.experiments_counting(line.get("snapshots", ())):
            continue
        values = {"bound": -1} if line["status"] == "infeasible" else line
        if key.solver in own and key.point in stated and "instance" in line and field in values:
            yield Claim(line["instance"], stated[key.point] or own[key.solver], values[field], key)


def _where(key: RunKey) -> str:
    return f"for {key.solver} on {key.point}, seed {key.seed}, run {key.run}"
