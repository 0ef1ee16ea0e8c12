"""From one document to an experiment: apply the profile, validate the keys, and expand them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from rflcs.errors import unknown_name
from rflcs_experiments.config.document import (
    Items,
    Keys,
    error_at,
    errors_at,
    mapping_at,
    plain,
    validated,
)
from rflcs_experiments.config.instances import count_points, joined_points, points_of
from rflcs_experiments.config.problems import problem_at
from rflcs_experiments.config.schema import ExperimentKeys, as_list
from rflcs_experiments.config.solvers import SolverItem, entries_of, solver_items
from rflcs_experiments.record.experiment import MAX_PLANNED_RUNS, PROFILES, Entry, Experiment, Point
from rflcs_plots.specs import BUILT_IN_AXES, FigureSpec, Spec, TableSpec

_DEFAULT_RUNS = 10
_QUICK_RUNS, _QUICK_SECONDS = 2, 1.0  # for a config that declares no quick profile
_NO_PROFILE = ""


class Source(NamedTuple):
    """A document, its name if it gives none, and the folder that its paths start from."""

    document: Keys
    default_name: str
    folder: Path
    path: Path | None = None  # of its file

    @property
    def name(self) -> str:
        return str(self.document.get("name") or self.default_name).strip()


class Choices(NamedTuple):
    """What the caller says, which overrides the config."""

    profile: str = "standard"
    runs: int | None = None
    time_limit: float | None = None
    memory_limit: float | None = None


class Resolved(NamedTuple):
    """An experiment, its figures and tables, and the names that these may use."""

    experiment: Experiment
    specs: list[tuple[Keys, Spec]]
    labels: set[str]  # under any profile, with and without their varied options
    axes: set[str]  # under any profile


class _Expanded(NamedTuple):
    """A config under one profile."""

    document: Keys
    keys: ExperimentKeys
    points: list[Point]
    entries: list[Entry]  # some may have no points


def resolve(source: Source, choices: Choices) -> Resolved:
    """Make the experiment of a document.

    The document's other profiles take the same steps, without their files being read, so that a
    mistake in one of them shows at once.

    Args:
        source: The document.
        choices: The profile, and what overrides it.

    Returns:
        The experiment, with what `check_specs` needs.

    Raises:
        ConfigError: The document has a mistake, or plans no runs or too many.
    """
    profiles = dict.fromkeys([choices.profile, *_profiles_in(source.document)])
    expanded = [_under_profile(source, profile, choices) for profile in profiles]
    chosen = expanded[0]
    figures = _specs(chosen.document, "figures", FigureSpec)
    tables = _specs(chosen.document, "tables", TableSpec)
    entries = [entry for each in expanded for entry in each.entries]
    parameters = {name for each in expanded for point in each.points for name in point.parameters}
    experiment = _experiment(source, chosen, choices)
    parts: list[Point | Entry] = [*entries, *(point for each in expanded for point in each.points)]
    experiment.made_from = list(dict.fromkeys(path for part in parts for path in part.made_from))
    if chosen.keys.published_time_limit and not choices.time_limit:
        _extend_limits(experiment, figures + tables, chosen.keys.published_time_limit)
    experiment.figures = [plain(keys) for keys, _ in figures]
    experiment.tables = [plain(keys) for keys, _ in tables]
    return Resolved(
        experiment,
        specs=figures + tables,
        labels={name for entry in entries for name in (entry.label, entry.series)},
        axes=parameters.union(*(entry.varied for entry in entries)),
    )


def _extend_limits(experiment: Experiment, specs: list[tuple[Keys, Spec]], seconds: float) -> None:
    """Give this limit to the cells that have a time in the published tables that the specs name."""
    from rflcs_experiments.thesis.published import finished_cells  # it needs pandas

    cells = set()
    for keys, spec in specs:
        with errors_at(keys, "published"):
            cells |= finished_cells(spec.published) if spec.published else set()
    for entry in experiment.solvers:
        points = ((at, experiment.points[at]) for at in entry.points)
        entry.point_limits = {
            at: seconds for at, point in points if (entry.label, point.n, point.alphabet) in cells
        }


def _under_profile(source: Source, profile: str, choices: Choices) -> _Expanded:
    document = _apply_profile(source.document, profile)

    keys = validated(ExperimentKeys, document)
    items = list(solver_items(document))

    pairs = entries_of(items, source.folder)
    grids = _grids(document, items, source.folder, read_files=profile == choices.profile)
    points = joined_points(grids.values())
    numbers = {point.identity: number for number, point in enumerate(points)}
    covered = {name: [numbers[point.identity] for point in grid] for name, grid in grids.items()}
    parameters = {name for point in points for name in point.parameters}
    problems = {point.problem: point for point in points if point.problem}
    for (item, own), entry in pairs:
        entry.points = covered[id(own.instances)]
        for name in {points[number].problem for number in entry.points} if problems else ():
            with errors_at(item):
                if name:
                    entry.method.check_problem(problem_at(problems[name]))
        entry.time_limit = own.time_limit or keys.time_limit
        entry.skip_harder = own.skip_harder if "skip_harder" in item else keys.skip_harder
        for name in parameters.intersection(entry.varied):
            raise error_at(f"{name!r} is a parameter of the instances too", item, "vary", name)
        if entry.skip_harder and any(points[number].n is None for number in entry.points):
            raise error_at("skip_harder needs a generator with `n`", document, "skip_harder")
    return _Expanded(document, keys, points, [entry for _, entry in pairs])


def _grids(
    document: Keys, items: list[SolverItem], folder: Path, *, read_files: bool
) -> dict[int, list[Point]]:
    """The points by the id of an item's `instances`. Those without any share the experiment's."""
    owners = {id(item.settings.instances): _grid_owner(document, item) for item in items}
    return {key: points_of(owner, folder, read_files=read_files) for key, owner in owners.items()}


def _grid_owner(document: Keys, item: SolverItem) -> Keys:
    if item.settings.instances is None:
        return document
    owner = item.keys.copy()
    owner["instances"] = _overridden_grid(document["instances"], item.settings.instances)
    return owner


def check_size(sources: Iterable[Source], choices: Choices) -> None:
    """Count the runs before any point is made, as a short config can ask for gigabytes of them.

    Args:
        sources: The documents of one invocation.
        choices: The profile, and what overrides it. Under other profiles, a point counts once.

    Raises:
        ConfigError: There are too many runs, or a document has a mistake.
    """
    totals: Counter[str] = Counter()
    for source in sources:
        for profile in dict.fromkeys([choices.profile, *_profiles_in(source.document)]):
            document = _apply_profile(source.document, profile)
            keys = validated(ExperimentKeys, document)
            runs = _runs_a_point(source, keys, choices) if profile == choices.profile else 1
            items = list(solver_items(document))
            uses = Counter(id(item.settings.instances) for item in items)
            for key, item in {id(item.settings.instances): item for item in items}.items():
                for size in count_points(_grid_owner(document, item), source.folder):
                    totals[profile] += size * runs * uses[key]
                    if totals[profile] > MAX_PLANNED_RUNS:
                        message = f"the plan has {totals[profile]:,} runs or more; it may have"
                        raise error_at(f"{message} 1 to {MAX_PLANNED_RUNS:,}", document, "runs")


def _runs_a_point(
    source: Source, keys: ExperimentKeys, choices: Choices, default: int = _DEFAULT_RUNS
) -> int:
    runs = keys.runs or default
    return choices.runs or (min(runs, _QUICK_RUNS) if _is_cut_down(source, choices) else runs)


def _is_cut_down(source: Source, choices: Choices) -> bool:
    return choices.profile == "quick" and "quick" not in _declared_profiles(source.document)


def _experiment(source: Source, chosen: _Expanded, choices: Choices) -> Experiment:
    """The caller's choices come last, and override everything."""
    document, keys, points, entries = chosen
    cut_down = _is_cut_down(source, choices)

    def time_limit(seconds: float) -> float:
        return choices.time_limit or (min(seconds, _QUICK_SECONDS) if cut_down else seconds)

    solvers = [entry for entry in entries if entry.points]
    for entry in solvers:
        entry.time_limit = float(time_limit(entry.time_limit))
    only_files = all(point.source for point in points)
    runs = _runs_a_point(source, keys, choices, 1 if only_files else _DEFAULT_RUNS)
    planned_runs = runs * sum(len(entry.points) for entry in solvers)
    if not 0 < planned_runs <= MAX_PLANNED_RUNS:
        message = f"the plan has {planned_runs:,} runs; it may have 1 to {MAX_PLANNED_RUNS:,}"
        raise error_at(message, document, "runs" if planned_runs else "instances")
    flags = {"time_limit": choices.time_limit, "memory_limit": choices.memory_limit}
    return Experiment(
        name=source.name,
        title=keys.title or source.name,
        description=keys.description,
        profile=choices.profile,
        runs=runs,
        seed=keys.seed,
        time_limit=time_limit(keys.time_limit),
        memory_limit=choices.memory_limit or keys.memory_limit,
        overrides={name: limit for name, limit in flags.items() if limit},
        planned_runs=planned_runs,
        points=points,
        solvers=solvers,
        figures=[],
        tables=[],
        folder=source.folder.resolve(),
        config=source.path,
    )


