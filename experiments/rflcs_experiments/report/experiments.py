"""A section for each experiment: its answer, its figures and its tables."""

import shlex
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from rflcs_experiments.record.experiment import Profile
from rflcs_experiments.report.checks import Checked, SpecChecker
from rflcs_experiments.report.contents import Contents, contents_of
from rflcs_experiments.report.outline import (
    Configs,
    FileNames,
    NamedFigure,
    NamedTable,
    PageSection,
    Topic,
)
from rflcs_experiments.thesis.published import section_title
from rflcs_plots.answer import answer
from rflcs_plots.figures import make_chart
from rflcs_plots.labels import count_of
from rflcs_plots.specs import FigureSpec, TableSpec
from rflcs_plots.summary import status_counts
from rflcs_plots.tables import make_tables

_OVERLAY_PROFILE: Profile = "reference"  # its figures always show the published values


def experiment_sections(
    runs: pd.DataFrame, configs: Configs, checker: SpecChecker, names: FileNames, overlay: bool
) -> list[PageSection]:
    """The sections, in the dissertation's order. The checker collects what is amiss in them."""
    builder = _SectionBuilder(runs, configs, checker, names, overlay)
    return [builder.build(contents) for contents in contents_of(runs, configs)]


@dataclass
class _SectionBuilder:
    runs: pd.DataFrame
    configs: Configs
    checker: SpecChecker
    names: FileNames
    overlay: bool

    def build(self, contents: Contents) -> PageSection:
        config = self.configs[contents.experiment]
        own_runs = self.runs[self.runs["experiment"] == contents.experiment]
        section = self._empty_section(contents)
        section.description = config.get("description", "")
        section.lines.append(_describe(own_runs, config))
        companions = []
        for declared in contents.declared + contents.defaults:
            checked = self.checker.check(declared, contents.experiment)
            if checked is None:
                continue
            if isinstance(checked.spec, FigureSpec):
                overlay = self.overlay or config["profile"] == _OVERLAY_PROFILE
                section.figures += self._figures(checked, checked.spec, overlay)
                continue
            table, *own_companions = self._tables(checked, checked.spec)
            if checked.spec.kind == "comparison" and section.comparison is None:
                section.comparison = table
                section.answer = answer(own_runs)
            else:
                section.tables.append(table._replace(folded=declared in contents.defaults))
            companions += own_companions
        section.tables += companions
        return section

    def _empty_section(self, contents: Contents) -> PageSection:
        name = contents.experiment
        title = self.configs[name].get("title") or name
        if len(self.configs) == 1:  # the report has its title
            title = "Results"
        if contents.section:
            return PageSection(title, Topic(contents.section, section_title(contents.section)))
        return PageSection(title, Topic(name, title))

    def _figures(self, checked: Checked, spec: FigureSpec, overlay: bool) -> list[NamedFigure]:
        """The spec's figure, unless it is empty for a cause that a warning gives."""
        wants_published = (overlay or spec.overlay) and spec.kind == "line"
        published = self.checker.published(checked) if wants_published else None
        chart = make_chart(checked.runs, spec, published)
        for warning in chart.warnings:
            self.checker.warn(spec, warning)
        if chart.warnings and not chart.has_values:
            return []
        source = f"After section {spec.section} of the dissertation." if spec.section else ""
        sentences = [spec.caption, source, *chart.notes, *checked.notes]
        caption = " ".join(sentence for sentence in sentences if sentence)
        return [NamedFigure(self.names.new("figures", spec.name), chart, caption)]

    def _tables(self, checked: Checked, spec: TableSpec) -> list[NamedTable]:
        """The spec's table, and then any that go with it, such as `NAME-pairs`."""
        tables = make_tables(checked.runs, spec, self.checker.published(checked))
        named = []
        for suffix, table in tables.items():
            name = self.names.new("tables", spec.name + suffix)
            with_notes = replace(table, notes=table.notes + checked.notes)
            if suffix:
                named.append(NamedTable(name, with_notes, folded=True))
            else:
                named.append(NamedTable(name, with_notes, featured=spec.featured))
        return named


def _describe(runs: pd.DataFrame, config: dict[str, Any]) -> str:
    text = (
        f"Experiment {config['name']}, profile {config['profile']}, seed {config['seed']}: "
        f"{count_of(len(runs), 'run')}"
    )
    if statuses := status_counts(runs):
        text += f" ({statuses})"
    if flags := config.get("flags"):
        text += f", with {shlex.join(flags)}"
    return f"{text}."
