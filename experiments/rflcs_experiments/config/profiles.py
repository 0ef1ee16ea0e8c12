"""Profiles: the sets of keys that override a config, such as `quick`."""

from typing import Any

from rflcs.errors import unknown_name
from rflcs_experiments.config.document import Items, Keys, error_at, mapping_at
from rflcs_experiments.config.schema import as_list, grid_kind
from rflcs_experiments.record.experiment import PROFILES

_NO_PROFILE = ""
_GENERATOR_KEYS = {"generator", "n", "alphabet", "reps"}


def profiles_in(document: Keys) -> list[str]:
    """The profiles that a document or its solvers declare.

    If there are any, the list starts with "", which stands for the config without a profile.
    """
    owners = [document, *as_list(document.get("solvers"))]
    declared: list[str] = []
    for owner in owners:
        if isinstance(owner, Keys):
            declared += declared_profiles(owner)
    if not declared:
        return []
    return [_NO_PROFILE, *dict.fromkeys(declared)]


def declared_profiles(keys: Keys) -> dict[str, Keys]:
    """The overrides of each profile that a document, or one of its solvers, declares."""
    if keys.get("profiles") is None:
        return {}
    declared = {}
    for name, overrides in mapping_at(keys, "profiles", example="`quick:`").items():
        if name.lower() not in PROFILES:
            raise error_at(unknown_name("profile", name, PROFILES), keys, "profiles", name)
        if overrides is not None:
            declared[name.lower()] = mapping_at(keys, "profiles", name, example="`runs: 2`")
    return declared


def apply_profile(document: Keys, profile: str) -> Keys:
    """Return a copy of the document with a profile applied, first at the top and then by solver."""
    applied = _overridden(document, profile).copy()
    solvers = applied.get("solvers")
    if isinstance(solvers, Items):
        items = [_overridden(item, profile) for item in solvers]
        applied["solvers"] = Items(items, solvers.places)
    elif isinstance(solvers, Keys):
        applied["solvers"] = _overridden(solvers, profile)
    return applied


def _overridden(keys: Any, profile: str) -> Any:
    if not isinstance(keys, Keys):
        return keys
    overrides = declared_profiles(keys).get(profile)
    if overrides is None:
        return keys
    merged = keys.overridden_by(overrides)
    if "instances" in overrides:
        merged["instances"] = overridden_grid(keys.get("instances"), overrides["instances"])
    tuning, tuning_overrides = keys.get("tuning"), overrides.get("tuning")
    if isinstance(tuning, Keys) and isinstance(tuning_overrides, Keys):
        merged["tuning"] = tuning.overridden_by(tuning_overrides)
    return merged


def overridden_grid(base: Any, override: Any) -> Any:
    """Apply an override of `instances` to a grid, or to each of a list of grids.

    A mapping changes just the keys that it names, unless it names another source of instances.
    Then it replaces the grid, as a list always does.
    """
    if not isinstance(override, Keys):
        return override
    if isinstance(base, Items) and base:
        grids = [overridden_grid(grid, override) for grid in base]
        return Items(grids, base.places)
    if _has_same_source(base, override):
        return base.overridden_by(override)
    return override


def _has_same_source(base: Any, override: Keys) -> bool:
    """Whether the override keeps the base's source: files, pairs, or the very same generator."""
    if not isinstance(base, Keys):
        return False
    base_kind = grid_kind(base)
    if base_kind != "generator":
        other_kinds = {*_GENERATOR_KEYS, "files", "pairs"} - {base_kind}
        return other_kinds.isdisjoint(override)
    if "files" in override:
        return False
    if "pairs" in override and "pairs" not in base:  # a user's generator may have this parameter
        return False
    generator = base.get("generator", "uniform")
    return bool(override.get("generator", generator) == generator)
