"""What `tune` and `tuning` ask for: the settings to search, the training set and the aim."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import Any

from rflcs_experiments.config.document import Keys, error_at
from rflcs_experiments.config.schema import TuningKeys
from rflcs_experiments.config.solvers import SolverItem, entry_of, option_axes, with_options
from rflcs_experiments.config.user_code import user_function
from rflcs_experiments.record.experiment import Entry, Point
from rflcs_plots.specs import Better, is_number

_TRAINING_SEEDS = 1_000_000  # how far above the experiment's seed they start

# What an entry has from its place in an experiment, whatever its options are.
_PLACE_FIELDS = ("label", "series", "varied", "time_limit", "point_limits", "skip_harder", "points")


@dataclass(frozen=True)
class Tunable:
    """A solver whose best setting is to be found.

    Attributes:
        keys: Its item of `solvers`, without the tuned options.
        folder: The config's folder.
        axes: The values of each tuned option. Numbers are in rising order.
        points: The training instances, in the order in which a trial takes them.
        budget: The number of trials.
        batch: How many trials run side by side.
        metric: What the search aims at.
        better: Which way the metric points, if the config says.
    """

    keys: Keys
    folder: Path
    axes: dict[str, list[Any]]
    points: list[Point]
    budget: int
    batch: int
    metric: str
    better: Better | None

    def entry_with(self, setting: Mapping[str, Any], place: Entry) -> Entry:
        """The solver with these options, and with the label, limits and points of `place`."""
        keys = with_options(self.keys, "tune", setting)
        entry = entry_of(keys, self.folder)
        return entry.model_copy(update={name: getattr(place, name) for name in _PLACE_FIELDS})

    def has_defaults(self) -> bool:
        """Whether the solver is known to run without the tuned options."""
        if self.keys.get("solver") is not None:
            return True
        if self.keys.get("python") is None:
            return False  # a command has a blank for each option
        signature = user_function(self.keys["python"], self.folder).signature
        if signature is None:
            return False
        optional = set(signature.names).difference(signature.required)
        return optional.issuperset(self.axes)


def with_first_setting(item: SolverItem) -> SolverItem:
    """Give each tuned option its first value, so that the item is checked as any other is."""
    if item.settings.tune is None:
        return item
    axes = option_axes(item.keys, "tune")
    if not axes:
        raise error_at("`tune` needs an option, such as `width: 1..512 x2`", item.keys, "tune")
    varied = item.keys.get("vary")
    for name in axes:
        if isinstance(varied, Keys) and name in varied:
            raise error_at(f"{name!r} is both varied and tuned", item.keys, "tune", name)
    first = {name: values[0] for name, values in axes.items()}
    return item._replace(keys=with_options(item.keys, "tune", first))


def tunable_of(
    item: SolverItem, entry: Entry, tuning: TuningKeys, points: list[Point], folder: Path
) -> Tunable:
    """Describe the search for one solver.

    Args:
        item: Its item of `solvers`, as `with_first_setting` returned it.
        entry: The solver that was made from this item.
        tuning: The experiment's `tuning`.
        points: Its `training_instances`.
        folder: The config's folder.

    Raises:
        ConfigError: A solver of the library does not take one of the values.
    """
    keys = item.keys.copy()
    for name in keys["tune"]:
        del keys[name]
    axes = option_axes(keys, "tune")
    for values in axes.values():
        if is_ordered(values):
            values.sort()
    settings = prod(len(values) for values in axes.values())
    usual_metric = "par2" if entry.exact else "gap"
    tunable = Tunable(
        keys,
        folder,
        axes,
        points,
        budget=min(tuning.trials, settings),
        batch=tuning.batch,
        metric=tuning.metric or usual_metric,
        better=tuning.better,
    )
    if keys.get("solver") is not None:
        for name, values in axes.items():
            for value in values:
                tunable.entry_with({name: value}, entry)
    return tunable


def is_ordered(values: list[Any]) -> bool:
    """Whether an axis is one of numbers, so that neighbours on it are expected to do alike."""
    return all(is_number(value) for value in values)


def training_instances(points: list[Point], runs: int, seed: int) -> list[Point]:
    """Make each training instance a point of its own, with a seed that the test does not use.

    They go round the points in a scrambled order, so that the first few are a fair sample.
    """
    instances = []
    for run in range(runs):
        own_seed = (seed + _TRAINING_SEEDS + run) % 2**64
        one_round = [point.model_copy(update={"seed": own_seed, "runs": 1}) for point in points]
        instances += sorted(one_round, key=_scrambled)
    return instances


def _scrambled(point: Point) -> int:
    return zlib.crc32(f"{point.key} {point.seed}".encode())


def check_training_points(training: list[Point], test: list[Point], document: Keys) -> None:
    """Refuse an empty training set, or one that shares a file's instance with the test set.

    Generated instances are compared later, once they have been made.
    """
    if not training:
        raise error_at("there is no instance to tune on", document, "tuning", "instances")
    test_files = {_sequences_key(point): point for point in test if point.source}
    for point in training:
        twin = test_files.get(_sequences_key(point))
        if twin is None:
            continue
        message = f"{point.source} is both a training and a test instance"
        if twin.source != point.source:
            message = f"the training instance {point.source} is the test instance {twin.source}"
        advice = "give `tuning: {instances: ...}` other instances to tune on"
        raise error_at(f"{message}: {advice}", document, "tuning", "instances")


def _sequences_key(point: Point) -> str:
    """A file's key without its problem: sequences that were tuned on are not new under another."""
    kind, digest, *_problem = point.key.split("/")
    return f"{kind}/{digest}"
