"""A section for each experiment, with its charts and tables worked out."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from rflcs import InputError
from rflcs_experiments.report.checks import some_of
from rflcs_experiments.report.conditions import (
    has_unplanned_limits,
    machines_note,
    shows_times,
    under_one_limit,
)
from rflcs_experiments.report.declarations import Configs, declared, doubts, unknown_axes
from rflcs_experiments.report.outline import FileNames, NamedFigure, NamedTable, Section, Topic
from rflcs_experiments.thesis.matching import comparable
from rflcs_experiments.thesis.published import published_values, section_title
from rflcs_plots.figures import make_chart
from rflcs_plots.metrics import count_of
from rflcs_plots.runs import select
from rflcs_plots.specs import FigureSpec, Spec, TableSpec
from rflcs_plots.summary import status_counts
from rflcs_plots.tables import make_tables

_EMPTY = "Left out, since no run belongs in them: {}."
_MACHINES = "Times from different machines meet in {}."
_LIMITS = (
    "Runs that an earlier version stored under other limits meet in {}; each states its limits. "
    "Run the experiments again to bring them under one."
)
_UNLIKE = (
    "The dissertation's values are left out of {}: they are for uniform sequences of equal length."
)


@dataclass
class Contents:
    configs: Configs
    overlay: bool
    sections: list[Section] = field(default_factory=list)
    names: FileNames = field(default_factory=FileNames)
    _remarks: list[str] = field(default_factory=list)
    _flagged: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    @property
    def warnings(self) -> list[str]:
        flagged = [text.format(some_of(names)) for text, names in self._flagged.items()]
        return self._remarks + flagged

    def add(self, runs: pd.DataFrame, spec: Spec, owner: str) -> None:
        """Put a figure or table into the last section."""
        spec, left_out = under_one_limit(spec, owner, self.configs)
        unknown = unknown_axes(runs, spec)
        runs = runs.iloc[:0] if unknown else select(runs, spec)
        remarks = left_out + unknown + doubts(runs, spec, self.configs)
        self._remarks += [f"{spec.name}: {text}" for text in remarks]
        if runs.empty:
            self._flagged[_EMPTY].append(spec.name)
            return
        if has_unplanned_limits(runs, self.configs):
            self._flagged[_LIMITS].append(spec.name)
        if notes := list(filter(None, [machines_note(runs) if shows_times(spec) else ""])):
            self._flagged[_MACHINES].append(spec.name)
        if isinstance(spec, FigureSpec):
            overlay = self.overlay or self.configs[owner]["profile"] == "reference"
            self._add_figure(runs, spec, notes, overlay=overlay or spec.overlay)
        elif isinstance(spec, TableSpec):
            self._add_tables(runs, spec, notes)

    def _add_figure(
        self, runs: pd.DataFrame, spec: FigureSpec, notes: list[str], *, overlay: bool
    ) -> None:
        published = self._published(runs, spec) if overlay and spec.kind == "line" else None
        chart = make_chart(runs, spec, published)
        source = f"After section {spec.section} of the dissertation." if spec.section else ""
        caption = " ".join(filter(None, [spec.caption, source, *chart.notes, *notes]))
        figure = NamedFigure(self.names.new("figures", spec.name), chart, caption)
        self.sections[-1].figures.append(figure)

    def _add_tables(self, runs: pd.DataFrame, spec: TableSpec, notes: list[str]) -> None:
        for suffix, table in make_tables(runs, spec, self._published(runs, spec)).items():
            name = self.names.new("tables", spec.name + suffix)
            noted = replace(table, notes=[*table.notes, *notes])
            self.sections[-1].tables.append(NamedTable(name, noted, spec.featured and not suffix))

    def _published(self, runs: pd.DataFrame, spec: Spec) -> pd.DataFrame | None:
        if spec.published is None:
            return None
        if comparable(runs).empty:
            self._flagged[_UNLIKE].append(spec.name)
            return None
        try:
            return published_values(spec.published)
        except InputError as error:
            self._remarks.append(f"{spec.name}: {error}")
            return None


def make_contents(runs: pd.DataFrame, configs: Configs, *, overlay: bool) -> Contents:
    contents = Contents(configs, overlay)
    for name, number, specs in declared(runs, configs):
        config = configs[name]
        lines = [config.get("description", ""), _facts(runs[runs["experiment"] == name], config)]
        title = (config.get("title") or name) if len(configs) > 1 else "Results"
        topic = Topic(number, section_title(number)) if number else Topic(name, title)
        contents.sections.append(Section(title, topic, list(filter(None, lines))))
        for spec in specs:
            contents.add(runs, spec, name)
    return contents


def _facts(runs: pd.DataFrame, config: dict[str, Any]) -> str:
    counts = status_counts(runs)
    return (
        f"Experiment {config['name']}, profile {config['profile']}, seed {config['seed']}: "
        f"{count_of(len(runs), 'run')}{f' ({counts})' if counts else ''}."
    )