def _profiles_in(document: Keys) -> list[str]:
    """Those that the document or its solvers declare, and if there are any, the config without."""
    owners = [
        keys for keys in (document, *as_list(document.get("solvers"))) if isinstance(keys, Keys)
    ]
    declared = [name for keys in owners for name in _declared_profiles(keys)]
    return [_NO_PROFILE, *declared] if declared else []


def _declared_profiles(keys: Keys) -> dict[str, Keys]:
    if keys.get("profiles") is None:
        return {}
    declared = {}
    for name, overrides in mapping_at(keys, "profiles", example="`quick:`").items():
        if name.lower() not in PROFILES:
            raise error_at(unknown_name("profile", name, PROFILES), keys, "profiles", name)
        if overrides is not None:
            declared[name.lower()] = mapping_at(keys, "profiles", name, example="`runs: 2`")
    return declared


def _apply_profile(document: Keys, profile: str) -> Keys:
    """The document with the profile's overrides: its own, and then those of each solver."""
    applied = _overridden(document, profile).copy()
    solvers = applied.get("solvers")
    if isinstance(solvers, Items):
        applied["solvers"] = Items((_overridden(item, profile) for item in solvers), solvers.places)
    elif isinstance(solvers, Keys):
        applied["solvers"] = _overridden(solvers, profile)
    return applied


