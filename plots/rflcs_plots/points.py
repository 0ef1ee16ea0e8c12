"""A point is a generator and its named parameters; a variant is a solver and its varied options."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from rflcs_plots.shares import fraction_of
from rflcs_plots.specs import BUILT_IN_AXES
from rflcs_plots.where import is_number, value_text

Setting: TypeAlias = int | float | str | None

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


def setting(value: Any) -> Setting:
    """A frame's entry in plain Python. True becomes text, or it would equal 1.

    >>> [setting(value) for value in (np.float64(4), np.True_, pd.NA, 0.5, ["a"])]
    [4, 'true', None, 0.5, "['a']"]
    """
    value = value.item() if isinstance(value, np.generic) else value
    if pd.isna(value) is True:
        return None
    if is_number(value):
        return int(value) if value % 1 == 0 else value
    return value_text(value)


def option_setting(value: Any) -> int | float | str:
    """For an option that is varied, having no value is one of its values."""
    return "none" if (plain := setting(value)) is None else plain


def setting_text(value: Setting) -> str:
    return "" if value is None else value_text(value)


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
    points = []
    for row in runs.drop_duplicates(CELL).to_dict("records"):
        cell, parameters = row[CELL], tuple(row["parameters"].split())
        values = {name: setting(row[name]) for name in ("generator", *parameters)}
        values |= {name: setting(means[cell][name]) for name in SIZES}
        values["fraction"] = fraction(values["n"], values["alphabet"])
        uneven = {name for name in SIZES if counts[cell][name] > 1}
        uneven |= {"fraction"} if uneven else set()
        points.append(Point(cell, parameters, values, frozenset(uneven)))
    names = ["generator", *SIZES, *parameters_of(points)]
    order = sort_keys([[point.stated(name) for name in names] for point in points])
    return [points[at] for at in sorted(range(len(points)), key=order.__getitem__)]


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


def ordered(values: Iterable[Setting]) -> list[Setting]:
    """The distinct values: numbers by size, then text in the order of the config, then none.

    >>> ordered(["low", 10, None, "high", 2, "low"])
    [2, 10, 'low', 'high', None]
    """
    distinct = dict.fromkeys(values)
    numbers = sorted(value for value in distinct if isinstance(value, int | float))
    texts = [value for value in distinct if isinstance(value, str)]
    return [*numbers, *texts, *([None] if None in distinct else [])]


def sort_keys(rows: list[list[Setting]]) -> list[list[int]]:
    columns = zip(*rows, strict=True)
    ranks = [{value: at for at, value in enumerate(ordered(column))} for column in columns]
    return [[rank[value] for rank, value in zip(ranks, row, strict=True)] for row in rows]
