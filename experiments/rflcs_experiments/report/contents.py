"""A section for each experiment, with its charts and tables worked out."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs_experiments.report.checks import some_of
from rflcs_experiments.report.declarations import Configs, specs_by_experiment
from rflcs_experiments.report.outline import FileNames, NamedFigure, NamedTable, Section
from rflcs_experiments.thesis import published_values
from rflcs_plots.figures import make_chart
from rflcs_plots.metrics import count_of
from rflcs_plots.runs import select
from rflcs_plots.specs import FigureSpec, Spec, TableSpec
from rflcs_plots.summary import has_metric, solvers_with, status_counts
from rflcs_plots.tables import make_tables


@dataclass
class Contents:
    sections: list[Section] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    names: FileNames = field(default_factory=FileNames)


def make_contents(runs: pd.DataFrame, configs: Configs, *, overlay: bool) -> Contents:
    contents, empty = Contents(), []
    for name, specs in specs_by_experiment(runs, configs).items():
        config = configs[name]
        lines = [config.get("description", ""), _facts(runs[runs["experiment"] == name], config)]
        number = next((f"{spec.section} " for spec in specs if spec.section), "")
        title = number + (config.get("title") or name) if len(configs) > 1 else "Results"
        section = Section(title, list(filter(None, lines)))
        for spec in specs:
            chosen = select(runs, spec)
            contents.warnings += [f"{spec.name}: {text}" for text in _doubts(chosen, spec, configs)]
            if chosen.empty:
                empty.append(spec.name)
            elif isinstance(spec, FigureSpec):
                _add_figure(contents, section, chosen, spec, overlay=overlay)
            elif isinstance(spec, TableSpec):
                _add_tables(contents, section, chosen, spec)
        contents.sections.append(section)
    if empty:
        contents.warnings.append(f"Left out, since no run belongs in them: {some_of(empty)}.")
    return contents


def _facts(runs: pd.DataFrame, config: dict[str, Any]) -> str:
    counts = status_counts(runs)
    return (
        f"Experiment {config['name']}, profile {config['profile']}, seed {config['seed']}: "
        f"{count_of(len(runs), 'run')}{f' ({counts})' if counts else ''}."
    )


def _add_figure(
    contents: Contents, section: Section, runs: pd.DataFrame, spec: FigureSpec, *, overlay: bool
) -> None:
    wanted = spec.kind == "line" and (overlay or spec.overlay)
    chart = make_chart(runs, spec, _published(contents, spec) if wanted else None)
    source = f"After section {spec.section} of the dissertation." if spec.section else ""
    caption = " ".join(filter(None, [spec.caption, source, *chart.notes]))
    section.figures.append(NamedFigure(contents.names.new("figures", spec.name), chart, caption))


def _add_tables(contents: Contents, section: Section, runs: pd.DataFrame, spec: TableSpec) -> None:
    for suffix, table in make_tables(runs, spec, _published(contents, spec)).items():
        section.tables.append(NamedTable(contents.names.new("tables", spec.name + suffix), table))


def _published(contents: Contents, spec: Spec) -> pd.DataFrame | None:
    try:
        return None if spec.published is None else published_values(spec.published)
    except InputError as error:
        contents.warnings.append(f"{spec.name}: {error}")
        return None


def _doubts(runs: pd.DataFrame, spec: Spec, configs: Configs) -> list[str]:
    """The names in a spec that stand for nothing. The rest of it is still drawn."""
    if absent := [name for name in spec.experiments if name not in configs]:
        return [f"lacks the runs of {', '.join(absent)}, which this record does not hold."]
    labels = [entry["label"] for name in spec.experiments for entry in configs[name]["solvers"]]
    columns = spec.metrics if isinstance(spec, TableSpec) else ()
    named = dict.fromkeys([*spec.solvers, *(name for c in columns for name in c.solvers)])
    doubts = [unknown_name("solver", name, labels) for name in named if name not in labels]
    metrics = [spec.y] if isinstance(spec, FigureSpec) else [column.metric for column in columns]
    known = [str(name) for name in runs if has_metric(runs, str(name))]
    return doubts + [
        unknown_name("metric", metric, known)
        for metric in metrics
        if metric not in known and not runs.empty and not solvers_with(runs, metric)
    ]
