"""One experiment out of those of one name in several records."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rflcs_experiments.record.contradictions import ContradictionError as ContradictionError
from rflcs_experiments.record.experiment import Entry, Experiment, Point


def united(parts: Mapping[Path, Experiment]) -> Experiment:
    """It has all their points, seeds and solvers. For the rest, the first one's word holds."""
    first = next(iter(parts.values()))
    _agree(first.name, "time limits", {f: f"{e.time_limit:g} s" for f, e in parts.items()})
    _agree(first.name, "memory limits", {f: e.memory_limit or "none" for f, e in parts.items()})
    points: dict[tuple[str, int], Point] = {}
    places = {
        folder: [_add(p, part, points) for p in part.points] for folder, part in parts.items()
    }
    numbers = {place: number for number, place in enumerate(points)}
    entries: dict[str, Entry] = {}
    for label in dict.fromkeys(entry.label for part in parts.values() for entry in part.solvers):
        own = {
            f: entry for f, part in parts.items() for entry in part.solvers if entry.label == label
        }
        _agree(first.name, f"solvers labelled {label!r}", {f: e.key for f, e in own.items()})
        _agree(first.name, f"time limits for {label}", {f: e.time_limit for f, e in own.items()})
        covered = sorted({numbers[places[f][index]] for f, e in own.items() for index in e.points})
        # A rule that one of them lacked would hide runs that it has.
        rules = {entry.skip_harder for entry in own.values()}
        changes = {"points": covered, "skip_harder": rules.pop() if len(rules) == 1 else None}
        entries[label] = next(iter(own.values())).model_copy(update=changes)
    runs = [point.runs or 0 for point in points.values()]
    return first.model_copy(
        update={
            "points": [_relative_to(first, point) for point in points.values()],
            "solvers": list(entries.values()),
            "planned_runs": sum(runs[index] for e in entries.values() for index in e.points),
            "memory_share": min(part.memory_share for part in parts.values()),
            "legacy": any(part.legacy for part in parts.values()),
            "figures": _by_name([spec for part in parts.values() for spec in part.figures]),
            "tables": _by_name([spec for part in parts.values() for spec in part.tables]),
        }
    )


def _agree(name: str, what: str, values: Mapping[Path, Any]) -> None:
    if len(set(values.values())) > 1:
        listed = " and ".join(f"{value} in {folder}" for folder, value in values.items())
        raise ContradictionError(
            f"the experiment {name!r} has different {what}: {listed}. Run one of them again, "
            "to match the other or under another name; the runs that still serve are kept"
        )


def _add(point: Point, part: Experiment, points: dict[tuple[str, int], Point]) -> tuple[str, int]:
    place = (point.identity, part.seed if point.seed is None else point.seed)
    known = points.setdefault(place, point.model_copy(update={"seed": place[1], "runs": 0}))
    if known.published != point.published:
        raise ContradictionError(f"the records differ in the best known values of {point.source}")
    known.runs = max(known.runs or 0, point.runs or part.runs)
    points[place] = known.joined_with(point)
    return place


def _relative_to(experiment: Experiment, point: Point) -> Point:
    usual = {"seed": experiment.seed, "runs": experiment.runs}
    return point.model_copy(update={k: None for k in usual if getattr(point, k) == usual[k]})


def _by_name(specs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    first: dict[str, dict[str, Any]] = {}
    for spec in specs:
        first.setdefault(spec["name"], spec)
    return list(first.values())
