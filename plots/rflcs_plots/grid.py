"""The grid of an experiment: its points, and its solvers' variants.

A point is a generator with a value for each of its parameters, or a group of files. A variant is a
solver with a value for each of its varied options. An axis is a parameter, a varied option,
`generator`, or `fraction`, which is the alphabet size over n.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import PurePath
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from rflcs_plots.numerals import read_share
from rflcs_plots.specs import BUILT_IN_AXES, is_number, value_text

Setting: TypeAlias = int | float | str | None  # the value of a parameter or an option
# For each parameter that was written as a formula of n, all the ways in which it was written.
# At n = 128, `alphabet: [64, n/2]` is one point, with {"alphabet": [64, "n/2"]}.
Written: TypeAlias = Mapping[str, Sequence[Setting]]
Item = TypeVar("Item")

# Columns of our own, with names that no parameter, option or statistic is likely to have.
POINT_KEY = "#point_key"  # tells points apart, even if their parameters are displayed alike
POINT_ID = "#point"
SUFFIX = "#suffix"  # ends a label that two experiments use for different things

SIZES = ("n", "alphabet")
MOST_CATEGORIES = 24  # names that fit along an axis


def setting(value: Any) -> Setting:
    """A frame's entry in plain Python. True becomes text, or it would equal 1.

    >>> [setting(value) for value in (np.float64(4), np.True_, pd.NA, 0.5, ["a"])]
    [4, 'true', None, 0.5, "['a']"]
    """
    if isinstance(value, np.generic):
        value = value.item()
    if pd.isna(value) is True:  # of a list, it gives an array
        return None
    if is_number(value):
        return int(value) if value % 1 == 0 else value
    return value_text(value)


def option_setting(value: Any) -> int | float | str:
    """As `setting`, but "none" for no value, which is one of the values that an option can take."""
    plain = setting(value)
    return "none" if plain is None else plain


def setting_text(value: Setting) -> str:
    return "" if value is None else value_text(value)


def ordered(values: Iterable[Setting]) -> list[Setting]:
    """The distinct values: numbers by size, then text in the order of the config, then none.

    >>> ordered(["low", 10, None, "high", 2, "low"])
    [2, 10, 'low', 'high', None]
    """
    distinct = dict.fromkeys(values)
    numbers = sorted(value for value in distinct if isinstance(value, int | float))
    texts = [value for value in distinct if isinstance(value, str)]
    nothing = [value for value in distinct if value is None]
    return [*numbers, *texts, *nothing]


def in_order(items: list[Item], keys: list[list[Setting]]) -> list[Item]:
    """The items sorted by their keys, with the values in each position of a key as in `ordered`."""
    order = list(range(len(items)))
    # The sorts are stable, so the last one, by the first position, decides most.
    for values in reversed(list(zip(*keys, strict=True))):
        rank_of = {value: rank for rank, value in enumerate(ordered(values))}
        ranks = [rank_of[value] for value in values]
        order.sort(key=ranks.__getitem__)
    return [items[index] for index in order]


@dataclass(frozen=True, eq=False)
class GridPoint:
    """One point of the grid: a row of a table, or a marker on a curve.

    Attributes:
        id: Its number in the column `POINT_ID`.
        parameters: The names of its generator's parameters.
        values: Its value on each axis. The sizes are there even if they are no parameters.
        written: How the config wrote its parameters.
        uneven: The sizes that differ within its group of files. `values` has their means.
    """

    id: int
    parameters: tuple[str, ...]
    values: dict[str, Setting]
    written: Written
    uneven: frozenset[str]

    def stated(self, name: str) -> Setting:
        """Its value on an axis, or None if its files do not share one."""
        return None if name in self.uneven else self.values.get(name)

    def fractions(self) -> list[Fraction]:
        return fractions_of(self.values["n"], self.values["alphabet"], self.written)

    def dissertation_sizes(self) -> tuple[Setting, Setting]:
        """n and the alphabet, if it has the dissertation's uniform sequences of equal length."""
        n = self.values["n"]
        if self.values["generator"] == "uniform" and self.values.get("m") in (None, n):
            return n, self.values["alphabet"]
        return None, None


def fractions_of(n: Any, alphabet: Any, written: Written) -> list[Fraction]:
    """Where a point lies on the axis `fraction`: at its written shares, or else at its exact ratio.

    >>> fractions_of(64, 5, {"alphabet": ["n/12"]}), fractions_of(64, 5, {})
    ([Fraction(1, 12)], [Fraction(5, 64)])
    """
    if not (is_number(n) and is_number(alphabet)):
        return []
    shares = sorted(filter(None, map(read_share, written.get("alphabet", ()))))
    return shares or [Fraction(round(alphabet), round(n) or 1)]


