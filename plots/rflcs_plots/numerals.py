"""Numbers as people type them in a config: 1e3, 10k, 2^10, 3n/8."""

import re
from fractions import Fraction

DECIMAL = r"(?:\d[\d_]{0,30}\.?\d{0,30}|\.\d{1,30})(?:e[+-]?\d{1,2})?"
_PLAIN = re.compile(rf"(-?{DECIMAL})(?:(k|m)|(?:\^|\*\*)(\d{{1,2}}))?")
_SHARE_OF_N = re.compile(
    rf"(?:({DECIMAL})(?:/({DECIMAL}))?[*×]?)?n(?:[*×]({DECIMAL}))?(?:/({DECIMAL}))?"
)


def read_number(value: object, n: int | None = None) -> Fraction:
    """An exact number, which may be a multiple of `n` where that is given.

    >>> [int(read_number(text, 80)) for text in ("1e3", "10k", "2^10", "3n/8", "0.5 N", "3/8*n")]
    [1000, 10000, 1024, 30, 40, 30]
    """
    text = squeezed(value)
    if plain := _PLAIN.fullmatch(text):
        scale = {None: 1, "k": 10**3, "m": 10**6}[plain[2]]
        return (decimal(plain[1]) * scale) ** int(plain[3] or 1)
    if n is not None and (share := _SHARE_OF_N.fullmatch(text)):
        before, below, after, divisor = (decimal(part or "1") for part in share.groups())
        if below * divisor == 0:
            raise ValueError(f"{value!r} divides by zero")
        return n * before * after / (below * divisor)
    examples = "100 or 1e3" if n is None else "100, 1e3, n/8 or 0.5n"
    raise ValueError(f"expected a number such as {examples}, not {shown(value)}")


def squeezed(value: object) -> str:
    # Spaces between digits stay: "1 2" is not 12.
    return re.sub(r"(?<![\d\s])\s+|\s+(?![\d\s])", "", str(value)).lower()


def decimal(text: str) -> Fraction:
    return Fraction(text.replace("_", ""))


def shown(value: object) -> str:
    return "nothing" if value is None else repr(value)[:60]
