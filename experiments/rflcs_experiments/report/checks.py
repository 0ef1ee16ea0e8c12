"""What is amiss in a figure or a table: unknown names, and runs that cannot be compared."""

from functools import cached_property
from typing import Any, NamedTuple, Self

import pandas as pd

from rflcs.errors import InputError, unknown_name
from rflcs_experiments.report.contents import AnySpec, is_reproduction
from rflcs_experiments.report.diagnostics import some_of
from rflcs_experiments.report.outline import Configs
from rflcs_experiments.report.speeds import Speeds
from rflcs_experiments.thesis.published import comparable_runs, published_values
from rflcs_plots.grid import axes_of
from rflcs_plots.labels import all_limits
from rflcs_plots.metrics import fault_in, is_time, metric_names, uses_gap, values_of
from rflcs_plots.runs import FINISHED, of_solvers
from rflcs_plots.selection import select
from rflcs_plots.specs import FigureSpec
from rflcs_plots.summary import solvers_with

_ALIKE_SPEEDS = 1.2  # machines whose speeds differ by at most this factor need no warning

# Warnings that are given once, with the names of all the figures and tables that they concern.
_NO_RUNS = "Left out, since no run belongs in them: {}."
_MIXED_MACHINES = "Times from different machines meet in {}. The flag --rerun sample compares them."
_UNLIKE_MACHINES = (
    "Times from machines of unlike speeds meet in {}; each states the factor. The flag --rerun all "
    "redoes the runs on one."
)
_MIXED_LIMITS = (
    "Runs that an earlier version stored under other limits meet in {}; each states its limits. "
    "Run the experiments again to bring them under one."
)
_NOT_COMPARABLE = (
    "The dissertation's values are left out of {}: they are for uniform sequences of equal length."
)

_NO_GAP = "there is no gap without a proof, a best known length or a second solver to measure from."


class Checked(NamedTuple):
    """A spec that has something to show, with its runs and the sentences that its caption needs."""

    spec: AnySpec
    runs: pd.DataFrame
    notes: list[str]


