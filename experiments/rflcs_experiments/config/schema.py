"""The keys of a config, which docs/configs.md describes, and the settings that go beside it."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from rflcs.errors import unknown_name
from rflcs.problem import PROBLEMS
from rflcs_experiments.config.document import Keys, validated
from rflcs_experiments.config.shorthand import where_keys
from rflcs_experiments.config.values import megabytes, seconds, whole_number
from rflcs_experiments.record.experiment import Profile, SkipRule
from rflcs_plots.specs.common import Better, Where


def as_list(value: Any) -> Any:
    """One value may stand for a list of it."""
    return value if isinstance(value, list) else [value]


def grid_kind(grid: Keys) -> Literal["generator", "files", "pairs"]:
    """Where a grid's instances come from. A user's generator may have a parameter of any name."""
    if "generator" in grid:
        return "generator"
    if "pairs" in grid:
        return "pairs"
    if any(key.startswith("file") for key in grid):  # `file` is then reported as misspelt
        return "files"
    return "generator"


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _skip_rule(value: Any) -> Any:
    if isinstance(value, bool):
        return "smaller-alphabet" if value else None
    return _lower(value)


def _problem(name: str) -> str:
    if name not in PROBLEMS:
        raise ValueError(unknown_name("problem", name, PROBLEMS))
    return name


Listed, AnyCase = BeforeValidator(as_list), BeforeValidator(_lower)
Text = Annotated[str, Field(min_length=1, max_length=200)]
Count = Annotated[int, BeforeValidator(whole_number), Field(ge=1)]
Seed = Annotated[int, BeforeValidator(whole_number), Field(ge=0, lt=2**64)]
Seconds = Annotated[float, BeforeValidator(seconds)]
Megabytes = Annotated[float, BeforeValidator(megabytes)]
Skip = Annotated[SkipRule | None, BeforeValidator(_skip_rule)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)


class TuningKeys(_Strict):
    """How the solvers that have `tune` are tuned."""

    trials: Annotated[Count, Field(le=10_000)] = 80
    batch: Count = 4  # trials that run side by side
    instances: Any = None  # as a solver's own grid
    runs: Count | None = None
    metric: Text | None = None
    better: Annotated[Better | None, AnyCase] = None


class ExperimentKeys(_Strict):
    """One YAML document, after its profile is applied."""

    name: Text | None = None
    title: str = ""
    description: str = ""
    runs: Count | None = None
    seed: Seed = 0
    time_limit: Seconds = 60
    published_time_limit: Seconds | None = None
    memory_limit: Megabytes | None = None
    skip_harder: Skip = None
    instances: Any  # a grid, or a list of grids whose points are joined
    solvers: Annotated[list[Any], Listed, Field(min_length=1)]
    tuning: TuningKeys | None = None
    figures: Annotated[list[Any], Listed] | None = None
    tables: Annotated[list[Any], Listed] | None = None
    profiles: Any = None  # profile -> keys that override those above


class EntryKeys(BaseModel):
    """One item of `solvers`. Any other key is an option of the solver."""

    model_config = ConfigDict(extra="allow", str_strip_whitespace=True)

    solver: str | None = None
    python: Any = None  # FILE.py:FUNCTION, MODULE:FUNCTION, or the function itself
    command: Any = None
    label: Text | None = None
    vary: Any = None  # option -> its values; each combination is a solver
    tune: Any = None  # option -> its values; the best combination is the solver
    instances: Any = None  # a mapping overrides keys of the experiment's grid; a list replaces it
    time_limit: Seconds | None = None
    skip_harder: Skip = None
    profiles: Any = None  # profile -> keys that override those of this entry


class FileKeys(BaseModel):
    """A grid of files. Any other key goes to `rflcs.read_instance`."""

    model_config = ConfigDict(extra="allow")

    files: Any
    best_known: Annotated[list[str], Listed] | None = None
    group: Annotated[list[Annotated[Literal["folder", "name"], AnyCase]], Listed] = []
    obtain: str = ""  # where to get the files, for the error when they are missing


class ClaimKeys(BaseModel):
    """What a user's own solver says of itself."""

    model_config = ConfigDict(extra="allow")

    problem: Annotated[str, AnyCase, AfterValidator(_problem)] = "rflcs"
    exact: bool = False
    depends: Annotated[list[Text], Listed] | None = None  # patterns of files


def _conditions(where: Any) -> Any:
    """`where` may be text, as it is typed after the flag."""
    if isinstance(where, str | list):
        return where_keys(as_list(where))
    return where


class Settings(_Strict):
    """The flags of `rflcs run`, which are also the keywords of `run`."""

    out: Path | None = None
    profile: Annotated[Profile, AnyCase] = "standard"
    runs: Count | None = None
    time_limit: Seconds | None = None
    memory_limit: Megabytes | None = None
    seed: Seed | None = None
    solvers: Annotated[list[Any], Listed] = Field(default_factory=list)
    where: Annotated[Where, BeforeValidator(_conditions)] = Field(default_factory=dict)
    jobs: Count | None = None
    scheduler: str | None = None
    rerun: Annotated[list[str], Listed] = Field(default_factory=list)
    no_report: bool = False


def settings_of(**given: Any) -> Settings:
    """Validate a caller's settings.

    Args:
        given: Fields of `Settings`. None stands for the default.

    Returns:
        The settings.

    Raises:
        ConfigError: A name is unknown, or a value is bad.
    """
    keys = Keys("run")
    keys.update({name: value for name, value in given.items() if value is not None})
    keys.places = dict.fromkeys(keys, keys.place)
    return validated(Settings, keys)
