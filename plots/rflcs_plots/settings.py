"""The values of parameters and options: numbers or text, and their order."""

from collections.abc import Iterable
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from rflcs_plots.where import is_number, value_text

Setting: TypeAlias = int | float | str | None
Item = TypeVar("Item")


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


def ordered(values: Iterable[Setting]) -> list[Setting]:
    """The distinct values: numbers by size, then text in the order of the config, then none.

    >>> ordered(["low", 10, None, "high", 2, "low"])
    [2, 10, 'low', 'high', None]
    """
    distinct = dict.fromkeys(values)
    numbers = sorted(value for value in distinct if isinstance(value, int | float))
    texts = [value for value in distinct if isinstance(value, str)]
    return [*numbers, *texts, *([None] if None in distinct else [])]


def in_order(items: list[Item], keys: list[list[Setting]]) -> list[Item]:
    """Sorted by their keys, each place of which is `ordered`."""
    ranks = [{v: at for at, v in enumerate(ordered(own))} for own in zip(*keys, strict=True)]
    places = [[rank[value] for rank, value in zip(ranks, key, strict=True)] for key in keys]
    return [items[at] for at in sorted(range(len(items)), key=places.__getitem__)]
