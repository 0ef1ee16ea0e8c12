"""Which figures and tables each experiment gets, and what their files are called."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any, TypeAlias, TypeVar

import pandas as pd

from rflcs_plots.defaults import default_comparison, default_figures, default_means
from rflcs_plots.specs import FigureSpec, Spec, TableSpec

Configs: TypeAlias = Mapping[str, dict[str, Any]]
AnySpec = TypeVar("AnySpec", bound=Spec)


def specs_by_experiment(runs: pd.DataFrame, configs: Configs) -> dict[str, list[Spec]]:
    """Each experiment's specs, with `experiments` filled in, in the dissertation's order."""
    figures, tables = (
        _declared(configs, "figures", FigureSpec),
        _declared(configs, "tables", TableSpec),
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
            added.append(default_means())
        if name not in published and all(spec.kind != "comparison" for spec in tables[name]):
            added.append(default_comparison())
        specs[name] += [_owned(spec, name, qualify=True) for spec in added]
    return {name: specs[name] for name in sorted(specs, key=lambda name: _place(specs[name]))}


def _declared(configs: Configs, key: str, kind: type[AnySpec]) -> dict[str, list[AnySpec]]:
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


def _place(specs: list[Spec]) -> list[str]:
    """Sorts 5.6 before 7.11 before A.1, and experiments of no section after them all."""
    places = [re.findall(r"\w+", spec.section) for spec in specs if spec.section]
    padded = [[part.zfill(4) if part.isdigit() else part for part in place] for place in places]
    return min(padded, default=["~"])