def _overridden(keys: Any, profile: str) -> Any:
    overrides = _declared_profiles(keys).get(profile) if isinstance(keys, Keys) else None
    if overrides is None:
        return keys
    merged = keys.overridden_by(overrides)
    if "instances" in overrides:
        merged["instances"] = _overridden_grid(keys.get("instances"), overrides["instances"])
    return merged


def _overridden_grid(base: Any, override: Any) -> Any:
    """A mapping changes only its own keys, in each grid of the base. A list replaces the base."""
    if not isinstance(override, Keys):
        return override
    if isinstance(base, Items) and base:
        return Items((_overridden_grid(grid, override) for grid in base), base.places)
    return base.overridden_by(override) if _same_kind(base, override) else override


def _same_kind(base: Any, override: Keys) -> bool:
    """Whether the override keeps to the base's files or generator."""
    if not isinstance(base, Keys):
        return False
    if "files" in base:
        return not override.keys() & {"generator", "n", "alphabet", "reps"}
    generator = base.get("generator", "uniform")
    return "files" not in override and override.get("generator", generator) == generator


def _specs(document: Keys, key: str, model: type[Spec]) -> list[tuple[Keys, Spec]]:
    count = len(as_list(document.get(key) or []))
    mappings = [mapping_at(document, key, index, example="`name:`") for index in range(count)]
    return [(keys, validated(model, keys)) for keys in mappings]


def check_specs(resolved: Mapping[str, Resolved]) -> None:
    """Check the solvers and the axes that figures and tables name.

    Args:
        resolved: The experiments of one invocation, by name. A figure or a table that draws on any
            other is left to the report.

    Raises:
        ConfigError: A label or an axis is unknown.
    """
    for name, own in resolved.items():
        for keys, spec in own.specs:
            drawn_on = spec.experiments or (name,)
            if not resolved.keys() >= set(drawn_on):
                continue
            for label in () if spec.experiments else spec.solvers:
                if label not in own.labels:
                    raise error_at(unknown_name("solver label", label, own.labels), keys, "solvers")
            axes = {axis for other in drawn_on for axis in resolved[other].axes}
            for path, axis in spec.axis_names():
                if axis not in axes:
                    known = [*axes, *BUILT_IN_AXES, *(["solver"] if path == ("curves",) else [])]
                    raise error_at(f"{path[0]}: {unknown_name('axis', axis, known)}", keys, *path)
