"""From one document to an experiment."""

from pathlib import Path
from typing import Any, NamedTuple

from rflcs_experiments.config.declarations import Names, declared
from rflcs_experiments.config.entries import described
from rflcs_experiments.config.grids import add_point, points_of, with_second_lengths
from rflcs_experiments.config.located import Keys, mistake, validated
from rflcs_experiments.config.profiles import declared_profiles, overridden_grid, under_profile
from rflcs_experiments.config.schema import EntryKeys, ExperimentKeys, as_list
from rflcs_experiments.config.varying import solver_items
from rflcs_experiments.record.experiment import MAX_PLANNED_RUNS, Entry, Experiment, Point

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
    """What the caller says, which overrides the config, and what the record adds."""

    profile: str = "standard"
    runs: int | None = None
    time_limit: float | None = None
    memory_limit: float | None = None
    outputs: frozenset[str] = frozenset()  # files that commands are known to write


class _Parts(NamedTuple):
    points: list[Point]
    entries: list[dict[str, Any]]  # some may have no points


def resolve(source: Source, choices: Choices) -> tuple[Experiment, Names]:
    """The experiment, and the names that it has under any profile."""
    # A slip in a profile that is not in use is still a slip.
    others = [_parts(source, choices, profile) for profile in _other_profiles(source, choices)]
    points, entries = own = _parts(source, choices, choices.profile)
    document = under_profile(source.document, choices.profile)
    keys = validated(ExperimentKeys, document)
    cut_down = choices.profile == "quick" and "quick" not in declared_profiles(source.document)

    def time_limit(written: float | None) -> float:
        seconds = written or keys.time_limit
        return choices.time_limit or (min(seconds, _QUICK_SECONDS) if cut_down else seconds)

    for entry in entries:
        entry["time_limit"] = time_limit(entry["time_limit"])
    solvers = [Entry(**entry) for entry in entries if entry["points"]]
    runs = keys.runs or (1 if all(point.source for point in points) else _DEFAULT_RUNS)
    runs = choices.runs or (min(runs, _QUICK_RUNS) if cut_down else runs)
    planned_runs = runs * sum(len(entry.points) for entry in solvers)
    if not 0 < planned_runs <= MAX_PLANNED_RUNS:
        message = f"the plan has {planned_runs:,} runs; it may have 1 to {MAX_PLANNED_RUNS:,}"
        raise mistake(message, document, "runs" if planned_runs else "instances")
    flags = {"time_limit": choices.time_limit, "memory_limit": choices.memory_limit}
    experiment = Experiment(
        name=source.name,
        title=keys.title or source.name,
        description=keys.description,
        profile=choices.profile,
        runs=runs,
        seed=keys.seed,
        time_limit=time_limit(None),
        memory_limit=choices.memory_limit or keys.memory_limit,
        overrides={name: limit for name, limit in flags.items() if limit},
        planned_runs=planned_runs,
        points=points,
        solvers=solvers,
        figures=declared(document, "figures"),
        tables=declared(document, "tables"),
    )
    return experiment, _names([own, *others])


def _other_profiles(source: Source, choices: Choices) -> list[str]:
    owners = [source.document, *as_list(source.document.get("solvers"))]
    named = [name for keys in owners if isinstance(keys, Keys) for name in declared_profiles(keys)]
    # The empty name stands for the config as written.
    return [name for name in dict.fromkeys(["", *named]) if named and name != choices.profile]


def _parts(source: Source, choices: Choices, profile: str) -> _Parts:
    document = under_profile(source.document, profile)
    keys = validated(ExperimentKeys, document)
    items = list(solver_items(document, profile))
    entries = described(items, source.folder, choices.outputs)
    grids = _grids(document, items, source.folder, read_files=profile == choices.profile)
    points: dict[str, Point] = {}
    for grid in grids.values():
        for point in grid:
            add_point(points, point)
    index = {identity: number for number, identity in enumerate(points)}
    indices = {name: [index[point.identity] for point in grid] for name, grid in grids.items()}
    parameters = {name for point in points.values() for name in point.parameters}
    for item, entry in zip(items, entries, strict=True):
        own = validated(EntryKeys, item)
        entry["skip_harder"] = own.skip_harder if "skip_harder" in item else keys.skip_harder
        entry["points"] = indices[id(item.get("instances"))]
        for name in parameters.intersection(entry["varied"]):
            raise mistake(f"{name!r} is a parameter of the instances too", item, "vary", name)
        if entry["skip_harder"] and any(p.n is None for p in grids[id(item.get("instances"))]):
            raise mistake("skip_harder needs a generator with `n`", document, "skip_harder")
    return _Parts(with_second_lengths(points.values()), entries)


def _grids(
    document: Keys, items: list[Keys], folder: Path, *, read_files: bool
) -> dict[int, list[Point]]:
    """By the id of an item's `instances`, which the solvers of one `vary` share."""
    grids = {}
    for item in items:
        if id(own := item.get("instances")) not in grids:
            owner = item.overridden_by(item) if own is not None else document
            if own is not None:
                owner["instances"] = overridden_grid(document["instances"], own)
            grids[id(own)] = points_of(owner, folder, read_files=read_files)
    return grids


def _names(parts: list[_Parts]) -> Names:
    entries = [entry for part in parts for entry in part.entries]
    axes = {name for part in parts for point in part.points for name in point.parameters}
    return Names(
        {entry[field] for entry in entries for field in ("label", "series")},
        axes.union(*(entry["varied"] for entry in entries)),
    )
