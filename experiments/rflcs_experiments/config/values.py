"""Values as people type them: counts, times and sizes, and the axes of a sweep."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import chain, count, islice
from typing import Any, NamedTuple, TypeAlias

from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs_plots.numerals import (
    DECIMAL,
    decimal,
    formula_of,
    read_number,
    read_share,
    share_of_n,
    shown,
    squeezed,
)

MAX_AXIS_VALUES = 100_000

Reader: TypeAlias = Callable[[Any], Fraction]

_RANGE = re.compile(
    r"(?P<from>.+?)(?:\.{2,3}|:|–|\sto\s|(?<=[\dn\s])-(?=\s*[\dn]))(?P<to>.+?)"
    r"(?:(?:step|by|:)(?P<step>.+)|(?:factor|x|\s×)(?P<factor>.+))?"
)
_RANGE_KEYS = ("from", "to", "step", "factor")
# A formula of n without a sum, such as 3*sqrt(n)/2. Its term does not start with the k of 2k.
_PRODUCT = re.compile(
    rf"(?:(?P<times>{DECIMAL})\*?)?(?P<term>(?![km])[a-z][^+-]*?)(?:/(?P<over>{DECIMAL}))?"
)

_WITH_UNIT = re.compile(rf"(?P<number>-?{DECIMAL})(?P<unit>[a-z]*)")

# The size of each unit. A number without a unit is in seconds, or in megabytes.
_SECONDS = {
    "ms": Fraction(1, 1000),
    **dict.fromkeys(("", "s", "sec", "secs", "second", "seconds"), Fraction(1)),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), Fraction(60)),
    **dict.fromkeys(("h", "hr", "hour", "hours"), Fraction(3600)),
}
_MEGABYTES = {
    **dict.fromkeys(("", "m", "mb", "mib"), Fraction(1)),
    **dict.fromkeys(("g", "gb", "gib"), Fraction(2**10)),
    **dict.fromkeys(("t", "tb", "tib"), Fraction(2**20)),
}


def whole_number(value: object) -> int:
    """Read a count.

    Args:
        value: A number, or text such as "1e3", "10k" or "2^10".

    Returns:
        Its value.

    Raises:
        InputError: It is no whole number.
    """
    exact = _number(value)
    if exact.denominator != 1:
        raise InputError(f"expected a whole number, not {value!r}")
    return int(exact)


def seconds(value: object) -> float:
    """Read a time.

    Args:
        value: A number of seconds, or text with a unit.

    Returns:
        The seconds.

    Raises:
        InputError: It is no time above zero.

    >>> seconds(90), seconds("1.5 min"), seconds("250ms")
    (90.0, 90.0, 0.25)
    """
    return _measure(value, _SECONDS, "a time above zero, such as 60, 0.5s or 30 min")


def megabytes(value: object) -> float:
    """Read a size of memory.

    Args:
        value: A number of megabytes, or text with a unit, such as "2 GB".

    Returns:
        The megabytes.

    Raises:
        InputError: It is no size above zero.
    """
    return _measure(value, _MEGABYTES, "a size above zero, such as 500 (megabytes) or 2 GB")


def _measure(value: object, units: dict[str, Fraction], expected: str) -> float:
    match = _WITH_UNIT.fullmatch(squeezed(value))
    amount = Fraction(0)
    if match and match["unit"] in units:
        amount = decimal(match["number"]) * units[match["unit"]]
    if amount <= 0:
        raise InputError(f"expected {expected}, not {shown(value)}")
    if amount > 10**9:
        raise InputError(f"{value!r} is too large; the most is 1e9")
    return float(amount)


def _number(value: object, n: int | None = None) -> Fraction:
    try:
        return read_number(value, n)
    except ValueError as error:
        raise InputError(str(error)) from None


class AxisValue(NamedTuple):
    """A value, and each way in which the axis gave it: as itself, or as a formula of n."""

    value: Any
    written: list[Any]


class _Number(NamedTuple):
    """A number on an axis, before it is rounded."""

    exact: Fraction
    formula: str | None  # of n, if it was given as one

    def as_value(self, value: float) -> AxisValue:
        """This number on its axis, once it has been rounded to `value`."""
        return AxisValue(value, [self.formula or value])


def size_axis(axis: Any, n: int | None = None) -> list[AxisValue]:
    """Read an axis of sizes, such as `n` or `alphabet`.

    Args:
        axis: A number, a range, or a list of these.
        n: The value of n, if formulas of it are allowed. They are rounded down, to at least 1.

    Returns:
        The distinct sizes, in the order given.

    Raises:
        InputError: A value is no size, a range is bad, or there are no values or too many.

    >>> [tuple(size) for size in size_axis("n/4..n/2 step n/4, 5", n=10)]
    [(2, ['n/4']), (5, ['n/2', 5])]
    """
    sizes = _numbers(axis, partial(_size, n=n))
    return _distinct(size.as_value(max(1, math.floor(size.exact))) for size in sizes)


def any_axis(axis: Any, n: int | None = None) -> list[AxisValue]:
    """Read an axis of any kind, such as a varied option. Numbers and ranges are read as such.

    Args:
        axis: A value, a range, or a list of these.
        n: The value of n, if formulas of it count as numbers.

    Returns:
        The distinct values, in the order given.

    Raises:
        InputError: A range is bad, or there are no values or too many.

    >>> [found.value for found in any_axis(["0..1 step 0.5", "1k", "lcs-rr", True, ["greedy"]])]
    [0.0, 0.5, 1.0, 1000, 'lcs-rr', True, ['greedy']]
    """
    items = axis if isinstance(axis, list) else [axis]
    return _distinct(chain.from_iterable(_values(item, n) for item in items))


def _values(item: Any, n: int | None) -> list[AxisValue]:
    """The values of one item of an axis. Its numbers are integers if all of them can be."""
    if not _is_numeric(item, n):
        return [AxisValue(item, [item])]
    endless = _numbers(item, partial(_number, n=n))
    numbers = list(islice(endless, MAX_AXIS_VALUES + 1))
    # A multiple of n is a count. Another formula, such as 1/n, may be a rate.
    needs_n = not _is_numeric(item, None)
    are_multiples = all(read_share(each.formula) for each in numbers if each.formula)
    are_whole = all(each.exact.denominator == 1 for each in numbers)
    convert = math.floor if are_whole or (needs_n and are_multiples) else float
    return _distinct(each.as_value(convert(each.exact)) for each in numbers)


def _is_numeric(item: Any, n: int | None) -> bool:
    """Whether an item is text or a mapping that stands for numbers. They may use n if it is set."""
    if isinstance(item, dict):
        parts = [item[key] for key in _RANGE_KEYS if key in item]
        uses_n = any("n" in str(part) for part in parts)
        return bool(parts) and (n is not None or not uses_n)
    if not isinstance(item, str) or not item.strip():
        return False
    try:
        for piece in _between_commas(item):
            for text in _range_keys(piece).values() or [piece]:
                _number(text, n)
    except InputError:
        # What starts as a range of numbers is one with a mistake, which is reported later.
        return bool(re.match(r"\s*-?[\d.]+\.\.(?!.*n)", item))
    return True


def _between_commas(text: str) -> list[str]:
    return [piece for piece in text.split(",") if piece.strip()]


def _distinct(values: Iterable[AxisValue]) -> list[AxisValue]:
    """Each value once, with all the ways in which it was written."""
    distinct: dict[object, AxisValue] = {}
    for seen, (value, written) in enumerate(values):
        if seen == MAX_AXIS_VALUES:
            raise InputError(f"an axis may have at most {MAX_AXIS_VALUES:,} values")
        key = value if type(value) in (int, float) else repr(value)
        known = distinct.setdefault(key, AxisValue(value, []))
        known.written.extend(written)
    if not distinct:
        raise InputError("expected at least one value")
    return list(distinct.values())


def _numbers(value: Any, read: Reader) -> Iterator[_Number]:
    """The numbers of a list, a range or a single value. `read` reads and checks one number."""
    if isinstance(value, list):
        for item in value:
            yield from _numbers(item, read)
    elif isinstance(value, dict):
        yield from _range(value, read)
    elif isinstance(value, str) and "," in value:
        if re.search(r"\d,0\d", value):
            message = f"a comma separates values, so write {value!r} without thousands commas"
            raise InputError(message)
        yield from _numbers(_between_commas(value), read)
    elif isinstance(value, str) and (keys := _range_keys(value)):
        yield from _range(keys, read)
    else:
        yield _Number(read(value), formula_of(value))


def _range_keys(text: str) -> dict[str, str]:
    """The `from`, `to`, and any `step` or `factor` of a range. Other text has none.

    A hyphen makes a range, as in n/8-n/2, but within brackets it subtracts.
    """
    depth = 0
    characters = []
    for character in text:
        depth += (character == "(") - (character == ")")
        subtracts = character == "-" and depth
        characters.append("\N{MINUS SIGN}" if subtracts else character)
    match = _RANGE.fullmatch("".join(characters).strip().lower())
    if match is None:
        return {}
    return {key: part for key, part in match.groupdict().items() if part}


def _has_n(value: Any) -> bool:
    return "n" in str(value).lower()


def _size(value: Any, n: int | None) -> Fraction:
    size = _number(value, n)
    if not _has_n(value):
        whole_number(value)
    if size <= 0:
        at = f" at n = {n}" if _has_n(value) else ""
        raise InputError(f"expected a value of at least 1, not {value!r}{at}")
    return size


def _range(keys: dict[str, Any], read: Reader) -> Iterator[_Number]:
    """The numbers of a range. Each is the one before it times the factor, or plus the step."""
    for key in keys:
        if key not in _RANGE_KEYS:
            raise InputError(unknown_name("range key", key, _RANGE_KEYS))
    has_step = "step" in keys
    has_factor = "factor" in keys
    if "from" not in keys or "to" not in keys or (has_step and has_factor):
        raise InputError("a range has `from`, `to`, and at most one of `step` and `factor`")
    value = read(keys["from"])
    last = read(keys["to"])
    factor = _number(keys.get("factor", 1))
    step = 0 if has_factor else read(keys.get("step", 1))
    if has_factor and factor < Fraction("1.01"):
        raise InputError(f"a range's factor must be at least 1.01, not {keys['factor']!r}")
    if value > last:
        hint = "; to subtract, use brackets, as in (n-1)" if _has_n(keys["from"]) else ""
        raise InputError(f"the range from {keys['from']} to {keys['to']} is empty{hint}")
    if value * factor + step <= value:
        raise InputError("a range needs a step above 0, or with a factor a start above 0")
    if not has_step and not has_factor and 0 < last - value < 1:
        raise InputError(f"the range from {keys['from']} to {keys['to']} needs a step")
    for formula in _formulas(keys, factor):
        # Roots are not exact, so steps of them may pass the end by a rounding error.
        tolerance = abs(last) / 10**11 if formula else 0
        if value > last + tolerance:
            return
        yield _Number(value, formula)
        value = value * factor + step


def _formulas(keys: dict[str, Any], factor: Fraction) -> Iterator[str | None]:
    """The formula of each value of a range, if its start and its step both follow n."""
    first = formula_of(keys["from"])
    step = formula_of(keys.get("step"))
    for steps in count():
        if first is not None and "factor" in keys:
            start = _Multiple.of(first)
            yield str(_Multiple(start.times * factor**steps, start.term)) if steps else first
        elif first is not None and step is not None:
            yield _after_steps(first, step, steps)
        else:
            yield None


def _after_steps(first: str, step: str, steps: int) -> str:
    """The formula that so many steps lead to. It names a curve, so like terms are collected.

    >>> _after_steps("2.5*sqrt(n)", "0.5*sqrt(n)", 3), _after_steps("sqrt(n)", "n/4", 2)
    ('4*sqrt(n)', 'sqrt(n)+n/2')
    """
    if steps == 0:
        return first
    start = _Multiple.of(first)
    stride = _Multiple.of(step)
    added = _Multiple(steps * stride.times, stride.term)
    if start.term == added.term:
        return str(_Multiple(start.times + added.times, start.term))
    return f"{first}+{added}"


class _Multiple(NamedTuple):
    """A formula of n as a number times a term: 2.5*sqrt(n) is 2.5 times sqrt(n)."""

    times: Fraction
    term: str

    @classmethod
    def of(cls, formula: str) -> "_Multiple":
        if (share := read_share(formula)) is not None:
            return cls(share, "n")
        product = _PRODUCT.fullmatch(formula)
        if product is None:
            return cls(Fraction(1), f"({formula})")
        times = decimal(product["times"] or "1") / decimal(product["over"] or "1")
        return cls(times, product["term"])

    def __str__(self) -> str:
        if self.term == "n":
            return share_of_n(self.times)
        if self.times == 1:
            return self.term
        as_decimal = f"{float(self.times):g}"
        if Fraction(as_decimal) == self.times:
            return f"{as_decimal}*{self.term}"
        return f"{self.times.numerator}*{self.term}/{self.times.denominator}"
