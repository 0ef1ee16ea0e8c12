"""The grid of an experiment: its points, its solvers' variants, and the slices that become curves.

A point is a generator with a value for each of its parameters, or a group of files. A variant is a
solver with a value for each of its varied options. An axis is a parameter, a varied option,
`generator`, or `fraction`, which is the alphabet size over n.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import PurePath
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from rflcs_plots.numerals import read_share, share_of_n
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
        options = {name: option_setting(run[name]) for name in run["varied"].split()}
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


class Slice(NamedTuple):
    """The points of one curve.

    Attributes:
        held: The parameters that they share, as a config's `where` would give them.
        points: The points.
        joined: Whether a line joins them. Points that form no grid get markers alone.
    """

    held: dict[str, Setting]
    points: list[GridPoint]
    joined: bool = True


def slices(points: Sequence[GridPoint], x: str | None, curves: str = "solver") -> list[Slice]:
    """Cut the grid into slices along x, in each of which the other parameters are held.

    Args:
        points: The grid.
        x: The axis along the slices. A point that does not have it is a slice of its own.
        curves: What the figure's colours stand for. No slice mixes two of its values.

    Returns:
        Slices that cover the points, in the order of the values that they hold.
    """
    if x == "generator":
        return _split(list(points), _held(shared_parameters(points), x, curves), x, curves)
    if x == "fraction":
        points = [copy for point in points for copy in _at_each_fraction(point)]
    families: dict[tuple[Setting, tuple[str, ...]], list[GridPoint]] = {}
    for point in points:
        families.setdefault((point.values["generator"], point.parameters), []).append(point)
    parts = []
    for (_, parameters), family in families.items():
        moving = _moving(family, x, curves)
        names = ["generator", *_held(parameters, moving, curves)]
        parts += _split(family, names, moving, curves)
    return [part._replace(joined=part.joined and _is_line(part, x)) for part in parts]


def main_axis(points: Sequence[GridPoint], curves: str = "solver") -> str | None:
    """The parameter along which the fewest curves join all the points, if any varies."""
    names = [name for name in varying(points) if name not in ("generator", parameter(curves))]
    return min(reversed(names), key=lambda name: len(slices(points, name)), default=None)


def _at_each_fraction(point: GridPoint) -> list[GridPoint]:
    """At a small n, two shares can round to one size. That point belongs at both."""
    copies = [point]
    for share in point.fractions()[1:]:
        copies.append(replace(point, values=point.values | {"fraction": float(share)}))
    return copies


def _moving(family: list[GridPoint], x: str | None, curves: str) -> str | None:
    """The parameter that changes along x. That is another one if x is derived, as a file's n is."""
    if x is None or family[0].values.get(x) is None:
        return None
    if parameter(x) in family[0].parameters and parameter(x) != parameter(curves):
        return parameter(x)
    return main_axis(family, curves)


def _held(parameters: Sequence[str], moving: str | None, curves: str) -> list[str]:
    """The names that a slice holds. n comes last, as the others may be shares of it."""
    names = list(parameters)
    if parameter(curves) in SIZES:
        names.append(parameter(curves))
    if moving is None and curves == "fraction":
        names.append("n")
    held = [name for name in dict.fromkeys(names) if name != moving]
    return sorted(held, key=lambda name: name == "n")


def _split(
    points: list[GridPoint], names: list[str], moving: str | None, curves: str
) -> list[Slice]:
    """A slice for each combination of values of the named parameters."""
    if not names:
        return [Slice({}, points)]
    name, *rest = names
    groups = _group_by(points, name, moving, curves)
    alphabets_along_n = name == "alphabet" and moving == "n" and name != parameter(curves)
    if alphabets_along_n and _form_no_grid(points, len(groups)):
        return [part._replace(joined=False) for part in _split(points, rest, moving, curves)]
    parts = []
    for value, members in groups.items():
        for part in _split(members, rest, moving, curves):
            parts.append(part._replace(held={name: value} | part.held))
    return parts


def _group_by(
    points: list[GridPoint], name: str, moving: str | None, curves: str
) -> dict[Setting, list[GridPoint]]:
    """The points at each value of a parameter: numbers first, then shares of n, both ascending."""
    keys = _group_keys(points, name, curves)
    groups: dict[Setting, list[GridPoint]] = {}
    for point, own in keys.items():
        # Only curves along n can cross in a point. Elsewhere it would just be drawn twice.
        if moving != "n":
            own = own[:1]
        for key in own:
            groups.setdefault(key, []).append(point)
    # A `where` can leave nothing of a curve but the points in which it crosses another.
    for key, members in list(groups.items()):
        crossing = [other for other in keys[members[0]] if other != key and other in groups]
        if any(set(members) <= set(groups[other]) for other in crossing):
            del groups[key]
    shares = sorted(filter(read_share, groups), key=lambda key: read_share(key) or 0)
    order = ordered(shares + list(groups))
    return {key: groups[key] for key in order}


def _group_keys(
    points: list[GridPoint], name: str, curves: str
) -> dict[GridPoint, Sequence[Setting]]:
    """Each point's values of a parameter: as they were written, if it and n both vary."""
    numbers: dict[GridPoint, Sequence[Setting]] = {point: [point.stated(name)] for point in points}
    if name == "alphabet" and curves == "fraction":
        even = [point for point in points if point.stated("fraction") is not None]
        return numbers | {point: list(map(share_of_n, point.fractions())) for point in even}
    if name != curves and _varies(points, name) and _varies(points, "n"):
        return {point: point.written.get(name, numbers[point]) for point in points}
    return numbers


def _varies(points: list[GridPoint], axis: str) -> bool:
    return len({point.stated(axis) for point in points}) > 1


def _form_no_grid(points: list[GridPoint], alphabets: int) -> bool:
    """Whether a curve for each alphabet along n would mean nothing.

    Files form a grid only if each of their alphabet sizes occurs at each n. Generated points form
    one as the config wrote them, unless no two of them share an n or an alphabet.
    """
    sizes = {(point.values["n"], point.values["alphabet"]) for point in points}
    lengths = {n for n, _ in sizes}
    if points[0].values["generator"] == "files":
        return len(sizes) < len(lengths) * alphabets
    return len(sizes) == len(lengths) == alphabets > 1


def _is_line(part: Slice, x: str | None) -> bool:
    """A line has one point at each x. If x is derived, it must hold more than the generator."""
    one_at_each_x = len({point.values.get(x or "") for point in part.points}) == len(part.points)
    held = [name for name, value in part.held.items() if value is not None]
    return one_at_each_x and (x in part.points[0].parameters or len(held) > 1)
