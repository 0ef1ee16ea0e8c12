"""From one document to an experiment: apply the profile, validate the keys, and expand them."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, NamedTuple, Self

from rflcs_experiments.config.document import Keys, error_at, errors_at, validated
from rflcs_experiments.config.instances import count_points, joined_points, points_of
from rflcs_experiments.config.problems import problem_at
from rflcs_experiments.config.profiles import declared_profiles, overridden_grid
from rflcs_experiments.config.schema import ExperimentKeys, Settings, TuningKeys
from rflcs_experiments.config.shorthand import solver_text, where_text
from rflcs_experiments.config.solvers import SolverItem, entries_of, solver_items
from rflcs_experiments.config.tuning import (
    check_training_points,
    training_instances,
    tunable_of,
    with_first_setting,
)
from rflcs_experiments.config.variation import SOLVERS_FLAG, PointFilter
from rflcs_experiments.record.experiment import MAX_PLANNED_RUNS, Entry, Experiment, Point
from rflcs_experiments.record.provenance import without_folders
from rflcs_plots.specs import Condition

_DEFAULT_RUNS = 10

# The most that the quick profile allows a config that does not declare it.
_QUICK_RUNS = 2
_QUICK_SECONDS = 1.0
_QUICK_TRIALS = 8


class Source(NamedTuple):
    """A document, its name if it gives none, and the folder that its paths start from."""

    document: Keys
    default_name: str
    folder: Path
    path: Path | None = None  # of its file
    is_shipped: bool = False

    @property
    def name(self) -> str:
        return str(self.document.get("name") or self.default_name).strip()


@dataclass(frozen=True)
class Choices:
    """What the caller says, which overrides the config."""

    profile: str = "standard"
    runs: int | None = None
    time_limit: float | None = None
    memory_limit: float | None = None
    seed: int | None = None
    solvers: Sequence[Any] = ()
    where: Mapping[str, Condition] = field(default_factory=dict)

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """Those of a caller's settings that bear on a config."""
        return cls(**{each.name: getattr(settings, each.name) for each in fields(cls)})

    def flags(self) -> list[str]:
        """The seed, the solvers and the points as flags would state them, for the record."""
        flags = []
        if self.seed is not None:
            flags += ["--seed", str(self.seed)]
        if self.solvers:
            flags += ["--solvers", *(solver_text(solver) for solver in self.solvers)]
        for name, condition in self.where.items():
            flags += ["--where", where_text(name, condition)]
        return [without_folders(word) for word in flags]


class Draft:
    """A config under one profile. Its keys are validated, and its grids are not yet expanded.

    Args:
        source: The config as it is written.
        document: Its keys under the profile, with the caller's solvers.
        profile: The profile's name.
        choices: What the caller says.

    Raises:
        ConfigError: A key is unknown, or has a bad value.
    """

    def __init__(self, source: Source, document: Keys, profile: str, choices: Choices) -> None:
        self.source = source
        self.document = document
        self.profile = profile
        self.choices = choices
        self.keys = validated(ExperimentKeys, document)
        self.items = [with_first_setting(item) for item in solver_items(document)]
        self.is_chosen = profile == choices.profile
        self.is_cut_down = profile == "quick" and "quick" not in declared_profiles(source.document)
        self.seed = self.keys.seed if choices.seed is None else choices.seed
        # A shipped config lies among installed packages, while the caller's solvers lie here.
        self.users_folder = Path() if source.is_shipped and choices.solvers else source.folder

    def runs_a_point(self, stated: int | None, default: int = _DEFAULT_RUNS) -> int:
        """The caller's number of runs, or else the config's, as far as the profile allows."""
        if self.choices.runs:
            return self.choices.runs
        runs = stated or default
        return min(runs, _QUICK_RUNS) if self.is_cut_down else runs

    def time_limit(self, stated: float) -> float:
        """The caller's time limit, or else the config's, as far as the profile allows."""
        if self.choices.time_limit:
            return float(self.choices.time_limit)
        return float(min(stated, _QUICK_SECONDS) if self.is_cut_down else stated)

    def grid_owner(self, item: SolverItem) -> Keys:
        """The mapping whose key `instances` has the grid of an item of `solvers`."""
        if item.settings.instances is None:
            return self.document
        owner = item.keys.copy()
        owner["instances"] = overridden_grid(self.document["instances"], item.settings.instances)
        return owner


class Resolved(NamedTuple):
    """An experiment, with what its figures and tables are checked against."""

    experiment: Experiment
    draft: Draft
    labels: set[str]  # under any profile, with and without their varied options
    axes: set[str]  # under any profile
    newcomers: list[str]  # the labels of the solvers that the caller added