class SpecChecker:
    """Finds the runs of each spec, and collects the errors and warnings about all specs."""

    def __init__(self, runs: pd.DataFrame, configs: Configs, speeds: Speeds) -> None:
        self.errors: list[str] = []
        self._runs = runs
        self._configs = configs
        self._speeds = speeds
        self._single_warnings: list[str] = []
        self._shared_warnings: dict[str, list[str]] = {}  # to the names of the specs

    @property
    def warnings(self) -> list[str]:
        shared = [text.format(some_of(names)) for text, names in self._shared_warnings.items()]
        return self._single_warnings + shared

    def check(self, spec: AnySpec, owner: str) -> Checked | None:
        """Check a spec of the experiment `owner`. The result is None if nothing is left to show."""
        spec = self._without_other_limits(spec, owner)
        runs = self._select(spec)
        # What the config declares may not fit the solvers and points that flags chose.
        flags = self._configs[owner].get("flags", ())
        if runs.empty:
            if "--where" not in flags and "--solvers" not in flags:
                self._warn_shared(spec, _NO_RUNS)
            return None
        if not self._check_metrics(runs, spec, may_lack="--solvers" in flags):
            return None
        if len(all_limits(runs)) > 1 and _has_unplanned_limits(runs, self._configs):
            self._warn_shared(spec, _MIXED_LIMITS)
        return Checked(spec, runs, self._check_machines(runs, spec))

    def published(self, checked: Checked) -> pd.DataFrame | None:
        """The dissertation's values that the spec names, if they can stand beside its runs."""
        spec = checked.spec
        if spec.published is None:
            return None
        if comparable_runs(checked.runs).empty:
            self._warn_shared(spec, _NOT_COMPARABLE)
            return None
        try:
            return published_values(spec.published)
        except InputError as error:
            self.warn(spec, str(error))
            return None

    def warn(self, spec: AnySpec, text: str) -> None:
        self._single_warnings.append(f"{spec.name}: {text}")

    def _warn_shared(self, spec: AnySpec, text: str) -> None:
        self._shared_warnings.setdefault(text, []).append(spec.name)

    def _without_other_limits(self, spec: AnySpec, owner: str) -> AnySpec:
        """Drop the experiments to which flags or a profile gave other limits than the owner's.

        Limits that differ under the same profile and flags stay: the configs ask for them.
        """
        present = [name for name in spec.experiments if name in self._configs]
        if len(present) < 2:
            return spec
        base = self._configs[owner if owner in present else present[0]]
        base_limits = _PlannedLimits.of(base)
        kept = list(spec.experiments)
        for name in present:
            config = self._configs[name]
            limits = _PlannedLimits.of(config)
            if limits != base_limits and _profile_and_flags(config) != _profile_and_flags(base):
                kept.remove(name)
                self.warn(
                    spec,
                    f"leaves out {name}, which has other limits ({limits}) than {base['name']} "
                    f"({base_limits}). Run both with the same profile and flags.",
                )
        return spec.model_copy(update={"experiments": tuple(kept)})

    def _select(self, spec: AnySpec) -> pd.DataFrame:
        """The spec's runs. An unknown axis leaves none, and other unknown names are passed over."""
        unknown_axes = _unknown_axes(self._runs, spec)
        for text in unknown_axes + _unknown_names(spec, self._configs):
            self.warn(spec, text)
        return self._runs.head(0) if unknown_axes else select(self._runs, spec)

    @cached_property
    def _known_metrics(self) -> list[str]:
        return metric_names(self._runs)

    def _check_metrics(self, runs: pd.DataFrame, spec: AnySpec, *, may_lack: bool) -> bool:
        """Whether anything is left to show. Unless it `may_lack` some, report the absent metrics.

        Solvers name their statistics only in their results, so a config cannot be checked for them.
        """
        if isinstance(spec, FigureSpec):
            asked = [(runs, metric) for metric in spec.metric_names()]
        else:
            asked = [(of_solvers(runs, one.solvers), one.metric) for one in spec.listed_metrics()]
        shown = []
        for own, metric in asked:
            is_lacking = may_lack and values_of(own, metric).isna().all()
            shown.append(not is_lacking and self._check_metric(own, spec, metric))
        if isinstance(spec, FigureSpec):
            return all(shown)
        return any(shown) or not shown

    def _check_metric(self, runs: pd.DataFrame, spec: AnySpec, metric: str) -> bool:
        # A solver that never finished a run might have reported the metric.
        candidates = solvers_with(runs, metric)
        fault = fault_in(metric, self._known_metrics)
        if fault and runs["status"].isin(FINISHED).any():
            text = f"{fault} The metrics are {', '.join(metric_names(runs))}."
            if candidates or self._is_incomplete(spec):
                self.warn(spec, f"{text} A solver that has not finished may have others.")
            else:
                self.errors.append(f"{spec.name}: {text}")
            return False
        if not fault and not candidates:
            self.warn(spec, _NO_GAP if uses_gap(metric) else f"no run has a value of {metric}.")
        return bool(candidates)

    def _is_incomplete(self, spec: AnySpec) -> bool:
        """Whether one of its experiments is missing, or has a solver that has not run yet."""
        solvers_run = self._runs.groupby("experiment")["solver"].nunique()
        for name in spec.experiments:
            if name not in self._configs:
                return True
            if solvers_run.get(name, 0) < len(self._configs[name]["solvers"]):
                return True
        return False

    def _check_machines(self, runs: pd.DataFrame, spec: AnySpec) -> list[str]:
        """Warn if times from different machines meet, and return the notes for the caption."""
        timed = runs[runs["seconds"].notna() & (runs["machine"] != "")]
        machines = sorted(timed["machine"].unique())
        if len(machines) < 2 or not _shows_times(spec):
            return []
        note = f"The times come from {len(machines)} different machines ({', '.join(machines)})"
        factor = self._speeds.widest_factor(timed)
        if factor is None:
            self._warn_shared(spec, _MIXED_MACHINES)
            return [f"{note}."]
        # A reproduction warns of the verdicts that the factor could change instead.
        if factor > _ALIKE_SPEEDS and not is_reproduction(self._configs):
            self._warn_shared(spec, _UNLIKE_MACHINES)
        return [f"{note}, whose speeds differ by a factor of {factor:.2f} on a sample."]


class _PlannedLimits(NamedTuple):
    """The limits in an experiment's plan. Its solvers may have time limits of their own."""

    seconds: tuple[float, ...]
    megabytes: float | None

    @classmethod
    def of(cls, config: dict[str, Any]) -> Self:
        seconds = set()
        for entry in config["solvers"]:
            seconds.add(entry["time_limit"])
            seconds.update(entry["point_limits"].values())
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


def _shows_times(spec: AnySpec) -> bool:
    return spec.kind in ("anytime", "comparison") or any(map(is_time, spec.metric_names()))


def _unknown_axes(runs: pd.DataFrame, spec: AnySpec) -> list[str]:
    """A config's validation misses these where the spec draws on experiments of another config."""
    used = [name for _, name in spec.axis_names()]
    if not used:
        return []
    known = axes_of(runs[runs["experiment"].isin(spec.experiments)])
    return [unknown_name("axis", name, known) for name in used if name not in known]


def _unknown_names(spec: AnySpec, configs: Configs) -> list[str]:
    """A warning for each experiment or solver in the spec that the record lacks."""
    if absent := [name for name in spec.experiments if name not in configs]:
        return [f"lacks the runs of {', '.join(absent)}, which this record does not hold."]
    labels = set()
    for name in spec.experiments:
        for entry in configs[name]["solvers"]:
            labels |= {entry["label"], entry.get("series") or entry["label"]}
    unknown = [name for name in spec.solver_names() if name not in labels]
    return [unknown_name("solver", name, labels) for name in unknown]
