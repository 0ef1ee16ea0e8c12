"""Profiles, and the other places where some keys override others."""

from typing import Any

from rflcs.errors import unknown_name
from rflcs_experiments.config.located import Items, Keys, mapping_at, mistake
from rflcs_experiments.record.experiment import PROFILES


def declared_profiles(keys: Keys) -> dict[str, Keys]:
    if keys.get("profiles") is None:
        return {}
    declared = {}
    for name, overrides in mapping_at(keys, "profiles", example="`quick:`").items():
        if name.lower() not in PROFILES:
            raise mistake(unknown_name("profile", name, PROFILES), keys, "profiles", name)
        if overrides is not None:
            declared[name.lower()] = mapping_at(keys, "profiles", name, example="`runs: 2`")
    return declared


def under_profile(keys: Keys, profile: str) -> Keys:
    overrides = declared_profiles(keys).get(profile)
    if overrides is None:
        return keys
    merged = keys.overridden_by(overrides)
    if "instances" in overrides:
        merged["instances"] = overridden_grid(keys.get("instances"), overrides["instances"])
    return merged


def overridden_grid(base: Any, override: Any) -> Any:
    """A mapping changes only its own keys, in each grid of the base. A list replaces the base."""
    if not isinstance(override, Keys):
        return override
    if isinstance(base, Items) and base:
        grids = Items()
        grids.extend(overridden_grid(grid, override) for grid in base)
        grids.places = base.places
        return grids
    return base.overridden_by(override) if _same_kind(base, override) else override


def _same_kind(base: Any, override: Keys) -> bool:
    if not isinstance(base, Keys):
        return False
    if "files" in base:
        return not override.keys() & {"generator", "n", "alphabet", "reps"}
    generator = base.get("generator", "uniform")
    return "files" not in override and override.get("generator", generator) == generator
