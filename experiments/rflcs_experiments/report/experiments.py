"""A section for each experiment: which figures and tables it gets, and what is amiss in them.

A spec is the declaration of one figure or table. It belongs to the experiment that declares it,
and may draw on the runs of others.
"""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeAlias

import pandas as pd

from rflcs.errors import InputError, unknown_name
from rflcs_experiments.record.experiment import Profile
from rflcs_experiments.report.diagnostics import some_of
from rflcs_experiments.report.outline import (
    Configs,
    FileNames,
    NamedFigure,
    NamedTable,
    PageSection,
    Topic,
)
from rflcs_experiments.thesis.published import comparable_runs, published_values, section_title
from rflcs_plots.defaults import default_comparison, default_figures, default_means
from rflcs_plots.figures import make_chart
from rflcs_plots.grid import axes_of
from rflcs_plots.labels import all_limits, count_of
from rflcs_plots.metrics import fault_in, is_time, metric_names, uses_gap
from rflcs_plots.runs import FINISHED, of_solvers
from rflcs_plots.selection import select
from rflcs_plots.specs import FigureSpec, TableSpec
from rflcs_plots.summary import solvers_with, status_counts
from rflcs_plots.tables import make_tables

_Spec: TypeAlias = FigureSpec | TableSpec

_OVERLAY_PROFILE: Profile = "reference"  # its figures always show the published values

# Warnings that are given once, with the names of all the figures and tables that they concern.
_NO_RUNS = "Left out, since no run belongs in them: {}."
_MIXED_MACHINES = "Times from different machines meet in {}. The flag --rerun sample compares them."
_MIXED_LIMITS = (
    "Runs that an earlier version stored under other limits meet in {}; each states its limits. "
    "Run the experiments again to bring them under one."
)
_NOT_COMPARABLE = (
    "The dissertation's values are left out of {}: they are for uniform sequences of equal length."
)

_NO_GAP = "there is no gap without a proof, a best known length or a second solver to measure from."


def experiment_sections(
    runs: pd.DataFrame,
    configs: Configs,
    names: FileNames,
    overlay: bool,
    speeds_known: bool = False,
) -> tuple[list[PageSection], list[str], list[str]]:
    """The sections in the dissertation's order, and the errors and warnings about their specs."""
    specs = _specs_by_experiment(runs, configs)
    numbers = {name: _dissertation_section(name, specs) for name in configs}
    builder = _SectionBuilder(runs, configs, names, overlay, speeds_known)
    sections = [
        builder.build(name, numbers[name], specs[name])
        for name in sorted(configs, key=lambda name: _reading_order(numbers[name]))
    ]
    return sections, builder.errors, builder.warnings()


def _specs_by_experiment(runs: pd.DataFrame, configs: Configs) -> dict[str, list[_Spec]]:
    """The specs that each experiment declares, then the defaults for what it lacks."""
    figures = _declared(configs, "figures", FigureSpec)
    tables = _declared(configs, "tables", TableSpec)
    specs = {name: figures[name] + tables[name] for name in configs}
    declared = [spec for own in specs.values() for spec in own]
    for name in runs["experiment"].unique():
        own_runs = runs[runs["experiment"] == name]
        showing = [spec for spec in declared if name in spec.experiments]
        defaults: list[_Spec] = []
        if not specs[name] and not any(isinstance(spec, FigureSpec) for spec in showing):
            defaults += default_figures(own_runs)
        if not tables[name] and not any(isinstance(spec, TableSpec) for spec in showing):
            defaults.append(default_means(own_runs))
        has_comparison = any(spec.kind == "comparison" for spec in tables[name])
        if not has_comparison and not any(spec.published for spec in showing):
            defaults.append(default_comparison())
        specs[name] += [_assigned_to(name, spec, prefix=True) for spec in defaults]
    return specs


def _declared(configs: Configs, key: str, kind: type[_Spec]) -> dict[str, list[_Spec]]:
    """The figures or the tables. A name that two experiments use gets the experiment's as well."""
    specs = {
        name: [kind.model_validate(spec) for spec in config.get(key) or ()]
        for name, config in configs.items()
    }
    users: Counter[str] = Counter()
    for own in specs.values():
        users.update({spec.name.casefold() for spec in own})
    return {
        name: [_assigned_to(name, spec, prefix=users[spec.name.casefold()] > 1) for spec in own]
        for name, own in specs.items()
    }


def _assigned_to(experiment: str, spec: _Spec, *, prefix: bool) -> _Spec:
    name = f"{experiment}-{spec.name}" if prefix else spec.name
    return spec.model_copy(update={"name": name, "experiments": spec.experiments or (experiment,)})


def _dissertation_section(name: str, specs: dict[str, list[_Spec]]) -> str:
    """The earliest section that the experiment's specs name, or else the specs that show it."""
    showing = [spec for own in specs.values() for spec in own if name in spec.experiments]
    numbers = [spec.section for spec in specs[name] or showing if spec.section]
    return min(numbers, key=_reading_order, default="")


