"""Which figures and tables each experiment gets, and the order of the experiments.

A spec is the declaration of one figure or table. It belongs to the experiment that declares it,
and may draw on the runs of others.
"""

import re
from collections import Counter
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from rflcs_experiments.report.outline import Configs
from rflcs_plots.defaults import default_comparison, default_figures, default_means
from rflcs_plots.specs import FigureSpec, TableSpec

AnySpec: TypeAlias = FigureSpec | TableSpec


class Contents(NamedTuple):
    """The specs of one experiment.

    Attributes:
        experiment: Its name.
        section: Its section of the dissertation, or empty.
        declared: The specs in its config.
        defaults: The specs for what these lack.
    """

    experiment: str
    section: str
    declared: list[AnySpec]
    defaults: list[AnySpec]


def is_varied(config: dict[str, Any]) -> bool:
    """Whether it ran with other solvers, another seed or only some of its points."""
    return bool(config.get("flags"))


def is_reproduction(configs: Configs) -> bool:
    """Whether the experiments are compared with several sections of the dissertation.

    Such a report is about the dissertation. One on a single section, as from a variation of one
    of its configs, is about its own results first. Experiments that flags varied do not count.
    """
    sections = set()
    for config in configs.values():
        if is_varied(config):
            continue
        for spec in config["figures"] + config["tables"]:
            if spec.get("published") and spec.get("section"):
                sections.add(spec["section"])
    return len(sections) > 1


def contents_of(runs: pd.DataFrame, configs: Configs) -> list[Contents]:
    """The contents of each experiment: the varied ones, and then in the dissertation's order."""
    figures = _declared(configs, "figures", FigureSpec)
    tables = _declared(configs, "tables", TableSpec)
    everyones = [spec for name in configs for spec in figures[name] + tables[name]]
    reproduction = is_reproduction(configs)
    contents = []
    for name in configs:
        declared = figures[name] + tables[name]
        showing = [spec for spec in everyones if name in spec.experiments]
        own_runs = runs[runs["experiment"] == name]
        reproduces = reproduction and not is_varied(configs[name])
        defaults = _defaults(own_runs, declared, showing, reproduces)
        assigned = [_assigned_to(name, spec, prefix=True) for spec in defaults]
        contents.append(Contents(name, _earliest_section(declared or showing), declared, assigned))
    contents.sort(key=lambda own: _reading_order(own.section))
    contents.sort(key=lambda own: not is_varied(configs[own.experiment]))
    return contents


def _defaults(
    runs: pd.DataFrame, declared: list[AnySpec], showing: list[AnySpec], reproduces: bool
) -> list[AnySpec]:
    """What an experiment lacks, given its own specs, and all the specs that show its runs."""
    if runs.empty:
        return []
    defaults: list[AnySpec] = []
    if not declared and not any(isinstance(spec, FigureSpec) for spec in showing):
        defaults += default_figures(runs)
    has_verdicts = reproduces and any(spec.published for spec in showing)
    if not has_verdicts and not any(spec.kind == "comparison" for spec in declared):
        defaults.append(default_comparison(runs))
    if not any(isinstance(spec, TableSpec) for spec in declared + showing):
        defaults.append(default_means(runs))
    return defaults


def _declared(configs: Configs, key: str, kind: type[AnySpec]) -> dict[str, list[AnySpec]]:
    """The figures or the tables. A name that two experiments use gets the experiment's as well."""
    specs = {}
    users: Counter[str] = Counter()
    for name, config in configs.items():
        specs[name] = [kind.model_validate(keys) for keys in config[key]]
        users.update({spec.name.casefold() for spec in specs[name]})
    for name, own in specs.items():
        specs[name] = [
            _assigned_to(name, spec, prefix=users[spec.name.casefold()] > 1) for spec in own
        ]
    return specs


def _assigned_to(experiment: str, spec: AnySpec, *, prefix: bool) -> AnySpec:
    name = f"{experiment}-{spec.name}" if prefix else spec.name
    return spec.model_copy(update={"name": name, "experiments": spec.experiments or (experiment,)})


def _earliest_section(specs: list[AnySpec]) -> str:
    sections = [spec.section for spec in specs if spec.section]
    return min(sections, key=_reading_order, default="")


def _reading_order(section: str) -> list[str]:
    """Sorts 5.6 before 7.11 before A.1, and no section after them all."""
    parts = re.findall(r"\w+", section) or ["~"]
    return [part.zfill(4) if part.isdigit() else part for part in parts]
