"""A point is a generator and its named parameters; a variant is a solver and its varied options."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, NamedTuple

import pandas as pd

from rflcs_plots.settings import Setting, in_order, option_setting, setting, setting_text
from rflcs_plots.shares import fraction_of
from rflcs_plots.specs import BUILT_IN_AXES
from rflcs_plots.where import is_number

# Columns of our own, with names that no parameter, option or statistic is likely to have.
CELL = "#cell"  # numbers the points
SUFFIX = "#suffix"  # ends a label that two experiments use for different things

SIZES = ("n", "alphabet")


@dataclass(frozen=True, eq=False)
class Point:
    """`values` has the generator and the parameters, and the sizes even where they are none.

    In a group of files a size may differ from file to file. It is then the mean, and `uneven`.
    """

    cell: int
    parameters: tuple[str, ...]
    values: dict[str, Setting]
    uneven: frozenset[str] = frozenset()

    def stated(self, name: str) -> Setting:
        return None if name in self.uneven else self.values.get(name)

    def sizes_if_plain(self) -> tuple[Setting, Setting]:
        """n and the alphabet, if it is of the dissertation's kind: uniform, of equal lengths."""
        n, alphabet = self.values["n"], self.values["alphabet"]
        plain = self.values["generator"] == "uniform" and self.values.get("m") in (None, n)
        return (n, alphabet) if plain else (None, None)


class Variant(NamedTuple):
    label: str
    series: str
    options: dict[str, Setting]  # the varied ones
    suffix: str

    def label_without(self, names: Iterable[str]) -> str:
        kept = [name for name in self.options if name not in names]
        if len(kept) == len(self.options):
            return self.label
        words = [f"{name}={setting_text(self.options[name])}" for name in kept]
        return " ".join([self.series, *words]) + self.suffix


def number_cells(runs: pd.DataFrame) -> pd.Series:
    cells = pd.Series(0, index=runs.index)
    for (_, names), own in runs.groupby(["generator", "parameters"], sort=False):
        keys = [_comparable(own[name]) for name in ["generator", *str(names).split()]]
        cells[own.index] = own.groupby(keys, sort=False, dropna=False).ngroup() + cells.max() + 1
    return cells


def _comparable(column: pd.Series) -> pd.Series:
    return column.map(lambda value: repr(setting(value))) if column.dtype == object else column


def points_of(runs: pd.DataFrame) -> list[Point]:
    """In the order of their generators, sizes and other parameters."""
    sizes = runs.groupby(CELL)[list(SIZES)]
    means, counts = sizes.mean().to_dict("index"), sizes.nunique().to_dict("index")
    points, places = [], []
    for row in runs.drop_duplicates(CELL).to_dict("records"):
        cell, parameters = row[CELL], tuple(row["parameters"].split())
        values = {name: setting(row[name]) for name in ("generator", *parameters)}
        values |= {name: setting(means[cell][name]) for name in SIZES}
        values["fraction"] = fraction(values["n"], values["alphabet"])
        uneven = {name for name in SIZES if counts[cell][name] > 1}
        uneven |= {"fraction"} if uneven else set()
        points.append(Point(cell, parameters, values, frozenset(uneven)))
        places.append(
            _place_of_group(values.get("group") if row["source"] else None, row["source"])
        )
    names = ["generator", *SIZES, *parameters_of(points)]
    keys = [[point.stated(name) for name in names] for point in points]
    return in_order(points, [[key[0], *p, *key[1:]] for key, p in zip(keys, places, strict=True)])


def _place_of_group(group: Setting, source: str) -> list[Setting]:
    """A folder's groups stay together, in the order of the first number in their names."""
    start = re.match(r"(\D*)(\d*)", setting_text(group).rpartition("/")[2])
    if group is None or start is None:
        return [None] * 3
    return [str(PurePath(source).parent), start[1], int(start[2] or 0)]


def fraction(n: Any, alphabet: Any) -> float | None:
    known = is_number(n) and is_number(alphabet)
    return float(fraction_of((round(n), round(alphabet)))) if known else None


def parameters_of(points: Iterable[Point]) -> list[str]:
    names = dict.fromkeys(name for point in points for name in point.parameters)
    return sorted(names, key=lambda name: name not in SIZES)


def variants_of(runs: pd.DataFrame) -> dict[str, Variant]:
    return {
        row["solver"]: Variant(
            row["solver"],
            row["series"],
            {name: option_setting(row[name]) for name in row["varied"].split()},
            row[SUFFIX],
        )
        for row in runs.drop_duplicates("solver").to_dict("records")
    }


def options_of(runs: pd.DataFrame) -> list[str]:
    return list(dict.fromkeys(" ".join(runs["varied"].unique()).split()))


def axes_of(runs: pd.DataFrame) -> list[str]:
    """The names that `x`, `curves`, `rows` and `where` can use."""
    parameters = " ".join(runs["parameters"].unique()).split()
    return list(dict.fromkeys([*BUILT_IN_AXES, *parameters, *options_of(runs)]))