def _reading_order(section: str) -> list[str]:
    """Sorts 5.6 before 7.11 before A.1, and no section after them all."""
    parts = re.findall(r"\w+", section) or ["~"]
    return [part.zfill(4) if part.isdigit() else part for part in parts]


@dataclass
class _SectionBuilder:
    """Works out the figures and tables, and collects the errors and warnings about them."""

    runs: pd.DataFrame
    configs: Configs
    names: FileNames
    overlay: bool
    speeds_known: bool  # the set-up page says how the machines compare
    errors: list[str] = field(default_factory=list)
    _single_warnings: list[str] = field(default_factory=list)
    _shared_warnings: dict[str, list[str]] = field(default_factory=dict)  # to the specs' names

    def build(self, experiment: str, number: str, specs: list[_Spec]) -> PageSection:
        """`number` is the experiment's section of the dissertation, or empty."""
        config = self.configs[experiment]
        title = (config.get("title") or experiment) if len(self.configs) > 1 else "Results"
        topic = Topic(number, section_title(number)) if number else Topic(experiment, title)
        own_runs = self.runs[self.runs["experiment"] == experiment]
        lines = [config.get("description", ""), _describe(own_runs, config)]
        section = PageSection(title, topic, [line for line in lines if line])
        for declared in specs:
            spec = self._without_other_limits(declared, experiment)
            runs = self._select(spec)
            if runs.empty:
                self._warn_shared(spec, _NO_RUNS)
                continue
            if not self._check_metrics(runs, spec):
                continue
            notes = self._check_conditions(runs, spec)
            if isinstance(spec, FigureSpec):
                overlay = self.overlay or spec.overlay or config["profile"] == _OVERLAY_PROFILE
                section.figures.append(self._figure(runs, spec, notes, overlay))
            else:
                section.tables += self._tables(runs, spec, notes)
        return section

    def warnings(self) -> list[str]:
        shared = [text.format(some_of(names)) for text, names in self._shared_warnings.items()]
        return self._single_warnings + shared

    def _warn(self, spec: _Spec, text: str) -> None:
        self._single_warnings.append(f"{spec.name}: {text}")

    def _warn_shared(self, spec: _Spec, text: str) -> None:
        self._shared_warnings.setdefault(text, []).append(spec.name)

    def _without_other_limits(self, spec: _Spec, owner: str) -> _Spec:
        """Drop the experiments to which flags or a profile gave other limits than the owner's.

        Limits that differ under the same profile and flags stay: the configs ask for them.
        """
        present = [name for name in spec.experiments if name in self.configs]
        if len(present) < 2:
            return spec
        base = self.configs[owner if owner in present else present[0]]
        dropped = []
        for name in present:
            config = self.configs[name]
            limits, base_limits = _PlannedLimits.of(config), _PlannedLimits.of(base)
            if limits != base_limits and _profile_and_flags(config) != _profile_and_flags(base):
                dropped.append(name)
                self._warn(
                    spec,
                    f"leaves out {name}, which has other limits ({limits}) than {base['name']} "
                    f"({base_limits}). Run both with the same profile and flags.",
                )
        kept = tuple(name for name in spec.experiments if name not in dropped)
        return spec.model_copy(update={"experiments": kept})

    def _select(self, spec: _Spec) -> pd.DataFrame:
        """The spec's runs. An unknown axis leaves none, and other unknown names are passed over."""
        unknown_axes = _unknown_axes(self.runs, spec)
        runs = self.runs.iloc[:0] if unknown_axes else select(self.runs, spec)
        for text in unknown_axes + _unknown_names(spec, self.configs):
            self._warn(spec, text)
        return runs

    @cached_property
    def _known_metrics(self) -> list[str]:
        return metric_names(self.runs)

    def _check_metrics(self, runs: pd.DataFrame, spec: _Spec) -> bool:
        """Report the metrics that no run has, and return whether anything is left to show.

        Solvers name their statistics only in their results, so a config cannot be checked for them.
        """
        if isinstance(spec, FigureSpec):
            shown = [self._check_metric(runs, spec, metric) for metric in spec.metric_names()]
            return all(shown)
        shown = [
            self._check_metric(of_solvers(runs, column.solvers), spec, column.metric)
            for column in spec.listed_metrics()
        ]
        return any(shown) or not shown

    def _check_metric(self, runs: pd.DataFrame, spec: _Spec, metric: str) -> bool:
        # A solver that never finished a run might have reported the metric.
        candidates, fault = solvers_with(runs, metric), fault_in(metric, self._known_metrics)
        if fault is None and not candidates:
            self._warn(spec, _NO_GAP if uses_gap(metric) else f"no run has a value of {metric}.")
        elif fault and runs["status"].isin(FINISHED).any():
            text = f"{fault} The metrics are {', '.join(metric_names(runs))}."
            if candidates or self._is_incomplete(spec):
                self._warn(spec, f"{text} A solver that has not finished may have others.")
            else:
                self.errors.append(f"{spec.name}: {text}")
            return False
        return bool(candidates)

    def _is_incomplete(self, spec: _Spec) -> bool:
        """Whether one of its experiments is missing, or has a solver that has not run yet."""
        ran = self.runs.groupby("experiment")["solver"].nunique()
        return any(
            name not in self.configs or ran.get(name, 0) < len(self.configs[name]["solvers"])
            for name in spec.experiments
        )

    def _check_conditions(self, runs: pd.DataFrame, spec: _Spec) -> list[str]:
        """Warn of mixed limits and machines, and return the notes for the caption."""
        if len(all_limits(runs)) > 1 and _has_unplanned_limits(runs, self.configs):
            self._warn_shared(spec, _MIXED_LIMITS)
        machines = sorted(set(runs["machine"][runs["seconds"].notna()].unique()) - {""})
        if len(machines) < 2 or self.speeds_known or not _shows_times(spec):
            return []
        self._warn_shared(spec, _MIXED_MACHINES)
        return [f"The times come from {len(machines)} different machines ({', '.join(machines)})."]

    def _figure(
        self, runs: pd.DataFrame, spec: FigureSpec, notes: list[str], overlay: bool
    ) -> NamedFigure:
        published = self._published(runs, spec) if overlay and spec.kind == "line" else None
        chart = make_chart(runs, spec, published)
        source = f"After section {spec.section} of the dissertation." if spec.section else ""
        caption = " ".join(filter(None, [spec.caption, source, *chart.notes, *notes]))
        return NamedFigure(self.names.new("figures", spec.name), chart, caption)

    def _tables(self, runs: pd.DataFrame, spec: TableSpec, notes: list[str]) -> list[NamedTable]:
        """The spec's table, and any that go with it, such as `NAME-pairs`."""
        return [
            NamedTable(
                name=self.names.new("tables", spec.name + suffix),
                table=replace(table, notes=[*table.notes, *notes]),
                featured=spec.featured and not suffix,
            )
            for suffix, table in make_tables(runs, spec, self._published(runs, spec)).items()
        ]

    def _published(self, runs: pd.DataFrame, spec: _Spec) -> pd.DataFrame | None:
        if spec.published is None:
            return None
        if comparable_runs(runs).empty:
            self._warn_shared(spec, _NOT_COMPARABLE)
            return None
        try:
            return published_values(spec.published)
        except InputError as error:
            self._warn(spec, str(error))
            return None


