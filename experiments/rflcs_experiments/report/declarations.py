"""Which figures and tables each experiment gets, what their files are called, and slips in them."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias, TypeVar

import pandas as pd

from rflcs.errors import unknown_name
from rflcs_plots.defaults import default_comparison, default_figures, default_means
from rflcs_plots.points import axes_of
from rflcs_plots.specs import FigureSpec, Spec, TableSpec
from rflcs_plots.summary import has_metric, solvers_with

Configs: TypeAlias = Mapping[str, dict[str, Any]]
AnySpec = TypeVar("AnySpec", bound=Spec)


class Declared(NamedTuple):
    experiment: str
    section: str  # of the dissertation, or empty
    specs: list[Spec]


def declared(runs: pd.DataFrame, configs: Configs) -> list[Declared]:
    """Each experiment's specs, with `experiments` filled in, in the dissertation's order."""
    figures, tables = (
        _written(configs, "figures", FigureSpec),
        _written(configs, "tables", TableSpec),
    )
    drawn, tabled = _drawn_on(figures), _drawn_on(tables)
    specs: dict[str, list[Spec]] = {name: [*figures[name], *tables[name]] for name in configs}
    published = {
        name
        for own in specs.values()
        for spec in own
        if spec.published
        for name in spec.experiments
    }
    for key, own in runs.groupby("experiment"):
        name = str(key)
        added: list[Spec] = []
        if name not in drawn and not specs[name]:
            added += default_figures(own)
        if name not in tabled and not tables[name]:
            added.append(default_means(own))
        if name not in published and all(spec.kind != "comparison" for spec in tables[name]):
            added.append(default_comparison())
        specs[name] += [_owned(spec, name, qualify=True) for spec in added]
    found = [Declared(name, _section_of(name, specs), specs[name]) for name in specs]
    return sorted(found, key=lambda one: _place(one.section))


def _written(configs: Configs, key: str, kind: type[AnySpec]) -> dict[str, list[AnySpec]]:
    specs = {name: list(map(kind.model_validate, configs[name].get(key) or ())) for name in configs}
    users = Counter(used for own in specs.values() for used in {s.name.casefold() for s in own})
    return {
        name: [_owned(spec, name, qualify=users[spec.name.casefold()] > 1) for spec in own]
        for name, own in specs.items()
    }


def _owned(spec: AnySpec, experiment: str, *, qualify: bool) -> AnySpec:
    name = f"{experiment}-{spec.name}" if qualify else spec.name
    return spec.model_copy(update={"name": name, "experiments": spec.experiments or (experiment,)})


def _drawn_on(specs: Mapping[str, list[AnySpec]]) -> set[str]:
    return {name for own in specs.values() for spec in own for name in spec.experiments}


def _section_of(name: str, specs: Mapping[str, list[Spec]]) -> str:
    """An experiment without specs of its own goes with those that draw on it."""
    users = specs[name] or [s for own in specs.values() for s in own if name in s.experiments]
    return min((spec.section for spec in users if spec.section), key=_place, default="")


def _place(section: str) -> list[str]:
    """Sorts 5.6 before 7.11 before A.1, and no section after them all."""
    parts = re.findall(r"\w+", section) or ["~"]
    return [part.zfill(4) if part.isdigit() else part for part in parts]


def unknown_axes(runs: pd.DataFrame, spec: Spec) -> list[str]:
    """A config cannot check them against experiments that it does not hold."""
    if not (used := [name for _, name in spec.axis_names()]):
        return []
    known = axes_of(runs[runs["experiment"].isin(spec.experiments)])
    return [unknown_name("axis", name, known) for name in used if name not in known]


def doubts(runs: pd.DataFrame, spec: Spec, configs: Configs) -> list[str]:
    """The names in a spec that stand for nothing. The rest of it is still drawn."""
    if absent := [name for name in spec.experiments if name not in configs]:
        return [f"lacks the runs of {', '.join(absent)}, which this record does not hold."]
    entries = [entry for name in spec.experiments for entry in configs[name]["solvers"]]
    labels = {entry.get(key) or entry["label"] for entry in entries for key in ("label", "series")}
    columns = spec.metrics if isinstance(spec, TableSpec) else ()
    named = dict.fromkeys([*spec.solvers, *(name for c in columns for name in c.solvers)])
    unknown = [unknown_name("solver", name, labels) for name in named if name not in labels]
    metrics = [spec.y] if isinstance(spec, FigureSpec) else [column.metric for column in columns]
    known = [str(name) for name in runs if has_metric(runs, str(name))]
    return unknown + [
        unknown_name("metric", metric, known)
        for metric in metrics
        if metric not in known and not runs.empty and not solvers_with(runs, metric)
    ]
