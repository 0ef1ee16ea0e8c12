"""Whether the runs that meet in a figure or table were made under the same conditions."""

from typing import Any, NamedTuple, Self

import pandas as pd

from rflcs_experiments.report.declarations import Configs
from rflcs_plots.conditions import all_limits
from rflcs_plots.metrics import is_time
from rflcs_plots.specs import FigureSpec, Spec, TableSpec


class StatedLimits(NamedTuple):
    seconds: tuple[float, ...]
    megabytes: float | None

    @classmethod
    def of(cls, config: dict[str, Any]) -> Self:
        seconds = {entry["time_limit"] for entry in config["solvers"]}
        return cls(tuple(sorted(seconds)), config.get("memory_limit"))

    def __str__(self) -> str:
        seconds = " and ".join(f"{limit:g} s" for limit in self.seconds)
        return f"{seconds}, {self.megabytes:g} MB" if self.megabytes else seconds


def under_one_limit(spec: Spec, owner: str, configs: Configs) -> tuple[Spec, list[str]]:
    """The spec without the experiments that flags or a profile gave other limits, and warnings.

    Limits that differ under one profile and the same flags are what the configs ask for.
    """
    held = [name for name in spec.experiments if name in configs]
    if len(held) < 2:
        return spec, []
    own = configs[owner if owner in held else held[0]]
    apart = [
        name
        for name in held
        if _choices(configs[name]) != _choices(own)
        and StatedLimits.of(configs[name]) != StatedLimits.of(own)
    ]
    kept = tuple(name for name in spec.experiments if name not in apart)
    return spec.model_copy(update={"experiments": kept}), [
        f"leaves out {name}, which has other limits ({StatedLimits.of(configs[name])}) than "
        f"{own['name']} ({StatedLimits.of(own)}). Run both with the same profile and flags."
        for name in apart
    ]


def _choices(config: dict[str, Any]) -> tuple[str, dict[str, float]]:
    return config["profile"], config.get("overrides") or {}


def has_unplanned_limits(runs: pd.DataFrame, configs: Configs) -> bool:
    """A record of format 1 let a run serve a plan with another limit."""
    legacy = [name for name, config in configs.items() if config.get("legacy")]
    used = runs[runs["experiment"].isin(legacy)].groupby("experiment")["time_limit"].unique()
    return len(all_limits(runs)) > 1 and any(
        not set(limits) <= set(StatedLimits.of(configs[str(name)]).seconds)
        for name, limits in used.items()
    )


def machines_note(runs: pd.DataFrame) -> str:
    machines = sorted(set(runs["machine"][runs["seconds"].notna()].unique()) - {""})
    if len(machines) < 2:
        return ""
    return f"The times come from {len(machines)} different machines ({', '.join(machines)})."


def shows_times(spec: Spec) -> bool:
    if isinstance(spec, FigureSpec):
        return spec.kind == "anytime" or is_time(spec.y)
    return isinstance(spec, TableSpec) and (
        spec.kind == "comparison" or any(is_time(c.metric) for c in spec.metrics)
    )
