"""The values along one axis of a grid: a number, a range, or a list of these."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs_experiments.config.quantities import number, whole_number

MAX_AXIS_VALUES = 100_000

_RANGE = re.compile(
    r"(?P<from>.+?)(?:\.{2,3}|:|–|\sto\s|(?<=[\dn\s])-(?=\s*[\dn]))(?P<to>.+?)"
    r"(?:(?:step|by|:)(?P<step>.+)|(?:factor|x|\s×)(?P<factor>.+))?"
)
_RANGE_KEYS = ("from", "to", "step", "factor")


def axis_values(value: Any, n: int | None = None) -> list[int]:
    """The distinct values, in the order given. A share of `n` is rounded down, to at least 1.

    >>> axis_values([5, "10..30 step 10", {"from": 64, "to": 256, "factor": 2}])
    [5, 10, 20, 30, 64, 128, 256]
    >>> axis_values("n/4..n step n/4, 7", n=10)
    [2, 5, 7, 10]
    """
    values: dict[int, None] = {}
    for count, size in enumerate(_sizes(value, n)):
        if count == MAX_AXIS_VALUES:
            raise InputError(f"an axis may have at most {MAX_AXIS_VALUES:,} values")
        values[max(1, math.floor(size))] = None
    if not values:
        raise InputError("expected at least one value")
    return list(values)


def _sizes(value: Any, n: int | None) -> Iterator[Fraction]:
    if isinstance(value, list):
        for item in value:
            yield from _sizes(item, n)
    elif isinstance(value, dict):
        yield from _range(value, n)
    elif isinstance(value, str) and "," in value:
        if re.search(r"\d,0\d", value):
            raise InputError(f"a comma parts values, so write {value!r} without thousands commas")
        yield from _sizes([part for part in value.split(",") if part.strip()], n)
    elif isinstance(value, str) and (match := _RANGE.fullmatch(value.strip().lower())):
        yield from _range({key: part for key, part in match.groupdict().items() if part}, n)
    else:
        yield _size(value, n)


def _size(value: Any, n: int | None) -> Fraction:
    size = number(value, n)
    if "n" not in str(value).lower():
        whole_number(value)
    if size <= 0:
        raise InputError(f"expected a value of at least 1, not {value!r}")
    return size


def _range(keys: dict[str, Any], n: int | None) -> Iterator[Fraction]:
    for key in keys:
        if key not in _RANGE_KEYS:
            raise InputError(unknown_name("range key", key, _RANGE_KEYS))
    if not {"from", "to"} <= keys.keys() or {"step", "factor"} <= keys.keys():
        raise InputError("a range has `from`, `to`, and at most one of `step` and `factor`")
    size, last = _size(keys["from"], n), _size(keys["to"], n)
    factor = number(keys.get("factor", 1))
    step = 0 if "factor" in keys else _size(keys.get("step", 1), n)
    if "factor" in keys and factor < Fraction("1.01"):
        raise InputError(f"a range's factor must be at least 1.01, not {keys['factor']!r}")
    if size > last:
        raise InputError(f"the range from {keys['from']} to {keys['to']} is empty")
    while size <= last:
        yield size
        size = size * factor + step
