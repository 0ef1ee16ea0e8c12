"""The search for a solver's best setting: Optuna chooses the trials, and drops the poor ones.

Every choice follows from the seed and from the losses so far, and from nothing else. So the search
comes out the same with any number of jobs, and is resumed by going through its stored runs again.
"""

import math
import warnings
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal, TypeAlias

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, IntDistribution
from optuna.pruners import WilcoxonPruner
from optuna.samplers import RandomSampler, TPESampler
from optuna.trial import FrozenTrial, create_trial

from rflcs.runtime.jit import Floats
from rflcs_experiments.config.tuning import is_ordered

# The position of each option's value on its axis.
Setting: TypeAlias = tuple[int, ...]
# A setting's loss on each instance that it ran on. Lower is better, and NaN is a failure.
Losses: TypeAlias = dict[Setting, Floats]
# Runs some settings on a range of the instances, and returns the losses of all settings so far.
# Earlier losses may change, as a gap does when a longer solution is found.
Measure: TypeAlias = Callable[[list[Setting], range], Losses]

# A trial may be dropped after 5, 15, 45, ... instances. Fewer than 4 can never be significant.
_FIRST_STAGE = 5
_STAGE_GROWTH = 3
_SIGNIFICANCE = 0.1

# After this many proposals that were tried already, the rest of a batch is drawn at random.
_MOST_REPEATS = 8


class Search:
    """Looks for the setting with the lowest mean loss.

    Args:
        axes: The values of each option. Numbers are in rising order.
        instances: The number of training instances.
        budget: The number of trials, which is at most the number of settings.
        batch: How many trials are chosen at a time, and run side by side.
        seed: The seed of the sampler.

    Attributes:
        trials: The settings whose trials have ended, in the order in which they were chosen.
    """

    def __init__(
        self, axes: Mapping[str, list[Any]], instances: int, budget: int, batch: int, seed: int
    ) -> None:
        self._distributions = {name: _distribution(values) for name, values in axes.items()}
        self._instances = instances
        self._budget = budget
        self._batch = batch
        self._seed = seed
        self._losses: Losses = {}
        self.trials: list[Setting] = []

    def run(self, measure: Measure) -> None:
        """Spend the budget. If `measure` raises, the trials that have ended are kept."""
        while len(self.trials) < self._budget:
            chosen = self._choose(min(self._batch, self._budget - len(self.trials)))
            running = chosen
            for stage in self._stages():
                self._losses = measure(running, stage)
                running = [setting for setting in running if self._goes_on(setting)]
                if not running:
                    break
            self.trials += chosen

    def outcome(self, setting: Setting) -> Literal["complete", "pruned", "failed"]:
        """How a trial ended."""
        losses = self._losses[setting]
        if np.isnan(losses).any():
            return "failed"
        return "complete" if len(losses) >= self._instances else "pruned"

    def best(self) -> Setting | None:
        """The complete trial with the lowest mean loss, and of equals the first."""
        complete = [setting for setting in self.trials if self.outcome(setting) == "complete"]
        return min(complete, key=lambda setting: self._losses[setting].mean(), default=None)

    def mean_losses(self) -> dict[Setting, float]:
        """The mean loss of each trial that did not fail.

        A pruned trial saw only some instances, which may be easier than the rest. So its mean is
        estimated from how far it was behind the best trial on those.
        """
        best = self.best()
        if best is None:
            return {}
        best_losses = self._losses[best]
        means = {}
        for setting in self.trials:
            losses = self._losses[setting]
            outcome = self.outcome(setting)
            if outcome == "complete":
                means[setting] = float(losses.mean())
            elif outcome == "pruned":
                behind = losses - best_losses[: len(losses)]
                means[setting] = float(best_losses.mean() + behind.mean())
        return means

    def _stages(self) -> Iterator[range]:
        """The instances in growing portions. After each, the trials that are behind are dropped."""
        start, stop = 0, _FIRST_STAGE
        while start < self._instances:
            yield range(start, min(stop, self._instances))
            start, stop = stop, stop * _STAGE_GROWTH

    def _choose(self, count: int) -> list[Setting]:
        """Have the TPE sampler propose settings that have not been tried."""
        # The study is made anew each time, since the losses of earlier trials may have changed.
        seed = zlib.crc32(f"{self._seed} {len(self.trials)}".encode())
        with _quiet_optuna():
            sampler = TPESampler(seed=seed, multivariate=True, constant_liar=True)
            study = optuna.create_study(sampler=sampler)
            study.add_trials(self._as_optuna_trials())
            tried = set(self.trials)
            chosen: list[Setting] = []
            repeats = 0
            while len(chosen) < count:
                proposal = study.ask(self._distributions).params
                setting = tuple(proposal[name] for name in self._distributions)
                if setting in tried:
                    repeats += 1
                    if repeats == _MOST_REPEATS:
                        study.sampler = RandomSampler(seed)
                else:
                    tried.add(setting)
                    chosen.append(setting)
        return chosen

    def _as_optuna_trials(self) -> list[FrozenTrial]:
        """A failed trial counts as the worst, so that the sampler keeps away from it."""
        means = self.mean_losses()
        return [
            create_trial(
                params=dict(zip(self._distributions, setting, strict=True)),
                distributions=self._distributions,
                value=means.get(setting, math.inf),
            )
            for setting in self.trials
        ]

    def _goes_on(self, setting: Setting) -> bool:
        """Whether a trial has instances left, and the Wilcoxon pruner lets it take them."""
        if self.outcome(setting) != "pruned":
            return False
        best = self.best()
        if best is None:
            return True
        losses = self._losses[setting]
        best_losses = self._losses[best][: len(losses)]
        with _quiet_optuna():
            study = optuna.create_study(sampler=RandomSampler())
            study.add_trial(_with_steps(best_losses))
            pruner = WilcoxonPruner(p_threshold=_SIGNIFICANCE)
            return not pruner.prune(study, _with_steps(losses))


def _distribution(values: list[Any]) -> BaseDistribution:
    """Optuna sees positions, so an axis such as `1..512 x2` is searched on its own scale."""
    if is_ordered(values):
        return IntDistribution(0, len(values) - 1)
    return CategoricalDistribution(range(len(values)))


def _with_steps(losses: Floats) -> FrozenTrial:
    """A trial as the pruner wants it, with a step for each instance."""
    steps = dict(enumerate(losses.tolist()))
    return create_trial(value=float(losses.mean()), intermediate_values=steps)


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    """Optuna logs each new study, and warns that its pruner is experimental."""
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