class _Expanded(NamedTuple):
    """The points and the solvers of a draft. Some solvers may have no points."""

    points: list[Point]
    solvers: list[tuple[SolverItem, Entry]]


def check_size(drafts: Iterable[Draft]) -> None:
    """Count the runs before any point is made, as a short config can ask for gigabytes of them.

    Args:
        drafts: Those of one invocation. Under a profile that is not chosen, a point counts once.

    Raises:
        ConfigError: There are too many runs, or a grid has a mistake.
    """
    totals: Counter[str] = Counter()
    for draft in drafts:
        runs = draft.runs_a_point(draft.keys.runs) if draft.is_chosen else 1
        sharing = sum(item.settings.instances is None for item in draft.items)
        grids = [(draft.document, sharing)] if sharing else []
        for item in draft.items:
            if item.settings.instances is not None:
                grids.append((draft.grid_owner(item), 1))
        for owner, solvers in grids:
            for points in count_points(owner, draft.source.folder):
                totals[draft.profile] += points * runs * solvers
                if totals[draft.profile] > MAX_PLANNED_RUNS:
                    size = f"{totals[draft.profile]:,} runs or more"
                    raise error_at(_bad_size(size), draft.document, "runs")


def _bad_size(size: str) -> str:
    return f"the plan has {size}; it may have 1 to {MAX_PLANNED_RUNS:,}"


def resolve(chosen: Draft, others: Collection[Draft], wanted: PointFilter) -> Resolved | None:
    """Make the experiment of a config, without its figures and tables.

    Args:
        chosen: The config under the caller's profile.
        others: The config under its other profiles. They take the same steps, without their files
            being read, so that a mistake in one of them shows at once.
        wanted: Which of its points the caller wants.

    Returns:
        The experiment, or None if the caller wants none of its points.

    Raises:
        ConfigError: The config has a mistake, or plans no runs or too many.
    """
    expanded = _expand(chosen, wanted)
    variants = [expanded]
    for draft in others:
        variants.append(_expand(draft, PointFilter({})))
    is_varied = chosen.choices.where or chosen.choices.solvers
    if is_varied and not expanded.points:
        return None
    experiment = _experiment(chosen, expanded)

    labels: set[str] = set()
    axes: set[str] = set()
    files: list[Path] = []
    for variant in variants:
        points = list(variant.points)
        for _, entry in variant.solvers:
            labels.update([entry.label, entry.series])
            axes.update(entry.varied)
            files += entry.made_from
            if entry.tunable:
                points += entry.tunable.points
        for point in points:
            axes.update(point.parameters)
            files += point.made_from
    experiment.made_from = list(dict.fromkeys(files))
    newcomers = [entry.label for item, entry in expanded.solvers if _is_newcomer(item)]
    return Resolved(experiment, chosen, labels, axes, newcomers)


def _is_newcomer(item: SolverItem) -> bool:
    return item.keys.place == SOLVERS_FLAG


def _expand(draft: Draft, wanted: PointFilter) -> _Expanded:
    solvers = entries_of(draft.items, draft.users_folder)

    grids: dict[int | None, list[Point]] = {}
    for item in draft.items:
        if _grid_name(item) not in grids:
            owner = draft.grid_owner(item)
            wants_file = wanted.admits_file if draft.is_chosen else None
            grids[_grid_name(item)] = points_of(owner, draft.source.folder, wants_file)
    points = [point for point in joined_points(grids.values()) if wanted.admits(point)]

    numbers = {point.identity: number for number, point in enumerate(points)}
    covered = {}
    for grid_name, grid in grids.items():
        identities = (point.identity for point in grid)
        covered[grid_name] = [numbers[identity] for identity in identities if identity in numbers]

    parameters = {name for point in points for name in point.parameters}
    for item, entry in solvers:
        entry.points = covered[_grid_name(item)]
        entry.time_limit = draft.time_limit(item.settings.time_limit or draft.keys.time_limit)
        skipping = item.settings if "skip_harder" in item.keys else draft.keys
        entry.skip_harder = skipping.skip_harder
        own_points = [points[number] for number in entry.points]
        _check_problems(item, entry, own_points)
        for name in parameters.intersection(entry.varied):
            message = f"{name!r} is a parameter of the instances too"
            raise error_at(message, item.keys, "vary", name)
        if entry.skip_harder and any(point.n is None for point in own_points):
            raise error_at("skip_harder needs a generator with `n`", draft.document, "skip_harder")
    return _Expanded(points, solvers)


