"""What a caller sets beside the configs: the flags of `rflcs run`, and the keywords of `run`."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from rflcs_experiments.config.located import Keys, validated
from rflcs_experiments.config.quantities import whole_number
from rflcs_experiments.config.schema import AnyCase, Listed, Megabytes, Seconds, Strict
from rflcs_experiments.record.experiment import Profile

Count = Annotated[int, BeforeValidator(whole_number), Field(ge=1)]


class Settings(Strict):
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
    keys = Keys("run")
    keys.update({name: value for name, value in given.items() if value is not None})
    keys.places = dict.fromkeys(keys, keys.place)
    return validated(Settings, keys)
