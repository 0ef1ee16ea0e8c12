"""Counts, times and sizes as people type them: 10k, 5 min, 2 GB."""

import re
from fractions import Fraction

from rflcs import InputError
from rflcs_plots.numerals import DECIMAL, decimal, read_number, shown, squeezed

_WITH_UNIT = re.compile(rf"(-?{DECIMAL})([a-z]*)")

_SECONDS = {
    spelling: Fraction(size)
    for size, spellings in (
        ("0.001", "ms"),
        ("1", " s sec secs second seconds"),
        ("60", "m min mins minute minutes"),
        ("3600", "h hr hour hours"),
    )
    for spelling in spellings.split(" ")
}
_MEGABYTES = {
    spelling: Fraction(size)
    for size, spellings in ((1, " m mb mib"), (2**10, "g gb gib"), (2**20, "t tb tib"))
    for spelling in spellings.split(" ")
}


def number(value: object, n: int | None = None) -> Fraction:
    try:
        return read_number(value, n)
    except ValueError as error:
        raise InputError(str(error)) from None


def whole_number(value: object) -> int:
    exact = number(value)
    if exact.denominator != 1:
        raise InputError(f"expected a whole number, not {value!r}")
    return int(exact)


def seconds(value: object) -> float:
    """
    >>> seconds(90), seconds("1.5 min"), seconds("250ms")
    (90.0, 90.0, 0.25)
    """
    return _measure(value, _SECONDS, "a time above zero, such as 60, 0.5s or 30 min")


def megabytes(value: object) -> float:
    return _measure(value, _MEGABYTES, "a size above zero, such as 500 (megabytes) or 2 GB")


def _measure(value: object, units: dict[str, Fraction], expected: str) -> float:
    match = _WITH_UNIT.fullmatch(squeezed(value))
    amount = decimal(match[1]) * units.get(match[2], 0) if match else 0
    if amount <= 0:
        raise InputError(f"expected {expected}, not {shown(value)}")
    if amount > 10**9:
        raise InputError(f"{value!r} is too large; the most is 1e9")
    return float(amount)
