"""A section for each tuned solver: the setting that won, what it gained, and how it was found."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rflcs_experiments.record.experiment import Point, as_text, with_settings
from rflcs_experiments.record.tuning import Tuning
from rflcs_experiments.report.diagnostics import shortened, some_of
from rflcs_experiments.report.outline import (
    Configs,
    FileNames,
    NamedFigure,
    NamedTable,
    PageSection,
    Topic,
)
from rflcs_plots.figures.chart import Chart
from rflcs_plots.figures.trials import Score, parameters_chart, progress_chart
from rflcs_plots.labels import (
    count_of,
    digits_for,
    limit_words,
    metric_in_text,
    metric_label,
    number,
    p_is,
)
from rflcs_plots.significance import paired_tests
from rflcs_plots.specs import Better, is_number
from rflcs_plots.standings import values_by_instance, without_failures
from rflcs_plots.summary import scores
from rflcs_plots.tables.table import Table, table_from_frame

_UNITS = {"gap": "%", "par2": " s", "seconds": " s", "time_to_best": " s"}
_OUTCOMES = {"complete": "complete", "pruned": "dropped early", "failed": "failed"}


def tuning_sections(runs: pd.DataFrame, configs: Configs, names: FileNames) -> list[PageSection]:
    """The sections of all tunings, given all the runs and experiments of a record."""
    sections = []
    for training in configs.values():
        for stored in training.get("tunings", ()):
            tuned = _TunedSolver(runs, configs, training, Tuning.model_validate(stored))
            if not tuned.is_left_over():
                sections.append(tuned.section(names))
    return sections


@dataclass
class _TunedSolver:
    """A tuning, with the config of the experiment that has its training runs."""

    runs: pd.DataFrame
    configs: Configs
    training: dict[str, Any]
    tuning: Tuning

    def is_left_over(self) -> bool:
        """Whether the experiment has since run without this tuning's winner."""
        tested = self.configs.get(self.training["serves"])
        if tested is None or self.tuning.winner is None:
            return False
        winner = self.tuning.trials[self.tuning.winner]
        return _key_of(self.training, winner.label) != _key_of(tested, self.tuning.solver)

    def section(self, names: FileNames) -> PageSection:
        solver = self.tuning.solver
        experiment = self.training["name"]
        topic = Topic(experiment, f"Tuning for {self.training['serves']}")
        section = PageSection(f"Tuning of {solver}", topic)
        section.answer = [" ".join([self._outcome(), *self._gains()])]
        section.lines = [self._method(), *self._failures()]
        stem = f"{experiment}-{solver}"
        for kind, chart in self._charts(section.title).items():
            name = names.new("figures", f"{stem}-{kind}")
            section.figures.append(NamedFigure(name, chart, " ".join(chart.notes)))
        if self.tuning.trials:
            name = names.new("tables", f"{stem}-trials")
            section.tables.append(NamedTable(name, self._trials_table(), folded=True))
        return section

    def _outcome(self) -> str:
        tuning = self.tuning
        trials = count_of(len(tuning.trials), "trial")
        if tuning.winner is not None:
            setting = with_settings("", tuning.trials[tuning.winner].setting)
            return f"The best of {trials} is {setting}."
        if len(tuning.trials) >= tuning.budget:
            return "No setting has won, since all trials failed."
        return (
            f"The tuning has stopped after {trials} of {tuning.budget:,}, so no setting has won "
            "yet. Run the same command to go on."
        )

    def _gains(self) -> list[str]:
        """Sentences on the winner against the solver's defaults, on the test instances."""
        runs = self._tuned_and_default_runs()
        if self.tuning.winner is None or runs["solver"].nunique() < 2:
            return []
        # There is no gap if the defaults won, and no other solver ran.
        return _gain(runs, self.tuning.metric, self.tuning.better) or _gain(
            runs, "length", "higher"
        )

    def _tuned_and_default_runs(self) -> pd.DataFrame:
        """The solver's runs on the test instances, under the labels "test" and "defaults"."""
        tested = self.training["serves"]
        roles = {tested: "test"}
        for name, config in self.configs.items():
            if config.get("role") == "defaults" and config["serves"] == tested:
                roles[name] = "defaults"
        own = self.runs[self.runs["experiment"].isin(roles)]
        own = own[own["solver"] == self.tuning.solver]
        return own.assign(solver=own["experiment"].map(roles))

    def _method(self) -> str:
        """The budget and the training set, in sentences that a paper can quote."""
        tuning = self.tuning
        options = "; ".join(f"{name} among {_values(own)}" for name, own in tuning.axes.items())
        aim = "highest" if tuning.better == "higher" else "lowest"
        labels = {trial.label for trial in tuning.trials}
        entries = [entry for entry in self.training["solvers"] if entry["label"] in labels]
        limits = {entry["time_limit"] for entry in entries} or {self.training["time_limit"]}
        return (
            f"The options of {tuning.solver} ({options}) were tuned for the {aim} mean "
            f"{metric_in_text(tuning.metric)} with Optuna's TPE sampler and Wilcoxon pruner, in "
            f"{count_of(tuning.budget, 'trial')} with a time limit of "
            f"{limit_words(sorted(limits))} a run, on "
            f"{count_of(len(tuning.points), 'training instance')} ({self._training_set()}), none "
            "of which is a test instance."
        )

    def _training_set(self) -> str:
        """The files of the training instances, or their generators and parameters."""
        points = [Point(**self.training["points"][index]) for index in self.tuning.points]
        if files := [point.source for point in points if point.source]:
            return some_of(list(dict.fromkeys(files)))
        values: dict[str, list[Any]] = {}
        for point in points:
            for name in point.parameters:
                values.setdefault(name, []).append(point.ways_written(name)[0])
        generators = ", ".join(dict.fromkeys(point.generator for point in points))
        parameters = [f"{name} = {_values(own)}" for name, own in values.items()]
        return "; ".join([generators, *parameters])

    def _failures(self) -> list[str]:
        failed = [trial for trial in self.tuning.trials if trial.outcome == "failed"]
        if not failed:
            return []
        own = self.runs[self.runs["experiment"] == self.training["name"]]
        causes = own["error"][own["solver"].isin([trial.label for trial in failed])]
        sentence = f"{count_of(len(failed), 'trial')} failed, and could not win."
        if any(causes):
            sentence += f" The first cause: {shortened(causes[causes != ''].iloc[0])}"
        return [sentence]

    def _charts(self, title: str) -> dict[str, Chart]:
        tuning = self.tuning
        scored = []
        for index, trial in enumerate(tuning.trials):
            if trial.score is not None:
                is_complete = trial.outcome == "complete"
                is_winner = index == tuning.winner
                scored.append(Score(index + 1, trial.setting, trial.score, is_complete, is_winner))
        if not scored:
            return {}
        return {
            "progress": progress_chart(title, tuning.metric, tuning.better, scored),
            "parameters": parameters_chart(title, tuning.metric, tuning.axes, scored),
        }

    def _trials_table(self) -> Table:
        """A row for each trial, in their order."""
        tuning = self.tuning
        values = pd.Series([trial.score for trial in tuning.trials], dtype=float)
        digits = digits_for(tuning.metric, values)
        rows = []
        for index, trial in enumerate(tuning.trials):
            setting = [as_text(trial.setting[option]) for option in tuning.axes]
            outcome = "winner" if index == tuning.winner else _OUTCOMES[trial.outcome]
            rows.append(
                [index + 1, *setting, number(trial.score, digits), trial.instances, outcome]
            )
        columns = ["Trial", *tuning.axes, metric_label(tuning.metric), "Instances", "Outcome"]
        return table_from_frame(f"Trials of {tuning.solver}", pd.DataFrame(rows, columns=columns))


