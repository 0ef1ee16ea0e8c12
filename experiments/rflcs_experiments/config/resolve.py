"""From one YAML document to an experiment."""

from pathlib import Path
from typing import Any, NamedTuple

from rflcs.errors import unknown_name
from rflcs_experiments.config.entries import described, solver_items
from rflcs_experiments.config.grids import points_of
from rflcs_experiments.config.located import Keys, mapping_at, mistake, plain, validated
from rflcs_experiments.config.profiles import (
    PROFILES,
    declared_profiles,
    overridden_grid,
    under_profile,
)
from rflcs_experiments.config.schema import EntryKeys, ExperimentKeys, as_list
from rflcs_experiments.record.experiment import MAX_PLANNED_RUNS, Entry, Experiment, Point
from rflcs_plots.specs import FigureSpec, TableSpec

_DEFAULT_RUNS = 10
_QUICK_RUNS, _QUICK_SECONDS = 2, 1.0  # for a config that declares no quick profile


class Source(NamedTuple):
    """A document, its name if it gives none, and the folder that its paths start from."""

    document: Keys
    default_name: str
    folder: Path

    @property
    def name(self) -> str:
        return str(self.document.get("name") or self.default_name).strip()


class Choices(NamedTuple):
    """What the command line says, which overrides the config."""

    profile: str = "standard"
    runs: int | None = None
    time_limit: float | None = None
    memory_limit: float | None = None


def resolve(source: Source, choices: Choices) -> Experiment:
    labels = _check_every_profile(source)
    document = under_profile(source.document, choices.profile)
    keys = validated(ExperimentKeys, document)
    cut_down = choices.profile == "quick" and "quick" not in declared_profiles(source.document)

    def time_limit(written: float | None) -> float:
        seconds = written or keys.time_limit
        return choices.time_limit or (min(seconds, _QUICK_SECONDS) if cut_down else seconds)

    points, entries = _points_and_entries(document, keys, source.folder, choices.profile)
    for entry in entries:
        entry["time_limit"] = time_limit(entry["time_limit"])
    runs = keys.runs or (1 if all(point.source for point in points) else _DEFAULT_RUNS)
    runs = choices.runs or (min(runs, _QUICK_RUNS) if cut_down else runs)
    planned_runs = runs * sum(len(entry["points"]) for entry in entries)
    if not 0 < planned_runs <= MAX_PLANNED_RUNS:
        message = f"the plan has {planned_runs:,} runs; it may have 1 to {MAX_PLANNED_RUNS:,}"
        raise mistake(message, document, "runs" if planned_runs else "instances")
    return Experiment(
        name=source.name,
        title=keys.title or source.name,
        description=keys.description,
        profile=choices.profile,
        runs=runs,
        seed=keys.seed,
        time_limit=time_limit(None),
        memory_limit=choices.memory_limit or keys.memory_limit,
        planned_runs=planned_runs,
        points=points,
        solvers=[Entry(**entry) for entry in entries],
        figures=_specs(document, "figures", FigureSpec, labels),
        tables=_specs(document, "tables", TableSpec, labels),
    )


def _check_every_profile(source: Source) -> set[str]:
    """A slip in a profile that is not in use is still a slip. Returns the labels of them all."""
    labels = set()
    for profile in PROFILES:
        document = under_profile(source.document, profile)
        validated(ExperimentKeys, document)
        items = list(solver_items(document, profile))
        labels |= {entry["label"] for entry in described(items, source.folder)}
        _grids(document, items, folder=None)
    return labels


def _points_and_entries(
    document: Keys, keys: ExperimentKeys, folder: Path, profile: str
) -> tuple[list[Point], list[dict[str, Any]]]:
    items = list(solver_items(document, profile))
    grids = _grids(document, items, folder)
    points = {point.key: point for grid in grids for point in grid}
    index = {key: number for number, key in enumerate(points)}
    entries = []
    for item, fields, grid in zip(items, described(items, folder), grids, strict=True):
        own = validated(EntryKeys, item)
        fields["time_limit"] = own.time_limit
        fields["skip_harder"] = own.skip_harder if "skip_harder" in item else keys.skip_harder
        fields["points"] = [index[point.key] for point in grid]
        entries.append(fields)
    return list(points.values()), [entry for entry in entries if entry["points"]]


def _grids(document: Keys, items: list[Keys], folder: Path | None) -> list[list[Point]]:
    # Where every solver has a grid of its own, the experiment's may be partial.
    shared = [] if all("instances" in item for item in items) else points_of(document, folder)
    return [
        _own_points(item, document, folder) if "instances" in item else shared for item in items
    ]


def _own_points(item: Keys, document: Keys, folder: Path | None) -> list[Point]:
    owner = item.overridden_by(item)
    owner["instances"] = overridden_grid(document["instances"], item["instances"])
    return points_of(owner, folder)


def _specs(
    document: Keys, key: str, model: type[FigureSpec | TableSpec], labels: set[str]
) -> list[dict[str, Any]]:
    specs = []
    for index in range(len(as_list(document.get(key) or []))):
        keys = mapping_at(document, key, index, example="`name:`")
        spec = validated(model, keys)
        for label in () if spec.experiments else spec.solvers:
            if label not in labels:
                raise mistake(unknown_name("solver label", label, labels), keys, "solvers")
        specs.append(plain(keys))
    return specs
