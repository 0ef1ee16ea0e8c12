"""A resolved experiment: explicit points and solvers, in the form that the record stores."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from pydantic import BaseModel, ConfigDict, Field, field_serializer

from rflcs_experiments.record.files import Files
from rflcs_experiments.record.runs import Limits, RunKey
from rflcs_experiments.record.tuning import Tuning

MAX_PLANNED_RUNS = 1_000_000

Profile: TypeAlias = Literal["quick", "standard", "reference", "full"]
PROFILES: tuple[str, ...] = get_args(Profile)

SkipRule: TypeAlias = Literal["smaller-alphabet", "larger-alphabet", "larger-n"]


class Published(BaseModel):
    """A file's values in its first table of best known values, and the best of all its tables."""

    file: str
    length: int | None = None
    bound: int | None = None
    seconds: float | None = None
    best_length: int | None = None  # these two only if there are several tables
    best_bound: int | None = None


class Point(BaseModel):
    """A generator and its named parameters, or one file. Any other field is a parameter.

    `written` has each parameter that the config gave as a share of n, with every way in which it
    was given: `{"alphabet": [64, "n/2"]}` where two values of an axis meet at n = 128. Figures
    join points by it. It is no part of a run's identity.
    """

    model_config = ConfigDict(extra="allow")

    key: str
    n: int | None = None
    alphabet: int | None = None
    source: str | None = None
    published: Published | None = None
    problem: str | None = None  # its name, unless each solver solves its own
    written: dict[str, list[int | str]] = {}
    seed: int | None = None  # with `runs`: where merged experiments differed in these
    runs: int | None = None
    recipe: Any = Field(None, exclude=True)  # makes its instances
    keywords: dict[str, Any] = Field({}, exclude=True)  # that state its problem, as typed
    made_from: list[Path] = Field([], exclude=True)  # the user's files

    @property
    def identity(self) -> str:
        """Files with the same instance count once, unless a group or a table names them."""
        named = self.published or "group" in (self.model_extra or ())
        if self.source and named:
            return f"{self.key} {self.source} {self.cell} {self.published and self.published.file}"
        return self.key

    @property
    def generator(self) -> str:
        """The generator's name, or "files"."""
        return "files" if self.source else self.key.partition("/")[0].partition("@")[0]

    @property
    def parameters(self) -> dict[str, Any]:
        """Its n and alphabet, where it has them, and its other parameters."""
        sizes = {"n": self.n, "alphabet": self.alphabet}
        return {k: v for k, v in sizes.items() if v is not None} | (self.model_extra or {})

    @property
    def cell(self) -> dict[str, Any]:
        """The parameters that the points in one row of a table share."""
        parameters = self.parameters
        grouped = self.source and "group" in parameters
        sizes = ("n", "alphabet") if grouped else ()  # they may differ within a group
        return {name: value for name, value in parameters.items() if name not in sizes}

    def ways_written(self, name: str) -> list[Any]:
        """Every way in which the config gave a parameter. An m that it left out is n."""
        return self.written.get(name, [self.parameters.get(name, "n")])

    def joined_with(self, other: "Point") -> "Point":
        """This point, with the ways in which an equal point was written too."""
        written = {
            name: list(dict.fromkeys(self.ways_written(name) + other.ways_written(name)))
            for name in self.written | other.written
        }
        return self.model_copy(update={"written": written})

    def stored(self) -> dict[str, Any]:
        """The point as JSON. An empty `written` is kept: the loader estimates a missing one."""
        return self.model_dump(mode="json", exclude_defaults=True) | {"written": self.written}


class Entry(BaseModel):
    """An algorithm and its named options, as an experiment uses it."""

    label: str
    key: str
    algorithm: str
    problem: str
    exact: bool
    options: dict[str, Any]
    time_limit: float
    point_limits: dict[int, float] = {}  # in place of it, at these of its points
    skip_harder: SkipRule | None = None
    points: list[int]  # indices into the experiment's points
    series: str = ""  # the label without the varied options
    varied: dict[str, Any] = {}
    plans_by_limit: bool = False
    method: Any = Field(None, exclude=True)  # runs it
    made_from: list[Path] = Field([], exclude=True)  # the user's files
    version: str = Field("", exclude=True)  # of its code now; each stored run has its own
    tunable: Any = Field(None, exclude=True)  # if its best setting is still to be found

    @property
    def names(self) -> set[str]:
        """The names by which `--rerun` knows it, in lower case."""
        return {name.lower() for name in (self.label, self.series, self.algorithm) if name}

    @property
    def is_anytime(self) -> bool:
        """Whether it is a heuristic whose solution at the time limit is its answer.

        The library's other heuristics build one solution, and have only a part of it by then.
        """
        is_own = "@" in self.key
        return not self.exact and (self.plans_by_limit or is_own)