def _grid_name(item: SolverItem) -> int | None:
    """The items that have no grid of their own share the experiment's."""
    return None if item.settings.instances is None else item.number


def _check_problems(item: SolverItem, entry: Entry, points: list[Point]) -> None:
    """Refuse a solver that cannot solve the problem of one of its points."""
    examples = {point.problem: point for point in points if point.problem}
    with errors_at(item.keys):
        for point in examples.values():
            entry.method.check_problem(problem_at(point))


def _experiment(draft: Draft, expanded: _Expanded) -> Experiment:
    keys = draft.keys
    choices = draft.choices
    source = draft.source
    solvers = [entry for _, entry in expanded.solvers if entry.points]
    runs = draft.runs_a_point(keys.runs, _default_runs(expanded.points))
    planned_runs = runs * sum(len(entry.points) for entry in solvers)
    if not 0 < planned_runs <= MAX_PLANNED_RUNS:
        cause = "runs" if planned_runs else "instances"
        raise error_at(_bad_size(f"{planned_runs:,} runs"), draft.document, cause)
    _add_tunables(draft, expanded)
    if keys.published_time_limit and not choices.time_limit:
        _extend_limits(solvers, expanded.points, keys.published_time_limit)
    limits = {"time_limit": choices.time_limit, "memory_limit": choices.memory_limit}
    return Experiment(
        name=source.name,
        title=keys.title or source.name,
        description=keys.description,
        profile=choices.profile,
        runs=runs,
        seed=draft.seed,
        time_limit=draft.time_limit(keys.time_limit),
        memory_limit=choices.memory_limit or keys.memory_limit,
        overrides={name: limit for name, limit in limits.items() if limit},
        flags=choices.flags(),
        planned_runs=planned_runs,
        points=expanded.points,
        solvers=solvers,
        figures=[],
        tables=[],
        folder=draft.users_folder.resolve(),
        config=source.path,
        is_shipped=source.is_shipped,
    )


def _extend_limits(solvers: list[Entry], points: list[Point], seconds: float) -> None:
    """Give this limit to the cells for which the dissertation has a time."""
    from rflcs_experiments.thesis.published import finished_cells  # it needs pandas

    cells = finished_cells()
    for entry in solvers:
        entry.point_limits = {}
        for number in entry.points:
            point = points[number]
            if (entry.label, point.n, point.alphabet) in cells:
                entry.point_limits[number] = seconds


def _default_runs(points: list[Point]) -> int:
    """A file is one instance, so it is run once."""
    only_files = all(point.source for point in points)
    return 1 if only_files else _DEFAULT_RUNS


def _add_tunables(draft: Draft, expanded: _Expanded) -> None:
    """Give each tuned solver its training instances, and the rest of what its search needs."""
    tuned = [(item, entry) for item, entry in expanded.solvers if item.settings.tune is not None]
    if draft.keys.tuning and not tuned and not draft.choices.solvers:
        raise error_at("`tuning` needs a solver with `tune`", draft.document, "tuning")
    tuning = draft.keys.tuning or TuningKeys()
    if draft.is_cut_down:
        tuning = tuning.model_copy(update={"trials": min(tuning.trials, _QUICK_TRIALS)})
    for item, entry in tuned:
        if not entry.points:
            continue
        if tuning.instances is None:
            points = [expanded.points[number] for number in entry.points]
        else:
            points = _stated_training_points(draft, item)
            _check_problems(item, entry, points)
        check_training_points(points, expanded.points, draft.document)
        runs = _training_runs(draft, tuning, points)
        most_runs = tuning.trials * runs * len(points)
        if most_runs > MAX_PLANNED_RUNS:
            raise error_at(_bad_size(f"{most_runs:,} training runs"), draft.document, "tuning")
        instances = training_instances(points, runs, draft.seed)
        entry.tunable = tunable_of(item, entry, tuning, instances, draft.users_folder)


def _stated_training_points(draft: Draft, item: SolverItem) -> list[Point]:
    """As in a solver's own grid, a mapping changes only the keys that it names."""
    owner = draft.document["tuning"].copy()
    test_grid = draft.grid_owner(item)["instances"]
    owner["instances"] = overridden_grid(test_grid, owner["instances"])
    return points_of(owner, draft.source.folder, wants_file=lambda path: True)


def _training_runs(draft: Draft, tuning: TuningKeys, points: list[Point]) -> int:
    return draft.runs_a_point(tuning.runs or draft.keys.runs, _default_runs(points))