def _describe(runs: pd.DataFrame, config: dict[str, Any]) -> str:
    text = (
        f"Experiment {config['name']}, profile {config['profile']}, seed {config['seed']}: "
        f"{count_of(len(runs), 'run')}"
    )
    statuses = status_counts(runs)
    return f"{text} ({statuses})." if statuses else f"{text}."


class _PlannedLimits(NamedTuple):
    """The limits in an experiment's plan. Its solvers may have time limits of their own."""

    seconds: tuple[float, ...]
    megabytes: float | None

    @classmethod
    def of(cls, config: dict[str, Any]) -> Self:
        seconds = {entry["time_limit"] for entry in config["solvers"]}
        seconds.update(*(entry["point_limits"].values() for entry in config["solvers"]))
        return cls(tuple(sorted(seconds)), config.get("memory_limit"))

    def __str__(self) -> str:
        seconds = " and ".join(f"{limit:g} s" for limit in self.seconds)
        return f"{seconds}, {self.megabytes:g} MB" if self.megabytes else seconds


def _profile_and_flags(config: dict[str, Any]) -> tuple[str, dict[str, float]]:
    return config["profile"], config.get("overrides") or {}


def _has_unplanned_limits(runs: pd.DataFrame, configs: Configs) -> bool:
    """Whether a run's time limit is none of its experiment's, as can happen in an old record."""
    used = runs[["experiment", "time_limit"]].drop_duplicates()
    return any(
        limit not in _PlannedLimits.of(configs[experiment]).seconds
        for experiment, limit in used.itertuples(index=False)
    )


def _shows_times(spec: _Spec) -> bool:
    return spec.kind in ("anytime", "comparison") or any(map(is_time, spec.metric_names()))


def _unknown_axes(runs: pd.DataFrame, spec: _Spec) -> list[str]:
    """A config's validation misses these where the spec draws on experiments of another config."""
    used = [name for _, name in spec.axis_names()]
    if not used:
        return []
    known = axes_of(runs[runs["experiment"].isin(spec.experiments)])
    return [unknown_name("axis", name, known) for name in used if name not in known]


def _unknown_names(spec: _Spec, configs: Configs) -> list[str]:
    """A warning for each experiment or solver in the spec that the record lacks."""
    if absent := [name for name in spec.experiments if name not in configs]:
        return [f"lacks the runs of {', '.join(absent)}, which this record does not hold."]
    entries = [entry for name in spec.experiments for entry in configs[name]["solvers"]]
    labels = {entry.get(key) or entry["label"] for entry in entries for key in ("label", "series")}
    unknown = [name for name in spec.solver_names() if name not in labels]
    return [unknown_name("solver", name, labels) for name in unknown]
