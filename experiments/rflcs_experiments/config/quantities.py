"""Numbers as people type them: 1e3, 10k, 2^10, 3n/8, 5 min, 2 GB."""

import re
from fractions import Fraction

from rflcs import InputError

_DECIMAL = r"(?:\d[\d_]{0,30}\.?\d{0,30}|\.\d{1,30})(?:e[+-]?\d{1,2})?"
_PLAIN = re.compile(rf"(-?{_DECIMAL})(?:(k|m)|(?:\^|\*\*)(\d{{1,2}}))?")
_SHARE_OF_N = re.compile(
    rf"(?:({_DECIMAL})(?:/({_DECIMAL}))?[*×]?)?n(?:[*×]({_DECIMAL}))?(?:/({_DECIMAL}))?"
)
_WITH_UNIT = re.compile(rf"(-?{_DECIMAL})([a-z]*)")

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
    """An exact number, which may be a multiple of `n` where that is given.

    >>> [int(number(text, 80)) for text in ("1e3", "10k", "2^10", "3n/8", "0.5 N", "3/8*n")]
    [1000, 10000, 1024, 30, 40, 30]
    """
    text = _squeezed(value)
    if plain := _PLAIN.fullmatch(text):
        scale = {None: 1, "k": 10**3, "m": 10**6}[plain[2]]
        return (_exact(plain[1]) * scale) ** int(plain[3] or 1)
    if n is not None and (share := _SHARE_OF_N.fullmatch(text)):
        before, below, after, divisor = (_exact(part or "1") for part in share.groups())
        if below * divisor == 0:
            raise InputError(f"{value!r} divides by zero")
        return n * before * after / (below * divisor)
    examples = "100 or 1e3" if n is None else "100, 1e3, n/8 or 0.5n"
    raise InputError(f"expected a number such as {examples}, not {_shown(value)}")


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
    match = _WITH_UNIT.fullmatch(_squeezed(value))
    amount = _exact(match[1]) * units.get(match[2], 0) if match else 0
    if amount <= 0:
        raise InputError(f"expected {expected}, not {_shown(value)}")
    if amount > 10**9:
        raise InputError(f"{value!r} is too large; the most is 1e9")
    return float(amount)


def _squeezed(value: object) -> str:
    # Spaces between digits stay: "1 2" is not 12.
    return re.sub(r"(?<![\d\s])\s+|\s+(?![\d\s])", "", str(value)).lower()


def _exact(text: str) -> Fraction:
    return Fraction(text.replace("_", ""))


def _shown(value: object) -> str:
    return "nothing" if value is None else repr(value)[:60]