class PlannedRun(NamedTuple):
    """One run of an experiment."""

    key: RunKey
    entry: Entry
    point: Point
    number: int  # among the instances of its cell
    limits: Limits
    experiment: str  # its name
    snapshots: set[str]  # its experiment's
    folder: Path  # likewise


class Origin(BaseModel):
    """What `rflcs archive` needs to find an experiment's files. Names are as in `files.name_of`."""

    folder: str  # the config's, as seen from the folder of results
    config: str | None = None  # which of the files is the config, or the script that holds it
    files: Files = {}  # the config and those that it names, as seen from `folder`
    runs: int | None = None  # if a flag set them


class Experiment(BaseModel):
    """A config under one profile, with its grids and varied options expanded.

    An experiment that tunes a solver is served by two more, which no comparison shows. The one
    whose `role` is "tuning" has the training runs. The one whose `role` is "defaults" runs the
    tuned solvers with their default options on the test instances.
    """

    name: str
    title: str
    description: str = ""
    profile: str
    runs: int
    seed: int
    time_limit: float
    memory_limit: float | None = None
    memory_share: float = 0  # of the machine, for a run, where there is no `memory_limit`
    overrides: dict[str, float] = {}  # the limits that flags set
    flags: list[str] = []  # `--seed`, `--solvers` and `--where`, if the caller varied the config
    planned_runs: int
    points: list[Point]
    solvers: list[Entry]
    figures: list[dict[str, Any]]
    tables: list[dict[str, Any]]
    role: Literal["test", "tuning", "defaults"] = "test"
    serves: str | None = None  # the name of the experiment whose solvers are tuned
    tunings: list[Tuning] = []  # if its role is "tuning"
    snapshots: set[str] = set()  # those that count: the user's files were as they have them
    legacy: bool = False  # a plan of format 1 shows each run under the limit that it was made with
    folder: Path = Field(Path("/"), exclude=True)  # the config's, from which files are named
    origin: Origin | None = None
    config: Path | None = Field(None, exclude=True)
    is_shipped: bool = False  # its config comes with rflcs
    made_from: list[Path] = Field(
        default=[], exclude=True
    )  # the files that it names, under any profile

    @property
    def has_own_code(self) -> bool:
        """Whether a user's solver or generator takes part."""
        keys = [entry.key for entry in self.solvers] + [point.key for point in self.points]
        return any("@" in key for key in keys)

    @field_serializer("snapshots")
    def _in_order(self, snapshots: set[str]) -> list[str]:
        return sorted(snapshots)

    def stored(self) -> dict[str, Any]:
        """The experiment as JSON, without what only this process can use."""
        stored = self.model_dump(mode="json", exclude={"points"})
        stored["points"] = [point.stored() for point in self.points]
        return stored

    def planned(self) -> Iterator[PlannedRun]:
        """Every run, with those on one instance next to each other."""
        megabytes = self.memory_limit or self.memory_share
        states_memory = self.memory_limit is not None
        solvers_at: dict[int, list[tuple[Entry, Limits]]] = defaultdict(list)
        for entry in self.solvers:
            seconds_at = dict.fromkeys(entry.points, entry.time_limit) | entry.point_limits
            for index, seconds in seconds_at.items():
                solvers_at[index].append((entry, Limits(seconds, megabytes, states_memory)))

        shared = (self.name, self.snapshots, self.folder)
        numbered: Counter[str] = Counter()
        for index, point in enumerate(self.points):
            runs = point.runs or self.runs
            seed = self.seed if point.seed is None else point.seed
            cell = f"{point.generator} {point.cell}"
            first = numbered[cell]
            numbered[cell] += runs
            for run in range(runs):
                for entry, limits in solvers_at[index]:
                    key = RunKey(entry.key, point.key, seed, run)
                    yield PlannedRun(key, entry, point, first + run, limits, *shared)


def with_settings(name: str, settings: Mapping[str, Any]) -> str:
    """A name followed by its settings, as in a solver's label or key.

    >>> with_settings("branch-and-cut", {"heuristics": ["greedy"], "elimination": False})
    'branch-and-cut heuristics=[greedy] elimination=false'
    """
    words = (f"{key}={as_text(value)}" for key, value in settings.items())
    return " ".join([name, *words]).strip()


def as_text(value: Any) -> str:
    """A value as a config would give it, without quotes or spaces."""
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False).replace('"', "")