def points_of(runs: pd.DataFrame) -> list[GridPoint]:
    """The runs' points, in the order of their generators, sizes and other parameters."""
    sizes = runs.groupby(POINT_ID)[list(SIZES)]
    mean_sizes = sizes.mean().to_dict("index")
    distinct_sizes = sizes.nunique().to_dict("index")
    first_runs = runs.drop_duplicates(POINT_ID).to_dict("records")
    points = [
        _point(run, mean_sizes[run[POINT_ID]], distinct_sizes[run[POINT_ID]]) for run in first_runs
    ]
    axes = [*SIZES, *parameters_of(points)]
    keys = []
    for point, run in zip(points, first_runs, strict=True):
        family = [point.values["generator"], *_group_key(point, run["source"])]
        keys.append(family + [point.stated(axis) for axis in axes])
    return in_order(points, keys)


def _point(run: dict, mean_sizes: dict, distinct_sizes: dict) -> GridPoint:
    parameters = tuple(run["parameters"].split())
    values = {name: setting(run[name]) for name in ("generator", *parameters)}
    values |= {name: setting(mean_sizes[name]) for name in SIZES}
    fractions = fractions_of(values["n"], values["alphabet"], run["written"])
    values["fraction"] = float(fractions[0]) if fractions else None
    uneven = {name for name in SIZES if distinct_sizes[name] > 1}
    if uneven:
        uneven.add("fraction")
    return GridPoint(run[POINT_ID], parameters, values, run["written"], frozenset(uneven))


def _group_key(point: GridPoint, source: str) -> list[Setting]:
    """Sorts groups of files by their folder, and then by the first number in their names."""
    group = point.values.get("group")
    if not source or group is None:
        return [None, None, None]
    name = setting_text(group).rpartition("/")[2]
    before_number, *from_number = re.split(r"(\d+)", name)
    number = int(from_number[0]) if from_number else 0
    return [str(PurePath(source).parent), before_number, number]


def parameters_of(points: Iterable[GridPoint]) -> list[str]:
    """The names of the points' parameters, with the sizes first."""
    names = dict.fromkeys(name for point in points for name in point.parameters)
    return sorted(names, key=lambda name: name not in SIZES)


def shared_parameters(points: Sequence[GridPoint]) -> list[str]:
    """The parameters that all the points have."""
    shared = parameters_of(points)
    for point in points:
        shared = [name for name in shared if name in point.parameters]
    return shared


def varying(points: Sequence[GridPoint]) -> list[str]:
    """The parameters that have several values among the points, then `generator` if it has."""
    values: dict[str, set[Setting]] = {name: set() for name in parameters_of(points)}
    values["generator"] = set()
    for point in points:
        for name in ("generator", *point.parameters):
            values[name].add(point.values[name])
    return [name for name in values if len(values[name]) > 1]


def parameter(axis: str) -> str:
    """The parameter behind an axis."""
    return "alphabet" if axis == "fraction" else axis


class Variant(NamedTuple):
    """A solver with one value of each of its varied options.

    Attributes:
        label: What the column `solver` calls it, such as "greedy restarts=4".
        series: The label that all variants of the solver share, such as "greedy".
        options: The varied options.
        suffix: The experiment's name in brackets, if another one uses the label too.
    """

    label: str
    series: str
    options: dict[str, Setting]
    suffix: str

    def label_without(self, names: Iterable[str]) -> str:
        """The label without these options, which a figure or table shows in another way."""
        kept = [name for name in self.options if name not in names]
        if len(kept) == len(self.options):
            return self.label
        words = [f"{name}={setting_text(self.options[name])}" for name in kept]
        return " ".join([self.series, *words]) + self.suffix


def variants_of(runs: pd.DataFrame) -> dict[str, Variant]:
    """The runs' variants, by label."""
    variants = {}
    for run in runs.drop_duplicates("solver").to_dict("records"):
        options: dict[str, Setting] = {
            name: option_setting(run[name]) for name in run["varied"].split()
        }
        variants[run["solver"]] = Variant(run["solver"], run["series"], options, run[SUFFIX])
    return variants


def options_of(runs: pd.DataFrame) -> list[str]:
    """The names of the options that any solver varies."""
    return _names_listed(runs["varied"])


def _names_listed(lists: pd.Series) -> list[str]:
    """The distinct names in a column whose entries are names with spaces between them."""
    names = " ".join(lists.unique()).split()
    return list(dict.fromkeys(names))


def axes_of(runs: pd.DataFrame) -> list[str]:
    """List the names that `x`, `curves`, `rows` and `where` can use.

    Args:
        runs: Prepared runs.

    Returns:
        The built-in axes, the generators' parameters and the varied options.
    """
    axes = list(BUILT_IN_AXES) + _names_listed(runs["parameters"]) + options_of(runs)
    return list(dict.fromkeys(axes))
