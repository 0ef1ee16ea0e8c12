"""The keys of a config, which docs/configs.md describes, and the settings that go beside it."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from rflcs.errors import unknown_name
from rflcs.problem import PROBLEMS
from rflcs_experiments.config.document import Keys, validated
from rflcs_experiments.config.values import megabytes, seconds, whole_number
from rflcs_experiments.record.experiment import Profile, SkipRule


def as_list(value: Any) -> Any:
    """One value may stand for a list of it."""
    return value if isinstance(value, list) else [value]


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
Seconds = Annotated[float, BeforeValidator(seconds)]
Megabytes = Annotated[float, BeforeValidator(megabytes)]
Skip = Annotated[SkipRule | None, BeforeValidator(_skip_rule)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)


class ExperimentKeys(_Strict):
    """One YAML document, after its profile is applied."""

    name: Text | None = None
    title: str = ""
    description: str = ""
    runs: Count | None = None
    seed: Annotated[int, BeforeValidator(whole_number), Field(ge=0, lt=2**64)] = 0
    time_limit: Seconds = 60
    memory_limit: Megabytes | None = None
    skip_harder: Skip = None
    instances: Any  # a grid, or a list of grids whose points are joined
    solvers: Annotated[list[Any], Listed, Field(min_length=1)]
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


class Settings(_Strict):
    """The flags of `rflcs run`, which are also the keywords of `run`."""

    out: Path | None = None
    profile: Annotated[Profile, AnyCase] = "standard"
    runs: Count | None = None
    time_limit: Seconds | None = None
    memory_limit: Megabytes | None = None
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
