"""How long the rest of a plan will take: the estimate before it starts, and the progress bar."""

import sys
import threading
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from rflcs_experiments.planning.durations import expected_seconds, expected_to_hit_limit
from rflcs_experiments.planning.plan import Plan, identity
from rflcs_experiments.record.experiment import Experiment, PlannedRun

_LAYOUT = "{percentage:3.0f}%|{bar}| {desc} [{elapsed}<{remaining}]"
_LEAST_WEIGHT = 1e-6


@dataclass(frozen=True)
class Estimate:
    """What a dry run finds. Printed, it is the output of `--dry-run`.

    Attributes:
        experiments: The resolved configs.
        jobs: How many runs are done at once.
        runs: The number of distinct runs that they plan.
        to_do: Those that are neither stored nor known to be skipped.
        sample_seconds: The stored time of each run that `--rerun sample` times again.
        worst_seconds: The CPU time if all of these runs take their whole limits.
        longest_seconds: The highest of their limits.
        predicted: The runs to do that are like committed ones, or are expected to be skipped.
        expected_seconds: The CPU time of those, going by the committed runs.
        unknown_seconds: The CPU time if each of the others takes its whole limit.
        reasons: Why stored runs are redone.
    """

    experiments: list[Experiment]
    jobs: int
    runs: int
    to_do: int
    sample_seconds: list[float]
    worst_seconds: float
    longest_seconds: float
    predicted: int
    expected_seconds: float
    unknown_seconds: float
    reasons: list[str]

    def __str__(self) -> str:
        lines = [
            f"{each.name}: {each.planned_runs:,} runs ({len(each.points):,} points, "
            f"{len(each.solvers)} solvers, {each.runs:,} runs a point)"
            for each in self.experiments
        ]
        lines += [f"{self.runs:,} distinct runs, {self.to_do:,} to do", *self.reasons]
        if self.sample_seconds:
            lines.append(describe_sample(self.sample_seconds))
        if self.is_upper_bound:
            lines.append("That is the most: tuning drops poor settings after a few instances")
        if self.predicted:
            lines.append(f"Expected: {self.expectation()}")
        wall = duration(max(self.worst_seconds / self.jobs, self.longest_seconds))
        worst = f"Worst case: {duration(self.worst_seconds)} of CPU, {wall} with {self.jobs} job(s)"
        return "\n".join([*lines, worst])

    @property
    def is_upper_bound(self) -> bool:
        """Whether it counts trials of a tuning that is not finished, each on all its instances."""
        for experiment in self.experiments:
            if any(len(tuning.trials) < tuning.budget for tuning in experiment.tunings):
                return True
        return False

    def expectation(self) -> str:
        """The expected time in words."""
        wall = duration(self.expected_seconds / self.jobs)
        text = f"about {wall} with {self.jobs} job(s), going by the reference run"
        if unknown := self.to_do - self.predicted:
            worst = duration(self.unknown_seconds / self.jobs)
            text += f", and at most {worst} for the {unknown:,} run(s) that it lacks"
        return text


def estimate(plan: Plan, jobs: int) -> Estimate:
    """The `Estimate` of what is left of a `plan`, with so many `jobs` at once."""
    distinct_runs = set(map(identity, plan.runs))
    runs = plan.open_runs()
    limits = [run.limits.seconds for run in runs]

    sample = plan.sample()
    sample_seconds = [line["seconds"] for _, line in sample]
    limits += [run.limits.seconds for run, _ in sample]

    known, unknown = _expectations(plan) if runs else ({}, [])
    unknown_seconds = sum(run.limits.seconds for run in unknown)
    reasons = [
        f"redoing {count:,} run(s) of {label}: {reason}"
        for (label, reason), count in plan.reasons(runs).items()
    ]
    return Estimate(
        plan.experiments,
        jobs,
        runs=len(distinct_runs),
        to_do=len(runs),
        sample_seconds=sample_seconds,
        worst_seconds=sum(limits),
        longest_seconds=max(limits, default=0),
        predicted=len(runs) - len(unknown),
        expected_seconds=sum(known.values()),
        unknown_seconds=unknown_seconds,
        reasons=reasons,
    )


def _expectations(plan: Plan) -> tuple[dict[tuple[object, ...], float], list[PlannedRun]]:
    """Of the open runs that will not be skipped: the seconds by `identity`, and the unknown."""
    known = {}
    unknown = []
    for run in plan.open_runs(expected_to_hit_limit):
        seconds = expected_seconds(run)
        if seconds is None:
            unknown.append(run)
        else:
            known[identity(run)] = seconds
    return known, unknown


def describe_sample(stored_seconds: list[float]) -> str:
    """What `--rerun sample` will do, from the stored times of its runs."""
    took = duration(sum(stored_seconds))
    return f"timing {len(stored_seconds):,} stored run(s) again, which took {took} together"


def duration(seconds: float) -> str:
    """A time in a fitting unit.

    >>> duration(90), duration(9000), duration(1e6)
    ('90 s', '2.5 h', '11.6 days')
    """
    for size, unit in ((86400, "days"), (3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{seconds / size:,.1f} {unit}"
    return f"{seconds:.3g} s"


def new_bar(total: float, description: str) -> Any:
    """A bar of tqdm's. A log file gets a line of it now and then, not five a second."""
    with warnings.catch_warnings(action="ignore"):  # a notebook without widgets gets text
        from tqdm.auto import tqdm

    interval = 0.2 if _is_watched() else 30
    return tqdm(
        total=total,
        desc=description,
        bar_format=_LAYOUT,
        smoothing=0,
        miniters=0,
        mininterval=interval,
        maxinterval=interval,
        disable=not total,
    )


def _is_watched() -> bool:
    return sys.stderr.isatty() or "ipykernel" in sys.modules


class ProgressBar:
    """The progress of an invocation, in a terminal, a log file or a notebook.

    Each run counts by its expected time, so that the time left is a fair guess.

    Args:
        plan: The plan.
        runs: Its open runs.
    """

    def __init__(self, plan: Plan, runs: list[PlannedRun]) -> None:
        self._lock = threading.Lock()
        self._weights = dict.fromkeys(map(identity, runs), _LEAST_WEIGHT)
        self._count = len(runs)
        known, unknown = _expectations(plan)
        usual = fmean(known.values()) if known else 1.0
        self._weights |= known | dict.fromkeys(map(identity, unknown), usual)
        self._left = sum(self._weights.values())
        self._is_compiling = False
        self._bar = new_bar(self._left, self._counted())

    def remove(self, runs: Iterable[PlannedRun], *, done: bool) -> None:
        """Take `runs` off what is left. If not `done` they shorten the bar, and add no speed."""
        with self._lock:
            weight = sum(self._weights.pop(identity(run), 0) for run in runs)
            if weight:
                self._bar.set_description_str(self._counted(), refresh=False)
                progress = weight if done else 0
                counted = self._bar.n + progress
                self._left = max(0, self._left - weight) if self._weights else 0
                self._bar.total = max(counted + self._left, _LEAST_WEIGHT)
                self._bar.update(progress)

    def compiling(self, solvers: int) -> None:
        """Say that so many `solvers` are still to be compiled, or loaded from numba's cache."""
        with self._lock:
            changed = self._is_compiling != bool(solvers)
            self._is_compiling = bool(solvers)
            text = f"compiling, {solvers} solver(s) left" if solvers else self._counted()
            self._bar.set_description_str(text, refresh=changed or _is_watched())

    def close(self) -> None:
        self._bar.close()

    def _counted(self) -> str:
        return f"{self._count - len(self._weights)}/{self._count} runs"