def _key_of(config: dict[str, Any], label: str) -> str | None:
    """What identifies the code and the options of an experiment's solver, if it has the label."""
    keys = {entry["label"]: entry["key"] for entry in config["solvers"]}
    return keys.get(label)


def _gain(runs: pd.DataFrame, metric: str, better: Better) -> list[str]:
    """The means of a metric under the labels "test" and "defaults", with their paired test."""
    pairs = values_by_instance(runs, metric, better).reindex(columns=["test", "defaults"]).dropna()
    measured = without_failures(pairs)
    if pairs.empty:
        return []
    (p,) = paired_tests(scores(runs, metric, better))["p"]
    sentences = []
    if not measured.empty:
        means = measured.mean()
        digits = digits_for(metric, means)
        unit = _UNITS.get(metric, "")
        tuned, default = [number(mean, digits) + unit for mean in means]
        sentences.append(
            f"On {count_of(len(measured), 'test instance')}, its mean {metric_in_text(metric)} is "
            f"{tuned}, against {default} with the solver's defaults."
        )
    if len(measured) < len(pairs):
        failures = np.isinf(pairs).sum()
        sentences.append(
            f"It fails on {failures['test']:,} of all {len(pairs):,} test instances, and the "
            f"defaults on {failures['defaults']:,}."
        )
    return [*sentences, f"The paired test gives {p_is(p)}."]


def _values(values: list[Any]) -> str:
    """A few distinct values listed, or many by their ends.

    >>> _values([512, 512, 1024]), _values([1, 2, 4, 8, 16])
    ('512, 1024', '5 values from 1 to 16')
    """
    distinct = list(dict.fromkeys(map(as_text, values)))
    if len(distinct) <= 4 or not all(map(is_number, values)):
        return some_of(distinct)
    return f"{len(distinct):,} values from {min(values):g} to {max(values):g}"
