"""The keys of a config. docs/configs.md describes each."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from rflcs_experiments.config.quantities import megabytes, seconds, whole_number
from rflcs_experiments.record.experiment import SkipRule


def as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _skip_rule(value: Any) -> Any:
    if isinstance(value, bool):
        return "smaller-alphabet" if value else None
    return _lower(value)


Listed, AnyCase = BeforeValidator(as_list), BeforeValidator(_lower)
Text = Annotated[str, Field(min_length=1, max_length=200)]
Seconds = Annotated[float, BeforeValidator(seconds)]
Megabytes = Annotated[float, BeforeValidator(megabytes)]
Skip = Annotated[SkipRule | None, BeforeValidator(_skip_rule)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)


class ExperimentKeys(Strict):
    """One YAML document, after its profile is applied."""

    name: Text | None = None
    title: str = ""
    description: str = ""
    runs: Annotated[int, BeforeValidator(whole_number), Field(ge=1)] | None = None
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


class ClaimKeys(BaseModel):
    """What a user's own solver says of itself."""

    model_config = ConfigDict(extra="allow")

    problem: Annotated[Literal["rflcs", "lcs"], AnyCase] = "rflcs"
    exact: bool = False
