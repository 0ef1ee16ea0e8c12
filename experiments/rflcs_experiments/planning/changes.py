"""Why a solver or a point that looks like a stored one is not the same."""

from collections.abc import Sequence

from rflcs_experiments.record.experiment import Entry, Experiment, Point
from rflcs_experiments.record.history import History


def changes(experiments: Sequence[Experiment], history: History) -> dict[str, str]:
    """A reason for each key that takes the place of another in an experiment's stored plan."""
    reasons = {}
    for experiment in experiments:
        if experiment.name not in history.experiments:
            continue
        before = Experiment(**history.experiments[experiment.name])
        entries = {entry.algorithm: entry for entry in before.solvers if entry.definition}
        entries |= {entry.label: entry for entry in before.solvers}
        known = {item.key for items in (before.solvers, before.points) for item in items}
        for entry in experiment.solvers:
            old = entries.get(entry.label) or entries.get(entry.algorithm)
            if old and entry.key not in known and (entry.label == old.label or _edits(old, entry)):
                reasons[entry.key] = _difference(old, entry)
        looks = set(map(_look, before.points))
        for point in experiment.points:
            if point.key not in known and _look(point) in looks:
                reasons[point.key] = (
                    f"{'an input file' if point.source else 'the generator'} changed"
                )
    return reasons


def _look(point: Point) -> str:
    return point.source or f"{point.generator} {point.parameters}"


def _edits(old: Entry, new: Entry) -> list[str]:
    return sorted({name for name, _ in set(old.files) ^ set(new.files)}) if old.definition else []


def _difference(old: Entry, new: Entry) -> str:
    if edited := _edits(old, new):
        return f"{', '.join(edited)} changed"
    if old.options != new.options:
        return "its options changed"
    return "its code changed" if old.algorithm == new.algorithm else "it is another solver now"
