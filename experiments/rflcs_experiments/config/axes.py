"""The values along one axis of a sweep: a value, a range, or a list of these."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs_experiments.config.located import plain
from rflcs_experiments.config.quantities import number, whole_number

MAX_AXIS_VALUES = 100_000

Reader: TypeAlias = Callable[[Any], Fraction]

_RANGE = re.compile(
    r"(?P<from>.+?)(?:\.{2,3}|:|–|\sto\s|(?<=[\dn\s])-(?=\s*[\dn]))(?P<to>.+?)"
    r"(?:(?:step|by|:)(?P<step>.+)|(?:factor|x|\s×)(?P<factor>.+))?"
)
_RANGE_KEYS = ("from", "to", "step", "factor")


def axis_values(value: Any, n: int | None = None) -> list[int]:
    """Distinct sizes, in the order given. A share of `n` is rounded down, to at least 1.

    >>> axis_values([5, "10..30 step 10", {"from": 64, "to": 256, "factor": 2}])
    [5, 10, 20, 30, 64, 128, 256]
    >>> axis_values("n/4..n step n/4, 7", n=10)
    [2, 5, 7, 10]
    """
    return _distinct(max(1, math.floor(size)) for size in _numbers(value, partial(_size, n=n)))


def any_values(value: Any, n: int | None = None) -> list[Any]:
    """Distinct values of any kind. What is written as numbers or a range is read as such.

    >>> any_values(["0..1 step 0.5", "1k", "lcs-rr", True, None, ["greedy"]])
    [0.0, 0.5, 1.0, 1000, 'lcs-rr', True, None, ['greedy']]
    """
    items = value if isinstance(value, list) else [value]
    return _distinct(found for item in items for found in _values(item, n))


def _values(item: Any, n: int | None) -> list[Any]:
    if not _is_numeric(item, n):
        return [plain(item)]
    numbers = _distinct(_numbers(item, partial(number, n=n)))
    if n is not None and not _is_numeric(item, None):  # a share of n is a count
        return [math.floor(value) for value in numbers]
    whole = all(value.denominator == 1 for value in numbers)
    return [int(value) if whole else float(value) for value in numbers]


def _is_numeric(item: Any, n: int | None) -> bool:
    if isinstance(item, dict):
        ends = [item[key] for key in _RANGE_KEYS if key in item]
        return bool(ends) and (n is not None or not any("n" in str(end) for end in ends))
    if not isinstance(item, str):
        return False
    try:
        for part in filter(str.strip, item.split(",")):
            match = _RANGE.fullmatch(part.strip().lower())
            for text in filter(None, match.groups()) if match else [part]:
                number(text, n)
    except InputError:
        return bool(re.match(r"\s*-?[\d.]+\.\.(?!.*n)", item))  # a range with a slip in it
    return bool(item.strip())


def _distinct(values: Iterable[Any]) -> list[Any]:
    distinct: dict[object, Any] = {}
    for count, value in enumerate(values):
        if count == MAX_AXIS_VALUES:
            raise InputError(f"an axis may have at most {MAX_AXIS_VALUES:,} values")
        distinct.setdefault(value if type(value) in (int, float) else repr(value), value)
    if not distinct:
        raise InputError("expected at least one value")
    return list(distinct.values())


def _numbers(value: Any, read: Reader) -> Iterator[Fraction]:
    if isinstance(value, list):
        for item in value:
            yield from _numbers(item, read)
    elif isinstance(value, dict):
        yield from _range(value, read)
    elif isinstance(value, str) and "," in value:
        if re.search(r"\d,0\d", value):
            raise InputError(f"a comma parts values, so write {value!r} without thousands commas")
        yield from _numbers([part for part in value.split(",") if part.strip()], read)
    elif isinstance(value, str) and (match := _RANGE.fullmatch(value.strip().lower())):
        yield from _range({key: part for key, part in match.groupdict().items() if part}, read)
    else:
        yield read(value)


def _size(value: Any, n: int | None) -> Fraction:
    size = number(value, n)
    if "n" not in str(value).lower():
        whole_number(value)
    if size <= 0:
        raise InputError(f"expected a value of at least 1, not {value!r}")
    return size


def _range(keys: dict[str, Any], read: Reader) -> Iterator[Fraction]:
    for key in keys:
        if key not in _RANGE_KEYS:
            raise InputError(unknown_name("range key", key, _RANGE_KEYS))
    if not {"from", "to"} <= keys.keys() or {"step", "factor"} <= keys.keys():
        raise InputError("a range has `from`, `to`, and at most one of `step` and `factor`")
    value, last = read(keys["from"]), read(keys["to"])
    factor = number(keys.get("factor", 1))
    step = 0 if "factor" in keys else read(keys.get("step", 1))
    if "factor" in keys and factor < Fraction("1.01"):
        raise InputError(f"a range's factor must be at least 1.01, not {keys['factor']!r}")
    if value > last:
        raise InputError(f"the range from {keys['from']} to {keys['to']} is empty")
    if value * factor + step <= value:
        raise InputError("a range needs a step above 0, or with a factor a start above 0")
    if not keys.keys() & {"step", "factor"} and 0 < last - value < 1:
        raise InputError(f"the range from {keys['from']} to {keys['to']} needs a step")
    while value <= last:
        yield value
        value = value * factor + step
